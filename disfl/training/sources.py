"""Reads the sources that a recipe names, each once."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from random import Random

from disfl.editing.marked_words import spelt_words, to_result
from disfl.errors import DisflError
from disfl.formats.annotations import read_annotated
from disfl.language import Language
from disfl.language.scripts import SENTENCE_END
from disfl.system.batching import in_batches
from disfl.system.files import read_lines, read_text
from disfl.training.corpora import CORPORA, read_corpus, read_paragraphs
from disfl.training.corpora.weak import weak_labels
from disfl.training.recipe import Source
from disfl.training.samples import Sample, sample_of
from disfl.transcript import Result

#: With no dev data in the recipe, every tenth labelled utterance is held out.
_HELD_OUT_EVERY = 10
#: A sentence of more tokens is cut at its commas.
_LONGEST_SENTENCE = 45
_LETTERS_A_WORD = 6
_SENTENCE = re.compile(rf"\W*\w.*?(?:{SENTENCE_END.pattern}(?:(?<![.?!])|(?=\W))[^\w「『（《“(]*|$)")
_CLAUSE = re.compile(r".+?(?:[,;] |[，；]|$)")


class Sentences(Sequence[Sample]):
    """Fluent text, which stays text until a sentence is drawn: as words it would fill the memory."""

    def __init__(self, paragraphs: Iterable[str], language: Language) -> None:
        self._language = language
        longest = _LONGEST_SENTENCE * (_LETTERS_A_WORD if language.is_spaced else 1)
        sentences = (sentence for paragraph in paragraphs for sentence in _SENTENCE.findall(paragraph))
        self.texts = [
            "".join(clauses)
            for sentence in sentences
            for clauses in in_batches(
                _CLAUSE.findall(sentence) if len(sentence) > longest else [sentence], len, longest * 2 // 3
            )
        ]

    def __len__(self) -> int:
        return len(self.texts)

    def __getitem__(self, index: int) -> Sample:  # type: ignore[override]
        text = self.texts[index]
        return spelt_words(text, self._language.code, self._language.model_spans(text))


class Library:
    """Files are found from `folder`, and corpora in `data`."""

    def __init__(self, language: Language, folder: Path, data: Path | None, holds_out: bool) -> None:
        self.language = language
        self._folder, self._data, self._holds_out = folder, data, holds_out
        self._samples: dict[Source, Sequence[Sample]] = {}
        self.held_out: list[Result] = []

    @property
    def data(self) -> Path:
        """The folder of the corpora, which must have been given."""
        if self._data is None:
            raise DisflError(
                "the recipe names a corpus", "Give the folder that holds the corpora with --data."
            )
        return self._data

    def locate(self, name: str) -> Path:
        """A file or folder beside the recipe, or else among the corpora."""
        return self._data / name if self._data and not (self._folder / name).exists() else self._folder / name

    def samples(self, source: Source) -> Sequence[Sample]:
        """Each speaker's utterances are in spoken order."""
        key = origin(source)
        if key not in self._samples:
            self._samples[key] = self._read(key)
            if not self._samples[key]:
                raise DisflError(f"{title(source)} holds no words", "Give a source with some speech in it.")
        return self._samples[key]

    def some(self, source: Source, most: int, random: Random) -> list[Sample]:
        """At most so many of its samples, drawn at random."""
        samples = self.samples(source)
        return [
            samples[index] for index in sorted(random.sample(range(len(samples)), min(most, len(samples))))
        ]

    def _read(self, source: Source) -> Sequence[Sample]:
        paragraphs = (
            read_paragraphs(source.corpus, self.data, source.part or "train") if source.corpus else None
        )
        if paragraphs is not None:
            return Sentences(paragraphs, self.language)
        results = self.results(source, "train")
        if self._holds_out and is_labelled(source):
            self.held_out += results[_HELD_OUT_EVERY - 1 :: _HELD_OUT_EVERY]
            del results[_HELD_OUT_EVERY - 1 :: _HELD_OUT_EVERY]
        if source.corpus:
            results.sort(key=lambda result: (result.id or "").rpartition(":")[0])
        return [sample_of(result, self.language) for result in results if result.tokens]

    def results(self, source: Source, part: str) -> list[Result]:
        """The source as gold results. `part` serves where it names none."""
        if source.corpus:
            return read_corpus(source.corpus, self.data, source.part or part)
        if source.files:
            return [result for name in source.files for result in read_annotated(self._folder / name)]
        if source.cleaned:
            twins = zip(source.text, source.cleaned, strict=True)
            texts = [
                (read_text(self._folder / verbatim), read_text(self._folder / clean))
                for verbatim, clean in twins
            ]
            return [result for pair in texts for result in weak_labels(*pair, self.language.code)]
        lines = (line for name in source.text for line in read_lines(self._folder / name))
        return [to_result(spelt_words(line, self.language.code)) for line in lines]


def origin(source: Source) -> Source:
    """The same data, whatever is made of it."""
    return Source(source.corpus, source.part, source.files, source.text, source.cleaned)


def is_labelled(source: Source) -> bool:
    """Whether its edits are marked, by people or by weak labels."""
    if source.corpus in CORPORA:
        return CORPORA[source.corpus].labels in ("gold", "weak")
    return bool(source.files or source.cleaned)


def may_hide_edits(source: Source) -> bool:
    """Whether it is verbatim speech whose edits nobody has marked."""
    return source.corpus in CORPORA and CORPORA[source.corpus].labels == "unlabelled"


def title(source: Source) -> str:
    """Its name in messages and on the card."""
    return source.corpus or ", ".join(Path(name).name for name in source.files or source.text)
