"""Whether `disfl train --base en` pays off: 300 marked lines of a new domain, scored on other lines of it.

python -m benchmarks.adaptation --data CORPORA [--marked FILE] [--write]
"""

from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import disfl
from benchmarks.publishing import argument_parser, publish, table
from disfl.formats.annotated import jsonl
from disfl.formats.annotations import read_annotated
from disfl.pipeline.model_training import train_model
from disfl.scoring import bootstrap, predict, score
from disfl.scoring.summary import rates_of
from disfl.training.corpora import read_corpus

LINES = 300


def compare(name: str, taught: list[disfl.Result], others: list[disfl.Result]) -> list[str]:
    """Edit-word error on `others` as they are written, before and after learning from `taught`."""
    with TemporaryDirectory() as folder:
        marked, adapted = Path(folder, "marked.jsonl"), Path(folder, "adapted.disfl")
        marked.write_text("".join(f"{jsonl.format_result(result)}\n" for result in taught), "utf-8")
        train_model([marked], adapted, None, [], "en", None, None, None, overwrite=False)
        scores = [score(others, predict(disfl.load(model), others)) for model in ("en", adapted)]
    before, after = (rates_of([one.words for one in each.utterances])["error"] for each in scores)
    low, high = bootstrap.difference_interval(after, before)
    errors = [100 * bootstrap.ratio(rate) for rate in (before, after)]
    change = f"{errors[1] - errors[0]:+.1f} ({100 * low:+.1f} to {100 * high:+.1f})"
    return [name, str(len(taught)), f"{len(others):,}", *(f"{error:.1f}" for error in errors), change]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument(
        "--marked", type=Path, help="a marked file: two thirds are learnt, and the rest scored"
    )
    arguments = parser.parse_args()
    calls = [result for result in read_corpus("switchboard", arguments.data, "dev") if len(result.tokens) > 5]
    rows = [
        compare(
            "Switchboard", Random(0).sample(calls, LINES), read_corpus("switchboard", arguments.data, "test")
        )
    ]
    if arguments.marked:
        lines = read_annotated(arguments.marked)
        rows.append(
            compare(arguments.marked.name, lines[: len(lines) * 2 // 3], lines[len(lines) * 2 // 3 :])
        )
    header = ["Domain", "Lines learnt", "Lines scored", "Error of `en`", "Adapted", "Change (95% interval)"]
    publish("adaptation", table(header, rows), arguments.write)


if __name__ == "__main__":
    main()
