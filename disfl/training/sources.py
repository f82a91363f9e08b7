"""Reads the sources that a recipe names, each once."""

from dataclasses import replace
from pathlib import Path

from disfl.editing.marked_words import spelt_words, to_result
from disfl.errors import DisflError
from disfl.formats.annotations import read_annotated
from disfl.language import Language
from disfl.system.files import read_lines, read_text
from disfl.training.corpora import CORPORA, read_corpus
from disfl.training.corpora.weak import weak_labels
from disfl.training.recipe import Source
from disfl.training.samples import Sample, sample_of
from disfl.transcript import Result

#: With no dev data in the recipe, every tenth labelled utterance is held out.
_HELD_OUT_EVERY = 10


class Library:
    """Files are found from `folder`, and corpora in `data`."""

    def __init__(self, language: Language, folder: Path, data: Path | None, holds_out: bool) -> None:
        self.language = language
        self._folder, self._data, self._holds_out = folder, data, holds_out
        self._samples: dict[Source, list[Sample]] = {}
        self.held_out: list[Result] = []

    @property
    def data(self) -> Path:
        if self._data is None:
            raise DisflError(
                "the recipe names a corpus", "Give the folder that holds the corpora with --data."
            )
        return self._data

    def samples(self, source: Source) -> list[Sample]:
        """Each speaker's utterances are in spoken order."""
        key = origin(source)
        if key not in self._samples:
            results = self.results(key, "train")
            if self._holds_out and is_labelled(source):
                self.held_out += results[_HELD_OUT_EVERY - 1 :: _HELD_OUT_EVERY]
                del results[_HELD_OUT_EVERY - 1 :: _HELD_OUT_EVERY]
            if source.corpus:
                results.sort(key=lambda result: (result.id or "").rpartition(":")[0])
            self._samples[key] = [sample_of(result, self.language) for result in results if result.tokens]
            if not self._samples[key]:
                raise DisflError(f"{title(source)} holds no words", "Give a source with some speech in it.")
        return self._samples[key]

    def results(self, source: Source, part: str) -> list[Result]:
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
    return replace(source, use="labels", passes=1.0, bare=None)


def is_labelled(source: Source) -> bool:
    if source.corpus in CORPORA:
        return CORPORA[source.corpus].labels in ("gold", "weak")
    return bool(source.files or source.cleaned)


def may_hide_edits(source: Source) -> bool:
    return source.corpus in CORPORA and CORPORA[source.corpus].labels == "unlabelled"


def title(source: Source) -> str:
    return source.corpus or ", ".join(Path(name).name for name in source.files or source.text)
