"""Which format `disfl annotate` writes, and where."""

import os
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from rich.console import Console

from disfl import formats
from disfl.cli.delivery import is_folder, tell
from disfl.errors import DisflError
from disfl.pipeline import Settings, clean_document, cleaner_for, marking
from disfl.pipeline.jobs import planning
from disfl.pipeline.marking import Labelled
from disfl.report import html, terminal
from disfl.scoring import rates
from disfl.scoring.probabilities import least_certain_first
from disfl.system import files
from disfl.transcript import Result

_EXTENSIONS = {
    "brackets": (".txt",),
    "jsonl": (".jsonl", ".ndjson"),
    "conllu": (".conllu",),
    "textgrid": (".TextGrid",),
    "elan": (".eaf",),
    "chat": (".cha",),
    "rttm": (".rttm",),
    "html": (".html", ".htm"),
    "diff": (".diff",),
    "stats": (".csv", ".tsv"),
}
# These follow one recording's time, so they cannot be reordered or hold several inputs.
_TIMELINES = ("textgrid", "elan", "chat", "rttm")


@dataclass(frozen=True, slots=True)
class Request:
    settings: Settings
    to: str | None
    least_certain: bool
    limit: int | None
    own_labels: bool
    overwrite: bool

    @property
    def selects(self) -> bool:
        return self.least_certain or self.limit is not None


def run(inputs: Sequence[str], output: str | None, request: Request) -> bool:
    """Returns whether every input was good."""
    if request.to is not None:
        request = replace(request, to=formats.format_name(request.to))
        if request.to not in _EXTENSIONS:
            raise DisflError(
                f"marks cannot be written as {request.to!r}", f"Give --to one of: {', '.join(_EXTENSIONS)}."
            )
    if request.own_labels and request.settings.model:
        raise DisflError("--own-labels uses no model", "Leave out --model or --own-labels.")
    target = None if output is None or files.is_standard(output) else Path(output)
    by_extension = target and _format_of(target)
    if target and is_folder(str(output), inputs) and (not by_extension or target.is_dir()):
        return _to_folder(inputs, target, request)
    paths = [source.path for source in planning.find_sources(inputs)]
    if not paths:
        raise DisflError("there are no files here", "Check the path.", inputs[0])
    files.check_not_input(target, paths, request.overwrite)
    if target and not (request.to or by_extension) and formats.format_of_path(target):
        raise DisflError(
            "this format has no place for marks", f"Give --to one of: {', '.join(_EXTENSIONS)}.", target
        )
    in_terminal = target is None and sys.stdout.isatty()
    to = request.to or by_extension or ("diff" if in_terminal else None)
    if to in _TIMELINES and len(paths) > 1:
        raise DisflError(f"{len(paths)} inputs cannot share one {to} file", "Give -o a folder.", target)
    sources = [_labelled(path, request) for path in paths]
    to = to or (_own_format(sources[0], request) if len(sources) == 1 else "brackets")
    if in_terminal and to in ("diff", "stats"):
        _show(_chosen(sources, request), to)
        return True
    text = _written(sources, to, request, tabs=bool(target and target.suffix.lower() == ".tsv"))
    with files.open_output(target) as stream:
        stream.write(text)
    return True


def _to_folder(inputs: Sequence[str], folder: Path, request: Request) -> bool:
    if any(map(files.is_standard, inputs)):
        raise DisflError("standard input has no name to take in a folder", "Give -o a file's name.", folder)
    found = planning.find_sources(inputs, folder)
    tasks = planning.plan(found, folder, request.settings, overwrite=True)
    stems = Counter(task.target.with_suffix("") for task in tasks)
    by_identity = {files.identity(each.path): [each.path] for each in found}
    written: set[Path] = set()
    for task in tasks:
        try:
            source = _labelled(task.source, request)
            to = request.to or _own_format(source, request)
            name = task.target.name.removesuffix(".gz")
            target = task.target.with_name(name)
            if _format_of(target) != to:
                # Beside talk.vtt, talk.srt becomes talk.srt.txt and not talk.txt.
                alone = stems[target.with_suffix("")] <= 1
                target = target.with_name((target.stem if alone else name) + _EXTENSIONS[to][0])
            files.check_not_input(target, by_identity.get(files.identity(target), ()), request.overwrite)
            if target in written:
                raise DisflError(f"another input was already written to {target}", "Rename one.", task.source)
            text = _written([source], to, request)
            _make_folder(target.parent)
            files.write_atomic(target, text)
            written.add(target)
        except DisflError as error:
            tell(error)
    tell(f"{len(written)} annotated, {len(tasks) - len(written)} with errors, in {folder}")
    return len(written) == len(tasks)


def _make_folder(folder: Path) -> None:
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise DisflError(f"cannot make this folder: {error.strerror}", "Give -o another.", folder) from None


def _format_of(target: Path) -> str | None:
    suffix = target.suffix.lower()
    return next((name for name, known in _EXTENSIONS.items() if suffix in map(str.lower, known)), None)


def _own_format(source: Labelled, request: Request) -> str:
    fits = source.format in _EXTENSIONS and not (request.selects and source.format in _TIMELINES)
    return source.format if fits else "brackets"


def _labelled(path: Path, request: Request) -> Labelled:
    settings = request.settings
    text, name = files.read_text(path, settings.read.encoding), files.display_name(path)
    if request.own_labels:
        return marking.by_own_marks(text, name, settings.read)
    return marking.by_model(text, name, settings.read, lambda document: clean_document(document, settings))


def _chosen(sources: Sequence[Labelled], request: Request) -> list[Result]:
    """The results to list. Each has an id that finds it again, once it is out of its place."""
    results = []
    for source in sources:
        prefix = f"{source.path}:" if len(sources) > 1 else ""
        results += [
            replace(result, id=f"{prefix}{result.id or number}")
            for number, result in enumerate(source.results, 1)
        ]
    return (least_certain_first(results) if request.least_certain else results)[: request.limit]


def _written(sources: Sequence[Labelled], to: str, request: Request, tabs: bool = False) -> str:
    if request.selects and (to in _TIMELINES or to == "stats"):
        remedy = "Give --to diff, brackets, jsonl, conllu or html."
        raise DisflError(f"--least-certain and --limit make a list, and {to} is none", remedy)
    results = _chosen(sources, request)
    if to == "diff":
        return "".join(terminal.diff(result).plain + "\n" for result in results)
    if to == "stats":
        return rates.format_table(rates.by_speaker(results), "\t" if tabs else ",")
    if to == "html":
        first = sources[0]
        title = Path(first.path).name + (f" and {len(sources) - 1} more" if len(sources) > 1 else "")
        document = first.document if first.results else None
        threshold = cleaner_for(document, request.settings).threshold if document else 0.5
        return html.render(results, title=title, threshold=threshold)
    if request.selects or len(sources) > 1:
        return marking.new_file(results, to)
    if to in ("textgrid", "elan") and any(result.start is None and result.tokens for result in results):
        tell(f"{sources[0].path} has speech without times, so its intervals are made up.")
    return marking.marked_file(sources[0], to)


def _show(results: Sequence[Result], to: str) -> None:
    console = Console(highlight=False)
    if to == "diff":
        for result in results:
            console.print(terminal.diff(result), soft_wrap=True)
        return
    rows = [
        [row.speaker, str(row.words), *(f"{row.per_100_words(kind):.1f}" for kind in rates.COUNTED)]
        for row in rates.by_speaker(results)
    ]
    console.print(terminal.table("Per 100 words", ["speaker", "words", *rates.COUNTED], rows))
