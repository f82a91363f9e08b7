"""A word trigram model in which disfluencies are hidden events, after Stolcke and Shriberg's cleanup model.

An event says that the last k words are repeated, or deleted. Either way the history is rewound, so the model
predicts what follows from the cleaned text.
"""

from collections.abc import Sequence
from heapq import nlargest

from benchmarks.baselines.counts import Conditional
from benchmarks.baselines.data import Sentence

_LONGEST = 4
_BEAM = 6
_EDGE = -1


class HiddenEventModel:
    biases = (-0.75, 0.0, 0.75)

    def __init__(self, sentences: Sequence[Sentence]) -> None:
        self._next = Conditional()
        self._hesitation = Conditional()
        for sentence in sentences:
            self._learn(sentence)

    def _learn(self, sentence: Sentence) -> None:
        words = sentence.words
        lengths = {span[-1]: len(span) for span in sentence.reparanda()}
        history, repeated_until = [_EDGE, _EDGE], 0
        for index, word in enumerate(words):
            if index >= repeated_until:
                self._next.add(word, tuple(history[-2:]))
            history.append(word)
            kind = None
            if length := lengths.get(index):
                repeats = words[index + 1 : index + 1 + length] == history[-length:]
                kind = "repeat" if repeats else "delete"
                self._next.add((kind, length), tuple(history[-2:]))
                del history[-length:]
                repeated_until = index + 1 + length * repeats
            self._hesitation.add(sentence.hesitations[index], (kind,))
        self._next.add(_EDGE, tuple(history[-2:]))

    def predict(self, sentence: Sentence, bias: float) -> list[range]:
        """By beam search. A hypothesis is a score, kept words, reparanda, and where its repeat ends."""
        words = sentence.words
        score_of, hesitation = self._next.log_probability, self._hesitation.log_probability
        beams: list[list[tuple]] = [[] for _ in range(len(words) + 1)]
        beams[0].append((0.0, (_EDGE, _EDGE), (), 0))
        for index, word in enumerate(words):
            pause, stop = sentence.hesitations[index], index + 1
            for score, kept, spans, repeated_until in nlargest(_BEAM, beams[index]):
                if index >= repeated_until:
                    score += score_of(word, kept[-2:])
                kept = (*kept[-2 - _LONGEST :], word)
                beams[stop].append((score + hesitation(pause, (None,)), kept, spans, repeated_until))
                free = stop - (spans[-1][1] if spans else 0)
                for length in range(1, min(_LONGEST, free, len(kept) - 2) + 1):
                    repeats = words[stop : stop + length] == words[stop - length : stop]
                    kind = "repeat" if repeats else "delete"
                    event = score_of((kind, length), kept[-2:]) + hesitation(pause, (kind,)) + bias
                    edited = (*spans, (stop - length, stop))
                    beams[stop].append((score + event, kept[:-length], edited, stop + length * repeats))
        ended = ((score + score_of(_EDGE, kept[-2:]), spans) for score, kept, spans, _ in beams[-1])
        return [range(*span) for span in max(ended)[1]]
