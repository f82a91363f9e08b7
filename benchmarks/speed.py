"""Speed, memory and scaling, beside python-crfsuite taggers. Run it on a quiet machine.

python -m benchmarks.speed --data CORPORA [--sparse-model FILE] [--only SECTION...] [--write]
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

import disfl
from benchmarks.publishing import argument_parser, publish, table
from benchmarks.speed_peers import lean_features, ordinary_features, peer
from disfl.features.encoder import Encoder
from disfl.model import model_file
from disfl.training.corpora import read_corpus
from disfl.training.corpora.protocol import as_scored

SENTENCE = (
    "Um, I I think we should, we should take the early train to Boston, uh, to Denver on Friday morning."
)
CLEAN = (sys.executable, "-m", "disfl", "clean")
WORDS_AN_HOUR = 9000

# A child's peak memory starts from its parent's, so commands are launched by a process that has none.
LAUNCHER = """
import os, subprocess, sys, time
began = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - began, usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10))
sys.exit(status != 0)
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    messages: str


def run(*command: str | Path, **environment: str) -> Run:
    launch = [sys.executable, "-S", "-c", LAUNCHER, *map(str, command)]
    done = subprocess.run(launch, capture_output=True, text=True, env=os.environ | environment)
    if done.returncode:
        raise SystemExit(done.stderr)
    seconds, megabytes = map(float, done.stdout.split())
    return Run(seconds, megabytes, done.stderr)


def timings(work: Callable[[], object], repeats: int) -> list[float]:
    """Seconds for each repeat, after one to warm up."""
    found = []
    for _ in range(repeats + 1):
        began = time.perf_counter()
        work()
        found.append(time.perf_counter() - began)
    return found[1:]


def fastest(work: Callable[[], object]) -> float:
    return min(timings(work, 3))


class Benchmark:
    """Each method named in SECTIONS returns its tables by name."""

    def __init__(
        self, data: Path, cache: Path, scratch: Path, sparse_model: Path | None, scale: float
    ) -> None:
        self.data, self.cache, self.scratch = data, cache, scratch
        self.sparse_model, self.scale = sparse_model, scale

    @cached_property
    def english(self) -> list[disfl.Result]:
        return self.sample("switchboard")

    @cached_property
    def tokens(self) -> list[list[str]]:
        return [words for result in self.english if (words := [t.text for t in as_scored(result).tokens])]

    @cached_property
    def en(self) -> "disfl.Cleaner":
        return disfl.load("en")

    def sample(self, corpus: str) -> list[disfl.Result]:
        results = read_corpus(corpus, self.data, "test")
        return results[: self.scaled(len(results))]

    def scaled(self, count: int) -> int:
        return max(1, round(count * self.scale))

    def lines(self, words: int, first: int = 0) -> Iterator[str]:
        """Conversation that, like a real archive, never stops bringing new words."""
        for number, result in enumerate(cycle(self.english), first):
            line = result.verbatim + (f" Ref{number:x}" if number % 10 == 0 else "")
            yield line + "\n"
            if (words := words - len(line.split())) <= 0:
                return

    def file(self, name: str, lines: Iterable[str]) -> Path:
        path = self.scratch / name
        path.parent.mkdir(exist_ok=True)
        with open(path, "w", encoding="utf-8") as stream:
            stream.writelines(lines)
        return path

    def throughput(self) -> dict[str, str]:
        def tagging(tag: Callable[[list[list[str]]], object], tokens: list[list[str]]) -> float:
            return sum(map(len, tokens)) / fastest(lambda: tag(tokens))

        def cleaning(cleaner: "disfl.Cleaner", results: list[disfl.Result]) -> float:
            texts = [result.verbatim for result in results]
            seconds = fastest(lambda: [result.text for result in cleaner.clean_many(texts)])
            return sum(len(result.tokens) for result in results) / seconds

        ordinary, lean = (
            tagging(peer(features, self.data, self.cache), self.tokens)
            for features in (ordinary_features, lean_features)
        )
        english = {
            "python-crfsuite, ordinary features": ordinary,
            "python-crfsuite, lean features": lean,
            "`en`, tokens to labels": tagging(self.en.tag, self.tokens),
        }
        if self.sparse_model:
            english["Sparse-only model, tokens to labels"] = tagging(
                disfl.load(self.sparse_model).tag, self.tokens
            )
        english["`en`, text to text"] = cleaning(self.en, self.english)
        zh, mandarin = disfl.load("zh"), self.sample("cs2w")
        characters = [[token.text for token in result.tokens] for result in mandarin]
        rows = [
            (name, f"{round(rate, -3):,.0f}", f"{rate / ordinary:.1f}", f"{rate / lean:.1f}")
            for name, rate in english.items()
        ]
        for name, rate in (
            ("tokens to labels", tagging(zh.tag, characters)),
            ("text to text", cleaning(zh, mandarin)),
        ):
            rows.append((f"`zh`, {name} (characters)", f"{round(rate, -3):,.0f}", "-", "-"))
        return {"speed": table(["System", "Words a second, one core", "Times ordinary", "Times lean"], rows)}

    def encoder(self) -> dict[str, str]:
        encoder = model_file.read_model("en").encoder
        if encoder is None:
            print("The en model has no encoder to measure.", file=sys.stderr)
            return {}
        batches = []
        score = Encoder.score
        with patch.object(Encoder, "score", lambda own, batch: batches.append(batch) or score(own, batch)):
            self.en.tag(self.tokens)
        seconds = fastest(lambda: [encoder.score(batch) for batch in batches])
        words, size = sum(map(len, self.tokens)), 1024
        matrix = np.random.default_rng(0).random((size, size), np.float32)
        limit = 2 * size**3 / min(timings(lambda: matrix @ matrix, 10))
        reached = 2 * encoder.shape.multiplications() * words / seconds
        row = [f"{encoder.shape.multiplications():,}", f"{round(words / seconds, -3):,.0f}"]
        row += [f"{reached / 1e9:.0f}", f"{limit / 1e9:.0f}", f"{reached / limit:.0%}"]
        header = ["Multiply-adds a word", "Words a second", "GFLOP/s", "Machine's limit, GFLOP/s", "Share"]
        return {"speed-encoder": table(header, [row])}

    def latency(self) -> dict[str, str]:
        warm = statistics.median(timings(lambda: self.en.clean(SENTENCE), self.scaled(1000)))
        english, mandarin = self.file("en.txt", [SENTENCE]), self.file("zh.txt", ["我我觉得这样不太好。"])
        cache = {"NUMBA_CACHE_DIR": str(self.scratch / "numba")}
        first = run(*CLEAN, english, **cache)
        if "compiling" not in first.messages:
            raise SystemExit("The first run did not say why it was slow.")
        rows = [("One 20-word sentence, warm process", f"{1000 * warm:.2f} ms", "-")]
        for name, arguments in (
            ("one English sentence", english),
            ("one Mandarin sentence", mandarin),
            ("`--help`", "--help"),
        ):
            middle = sorted(run(*CLEAN, arguments, **cache) for _ in range(max(1, self.scaled(5))))
            seconds, megabytes, _ = middle[len(middle) // 2]
            rows.append((f"`disfl clean`, {name}", f"{seconds:.2f} s", f"{megabytes:.0f} MB"))
        rows.append(("First run ever, which compiles", f"{first.seconds:.1f} s", f"{first.megabytes:.0f} MB"))
        return {"speed-latency": table(["Task", "Time", "Peak memory"], rows)}

    def memory(self) -> dict[str, str]:
        self.en.clean(SENTENCE)  # Compiling would count towards the peak.
        rows = []
        for words in map(self.scaled, (1_000_000, 10_000_000)):
            done = run(*CLEAN, self.file("lines.txt", self.lines(words)))
            rows.append((f"{words:,}", f"{done.seconds:.0f} s", f"{done.megabytes:.0f} MB"))
        return {"speed-memory": table(["Words of plain lines", "Time", "Peak memory"], rows)}

    def linear(self) -> dict[str, str]:
        sizes = [self.scaled(10_000), self.scaled(100_000)]
        speech = [word for words in self.tokens for word in words]
        rows = []
        for name, words in (("One unbroken line", speech), ("One word repeated", ["the"])):
            texts = [" ".join(islice(cycle(words), size)) for size in sizes]
            short, long = (min(timings(lambda text=text: self.en.clean(text), 1)) for text in texts)
            rows.append((name, f"{short:.2f} s", f"{long:.2f} s", f"{long / short:.1f}"))
        return {"speed-linear": table(["Input", *(f"{size:,} words" for size in sizes), "Ratio"], rows)}

    def jobs(self) -> dict[str, str]:
        self.en.clean(SENTENCE)
        count, words = 32, self.scaled(3 * WORDS_AN_HOUR)
        for number in range(count):
            self.file(f"text/{number}.txt", self.lines(words, number * words))
            self.file(f"json/{number}.json", [whisper_json(self.lines(words // 3, number * words))])
        one, two, timed = (
            run(*CLEAN, self.scratch / kind, "-o", self.scratch / f"{kind}-{jobs}", "--jobs", jobs).seconds
            for kind, jobs in (("text", "1"), ("text", "2"), ("json", "1"))
        )
        first, second = (
            {path.name: path.read_bytes() for path in (self.scratch / f"text-{jobs}").iterdir()}
            for jobs in "12"
        )
        if first != second:
            raise SystemExit("One worker and two gave different output.")
        sizing = []
        for name, rate in (
            ("Plain text", count * words / one),
            ("Whisper JSON with word times", count * (words // 3) / timed),
        ):
            hours = 1e6 * WORDS_AN_HOUR / rate / 3600
            sizing.append(
                (name, f"{round(rate, -3):,.0f}", f"{hours:.0f}", f"{hours / 64 / (one / two / 2):.1f}")
            )
        row = (
            f"{count * words:,} words in {count} files",
            f"{one:.1f} s",
            f"{two:.1f} s",
            f"{one / two:.2f}",
        )
        return {
            "speed-jobs": table(["Input", "`--jobs 1`", "`--jobs 2`", "Speed-up"], [row]),
            "speed-sizing": table(
                ["Input", "Words a second, one worker", "Core-hours", "Hours on 64 cores"], sizing
            ),
        }


def whisper_json(lines: Iterable[str]) -> str:
    segments, clock, step = [], 0.0, 3600 / WORDS_AN_HOUR
    for line in filter(str.split, lines):
        words = [
            {
                "word": f" {word}",
                "start": round(clock + at * step, 2),
                "end": round(clock + (at + 1) * step, 2),
            }
            for at, word in enumerate(line.split())
        ]
        text = "".join(word["word"] for word in words)
        segments.append({"start": clock, "end": words[-1]["end"], "text": text, "words": words})
        clock = words[-1]["end"]
    return json.dumps(
        {"text": "".join(each["text"] for each in segments), "segments": segments, "language": "en"}
    )


SECTIONS = ("throughput", "encoder", "latency", "linear", "jobs", "memory")


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS, help="the sections to run")
    parser.add_argument("--sparse-model", type=Path, help="an English model trained without the encoder")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the peer's model between runs")
    parser.add_argument("--scale", type=float, default=1.0, help="shrinks every input, for a trial run")
    options = parser.parse_args()
    if options.write and options.scale != 1:
        parser.error("only full-size figures go into the docs")
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        scratch = Path(folder)
        benchmark = Benchmark(
            options.data, options.cache or scratch, scratch, options.sparse_model, options.scale
        )
        for section in options.only:
            for name, markdown in getattr(benchmark, section)().items():
                publish(name, markdown, options.write)


if __name__ == "__main__":
    main()
