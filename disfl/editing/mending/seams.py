"""Decide what stands between two kept words once the words between them have gone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from disfl.editing.mending.layouts import LINE_BREAK, PAUSES, Layout, Mark
from disfl.language import Language, get_language, language_around
from disfl.language.scripts import HAN_LANGUAGE, LATIN_LANGUAGE, SENTENCE_MARK, WIDE, is_wide
from disfl.transcript import Label, Token

_CONTEXT = 120
_SPACED_CHINESE = re.compile(f"[{WIDE}] [{WIDE}]")
_FIRST_WORD = re.compile(r"\w+(?:['’]\w+)?")
_WRITTEN_WORD = re.compile(r"\w+(?:(?:['’.@-]|://)\w+)*")
_OWN_SPELLING = re.compile(r"^[^-]*\d|[@_]|\.\w\w|://|^[^A-Za-zÀ-ɏЀ-ӿ]")
_SECOND_DASH = re.compile(r"[^.?!\n]*\w ?(?:—|–|--)")
_LATIN = get_language(LATIN_LANGUAGE)
_OWN_CAPITAL = re.compile(rf"(?:{'|'.join(map(str.title, _LATIN.capitalized_words))})(?:['’]\w+)?-*")
_MARKS = re.compile(r"\W*")


@dataclass(slots=True)
class Placed:
    """As much of a token as mending needs."""

    text: str
    char_start: int
    char_end: int
    label: Label


#: Neighbouring deleted words, after the end of the kept word before them and the start of that after.
Run = tuple[int, int, Sequence[Token | Placed]]


@dataclass(slots=True)
class Seam:
    """`start:end` gives way to `closing + space + opening`. Deleted words fill `first_word:last_word`."""

    start: int
    end: int
    first_word: int
    last_word: int
    closing: str = ""
    space: str = ""
    opening: str = ""
    #: The case that the next kept word should begin in, if the cut changes it.
    case: Literal["upper", "lower"] | None = None


class _Hole:
    """A stretch of deleted words with all the marks around and among them."""

    def __init__(self, text: str, layout: Layout, words: Sequence[Token | Placed]) -> None:
        self.layout, self.words = layout, words
        self.start = start = words[0].char_start - layout.lead
        self.end = end = words[-1].char_end + layout.tail
        self.before = text[start - _CONTEXT if start > _CONTEXT else 0 : start]
        self.after = text[end : end + _CONTEXT]
        self.abandoned = [word for word in words if word.label in ("edit", "fragment")]
        self.begins_sentence = not start or self._begins_sentence()
        self._spaced_language: Language | None = None

    def place(self, mark: Mark) -> int:
        """Where one of the layout's marks lies in the text."""
        return (self.words[mark.gap - 1].char_end if mark.gap else self.start) + mark.offset

    @property
    def next_word(self) -> str:
        found = _FIRST_WORD.match(self.after)
        return found[0] if found else ""

    def _begins_sentence(self) -> bool:
        if "stop" in self.layout.left_kinds or "open" in self.layout.left_kinds:
            return True
        lead = ""
        if not self.before[-1:].isalnum():
            lead = _MARKS.match(self.before[::-1])[0][::-1]  # type: ignore[index]
            if lead == self.before or SENTENCE_MARK.search(lead.lstrip(".")):
                return True
        word = self.words[0]
        if not word.text[:1].isupper() or _OWN_CAPITAL.fullmatch(word.text):
            return False
        lead += self.layout.left_text
        if LINE_BREAK.search(lead):
            return True
        # Nothing but a new sentence explains the capital of "Um".
        hesitates = word.label in ("filler", "marker") and word.text[1:] == word.text[1:].lower()
        return "," not in lead and (hesitates or bool(re.search(r"[:\]>]", lead)))

    @property
    def spaced_language(self) -> Language:
        """The language of the text here, if it is not written in Han characters."""
        if self._spaced_language is None:
            filler = next((word.text for word in self.words if word.label == "filler"), "")
            self._spaced_language = language_around(filler, self.before, self.after)
        return self._spaced_language

    def _language(self, characters: str) -> Language:
        """A cut is mended by what stands in and beside it, whatever the model's language."""
        is_han = not characters.isascii() and any(map(is_wide, characters))
        return get_language(HAN_LANGUAGE) if is_han else self.spaced_language

    def awaits_clause(self) -> bool:
        return self.spaced_language.awaits_clause(self.before)

    def is_never_a_name(self) -> bool:
        return self.spaced_language.is_never_a_name(self.before, self.after)

    def needs_more(self) -> bool:
        return self._language(self.before.rstrip()[-1:]).needs_more(self.before)

    def comma_belongs(self) -> bool:
        return self._language(self.before[-1:] + self.after[:1]).comma_belongs(self.before, self.after)

    def said_again(self) -> Token | Placed | None:
        """The abandoned word that the next kept word takes up."""
        following = self.next_word.lower()
        for word in self.abandoned[:1] + self.abandoned[-1:]:
            stem = word.text.lower().rstrip("-")
            partial = word.label == "fragment" or is_wide(stem[:1])
            if following == stem or (partial and stem and following.startswith(stem)):
                return word
        return None

    def sentence_goes_on(self) -> bool:
        """Whether a full stop among the deleted words marked only the break in a repair."""
        if not self.abandoned or not self.next_word:
            return False
        if self.place(self.layout.stops[0]) < self.abandoned[0].char_start:
            return False
        corrected = any(word.label == "editing_term" for word in self.words)
        return corrected or self.said_again() is not None or self.needs_more() or self.awaits_clause()


def sew(text: str, layout: Layout, words: Sequence[Token | Placed]) -> Seam:
    """Close the hole left by `words`, whose `layout` reaches the kept text on both sides."""
    hole = _Hole(text, layout, words)
    start, end = hole.start, hole.end
    if start == 0 and end == len(text):
        return Seam(0, end, 0, end)
    pauses = _surviving_pauses(hole)
    closing = sorted(pauses + layout.closers) if layout.closers else pauses
    closing_text = opening = ""
    for mark in closing:
        closing_text += _space_before(text, hole.place(mark), start) + mark.text
    if closing and hole.before.endswith(".") and closing_text[0] == "." and not closing_text.startswith(".."):
        closing_text = closing_text[1:]
    for mark in layout.openers[not start] if hole.after else ():
        opening += mark.text + _space_after(text, hole.place(mark) + len(mark.text))
    space = _space(hole, closing, (closing_text or hole.before)[-1:], (opening or hole.after)[:1])
    first_word, last_word = start + layout.words_from, end - layout.words_until
    return Seam(start, end, first_word, last_word, closing_text, space, opening, _case(hole, pauses))


def _surviving_pauses(hole: _Hole) -> list[Mark]:
    if not hole.before:
        return []
    layout = hole.layout
    left, right, stops = layout.left_pauses, layout.right_pauses, layout.stops
    if hole.begins_sentence:
        return left
    if stops and not hole.sentence_goes_on():
        if "ellipsis" in layout.left_pause_kinds and stops[0].text == ".":
            return left
        closing = [mark for mark in right if mark.kind == "stop"]
        # The first stop ends the kept sentence, unless an abandoned stretch runs on past it.
        runs_on = hole.abandoned and hole.abandoned[0].char_start < hole.place(stops[0])
        return closing[:1] if closing and runs_on else stops[:1]
    if not hole.after or "close" in layout.rest_kinds:
        return right or [mark for mark in left if mark.kind != "comma"]
    if hole.words[0].label in ("edit", "fragment"):
        commas = layout.right_commas
        return left or (commas if commas and _LATIN.opens_with_aside(hole.after) else [])
    return _pauses_around_filler(hole) if left or right else []


def _pauses_around_filler(hole: _Hole) -> list[Mark]:
    layout = hole.layout
    left, left_kinds = layout.left_pauses, layout.left_pause_kinds
    right, right_kinds = ([], set()) if hole.abandoned else (layout.right_pauses, layout.right_pause_kinds)
    if left_kinds - {"comma"}:
        paired = left_kinds == right_kinds == {"dash"}
        return [] if paired and not hole.comma_belongs() else left
    if "colon" in right_kinds or ("dash" in right_kinds and _SECOND_DASH.match(hole.after)):
        return right
    if ("dash" in right_kinds or "ellipsis" in right_kinds) and not hole.needs_more():
        new_sentence = hole.next_word.istitle() and not _OWN_CAPITAL.fullmatch(hole.next_word)
        if "dash" in right_kinds or new_sentence:
            return right
    commas = left or (layout.right_commas if right else [])
    if not commas or commas[0].text == "、":
        return commas
    if is_wide(commas[0].text) and not is_wide(hole.before[-1]) and not is_wide(hole.after[0]):
        return commas
    beside_quotation = "open" in layout.kinds or "close" in layout.kinds
    if beside_quotation and not hole.needs_more():
        return commas
    return commas if hole.comma_belongs() else []


def _space_before(text: str, at: int, floor: int) -> str:
    """Punctuation that stood apart from its word, as in "well , yes", still does."""
    return text[at - 1] if at > floor and text[at - 1] in " \u00a0\u202f" else ""


def _space_after(text: str, at: int) -> str:
    return text[at] if text[at : at + 1] in (" ", "\u00a0") else ""


def _space(hole: _Hole, closing: list[Mark], before: str, after: str) -> str:
    layout = hole.layout
    if not hole.before:
        return layout.left[0].text if layout.left and layout.left[0].kind == "space" else ""
    if not hole.after:
        return layout.right[-1].text if layout.right and layout.right[-1].kind == "space" else ""
    if layout.line_break:
        return layout.line_break
    if closing:
        at = layout.marks.index(closing[-1]) + 1
        if at < len(layout.marks) and layout.marks[at].kind == "space":
            return layout.marks[at].text
        if closing[-1].kind in ("dash", "ellipsis") or is_wide(before) or is_wide(after):
            return ""
        return " "
    if not before.isascii() and is_wide(before) and is_wide(after):
        return _space_in_chinese(hole)
    if before in "-/" and "space" not in layout.left_kinds:
        return ""
    if layout.spaces:
        return layout.spaces[0].text
    return "" if is_wide(before) or is_wide(after) else " "


def _space_in_chinese(hole: _Hole) -> str:
    """Keep a space that parts Chinese words, and drop one that only set off a deleted Latin word."""
    layout = hole.layout
    if not layout.spaces or (hole.abandoned and "space" not in layout.left_kinds):
        return ""
    spelled = (mark.text or hole.words[mark.gap].text for mark in layout.marks[:20])
    nearby = hole.before[-20:] + "".join(spelled) + hole.after[:20]
    return layout.spaces[0].text if _SPACED_CHINESE.search(nearby) else ""


def _case(hole: _Hole, pauses: list[Mark]) -> Literal["upper", "lower"] | None:
    layout, head = hole.layout, 0 if hole.begins_sentence else None
    for mark in pauses:
        if mark.kind == "stop" and mark > layout.rest[0]:
            head = mark.gap
            break
    if head is not None:
        return "upper" if head < len(hole.words) and hole.words[head].text[:1].isupper() else None
    if layout.ends_run and hole.after[:1] == hole.after[:1].lower():
        return None
    return "lower" if _loses_capital(hole, pauses) else None


def _loses_capital(hole: _Hole, pauses: list[Mark]) -> bool:
    layout = hole.layout
    # A repair written as a new sentence takes the case of the word that it says again.
    copy = hole.said_again()
    broke_off = not layout.rest_kinds.isdisjoint(("stop", "dash", "ellipsis"))
    if copy and copy.text.islower() and (broke_off or hole.is_never_a_name()):
        return True
    if not hole.next_word[:1].isupper() or any(mark.kind != "comma" for mark in pauses):
        return False
    if "open" in layout.kinds or layout.line_break:
        return False
    # With no punctuation to show that the sentence goes on, the capital may be all that begins the next.
    runs_on = not PAUSES.isdisjoint(layout.kinds) or hole.needs_more() or hole.awaits_clause()
    return runs_on and hole.is_never_a_name()


def recased(text: str, at: int, case: Literal["upper", "lower"]) -> str:
    """The first letter of the word at `at` in that case. iPhone, x86, example.com and I keep their own."""
    letter = text[at]
    changed = letter.title() if case == "upper" else letter.lower()
    if changed == letter or len(changed) != 1:
        return letter
    found = _WRITTEN_WORD.match(text, at, at + _CONTEXT)
    if not found or _OWN_SPELLING.search(found[0]):
        return letter
    word = found[0].partition("-")[0]
    return letter if word[1:] != word[1:].lower() or _OWN_CAPITAL.fullmatch(word) else changed
