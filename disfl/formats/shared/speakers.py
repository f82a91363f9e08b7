"""Tell a speaker's name before a colon from speech that happens to hold one."""

import re

from disfl.language.scripts import HAN_CHARACTER

_LABEL = re.compile(
    r"""(?:\[(?P<bracketed>[^\[\]]{1,60})\][:：]
        |[\[(](?P<numbered>(?i:speaker|spk)[ _]?\w{1,4})[\])]
        |【(?P<chinese>[^【】]{1,20})】[:：]?
        |(?P<name>[^\W_][\w\u0300-\u036f .,'’&@/#·-]{0,60}?)[ ]?(?P<note>[(（\[][^()（）\[\]]{1,40}[)）\]])?
         (?P<colon>[:：])
        )[ \t\u3000]*""",
    re.VERBOSE,
)
_CHINESE_ROLE = re.compile(r"(?:[说說讲講][话話]|[发發]言)[人者]\s?\w{0,3}")
_CHINESE_SPEECH = re.compile("[我你他她它说說讲講问問的是了呃嗯啊这這那就]")
_NAME_PARTICLES = frozenset(["van", "von", "de", "der", "den", "da", "di", "del", "la", "le", "bin", "al"])
_ROLES = frozenset(["speaker", "spk", "participant", "channel", "caller", "interviewer", "unknown", "user"])
_SPEECH = frozenset(
    ["i", "um", "uh", "er", "erm", "ah", "the", "so", "well", "like", "and", "but", "we", "you"]
)


def speaker_label(text: str, at: int = 0) -> tuple[str, int] | None:
    """The speaker that `text[at:]` opens with, as in "Ana: " or "[SPEAKER_01]: ", and the label's end."""
    match = _LABEL.match(text, at)
    if match is None:
        return None
    name = match["name"]
    if name is None:
        return (match["bracketed"] or match["numbered"] or match["chinese"]).strip(), match.end()
    following = text[match.end("colon") : match.end("colon") + 1]
    # No space after the colon suggests "10:30" or "https://", unless the script has no spaces.
    if match["colon"] == ":" and following.strip() and not HAN_CHARACTER.match(following):
        return None
    return (name.strip(), match.end()) if is_name(name) else None


def is_name(text: str) -> bool:
    """Whether the words before a colon or a time name a speaker."""
    words = text.replace(",", " ").split()
    if HAN_CHARACTER.search(text):
        spoken = _CHINESE_SPEECH.search(text) or len(HAN_CHARACTER.findall(text)) > 5
        return bool(_CHINESE_ROLE.fullmatch(text)) or (len(words) <= 3 and not spoken)
    lowered = [word.lower() for word in words]
    if not 0 < len(words) <= 5:
        return False
    if lowered[0] in _ROLES and len(words) <= 2:
        return True
    if len(words) == 1:
        # "I:" is the interviewer in many research transcripts.
        return text == "I" or lowered[0] not in _SPEECH
    if len(set(lowered)) < len(words) > 2 or lowered[0] in _SPEECH or {"um", "uh"} & set(lowered):
        return False
    if "," in text and len(words) > 3:
        return False
    return not words[0][0].islower() and all(
        not word[0].islower() or word in _NAME_PARTICLES or word[1:2].isupper() for word in words
    )
