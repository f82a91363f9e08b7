"""A short call loads little."""

import subprocess
import sys
from inspect import signature

import pytest

from disfl.cli import app, main
from disfl.pipeline import cleaning

SCRIPT = """
import atexit, sys
from disfl.cli import main
heavy = {"numba", "typer", "rapidfuzz", "disfl.lattice", "disfl.formats.recognizers"}
atexit.register(lambda: print(heavy & set(sys.modules)))
main()
"""


@pytest.mark.parametrize(
    ("said", "meant"),
    [("Um, I I leave at 10:30.\n", "I leave at 10:30.\n"), ("我我觉得不好。", "我觉得不好。")],
)
def test_a_sentence_needs_no_compiler_parser_or_other_format(said, meant):
    output = subprocess.check_output([sys.executable, "-c", SCRIPT, "clean"], input=said.encode())
    assert output.decode() == f"{meant}set()\n"


@pytest.mark.parametrize("inputs", [[], ["-"], ["a.txt", "b c/"]])
@pytest.mark.parametrize(("outcome", "status"), [(True, 0), (False, 2), (KeyboardInterrupt, 130)])
def test_a_call_without_options_is_the_one_that_typer_would_make(monkeypatch, inputs, outcome, status):
    calls, bind = [], signature(cleaning.clean).bind

    def clean(*arguments, **keywords):
        calls.append(bind(*arguments, **keywords))
        calls[-1].apply_defaults()
        if outcome is KeyboardInterrupt:
            raise outcome
        return outcome

    monkeypatch.setattr(cleaning, "clean", clean)
    for run in (main, app):
        with pytest.raises(SystemExit) as ended:
            run(["clean", *inputs])
        assert ended.value.code == status
    assert calls[0].arguments == calls[1].arguments
