"""Rev NLP: one word a line in columns between bars, with its punctuation and case apart."""

import re
from collections.abc import Sequence
from dataclasses import replace

from disfl.errors import DisflError
from disfl.formats.interface import Contents, Format, ReadOptions, opens_with
from disfl.formats.shared.splicing import without_dropped
from disfl.formats.shared.times import number, seconds
from disfl.formats.shared.turns import Piece, Turns, word_piece
from disfl.system.files import FilePath
from disfl.transcript import Result

_EVENT = re.compile(r"<[^<>]*>")


def _parse(text: str, path: FilePath, options: ReadOptions) -> Contents:
    lines = text.split("\n")
    filled = [index for index, line in enumerate(lines) if line.strip()]
    header = [name.strip() for name in lines[filled[0]].split("|")] if filled else ["token"]
    if "token" not in header:
        remedy = "Start the file with a header such as token|speaker|ts|endTs|punctuation|case|tags."
        raise DisflError("the header has no token column", remedy, path, filled[0] + 1)
    rows, pieces, after_event = [], [], False
    for index in filled[1:]:
        cells = lines[index].split("|")
        if len(cells) <= max(header.index("token"), min(len(header) - 1, 1)):
            remedy = "Give each word the header's columns; the file may have been cut off."
            raise DisflError("this line has too few columns", remedy, path, index + 1)
        row = {name: cell.strip() for name, cell in zip(header, cells, strict=False)}
        if _EVENT.fullmatch(row["token"]):
            after_event = True
            continue
        rows.append((index, cells, row))
        pieces.append(replace(_piece(row), opens=after_event))
        after_event = False
    turns = Turns(pieces)

    def rewrite(results: Sequence[Result]) -> str:
        written: list[str | None] = list(lines)
        for (index, cells, row), piece, cleaned in zip(rows, pieces, turns.cleaned(results), strict=True):
            if cleaned != piece.text:
                changes = _changes(row, cleaned)
                named = zip(header + [""] * len(cells), cells, strict=False)
                written[index] = (
                    "|".join(changes.get(name, cell) for name, cell in named) if cleaned else None
                )
        return without_dropped(written)

    return turns.contents("nlp", rewrite)


def _piece(row: dict[str, str]) -> Piece:
    text = row.get("prepunctuation", "") + row["token"] + row.get("punctuation", "")
    times = seconds(row.get("ts")), seconds(row.get("endTs"))
    return word_piece(text, *times, number(row.get("confidence")), row.get("speaker") or None)


def _changes(row: dict[str, str], cleaned: str) -> dict[str, str]:
    at = cleaned.lower().find(row["token"].lower())
    if at < 0:
        token = cleaned.rstrip(",.;:?!…，。；：？！") or cleaned
        before, after = "", cleaned[len(token) :]
    else:
        end = at + len(row["token"])
        before, token, after = cleaned[:at], cleaned[at:end], cleaned[end:]
    changes = {"prepunctuation": before, "punctuation": after}
    changes["token"] = before * ("prepunctuation" not in row) + token + after * ("punctuation" not in row)
    if row.get("case") == "LC" and token[:1].isupper():
        changes["case"] = "UC"
    return changes


FORMAT = Format("nlp", (".nlp",), opens_with(r"token\|(?:\w+\|)*(?:speaker|ts|punctuation)\b"), _parse)
