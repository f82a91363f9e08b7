import json
from dataclasses import replace
from pathlib import Path
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import disfl
from disfl import DisflError
from disfl.cleanup import Cleaner
from disfl.cli import app
from disfl.formats.annotations import read_annotated
from disfl.language import get_language
from disfl.model import model_file
from disfl.scoring import predict, score
from disfl.train import train
from disfl.training import monitor
from disfl.training.card import make_card
from disfl.training.corpora import CORPORA as CATALOGUE
from disfl.training.recipe import EncoderOptions, Recipe, Source, SparseOptions, Stage, read_recipe
from disfl.training.sources import Library

CORPORA = Path(__file__).parents[1] / "corpora"
GOLD = Source(files=("samples/en.txt",), passes=3)
TEXT = Source(files=("samples/en.txt",), use="synthetic")
SPARSE = Recipe("small", "en", sparse=SparseOptions((GOLD,), iterations=20))
STAGES = (Stage("first", (TEXT,), epochs=2), Stage("second", (GOLD, replace(TEXT, use="self")), epochs=2))
NEURAL = replace(SPARSE, encoder=EncoderOptions(STAGES, width=8, hidden=8, span_width=8))


def run(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


@pytest.mark.parametrize(
    ("code", "optimiser", "said", "meant"),
    [
        ("en", "lbfgs", "put it in the the garage", "put it in the garage"),
        ("en", "iis", "put it in the the garage", "put it in the garage"),
        ("zh", "lbfgs", "他们他们没有来", "他们没有来"),
    ],
)
def test_a_model_learns_from_a_users_own_file(tmp_path, code, optimiser, said, meant):
    path = tmp_path / "mine.disfl"
    assert (
        "dev F1"
        in run("train", CORPORA / "samples" / f"{code}.txt", "-o", path, "--optimiser", optimiser).stderr
    )
    assert disfl.load(path).clean(said).text == meant
    assert [file.name for file in tmp_path.iterdir()] == ["mine.disfl"]
    assert str(CORPORA) not in json.dumps(disfl.load(path).card)


def test_training_from_a_base_keeps_what_the_base_knew(tmp_path):
    (tmp_path / "mine.txt").write_text("We saw [ a, + a ] heron.\nIt flew off.\n" * 6)
    run("train", tmp_path / "mine.txt", "--base", "en", "-o", tmp_path / "mine.disfl")
    cleaner = disfl.load(tmp_path / "mine.disfl")
    assert cleaner.clean("Send it to Oslo, sorry, to Bergen.").text == "Send it to Bergen."
    assert cleaner.card["base"] == "en"


def test_adapting_learns_and_scores_the_text_as_the_user_gave_it(tmp_path, en):
    # In this domain a corrected shelf is said with no cue, which the base has every reason to leave alone.
    random = Random(0)
    shelves, goods = (
        ["top", "middle", "bottom", "left", "right"],
        ["flour", "rice", "salt", "beans", "tea", "oil"],
    )
    lines = [
        "Put the {} [ on the {} shelf, + on the {} shelf ].".format(
            random.choice(goods), *random.sample(shelves, 2)
        )
        if number % 3
        else f"The {random.choice(goods)} is on the {random.choice(shelves)} shelf, as usual."
        for number in range(120)
    ]
    (tmp_path / "mine.txt").write_text("\n".join(lines))
    run("train", tmp_path / "mine.txt", "--base", "en", "-o", tmp_path / "mine.disfl")
    cleaner, said = disfl.load(tmp_path / "mine.disfl"), "Put the sugar on the top shelf, on the left shelf."
    assert (en.clean(said).text, cleaner.clean(said).text) == (said, "Put the sugar on the left shelf.")
    held_out = read_annotated(tmp_path / "mine.txt")[9::10]
    f1 = 100 * score(held_out, predict(cleaner, held_out)).words.f1
    assert cleaner.card["dev_edit_word_f1"] == {"held out": pytest.approx(f1, abs=0.1)}


def test_layers_and_families_can_be_switched_off():
    model = train(replace(SPARSE, layers=("word",), features=("pattern",)), CORPORA, quiet=True)
    layers = model.front.layers
    assert (layers.longest, len(layers.chunks), len(layers.frames), len(model.front.rules.rows)) == (
        0,
        0,
        0,
        0,
    )
    assert "word@0" not in model.sparse.index.templates.words.texts
    assert Cleaner(model).tag([["so", "we", "we", "left"]]) == [["keep", "edit", "keep", "keep"]]


def test_the_seed_decides_the_model():
    first, again, other = (
        model_file.to_bytes(train(replace(SPARSE, seed=s), CORPORA, quiet=True)) for s in (1, 1, 2)
    )
    assert first == again != other


@pytest.mark.parametrize("stop_at", ["second epoch 2", "lbfgs iteration 20"])
def test_an_interrupted_run_resumes_from_its_checkpoint(tmp_path, monkeypatch, stop_at):
    pytest.importorskip("torch")
    said = []

    def say(self, message):
        said.append(message)
        if message.startswith(stop_at) and not any("Resuming" in line for line in said):
            raise KeyboardInterrupt

    whole = train(NEURAL, CORPORA, quiet=True)
    monkeypatch.setattr(monitor.Monitor, "say", say)
    with pytest.raises(KeyboardInterrupt):
        train(NEURAL, CORPORA, checkpoint=tmp_path / "checkpoint")
    with pytest.raises(DisflError, match="another recipe"):
        train(SPARSE, CORPORA, checkpoint=tmp_path / "checkpoint")
    resumed = train(NEURAL, CORPORA, checkpoint=tmp_path / "checkpoint")
    for step in ("first epoch 2", "second epoch 1", "lbfgs iteration 10"):
        assert sum(line.startswith(step) for line in said) == 1
    np.testing.assert_allclose(resumed.encoder.arrays["head"], whole.encoder.arrays["head"], atol=1e-5)


def test_verbatim_and_cleaned_twins_give_labels(tmp_path):
    (tmp_path / "said.txt").write_text("Then we, we went home for dinner.")
    (tmp_path / "meant.txt").write_text("Then we went home for dinner.")
    library = Library(get_language("en"), tmp_path, None, holds_out=False)
    (sample,) = library.samples(Source(text=("said.txt",), cleaned=("meant.txt",)))
    assert [item.label for item in sample[:3]] == ["keep", "edit", "keep"]


@pytest.mark.parametrize("path", sorted(CORPORA.glob("*.toml")), ids=lambda path: path.stem)
def test_the_committed_recipes_learn_only_from_training_parts_of_public_corpora(path):
    recipe = read_recipe(path)
    assert not any(source.files or source.text for source in recipe.sources)
    assert not any(source.part for source in recipe.sources)


def test_the_french_model_is_the_committed_recipes_and_may_ship():
    recipe, card = read_recipe(CORPORA / "fr.toml"), model_file.read_model("fr").card
    assert card["recipe"] == json.loads(json.dumps(make_card(recipe, {}, None)["recipe"]))
    assert all("train" in CATALOGUE[entry["name"]].ship for entry in card["data"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name = ", "bad recipe"),
        ('name = "a"', "language must be given"),
        ('name = "a"\nlanguage = "de"', "one of en, zh, fr"),
        ('name = "a"\nlanguage = "en"\nlayer = []', "no option layer; choose from .*layers"),
        ('name = "a"\nlanguage = "en"\nlongest = 99', "longest must be from 1 to 15"),
        ('name = "a"\nlanguage = "en"', "nothing to train on"),
        (
            'name = "a"\nlanguage = "en"\n[sparse]\nsources = [{ passes = "2" }]',
            r"sources\[1\].passes must be a",
        ),
        ('name = "a"\nlanguage = "en"\n[sparse]\nsources = [{ text = ["a"] }]', "has no labels"),
        (
            'name = "a"\nlanguage = "en"\n[sparse]\nsources = [{ files = ["a"], mine = 1 }]',
            "only fluent text",
        ),
        (
            'name = "a"\nlanguage = "en"\n[sparse]\nsources = [{ files = ["a"] }]\n'
            '[teacher]\nfolder = "b"\nsources = [{ files = ["a"], use = "self" }]',
            "its own labels",
        ),
    ],
)
def test_a_bad_recipe_gets_a_clear_error(tmp_path, text, cause):
    (tmp_path / "recipe.toml").write_text(text)
    with pytest.raises(DisflError, match=f"recipe.toml: .*{cause}"):
        read_recipe(tmp_path / "recipe.toml")


@given(st.binary(max_size=60))
def test_any_bytes_as_a_recipe_give_an_error(tmp_path, data):
    (tmp_path / "recipe.toml").write_bytes(data)
    with pytest.raises(DisflError):
        read_recipe(tmp_path / "recipe.toml")


@pytest.mark.parametrize(
    ("text", "cause"), [("fine\nI [ want + ] ] it\n", "line 2"), ("{um} hello\nno marks\n", "no edit")]
)
def test_bad_annotations_stop_training_before_anything_is_written(tmp_path, text, cause):
    (tmp_path / "mine.txt").write_text(text)
    with pytest.raises(DisflError, match=f"mine.txt.*{cause}"):
        run("train", tmp_path / "mine.txt", "-o", tmp_path / "mine.disfl")
    assert len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize("name", ["en", "zh"])
def test_inspect_shows_the_card_and_what_was_mined(name):
    shown = run("inspect", name, "--top", 3).stdout
    assert all(
        part in shown for part in ("CC BY", "\nChunks\n", "\nFrames\n", " => ", "\nStrongest weights\n")
    )
    weights = [
        entry["weight"]
        for entry in json.loads(run("inspect", name, "--json", "--top", 400).stdout)["weights"]
    ]
    assert weights == sorted(weights, key=abs, reverse=True)
