import shutil
from dataclasses import replace

import pytest

from disfl import DisflError
from disfl.report.html import render
from disfl.scoring.detection import score
from tests.formats.annotated.speech import MANDARIN, said
from tests.report.browser import Browser


def believed(line, *probabilities):
    (result,) = said(line)
    pairs = zip(result.tokens, probabilities, strict=True)
    return replace(result, tokens=tuple(replace(token, probability=p) for token, p in pairs))


SYSTEM = [
    believed("Ann: [ we + we ] {uh} left", 0.95, 0, 1, 0),
    believed("Bob: on Monday on Friday", 0.3, 0.3, 0, 0),
    believed("Bob: [ very + very ] good", 0.55, 0, 0),
]
GOLD = said("Ann: [ we + we ] {uh} left", "Bob: [ on Monday + on Friday ]", "Bob: very very good")


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not program:
        pytest.skip("needs Chromium on the PATH")
    browser = Browser(program, tmp_path_factory.mktemp("pages"))
    yield browser
    browser.close()


@pytest.fixture
def page(browser):
    browser.open(render(SYSTEM, GOLD))
    return browser


def test_it_opens_with_the_results_and_the_scorers_figures(page):
    assert page.texts(".cut") == ["we", "uh", "very"]
    assert (page.texts(".said .miss"), page.texts(".said .false-alarm")) == (["on", "Monday"], ["very"])
    assert page.texts("#f1") == [f"{100 * score(GOLD, SYSTEM).words.f1:.1f}"]
    assert len(page.texts(".said .point")) == 2
    styles = "[...document.querySelectorAll('.cut')].map(e => getComputedStyle(e))"
    assert page.evaluate(f"{styles}.map(s => s.textDecorationLine)") == ["line-through"] * 3
    repetition, filler, again = page.evaluate(f"{styles}.map(s => s.color)")
    assert repetition == again != filler


def test_the_slider_moves_deletions_and_scores(page):
    page.click("#threshold", across=0.75)
    assert page.texts(".cut") == ["we", "uh"]
    assert page.texts("#false-alarms, #misses") == ["2", "0"]
    assert page.texts(".cleaned") == ["we left"]
    page.click("#threshold", across=0.15)
    assert page.texts(".cut") == ["we", "uh", "on", "Monday", "very"]
    assert page.texts("#deleted, #misses, #recall") == ["5", "0", "100.0"]
    page.click("[type=reset]")
    assert page.texts("#threshold-value, .cut") == ["0.50", "we", "uh", "very"]


@pytest.mark.parametrize(
    ("control", "value", "first_words"),
    [
        ("#speaker", "1", ["on", "very"]),
        ("#show", "changed", ["we", "very"]),
        ("#show", "errors", ["on", "very"]),
        ("#show", "misses", ["on"]),
        ("#show", "false-alarms", ["very"]),
        ("#search", "FRIDAY", ["on"]),
        ("#search", "nowhere", []),
        ("#order", "doubt", ["very", "on", "we"]),
    ],
)
def test_filters(page, control, value, first_words):
    page.choose(control, value)
    assert [text.split()[0] for text in page.texts(".said")] == first_words
    assert bool(page.texts("#empty")) == (not first_words)


def test_kinds_filter(page):
    page.click(".chip.repetition")
    page.click(".chip.repair")
    assert page.texts(".said") == ["we we uh left"]
    assert page.texts(".muted") == ["we"]


def test_pointing_explains(page):
    page.point_at(".cut")
    assert page.texts("#tip") == ["edit (repetition), replaced by “we”\nprobability 0.95"]


def test_mandarin_without_gold(browser):
    browser.open(render(said(MANDARIN)))
    assert "".join(browser.texts("[lang=zh] .cut")) == "我呃北京不对"
    assert browser.texts("#f1, .false-alarm") == []


def test_markup_stays_text_and_nothing_is_fetched(browser):
    markup = '</p></script><script>document.title="ran"</script><img src="x.png"> $rows &amp;'
    (result,) = said(f"[ a + {markup} ]")
    result = replace(result, id=markup, speaker=markup)
    result = replace(
        result, edits=(replace(result.edits[0], repair=replace(result.edits[0].repair, text=markup)),)
    )
    browser.events.clear()
    browser.open(render([result], title=markup))
    assert browser.evaluate("[document.title, document.scripts.length, document.images.length]") == [
        markup,
        1,
        0,
    ]
    assert browser.texts("h1, header b, .said") == [markup, markup, f"a {markup}"]
    methods = [event.get("method") for event in browser.events]
    assert methods.count("Network.requestWillBeSent") == 1
    assert "Runtime.exceptionThrown" not in methods


def test_an_hour_of_speech(browser):
    browser.open(render(SYSTEM * 1000, GOLD * 1000))
    browser.choose("#threshold", "0.2")
    browser.choose("#speaker", "1")
    assert browser.texts("#words, #deleted") == ["7,000", "3,000"]


def test_gold_must_label_the_same_tokens():
    with pytest.raises(DisflError, match="gold has 2 utterances"):
        render(SYSTEM, GOLD[:2])
