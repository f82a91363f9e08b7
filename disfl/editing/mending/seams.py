"""Decide what stands between two kept words once the words between them have gone."""

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

from disfl.editing.mending.marks import Mark, closes
from disfl.language import Language, get_language, language_around
from disfl.language.scripts import HAN_LANGUAGE, LATIN_LANGUAGE, SENTENCE_MARK, WIDE, is_wide
from disfl.transcript import Token

_CONTEXT = 120
_PAUSES = ("comma", "colon", "stop", "dash", "ellipsis")
_LINE_BREAK = re.compile("[\n\r\u2028\u2029]")
_SPACED_CHINESE = re.compile(f"[{WIDE}] [{WIDE}]")
_FIRST_WORD = re.compile(r"\w+(?:['’]\w+)?")
_WRITTEN_WORD = re.compile(r"\w+(?:(?:['’.@-]|://)\w+)*")
_OWN_SPELLING = re.compile(r"^[^-]*\d|[@_]|\.\w\w|://|^[^A-Za-zÀ-ɏЀ-ӿ]")
_SECOND_DASH = re.compile(r"[^.?!\n]*\w ?(?:—|–|--)")
_LATIN = get_language(LATIN_LANGUAGE)
_OWN_CAPITAL = re.compile(rf"(?:{'|'.join(map(str.title, _LATIN.capitalized_words))})(?:['’]\w+)?-*")
_MARKS = re.compile(r"\W*")


class Seam(NamedTuple):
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

    def __init__(self, text: str, marks: list[Mark], words: Sequence[Token]) -> None:
        self.words = words
        self.start, self.end = marks[0].start, marks[-1].end
        self.before = text[max(self.start - _CONTEXT, 0) : self.start]
        self.after = text[self.end : self.end + _CONTEXT]
        self.marks = _without_emptied_brackets(marks)
        places = [index for index, mark in enumerate(self.marks) if mark.kind == "word"]
        self.first, self.last = self.marks[places[0]], self.marks[places[-1]]
        self.left, self.rest = self.marks[: places[0]], self.marks[places[0] :]
        self.right = self.marks[places[-1] + 1 :]
        self.abandoned = [word for word in words if word.label in ("edit", "fragment")]
        found = _FIRST_WORD.match(self.after)
        self.next_word = found[0] if found else ""
        self.follows_full_stop = any(mark.kind == "stop" for mark in self.left)
        self.begins_sentence = self._begins_sentence()

    def _begins_sentence(self) -> bool:
        if self.follows_full_stop or any(mark.kind == "open" for mark in self.left):
            return True
        lead = _MARKS.match(self.before[::-1])[0][::-1]  # type: ignore[index]
        if lead == self.before or SENTENCE_MARK.search(lead.lstrip(".")):
            return True
        word = self.words[0]
        if not word.text[:1].isupper() or _OWN_CAPITAL.fullmatch(word.text):
            return False
        lead += "".join(mark.text for mark in self.left)
        if _LINE_BREAK.search(lead):
            return True
        # Nothing but a new sentence explains the capital of "Um".
        hesitates = word.label in ("filler", "marker") and word.text[1:] == word.text[1:].lower()
        return "," not in lead and (hesitates or bool(re.search(r"[:\]>]", lead)))

    @cached_property
    def spaced_language(self) -> Language:
        """The language of the text here, if it is not written in Han characters."""
        filler = next((word.text for word in self.words if word.label == "filler"), "")
        return language_around(filler, self.before, self.after)

    def _language(self, *characters: str) -> Language:
        """A cut is mended by what stands in and beside it, whatever the model's language."""
        return get_language(HAN_LANGUAGE) if any(map(is_wide, characters)) else self.spaced_language

    def awaits_clause(self) -> bool:
        return self.spaced_language.awaits_clause(self.before)

    def is_never_a_name(self) -> bool:
        return self.spaced_language.is_never_a_name(self.before, self.after)

    def needs_more(self) -> bool:
        return self._language(self.before.rstrip()[-1:]).needs_more(self.before)

    def comma_belongs(self) -> bool:
        return self._language(self.before[-1:], self.after[:1]).comma_belongs(self.before, self.after)

    def said_again(self) -> Token | None:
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
        if any(mark.kind == "stop" and mark.start < self.abandoned[0].char_start for mark in self.rest):
            return False
        corrected = any(word.label == "editing_term" for word in self.words)
        return corrected or self.said_again() is not None or self.needs_more() or self.awaits_clause()


def sew(text: str, marks: list[Mark], words: Sequence[Token]) -> Seam:
    """Close the hole left by `words`. `marks` covers them and reaches the kept text on both sides."""
    hole = _Hole(text, marks, words)
    pauses = _surviving_pauses(hole)
    closers = [mark for mark in hole.marks if mark.kind == "close"]
    closing = sorted({*pauses, *closers}, key=lambda mark: mark.start)
    closing_text = "".join(_space_before(text, mark, hole) + mark.text for mark in closing)
    if hole.before.endswith(".") and closing_text.startswith(".") and not closing_text.startswith(".."):
        closing_text = closing_text[1:]
    opening = _opening(hole, text) if hole.after else ""
    space = _space(hole, closing, (hole.before + closing_text)[-1:], (opening + hole.after)[:1])
    case = _case(hole, pauses)
    return Seam(hole.start, hole.end, hole.first.start, hole.last.end, closing_text, space, opening, case)


def _without_emptied_brackets(marks: list[Mark]) -> list[Mark]:
    opened: list[Mark] = []
    emptied: set[Mark] = set()
    for mark in marks:
        if mark.kind == "open":
            # A quotation that is begun again needs one opening mark.
            if opened and opened[-1].text == mark.text and mark.text in '"“「¿¡':
                emptied.add(opened.pop())
            opened.append(mark)
        elif mark.kind == "close" and opened and closes(opened[-1].text, mark.text):
            emptied.update((opened.pop(), mark))
        elif mark.kind == "stop" and opened and closes(opened[-1].text, mark.text):
            emptied.add(opened.pop())
    return [mark for mark in marks if mark not in emptied] if emptied else marks


def _pauses_on_line(marks: list[Mark]) -> list[Mark]:
    """The punctuation up to a line break or an opening bracket, after which it leads the next word."""
    pauses = []
    for mark in marks:
        if mark.kind == "open" or (mark.kind == "space" and _LINE_BREAK.search(mark.text)):
            break
        if mark.kind in _PAUSES:
            pauses.append(mark)
    return pauses


def _surviving_pauses(hole: _Hole) -> list[Mark]:
    if not hole.before:
        return []
    left, right = _pauses_on_line(hole.left), _pauses_on_line(hole.right)
    ends_text = not hole.after
    if hole.begins_sentence:
        return left
    stops = [mark for mark in hole.rest if mark.kind == "stop"]
    if stops and not hole.sentence_goes_on():
        if any(mark.kind == "ellipsis" for mark in left) and stops[0].text == ".":
            return left
        closing = [mark for mark in right if mark.kind == "stop"]
        # The first stop ends the kept sentence, unless an abandoned stretch runs on past it.
        runs_on = hole.abandoned and hole.abandoned[0].char_start < stops[0].start
        return closing[:1] if closing and runs_on else stops[:1]
    if ends_text or any(mark.kind == "close" for mark in hole.rest):
        return right or [mark for mark in left if mark.kind != "comma"]
    if hole.words[0].label in ("edit", "fragment"):
        commas = [mark for mark in right if mark.kind == "comma"]
        return left or (commas if _LATIN.opens_with_aside(hole.after) else [])
    return _pauses_around_filler(hole, left, [] if hole.abandoned else right)


def _pauses_around_filler(hole: _Hole, left: list[Mark], right: list[Mark]) -> list[Mark]:
    left_kinds, right_kinds = {mark.kind for mark in left}, {mark.kind for mark in right}
    if left_kinds - {"comma"}:
        paired = left_kinds == right_kinds == {"dash"}
        return [] if paired and not hole.comma_belongs() else left
    if "colon" in right_kinds or ("dash" in right_kinds and _SECOND_DASH.match(hole.after)):
        return right
    if not hole.needs_more():
        new_sentence = hole.next_word.istitle() and not _OWN_CAPITAL.fullmatch(hole.next_word)
        if "dash" in right_kinds or ("ellipsis" in right_kinds and new_sentence):
            return right
    commas = left or [mark for mark in right if mark.kind == "comma"]
    parts_latin_words = not is_wide(hole.before[-1]) and not is_wide(hole.after[0])
    if not commas or commas[0].text == "、" or (is_wide(commas[0].text) and parts_latin_words):
        return commas
    beside_quotation = any(mark.kind in ("open", "close") for mark in hole.marks)
    if beside_quotation and not hole.needs_more():
        return commas
    return commas if hole.comma_belongs() else []


def _space_before(text: str, mark: Mark, hole: _Hole) -> str:
    """Punctuation that stood apart from its word, as in "well , yes", still does."""
    spaced = mark.start > hole.start and text[mark.start - 1] in " \u00a0\u202f"
    return text[mark.start - 1] if spaced else ""


def _line_lead(marks: list[Mark], starts_text: bool) -> list[Mark] | None:
    """What stands at the head of the last line in `marks`, such as the dash of a dialogue."""
    for index in range(len(marks) - 1, -1, -1):
        if marks[index].kind == "space" and _LINE_BREAK.search(marks[index].text):
            return marks[index + 1 :]
    if starts_text:
        return marks[1:] if marks and marks[0].kind == "space" else marks
    return None


def _opening(hole: _Hole, text: str) -> str:
    lead = _line_lead(hole.right, False)
    if lead is None:
        lead = _line_lead(hole.left, not hole.before) or []
    kept = {mark for mark in lead if mark.kind in ("dash", "ellipsis")}
    kept.update(mark for mark in hole.marks if mark.kind == "open")
    return "".join(
        mark.text + (text[mark.end] if text[mark.end : mark.end + 1] in (" ", "\u00a0") else "")
        for mark in sorted(kept, key=lambda mark: mark.start)
    )


def _space(hole: _Hole, closing: list[Mark], before: str, after: str) -> str:
    if not hole.before:
        return hole.left[0].text if hole.left and hole.left[0].kind == "space" else ""
    if not hole.after:
        return hole.right[-1].text if hole.right and hole.right[-1].kind == "space" else ""
    spaces = [mark for mark in hole.marks if mark.kind == "space"]
    breaks = [mark.text for mark in spaces if _LINE_BREAK.search(mark.text)]
    if breaks:
        return max(reversed(breaks), key=lambda space: len(_LINE_BREAK.findall(space)))
    if closing:
        following = next((mark for mark in hole.marks if mark.start >= closing[-1].end), None)
        if following and following.kind == "space":
            return following.text
        if closing[-1].kind in ("dash", "ellipsis") or is_wide(before) or is_wide(after):
            return ""
        return " "
    if is_wide(before) and is_wide(after):
        return _space_in_chinese(hole, spaces)
    if before in "-/" and not any(mark.kind == "space" for mark in hole.left):
        return ""
    if spaces:
        return spaces[0].text
    return "" if is_wide(before) or is_wide(after) else " "


def _space_in_chinese(hole: _Hole, spaces: list[Mark]) -> str:
    """Keep a space that parts Chinese words, and drop one that only set off a deleted Latin word."""
    if not spaces or (hole.abandoned and spaces[0].start > hole.first.start):
        return ""
    nearby = hole.before[-20:] + "".join(mark.text for mark in hole.marks[:20]) + hole.after[:20]
    return spaces[0].text if _SPACED_CHINESE.search(nearby) else ""


def _case(hole: _Hole, pauses: list[Mark]) -> Literal["upper", "lower"] | None:
    stop = next((mark for mark in pauses if mark.kind == "stop" and mark.start > hole.first.start), None)
    if hole.begins_sentence or stop:
        head = next((token for token in hole.words if not stop or token.char_start > stop.start), None)
        return "upper" if head and head.text[:1].isupper() else None
    # A repair written as a new sentence takes the case of the word that it says again.
    copy = hole.said_again()
    broke_off = any(mark.kind in ("stop", "dash", "ellipsis") for mark in hole.rest)
    if copy and copy.text.islower() and (broke_off or hole.is_never_a_name()):
        return "lower"
    if not hole.next_word[:1].isupper() or any(mark.kind != "comma" for mark in pauses):
        return None
    if any(mark.kind == "open" or _LINE_BREAK.search(mark.text) for mark in hole.marks):
        return None
    # With no punctuation to show that the sentence goes on, the capital may be all that begins the next.
    is_punctuated = any(mark.kind in _PAUSES for mark in hole.marks)
    runs_on = is_punctuated or hole.needs_more() or hole.awaits_clause()
    return "lower" if runs_on and hole.is_never_a_name() else None


def recased(text: str, at: int, case: Literal["upper", "lower"]) -> str:
    """The first letter of the word at `at` in that case. iPhone, x86, example.com and I keep their own."""
    letter = text[at]
    found = _WRITTEN_WORD.match(text, at, at + _CONTEXT)
    if not found or _OWN_SPELLING.search(found[0]):
        return letter
    word = found[0].partition("-")[0]
    if word[1:] != word[1:].lower() or _OWN_CAPITAL.fullmatch(word):
        return letter
    changed = letter.title() if case == "upper" else letter.lower()
    return changed if len(changed) == 1 else letter
