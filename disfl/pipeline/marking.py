"""Label one input, keeping every word, and write the marks in an annotation format."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import PurePath

from disfl import formats
from disfl.formats import Document, ReadOptions, annotations
from disfl.transcript import Result

#: Formats whose files take the marks in place, and keep all else.
IN_PLACE = ("textgrid", "elan", "chat", "conllu")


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
    results = source.results
    if to == source.format and to in IN_PLACE:
        if source.document is None:
            return source.text
        module = import_module(f"disfl.formats.annotated.{to.replace('conllu', 'conll_u')}")
        return str(module.add_marks(source.text, source.path, source.options, results))
    if to == "rttm" and source.document is not None and source.document.origins:
        results = [
            replace(result, id=f"{origin.recording}:{origin.channel or 1}:{number}")
            if origin.recording
            else result
            for number, (result, origin) in enumerate(zip(results, source.document.origins, strict=True), 1)
        ]
    return new_file(results, to, "_".join(PurePath(source.path).stem.split()))


def new_file(results: Sequence[Result], to: str, recording: str = "speech") -> str:
    module = import_module(f"disfl.formats.annotated.{to.replace('conllu', 'conll_u')}")
    if to == "brackets":
        return "".join(f"{module.format_result(result)}\n" for result in results)
    return str(
        module.format_results(results, recording)
        if to in ("chat", "rttm")
        else module.format_results(results)
    )
