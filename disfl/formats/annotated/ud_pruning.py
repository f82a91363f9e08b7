"""Deletes words from CoNLL-U sentences, so that trees, graphs and mentions stay whole."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from disfl.formats.annotated import placed_labels, ud_mentions
from disfl.formats.annotated.ud_trees import DEPREL, DEPS, FORM, HEAD, ID, MISC, Sentence, with_misc
from disfl.transcript import Result

Fields = list[str]

# Comments on more than their own sentence.
_WIDER = re.compile(r"# *(newdoc\b|newpar\b|global\.|meta::)")
# Values in MISC that start with a word's number.
_POINTER = re.compile(r"(CopyOf|CxnElt)=(.*)")


def pruned(sentences: Sequence[Sentence], results: Sequence[Result]) -> list[list[str]]:
    """Each sentence's new lines. One that empties has none, and hands its document's comments on."""
    attributes = ud_mentions.declared(line for sentence in sentences for line in sentence.lines)
    blocks: list[list[str]] = []
    carried: list[str] = []
    for sentence, result in zip(sentences, results, strict=True):
        lines = (
            list(sentence.lines) if result.text == result.verbatim else _lines(sentence, result, attributes)
        )
        carried = _not_superseded(carried, sentence.lines)
        if lines:
            lines, carried = carried + lines, []
        else:
            carried += filter(_WIDER.match, sentence.lines)
        blocks.append(lines)
    return ud_mentions.without_dead_links([sentence.lines for sentence in sentences], blocks)


def _not_superseded(carried: Sequence[str], lines: Sequence[str]) -> list[str]:
    own = {found[1] for line in lines if (found := _WIDER.match(line))}
    over = {"newdoc", "newpar", "meta::"} if "newdoc" in own else own & {"newpar"}
    return [line for line in carried if line not in lines and _WIDER.findall(line)[0] not in over]


def _lines(sentence: Sentence, result: Result, attributes: Sequence[str]) -> list[str]:
    """The sentence without its deleted words, renumbered."""
    places = list(dict.fromkeys(sentence.offsets))
    left = dict(zip(places, placed_labels.remains(result, places), strict=True))
    kept = [bool(left[place][0]) for place in sentence.offsets]
    if not any(kept):
        return []
    tree = placed_labels.reattached([row.head for row in sentence.rows], kept)
    numbers = {"0": "0"} | {str(old): str(new) for old, (new, _) in tree.items()}
    before = [line.split("\t") for line in sentence.lines if not line.startswith("#")]
    rows, nodes, seen, written, empty_nodes, text, last_place = [], {}, 0, 0, 0, "", None
    for index, fields in enumerate(map(list, before)):
        if "." in fields[ID]:
            empty_nodes += 1
            numbers[fields[ID]] = fields[ID] = f"{written}.{empty_nodes}"
            rows.append(fields)
            nodes[index] = fields
            continue
        is_word = "-" not in fields[ID]
        row = seen
        seen += is_word
        if row >= len(kept) or not kept[row]:
            continue
        if (place := sentence.offsets[row]) != last_place:
            fields[FORM], spaced = left[last_place := place]
            if spaced == ("SpaceAfter=No" in fields[MISC]):
                fields[MISC] = with_misc(fields[MISC], "" if spaced else "SpaceAfter=No", "SpaceAfter=No")
            text += fields[FORM] + " " * spaced
        if is_word:
            (written, head), empty_nodes = tree[row + 1], 0
            fields[ID], nodes[index] = str(written), fields
            if fields[HEAD].isdigit():
                fields[HEAD], fields[DEPREL] = str(head), fields[DEPREL] if head else "root"
        else:
            first, last = map(int, fields[ID].split("-"))
            fields[ID] = f"{written + 1}-{written + 1 + last - first}"
        rows.append(fields)
    _mend_graph(list(nodes.values()), numbers)
    ud_mentions.carry_over(before, nodes, attributes)
    for fields in nodes.values():
        fields[MISC] = with_misc("|".join(_repointed(pair, numbers) for pair in fields[MISC].split("|")))
    comments = [
        f"# text = {text.rstrip()}" if re.match(r"#\s*text\s*=", line) else line
        for line in sentence.lines
        if line.startswith("#")
    ]
    return [*comments, *map("\t".join, rows)]


def _repointed(pair: str, numbers: Mapping[str, str]) -> str:
    found = _POINTER.fullmatch(pair)
    if not found or found[2].startswith("-"):  # CopyOf=-1 is no word of this sentence.
        return pair
    values = (value.partition(":") for value in found[2].split(","))
    kept = ",".join(numbers[number] + colon + rest for number, colon, rest in values if number in numbers)
    return kept and f"{found[1]}={kept}"


def _mend_graph(nodes: Sequence[Fields], numbers: Mapping[str, str]) -> None:
    """Renumber the enhanced arcs. A node that the root no longer reaches gains its arc of the basic tree."""
    nodes = [fields for fields in nodes if fields[DEPS] != "_"]
    arcs, children = {}, defaultdict(list)
    for fields in nodes:
        written = (arc.partition(":") for arc in fields[DEPS].split("|"))
        arcs[fields[ID]] = {(numbers[head], relation) for head, _, relation in written if head in numbers}
        for head, _ in arcs[fields[ID]]:
            children[head].append(fields[ID])
    reached, pending = set(), ["0"]
    while pending:
        if (node := pending.pop()) not in reached:
            reached.add(node)
            pending += children[node]
    root = next((fields[ID] for fields in nodes if fields[HEAD] == "0"), "0")
    for fields in nodes:
        own = arcs[fields[ID]]
        if fields[ID] not in reached:
            basic = (fields[HEAD], fields[DEPREL]) if fields[HEAD].isdigit() else (root, "dep")
            if basic[0] not in dict(own):
                own.add(basic)
        ordered = sorted(own, key=lambda arc: ([*map(int, arc[0].split("."))], arc[1]))
        fields[DEPS] = "|".join(map(":".join, ordered))
