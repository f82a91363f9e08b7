"""Words that a reader is still labelling, and the gold `Result` that they become."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from disfl.editing.edits import build_edits
from disfl.editing.mending import mend
from disfl.language import get_language
from disfl.transcript import Edit, Kind, Label, Result, Span, Token

_KEPT = ("keep", "marker")


@dataclass(slots=True)
class Word:
    """`before + text + after` is the word's share of the verbatim text, spaces included.

    `point` says that the speaker broke off here. Where the source marks the repair too, `repair` is its kind
    and the number of words from here to its end. `probability` is the belief that the word is disfluent;
    without one its label is certain. `unseen` is punctuation after it that training withholds.
    """

    text: str
    label: Label = "keep"
    before: str = ""
    after: str = ""
    start: float | None = None
    end: float | None = None
    point: bool = False
    repair: tuple[Kind, int] | None = None
    ends_unit: bool = False
    probability: float | None = None
    unseen: str = ""


def words_at(text: str, spans: Sequence[tuple[int, int]]) -> list[Word]:
    """One word for each span of characters; together they spell `text`."""
    stops = [start for start, _ in spans[1:]] + [len(text)]
    words = [Word(text[a:b], after=text[b:stop]) for (a, b), stop in zip(spans, stops, strict=False)]
    if words:
        words[0].before = text[: spans[0][0]]
    return words


def spelt_words(text: str, language: str, spans: Sequence[tuple[int, int]] | None = None) -> list[Word]:
    """The words of verbatim text, with only what their spelling shows labelled: fillers and fragments."""
    rules = get_language(language)
    words = words_at(text, rules.tokenize(text) if spans is None else spans)
    spellings, gaps = [word.text for word in words], [word.after for word in words]
    for index, word in enumerate(words):
        if rules.may_hesitate(rules.normalize(word.text)):
            word.label = rules.hesitation(spellings, gaps, index)
    return words


def words_of(result: Result) -> list[Word]:
    """The inverse of `to_result`."""
    words = words_at(result.verbatim, [(token.char_start, token.char_end) for token in result.tokens])
    for word, token in zip(words, result.tokens, strict=True):
        word.label, word.start, word.end = token.label, token.start, token.end
    for point in result.interruption_points:
        words[point.after].point = True
    for edit in result.edits:
        last = edit.reparandum.token_end - 1
        words[last].repair = (edit.kind, edit.repair.token_end - 1 - last)
    return words


def units(words: Sequence[Word]) -> Iterator[Sequence[Word]]:
    start = 0
    for stop, word in enumerate(words, 1):
        if word.ends_unit or stop == len(words):
            yield words[start:stop]
            start = stop


def is_partial(word: str) -> bool:
    return word.endswith("-") and word[-2:-1].isalpha()


def to_result(
    words: Sequence[Word],
    id: str | None = None,
    speaker: str | None = None,
    normalize: Callable[[str], str] = str.lower,
) -> Result:
    tokens = []
    offset = 0
    for word in words:
        start = offset + len(word.before)
        stop = start + len(word.text)
        label = word.label
        belief = float(label != "keep")
        tokens.append(Token(word.text, start, stop, label, belief, label not in _KEPT, word.start, word.end))
        offset = stop + len(word.after)
    verbatim = "".join([word.before + word.text + word.after for word in words]).rstrip()
    start_time = min((word.start for word in words if word.start is not None), default=None)
    end_time = max((word.end for word in words if word.end is not None), default=None)
    if not any(token.deleted for token in tokens):
        return Result(verbatim, verbatim, tuple(tokens), (), (), id, speaker, start_time, end_time)
    marked = {index: 1.0 for index, word in enumerate(words) if word.point}
    edits, points = build_edits(verbatim, tokens, marked, normalize)
    return Result(
        verbatim,
        mend(verbatim, tokens),
        tuple(tokens),
        tuple(_as_marked(edit, words, verbatim, tokens) for edit in edits),
        tuple(points),
        id,
        speaker,
        start_time,
        end_time,
    )


def _as_marked(edit: Edit, words: Sequence[Word], verbatim: str, tokens: Sequence[Token]) -> Edit:
    """Prefer the source's own repair to the one guessed from the labels."""
    marked = words[edit.reparandum.token_end - 1].repair
    if marked is None:
        return edit
    kind, length = marked
    start = edit.repair.token_start
    stop = min(edit.reparandum.token_end + length, len(tokens))
    if kind == "restart" or stop <= start:
        return replace(edit, kind="restart", repair=Span(start, start))
    text = verbatim[tokens[start].char_start : tokens[stop - 1].char_end]
    return replace(edit, kind=kind, repair=Span(start, stop, text))
