"""First word embeddings, from the neighbours that each word has in the training text."""

import numpy as np

from disfl.errors import require

_CONTEXT_WORDS = 3000
_OFFSETS = (-2, -1, 1, 2)


def word_vectors(text: np.ndarray, words: int, width: int, seed: int) -> np.ndarray:
    """Unit rows [words, width]: a truncated SVD of the positive mutual information of word and neighbour.

    `text` is word ids, commonest lowest, with 0 between utterances. The labels alone would teach little about
    a word that is never near an edit.
    """
    sparse = require("scipy.sparse", "train")
    blocks = []
    for offset in _OFFSETS:
        neighbours = np.roll(text, -offset)
        known = neighbours < _CONTEXT_WORDS
        pairs = np.ones(known.sum(), np.float32), (text[known], neighbours[known])
        counts = sparse.coo_matrix(pairs, (words, _CONTEXT_WORDS)).tocsr().tocoo()
        by_word, by_neighbour = (np.asarray(counts.sum(axis)).ravel() for axis in (1, 0))
        chance = by_neighbour**0.75 / (by_neighbour**0.75).sum()
        information = np.log(counts.data / (by_word[counts.row] * chance[counts.col]))
        counts.data = np.maximum(information, 0) / abs(offset)
        blocks.append(counts)
    svd = require("sklearn.utils.extmath", "train").randomized_svd
    left, values, _ = svd(sparse.hstack(blocks).tocsr(), width, n_iter=4, random_state=seed)
    vectors = left * np.sqrt(values)
    vectors -= vectors.mean(axis=0)
    return (vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-6)).astype(np.float32)
