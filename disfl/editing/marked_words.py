"""A labelled word, and the one way from labels to a `Result`."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from disfl.editing.edits import build_edits, span_of
from disfl.editing.mending import mend
from disfl.language import get_language
from disfl.language.scripts import space_between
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
    confidence: float | None = None
    point_probability: float = 1.0
    #: Whether the cleaned text drops it, where its label does not say.
    deleted: bool | None = None
    #: The kind of the edit that it is in, where the extent of the repair is not known.
    kind: Kind | None = None

    @property
    def is_deleted(self) -> bool:
        """Whether the cleaned text drops it."""
        return self.label not in _KEPT if self.deleted is None else self.deleted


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
        word.probability, word.confidence = token.probability, token.confidence
        if token.deleted != word.is_deleted:
            word.deleted = token.deleted
    for point in result.interruption_points:
        words[point.after].point, words[point.after].point_probability = True, point.probability
    for edit in result.edits:
        last = edit.reparandum.token_end - 1
        words[last].repair = (edit.kind, edit.repair.token_end - 1 - last)
    return words


def units(words: Sequence[Word]) -> Iterator[Sequence[Word]]:
    """The words, cut after each that `ends_unit`."""
    start = 0
    for stop, word in enumerate(words, 1):
        if word.ends_unit or stop == len(words):
            yield words[start:stop]
            start = stop


def is_partial(word: str) -> bool:
    """Whether a word is spelt as one that was cut off: "bec-"."""
    return word.endswith("-") and word[-2:-1].isalpha()


def build_result(
    verbatim: str,
    tokens: tuple[Token, ...],
    points: Mapping[int, float],
    normalize: Callable[[str], str] = str.lower,
    place: tuple[str | None, str | None, float | None, float | None] = (None, None, None, None),
) -> Result:
    """All that follows from labelled tokens: edits, interruption points and the mended text.

    `points` are as for `build_edits`. `place` is the id, the speaker, the start and the end.
    """
    if not points and not [token for token in tokens if token.deleted or token.label == "edit"]:
        return Result(verbatim, verbatim, tokens, (), (), *place)
    edits, interruptions = build_edits(verbatim, tokens, points, normalize)
    return Result(verbatim, mend(verbatim, tokens), tokens, edits, interruptions, *place)


def to_result(
    words: Sequence[Word],
    id: str | None = None,
    speaker: str | None = None,
    normalize: Callable[[str], str] = str.lower,
    lone_points: bool = False,
) -> Result:
    """The result that the words spell. If none is deleted, their points count only with `lone_points`."""
    tokens = []
    offset = 0
    for word in words:
        start = offset + len(word.before)
        stop = start + len(word.text)
        belief = float(word.label != "keep") if word.probability is None else word.probability
        timing = word.start, word.end, word.confidence
        tokens.append(Token(word.text, start, stop, word.label, belief, word.is_deleted, *timing))
        offset = stop + len(word.after)
    verbatim = "".join([word.before + word.text + word.after for word in words]).rstrip()
    start_time = min((word.start for word in words if word.start is not None), default=None)
    end_time = max((word.end for word in words if word.end is not None), default=None)
    points = {index: word.point_probability for index, word in enumerate(words) if word.point}
    if points and not lone_points and not any(token.deleted for token in tokens):
        points = {}
    result = build_result(verbatim, tuple(tokens), points, normalize, (id, speaker, start_time, end_time))
    if not result.edits:
        return result
    return replace(result, edits=tuple(_as_marked(edit, words, verbatim, tokens) for edit in result.edits))


def annotated(
    words: Sequence[str],
    labels: Sequence[Label],
    *,
    points: Iterable[int] = (),
    times: Sequence[tuple[float | None, float | None] | None] | None = None,
    id: str | None = None,
    speaker: str | None = None,
) -> Result:
    """`to_result` for lists. `times[i]` is the start and end of word i."""
    marked, broken_off = [], set(points)
    for index, (text, label) in enumerate(zip(words, labels, strict=True)):
        after = space_between(text, words[index + 1]) if index + 1 < len(words) else ""
        start, end = (times[index] if times else None) or (None, None)
        belief = float(label not in _KEPT)
        marked.append(Word(text, label, "", after, start, end, index in broken_off, probability=belief))
    return to_result(marked, id, speaker, lone_points=True)


def _as_marked(edit: Edit, words: Sequence[Word], verbatim: str, tokens: Sequence[Token]) -> Edit:
    """Prefer the source's own repair to the one guessed from the labels."""
    marked = words[edit.reparandum.token_end - 1].repair
    if marked is None:
        kind = words[edit.reparandum.token_start].kind
        return replace(edit, kind=kind) if kind else edit
    kind, length = marked
    start = edit.repair.token_start
    stop = min(edit.reparandum.token_end + length, len(tokens))
    if kind == "restart" or stop <= start:
        return replace(edit, kind="restart", repair=Span(start, start))
    return replace(edit, kind=kind, repair=span_of(verbatim, tokens, start, stop))
