"""What pitch and energy add to words and word times, on Rhapsodie.

python -m benchmarks.prosody --data CORPORA [--write]
"""

import math
import tarfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

import disfl
from benchmarks.accuracy import f1_rate, gain, points
from benchmarks.publishing import argument_parser, publish, table
from disfl.features.evidence import Evidence, FrontEnd
from disfl.features.sparse import TemplateSet
from disfl.formats.annotated.ud_trees import ID, MISC, sentences
from disfl.model import Model, model_file
from disfl.observation import columns
from disfl.observation.observer import Speech
from disfl.observation.templates import Templates
from disfl.scoring import bootstrap, predict, score
from disfl.training.calibration import calibrated_mix
from disfl.training.corpora import read_corpus
from disfl.training.corpora.protocol import as_scored, conversation_of
from disfl.training.monitor import Monitor
from disfl.training.recipe import SparseOptions
from disfl.training.samples import sample_of
from disfl.training.sparse_training import build_objective, train_sparse
from disfl.transcript import Result, Token

MEASURES = [
    f"{track}_{kind}" for track in ("pitch", "energy") for kind in ("level", "slope", "range", "jump")
]
TEMPLATES = [
    template.format(measure)
    for measure in MEASURES
    for template in ("+{}@0", "+{}@1", "+{}@0 copy@0", "+{}@0 pause@0 hesitation@0")
] + ["+pitch_slope@0 energy_slope@0", "+pitch_jump@0 energy_jump@0"]
#: A measure's classes hold equal shares of the training words. Class 0 is for a word that lacks it.
CLASSES = 5
OPTIONS = SparseOptions((), iterations=40, prior_variance=0.15)

#: A word in lower case, with its start and end, which tell it from any other in the corpus.
Key = tuple[str, float | None, float | None]


class Syllable(NamedTuple):
    """Seconds, semitones and decibels. `glide` is how far the pitch rises within it."""

    start: float
    end: float
    pitch: float
    glide: float
    energy: float
    peak: float


class WiderTemplates(Templates):
    """Templates that can also name the `MEASURES`, as columns after the package's own."""

    def _locate(self, item: str) -> tuple[int, int, int]:
        name, _, offset = item.partition("@")
        if name in MEASURES:
            return 0, int(offset), len(columns.NAMES) + MEASURES.index(name)
        return super()._locate(item)

    def _bits(self, part: str) -> int:
        return CLASSES.bit_length() if part.lstrip("+").partition("@")[0] in MEASURES else super()._bits(part)


@dataclass(frozen=True)
class ListeningFront(FrontEnd):
    """Adds those columns to the table."""

    heard: dict[Key, np.ndarray]

    def gather(self, batch: Sequence[Speech]) -> Evidence:
        evidence = super().gather(batch)
        observed, unheard = evidence.observations, np.zeros(len(MEASURES), np.int32)
        classes = [
            self.heard.get((word, *time), unheard) if time else unheard
            for speech in batch
            for word, time in zip(speech.words, speech.times or [None] * len(speech.words), strict=True)
        ]
        wider = np.hstack([observed.table, np.array([*classes, unheard])[observed.sources]])
        return evidence._replace(observations=observed._replace(table=wider))


def read_syllables(data: Path) -> dict[tuple[str, str | None], list[Syllable]]:
    """By recording and speaker, with pitch and energy against that speaker's own mean."""
    found: dict[tuple[str, str | None], list[Syllable]] = defaultdict(list)
    with tarfile.open(data / "ud-french" / "rhapsodie-prosody.tar.xz") as archive:
        for member in archive:
            if member.name.endswith(".conllu") and (file := archive.extractfile(member)):
                for sentence in sentences(file.read().decode(), member.name):
                    found[sentence.document, sentence.speaker] += _syllables(sentence.lines)
    return {side: _centred(syllables) for side, syllables in found.items() if syllables}


def _syllables(lines: Sequence[str]) -> Iterator[Syllable]:
    for fields in (line.split("\t") for line in lines if not line.startswith("#")):
        if "." in fields[ID]:
            misc = dict(pair.partition("=")[::2] for pair in fields[MISC].split("|"))
            names = "AlignBegin", "AlignEnd", "MeanF0", "Semiton", "AvgAmplitude", "MaxAmplitude"
            start, end, hertz, fall, *energy = (_number(misc.get(name, "")) for name in names)
            # A zero stands for a value that was not measured.
            pitch = 12 * math.log2(hertz) if hertz > 0 else math.nan
            energy = [decibels or math.nan for decibels in energy]
            # `Semiton` is positive in the syllables that `SlopeGlo` calls falling.
            yield Syllable(start / 1000, end / 1000, pitch, -fall, *energy)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _centred(syllables: list[Syllable]) -> list[Syllable]:
    pitch, energy = (_mean([getattr(each, name) for each in syllables]) for name in ("pitch", "energy"))
    return [
        each._replace(pitch=each.pitch - pitch, energy=each.energy - energy, peak=each.peak - energy)
        for each in syllables
    ]


def _mean(values: Sequence[float]) -> float:
    known = [value for value in values if not math.isnan(value)]
    return sum(known) / len(known) if known else math.nan


def contours(word: Token, syllables: Sequence[Syllable]) -> tuple[list[float], list[float]]:
    """Points on the word's pitch and on its energy, in order, from the syllables that it overlaps."""
    if word.start is None or word.end is None:
        return [], []
    own = [each for each in syllables if min(each.end, word.end) - max(each.start, word.start) > 0.01]
    pitch = [each.pitch + half * each.glide for each in own for half in (-0.5, 0.5)]
    energy = [value for each in own for value in (each.peak, each.energy)]
    return [x for x in pitch if not math.isnan(x)], [x for x in energy if not math.isnan(x)]


def describe(contour: Sequence[float], following: Sequence[float]) -> list[float]:
    """Level, slope, range, and the jump to the next word."""
    if not contour:
        return [math.nan] * 4
    jump = following[0] - contour[-1] if following else math.nan
    return [_mean(contour), contour[-1] - contour[0], max(contour) - min(contour), jump]


def measure(
    results: Sequence[Result], sides: dict[tuple[str, str | None], list[Syllable]]
) -> dict[Key, list[float]]:
    """The `MEASURES` of each word but the fillers, which the jump steps over."""
    measured = {}
    for result in results:
        start, end = result.start or 0.0, result.end or 0.0
        side = sides.get((conversation_of(result), result.speaker), ())
        near = [each for each in side if each.end > start and each.start < end]
        words = [token for token in result.tokens if token.label != "filler"]
        tracks = [*(contours(word, near) for word in words), ([], [])]
        for word, (own, following) in zip(words, pairwise(tracks), strict=True):
            pitch, energy = map(describe, own, following)
            measured[word.text, word.start, word.end] = pitch + energy
    return measured


def classed(measured: dict[Key, list[float]], training: dict[Key, list[float]]) -> dict[Key, np.ndarray]:
    limits = np.nanquantile(list(training.values()), np.arange(1, CLASSES) / CLASSES, axis=0)
    values = np.array(list(measured.values()))
    classes = (1 + (values[:, None] > limits).sum(axis=1)) * ~np.isnan(values)
    return dict(zip(measured, classes.astype(np.int32), strict=True))


def signs_table(results: Sequence[Result], measured: dict[Key, list[float]]) -> str:
    """Whether the measures differ at interruption points at all, which checks that they were read rightly."""
    groups: dict[bool, list[list[float]]] = {True: [], False: []}
    for result in results:
        breaks = {point.after for point in result.interruption_points}
        for index, word in enumerate(result.tokens[:-1]):
            if values := measured.get((word.text, word.start, word.end)):
                groups[index in breaks].append(values)
    rows = [
        [name, f"{len(groups[key]):,}", *map("{:+.2f}".format, np.nanmean(groups[key], axis=0))]
        for name, key in (("Before an interruption point", True), ("Other, within a sentence", False))
    ]
    return table(["Words", "Count", *(name.replace("_", " ").capitalize() for name in MEASURES)], rows)


def trained(front: FrontEnd, templates: TemplateSet, train: Sequence[Result]) -> Model:
    samples = [sample_of(result, front.observer.language) for result in train]
    prepared = build_objective(samples, front, templates, OPTIONS.prior_variance)
    return Model(front, train_sparse(*prepared, front, OPTIONS, Monitor(quiet=True)))


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--parts", nargs="+", choices=["dev", "test"], default=["dev", "test"])
    parser.add_argument("--model", default="fr", help="whose front end and encoder to use")
    arguments = parser.parse_args()

    def read(name: str, part: str) -> list[Result]:
        return [one for one in map(as_scored, read_corpus(name, arguments.data, part)) if one.tokens]

    gold = {part: read("rhapsodie", part) for part in dict.fromkeys(["train", "dev", *arguments.parts])}
    sides = read_syllables(arguments.data)
    measured = {part: measure(results, sides) for part, results in gold.items()}
    heard = classed(
        {key: values for each in measured.values() for key, values in each.items()}, measured["train"]
    )
    shipped = model_file.read_model(arguments.model)
    front = ListeningFront(shipped.front.observer, shipped.front.layers, shipped.front.rules, True, heard)

    publish("prosody-signs", signs_table(gold["train"], measured["train"]), arguments.write)
    families = shipped.card["recipe"]["features"]
    timed, listening = TemplateSet.of(families), TemplateSet.of(families)
    listening.words = WiderTemplates([*timed.words.texts, *TEMPLATES])
    train = gold["train"] + read("parisstories", "train")
    sparse = [trained(front, templates, train) for templates in (timed, listening)]
    dev = [sample_of(result, shipped.language) for result in gold["dev"]]

    rows = []
    for name, encoder in (("Sparse features", None), ("With the encoder of `fr`", shipped.encoder)):
        models = [replace(model, encoder=encoder) for model in sparse]
        cleaners = [disfl.Cleaner(replace(model, mix=calibrated_mix(model, dev))) for model in models]
        for part in arguments.parts:
            before, after = (f1_rate(score(gold[part], predict(each, gold[part], True))) for each in cleaners)
            has_pitch = np.mean([not math.isnan(values[0]) for values in measured[part].values()])
            figures = points(bootstrap.ratio(before)), points(bootstrap.ratio(after)), gain(after, before)
            rows.append([name, part, points(has_pitch), *figures])
    header = ["Words with a pitch, %", "Words and times", "With pitch and energy", "Gain (95% interval)"]
    publish("prosody", table(["Model", "Part", *header], rows), arguments.write)


if __name__ == "__main__":
    main()
