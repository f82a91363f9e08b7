"""`disfl clean`: from inputs of any format to their cleaned output, in a file, a pipe or a folder."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from disfl import formats
from disfl.errors import DisflError
from disfl.formats.document import WRITERS, Document, export
from disfl.formats.interface import as_said
from disfl.formats.text.plain import Line, reader_for, rendered
from disfl.language import CODES, get_language
from disfl.pipeline.bracket_lines import BracketLines, bracket_results, line_left_empty
from disfl.pipeline.cleaners import check_language, clean_document, clean_utterances, load
from disfl.pipeline.corrections import setting_aside
from disfl.pipeline.jobs import planning
from disfl.pipeline.large_files import clean_if_large
from disfl.pipeline.own_marks import document_results
from disfl.pipeline.work import Piece, Settings, Work, write_pieces
from disfl.system import files, limits
from disfl.system.encodings import check_encoding
from disfl.system.process import tell, use_one_thread

_STREAMED_FORMATS = ("text", "jsonl")
_JOINABLE_FORMATS = (None, "text", "jsonl", "ctm")
# Lines that come one by one are judged with those before them, as they would be in a file.
_RECENT_CHARS = 2000


def clean(
    inputs: Sequence[str],
    output: str | None,
    settings: Settings,
    *,
    overwrite: bool,
    explain: bool = False,
    jobs: int,
    scheduler: str | None = None,
    redo: bool,
) -> bool:
    """Clean the inputs into one output, or each into a file of a folder. Returns whether all were good."""
    use_one_thread()
    settings = _checked(settings)
    if output is None or not planning.is_folder(output, inputs):
        if scheduler is not None:
            remedy = "Add -o FOLDER/, which the workers can reach."
            raise DisflError("--scheduler needs an output folder", remedy)
        return _to_stream(inputs, planning.one_target(output, jobs), settings, overwrite, explain)
    if explain:
        raise DisflError("--explain needs a single output", "For a folder, --to jsonl keeps the evidence.")
    from disfl.pipeline.jobs.running import run_job

    folder = Path(output)
    tasks = planning.plan(inputs, folder, settings, overwrite)
    done, skipped, failed = run_job(Cleaning(settings), tasks, folder, redo, jobs, scheduler)
    tell(f"{done} cleaned, {skipped} already done, {failed} with errors, in {folder}")
    return not failed


class Cleaning(Work):
    """Cleans one transcript, lattice archive or file of pinyin."""

    doing = "cleaning"

    def _pieces(self, path: files.FilePath) -> Iterator[Piece]:
        """The output for one file, or for standard input, in pieces as soon as each is ready."""
        name, settings = files.display_name(path), self.settings
        chunks = files.open_content(path, settings.read.encoding)
        streamed = (settings.to or "text") in _STREAMED_FORMATS
        if settings.pinyin and not streamed:
            raise DisflError(f"pinyin cannot be written as {settings.to}", "Give --to text or jsonl.", name)
        if isinstance(chunks, bytes):
            yield _clean_packed(chunks, name, settings)
            return
        head, plain = _opening(chunks, name, settings)
        if plain and streamed:
            yield from _clean_lines(head, chunks, path, settings)
            return
        text = yield from clean_if_large(chain([head], chunks), path, settings)
        if text is None or (not text.strip() and not streamed):
            return
        format = formats.recognise(text, name, settings.read) if text.strip() else "text"
        if format == "text" and streamed:
            yield from _clean_lines(text, (), path, settings)
        elif format == "text" and (marks := bracket_results(text, path, settings)) is not None:
            yield Piece(Document(format, as_said(marks), path=name).render(marks, settings.to), marks)
        elif format in formats.FORMATS:
            # A bad row keeps its place among lines of text; any other output would lose it.
            parse = formats.parse_leniently if settings.to == "text" else formats.parse
            document = parse(text, name, settings.read)
            results = document_results(document, text, name, settings)
            yield Piece(document.render(results, settings.to), results, document.faults)
            for warning in document.warnings:
                tell(f"{name}: warning: {warning}")
        else:
            from disfl.pipeline.graphs import clean_archive

            yield from clean_archive(text, name, format, settings)


def _clean_packed(data: bytes, name: str, settings: Settings) -> Piece:
    document = formats.parse(data, name, settings.read)
    results = clean_document(document, settings)
    packed = document.render_bytes(results) if settings.to in (None, document.format) else b""
    return Piece(document.render(results, settings.to), results, packed=packed)


def _opening(chunks: Iterator[str], name: str, settings: Settings) -> tuple[str, bool]:
    """Read no more than it takes to tell whether the input is plain lines."""
    head = ""
    for chunk in chunks:
        head += chunk
        too_long = len(head) > limits.MAX_LINE_CHARS
        if "\n" in chunk or too_long:
            plain = formats.is_plain(head if too_long else head[: head.rindex("\n") + 1], name, settings.read)
            if plain is not None or too_long:
                return head, plain is not False
    return head, False


def _clean_lines(head: str, rest: Iterable[str], path: files.FilePath, settings: Settings) -> Iterator[Piece]:
    """Clean plain lines as they arrive, holding only one batch at a time."""
    name, as_records = files.display_name(path), settings.to == "jsonl"
    reader, recent, pinyin = reader_for(path, settings.read.encoding), "", settings.pinyin
    bracketed = BracketLines(path, head, settings)
    for batch in files.line_batches(chain([head], rest), path):
        errors: list[DisflError] = []
        lines = reader.read_all(batch)
        if bracketed.are_marked(batch):
            lines, results, errors = bracketed.read(lines)
        else:
            said = [line.utterance for line in lines if line.utterance.text]
            text = "".join(utterance.text + "\n" for utterance in said)
            pinyin = pinyin or (not recent and _is_pinyin(text, settings))
            recent = recent[-_RECENT_CHARS:] + text
            if pinyin:
                yield from (_clean_pinyin(line, name, settings) for line in lines)
                continue
            results = clean_utterances(said, check_language([recent], None, name, settings))
        output = export(results, "jsonl", name) if as_records else "".join(rendered(lines, results))
        yield Piece(output, results, errors)


def _clean_pinyin(line: Line, name: str, settings: Settings) -> Piece:
    from disfl.pipeline import graphs

    cleaned, errors = [], []
    try:
        cleaned = graphs.clean_pinyin([line.utterance] if line.utterance.text else [], name, settings)
    except DisflError as error:
        if error.path != name:
            raise
        line, errors = line_left_empty(line), [error]
    results = [each.result for each in cleaned]
    output = map(graphs.record, cleaned) if settings.to == "jsonl" else rendered([line], results)
    return Piece("".join(output), results, errors)


def _is_pinyin(text: str, settings: Settings) -> bool:
    """Whether text that was given no format is plainly pinyin."""
    from disfl.language import pinyin

    if settings.read.format is not None or not pinyin.is_pinyin(text):
        return False
    return settings.model is None or get_language(load(settings.model, settings).language).has_pinyin


def _checked(settings: Settings) -> Settings:
    """The settings with their formats' proper names. A bad one is refused here, and not for every file."""
    to = settings.to and formats.format_name(settings.to)
    if to is not None and to not in (*formats.FORMATS, *WRITERS):
        remedy = f"Give --to one of: {', '.join(WRITERS)}; or the input's own."
        raise DisflError(f"there is no format named {settings.to!r}", remedy)
    if (settings.read.format or "").lower() == "pinyin":
        settings = replace(settings, read=replace(settings.read, format="text"), pinyin=True)
    if (settings.read.format or "").lower() == "brackets":
        read = replace(settings.read, format=None if settings.own_marks is False else "text")
        settings = replace(settings, read=read, own_marks=settings.own_marks is not False)
    if settings.read.encoding is not None:
        check_encoding(settings.read.encoding)
    if settings.read.format is not None:
        formats.recognise("", "--from", settings.read)
    for path in settings.lattice_files:
        if not os.path.exists(path):
            raise DisflError("there is no such file", "Check the path.", path)
    if settings.model is not None and settings.model not in CODES:
        load(settings.model, settings)
    return replace(settings, to=to)


def _to_stream(
    inputs: Sequence[str], target: Path | None, settings: Settings, overwrite: bool, explain: bool
) -> bool:
    """Clean the inputs, in order, into one file or standard output. Returns whether all of them were good."""
    paths = [source.path for source in planning.find_sources(inputs)]
    files.check_not_input(target, paths, overwrite)
    if target is not None and settings.to is None:
        settings = replace(settings, to=_format_by_extension(target, paths))
    if target is not None and len(paths) > 1 and settings.to not in _JOINABLE_FORMATS:
        remedy = "Give -o a folder, or --to text or jsonl."
        raise DisflError(f"{len(paths)} inputs cannot share one {settings.to} file", remedy, target)

    work = Cleaning(settings)
    if len(paths) == 1:
        pieces = _shown(work.pieces(paths[0]), explain)
        pieces = _held_back(pieces) if files.is_stream(target) else pieces
    else:
        pieces = (piece for path in paths for piece in _whole(_shown(work.pieces(path), explain)))
    # An input that is being replaced must not lose the parts that could not be read.
    replacing = files.is_among(target, paths)
    approve = setting_aside(target, partial(work.endangers, in_place=replacing))
    complete = write_pieces(pieces, target, tell, replacing, approve)
    if target is not None:
        files.remove_leftovers(target.parent, [target.name])
    return complete


def _format_by_extension(target: Path, paths: Sequence[Path]) -> str | None:
    format = formats.format_of_path(target)
    # A name like the input's asks for no change, even if both have the wrong extension.
    return None if len(paths) == 1 and formats.format_of_path(paths[0]) == format else format


def _held_back(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """Provisional text comes only once all of it is made, since a stream cannot take it back."""
    with files.Spool() as spool:
        for piece in pieces:
            if piece.is_provisional:
                spool.add(piece.text)
            yield replace(piece, text="") if piece.is_provisional else piece
        yield from map(Piece, spool.chunks())


def _whole(pieces: Iterable[Piece]) -> Iterator[Piece]:
    """One input among several: none of its output if it fails part-way, and a newline at its end."""
    with files.Spool() as spool:
        last, with_results = "\n", Piece("")
        try:
            for piece in pieces:
                spool.add(piece.text)
                last = piece.text[-1:] or last
                with_results = Piece("", piece.results) if piece.results else with_results
                yield Piece("", errors=piece.errors)
        except DisflError as error:
            yield Piece("", errors=[error])
            return
        spool.add("" if last == "\n" else "\n")
        yield with_results
        yield from map(Piece, spool.chunks())


def _shown(pieces: Iterator[Piece], explain: bool) -> Iterator[Piece]:
    if not explain:
        yield from pieces
        return
    from rich.console import Console

    from disfl.report.terminal import diff

    console = Console(stderr=True, soft_wrap=True)
    for piece in pieces:
        for result in piece.results:
            if any(token.label != "keep" for token in result.tokens):
                console.print(diff(result))
        yield piece
