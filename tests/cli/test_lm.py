from pathlib import Path

import pytest

from disfl.cli import main
from disfl.lm.arpa import read_arpa


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    texts = {
        "food.txt": "We bake the bread.\nWe bake a cake.\n" * 4,
        "sport.txt": "They won the match.\nThey lost a game.\n" * 4,
        "first.txt": "we bake the cake\n",
        "words.txt": "we\nbake\nscones\n",
        "zh.txt": "我们去氪鲸岛吧\n氪鲸岛很美\n他在氪鲸岛，没回来\n",
        "empty.txt": "\n...\n",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text, "utf-8")

    def run(command, status=0):
        with pytest.raises(SystemExit) as stopped:
            main(command.split())
        printed = capsys.readouterr()
        assert stopped.value.code == status, printed.err
        return printed.out + printed.err

    return run


def test_train_with_a_closed_lexicon_then_measure(run):
    run("lm train food.txt --order 2 --smoothing enhanced-katz --lexicon words.txt -o food.arpa")
    model = read_arpa("food.arpa")
    assert (model.order, set(model.words)) == (2, {"<s>", "</s>", "<unk>", "we", "bake", "scones"})
    assert "scored: 3\nunknown words left out: 2" in run("lm perplexity food.arpa first.txt")


def test_interpolate_fits_or_takes_weights(run):
    run("lm train food.txt -o food.arpa")
    run("lm train sport.txt -o sport.arpa.gz")
    assert "weight 1.000: food.arpa" in run(
        "lm interpolate food.arpa sport.arpa.gz --held-out food.txt -o m.arpa"
    )
    assert "weight 0.250: food" in run(
        "lm interpolate food.arpa sport.arpa.gz --weight 1 --weight 3 -o m.arpa"
    )
    assert {"bake", "match"} <= set(read_arpa("m.arpa").words)
    assert "one weight a model" in run("lm interpolate food.arpa sport.arpa.gz --weight 1", 2)


@pytest.mark.parametrize("select", ["clusters", "passages"])
def test_adapt_mixes_in_only_the_related_text(run, select):
    run("lm train first.txt -o base.arpa")
    options = f"--background base.arpa --select {select} --clusters 2 --top 1 -o new.arpa"
    assert "1 of 2 passages" in run(f"lm adapt food.txt sport.txt --transcript first.txt {options}")
    model = read_arpa("new.arpa")
    assert "bread" in model
    assert "match" not in model


def test_discovered_words_reach_the_segmenter_and_the_language_model(run):
    assert run("lexicon discover zh.txt").startswith("氪鲸岛\t3\n")
    run("lexicon discover zh.txt -o new.txt")
    assert run("lexicon segment zh.txt --lexicon new.txt").startswith("我们 去 氪鲸岛 吧\n")
    run("lm train zh.txt --words new.txt -o zh.arpa")
    assert "氪鲸岛" in read_arpa("zh.arpa")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("lm train empty.txt -o out.arpa", "no words"),
        ("lm train absent.txt -o out.arpa", "absent.txt: there is no such file"),
        ("lm train food.txt --smoothing best -o out.arpa", "enhanced-kneser-ney"),
        ("lm train food.txt -o food.txt", "would replace an input"),
        ("lm perplexity food.txt food.txt", "food.txt: this is not an ARPA"),
        ("lm perplexity zh food.txt", "knows no word"),
        ("lm adapt empty.txt --transcript first.txt -o out.arpa", "collection has no words"),
        ("lexicon discover food.txt -o out.arpa", "no Chinese characters"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(run, tmp_path, command, message):
    assert message in run(command, 2)
    assert not (tmp_path / "out.arpa").exists()


def test_an_intermediate_model_has_the_perplexity_that_irstlm_gives(run, monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[1] / "lm" / "fixtures")
    assert "2.94" in run("lm perplexity irstlm_iarpa.lm irstlm_text.txt --as-is")
