import csv
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import disfl
from disfl.editing import decoding
from disfl.system import compiled

FIXTURES = Path(__file__).parents[1] / "fixtures"


def sentences(language):
    with open(FIXTURES / "everyday.tsv", encoding="utf-8") as stream:
        rows = csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE)
        texts = [row["input"] for row in rows if row["model"] == language][::3]
    return [*texts, "", "um", "?", " ".join(texts[:12])]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["en", "zh", "format-1-en.disfl", "format-1-zh.disfl"])
def test_both_ways_give_the_same_labels(name, monkeypatch):
    cleaner = disfl.load(FIXTURES / name if "." in name else name)
    texts = sentences(cleaner.language)

    def outcome(plain):
        monkeypatch.setattr(decoding, "suits_plain_way", lambda words: plain)
        results = [*cleaner.clean_many(texts), cleaner.clean(texts[0], interruption_points=[1])]
        readings = [reading for each in cleaner.readings(texts[:8]) for reading in each]
        tokens = [token for result in results + [result for result, _ in readings] for token in result.tokens]
        numbers = [token.probability for token in tokens] + [score for _, score in readings]
        return [token.label for token in tokens], numbers

    (plain_labels, plain_numbers), (labels, numbers) = outcome(True), outcome(False)
    assert plain_labels == labels and "edit" in labels
    np.testing.assert_allclose(plain_numbers, numbers, atol=2e-4)


def run(script):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_a_short_input_does_without_numba_and_a_long_job_does_not(en):
    en.clean("Fills the cache.")
    run("""
import sys, disfl
cleaner = disfl.load("en")
assert cleaner.clean("I I want it").text == cleaner.readings(["I I want it"])[0][0][0].text == "I want it"
assert not {"numba", "llvmlite"} & set(sys.modules)
assert cleaner.tag([["I", "I", "want", "it"]] * 400) == [["edit", "keep", "keep", "keep"]] * 400
assert "numba" in sys.modules
""")


def test_short_inputs_add_up_and_a_server_can_ask_for_the_compiled_way(monkeypatch):
    monkeypatch.setattr(compiled, "_words_left", 100)
    assert [compiled.suits_plain_way(40) for _ in range(4)] == [True, True, False, False]
    monkeypatch.setattr(compiled, "_words_left", 100)
    compiled.always_compile()
    assert not compiled.suits_plain_way(0)


def test_a_numba_that_cannot_be_imported_costs_only_speed():
    done = run("""
import sys, disfl, disfl.system.compiled
sys.modules["numba"] = None
disfl.system.compiled.always_compile()
assert disfl.load("en").clean("I I want it").text == "I want it"
""")
    assert done.stderr.count("cannot compile") == 1


def test_a_loop_that_cannot_be_built_warns_once_and_goes_the_plain_way():
    kernel = compiled.compiled(plain=lambda values: values + 1)(uses_a_lost_intrinsic)
    with pytest.warns(RuntimeWarning, match="cannot compile uses_a_lost_intrinsic") as caught:
        assert [kernel(np.zeros(1)).item() for _ in range(2)] == [1, 1]
    assert len(caught) == 1


@compiled.intrinsic
def lost(_, values):
    raise AttributeError("numba has changed")


def uses_a_lost_intrinsic(values):
    return lost(values)


@pytest.mark.parametrize("stop", [KeyboardInterrupt, SystemExit])
def test_a_stop_during_a_compiled_loop_is_no_failure_to_compile(stop):
    def interrupted():
        outer, inner = SystemError(), SystemError()
        inner.__cause__ = stop()
        raise outer from inner

    kernel = compiled.compiled(lambda: None)
    kernel.dispatcher = interrupted
    with pytest.raises(stop):
        kernel()
