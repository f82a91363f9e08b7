"""Learn from all of a file's lines which of their prefixes are speakers' names."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator

from disfl.formats.shared.speakers import could_be_name, is_name, reads_as_speech, speaker_label
from disfl.language.scripts import HAN, ends_sentence

_SHORT = r"[^\s|](?:[^\t|]{0,38}?[^\s|])??"
# What may stand between a name and its speech. Those below the colon are common in speech too.
_SHAPES = {
    "letter": re.compile(r"(?P<name>[QA]\d{0,3})(?:[.)](?:\s+|$)|\t\s*|\s{2,})"),
    "colon": re.compile(
        r"(?P<name>(?>\([^()]{1,40}\)|[^\s:：])(?>\([^()]{1,40}\)|[^:：\t]){0,79}+)"
        rf"(?:：|:(?![^\s*_{HAN}]))(?:\*\*|__)?\s*"
    ),
    "tab": re.compile(rf"(?P<name>{_SHORT}) *(?<!<)[\t|]\s*"),
    "gap": re.compile(rf"(?P<name>{_SHORT})(?<![,.;?!，。；？！-]) {{2,}}(?=\S)"),
    "dash": re.compile(rf"(?P<name>{_SHORT})(?: [-–—]|>) +"),
}
# Most lines have no mark of any of them, and are passed over at once.
_MARK = re.compile(r"[:：\t|>]| [ –—-]")
_DECORATION = " *_•-"
_MOST_WORDS = 10
_MOST_KEPT = 50_000


class Tally:
    """Counts prefixes in a file of any size. `named` lines have one that recurs or is plainly a name."""

    def __init__(self) -> None:
        self.counts: Counter[Hashable] = Counter()
        self.total = self.named = 0

    def add(self, prefix: Hashable, plainly: bool) -> None:
        """Count one more line."""
        if len(self.counts) >= _MOST_KEPT:
            self.counts = Counter(dict(self.counts.most_common(_MOST_KEPT // 2)))
        self.counts[prefix] += 1
        self.total += 1
        seen = self.counts[prefix]
        self.named += 1 if plainly or seen > 2 else 2 if seen == 2 else 0


class Cast:
    """A prefix that recurs is a name, however it is spelt; so is any prefix where most lines have names.

    While lines are still to come (`live`), whatever could be a name is taken for one.
    """

    def __init__(self, lines: Iterable[str] = (), live: bool = False) -> None:
        self._live = live
        self._lines = 0
        self._tallies = {shape: Tally() for shape in _SHAPES}
        for line in lines:
            self.hear(line)

    @property
    def mostly_named(self) -> bool:
        """Whether at least half of the lines open with a name and a colon."""
        return 2 * self._tallies["colon"].named >= self._lines > 0

    @property
    def has_recurring_name(self) -> bool:
        """Whether any prefix with a colon comes twice."""
        return len(self._tallies["colon"].counts) < self._tallies["colon"].total

    def hear(self, line: str, is_unmarked: bool = False) -> None:
        """Learn from a line, less any time stamp. One that `is_unmarked` has no colon, tab, dash or gap."""
        self._lines += bool(line)
        if is_unmarked and line[0] not in "QA":
            return
        for shape, name, _ in _prefixes(line, 0):
            self._tallies[shape].add(name, shape == "colon" and bool(speaker_label(line) or is_name(name)))

    def knows(self, text: str, at: int = 0) -> bool:
        """Whether `text[at:]` opens with a name that recurs."""
        return any(self._tallies[shape].counts[name] > 1 for shape, name, _ in _prefixes(text, at))

    def label(self, text: str, at: int = 0) -> tuple[str, int] | None:
        """The speaker that `text[at:]` opens with, and the label's end."""
        plain = speaker_label(text, at)
        for shape, name, end in _prefixes(text, at):
            if (shape == "letter" or not plain) and self._names(shape, name, text[at:end]):
                return name, end
        return plain

    def _names(self, shape: str, name: str, written: str) -> bool:
        tally = self._tallies[shape]
        recurs, mostly = tally.counts[name] > 1, 2 * tally.total > self._lines
        if shape == "letter":
            # Alone in a file, "A. Lincoln was" has an initial.
            return self._live or tally.total > 1 or name != "A" or written != "A. "
        if shape == "colon":
            if is_name(name) or (self._live and could_be_name(name)):
                return True
            if recurs:
                return not reads_as_speech(name) or 10 * tally.named >= self._lines
            all_have_one = tally.named > 0 and tally.total == self._lines
            return not ends_sentence(name) and (all_have_one or (self.mostly_named and could_be_name(name)))
        if shape == "tab":
            return mostly and (recurs or could_be_name(name))
        # "Yeah - we left" is speech, so these need most of the file to have names that recur.
        regular = 2 * tally.named > self._lines and len(tally.counts) > 1
        return regular and ((is_name(name) and not name.islower()) or (recurs and shape == "gap"))


def _prefixes(text: str, at: int) -> Iterator[tuple[str, str, int]]:
    """Each shape that the text opens in, with the name and the label's end."""
    if text[at : at + 1] not in "QA" and not _MARK.search(text, at, at + 200):
        return
    for shape, pattern in _SHAPES.items():
        match = pattern.match(text, at)
        if match and (name := match["name"].strip(_DECORATION)) and len(name.split()) <= _MOST_WORDS:
            yield shape, name, match.end()
