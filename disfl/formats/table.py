"""The table of formats. Lattices are listed in `lattices`, which loads the decoder and so waits its turn."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property
from typing import TypeVar

from disfl.formats.interface import Format

Value = TypeVar("Value")


@cache
def rows() -> tuple[Format, ...]:
    """In the order in which they are tried. Lattices are tried before CSV, from which on nothing is sure.

    Loading them all takes longer than cleaning a sentence, so nothing may call this while it is imported.
    """
    from disfl.formats import recognizers
    from disfl.formats.annotated import brackets, chat, conll_u, elan, rttm, textgrid
    from disfl.formats.subtitles import srt_vtt, substation, timed_text
    from disfl.formats.text import ctm, cuts, delimited, docx_file, plain, rev_nlp, stm, trn

    return (
        cuts.FORMAT,
        srt_vtt.VTT,
        substation.FORMAT,
        timed_text.TTML,
        timed_text.SRV,
        textgrid.FORMAT,
        elan.FORMAT,
        chat.FORMAT,
        trn.FORMAT,
        recognizers.JSONL,
        recognizers.JSON,
        plain.TEAMS,
        srt_vtt.SRT,
        conll_u.FORMAT,
        rttm.FORMAT,
        rev_nlp.FORMAT,
        stm.FORMAT,
        ctm.FORMAT,
        delimited.CSV,
        delimited.TSV,
        docx_file.FORMAT,
        plain.FORMAT,
        brackets.FORMAT,
    )


class ByName(Mapping[str, Value]):
    """A dictionary that is drawn from the table when it is first read."""

    def __init__(self, draw: Callable[[], dict[str, Value]]) -> None:
        self._draw = draw

    @cached_property
    def _drawn(self) -> dict[str, Value]:
        return self._draw()

    def __getitem__(self, name: str) -> Value:
        return self._drawn[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._drawn)

    def __len__(self) -> int:
        return len(self._drawn)


def format_name(name: str) -> str:
    """The table's spelling of a name given to --from or --to."""
    name = name.lower().lstrip(".")
    return next((row.name for row in rows() if name in row.aliases), name)
