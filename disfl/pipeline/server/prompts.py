"""Finds the dictation in the prompt that an app wrapped around it.

A recognizer writes sentences, and a template adds layout: tags, fences and labels on lines of their own. So
layout decides, and a question or an order alone is dictation like any other. A prompt whose dictation cannot
be found is refused, because its instructions would be pasted into the user's document.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress

from disfl.errors import DisflError

_QUALIFIERS = r"(?:(?:raw|original|current|input|user|voice|audio|asr|the|here is|here's)[ _-]?){0,3}"
_SPEECH = (
    rf"{_QUALIFIERS}(?:transcript(?:ion)?|dictation|(?:transcribed|dictated|spoken)[ _-]text)"
    r"(?:[ _-](?:text|to[ _-]\w+))?"
    r"|(?:原始|语音|語音)?(?:转录|转写|听写|轉錄|轉寫|聽寫)(?:文本|文字|内容|內容)?"
)
_TEXT = rf"{_QUALIFIERS}(?:text|input|message|speech)(?:[ _-]to[ _-]\w+)?|原文|文本"
#: What a template calls the dictation, the surer names first.
_NAMES = (_SPEECH, _TEXT)

_ORDER = re.compile(
    r"(?:^|[.:] )[-*\d. ]{0,5}(?:please )?"
    r"(?:clean|fix|correct|remove|rewrite|improve|format|edit|polish|proofread|return|output|you are an?)\b"
    r"[^.\n]{0,80}?\b(?:transcript|dictat|disfluen|filler|grammar|punctuation|spelling|text\b)",
    re.IGNORECASE | re.MULTILINE,
)
_LEAD_IN = re.compile(
    r"(?:(?:transcript|dictat|disfluen|filler)[^\n]{0,80}|\btext(?: below)?):[ \t]*\n|transcript(?:ion)?: ",
    re.IGNORECASE,
)
_FIELD = r"[A-Z]+(?:_[A-Z]+)+:"
_AFTERWORD = re.compile(
    rf"\n[ \t]*\n[#* ]{{0,6}}(?:{_FIELD}|(?i:(?:return|output|reply|respond)(?: with)? only\b"
    r"|(?:context|output|instructions|rules|vocabulary|(?:cleaned|corrected)(?: \w+)?)(?: \(.{0,60}\))?\**:))"
)
_LAYOUT = re.compile(rf"^(?:{_FIELD}|</[\w-]+>$)", re.MULTILINE)
_FENCE = re.compile(r'^(?:```\w*|"""|\'\'\'|---+)$', re.MULTILINE)
_QUOTED = re.compile(r'("""|\'\'\'|```(?=\n)|"(?=[^"]*"\Z))(.*)\1', re.DOTALL)
_ANY_TAG = re.compile(r"<([\w-]+)>\n(.*)\n</\1>", re.DOTALL)


def dictation_in(message: str) -> str:
    """What the user said, without the app's instructions and context."""
    message = message.strip()
    lines = message.replace("\r\n", "\n")
    if (marked := next(_marked(lines), None)) is not None:
        return marked.strip()
    said = _introduced(lines)
    # One line alone has no layout to tell by.
    if (said is not None or "\n" in lines) and _is_prompt(lines if said is None else said):
        raise DisflError(
            "the dictation cannot be told from the instructions around it",
            "In the app's prompt, put it between <transcript> and </transcript>, or send it alone.",
        )
    return message if said is None else said


def is_name_for_text(name: str) -> bool:
    """Whether a field of this name would hold the dictation, or what became of it."""
    return bool(re.search("transcript|dictation|text|clean|correct", name, re.IGNORECASE))


def _is_prompt(text: str) -> bool:
    return bool(_LAYOUT.search(text) or _ORDER.search(text))


def _marked(message: str) -> Iterator[str]:
    """Whatever the layout names as the dictation, the surest first.

    Among equals the last comes first, since a template's examples go before the real thing.
    """
    for name in _NAMES:
        yield from _in_json(message, name)
        yield from _between(message, rf"^<<<(?:{name})$", rf"^(?:{name})(?:>>>)?$")
        opening, closing = rf"<(?:{name})(?: [^<>\n]{{0,200}})?>", rf"</(?:{name})>"
        yield from _between(message, rf"^{opening}$", rf"^{closing}$")
        # Instructions mention the tags too, but in the middle of a line.
        yield from _between(message, opening if name is _SPEECH else f"^{opening}", rf"{closing}[ \t]*$")
        yield from _labelled(message, name)
    if whole := _ANY_TAG.fullmatch(message):
        yield from () if _LAYOUT.search(whole[2]) else [whole[2]]


def _all(pattern: str, text: str) -> list[re.Match[str]]:
    return list(re.finditer(pattern, text, re.IGNORECASE | re.MULTILINE))


def _in_json(message: str, name: str) -> Iterator[str]:
    with suppress(ValueError, RecursionError):
        for key, value in json.loads(message).items() if message.startswith("{") else ():
            if isinstance(value, str) and re.fullmatch(name, key, re.IGNORECASE):
                yield value


def _between(message: str, opening: str, closing: str) -> Iterator[str]:
    if (ends := _all(closing, message)) and (starts := _all(opening, message[: ends[-1].start()])):
        yield message[starts[-1].end() : ends[-1].start()]


def _labelled(message: str, name: str) -> Iterator[str]:
    labels = _all(rf"^(?:#+ )?\**(?:{name})\**[:：]\**|^#+ (?:{name})$", message)
    # People dictate "Message:" too, so such a label counts only below instructions.
    if labels and (name is _SPEECH or _ORDER.search(message, 0, labels[-1].start())):
        yield _value(message[labels[-1].end() :])


def _value(rest: str) -> str:
    """What follows a label, up to any further instructions, and without its quotes."""
    value = _AFTERWORD.split(rest, 1)[0].strip()
    if quoted := _QUOTED.fullmatch(value):
        return quoted[2].strip()
    # On the label's own line, outer quotes are the template's even when the speaker quotes someone.
    return value[1:-1] if rest.startswith(' "') and value.endswith('"') else value


def _introduced(message: str) -> str | None:
    """What instructions lead up to with a fence or a colon."""
    if not (order := _ORDER.search(message)):
        return None
    fences = list(_FENCE.finditer(message))
    if len(fences) == 2 and not fences[0].start() < order.start() < fences[1].start():
        return message[fences[0].end() : fences[1].start()].strip()
    lead_in = _LEAD_IN.search(message, order.start())
    return (_value(message[lead_in.end() :]) or None) if lead_in else None
