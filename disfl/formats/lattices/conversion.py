"""Rescores and prunes lattices, and writes them or their paths."""

from disfl.formats.lattices import fst, slf
from disfl.formats.lattices.nbest import format_hypotheses
from disfl.formats.lattices.references import Named
from disfl.formats.lattices.source import FRAME_SHIFT, read_symbols
from disfl.language import all_fillers
from disfl.language.scripts import LATIN_LANGUAGE
from disfl.lattice.graph import WordGraph
from disfl.lattice.oracle import oracle
from disfl.lattice.rescoring import choose_model, load_scorer, prepare
from disfl.lattice.search import best_path, nbest, prune
from disfl.lattice.settings import JointSettings
from disfl.system import files


class Converter:
    """`count` is the lattices written; `errors` and `words` add up their oracle error."""

    def __init__(
        self,
        to: str,
        settings: JointSettings,
        pruning: bool,
        symbols: files.FilePath | None,
        frame_shift: float | None,
        references: dict[str, str],
    ) -> None:
        self.to, self.settings, self.pruning, self.references = to, settings, pruning, references
        self.frame_shift = frame_shift or FRAME_SHIFT
        self.numbers = {word: number for number, word in read_symbols(symbols).items()} if symbols else None
        self.count = self.errors = self.words = 0
        if settings.lm is not None:
            load_scorer(settings.lm)  # A broken model fails once, and not for each lattice.

    def convert(self, named: Named) -> str:
        """The text to write for one lattice."""
        graph, key = self._scored(named.graph), named.keys[0]
        if self.to == "slf":
            text = slf.format_graph(graph, graph.id or key)
        elif self.to == "kaldi":
            text = fst.format_graph(graph, key, self.numbers, self.frame_shift)
        elif self.to == "nbest":
            text = format_hypotheses(nbest(graph, self.settings.nbest), key)
        elif self.to == "text":
            text = " ".join([key, *(arc.word for arc in best_path(graph) if arc.word)]) + "\n"
        else:
            reference = named.reference(self.references).split()
            errors, words = oracle(graph, reference, all_fillers())
            self.errors, self.words = self.errors + errors, self.words + len(reference)
            text = f"{key}\t{errors}\t{len(reference)}\t{' '.join(words)}\n"
        self.count += 1
        return text

    def _scored(self, graph: WordGraph) -> WordGraph:
        # Unasked, the built-in English model helps to pick paths, but is not written into a lattice.
        wanted = self.to in ("text", "nbest") or self.settings.lm_share
        english = wanted and all(arc.word.isascii() for arc in best_path(graph) if arc.word)
        graph = prepare(graph, *choose_model(graph, self.settings, LATIN_LANGUAGE if english else ""))
        return prune(graph, self.settings.beam) if self.pruning else graph
