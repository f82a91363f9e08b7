"""Cleans what offers more than one reading: lattices, n-best lists and pinyin."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from itertools import chain, islice
from pathlib import PurePath

from disfl import formats
from disfl.errors import DisflError
from disfl.formats import lattices
from disfl.formats.annotated.jsonl import format_result
from disfl.formats.document import WRITERS, export
from disfl.formats.lattices.source import BadLattice, MissingSymbols
from disfl.language import CODES, LATIN_CODES, get_language
from disfl.language.detect import choose_model
from disfl.language.scripts import HAN_LANGUAGE
from disfl.lattice import syllables
from disfl.lattice.graph import WordGraph
from disfl.lattice.joint import JointResult, clean_graph
from disfl.lattice.search import best_words
from disfl.lattice.settings import JointSettings
from disfl.pipeline.cleaners import check_language, load
from disfl.pipeline.work import Piece, Settings
from disfl.system import files
from disfl.system.process import tell
from disfl.transcript import Result, Utterance

_LATTICES_JUDGED = 20


def clean_archive(text: str, name: str, format: str, settings: Settings) -> Iterator[Piece]:
    """Clean every lattice in a file. A bad one is reported, and in text and trn keeps its line."""
    to = formats.format_name(settings.to or "text")
    if to not in WRITERS:
        remedy = f"Give --to one of: {', '.join(WRITERS)}."
        raise DisflError(f"a cleaned lattice cannot be written as {to}", remedy, name)
    held, good = [], []
    graphs = lattices.read(text, name, format, settings.symbols, settings.frame_shift)
    opening = list(islice(graphs, _LATTICES_JUDGED))
    if not settings.model:
        # One short lattice may not show its language, and an archive in another deserves one message.
        of_words = (
            each for each in opening if isinstance(each, WordGraph) and not syllables.is_syllable_graph(each)
        )
        settings = check_language((" ".join(best_words(each)) for each in of_words), None, name, settings)
    stem = "lattice" if name == files.display_name("-") else PurePath(name.removesuffix(".gz")).stem
    for number, graph in enumerate(chain(opening, graphs), 1):
        id = graph.id if isinstance(graph, WordGraph | BadLattice) else None
        id = id or (stem if len(opening) == 1 else f"{stem}-{number}")
        if isinstance(graph, WordGraph):
            graph.id = id
        outcome = graph if isinstance(graph, DisflError) else _clean_lattice(graph, name, settings)
        if format == "kaldi" and isinstance(graph, WordGraph) and not graph.arcs:
            tell(f"warning: {name}: lattice {graph.id} is empty")
        if isinstance(outcome, DisflError):
            keeps_line = not isinstance(outcome, MissingSymbols)
            yield Piece("\n" if keeps_line and to == "text" else "", errors=[outcome])
            if keeps_line and to == "trn":
                held.append(Result("", "", id=id))
        elif to == "text":
            yield Piece(outcome.result.text + "\n", [outcome.result])
        elif to == "jsonl":
            yield Piece(record(outcome), [outcome.result])
        else:
            held.append(outcome.result)
            good.append(outcome.result)
    if held:
        yield Piece(export(held, to, name), good)


def _clean_lattice(graph: WordGraph, name: str, settings: Settings) -> JointResult | DisflError:
    joint = settings.joint or JointSettings()
    try:
        takes_pinyin = settings.model not in CODES or get_language(settings.model).has_pinyin
        if takes_pinyin and syllables.is_syllable_graph(graph):
            return syllables.clean_syllables(load(settings.model or HAN_LANGUAGE, settings), graph, joint)
        usual = settings.usual_model if settings.usual_model in LATIN_CODES else None
        model = settings.model or choose_model(" ".join(best_words(graph)), usual)
        return clean_graph(load(model, settings), graph, joint)
    except DisflError as error:
        if error.path is not None:
            # The fault is in a model or a lexicon, and would spoil every lattice alike.
            raise
        return DisflError(
            f"lattice {graph.id}: {error.cause}" if graph.id else error.cause, error.remedy, name
        )


def clean_pinyin(utterances: Sequence[Utterance], name: str, settings: Settings) -> list[JointResult]:
    """Turn lines of pinyin, whose ids are their line numbers, into cleaned characters."""
    cleaned = []
    for said in utterances:
        cleaner = load(settings.model or HAN_LANGUAGE, settings)
        try:
            found = syllables.clean_syllables(cleaner, said.text, settings.joint or JointSettings())
        except DisflError as error:
            if error.path is not None:
                raise
            raise DisflError(error.cause, error.remedy, name, int(said.id or 1)) from None
        result = replace(found.result, id=said.id, speaker=said.speaker, start=said.start, end=said.end)
        cleaned.append(replace(found, result=result))
    return cleaned


def record(cleaned: JointResult) -> str:
    """A line of JSONL with the alternatives."""
    return format_result(cleaned.result, alternatives=[*map(asdict, cleaned.alternatives)]) + "\n"
