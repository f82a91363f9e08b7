"""Clean words as they arrive, committing each a bounded number of words late."""

import re
from bisect import bisect_right
from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from disfl.editing.alignment import matching_blocks
from disfl.editing.mending import apply_cuts, cuts
from disfl.errors import DisflError
from disfl.language import get_language
from disfl.language.base import NOTE
from disfl.language.scripts import WIDE, is_wide
from disfl.system.compiled import always_compile
from disfl.transcript import Token, Utterance

if TYPE_CHECKING:
    from disfl.cleanup import Cleaner

# Committed words that the model still sees.
_CONTEXT = 16
# Committed words that a late revision is compared with.
_REMEMBERED = 200
_WORD = re.compile(rf"[^\w\s]*(?:(?=\w)[{WIDE}][^\w\s]*|[^\s{WIDE}]+[^\w\s]*)|\S+")
_NOTE = re.compile(NOTE)
_CLOSING_MARKS = re.compile(r"[,.;:?!%)\]”…]+")


@dataclass(frozen=True, slots=True)
class Update:
    """What a push changed.

    `committed` and `text` are new and final: append them to those of earlier updates. `provisional` and
    `provisional_text` follow them, and the next update replaces both. Character offsets count from the
    start of the utterance, whose words are joined by single spaces where their script uses any.
    """

    committed: tuple[Token, ...] = ()
    text: str = ""
    provisional: tuple[Token, ...] = ()
    provisional_text: str = ""


@dataclass(slots=True)
class _Word:
    """A pushed word. `written` has its leading space, and begins at `offset` in the utterance."""

    heard: Token
    written: str
    offset: int
    tokens: Sequence[Token] = ()


class Stream:
    """Cleans one speaker's words as a recognizer gives them.

    A word is committed once `max_delay` more have followed it, or at `flush`. Until then its label, and the
    word itself, may change. Memory does not grow with the length of the utterance.
    """

    def __init__(self, cleaner: "Cleaner", max_delay: int = 10) -> None:
        if not isinstance(max_delay, int) or max_delay < 0:
            raise DisflError(f"max_delay is {max_delay!r}", "Give a whole number of words, 0 or more.")
        # A pause at the first word does less harm than one in the middle of speech.
        always_compile()
        self._cleaner = cleaner
        self._max_delay = max_delay
        self._spaced_marks = get_language(cleaner.language).spaced_marks
        self._start_utterance()

    def _start_utterance(self) -> None:
        self._settled: list[_Word] = []
        self._pending: list[_Word] = []
        # The text is out as far as this offset: the end of the last kept token that was committed.
        self._written_to = 0
        self._record = _Record()

    def push(self, words: str | Token | Iterable[str | Token], *, replacing: int = 0) -> Update:
        """Add words, in place of the last `replacing` words if the recognizer has revised them.

        A string is split at spaces, and Mandarin into characters. A `Token` gives a word its times and
        confidence. Committed words cannot be revised: their new versions are passed over.
        """
        heard = _as_tokens(words)
        held = self._record.length + len(self._pending)
        if not isinstance(replacing, int) or not 0 <= replacing <= held:
            raise DisflError(
                f"cannot replace {replacing!r} words when the utterance has {held}",
                "Count only the words pushed since the last flush.",
            )
        stay = max(len(self._pending) - replacing, 0)
        self._record.take_back(replacing - len(self._pending))
        late = self._record.restate(
            [word.heard.text for word in self._pending[stay:]], [token.text for token in heard]
        )
        del self._pending[stay:]
        for token in heard[late:]:
            self._append(token)
        self._label_pending()
        return self._commit(max(len(self._pending) - self._max_delay, 0), final=False)

    def flush(self) -> Update:
        """End the utterance and commit the rest of it. The next push starts a new one."""
        update = self._commit(len(self._pending), final=True)
        self._start_utterance()
        return update

    def _append(self, token: Token) -> None:
        earlier = self._pending or self._settled
        if not earlier:
            self._pending.append(_Word(token, token.text, 0))
            return
        previous = earlier[-1]
        closes = _CLOSING_MARKS.fullmatch(token.text) and token.text[0] not in self._spaced_marks
        joined = is_wide(previous.written[-1]) or is_wide(token.text[0]) or closes
        written = token.text if joined else f" {token.text}"
        self._pending.append(_Word(token, written, previous.offset + len(previous.written)))

    def _label_pending(self) -> None:
        if not self._pending:
            return
        window = self._settled[-_CONTEXT:] + self._pending
        base = window[0].offset
        given = []
        for word in window:
            heard, end = word.heard, word.offset - base + len(word.written)
            if heard.start is not None or heard.end is not None or heard.confidence is not None:
                given.append(_moved(heard, end - len(heard.text)))
        result = self._cleaner.clean(Utterance("".join(word.written for word in window), tuple(given)))
        starts = [word.offset - base for word in self._pending]
        owned: list[list[Token]] = [[] for _ in starts]
        for token in result.tokens:
            if token.char_start >= starts[0]:
                owned[bisect_right(starts, token.char_start) - 1].append(
                    _moved(token, token.char_start + base)
                )
        for word, tokens in zip(self._pending, owned, strict=True):
            word.tokens = tokens

    def _commit(self, count: int, final: bool) -> Update:
        ready, self._pending = self._pending[:count], self._pending[count:]
        self._settled += ready
        self._record.extend(word.heard.text for word in ready)
        committed = tuple(token for word in ready for token in word.tokens)
        provisional = tuple(token for word in self._pending for token in word.tokens)
        # What follows the last kept word waits for the next, as a later deletion may mend it.
        kept = [token.char_end for token in committed if not token.deleted]
        notes = [word.offset + len(word.written) for word in ready if _NOTE.fullmatch(word.heard.text)]
        settled_to = max([self._written_to, *kept, *notes])
        text, rest = self._mended(settled_to)
        self._written_to = settled_to
        self._forget()
        return Update(committed, text + rest) if final else Update(committed, text, provisional, rest)

    def _mended(self, settled_to: int) -> tuple[str, str]:
        """The cleaned text not yet given out, before and after an offset in the utterance."""
        words = self._settled + self._pending
        verbatim = "".join(word.written for word in words)
        tokens: list[Token] = []
        start = middle = position = 0
        for word in words:
            shift = position - word.offset
            if word.offset < self._written_to:
                start = self._written_to + shift
            if word.offset < settled_to:
                middle = settled_to + shift
            tokens += (
                [_moved(token, token.char_start + shift) for token in word.tokens] if shift else word.tokens
            )
            position += len(word.written)
        changes = cuts(verbatim, tokens)
        return apply_cuts(verbatim, changes, start, middle), apply_cuts(verbatim, changes, middle, position)

    def _forget(self) -> None:
        """Drop the words that neither the model nor the next cut will look at."""
        given_out = sum(word.offset < self._written_to for word in self._settled)
        # Of a very long run of deleted words, only the two ends bear on the text.
        middle = slice(given_out + _CONTEXT, max(len(self._settled) - _CONTEXT, 0))
        self._settled[middle] = [word for word in self._settled[middle] if not word.tokens]
        del self._settled[: max(given_out - _CONTEXT, 0)]


class _Record:
    """The recognizer's own latest version of the committed words, which it may still revise."""

    def __init__(self) -> None:
        self.length = 0
        self._latest: deque[str] = deque(maxlen=_REMEMBERED)
        self._taken_back: list[str] = []

    def extend(self, words: Iterable[str]) -> None:
        for word in words:
            self._latest.append(word)
            self.length += 1

    def take_back(self, count: int) -> None:
        taken = [self._latest.pop() if self._latest else "" for _ in range(count)]
        self._taken_back[:0] = reversed(taken)
        self.length -= len(taken)

    def restate(self, uncommitted: list[str], new: list[str]) -> int:
        """How many of the `new` words stand for committed ones that were taken back."""
        old, self._taken_back = self._taken_back, []
        if not old:
            return 0
        # Words too old to be remembered are matched by position.
        skipped = old.count("")
        count = skipped + _counterpart(old[skipped:] + uncommitted, len(old) - skipped, new[skipped:])
        if count > len(new):
            self._taken_back = old[len(new) - count :]
        self.extend(new[:count])
        return min(count, len(new))


def _counterpart(old: list[str], place: int, new: list[str]) -> int:
    """The place in `new` that answers to a place in `old`; beyond its end if `new` stops short of it."""
    if old[:place] == new[:place]:
        return place
    for before, after, _ in matching_blocks([word.lower() for word in old], [word.lower() for word in new]):
        if before.start < place <= before.stop:
            by_position = after.start + place - before.start
            if after.stop == len(new):
                return by_position
            return after.stop if place == before.stop else min(by_position, after.stop)
    return 0


def _moved(token: Token, start: int) -> Token:
    # Several times faster than dataclasses.replace, and called for each token at each push.
    return Token(
        token.text,
        start,
        start + len(token.text),
        token.label,
        token.probability,
        token.deleted,
        token.start,
        token.end,
        token.confidence,
    )


def _as_tokens(words: str | Token | Iterable[str | Token]) -> list[Token]:
    if isinstance(words, str):
        return [Token(word) for word in _WORD.findall(words)]
    tokens = []
    for word in [words] if isinstance(words, Token) else words:
        token = Token(word) if isinstance(word, str) else word
        if not isinstance(token, Token) or not token.text.strip():
            raise DisflError(
                f"cannot push {word!r} as a word", "Give a string or a disfl.Token that is not blank."
            )
        tokens.append(
            Token(token.text.strip(), start=token.start, end=token.end, confidence=token.confidence)
        )
    return tokens
