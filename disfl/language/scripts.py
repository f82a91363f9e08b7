"""What a character alone shows: its script, its width, and whether it ends a sentence."""

import re
from collections.abc import Sequence

#: The codes of the languages that are taken for text in Han characters, and for all other text.
HAN_LANGUAGE, LATIN_LANGUAGE = "zh", "en"

# These four go between the brackets of a regular expression.
HAN = "\u3007\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U000323af"
KANA = "\u3040-\u30ff"
#: Han, kana, bopomofo and full-width punctuation: the characters that need no space beside them.
WIDE = f"{HAN}\u2e80-\u33ff\ufe10-\ufe6f\uff01-\uff0f\uff1a-\uff20\uff5b-\uff65"
SENTENCE_MARKS = ".?!。？！．｡‼⁇⁈⁉"

HAN_CHARACTER = re.compile(f"[{HAN}]")
HAN_RUN = re.compile(f"[{HAN}]+")
#: Any of the marks, even a dot of an ellipsis.
SENTENCE_MARK = re.compile(f"[{SENTENCE_MARKS}]")
#: A mark that does end a sentence, as the dots of an ellipsis do not.
SENTENCE_END = re.compile(rf"(?:(?<!\.)\.(?!\.)|(?!\.)[{SENTENCE_MARKS}])")

_WIDE = re.compile(f"[{WIDE}]")
_FINAL_MARK = re.compile(rf"""{SENTENCE_END.pattern}["'”’」』)）]*$""")
# Hangul and full-width letters take two columns as well, though they are written with spaces.
_TWO_COLUMNS = re.compile(f"[{HAN}\u2e80-\ud7af\uff00-\uff60]")


def is_han(text: str) -> bool:
    """Whether the text begins with a Han character."""
    return HAN_CHARACTER.match(text) is not None


def is_wide(text: str) -> bool:
    """Whether the text begins with a character that needs no space beside it."""
    return _WIDE.match(text) is not None


def space_between(left: str, right: str) -> str:
    """The space that two words need between them, if any."""
    return "" if is_wide(left[-1:]) or is_wide(right) else " "


def display_width(text: str) -> int:
    """How many columns the text takes."""
    return len(text) + len(_TWO_COLUMNS.findall(text))


def ends_sentence(text: str) -> bool:
    """Whether the text stops at the end of a sentence, closing quotation marks and brackets apart."""
    return _FINAL_MARK.search(text[-8:]) is not None


def language_of(text: str) -> str:
    """The code of the language whose tokenizer can read the text: Mandarin's, given any Han character."""
    return HAN_LANGUAGE if not text.isascii() and HAN_CHARACTER.search(text) else LATIN_LANGUAGE


def language_of_tokens(tokens: Sequence[str], share: float = 0.25) -> str:
    """The code of the language of some tokens: Mandarin's, if more than `share` of them are Han."""
    return HAN_LANGUAGE if sum(map(is_han, tokens)) > share * len(tokens) else LATIN_LANGUAGE
