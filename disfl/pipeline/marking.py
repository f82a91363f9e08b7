"""Label one input, keeping every word, and write the marks in an annotation format."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import PurePath

from disfl import formats
from disfl.formats import Document, ReadOptions, annotations
from disfl.transcript import Result

#: Formats whose files take the marks in place, and keep all else.
IN_PLACE = tuple(name for name, marks in annotations.FORMATS.items() if marks.add)


@dataclass(frozen=True, slots=True)
class Labelled:
    """An input's results. `document` is None where the labels are the file's own."""

    path: str
    text: str
    format: str
    options: ReadOptions
    results: list[Result]
    document: Document | None = None


def by_model(
    text: str, path: str, options: ReadOptions, label: Callable[[Document], list[Result]]
) -> Labelled:
    document = formats.parse(text, path, options)
    # The marks go on the words in the file, never on another of the recognizer's hypotheses.
    document.alternatives = {}
    return Labelled(path, text, document.format, options, label(document), document)


def by_own_marks(text: str, path: str, options: ReadOptions) -> Labelled:
    name = formats.format_name(options.format) if options.format else annotations.recognise(text, path)
    return Labelled(path, text, name, options, annotations.parse_annotated(text, path, name))


def marked_file(source: Labelled, to: str) -> str:
    """The input with marks added, if it is in that format already; otherwise a new file."""
    document = source.document
    if to == source.format and (add := annotations.FORMATS[to].add):
        return add(source.text, source.path, source.options, source.results) if document else source.text
    recording = "_".join(PurePath(source.path).stem.split())
    return annotations.FORMATS[to].write(source.results, recording, document.origins if document else ())


def new_file(results: Sequence[Result], to: str) -> str:
    """Results from any number of inputs, in an annotation format."""
    return annotations.FORMATS[to].write(results, "speech", ())
