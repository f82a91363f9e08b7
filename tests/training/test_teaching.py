from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np
import pytest

from disfl import DisflError
from disfl.crf.states import INSIDE_DELETED
from disfl.editing.marked_words import Word
from disfl.language import get_language
from disfl.model.model_file import read_model
from disfl.train import train
from disfl.training.mining import Miner
from disfl.training.mixture import Mixer
from disfl.training.monitor import Monitor
from disfl.training.opinions import with_beliefs
from disfl.training.recipe import EncoderOptions, Recipe, Source, Stage, TeacherOptions
from disfl.training.samples import gold_of
from disfl.training.sources import Library
from disfl.training.word_vectors import word_vectors

CORPORA = Path(__file__).parents[2] / "corpora"
GOLD = Source(files=(str(CORPORA / "samples" / "en.txt"),))
FLUENT = [
    "The shop opens at nine.",
    "We took the the bus home.",
    "Rain is likely.",
    "Please call me later.",
] * 2


@pytest.fixture
def library(tmp_path):
    (tmp_path / "fluent.txt").write_text("\n".join(FLUENT))
    return Library(get_language("en"), tmp_path, None, holds_out=False)


def test_mining_reads_on_keeps_what_the_model_would_cut_and_resumes(library, tmp_path):
    source, model = Source(text=("fluent.txt",), use="fluent", mine=0.5), read_model("en")
    miner = Miner(library, Monitor(tmp_path / "checkpoint", quiet=True), 0.5, 1)
    miner.mine(source, model, "first")
    assert [run.start for run in miner.found(source)] == [1]
    miner.mine(source, model, "second")
    assert [run.start for run in miner.found(source)] == [1, 5]
    resumed = Miner(library, Monitor(tmp_path / "checkpoint", quiet=True), 0.5, 1)
    for stage in ("first", "second"):
        resumed.mine(source, None, stage)
    assert resumed.found(source) == miner.found(source)


def test_a_mined_source_gives_only_its_hard_negatives(library):
    source, model = Source(text=("fluent.txt",), use="fluent", mine=1), read_model("en")
    mixer = Mixer(Recipe("small", "en"), library, model.front.observer)
    with pytest.raises(DisflError, match="no model yet"):
        mixer.mine([source], "first")
    mixer.teach(model)
    mixer.mine([source], "first")
    samples = list(mixer.epoch([source], Random(0))[1])
    assert [[word.text for word in sample[1:4]] for sample in samples] == [["took", "the", "the"]] * 2
    assert {word.label for sample in samples for word in sample} == {"keep"}


def test_what_is_mined_with_fillers_is_shown_with_them_and_kept_apart(library):
    plain, model = Source(text=("fluent.txt",), use="fluent", mine=1, passes=20, bare=0), read_model("en")
    hesitant = replace(plain, hesitant=True)
    mixer = Mixer(Recipe("small", "en"), library, model.front.observer)
    mixer.teach(model)
    mixer.mine([hesitant], "first")
    assert mixer.epoch([plain], Random(0))[0] == 0
    samples = list(mixer.epoch([hesitant], Random(0))[1])
    assert {word.label for sample in samples for word in sample} == {"keep", "filler"}
    assert any("the the bus" in " ".join(word.text for word in sample) for sample in samples)


def test_a_word_is_trained_as_deleted_as_often_as_its_probability_says():
    pytest.importorskip("torch")
    from disfl.crf.inference import forward_backward
    from disfl.crf.states import spread
    from disfl.training.encoder_training import _labellings

    beliefs = np.array([0.2, 0.7, 1.0, 0.0, 0.0])
    gold = gold_of(
        [with_beliefs([Word(text, after=" ") for text in "so we go we went".split()], beliefs)],
        read_model("en").front,
    )
    states, deleted = gold.evidence.states, []
    for seed in range(100):
        for right in _labellings(gold, 10, Random(seed)):
            posterior = forward_backward(states, np.where(right, 0, -np.inf), np.zeros((7, 7)))
            deleted.append(spread(states, posterior.states)[1:-1, INSIDE_DELETED])
    np.testing.assert_allclose(np.mean(deleted, axis=0), beliefs, atol=0.04)


def test_words_with_the_same_neighbours_get_like_vectors():
    random = Random(0)
    frames = [(2, (10, 11), 3), (4, (12, 13), 5), (6, (14, 15), 7)]
    text = [
        word for a, middle, b in random.choices(frames, k=600) for word in (a, random.choice(middle), b, 0)
    ]
    vectors = word_vectors(np.array(text), 16, 8, 0)
    assert vectors[10] @ vectors[11] > 0.95 > 0.6 > vectors[10] @ vectors[12]


@pytest.fixture
def encoder(tmp_path):
    transformers = pytest.importorskip("transformers")
    pieces = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *"abcdefghijklmnopqrstuvwxyz,.", "the", "we", "i"]
    pieces = list(dict.fromkeys(pieces)) + [f"##{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"]
    sizes = {"hidden_size": 16, "num_hidden_layers": 1, "num_attention_heads": 2, "intermediate_size": 16}
    transformers.BertModel(transformers.BertConfig(vocab_size=len(pieces), **sizes)).save_pretrained(
        tmp_path / "tiny"
    )
    (tmp_path / "tiny" / "vocab.txt").write_text("\n".join(pieces))
    return "tiny"


def test_a_teacher_is_tuned_once_labels_the_speech_and_is_credited(encoder, library, tmp_path, monkeypatch):
    said = []
    monkeypatch.setattr(Monitor, "say", lambda _, message: said.append(message))
    taught = Source(text=("fluent.txt",), use="self"), replace(GOLD, use="synthetic", reviewed=True)
    stages = (
        Stage("first", (GOLD,), epochs=1),
        Stage("second", taught, epochs=1),
        Stage("third", taught, epochs=1),
    )
    recipe = Recipe(
        "small",
        "en",
        encoder=EncoderOptions(stages, width=8, hidden=8, span_width=8),
        teacher=TeacherOptions(encoder, (GOLD,), "MIT", "Its makers", epochs=2),
    )
    first = train(recipe, tmp_path, checkpoint=tmp_path / "checkpoint")
    train(recipe, tmp_path, checkpoint=tmp_path / "checkpoint")
    for step in ("teacher epoch 2", "The teacher has labelled fluent.txt"):
        assert sum(message.startswith(step) for message in said) == 1
    assert (
        first.card["data"][-1].items() >= {"name": "tiny", "licence": "MIT", "credit": "Its makers"}.items()
    )
    with pytest.raises(DisflError, match="folder is missing"):
        train(replace(recipe, teacher=replace(recipe.teacher, folder="none")), tmp_path)


def test_a_stage_can_do_without_the_teacher(encoder, library, tmp_path, monkeypatch):
    said = []
    monkeypatch.setattr(Monitor, "say", lambda _, message: said.append(message))
    alone = Stage("second", (Source(text=("fluent.txt",), use="self"),), epochs=1, teacher=False)
    options = EncoderOptions((Stage("first", (GOLD,), epochs=1), alone), width=8, hidden=8, span_width=8)
    train(
        Recipe("small", "en", encoder=options, teacher=TeacherOptions(encoder, (GOLD,), "MIT", "Us")),
        tmp_path,
    )
    assert any(message.startswith("second epoch 1") for message in said)
    assert not any("teacher" in message for message in said)


def test_the_teacher_learns_a_repeat(encoder, library, tmp_path):
    from disfl.training.teacher import Teacher

    teacher = Teacher(tmp_path / encoder, read_model("en").front)
    samples, optimiser = list(library.samples(GOLD)), teacher.optimiser()
    for _ in range(25):
        assert sum(teacher.learn(samples, optimiser, 0.002, (0.5, 0.5))) == pytest.approx(1)
    (beliefs,) = teacher.opinions([[Word(text, after=" ") for text in "put the the kettle on".split()]])
    assert beliefs.argmax() == 1 and beliefs[1] > 0.5
