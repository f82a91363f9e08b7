"""A POS trigram finds interruption points, and aligning the two sides of each finds its reparandum."""

from collections.abc import Sequence
from random import Random

from benchmarks.baselines.counts import Conditional
from benchmarks.baselines.data import Sentence

_LONGEST = 7
_LEAST_POINT_ODDS = -6.0
_FLUENT_SHARE = 0.1


class AlignmentModel:
    biases = (-1.0, 0.0, 1.0, 2.0)

    def __init__(self, sentences: Sequence[Sentence]) -> None:
        self._point, self._length = Conditional(), Conditional()
        self._alignments = {True: Conditional(), False: Conditional()}
        random = Random(0)
        for sentence in sentences:
            spans = list(sentence.reparanda())
            for span in spans:
                self._length.add(len(span))
                if len(span) <= _LONGEST:
                    self._alignments[True].add(_alignment(sentence, span), (len(span),))
            ends = {span.stop for span in spans}
            for stop in range(1, len(sentence.words) + 1):
                self._point.add(stop in ends, _trigram(sentence, stop))
                if random.random() < _FLUENT_SHARE:
                    span = range(stop - random.randint(1, _LONGEST), stop)
                    if span.start >= 0 and span not in spans:
                        self._alignments[False].add(_alignment(sentence, span), (len(span),))

    def predict(self, sentence: Sentence, bias: float) -> list[range]:
        """The spans, none overlapping, with the greatest sum of log odds."""
        best: list[tuple[float, list[range]]] = [(0.0, [])]
        for stop in range(1, len(sentence.words) + 1):
            best.append(best[-1])
            context = _trigram(sentence, stop)
            odds = self._point.log_probability(True, context) - self._point.log_probability(False, context)
            for start in range(max(stop - _LONGEST, 0), stop) if odds > _LEAST_POINT_ODDS else ():
                span = range(start, stop)
                score = best[start][0] + odds + bias + self._span_odds(sentence, span)
                if score > best[stop][0]:
                    best[stop] = score, [*best[start][1], span]
        return best[-1][1]

    def _span_odds(self, sentence: Sentence, span: range) -> float:
        seen = _alignment(sentence, span), (len(span),)
        edit, fluent = (self._alignments[is_edit].log_probability(*seen) for is_edit in (True, False))
        return self._length.log_probability(len(span)) + edit - fluent


def _trigram(sentence: Sentence, stop: int) -> tuple[int, ...]:
    """The two tags before a gap and the one after it, and whether a filler is in it."""
    tags = sentence.tags
    before, after = tags[stop - 2] if stop > 1 else 0, tags[stop] if stop < len(tags) else 0
    return before, after, tags[stop - 1], sentence.hesitations[stop - 1]


def _alignment(sentence: Sentence, span: range) -> tuple[int, int]:
    """The cost of pairing the two first words, and the least cost of turning the span into its sequel."""
    words, tags = sentence.words, sentence.tags

    def cost(first: int, second: int) -> int:
        return 0 if words[first] == words[second] else 1 if tags[first] == tags[second] else 2

    repair = range(span.stop, min(span.stop + len(span) + 2, len(words)))
    row = [2 * length for length in range(len(repair) + 1)]
    for said in span:
        above, row = row, [row[0] + 2]
        for column, meant in enumerate(repair):
            row.append(min(above[column] + cost(said, meant), above[column + 1] + 2, row[-1] + 2))
    return cost(span.start, span.stop) if repair else 3, min(row)
