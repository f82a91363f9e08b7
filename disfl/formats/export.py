"""Write results from any source as text, JSONL, CTM, subtitles or a cut list."""

from collections.abc import Mapping, Sequence

from disfl.formats.document import Cue, FilePath
from disfl.transcript import Result

WRITERS = ("text", "jsonl")


def write(
    results: Sequence[Result],
    to: str,
    path: FilePath | None = None,
    cues: Mapping[int, list[Cue]] | None = None,
) -> str:
    if to == "jsonl":
        from disfl.formats.jsonl import format_result

        return "".join(format_result(result) + "\n" for result in results)
    return "".join(result.text + "\n" for result in results if result.text)
