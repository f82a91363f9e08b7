"""A cleaner's result makes its evidence when that is read, and is a plain dataclass for all that."""

import copy
import dataclasses
import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

from disfl import Result, Token, Utterance
from disfl.editing.mending import mend, mend_pieces
from disfl.transcript import quick_token, quick_utterance

SAID = Utterance("Um, I I want the, uh, red one.", id="7", speaker="Ann", start=1.0, end=3.5)


def by_hand(result):
    return Result(*(getattr(result, field.name) for field in dataclasses.fields(Result)))


@pytest.mark.parametrize(
    "use",
    [
        lambda result: result,
        repr,
        hash,
        copy.copy,
        copy.deepcopy,
        dataclasses.asdict,
        dataclasses.astuple,
        lambda result: dataclasses.replace(result, id="8"),
        lambda result: pickle.loads(pickle.dumps(result)),
        lambda result: (result.interruption_points, result.edits, result.tokens),
    ],
)
@pytest.mark.parametrize("said", [SAID, Utterance("We left early."), Utterance("")])
def test_an_unread_result_behaves_as_one_made_by_hand(en, said, use):
    assert use(en.clean(said)) == use(by_hand(en.clean(said)))


def test_it_is_frozen_and_has_only_its_fields(en):
    result = en.clean(SAID)
    assert type(result) is Result and not hasattr(result, "words")
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.tokens = ()
    assert result.tokens is result.tokens and result.edits[0].reparandum.text == "I"
    assert b"disfl.editing" not in pickle.dumps(en.clean(SAID))


def test_results_outlive_their_batch_and_can_be_read_by_many_threads(en):
    texts = [f"Um, take {number} of the the boxes." for number in range(40)]
    results = list(en.clean_many(texts))[::-1]
    with ThreadPoolExecutor(4) as pool:
        read = list(pool.map(lambda _: [by_hand(result) for result in results], range(4)))
    assert read == [results] * 4
    for result, text in zip(results, texts[::-1], strict=True):
        assert [text[token.char_start : token.char_end] for token in result.tokens][2] == text.split()[2]
        assert result.text == mend(text, result.tokens) != text


def test_a_result_with_other_tokens_is_mended_by_those(en):
    result = en.clean("Um, we left.")
    tokens = tuple(dataclasses.replace(token, deleted=token.text == "left") for token in result.tokens)
    assert mend_pieces(result, [(0, 12)]) == ["We left."]
    assert mend_pieces(dataclasses.replace(result, tokens=tokens), [(0, 12)]) == ["Um, we."]


def test_the_quick_constructors_make_the_real_things():
    token = quick_token("so", 1, 3, end=2.0)
    assert type(token) is Token and {token} == {Token("so", 1, 3, end=2.0)}
    assert pickle.loads(pickle.dumps(quick_utterance("so", (token,)))) == Utterance("so", (token,))
    with pytest.raises(dataclasses.FrozenInstanceError):
        token.text = "and"
