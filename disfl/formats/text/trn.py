"""sclite's transcripts: an utterance's words, and then its speaker and id in parentheses."""

import re
from collections import Counter
from collections.abc import Sequence

from disfl.errors import DisflError
from disfl.formats.interface import Contents, Format, Opening, Origin, ReadOptions, suffix_of
from disfl.formats.text.nist import with_symbols
from disfl.formats.text.plain import Line
from disfl.language import get_language
from disfl.language.scripts import language_of
from disfl.system.files import FilePath
from disfl.transcript import Result, Token, Utterance

_ID = re.compile(r"\(([^\s()]+)\)\s*$")
# sclite takes what stands before the first hyphen or underscore for the speaker.
_SPEAKER = re.compile(r"([^_-]+)[_-].")


def _recognises(opening: Opening) -> bool:
    lines = [line for line in opening.head.split("\n", 20)[:20] if _holds_words(line)][:5]
    ids = [_ID.search(line) for line in lines]
    # Speech may end in a note, such as "(COVID-19)".
    usual = r"[\w.]+_[\w.-]+" if len(ids) == 1 else r"[\w.]+_[\w.-]+|(?=.*[a-z])(?=.*\d)\w+-[\w.-]+"
    named = sum(bool(found and re.fullmatch(usual, found[1])) for found in ids)
    return 2 * named > len(ids) or (suffix_of(opening.path) == ".trn" and named > 0)


def _holds_words(line: str) -> bool:
    return bool(line.strip()) and not line.startswith(";;")


def _parse(text: str, path: FilePath, options: ReadOptions) -> Contents:
    lines, names = [], []
    for number, line in enumerate(re.findall(r".*\n|.+", text), 1):
        if not _holds_words(line):
            lines.append(Line(line, Utterance("")))
            continue
        if not (found := _ID.search(line)):
            raise DisflError("this line has no id", "End it with one, such as (ann_1).", path, number)
        words, speaker = line[: found.start()].rstrip(), _SPEAKER.match(found[1])
        said = Utterance(words, id=found[1], speaker=speaker[1] if speaker else None)
        lines.append(Line("", said, line[len(words) :]))
        names.append(said)

    def cleaned(results: Sequence[Result]) -> list[str]:
        remaining = iter(results)
        return [next(remaining).text if said.text else "" for said in names]

    def rewrite(results: Sequence[Result]) -> str:
        texts = iter(cleaned(results))
        return "".join(line.prefix + (next(texts) if line.suffix else "") + line.suffix for line in lines)

    return Contents("trn", [said for said in names if said.text], rewrite, lines=cleaned)


def _write(results: Sequence[Result], recording: str, origins: Sequence[Origin]) -> str:
    lines, uses = [], Counter[str]()
    for number, result in enumerate(results, 1):
        name = _name(result.speaker, result.id or str(number))
        # sclite ignores case, and stops at an id that it has seen.
        uses[name.lower()] += 1
        name += f"-{number}" * (uses[name.lower()] > 1)
        extents = get_language(language_of(result.text)).tokenize(result.text)
        words = [
            with_symbols(Token(result.text[start:end], start, end), result.text) for start, end in extents
        ]
        lines.append(" ".join([*words, f"({name})\n"]))
    return "".join(lines)


def _name(speaker: str | None, identifier: str) -> str:
    """An id that already names its speaker is kept, so that it pairs with the reference's."""
    identifier = re.sub(r"[\s()]+", "-", identifier)
    who = re.sub(r"[\W_]", "", speaker or "")
    own = _SPEAKER.match(identifier)
    return identifier if own and who in ("", own[1]) else f"{who or 'speaker'}_{identifier}"


FORMAT = Format("trn", (".trn",), _recognises, _parse, _write, aliases=("sclite",))
