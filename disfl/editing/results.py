"""From a batch's labels to its results. The text is mended at once, and the evidence made when it is read."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from disfl.editing.edits import build_edits
from disfl.editing.labelling import EDIT, KEEP, MARKER, Labelling
from disfl.editing.mending import Mended, runs_of, seams_in
from disfl.editing.mending.seams import Placed, Run, Seam
from disfl.editing.tokens import UNTIMED, Tokenized
from disfl.transcript import LABELS, Edit, InterruptionPoint, Result, Token, Utterance, deferred, quick_token

# By `drops_markers`: tables that turn a label into 1 if its word is deleted, and else into 0.
_GOES = [bytes(label not in stays for label in range(256)) for stays in ((KEEP, MARKER), (KEEP,))]


class Results:
    """Makes the result of any utterance of a labelled batch."""

    def __init__(self, labelling: Labelling, drops_markers: bool, normalize: Callable[[str], str]) -> None:
        self.labelling, self.normalize = labelling, normalize
        self.labels = labelling.labels.astype(np.uint8).tobytes()
        self.deleted = self.labels.translate(_GOES[drops_markers])

    def of(self, utterance: Utterance, tokenized: Tokenized, first: int = 0) -> Result:
        """That of the utterance whose tokens begin at `first` in the batch."""
        text, own = utterance.text, slice(first, first + len(tokenized.words))
        if 1 not in (deleted := self.deleted[own]):
            return deferred(utterance, text, _Evidence(self, tokenized, own, ()))
        seams = seams_in(text, _runs(len(text), tokenized, self.labels[own], deleted))
        return deferred(utterance, Mended(text, seams).text(), _Evidence(self, tokenized, own, seams))


def _runs(length: int, tokenized: Tokenized, labels: bytes, deleted: bytes) -> Iterator[Run]:
    words, edges = tokenized.words, tokenized.edges()
    for first, stop in runs_of(deleted):
        yield (
            edges[2 * first - 1] if first else 0,
            edges[2 * stop] if stop < len(words) else length,
            [Placed(words[i], edges[2 * i], edges[2 * i + 1], LABELS[labels[i]]) for i in range(first, stop)],
        )


class _Evidence:
    __slots__ = ("_batch", "_own", "_tokenized", "seams")

    def __init__(self, batch: Results, tokenized: Tokenized, own: slice, seams: Sequence[Seam]) -> None:
        self._batch, self._tokenized, self._own, self.seams = batch, tokenized, own, seams

    def tokens(self) -> tuple[Token, ...]:
        batch, words, edges = self._batch, self._tokenized.words, self._tokenized.edges()
        columns = zip(
            words,
            edges[::2],
            edges[1::2],
            batch.labels[self._own],
            batch.labelling.probabilities[self._own].tolist(),
            batch.deleted[self._own],
            self._tokenized.timings or [UNTIMED] * len(words),
            strict=True,
        )
        return tuple(
            [
                quick_token(word, left, right, LABELS[label], belief, gone == 1, start, end, confidence)
                for word, left, right, label, belief, gone, (start, end, confidence) in columns
            ]
        )

    def edits(self, result: Result) -> tuple[tuple[Edit, ...], tuple[InterruptionPoint, ...]]:
        labels = self._batch.labels[self._own]
        if EDIT not in labels:
            return (), ()
        beliefs = self._batch.labelling.points[self._own].tolist()
        points = {
            index: round(beliefs[index], 4)
            for index, label in enumerate(labels)
            if label == EDIT and (beliefs[index] > 0.5 or _ends_run(labels, index))
        }
        return build_edits(result.verbatim, result.tokens, points, self._batch.normalize)


def _ends_run(labels: Sequence[int], index: int) -> bool:
    """Whether no reparandum word follows, fillers and fragments apart."""
    later = (LABELS[labels[other]] for other in range(index + 1, len(labels)))
    return next((label for label in later if label not in ("filler", "fragment")), "keep") != "edit"
