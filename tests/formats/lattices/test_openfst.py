"""What OpenFst's own tools print is recognised, and has the best path that they find."""

import random
import shutil
import subprocess

import pytest

from disfl import formats
from disfl.formats import lattices
from disfl.lattice.search import best_words

pytestmark = pytest.mark.skipif(not shutil.which("fstprint"), reason="needs OpenFst (Debian's libfst-tools)")

SYMBOLS = dict(enumerate(["<eps>", "room", "i", "um", "0", "1", "5"]))
SPELT = "--isymbols=words --osymbols=words"


@pytest.fixture
def tools(tmp_path):
    (tmp_path / "words").write_text("".join(f"{word} {number}\n" for number, word in SYMBOLS.items()))

    def run(text, pipeline):
        data = text.encode()
        for command in f"fstcompile --acceptor | {pipeline}".split("|"):
            data = subprocess.run(command.split(), input=data, cwd=tmp_path, stdout=-1, check=True).stdout
        return data.decode()

    return run


def acceptor(seed, length, weighted=True):
    """It opens with "room". Each choice has its own power of two for a cost, so no two paths tie."""
    chance = random.Random(seed)
    lines = [f"0 1 1 {int(weighted)}"]
    for state in range(1, length):
        lines.append(f"{state} {state + 1} {chance.randrange(7)} {int(weighted)}")
        if weighted and state < 6:
            lines.append(f"{state} {state + 1} {chance.randrange(7)} {1 + chance.choice([-1, 1]) / 2**state}")
    return "\n".join([*lines, f"{length} {chance.choice([0, 2]) * weighted}", ""])


def best(tools, text):
    rows = tools(text, f"fstshortestpath | fstrmepsilon | fsttopsort | fstprint {SPELT}").splitlines()
    return [row.split()[3] for row in rows if len(row.split()) > 3]


@pytest.mark.parametrize(("seed", "weighted"), [(0, True), (1, True), (2, False)])
@pytest.mark.parametrize("change", ["fstconnect", "fstshortestpath", "fstshortestpath --nshortest=3"])
def test_every_way_of_printing(tools, seed, weighted, change):
    text = acceptor(seed, 5 + seed, weighted)
    expected = best(tools, text)
    for flags, format, symbols in [
        (SPELT, None, None),
        (SPELT, None, SYMBOLS),
        ("--osymbols=words --show_weight_one", None, None),
        ("--acceptor --isymbols=words", None, None),
        ("", None, SYMBOLS),
        ("--acceptor --show_weight_one", "acceptor", SYMBOLS),
    ]:
        printed = tools(text, f"{change} | fstprint {flags}")
        assert formats.recognise(printed) == "openfst", printed
        (graph,) = lattices.read(printed, "x", format, symbols)
        assert list(best_words(graph)) == expected, printed


@pytest.mark.parametrize("change", ["fstconnect", "fstshortestpath"])
@pytest.mark.parametrize("flags", [SPELT, "--acceptor --isymbols=words"])
def test_a_long_path_is_a_graph_before_its_end_is_seen(tools, change, flags):
    printed = tools(acceptor(0, 9000, weighted=False), f"{change} | fstprint {flags}")
    assert formats.recognise(printed) == "openfst"
    lines = printed.splitlines(keepends=True)
    assert not any(formats.is_plain("".join(lines[:count])) for count in (1, 2, 30, 150))
