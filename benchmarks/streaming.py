"""Streaming against batch cleaning on Switchboard: edit-word F1, edit overhead and time to detection."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import fmean

import disfl
from benchmarks.publishing import SWITCHBOARD_MODEL, argument_parser, publish, table
from benchmarks.recognizer_log import Update, hypotheses, read_updates
from disfl import Result, Token, Utterance
from disfl.editing.marked_words import annotated
from disfl.scoring import Counts, predict, score
from disfl.scoring.evaluation import evaluate_labels
from disfl.streaming import Stream
from disfl.training.corpora import read_corpus
from disfl.training.corpora.protocol import as_scored, joined
from disfl.transcript import Label

# The words of one push, and how many earlier words they replace.
Push = tuple[list[Token], int]


class BatchedCleaner:
    """Stands in for a cleaner. A stream's windows depend on its words alone, so a dry run lists them, and
    they are then cleaned in one batch, which is many times faster than one by one."""

    def __init__(self, cleaner: disfl.Cleaner) -> None:
        self.cleaner, self.language = cleaner, cleaner.language
        self.results: dict[Utterance, Result | None] = {}

    def clean(self, window: Utterance) -> Result:
        return self.results.setdefault(window, None) or Result(window.text, window.text)

    def prepare(self, pushes: Sequence[Push], delays: Sequence[int]) -> None:
        self.results = {}
        for delay in delays:
            stream = Stream(self, delay)
            for words, replacing in pushes:
                stream.push(words, replacing=replacing) if words else stream.flush()
        windows = list(self.results)
        self.results = dict(zip(windows, self.cleaner.clean_many(windows), strict=True))


@dataclass
class Trace:
    """What a listener to one stream was told. `flagged` is the newest word when each was first an edit."""

    words: list[Token] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    flagged: dict[int, int] = field(default_factory=dict)
    emitted: int = 0

    def result(self, like: Result) -> Result:
        times = [(word.start, word.end) for word in self.words]
        texts = [word.text for word in self.words]
        return annotated(texts, self.labels, times=times, id=like.id, speaker=like.speaker)


def trace(stream: Stream, pushes: Sequence[Push]) -> Trace:
    told = Trace()
    committed = 0
    for words, replacing in pushes:
        update = stream.push(words, replacing=replacing)
        # Words that revise committed ones are passed over, so the stream's own words are read back.
        shown = [*update.committed, *update.provisional]
        before = list(zip(told.words[committed:], told.labels[committed:], strict=True))
        del told.words[committed:], told.labels[committed:]
        newest = committed + len(shown) - 1
        for place, token in enumerate(shown):
            same_word = place < len(before) and before[place][0].text == token.text
            told.emitted += not (same_word and before[place][1] == token.label)
            if not same_word:
                told.flagged.pop(committed + place, None)
            if token.label == "edit":
                told.flagged.setdefault(committed + place, newest)
            told.words.append(token)
            told.labels.append(token.label)
        committed += len(update.committed)
    stream.flush()
    return told


def detection_times(reference: Result, told: Trace) -> Iterator[int]:
    """For each edit that was found, the words of its repair heard when it was first flagged; at least 1."""
    for edit in reference.edits:
        reparandum = range(edit.reparandum.token_start, edit.reparandum.token_end)
        found = [told.flagged[index] for index in reparandum if told.labels[index] == "edit"]
        if found:
            yield max(min(found) - edit.repair.token_start + 1, 1)


def word_by_word(unit: Result) -> list[Push]:
    return [([Token(token.text)], 0) for token in unit.tokens]


def as_delivered(updates: Sequence[Update]) -> list[Push]:
    pushes, held = [], 0
    for update, words in zip(updates, hypotheses(updates), strict=True):
        tokens = [Token(word.text.lower(), start=word.start, end=word.end) for word in update]
        pushes.append((tokens, held + len(update) - len(words)))
        held = len(words)
    return pushes


def traces(
    cleaner: disfl.Cleaner, feeds: Sequence[list[Push]], delays: Sequence[int]
) -> dict[int, list[Trace]]:
    batched = BatchedCleaner(cleaner)
    found: dict[int, list[Trace]] = {delay: [] for delay in delays}
    step = max(len(feeds) // 20, 1)
    for start in range(0, len(feeds), step):
        group = feeds[start : start + step]
        batched.prepare([push for feed in group for push in [*feed, ([], 0)]], delays)
        for delay in delays:
            found[delay] += [trace(Stream(batched, delay), feed) for feed in group]
    return found


def row(batch_f1: float, stream_f1: float, references: Sequence[Result], told: Sequence[Trace]) -> list[str]:
    overhead = sum(one.emitted for one in told) / sum(len(one.labels) for one in told) - 1
    waits = [wait for pair in zip(references, told, strict=True) for wait in detection_times(*pair)]
    return [f"{100 * batch_f1:.1f}", f"{100 * stream_f1:.1f}", f"{overhead:.1%}", f"{fmean(waits):.2f}"]


def transcript_rows(
    cleaner: disfl.Cleaner, gold: list[Result], delays: Sequence[int]
) -> Iterator[list[object]]:
    batch_f1 = score(gold, predict(cleaner, gold)).words.f1
    for delay, told in traces(cleaner, list(map(word_by_word, gold)), delays).items():
        system = [one.result(unit) for one, unit in zip(told, gold, strict=True)]
        yield [delay, *row(batch_f1, score(gold, system).words.f1, gold, told)]


def recognizer_row(
    cleaner: disfl.Cleaner, gold: list[Result], sides: dict[str, list[Update]]
) -> list[object]:
    units: dict[str, list[Result]] = {}
    for unit in gold:
        units.setdefault((unit.id or "").rpartition(":")[0], []).append(unit)
    names = [name for name in units if sides.get(name)]
    told = traces(cleaner, [as_delivered(sides[name]) for name in names], [10])[10]
    streamed = [one.result(units[name][0]) for one, name in zip(told, names, strict=True)]

    def f1(system: Sequence[Result]) -> float:
        each = [evaluate_labels(units[name], [one], True) for name, one in zip(names, system, strict=True)]
        return sum((one.scores.words for one in each), Counts()).f1

    return [10, *row(f1(predict(cleaner, streamed, times=True)), f1(streamed), streamed, told)]


def main() -> None:
    parser = argument_parser(__doc__)
    parser.add_argument("--part", choices=["dev", "test"], default="test")
    parser.add_argument("--limit", type=int, help="use only this many units, for a quick look")
    options = parser.parse_args()

    def units(corpus: str) -> list[Result]:
        scored = map(as_scored, read_corpus(corpus, options.data, options.part)[: options.limit])
        return [unit for unit in scored if unit.tokens]

    gold, en = units("switchboard"), disfl.load("en")
    rows = [["`en`", "Transcript", *cells] for cells in transcript_rows(en, gold, [3, 10])]
    if SWITCHBOARD_MODEL.exists():
        research = disfl.load(SWITCHBOARD_MODEL)
        rows += [
            ["`en-switchboard`", "Transcript", *cells] for cells in transcript_rows(research, gold, [10])
        ]
    rows += [
        ["`en`", "Transcript, no breaks", *cells] for cells in transcript_rows(en, joined(gold, 50), [10])
    ]
    sides = read_updates(options.data, options.part)
    rows.append(["`en`", "Recognizer", *recognizer_row(en, units("switchboard-timed"), sides)])
    header = ["Model", "Input", "Delay", "Batch F1", "Streaming F1", "Edit overhead", "Time to detection"]
    publish("streaming", table(header, rows), options.write)


if __name__ == "__main__":
    main()
