"""The table of formats. Lattices are listed in `lattices`, which loads the decoder and so waits its turn."""

from disfl.formats import recognizers
from disfl.formats.annotated import brackets, chat, conll_u, elan, rttm, textgrid
from disfl.formats.interface import Format
from disfl.formats.subtitles import srt_vtt, substation, timed_text
from disfl.formats.text import ctm, cuts, delimited, docx_file, plain, rev_nlp, stm, trn

#: In the order in which they are tried. Lattices are tried before CSV, from which on nothing is sure.
TABLE: tuple[Format, ...] = (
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


def format_name(name: str) -> str:
    """The table's spelling of a name given to --from or --to."""
    name = name.lower().lstrip(".")
    return next((row.name for row in TABLE if name in row.aliases), name)
