"""A linear-chain CRF from sklearn-crfsuite, on our word features."""

from collections.abc import Sequence

from sklearn_crfsuite import CRF

from benchmarks.baselines.data import Sentence
from benchmarks.baselines.roles import ROLES, reparanda_of, roles_above, roles_of

_ITERATIONS = 50
_PRIOR_VARIANCE = 0.3


class WordCrf:
    biases = (0.3, 0.4, 0.5)

    def __init__(self, sentences: Sequence[Sentence]) -> None:
        spoken = [sentence for sentence in sentences if sentence.words]
        self._crf = CRF(c1=0, c2=1 / (2 * _PRIOR_VARIANCE), max_iterations=_ITERATIONS)
        self._crf.fit(map(_attributes, spoken), (list(map(str, roles_of(sentence))) for sentence in spoken))

    def predict(self, sentence: Sentence, bias: float) -> list[range]:
        """`bias` is the probability from which a word is deleted."""
        marginals = self._crf.predict_marginals_single(_attributes(sentence))
        return reparanda_of(
            roles_above([[word.get(str(role), 0.0) for role in ROLES] for word in marginals], bias)
        )


def _attributes(sentence: Sentence) -> list[list[bytes]]:
    return [[b"%x" % feature for feature in word if feature] for word in sentence.features.tolist()]
