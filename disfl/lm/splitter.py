"""Turns text into the sentences of words that a language model counts."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import chain, islice

from disfl.language.base import MARKS
from disfl.language.chinese import to_simplified
from disfl.language.scripts import HAN, HAN_RUN
from disfl.lm.mandarin import default_model
from disfl.lm.segmenter import Segmenter
from disfl.system import files

_LETTERS = rf"(?:[^\W{HAN}]|[{MARKS}])+"
_WORD = re.compile(rf"[{HAN}]+|<\w+>|{_LETTERS}(?:['.-]{_LETTERS})*")
_ASCII_WORD = re.compile(r"<\w+>|\w+(?:['.-]\w+)*", re.ASCII)
_SPACED_HAN = re.compile(rf"[{HAN}][ \t\u3000]+[{HAN}]")
_SENTENCE_MARKS = re.compile("</?s>")
_LISTED_WORD = -3.0


class Splitter:
    """Lower-cases, drops punctuation and segments Mandarin, by default with the default lexicon.

    With a `vocabulary` (log10 probabilities), it segments into those words instead, and spells them as
    there, whatever the text's case or script. `words` are further Mandarin words to keep whole.
    """

    def __init__(
        self, vocabulary: Mapping[str, float] | None = None, words: Iterable[str] = (), as_is: bool = False
    ) -> None:
        self._vocabulary = vocabulary
        self._words = dict.fromkeys(map(to_simplified, words), _LISTED_WORD)
        self._as_is = as_is
        likeliest_last = sorted(vocabulary, key=vocabulary.__getitem__) if vocabulary else []
        plain = to_simplified(" ".join(likeliest_last).lower()).split(" ")
        self._spellings = dict(zip(plain, likeliest_last, strict=False))

    def read(self, paths: Iterable[files.FilePath], encoding: str | None = None) -> Iterator[list[str]]:
        """Each line's words. An empty list stands for a blank line or the end of a file."""
        for path in paths:
            yield from self.split(files.read_lines(path, encoding))
            yield []

    def split(self, lines: Iterable[str]) -> Iterator[list[str]]:
        """Each line's words. The first lines show whether Mandarin is segmented already."""
        lines = iter(lines)
        head = list(islice(lines, 500))
        segmented = _is_segmented("\n".join(head))
        for line in chain(head, lines):
            yield line.split() if self._as_is else self._words_of(line, segmented)

    def _words_of(self, line: str, segmented: bool) -> list[str]:
        line = _SENTENCE_MARKS.sub(" ", line.lower().replace("’", "'"))
        if line.isascii():
            words = _ASCII_WORD.findall(line)
        elif segmented:
            words = _WORD.findall(line)
        else:
            words = [word for run in _WORD.findall(line) for word in self._segmented(run)]
        if self._vocabulary:
            return [word if word in self._vocabulary else self._respelt(word) for word in words]
        return words

    def _respelt(self, word: str) -> str:
        return self._spellings.get(to_simplified(word), word)

    def _segmented(self, run: str) -> Iterator[str]:
        start = 0
        for word in self._segmenter(to_simplified(run)) if HAN_RUN.match(run) else [run]:
            yield run[start : start + len(word)]
            start += len(word)

    @cached_property
    def _segmenter(self) -> Segmenter:
        if not self._vocabulary:
            return Segmenter({**default_model().unigrams, **self._words})
        known = {plain: self._vocabulary[word] for plain, word in self._spellings.items()}
        return Segmenter(known | self._words)


def _is_segmented(text: str) -> bool:
    """Subtitles put spaces between clauses; only runs as short as words mean that someone has segmented."""
    runs = HAN_RUN.findall(text)
    return bool(_SPACED_HAN.search(text)) and sum(map(len, runs)) < 3 * len(runs)
