"""Groups words by their neighbours, with the exchange algorithm of Kneser and Ney (1993)."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from disfl.system.compiled import compiled

_PASSES = 5


def cluster_words(sentences: Sequence[Sequence[str]], clusters: int, least: int) -> dict[str, int]:
    """For the words seen `least` times, clusters under which a bigram of clusters finds the text likely."""
    counts = Counter(word for sentence in sentences for word in sentence)
    words = [word for word, times in counts.most_common() if times >= least]
    # The rare words, and the sentence's edge, each keep a cluster to themselves.
    numbers = {word: number for number, word in enumerate(words)} | {"": len(words) + 1}
    text = np.array([numbers.get(word, len(words)) for sentence in sentences for word in (*sentence, "")])
    chosen = np.append(np.arange(len(words)).clip(max=clusters - 1), [clusters, clusters + 1])
    pairs = np.stack([text[:-1], text[1:]])[:, text[:-1] != text[1:]]

    def tally(pairs: Any, size: int) -> Any:
        return sparse.coo_matrix((np.ones(pairs.shape[1], np.int64), pairs), (size, size))

    after, joint = tally(pairs, len(chosen)).tocsr(), tally(chosen[pairs], clusters + 2).toarray()
    sides = [(each.indptr, each.indices, each.data) for each in (after, after.T.tocsr())]
    times, sizes = np.bincount(text), np.bincount(chosen[text])
    n_log_n = np.arange(2 * len(text)) * np.log(np.arange(2 * len(text)).clip(min=1))
    for _ in range(_PASSES):
        _exchange(tuple(sides), times, chosen, joint, sizes, n_log_n)
    return dict(zip(words, chosen.tolist(), strict=False))


@compiled
def _exchange(sides: Any, times: Any, chosen: Any, joint: Any, sizes: Any, n_log_n: Any) -> None:
    """Move each word in turn to the cluster that gains most."""
    for word in range(len(chosen) - 2):
        neighbours = np.zeros((2, len(sizes)), np.int64)
        for side in range(2):
            firsts, others, counts = sides[side]
            for at in range(firsts[word], firsts[word + 1]):
                neighbours[side, chosen[others[at]]] += counts[at]
        for sign in (-1, 1):
            if sign == 1:
                gains = 2 * (n_log_n[sizes] - n_log_n[sizes + times[word]])
                for other in np.flatnonzero(neighbours[0]):
                    gains += n_log_n[joint[:, other] + neighbours[0, other]] - n_log_n[joint[:, other]]
                for other in np.flatnonzero(neighbours[1]):
                    gains += n_log_n[joint[other] + neighbours[1, other]] - n_log_n[joint[other]]
                chosen[word] = gains[:-2].argmax()
            joint[chosen[word]] += sign * neighbours[0]
            joint[:, chosen[word]] += sign * neighbours[1]
            sizes[chosen[word]] += sign * times[word]
