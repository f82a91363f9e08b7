"""Tell a speaker's name before a colon from speech that happens to hold one."""

import re

from disfl.language import get_language
from disfl.language.scripts import HAN_CHARACTER, language_of

_LABEL = re.compile(
    r"""(?:\[(?P<bracketed>[^\[\]]{1,60})\][:：]
        |[\[(](?P<numbered>(?i:speaker|spk)[ _]?\w{1,4})[\])]
        |【(?P<chinese>[^【】]{1,20})】[:：]?
        |(?P<name>[^\W_][\w\u0300-\u036f .,'’&@/#·|-]{0,60}?)[ ]?(?P<note>[(（\[][^()（）\[\]]{1,40}[)）\]])?
         (?P<colon>[:：])
        )[ \t\u3000]*""",
    re.VERBOSE,
)
_SHORT_AND_BARE = re.compile(r"(?:\S{1,40}+ ){0,7}+\S{1,40}+(?<![.,;:?!…。，；：？！–—-])")


def speaker_label(text: str, at: int = 0) -> tuple[str, int] | None:
    """The speaker that `text[at:]` opens with, as in "Ana: " or "[SPEAKER_01]: ", and the label's end."""
    may_have_one = ":" in text or "：" in text or text.startswith(("[", "(", "【"), at)
    match = _LABEL.match(text, at) if may_have_one else None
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
    if len(set(lowered)) < len(words) > 2:
        return False
    # Capitals show that "Ah Young Kim" and "Min Um" are names, unless the text has no other letters.
    titled = (
        "," not in text and not {"i", "i'm", "i’m"} & set(lowered) and (not text.isupper() or len(words) == 2)
    )
    if (spoken_first or language.never_in_names & set(lowered)) and not titled:
        return False
    if "," in text and len(words) > 3:
        return False
    return not words[0][0].islower() and all(
        not word[0].islower() or word in language.name_particles or word[1:2].isupper() for word in words
    )


def is_name_alone(text: str) -> bool:
    """Whether a whole line is short and bare enough to be a name."""
    return _SHORT_AND_BARE.fullmatch(text) is not None


def is_role(text: str) -> bool:
    """Whether the text is a numbered speaker, such as "Speaker 1" or "SPEAKER_01"."""
    match = re.fullmatch(r"(\D+?)[ _]?\d{1,3}", text) if text[-1:].isdigit() else None
    return bool(match and get_language(language_of(text)).speaker_role.fullmatch(match[1].lower()))


def reads_as_speech(text: str) -> bool:
    """Whether the words before a colon are more like "and then she said" than like any name."""
    if HAN_CHARACTER.search(text):
        return bool(get_language(language_of(text)).never_in_names & set(text))
    words = _words(text)
    return len(words) > 1 and words[-1].islower()


def _words(name: str) -> list[str]:
    """The words before any note, such as "(Guest)" or "| Sales"."""
    return re.split(r" [(\[|]", name)[0].split()


def could_be_name(text: str) -> bool:
    """Whether someone might choose to be shown under this name."""
    short = len(text) <= 3 if HAN_CHARACTER.search(text) else len(_words(text)) <= 2
    return short or not (reads_as_speech(text) or len(HAN_CHARACTER.findall(text)) > 10)
