"""`disfl lexicon`: finds new Mandarin words, and segments with them."""

import sys
from pathlib import Path

from disfl.errors import DisflError
from disfl.language import chinese
from disfl.language.scripts import HAN_RUN
from disfl.lm import discovery
from disfl.lm.lexicon import read_words
from disfl.lm.mandarin import default_model
from disfl.system import files


def discover(
    texts: list[Path],
    output: Path | None,
    method: str,
    min_count: int,
    cohesion: float | None,
    lexicon: Path | None,
    encoding: str | None,
    overwrite: bool,
) -> None:
    """Write the words of the texts that the lexicon lacks, each with its count."""
    files.check_not_input(output, [*texts, lexicon], overwrite)
    lines = (line for path in texts for line in files.read_lines(path, encoding))
    runs = [chinese.to_simplified(run) for line in lines for run in HAN_RUN.findall(line.replace(" ", ""))]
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


def segment(
    texts: list[Path], output: Path | None, lexicon: Path | None, encoding: str | None, overwrite: bool
) -> None:
    """Write the texts with spaces between their words."""
    files.check_not_input(output, [*texts, lexicon], overwrite)
    words = frozenset(read_words(lexicon) if lexicon else ())
    with files.open_output(output) as stream:
        for line in (line for path in texts for line in files.read_lines(path, encoding)):
            print(*(word for word, _ in chinese.segment(line, words) if word.strip()), file=stream)
