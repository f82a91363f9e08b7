"""What the shortcuts of cleaning cost in accuracy and win in time, on dev parts.

python -m benchmarks.shortcuts --data CORPORA [--floors P...] [--write]
"""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.accuracy import TALK, Runs, add_model_options
from benchmarks.overrides import SETS
from benchmarks.publishing import argument_parser, publish, table
from disfl.cleanup import Cleaner
from disfl.features.encoder import Encoder
from disfl.model import Model, model_file
from disfl.model.shortcuts import Shortcuts, doubtful
from disfl.observation.observer import Speech
from disfl.scoring import predict, score
from disfl.system.batching import in_batches
from disfl.system.compiled import always_compile

TIMED_WORDS = 16_000
ROUNDS = 5
SIDE = 1024


def seconds(works: Sequence[Callable[[], object]]) -> list[float]:
    """The least CPU time of each. They take turns, so that a machine's changing pace tells on all alike."""
    best = [float("inf")] * len(works)
    for _ in range(ROUNDS):
        for index, work in enumerate(works):
            began = time.process_time()
            work()
            best[index] = min(best[index], time.process_time() - began)
    return best


class Trial:
    """One model on its dev sets. The first of them is also timed."""

    def __init__(self, name: str, model: Model, runs: Runs) -> None:
        self.name, self.model = name, model
        self.golds = [runs.gold(corpus) for corpus in SETS[name]]
        self.talk = [result.verbatim for result in runs.gold(TALK[name], "written")]
        utterances = ([token.text for token in result.tokens] for result in self.golds[0])
        self.tokens = next(in_batches(utterances, len, TIMED_WORDS))
        self.words = sum(map(len, self.tokens))
        self.batches = [
            model.front.gather([Speech(words, " " * len(words)) for words in batch])
            for batch in in_batches(self.tokens, len)
        ]

    def rows(self, ways: dict[str, Shortcuts]) -> Iterator[list[str]]:
        cleaners = [Cleaner(replace(self.model, shortcuts=shortcuts)) for shortcuts in ways.values()]
        times = seconds([partial(cleaner.tag, self.tokens) for cleaner in cleaners])
        for title, cleaner, taken in zip(ways, cleaners, times, strict=True):
            f1 = " / ".join(
                f"{100 * score(gold, predict(cleaner, gold)).words.f1:.2f}" for gold in self.golds
            )
            deleted = [token.deleted for result in cleaner.clean_many(self.talk) for token in result.tokens]
            harm, skipped = 1000 * sum(deleted) / len(deleted), self.skipped(ways[title].floor)
            yield [
                f"`{self.name}`",
                title,
                f1,
                f"{harm:.2f}",
                f"{skipped:.0%}",
                f"{1e6 * taken / self.words:.1f}",
            ]

    def skipped(self, floor: float) -> float:
        lengths = [
            np.diff(batch.observations.bounds)[~doubtful(batch, self.model.sparse.score(batch), floor)].sum()
            for batch in (self.batches if floor and self.model.sparse else ())
        ]
        return sum(lengths) / self.words

    def encoder_rows(self) -> Iterator[list[str]]:
        def read(encoder: Encoder) -> None:
            for batch in self.batches:
                encoder.score(batch)

        encoder, matrix = self.model.encoder, np.random.default_rng(0).random((SIDE, SIDE), np.float32)
        *times, product = seconds(
            [lambda: read(encoder), lambda: read(encoder.rounded), lambda: matrix @ matrix]
        )
        work, limit = encoder.shape.multiplications(), SIDE**3 / product
        spoken = sum(np.diff(batch.observations.bounds).sum() for batch in self.batches)
        for title, taken in zip(("floats", "bytes"), times, strict=True):
            rate = spoken / taken
            figures = f"{round(rate, -3):,.0f}", f"{work * rate / 1e9:.0f}", f"{limit / 1e9:.0f}"
            yield [f"`{self.name}`", title, f"{work:,}", *figures, f"{work * rate / limit:.0%}"]


def main() -> None:
    parser = argument_parser(__doc__)
    add_model_options(parser, list(SETS))
    parser.add_argument("--floors", type=float, nargs="*", default=[], help="other floors to try")
    arguments = parser.parse_args()
    ways = {"None": Shortcuts(False, 0.0), "Bytes": Shortcuts(True, 0.0), "Bytes and skipping": Shortcuts()}
    ways |= {f"Bytes and skipping under {floor}": Shortcuts(True, floor) for floor in arguments.floors}
    always_compile()
    runs, rows, shares = Runs(arguments.data, "dev", {}), [], []
    with threadpool_limits(1):
        for name in arguments.models:
            trial = Trial(name, model_file.read_model(vars(arguments)[name] or name), runs)
            rows += trial.rows(ways)
            if trial.model.encoder:
                shares += trial.encoder_rows()
    header = ["Model", "Shortcuts", "F1", "Deleted per 1,000", "Words skipped", "Microseconds a word"]
    publish("shortcuts", table(header, rows), arguments.write)
    header = ["Model", "In", "Multiply-adds a word", "Words a second", "Billions a second", "Limit", "Share"]
    publish("shortcuts-encoder", table(header, shares), arguments.write)


if __name__ == "__main__":
    main()
