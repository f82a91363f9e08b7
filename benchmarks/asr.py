"""Cleanup of a real recognizer's output on Switchboard, beside no cleanup and deleting exact repeats.

python -m benchmarks.asr --data CORPORA [--write]
"""

from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import accumulate
from pathlib import Path

import disfl
from benchmarks.accuracy import add_model_options, chosen_models
from benchmarks.baselines.repeats import delete_repeats
from benchmarks.publishing import argument_parser, publish, table
from benchmarks.recognizer_log import TimedWord, hypotheses, read_updates
from disfl.editing.marked_words import annotated
from disfl.scoring import bootstrap
from disfl.scoring.evaluation import evaluate_labels
from disfl.scoring.summary import figure, percent, rates_of
from disfl.training.corpora import read_corpus
from disfl.training.corpora.protocol import as_scored
from disfl.transcript import Result, Token, Utterance

Rates = dict[str, bootstrap.Rate]

NO_CLEANUP, REPEATS = "No cleanup", "Delete exact repeats"


def read_sides(data: Path, part: str) -> tuple[list[list[Result]], list[Utterance]]:
    """Gold's utterances and the recognizer's final words, for each side of a call that has both."""
    gold = defaultdict(list)
    for result in map(as_scored, read_corpus("switchboard-timed", data, part)):
        gold[(result.id or "").rpartition(":")[0]].append(result)
    updates = {side: each for side, each in read_updates(data, part).items() if side in gold}
    final = [deque(hypotheses(each), maxlen=1)[0] for each in updates.values()]
    return [gold[side] for side in updates], list(map(as_utterance, final))


def as_utterance(words: Sequence[TimedWord]) -> Utterance:
    offsets = accumulate((len(word.text) + 1 for word in words), initial=0)
    tokens = tuple(
        Token(word.text, offset, offset + len(word.text), start=word.start, end=word.end)
        for word, offset in zip(words, offsets, strict=False)
    )
    return Utterance(" ".join(word.text for word in words), tokens, pretokenized=True)


def uncleaned(side: Utterance) -> Result:
    return annotated([token.text for token in side.tokens], ["keep"] * len(side.tokens))


def without_repeats(side: Utterance) -> Result:
    words = [token.text for token in side.tokens]
    return annotated(words, delete_repeats(words))


def measure(gold: Sequence[Sequence[Result]], system: Sequence[Result]) -> Rates:
    """Each rate with one unit for each side, since a recognizer's errors go with the speaker and the line."""
    sides = [evaluate_labels(truth, [one], resegment=True) for truth, one in zip(gold, system, strict=True)]

    def text_rate(errors: str, words: str) -> bootstrap.Rate:
        return [
            (sum(getattr(one, errors) for one in side.text), sum(getattr(one, words) for one in side.text))
            for side in sides
        ]

    return {
        **rates_of([side.scores.words for side in sides]),
        "points": rates_of([side.scores.points for side in sides])["error"],
        "fluent": text_rate("fluent_errors", "fluent_words"),
        "disfluent": text_rate("disfluent_errors", "disfluent_words"),
        "word": text_rate("word_errors", "fluent_words"),
        "recognizer": [
            (sum(one.verbatim_errors for one in side.recognition), sum(len(one.tokens) for one in truth))
            for side, truth in zip(sides, gold, strict=True)
        ],
        "lost": [
            (side.lost_edit_words, side.lost_edit_words + side.scores.words.reference) for side in sides
        ],
    }


def change(rate: bootstrap.Rate, baseline: bootstrap.Rate) -> str:
    low, high = bootstrap.difference_interval(rate, baseline)
    difference = bootstrap.ratio(rate) - bootstrap.ratio(baseline)
    return f"{100 * difference:+.1f} ({100 * low:+.1f} to {100 * high:+.1f})"


def report(systems: dict[str, Rates]) -> str:
    heard, lost = systems[NO_CLEANUP]["recognizer"], systems[NO_CLEANUP]["lost"]
    columns = {
        "error": "Edit-word error",
        "f1": "Edit-word F1",
        "points": "Point error",
        "fluent": "Fluent error rate",
        "disfluent": "Disfluent error rate",
        "word": "Word error",
    }
    rows = [
        [name, *(percent(figure(rates[key]), key in ("error", "word")) for key in columns)]
        for name, rates in systems.items()
    ]
    changes = [
        [name, baseline.lower(), *(change(rates[key], systems[baseline][key]) for key in ("error", "word"))]
        for name, rates in systems.items()
        if name not in (NO_CLEANUP, REPEATS)
        for baseline in (NO_CLEANUP, REPEATS)
    ]
    return "\n\n".join(
        [
            f"{len(heard)} sides, {sum(words for _, words in heard):,} gold words. "
            f"The recognizer's word error against the verbatim words is {percent(figure(heard))},\n"
            f"and {percent(figure(lost), False)}% of gold's edit words are lost in projection.",
            table(["System", *columns.values()], rows),
            table(["Model", "Against", "Change in edit-word error", "Change in word error"], changes),
        ]
    )


def main() -> None:
    parser = argument_parser(__doc__)
    add_model_options(parser, ["en", "en-switchboard"])
    arguments = parser.parse_args()
    models = chosen_models(parser, arguments)
    gold, heard = read_sides(arguments.data, arguments.part)
    outputs = {NO_CLEANUP: list(map(uncleaned, heard)), REPEATS: list(map(without_repeats, heard))}
    outputs |= {f"`{name}`": list(disfl.load(path).clean_many(heard)) for name, path in models.items()}
    publish("asr", report({name: measure(gold, output) for name, output in outputs.items()}), arguments.write)


if __name__ == "__main__":
    try:
        main()
    except disfl.DisflError as error:
        raise SystemExit(str(error)) from error
