"""Fuzzes every parser with atheris: any bytes must give a result or a DisflError.

    pip install atheris
    python -m benchmarks.fuzz SEEDS... --findings FOLDER [--seconds 240]

SEEDS are folders of small sample files. An input's first byte picks the parser. Each distinct failure is
saved with its traceback, and the run goes on.
"""

import argparse
import json
import re
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["disfl"], exclude=["disfl.system.compiled"]):
    from disfl import DisflError, formats
    from disfl.editing.mending import mend
    from disfl.formats import annotations, lattices
    from disfl.formats.document import WRITERS
    from disfl.formats.lattices.source import read_symbols
    from disfl.language import get_language, pinyin
    from disfl.language.detect import choose_model
    from disfl.lattice.search import best_path
    from disfl.lattice.settings import read_weights
    from disfl.lm.arpa import parse_arpa
    from disfl.lm.lexicon import read_words
    from disfl.model import container
    from disfl.pipeline.lattice_tools import read_references
    from disfl.system import files
    from disfl.transcript import Result, Token, Utterance

from disfl.training.recipe import read_recipe

SEED_BYTES = 5000
SLOW_SECONDS = 2

Parser = Callable[[bytes], object]


def text_of(data: bytes) -> str:
    return files.decode(data.decode("utf-8", "ignore").encode(), "input", "utf-8")


def thinned(said: Utterance) -> Result:
    """Every third word deleted, which exercises the writers without a model."""
    tokens = tuple(
        Token(said.text[start:end], start, end, "keep" if index % 3 else "filler", deleted=not index % 3)
        for index, (start, end) in enumerate(get_language("zh").tokenize(said.text))
    )
    return Result(
        said.text, mend(said.text, tokens), tokens, (), (), said.id, said.speaker, said.start, said.end
    )


def transcript(format: str | None, data: bytes) -> None:
    document = formats.parse(text_of(data), "input", formats.ReadOptions(format))
    results = [thinned(said) for said in document.utterances]
    document.render(results)
    with suppress(DisflError):  # Untimed input is still a good seed.
        document.render(results, list(WRITERS)[len(data) % len(WRITERS)])


def lattice(format: str, data: bytes) -> None:
    for graph in lattices.read(text_of(data), "input", format):
        if not isinstance(graph, DisflError):
            best_path(graph)


def annotated(format: str, data: bytes) -> None:
    annotations.parse_annotated(text_of(data), "input", format)


def from_file(read: Callable[[Path], object], path: Path, data: bytes) -> None:
    path.write_bytes(data)
    read(path)


def parsers(scratch: Path) -> dict[str, Parser]:
    readers = (files.read_text, read_symbols, read_references, read_weights, read_words, read_recipe)
    return {
        "any": partial(transcript, None),
        **{name: partial(transcript, name) for name in formats.FORMATS},
        **{f"lattice {name}": partial(lattice, name) for name in lattices.FORMATS},
        **{f"annotated {name}": partial(annotated, name) for name in annotations.FORMATS},
        **{read.__name__: partial(from_file, read, scratch / "input") for read in readers},
        "arpa": lambda data: parse_arpa(text_of(data).split("\n"), "input"),
        "pinyin": lambda data: list(pinyin.parse(text_of(data))),
        "language": lambda data: choose_model(text_of(data)),
        "model": lambda data: container.unpack(data, "input"),
    }


def shortened(value: object) -> object:
    """JSON that is small but still whole: a file that was merely cut off would never get past the syntax."""
    if isinstance(value, dict):
        return {key: shortened(item) for key, item in value.items()}
    if isinstance(value, list):
        return [shortened(item) for item in value[:3]]
    return value[:60] if isinstance(value, str) else value


def plant_seeds(folders: list[Path], targets: dict[str, Parser], corpus: Path) -> None:
    """Each sample's opening, for the parsers that accept it; libFuzzer's crossover reaches the others."""
    samples = sorted(path for folder in folders for path in folder.rglob("*") if path.is_file())
    for number, path in enumerate(samples):
        data = path.read_bytes()
        with suppress(ValueError):
            data = json.dumps(shortened(json.loads(data))).encode()
        if len(data) > SEED_BYTES:
            data = data[:SEED_BYTES].rpartition(b"\n")[0]
        for index, parse in enumerate(targets.values()):
            with suppress(Exception):
                parse(data)
                (corpus / f"{number}-{index}").write_bytes(bytes([index]) + data)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("seeds", nargs="+", type=Path)
    parser.add_argument("--findings", type=Path, required=True)
    parser.add_argument("--seconds", type=int, default=240)
    parser.add_argument("--only", default="", help="a pattern for the names of the parsers to fuzz")
    options = parser.parse_args()
    corpus = options.findings / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    targets = parsers(Path(tempfile.mkdtemp(dir=options.findings)))
    targets = {name: parse for name, parse in targets.items() if re.search(options.only, name)}
    names = list(targets)
    if not any(corpus.iterdir()):
        plant_seeds(options.seeds, targets, corpus)

    def save(title: str, data: bytes, report: str) -> None:
        path = options.findings / f"{title}.input"
        if not path.exists() or path.stat().st_size > len(data):
            path.write_bytes(data)
            (options.findings / f"{title}.txt").write_text(report, "utf-8", "backslashreplace")

    def try_one(data: bytes) -> None:
        name, began = names[data[0] % len(names) if data else 0], time.process_time()
        try:
            targets[name](data[1:])
        except DisflError:
            pass
        except Exception as error:
            frame = [each for each in traceback.extract_tb(error.__traceback__) if "disfl" in each.filename][
                -1:
            ]
            place = "".join(f"{Path(each.filename).stem}-{each.lineno}-" for each in frame)
            save(place + type(error).__name__, data[1:], f"{name}\n{traceback.format_exc()}")
        if time.process_time() - began > SLOW_SECONDS:
            save(f"slow-{name}", data[1:], name)

    limits = [f"-max_total_time={options.seconds}", f"-max_len={2 * SEED_BYTES}", "-timeout=60", "-seed=1"]
    atheris.Setup([sys.argv[0], str(corpus), *limits, f"-artifact_prefix={options.findings}/"], try_one)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
