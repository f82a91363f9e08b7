"""Perplexity of the six smoothings, and the time and memory that training takes."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.publishing import argument_parser, publish, table
from disfl.lm import SMOOTHINGS
from disfl.lm.estimate import estimate
from disfl.lm.mandarin import default_model
from disfl.lm.mixing import perplexity
from disfl.lm.splitter import Splitter
from disfl.training.corpora import read_corpus


def smoothings(data: Path) -> str:
    def sentences(name: str, part: str) -> list[list[str]]:
        return list(Splitter().split(each.verbatim for each in read_corpus(name, data, part)))

    english = sentences("ami", "train") + sentences("ami-unlabelled", "train")
    english_words = {word for words in english + sentences("ewt", "train") for word in words}
    trials = [
        (
            sentences("cs2w", "train"),
            default_model().unigrams.keys() | {"呃", "嗯"},
            sentences("cs2w", "test"),
        ),
        (english, english_words, sentences("ami", "test")),
    ]
    rows = []
    for name in SMOOTHINGS:
        found = [perplexity(estimate(text, 3, name, lexicon), test) for text, lexicon, test in trials]
        rows.append(
            [f"`{name}`", *(f"{x:.1f}" for each in found for x in (each.by_word, each.by_character))][:4]
        )
    for title, size in (
        ("Training words", lambda text, lexicon, _: sum(map(len, text))),
        ("Vocabulary", lambda text, lexicon, _: len(lexicon)),
    ):
        rows.append([title, f"{size(*trials[0]):,}", "", f"{size(*trials[1]):,}"])
    return table(["Smoothing", "Mandarin, by word", "Mandarin, by character", "English, by word"], rows)


def write_random_text(path: Path, words: int) -> None:
    """Independent Zipf-distributed words, which make more distinct n-grams than real text does."""
    rng, ranks = np.random.default_rng(0), np.arange(1, 50_001)
    spellings, shares = np.array([f"w{rank}" for rank in ranks], object), 1 / ranks / np.sum(1 / ranks)
    with path.open("w") as stream:
        for _ in range(words // 100_000):
            stream.writelines(" ".join(line) + "\n" for line in rng.choice(spellings, (5_000, 20), p=shares))


def training_cost() -> str:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for words in (1_000_000, 10_000_000):
            write_random_text(text := Path(folder, "text.txt"), words)
            command = [sys.executable, "-m", "disfl", "lm", "train", str(text), "-o", f"{folder}/model.arpa"]
            _, status, usage = os.wait4(subprocess.Popen(command).pid, 0)
            if status:
                raise SystemExit("Training failed.")
            rows.append(
                [f"{words:,}", f"{usage.ru_utime + usage.ru_stime:.1f}", f"{usage.ru_maxrss / 1024:.0f}"]
            )
    return table(["Words", "CPU seconds", "Peak memory, MB"], rows)


def main() -> None:
    arguments = argument_parser(__doc__).parse_args()
    # First, because a child's peak memory counts this process's size when it was started.
    publish("lm-training", training_cost(), arguments.write)
    publish("smoothings", smoothings(arguments.data), arguments.write)


if __name__ == "__main__":
    main()
