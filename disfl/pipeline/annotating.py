"""`disfl annotate`: from inputs to their marks, a report or a table, in a file, a terminal or a folder."""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from rich.console import Console

from disfl import formats
from disfl.errors import DisflError
from disfl.formats import Document, ReadOptions, annotations
from disfl.formats.annotated import chat_writing, jsonl
from disfl.pipeline.bracket_lines import bracket_results
from disfl.pipeline.cleaners import clean_document, cleaner_for
from disfl.pipeline.cleaning import clean
from disfl.pipeline.corrections import holds_marks, setting_aside
from disfl.pipeline.jobs import planning
from disfl.pipeline.jobs.running import Tally, run_job
from disfl.pipeline.own_marks import marked_results, uses_marks
from disfl.pipeline.work import Piece, Task, Work
from disfl.report import html, terminal
from disfl.scoring import rates
from disfl.scoring.probabilities import least_certain_first
from disfl.system import files
from disfl.system.process import tell, use_one_thread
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
class Labelled:
    """An input's results. `document` is None where the labels are the file's own."""

    path: str
    text: str
    format: str
    options: ReadOptions
    results: list[Result]
    document: Document | None = None

    def checked(self) -> list[bool]:
        """For each result, whether a person has checked its labels. Only JSONL can say so."""
        if self.format == "jsonl" and self.document is None:
            return jsonl.parse_checked(self.text, self.path)
        return [False] * len(self.results)


@dataclass(frozen=True)
class Annotating(Work):
    """Marks one file, in the format `to` or else in its own."""

    to: str | None
    least_certain: bool
    limit: int | None
    #: The code of the language that the user declares.
    language: str | None = None
    doing = "annotating"

    @property
    def selects(self) -> bool:
        """Whether the output is a list of chosen utterances."""
        return self.least_certain or self.limit is not None

    @property
    def is_for_correcting(self) -> bool:
        """Marks are; a view is not."""
        return self.to is None or self.to in annotations.FORMATS

    def endangers(self, target: Path, new: Path, in_place: bool) -> bool:
        """New marks are no substitute for corrected ones."""
        return holds_marks(target, target, surely=in_place)

    def _pieces(self, path: files.FilePath) -> Iterator[Piece]:
        source = _labelled(path, self, self.to, alone=True)
        yield Piece(_written([source], self.to or _own_format(source.format, self), self))


def annotate(
    inputs: Sequence[str], output: str | None, work: Annotating, *, overwrite: bool, jobs: int, redo: bool
) -> bool:
    """Mark the inputs in one output, or each in a file of a folder. Returns whether all were good."""
    use_one_thread()
    if work.settings.own_marks and work.settings.model:
        raise DisflError("--own-labels uses no model", "Leave out --model or --own-labels.")
    if work.to is not None:
        work = replace(work, to=formats.format_name(work.to))
        if work.to == "text" and work.settings.own_marks and not work.selects:
            settings = replace(work.settings, to="text")
            return clean(inputs, output, settings, overwrite=overwrite, jobs=jobs, redo=redo)
        if work.to not in _EXTENSIONS:
            raise DisflError(
                f"marks cannot be written as {work.to!r}", f"Give --to one of: {', '.join(_EXTENSIONS)}."
            )
    by_extension = _format_of(Path(output)) if output else None
    if (
        output is not None
        and planning.is_folder(output, inputs)
        and (not by_extension or Path(output).is_dir())
    ):
        return _to_folder(inputs, Path(output), work, overwrite, jobs, redo)
    target = planning.one_target(output, jobs)
    paths = [source.path for source in planning.find_sources(inputs)]
    if not paths:
        raise DisflError("there are no files here", "Check the path.", inputs[0])
    files.check_not_input(target, paths, overwrite)
    if target and not (work.to or by_extension) and formats.format_of_path(target):
        raise DisflError(
            "this format has no place for marks", f"Give --to one of: {', '.join(_EXTENSIONS)}.", target
        )
    in_terminal = target is None and sys.stdout.isatty()
    to = work.to or by_extension or ("diff" if in_terminal else None)
    if to in _TIMELINES and len(paths) > 1:
        raise DisflError(f"{len(paths)} inputs cannot share one {to} file", "Give -o a folder.", target)
    sources = [_labelled(path, work, to, alone=len(paths) == 1) for path in paths]
    to = to or (_own_format(sources[0].format, work) if len(sources) == 1 else "brackets")
    if in_terminal and to in ("diff", "stats"):
        _show([result for result, _ in _chosen(sources, work)], to)
        return True
    text = _written(sources, to, work, tabs=bool(target and target.suffix.lower() == ".tsv"))
    approve = setting_aside(target, partial(work.endangers, in_place=files.is_among(target, paths)))
    with files.open_output(target, approve) as stream:
        stream.write(text)
    return True


def _to_folder(
    inputs: Sequence[str], folder: Path, work: Annotating, overwrite: bool, jobs: int, redo: bool
) -> bool:
    mirrored = planning.plan(inputs, folder, work.settings, overwrite=True)
    stems = Counter(planning.folded(task.target.with_suffix("")) for task in mirrored)
    by_identity = {files.identity(task.source): task.source for task in mirrored}
    tasks: dict[str, Task] = {}
    for task in mirrored:
        try:
            to = work.to or _own_format(_recognised(task.source, work), work)
            name = task.target.name.removesuffix(".gz")
            target = task.target.with_name(name)
            if _format_of(target) != to:
                # Beside talk.vtt, talk.srt becomes talk.srt.txt and not talk.txt.
                alone = stems[planning.folded(target.with_suffix(""))] <= 1
                target = target.with_name((target.stem if alone else name) + _EXTENSIONS[to][0])
            files.check_not_input(target, [by_identity.get(files.identity(target))], overwrite)
            # Files that replace themselves are apart already.
            key = str(target) if files.is_among(target, [task.source]) else planning.folded(target)
            if key in tasks:
                raise DisflError(f"another input was already written to {target}", "Rename one.", task.source)
            tasks[key] = Task(task.source, target)
        except DisflError as error:
            tell(error)
    done, skipped, _ = run_job(work, list(tasks.values()), folder, redo, jobs) if tasks else Tally()
    failed, earlier = len(mirrored) - done - skipped, f" ({skipped} already done)" if skipped else ""
    tell(f"{done + skipped} annotated, {failed} with errors, in {folder}{earlier}")
    return not failed


def _recognised(path: Path, work: Annotating) -> str:
    """An input's format, which names its output before any worker has it."""
    read = work.settings.read
    if read.format is not None:
        return formats.format_name(read.format)
    # A pipe can be read only once.
    text = "" if path.is_fifo() else files.read_content(path, read.encoding)
    if work.settings.own_marks and isinstance(text, str):
        return annotations.recognise(text, path)
    return formats.recognise(text, path, read)


def _format_of(target: Path) -> str | None:
    suffix = target.suffix.lower()
    return next((name for name, known in _EXTENSIONS.items() if suffix in map(str.lower, known)), None)


def _own_format(format: str, work: Annotating) -> str:
    fits = format in _EXTENSIONS and not (work.selects and format in _TIMELINES)
    return format if fits else "brackets"


def _labelled(path: files.FilePath, work: Annotating, to: str | None, alone: bool) -> Labelled:
    settings, read = work.settings, work.settings.read
    content = (files.read_text if settings.own_marks else files.read_content)(path, read.encoding)
    text, name = content if isinstance(content, str) else "", files.display_name(path)
    if settings.own_marks:
        format = formats.format_name(read.format) if read.format else annotations.recognise(text, name)
        return Labelled(name, text, format, read, annotations.parse_annotated(text, name, format))
    document = formats.parse(content, name, read)
    format = document.format
    if format == "text" and (results := bracket_results(text, path, settings)) is not None:
        return Labelled(name, text, "brackets", read, results)
    # A file that is to gain marks keeps a transcriber's own, or refuses to have ours replaced.
    place = annotations.FORMATS.get(format)
    gains_marks = place and place.add and to in (None, format) and alone and not work.selects
    if not gains_marks and uses_marks(text, format, settings):
        return Labelled(name, text, format, read, marked_results(document, text, name, settings))
    # The marks go on the words in the file, never on another of the recognizer's hypotheses.
    document.alternatives = {}
    return Labelled(name, text, format, read, clean_document(document, settings), document)


def marked_file(source: Labelled, to: str, language: str | None = None) -> str:
    """The input with marks added, if it is in that format already; otherwise a new file."""
    document = source.document
    if to == source.format and (add := annotations.FORMATS[to].add):
        return add(source.text, source.path, source.options, source.results) if document else source.text
    recording = "_".join(Path(source.path).stem.split())
    origins = document.origins if document else ()
    if to == "chat":
        return chat_writing.write_marks(source.results, recording, origins, language)
    return annotations.FORMATS[to].write(source.results, recording, origins)


def _chosen(sources: Sequence[Labelled], work: Annotating) -> list[tuple[Result, bool]]:
    """The results to list, each with an id that finds it again, and whether it is checked."""
    listed = []
    for source in sources:
        prefix = f"{source.path}:" if len(sources) > 1 else ""
        listed += [
            (replace(result, id=f"{prefix}{result.id or number}"), checked)
            for number, (result, checked) in enumerate(zip(source.results, source.checked(), strict=True), 1)
        ]
    if work.least_certain:
        doubtful = least_certain_first(result for result, checked in listed if not checked)
        listed = [(result, False) for result in doubtful] + [pair for pair in listed if pair[1]]
    return listed[: work.limit]


def _written(sources: Sequence[Labelled], to: str, work: Annotating, tabs: bool = False) -> str:
    if work.selects and (to in _TIMELINES or to == "stats"):
        remedy = "Give --to diff, brackets, jsonl, conllu or html."
        raise DisflError(f"--least-certain and --limit make a list, and {to} is none", remedy)
    is_one_whole = len(sources) == 1 and not work.selects
    if is_one_whole and to in ("html", "jsonl"):
        listed = list(zip(sources[0].results, sources[0].checked(), strict=True))
    else:
        listed = _chosen(sources, work)
    results = [result for result, _ in listed]
    if to == "jsonl":
        return "".join(jsonl.format_reviewed(*pair) + "\n" for pair in listed)
    if to == "diff":
        return "".join(terminal.diff(result).plain + "\n" for result in results)
    if to == "stats":
        return rates.format_table(rates.by_speaker(results), "\t" if tabs else ",")
    if to == "html":
        first = sources[0]
        title = Path(first.path).name + (f" and {len(sources) - 1} more" if len(sources) > 1 else "")
        document = first.document if first.results else None
        threshold = cleaner_for(document, work.settings).threshold if document else 0.5
        return html.render(results, title=title, threshold=threshold, checked=[pair[1] for pair in listed])
    if not is_one_whole:
        return annotations.FORMATS[to].write(results, "speech", ())
    if to in ("textgrid", "elan") and any(result.start is None and result.tokens for result in results):
        tell(f"{sources[0].path} has speech without times, so its intervals are made up.")
    return marked_file(sources[0], to, work.language)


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
