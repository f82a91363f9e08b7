import pickle
import struct
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import disfl
from disfl import DisflError
from disfl.model import container, model_file
from disfl.training.corpora import CORPORA

VERSION_1 = Path(__file__).parents[1] / "fixtures" / "format-1-en.disfl"
ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    ("code", "text", "probabilities"),
    [
        (
            "en",
            "So we, we want the, uh, a new one.",
            [0.154, 0.154, 0.154, 0.154, 0.154, 1.0, 0.154, 0.091, 0.119],
        ),
        (
            "zh",
            "我们我们想要呃那个新的",
            [0.31, 0.31, 0.126, 0.126, 0.126, 0.126, 1.0, 0.126, 0.126, 0.126, 0.126],
        ),
    ],
)
def test_a_model_of_format_1_opens_whole_and_scores_as_it_did(code, text, probabilities):
    path = VERSION_1.with_name(f"format-1-{code}.disfl")
    model = model_file.read_model(path)
    assert model.sparse and model.encoder
    assert [token.probability for token in disfl.load(path).clean(text).tokens] == pytest.approx(
        probabilities, abs=2e-3
    )


def test_saving_a_loaded_model_changes_nothing():
    data = VERSION_1.read_bytes()
    header, arrays = container.unpack(data, "")
    header_again, arrays_again = container.unpack(model_file.to_bytes(model_file.from_bytes(data, "")), "")
    assert header_again == header | {"mix": header["mix"] | {"caution_growth": 0.0}}
    np.testing.assert_equal(arrays_again, arrays)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda data: b"", "cut off"),
        (lambda data: data[:30], "cut off"),
        (lambda data: data[:-1], "cut off"),
        (lambda data: data[:999] + bytes([data[999] ^ 1]) + data[1000:], "altered"),
        (lambda data: data[:12] + struct.pack("<I", 99) + data[16:], "newer.*Upgrade"),
        (lambda data: pickle.dumps(print), "not a disfl model"),
        (lambda data: container.pack({}, {}), "malformed"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, change, cause):
    path = tmp_path / "mine.disfl"
    path.write_bytes(change(VERSION_1.read_bytes()))
    with pytest.raises(DisflError, match=f"mine.disfl: .*{cause}"):
        disfl.load(path)


def test_a_missing_file_names_the_built_in_models():
    with pytest.raises(DisflError, match=r"nowhere: .*en, zh"):
        disfl.load("nowhere")


@pytest.mark.parametrize("name", ["chunks", "rules", "sparse.spans", "encoder.embeddings", "tagger.weights"])
def test_an_array_of_the_wrong_shape_is_refused_despite_a_good_checksum(name):
    header, arrays = container.unpack(VERSION_1.read_bytes(), "")
    arrays[name] = arrays[name][..., :-1]
    with pytest.raises(DisflError, match=name):
        model_file.from_bytes(container.pack(header, arrays), "model")


@given(st.binary(max_size=80))
def test_any_bytes_give_an_error(data):
    with pytest.raises(DisflError):
        model_file.from_bytes(b"disfl model\n" + data, "model")


@pytest.mark.parametrize("name", ["en", "zh"])
def test_models_in_the_wheel_learnt_only_from_corpora_that_may_ship(name):
    corpora = [entry for entry in disfl.load(name).card["data"] if entry["name"] in CORPORA]
    assert corpora
    assert all(CORPORA[entry["name"]].ship and entry["credit"] for entry in corpora)
    assert not any(entry["research_only"] for entry in corpora)
    assert model_file.locate(name).stat().st_size < 15e6


def test_the_switchboard_model_says_that_it_is_for_research():
    assert "research only" in disfl.load(ROOT / "models" / "en-switchboard.disfl").card["terms"]
