"""Speed, memory and scaling, beside python-crfsuite taggers. Run it on a quiet machine.

python -m benchmarks.speed --data CORPORA [--sparse-model FILE] [--only SECTION...] [--write]
"""

import argparse
import compileall
import gc
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, partial
from itertools import cycle, islice
from pathlib import Path
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

import disfl
from benchmarks import speed_files
from benchmarks.publishing import argument_parser, publish, table
from benchmarks.speed_files import WORDS_AN_HOUR
from benchmarks.speed_peers import lean_features, ordinary_features, peer
from disfl.editing.marked_words import annotated
from disfl.pipeline.cleaners import load
from disfl.pipeline.cleaning import clean
from disfl.pipeline.work import Settings
from disfl.scoring import score
from disfl.system.batching import in_batches
from disfl.system.compiled import always_compile
from disfl.system.process import collect_rarely
from disfl.training.corpora import read_corpus
from disfl.training.corpora.protocol import as_scored
from disfl.transcript import LEVELS

SENTENCE = (
    "Um, I I think we should, we should take the early train to Boston, uh, to Denver on Friday morning."
)
CLEAN = (sys.executable, "-m", "disfl", "clean")
FILES = {
    "plain lines": ("lines.txt", speed_files.plain_lines),
    "CSV": ("rows.csv", speed_files.table),
    "JSONL": ("manifest.jsonl", speed_files.manifest),
    "SRT": ("cues.srt", speed_files.subtitles),
    "AssemblyAI JSON with word times": ("assemblyai.json", speed_files.assemblyai_json),
    "Whisper JSON with word times": ("whisper.json", speed_files.whisper_json),
}
# For the memory's sake a row is a paragraph, since short ones would take several times as long.
LINES_A_PARAGRAPH = 16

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


def seconds_for(work: Callable[[], object], clock: Callable[[], float] = time.process_time) -> float:
    began = clock()
    work()
    return clock() - began


def fastest(works: Mapping[str, Callable[[], object]], rounds: int = 7) -> dict[str, float]:
    """The least CPU seconds for each. They take turns, so that a slow spell of the machine meets them all."""
    times = [{name: seconds_for(work) for name, work in works.items()} for _ in range(rounds)]
    return {name: min(each[name] for each in times) for name in works}


def cleaning(cleaner: "disfl.Cleaner", results: list[disfl.Result]) -> Callable[[], object]:
    texts = [result.verbatim for result in results]
    return lambda: [result.text for result in cleaner.clean_many(texts)]


def rate(words_a_second: float) -> str:
    return f"{round(words_a_second, -3):,.0f}"


class Benchmark:
    """Each method named in SECTIONS returns its tables by name."""

    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.options, self.scratch = options, scratch

    @cached_property
    def english(self) -> list[disfl.Result]:
        return self.sample("switchboard")

    @cached_property
    def gold(self) -> list[disfl.Result]:
        return [result for result in map(as_scored, self.english) if result.tokens]

    @cached_property
    def tokens(self) -> list[list[str]]:
        return [[token.text for token in result.tokens] for result in self.gold]

    @cached_property
    def en(self) -> "disfl.Cleaner":
        """Warm, and with its compiled code in the cache for the commands that follow."""
        always_compile()
        cleaner = disfl.load("en")
        cleaner.clean(SENTENCE)
        return cleaner

    def sample(self, corpus: str) -> list[disfl.Result]:
        results = read_corpus(corpus, self.options.data, "test")
        return results[: self.scaled(len(results))]

    def scaled(self, count: int) -> int:
        return max(1, round(count * self.options.scale))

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
        options, tokens = self.options, self.tokens
        ordinary, lean = "python-crfsuite, ordinary features", "python-crfsuite, lean features"
        taggers: dict[str, Callable[[list[list[str]]], Any]] = {
            ordinary: peer(ordinary_features, options.data, options.cache or self.scratch),
            lean: peer(lean_features, options.data, options.cache or self.scratch),
            "`en`, tokens to labels": self.en.tag,
        }
        if options.sparse_model:
            taggers["Sparse-only model, tokens to labels"] = disfl.load(options.sparse_model).tag
        f1 = {
            name: f"{100 * score(self.gold, list(map(annotated, tokens, tag(tokens)))).words.f1:.1f}"
            for name, tag in taggers.items()
        }
        texts = [result.verbatim for result in self.english]
        headline: dict[str, Callable[[], object]] = {
            name: partial(tag, tokens) for name, tag in taggers.items()
        }
        headline["`en`, text to text"] = cleaning(self.en, self.english)
        headline["`en`, Whisper JSON with word times, read to written"] = self.whole_way(
            "Whisper JSON with word times", texts
        )
        others: dict[str, Callable[[], object]] = {
            "Text to text, with every token and edit read": lambda: [
                (result.text, result.tokens, result.edits) for result in self.en.clean_many(texts)
            ]
        }
        others |= {kind[0].upper() + kind[1:]: self.whole_way(kind, texts) for kind in list(FILES)[:-1]}
        zh, mandarin = disfl.load("zh"), self.sample("cs2w")
        characters = [[token.text for token in result.tokens] for result in mandarin]
        chinese = {"tokens to labels": partial(zh.tag, characters), "text to text": cleaning(zh, mandarin)}
        # The corpora are no part of any system's work, and the collector need not search them.
        gc.freeze()
        seconds = fastest(headline) | fastest(others, rounds=2) | fastest(chinese)
        words, written = sum(map(len, tokens)), sum(len(result.tokens) for result in self.english)
        rates = {name: (words if name in taggers else written) / seconds[name] for name in headline | others}

        def row(name: str) -> list[str]:
            return [name, rate(rates[name]), *(f"{rates[name] / rates[of]:.2f}" for of in (ordinary, lean))]

        rows = [[*row(name), f1.get(name, "-")] for name in headline]
        count = sum(map(len, characters))
        rows += [[f"`zh`, {name} (characters)", rate(count / seconds[name]), *"---"] for name in chinese]
        columns = ["Words a second, one core", "Times ordinary", "Times lean"]
        return {
            "speed": table(["System", *columns, "Edit-word F1"], rows),
            "speed-files": table(["Task for `en`", *columns], map(row, others)),
        }

    def whole_way(self, kind: str, texts: Iterable[str]) -> Callable[[], object]:
        """All that `disfl clean FILE -o FILE` does once it has started, for a file to each hour of speech."""
        name, spell = FILES[kind]
        hours = in_batches((text + "\n" for text in texts), lambda line: len(line.split()) - 1, WORDS_AN_HOUR)
        sources = [self.file(f"{number}-{name}", spell(lines)) for number, lines in enumerate(hours)]
        target = self.scratch / f"clean-{name}"

        def work() -> None:
            # The command tunes the collector, which the library's rows must do without.
            usual = gc.get_threshold()
            collect_rarely()
            for source in sources:
                clean([str(source)], str(target), Settings(), overwrite=False, jobs=1, redo=False)
                target.unlink()
            gc.set_threshold(*usual)

        load("en", Settings())
        return work

    def latency(self) -> dict[str, str]:
        # An install does this, but a clone may be barred from writing bytecode.
        compileall.compile_dir(Path(disfl.__file__).parent, quiet=1)
        sentence = partial(self.en.clean, SENTENCE)
        warm = statistics.median(seconds_for(sentence, time.perf_counter) for _ in range(self.scaled(1000)))
        english, mandarin = self.file("en.txt", [SENTENCE]), self.file("zh.txt", ["我我觉得这样不太好。"])
        numpy, first = '`python -c "import numpy"`', "The same, as the first run ever"
        commands = {
            numpy: (sys.executable, "-c", "import numpy"),
            "`disfl clean`, one English sentence": (*CLEAN, english),
            first: (*CLEAN, english),
            "`disfl clean`, one Mandarin sentence": (*CLEAN, mandarin),
            "`disfl clean --help`": (*CLEAN, "--help"),
        }
        runs: dict[str, list[Run]] = {name: [] for name in commands}
        for number in range(self.scaled(5)):
            for name, command in commands.items():
                empty = str(self.scratch / f"no-cache-{number}")
                caches = {"NUMBA_CACHE_DIR": empty, "XDG_CACHE_HOME": empty} if name == first else {}
                runs[name].append(run(*command, **caches))
        middle = {name: sorted(each)[len(each) // 2] for name, each in runs.items()}
        rows = [
            (name, f"{seconds:.2f} s", f"{seconds / middle[numpy].seconds:.1f}", f"{megabytes:.0f} MB")
            for name, (seconds, megabytes, _) in middle.items()
        ]
        rows.append(("One 20-word sentence, warm process", f"{1000 * warm:.2f} ms", "-", "-"))
        return {"speed-latency": table(["Task", "Time", "Times numpy's import", "Peak memory"], rows)}

    def memory(self) -> dict[str, str]:
        level, sizes = self.options.memory_level, [self.scaled(1_000_000), self.scaled(10_000_000)]
        # Compiling would count towards the peak.
        self.en.clean(SENTENCE)

        def peak(kind: str, words: int) -> str:
            name, spell = FILES[kind]
            lines = (line.rstrip() for line in self.lines(words))
            paragraphs = (" ".join(each) + "\n" for each in in_batches(lines, lambda _: 0, LINES_A_PARAGRAPH))
            source = self.file(f"{words}-{name}", spell(paragraphs))
            done = run(*CLEAN, source, "--level", level, "-o", source.with_name(f"clean-{source.name}"))
            return f"{done.megabytes:.0f} MB"

        kinds = ["JSONL", "CSV", "plain lines"]
        # No time is taken here, so two run at once, the longest first.
        with ThreadPoolExecutor(2) as pool:
            peaks = {(kind, size): pool.submit(peak, kind, size) for size in sizes[::-1] for kind in kinds}
        rows = [
            [kind[0].upper() + kind[1:], *(peaks[kind, size].result() for size in sizes)] for kind in kinds
        ]
        header = [f"Peak memory at `--level {level}`", *(f"{size:,} words" for size in sizes)]
        return {"speed-memory": table(header, rows)}

    def linear(self) -> dict[str, str]:
        sizes = [self.scaled(10_000), self.scaled(100_000)]
        speech = [word for words in self.tokens for word in words]
        rows = []
        for name, words in (("One unbroken line", speech), ("One word repeated", ["the"])):
            texts = [" ".join(islice(cycle(words), size)) for size in sizes]
            short, long = (seconds_for(partial(self.en.clean, text)) for text in texts)
            rows.append((name, f"{short:.2f} s", f"{long:.2f} s", f"{long / short:.1f}"))
        return {"speed-linear": table(["Input", *(f"{size:,} words" for size in sizes), "Ratio"], rows)}

    def jobs(self) -> dict[str, str]:
        self.en.clean(SENTENCE)
        count, words = 16, self.scaled(3 * WORDS_AN_HOUR)
        for number in range(count):
            self.file(f"text/{number}.txt", self.lines(words, number * words))
            self.file(f"json/{number}.json", speed_files.whisper_json(self.lines(words // 3, number * words)))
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
        for name, speed in (
            ("Plain text", count * words / one),
            ("Whisper JSON with word times", count * (words // 3) / timed),
        ):
            hours = 1e6 * WORDS_AN_HOUR / speed / 3600
            sizing.append((name, rate(speed), f"{hours:.0f}", f"{hours / 64 / (one / two / 2):.1f}"))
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


SECTIONS = ("throughput", "latency", "linear", "jobs", "memory")


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS, help="the sections to run")
    parser.add_argument("--sparse-model", type=Path, help="an English model trained without the encoder")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the peer's model between runs")
    parser.add_argument(
        "--memory-level", choices=LEVELS, default="fillers", help="any other runs the model, for many minutes"
    )
    parser.add_argument("--scale", type=float, default=1.0, help="shrinks every input, for a trial run")
    options = parser.parse_args()
    if options.write and options.scale != 1:
        parser.error("only full-size figures go into the docs")
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        benchmark = Benchmark(options, Path(folder))
        for section in options.only:
            for name, markdown in getattr(benchmark, section)().items():
                publish(name, markdown, options.write)


if __name__ == "__main__":
    main()
