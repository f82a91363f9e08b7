"""`disfl lexicon`: find new Mandarin words, and segment with them."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from disfl.cli.lm import Texts
from disfl.cli.options import Encoding, Output, Overwrite
from disfl.errors import DisflError

app = typer.Typer(help="Find new Mandarin words in raw text, and segment with them.", no_args_is_help=True)

Lexicon = Annotated[
    Path | None,
    typer.Option("--lexicon", metavar="FILE", help="Words to add to the default lexicon, one a line."),
]


class Method(StrEnum):
    merging = "merging"
    substrings = "substrings"


@app.command()
def discover(
    texts: Texts,
    output: Output = None,
    method: Annotated[
        Method, typer.Option(help="Join neighbouring words, or count substrings.")
    ] = Method.merging,
    min_count: Annotated[
        int, typer.Option(min=2, metavar="N", help="The fewest times a word must occur.")
    ] = 3,
    cohesion: Annotated[
        float | None, typer.Option(min=0, max=1, metavar="C", help="Higher finds fewer and surer words.")
    ] = None,
    lexicon: Lexicon = None,
    encoding: Encoding = None,
    overwrite: Overwrite = False,
) -> None:
    """List the words that the lexicon lacks, in simplified script, each with its count."""
    from disfl.language.chinese import to_simplified
    from disfl.lm import discovery
    from disfl.lm.lexicon import read_words
    from disfl.lm.mandarin import default_model
    from disfl.lm.text import HAN_RUN
    from disfl.system import files

    files.check_not_input(output, filter(None, [*texts, lexicon]), overwrite)
    lines = (line for path in texts for line in files.read_lines(path, encoding))
    runs = [to_simplified(run) for line in lines for run in HAN_RUN.findall(line.replace(" ", ""))]
    if not runs:
        raise DisflError(
            "the text has no Chinese characters", "Give Mandarin text.", files.display_name(texts[0])
        )
    model = default_model().with_words(read_words(lexicon)) if lexicon else default_model()
    find = discovery.by_merging if method == "merging" else discovery.by_substrings
    found = find(runs, model.vocabulary(), min_count, *([] if cohesion is None else [cohesion]))
    with files.open_output(output) as stream:
        stream.writelines(f"{word}\t{times}\n" for word, times in found.items())
    print(f"found {len(found):,} new words", file=sys.stderr)


@app.command()
def segment(
    texts: Texts,
    output: Output = None,
    lexicon: Lexicon = None,
    encoding: Encoding = None,
    overwrite: Overwrite = False,
) -> None:
    """Put spaces between the words of Mandarin text."""
    from disfl.language import chinese
    from disfl.lm.lexicon import read_words
    from disfl.system import files

    files.check_not_input(output, filter(None, [*texts, lexicon]), overwrite)
    words = frozenset(read_words(lexicon) if lexicon else ())
    with files.open_output(output) as stream:
        for line in (line for path in texts for line in files.read_lines(path, encoding)):
            print(*(word for word, _ in chinese.segment(line, words) if word.strip()), file=stream)
