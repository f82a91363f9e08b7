"""The spaCy pipeline component: `nlp.add_pipe("disfl")`."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from disfl.errors import DisflError, require
from disfl.language import CODES, FILLER_CODES
from disfl.system.files import write_atomic
from disfl.transcript import LEVELS, Result

if TYPE_CHECKING:
    from spacy.tokens import Doc

    from disfl.cleanup import Cleaner

spacy = require("spacy", "spacy")

_SPANS_KEY = "disfl"
_MODEL_FILE = "model.disfl"
_TOKEN_DEFAULTS = {"disfl_label": "keep", "disfl_probability": 0.0, "disfl_deleted": False}


class DisflComponent:
    """Labels a `Doc`'s tokens and stores its cleaned text. The `Doc`'s own text is left as it is."""

    def __init__(self, model: str, options: dict[str, Any]) -> None:
        self._model = model
        self._options = options
        # A model file is carried along with the pipeline, which then opens without the original.
        self._model_bytes = b""
        self._loaded: Cleaner | None = None
        _add_extensions()

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        _add_extensions()

    @property
    def _is_built_in(self) -> bool:
        return self._model in _built_in(self._options["level"])

    @property
    def _cleaner(self) -> "Cleaner":
        # Loaded late, since spaCy builds a component before it calls `from_disk`.
        if self._loaded is None:
            from disfl.cleanup import load

            self._loaded = load(self._model, **self._options)
            if not self._is_built_in:
                self._model_bytes = Path(self._model).read_bytes()
        return self._loaded

    def __call__(self, doc: "Doc") -> "Doc":
        return _annotate(doc, self._cleaner.clean(doc.text))

    def pipe(self, docs: Iterable["Doc"], *, batch_size: int = 128) -> Iterator["Doc"]:
        """Label many documents, a batch at a time."""
        for batch in spacy.util.minibatch(docs, size=batch_size):
            yield from map(_annotate, batch, self._cleaner.clean_many([doc.text for doc in batch]))

    def to_bytes(self, *, exclude: Sequence[str] = ()) -> bytes:
        """The model file, or nothing for a built-in model."""
        if not self._is_built_in:
            _ = self._cleaner
        return self._model_bytes

    def from_bytes(self, data: bytes, *, exclude: Sequence[str] = ()) -> "DisflComponent":
        """Take the model that `to_bytes` gave, if it gave one."""
        if data:
            from disfl.cleanup import load

            with TemporaryDirectory() as folder:
                path = Path(folder, _MODEL_FILE)
                path.write_bytes(data)
                self._loaded, self._model_bytes = load(path, **self._options), data
        return self

    def to_disk(self, path: str | Path, *, exclude: Sequence[str] = ()) -> None:
        """Copy the model file into a folder, unless it is built in."""
        if data := self.to_bytes():
            Path(path).mkdir(parents=True, exist_ok=True)
            write_atomic(Path(path, _MODEL_FILE), data)

    def from_disk(self, path: str | Path, *, exclude: Sequence[str] = ()) -> "DisflComponent":
        """Take the model that `to_disk` saved, if it saved one."""
        saved = Path(path, _MODEL_FILE)
        if saved.exists():
            self._model, self._loaded = str(saved), None
            _ = self._cleaner
        return self


@spacy.Language.factory(
    "disfl",
    default_config={"model": None, "level": "default", "threshold": None, "protect": [], "fillers": []},
    assigns=[
        "doc.spans",
        "doc._.disfl_text",
        "doc._.disfl_points",
        *(f"token._.{name}" for name in _TOKEN_DEFAULTS),
    ],
)
def make_component(
    nlp: spacy.Language,  # type: ignore[name-defined]
    name: str,
    model: str | None,
    level: str,
    threshold: float | None,
    protect: list[str],
    fillers: list[str],
) -> DisflComponent:
    """With no `model`, the pipeline's language picks it. The other settings are those of `disfl.load`."""
    if model is None and nlp.lang not in _built_in(level):
        raise DisflError(
            f"there is no model for the pipeline's language, {nlp.lang!r}",
            'Name one: nlp.add_pipe("disfl", config={"model": ...}), with "en", "zh", "fr" or a model file. '
            f'The level "fillers" also serves {", ".join(FILLER_CODES)}.',
        )
    if level not in LEVELS:
        raise DisflError(f"there is no level named {level!r}", f"Choose from: {', '.join(LEVELS)}.")
    options = {"level": level, "threshold": threshold, "protect": protect, "fillers": fillers}
    return DisflComponent(model or nlp.lang, options)


def _built_in(level: str) -> tuple[str, ...]:
    return CODES + FILLER_CODES if level == "fillers" else CODES


def _add_extensions() -> None:
    wanted: list[tuple[Any, dict[str, Any]]] = [
        (spacy.tokens.Token, _TOKEN_DEFAULTS),
        (spacy.tokens.Doc, {"disfl_text": None, "disfl_points": None}),
    ]
    for owner, defaults in wanted:
        for name, default in defaults.items():
            if not owner.has_extension(name):
                owner.set_extension(name, default=default)


def _annotate(doc: "Doc", result: Result) -> "Doc":
    doc._.disfl_text = result.text
    doc._.disfl_points = [point.char_offset for point in result.interruption_points]
    index = 0
    for token in doc:
        while index < len(result.tokens) and result.tokens[index].char_end <= token.idx:
            index += 1
        stop = index
        while stop < len(result.tokens) and result.tokens[stop].char_start < token.idx + len(token):
            stop += 1
        if stop > index:
            # A word of spaCy's that is only partly deleted was meant.
            ours = min(result.tokens[index:stop], key=lambda one: (one.deleted, one.label != "keep"))
            token._.disfl_label = ours.label
            token._.disfl_probability = float(ours.probability)
            token._.disfl_deleted = bool(ours.deleted)
    doc.spans[_SPANS_KEY] = [
        doc.char_span(
            result.tokens[first].char_start, result.tokens[stop - 1].char_end, label, alignment_mode="expand"
        )
        for first, stop, label in sorted(_stretches(result))
    ]
    return doc


def _stretches(result: Result) -> Iterator[tuple[int, int, str]]:
    """Each reparandum with its kind of edit, and each run of other disfluent tokens with its label."""
    for edit in result.edits:
        yield edit.reparandum.token_start, edit.reparandum.token_end, edit.kind
    first = 0
    for label, run in groupby(token.label for token in result.tokens):
        stop = first + len(list(run))
        if label not in ("keep", "edit"):
            yield first, stop, label
        first = stop
