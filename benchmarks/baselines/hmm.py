"""A hidden Markov model. Each state emits a word, its tag, a pause and the distances to its copies."""

from collections.abc import Sequence

import numpy as np

from benchmarks.baselines.counts import Conditional
from benchmarks.baselines.data import Sentence
from benchmarks.baselines.roles import KEPT, LAST, ONLY, reparanda_of, roles_of

_RESUMED, _EDGE = 5, 6  # The first kept word after a reparandum; before and after the sentence.
_STATES = range(6)


class HiddenMarkovModel:
    biases = (-4.0, -2.0, 0.0, 1.0)

    def __init__(self, sentences: Sequence[Sentence]) -> None:
        transitions = np.full((_EDGE + 1, _EDGE + 1), 1e-9)
        self._emissions = [[Conditional() for _ in range(5)] for _ in _STATES]
        for sentence in sentences:
            last = _EDGE
            for role, observations in zip(roles_of(sentence), _observations(sentence), strict=True):
                state = _RESUMED if role == KEPT and last in (LAST, ONLY) else role
                for emission, observation in zip(self._emissions[state], observations, strict=True):
                    emission.add(*observation)
                transitions[last, state] += 1
                last = state
            transitions[last, _EDGE] += 1
        self._transitions = np.log(transitions / transitions.sum(axis=1, keepdims=True))

    def predict(self, sentence: Sentence, bias: float) -> list[range]:
        """By Viterbi search. `bias` is added for each reparandum."""
        best, pointers = self._transitions[_EDGE:, :_EDGE], []
        for observations in _observations(sentence):
            pointers.append(best.argmax(axis=0))
            scores = best.max(axis=0) + [
                sum(
                    emission.log_probability(*seen)
                    for emission, seen in zip(state, observations, strict=True)
                )
                for state in self._emissions
            ]
            scores[[LAST, ONLY]] += bias
            best = scores[:, None] + self._transitions[:_EDGE, :_EDGE]
        if not pointers:
            return []
        path = [int((scores + self._transitions[:_EDGE, _EDGE]).argmax())]
        for pointer in pointers[:0:-1]:
            path.append(int(pointer[path[-1]]))
        return reparanda_of([KEPT if state == _RESUMED else state for state in reversed(path)])


def _observations(sentence: Sentence) -> list[tuple[tuple[int, tuple], ...]]:
    """For each word, what is emitted and what that depends on besides the state."""
    earlier_tags, earlier_copies = [0, *sentence.tags], [0, *sentence.copies]
    return [
        (
            (tag, (earlier_tags[index],)),
            (sentence.words[index], (tag,)),
            (sentence.hesitations[index], ()),
            (sentence.copies[index], (earlier_copies[index],)),
            (sentence.backs[index], ()),
        )
        for index, tag in enumerate(sentence.tags)
    ]
