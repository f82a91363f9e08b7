"""Results from the marks that a file has already, which outrank any model."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from disfl.editing.alignment import align, comparable
from disfl.editing.marked_words import Word, to_result, words_of
from disfl.editing.policy import PhraseList
from disfl.formats import Document, annotations
from disfl.formats.annotated import placed_labels, telltales
from disfl.language import get_language
from disfl.language.scripts import language_of
from disfl.pipeline.cleaners import clean_document, clean_unchecked
from disfl.pipeline.work import Settings
from disfl.system.process import tell
from disfl.transcript import Result, Utterance

# Here marks lie beside the speech, so they may divide it otherwise, or leave a speaker out.
_TIERED = ("textgrid", "elan")


def uses_marks(text: str, format: str, settings: Settings) -> bool:
    """Whether to go by the marks in a file that is not plain text."""
    if settings.own_marks is not None:
        return settings.own_marks
    return format in annotations.FORMATS and telltales.has_marks(text, format)


def document_results(document: Document, text: str, name: str, settings: Settings) -> list[Result]:
    """One result for each of the document's utterances: from its marks if it has any, else from the model."""
    if not uses_marks(text, document.format, settings):
        return clean_document(document, settings)
    said, marks = document.utterances, _read(document, text, name, settings)
    if document.format not in _TIERED:
        return [
            mark if mark.verbatim == utterance.text else _carried([mark], [utterance], name)[0]
            for utterance, mark in zip(said, marks, strict=True)
        ]
    by_speaker: dict[str | None, list[int]] = defaultdict(list)
    for index in sorted(range(len(said)), key=lambda index: said[index].start or 0.0):
        by_speaker[said[index].speaker].append(index)
    results: dict[int, Result] = {}
    for speaker, indices in by_speaker.items():
        own, spoken = [mark for mark in marks if mark.speaker == speaker], [said[index] for index in indices]
        found = _carried(own, spoken, name) if own else _unmarked(spoken, name, settings)
        results.update(zip(indices, found, strict=True))
    return [results[index] for index in range(len(said))]


def marked_results(document: Document, text: str, name: str, settings: Settings) -> list[Result]:
    """The utterances as the marks spell and divide them, and the model's for any speaker who has none."""
    marks = _read(document, text, name, settings)
    if document.format not in _TIERED:
        return marks
    if settings.read.tiers:
        chosen = {utterance.speaker for utterance in document.utterances}
        marks = [mark for mark in marks if mark.speaker in chosen]
    marked = {mark.speaker for mark in marks}
    if rest := [utterance for utterance in document.utterances if utterance.speaker not in marked]:
        merged = sorted([*marks, *_unmarked(rest, name, settings)], key=lambda result: result.start or 0.0)
        return [replace(result, id=str(number)) for number, result in enumerate(merged, 1)]
    return marks


def _read(document: Document, text: str, name: str, settings: Settings) -> list[Result]:
    tell_of_unused_options(name, settings)
    return [as_asked(mark, settings) for mark in annotations.parse_annotated(text, name, document.format)]


def _unmarked(said: Sequence[Utterance], name: str, settings: Settings) -> list[Result]:
    names = ", ".join(dict.fromkeys(utterance.speaker or "an unnamed speaker" for utterance in said))
    tell(f"{name}: no tier holds marks for {names}, so the model labels that speech.")
    return clean_unchecked(said, settings)


def _carried(marks: Sequence[Result], said: Sequence[Utterance], name: str) -> list[Result]:
    """The marks' labels on the same words of the speech. A word that the marks lack is kept."""
    labelled = [word for mark in marks for word in words_of(mark)]
    spoken = []
    for utterance in said:
        words, spans = placed_labels.split_words(utterance.text)
        placed_labels.lend_times(utterance.tokens, words, spans)
        spoken.append(words)
    targets = [word for words in spoken for word in words]
    theirs, ours = ([comparable(word.text) for word in words] for words in (labelled, targets))
    missed = []
    for left, right in align(theirs, ours, [word.is_deleted for word in labelled]):
        if left is not None and right is not None and theirs[left] == ours[right]:
            for field in ("label", "deleted", "point", "repair"):
                setattr(targets[right], field, getattr(labelled[left], field))
        elif right is not None:
            missed.append(targets[right].text)
    if missed:
        tell(
            f"{name}: the marks lack {len(missed)} of the words, which are kept; the first is {missed[0]!r}."
        )
    return [
        relabelled(
            words, Result(one.text, one.text, id=one.id, speaker=one.speaker, start=one.start, end=one.end)
        )
        for words, one in zip(spoken, said, strict=True)
    ]


def relabelled(words: Sequence[Word], like: Result) -> Result:
    """`like`, labelled as its `words` are."""
    result = to_result(words, like.id, like.speaker)
    text = result.text if any(word.is_deleted for word in words) else like.verbatim
    return replace(result, verbatim=like.verbatim, text=text, start=like.start, end=like.end)


def as_asked(mark: Result, settings: Settings) -> Result:
    """The marks say what each word is; the level and the word lists still say which words go."""
    if settings.level not in ("fillers", "aggressive") and not settings.protect and not settings.fillers:
        return mark
    words, spellings = words_of(mark), [token.text for token in mark.tokens]
    language = language_of(mark.verbatim)
    for index in _phrases(settings.fillers, language).find(spellings):
        words[index].label, words[index].deleted = "filler", None
    kept = set(_phrases(settings.protect, language).find(spellings))
    for edit in mark.edits:
        # Half of a reparandum reads worse than all of it.
        if not kept.isdisjoint(range(edit.reparandum.token_start, edit.reparandum.token_end)):
            whole = range(edit.reparandum.token_start, edit.repair.token_start)
            kept.update(index for index in whole if words[index].label in ("edit", "editing_term"))
    for index, word in enumerate(words):
        if index in kept or (settings.level == "fillers" and word.label not in ("filler", "fragment")):
            word.label, word.deleted, word.point = "keep", None, False
        elif settings.level == "aggressive" and word.label == "marker":
            word.deleted = True
    return relabelled(words, mark)


@lru_cache(maxsize=8)
def _phrases(texts: tuple[str, ...], language: str) -> PhraseList:
    return PhraseList(texts, get_language(language))


def tell_of_unused_options(name: str, settings: Settings) -> None:
    """Say that the marks win, if the user has chosen a model or how sure it must be."""
    if settings.model or settings.threshold is not None or settings.level == "cautious":
        tell(f"{name} has marks of its own, which are used. To ask the model instead, add --ignore-marks.")
