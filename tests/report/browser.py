"""A report in a tab of Chromium, used as a person would use it."""

from itertools import count

_NUMBERS = count()


class Report:
    def __init__(self, tab, folder):
        self.tab, self.folder, self.evaluate = tab, folder, tab.evaluate
        self.errors, self.requests, self.questions, self.agrees = [], [], [], True
        self.listeners = {
            "pageerror": lambda error: self.errors.append(error),
            "console": lambda message: message.type == "error" and self.errors.append(message.text),
            "request": lambda request: self.requests.append(request.url),
            "dialog": self._answer,
            # Chromium reports file choosers only a moment after the first listener is added.
            "filechooser": lambda _: None,
        }
        for event, listener in self.listeners.items():
            tab.on(event, listener)

    def _answer(self, dialog):
        self.questions.append(dialog.type)
        dialog.accept() if self.agrees else dialog.dismiss()

    def open(self, html):
        path = self.folder / f"{next(_NUMBERS)}.html"
        path.write_text(html, encoding="utf-8")
        self.tab.goto(path.as_uri())

    def leave(self):
        """Forget this test's work, so that the tab can serve the next."""
        self.agrees = True
        self.evaluate("location.protocol == 'file:' && localStorage.clear()")
        self.tab.goto("about:blank")
        for event, listener in self.listeners.items():
            self.tab.remove_listener(event, listener)

    def texts(self, selector):
        """The text of the matching elements that can be seen."""
        script = "all => all.filter(e => e.checkVisibility()).map(e => e.textContent)"
        return self.tab.eval_on_selector_all(selector, script)

    @property
    def status(self):
        return self.tab.text_content("#status")

    @property
    def selected(self):
        return " ".join(self.texts("[data-selected]"))

    def lines(self):
        """Each utterance's cleaned line, and whether the page calls it exact."""
        script = """all => all.map(e => [
            (e.querySelector('.cleaned') ?? e.querySelector('.said')).textContent, !e.querySelector('.rough')
        ])"""
        return self.tab.eval_on_selector_all("article", script)

    def points(self):
        """For each utterance, the tokens that a point is drawn after."""
        script = """all => all.map(e => [...e.querySelectorAll('span')].flatMap(
            (word, index) => word.nextElementSibling?.matches('.point') ? [index] : []
        ))"""
        return self.tab.eval_on_selector_all(".said", script)

    def choose(self, selector, value):
        script = "(e, value) => { e.value = value; e.dispatchEvent(new Event('input', {bubbles: true})) }"
        self.tab.eval_on_selector(selector, script, value)

    def place(self, selector, across=0.5):
        box = self.tab.eval_on_selector(selector, "e => e.getBoundingClientRect().toJSON()")
        return box["x"] + across * box["width"], box["y"] + box["height"] / 2

    def click(self, selector, across=0.5, times=1):
        self.tab.mouse.click(*self.place(selector, across), click_count=times)
        self.evaluate("new Promise(done => setTimeout(done))")

    def drag(self, first, last):
        self.tab.mouse.move(*self.place(first))
        self.tab.mouse.down()
        self.tab.mouse.move(*self.place(last))
        self.tab.mouse.up()

    def press(self, *keys):
        for key in keys:
            self.tab.keyboard.press(key)

    def save(self, keys="Control+s"):
        with self.tab.expect_download() as started:
            self.press(keys)
        path = self.folder / started.value.suggested_filename
        started.value.save_as(path)
        return path


def word(row, index):
    """The selector of a token."""
    return f"article:nth-child({row + 1}) .said > span:nth-of-type({index + 1})"


def button(command):
    return f"[data-command={command}]"
