"""Write cleaned results from any source as a new file."""

from collections.abc import Sequence
from pathlib import PurePath

from disfl.errors import DisflError
from disfl.formats.interface import Origin
from disfl.formats.shared.timeline import has_times
from disfl.formats.table import TABLE
from disfl.system.files import FilePath
from disfl.transcript import Result

_PLAINEST_FIRST = sorted([*reversed(TABLE)], key=lambda row: row.needs_times)
WRITERS = {row.name: row for row in _PLAINEST_FIRST if row.write}


def write(
    results: Sequence[Result], to: str, path: FilePath | None = None, origins: Sequence[Origin] | None = None
) -> str:
    """Without `origins`, as for lattices, each result's id names its recording."""
    if not (row := WRITERS.get(to)) or not row.write:
        remedy = f"Give --to one of: {', '.join(WRITERS)}."
        raise DisflError(f"results cannot be written as {to}", remedy, path)
    if row.needs_times and any(result.tokens for result in results) and not any(map(has_times, results)):
        raise DisflError(f"{to} needs times, and this input has none", "Use --to text or --to jsonl.", path)
    return row.write(results, PurePath(path or "input").stem, origins or [Origin(r.id) for r in results])
