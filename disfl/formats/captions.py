"""The speech in a series of captions: who says what, once, and each shown word's cleaned text."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

from disfl.formats.cue_text import Item, Run
from disfl.formats.rolling import Caption, repeated_lengths
from disfl.formats.turns import Extent, Piece, Turns
from disfl.transcript import Result, Token


class Speech:
    """Shown words are placed on a tape of everything said, less its spaces.

    A word that is shown twice lies at one place on the tape, and so is cleaned the same way each time.
    """

    def __init__(self, captions: Sequence[Caption]) -> None:
        self._captions = captions
        self._places: list[tuple[Item, Extent]] = []
        self._pieces: list[Piece] = []
        # For each piece: where its words start on the tape, and where they lie in its text.
        self._said: list[list[tuple[int, Extent]]] = []
        self._length = 0
        self._name: str | None = None
        for caption, repeated in zip(captions, repeated_lengths(captions), strict=True):
            self._add(caption, self._length - repeated)
        self.turns = Turns(self._pieces)

    def _add(self, caption: Caption, at: int) -> None:
        first_piece = len(self._pieces)
        for run in caption.runs:
            is_new = at >= self._length
            if is_new and (run.name or run.turn_mark):
                self._name = run.name
            text, space, said, tokens = "", "", [], []
            for item in run.items:
                if item.kind == "space" and text:
                    space = " "
                if item.kind != "word":
                    continue
                self._places.append((item, (at, at + len(item.text))))
                if new := item.text[self._length - at :]:
                    extent = (len(text + space), len(text + space + new))
                    said.append((self._length, extent))
                    if item.start is not None:
                        tokens.append(Token(new, *extent, start=item.start, end=item.end))
                    text, space, self._length = text + space + new, "", self._length + len(new)
                at += len(item.text)
            if not text:
                continue
            self._said.append(said)
            self._pieces.append(
                Piece(
                    text,
                    caption.start,
                    caption.end,
                    run.voice or self._name,
                    tuple(tokens),
                    opens=is_new and bool(run.turn_mark),
                    alone=run.is_event,
                    continues=len(self._pieces) > first_piece,
                )
            )

    def clean(self, results: Sequence[Result]) -> None:
        """Set each word's `cleaned`, and pass the labels of emptied runs on."""
        edges = sorted({edge for _, place in self._places for edge in place})
        parts = [
            [
                (start + left - at, start + right - at)
                for at, (start, end) in said
                for left, right in pairwise(
                    edges[bisect_left(edges, at) : bisect_left(edges, at + end - start) + 1]
                )
            ]
            for said in self._said
        ]
        between_edges = [text for texts in self.turns.cleaned_parts(results, parts) for text in texts]
        for item, (start, end) in self._places:
            item.cleaned = "".join(between_edges[bisect_left(edges, start) : bisect_left(edges, end)])
        _pass_labels_on([run for caption in self._captions for run in caption.runs if run.words])


def _pass_labels_on(runs: Sequence[Run]) -> None:
    """A name holds until the next one, so it must outlive the line that it stood on."""
    label = ""
    for run in runs:
        if run.label or run.voice:
            label = run.label.lstrip() if run.emptied else ""
        elif not run.emptied:
            run.inherited, label = label + " " * (label.endswith(":")), ""
