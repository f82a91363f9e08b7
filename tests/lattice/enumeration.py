"""Small random graphs, and what listing all their paths says about them."""

import math
import random
from collections import defaultdict

from disfl.lattice import Arc, Scales, WordGraph


def random_arcs(seed, words=("a", "b", "c", None)):
    """Arcs in any order over shuffled node numbers, with the start and the final node."""
    dice = random.Random(seed)
    names = dice.sample(range(50), dice.randint(2, 7))
    pairs = [(index, index + 1) for index in range(len(names) - 1)]
    pairs += [sorted(dice.sample(range(len(names)), 2)) for _ in range(dice.randint(0, 10))]
    arcs = [
        Arc(names[a], names[b], dice.choice(words), -dice.uniform(0, 9), -dice.uniform(0, 2), a / 4, b / 4)
        for a, b in pairs
    ]
    dice.shuffle(arcs)
    return arcs, names[0], names[-1]


def random_graph(seed, **options):
    return WordGraph(random_arcs(seed, **options)[0], scales=Scales(0.7, 2.0, -0.3), id=f"graph{seed}")


def paths(arcs, start, final):
    if start == final:
        return [()]
    return [(arc, *rest) for arc in arcs if arc.source == start for rest in paths(arcs, arc.target, final)]


def words_of(path):
    return tuple(arc.word for arc in path if arc.word)


def scored_paths(graph):
    acoustic, language, penalty = graph.scales.weights
    return [
        (
            path,
            sum(acoustic * arc.acoustic + language * arc.language + penalty * bool(arc.word) for arc in path),
        )
        for path in paths(graph.arcs, 0, graph.final)
    ]


def distribution(graph):
    """The posterior of each word sequence."""
    scored = scored_paths(graph)
    best = max(score for _, score in scored)
    masses = defaultdict(float)
    for path, score in scored:
        masses[words_of(path)] += math.exp(score - best)
    return {words: mass / sum(masses.values()) for words, mass in masses.items()}


def chain(text, seconds=None):
    return WordGraph(
        Arc(
            index, index + 1, word, -1.0, -2.0, *((index * seconds, (index + 1) * seconds) if seconds else ())
        )
        for index, word in enumerate(text.split())
    )


def alternatives(probabilities):
    """A path for each text."""
    arcs = []
    for number, (text, probability) in enumerate(probabilities.items(), 1):
        nodes = [0, *(1000 * number + index for index in range(len(text.split()))), 1]
        arcs += [Arc(a, b, word) for a, b, word in zip(nodes, nodes[1:], text.split(), strict=False)]
        arcs.append(Arc(nodes[-2], 1, None, math.log(probability)))
    return WordGraph(arcs)
