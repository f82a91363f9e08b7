"""Steps that the corpus readers share."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from disfl.editing.marked_words import Word, is_partial, to_result, units
from disfl.errors import DisflError
from disfl.language import get_language
from disfl.transcript import Label, Result


def files_in(folder: Path, pattern: str) -> list[Path]:
    """The files that match, sorted. It is an error if none does."""
    paths = sorted(folder.glob(pattern))
    if not paths:
        raise DisflError(f"found no {pattern} here", "Give the folder that holds all the corpora.", folder)
    return paths


def plain_label(word: str, language: str) -> Label:
    """What a word's spelling alone says."""
    if is_partial(word):
        return "fragment"
    return "filler" if word.lower() in get_language(language).fillers else "keep"


def side_results(words: Sequence[Word], conversation: str, speaker: str) -> list[Result]:
    """All that one speaker said, unit by unit."""
    return [
        to_result(unit, f"{conversation}:{speaker}:{number}", speaker)
        for number, unit in enumerate(units(words), 1)
    ]


def in_spoken_order(results: Iterable[Result]) -> list[Result]:
    """Interleave one conversation's speakers by time, never reordering a speaker's own units."""
    latest: dict[str | None, float] = {}
    timed = []
    for result in results:
        latest[result.speaker] = max(latest.get(result.speaker, 0.0), result.start or 0.0)
        timed.append((latest[result.speaker], result))
    return [result for _, result in sorted(timed, key=lambda pair: pair[0])]
