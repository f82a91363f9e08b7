"""Tell a speaker's name before a colon from speech that happens to hold one."""

import re

from disfl.language import get_language
from disfl.language.scripts import HAN_CHARACTER, language_of

_LABEL = re.compile(
    r"""(?:\[(?P<bracketed>[^\[\]]{1,60})\][:：]
        |[\[(](?P<numbered>(?i:speaker|spk)[ _]?\w{1,4})[\])]
        |【(?P<chinese>[^【】]{1,20})】[:：]?
        |(?P<name>[^\W_][\w\u0300-\u036f .,'’&@/#·-]{0,60}?)[ ]?(?P<note>[(（\[][^()（）\[\]]{1,40}[)）\]])?
         (?P<colon>[:：])
        )[ \t\u3000]*""",
    re.VERBOSE,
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
    words, language = text.replace(",", " ").split(), get_language(language_of(text))
    if HAN_CHARACTER.search(text):
        spoken = language.never_in_names & set(text) or len(HAN_CHARACTER.findall(text)) > 5
        return bool(language.speaker_role.fullmatch(text)) or (len(words) <= 3 and not spoken)
    lowered = [word.lower() for word in words]
    if not 0 < len(words) <= 5:
        return False
    if language.speaker_role.fullmatch(lowered[0]) and len(words) <= 2:
        return True
    spoken_first = lowered[0] in language.never_first_in_names
    if len(words) == 1:
        # "I:" is the interviewer in many research transcripts.
        return text == "I" or not spoken_first
    if len(set(lowered)) < len(words) > 2 or spoken_first or language.never_in_names & set(lowered):
        return False
    if "," in text and len(words) > 3:
        return False
    return not words[0][0].islower() and all(
        not word[0].islower() or word in language.name_particles or word[1:2].isupper() for word in words
    )
