from dataclasses import replace

import pytest

from disfl import Utterance
from disfl.editing.mending import mend
from disfl.report import foresight
from tests.formats.annotated.speech import by_rule, said

SENTENCES = [
    "So, um, I I think we we should go to Boston, uh, I mean Denver.",
    'He said "no, no way" and then I\'m told he left... Well. The end came.',
    "It costs $5, $6 or 50% more (I think) in the U.S. and in Mr. Li's sh- shop",
    "so i was like i do not know what it it is 👍 really 𠮷 ok",
    "我我想，呃，去北京，不对，上海。那个「那个」地方𠮷很好",
    "我们用 Python 和 the the Java 写 3 个 程序 程序",
    "- Yes -- yes, we did.\n- Oh? We Met Anna there",
]


def cut(result, first, run):
    labels = {letter: label for label, letter in foresight.LETTERS.items()}
    tokens = list(result.tokens)
    for index, letter in enumerate(run, first):
        tokens[index] = replace(tokens[index], label=labels[letter], deleted=True)
    return mend(result.verbatim, tokens)


@pytest.mark.parametrize("text", SENTENCES, ids=range(len(SENTENCES)))
def test_every_short_cut_is_plain_or_foreseen_and_agrees_with_mending(text):
    result = by_rule(Utterance(text), delete=False)
    tokens, plain = result.tokens, foresight.plain_gaps(result)
    mended = foresight.mended_runs(result, foresight.likely_corrections([result]))
    for run in ("e", "f", "t", "r", "ee", "ff", "eee", "eet", "eett", "eeeeee"):
        for first in range(len(tokens) - len(run) + 1):
            end = first + len(run)
            before = text[: tokens[first - 1].char_end] if first else ""
            if "0" in plain[first : end + 1]:
                after = text[tokens[end].char_start + 1 :] if end < len(tokens) else ""
                assert before + mended[f"{first}{run}"] + after == cut(result, first, run)
            else:
                assert text[: tokens[first].char_start] + text[tokens[end].char_start :] == cut(
                    result, first, run
                )


def test_a_correction_joins_the_deletions_beside_it():
    (result,) = said("We go to Rome, {uh,} to Paris.")
    assert foresight.mended_runs(result, ["ee"])["2eef"] == " t"


def test_a_long_file_gets_fewer_corrections_but_all_its_own_cuts():
    (result,) = said("{Um,} we left at ten.")
    assert (
        0 < len(foresight.likely_corrections([result] * 2000)) < len(foresight.likely_corrections([result]))
    )
    assert foresight.mended_runs(result, foresight.likely_corrections([result] * 20_000)) == {"0f": "W"}
