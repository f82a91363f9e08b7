import gzip
import os
import random
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from disfl.errors import DisflError
from disfl.lm import SMOOTHINGS
from disfl.lm.archive import load_model, save_model
from disfl.lm.arpa import parse_arpa, read_arpa, write_arpa
from disfl.lm.estimate import estimate
from disfl.lm.mixing import interpolate
from tests.lm.sentences import score_sentence

# A preamble, spaces for tabs, missing back-offs, and a trigram whose history is not listed.
LOOSE = """made by hand
\\data\\
ngram 1=5
ngram 2 = 1
ngram 3=1

\\1-grams:
-99 <s> -0.5
-1 </s>
-0.7 tea -0.25
-0.6   time
-2 <UNK>
\\2-grams:
-0.2 <s> tea -0.1
\\3-grams:
-0.3 tea time </s>
\\end\\
"""


def sentences(seed, count):
    rng = random.Random(seed)
    words = [f"词{rank}" for rank in range(80)]
    return [
        rng.choices(words, [1 / (rank + 1) for rank in range(80)], k=rng.randint(1, 9)) for _ in range(count)
    ]


def test_reads_a_loose_dialect():
    model = parse_arpa(LOOSE.splitlines())
    assert score_sentence(model, ["tea", "time"]) == pytest.approx(-0.2 + (-0.1 - 0.25 - 0.6) - 0.3)
    assert score_sentence(model, ["coffee"]) == pytest.approx(-0.5 - 2 - 1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\\data\\", "data", "not an ARPA"),
        ("\\end\\", "", "cut off"),
        ("ngram 1=5", "ngram 1=6", "line 13: the header promises 6 1-grams, but there are 5"),
        ("ngram 1=5", "ngram one", "line 3: expected"),
        ("-0.7 tea", "x tea", "line 10: .* not a log probability"),
        ("-0.7 tea", "0.7 tea", "line 10"),
        ("-0.25", "nan", "line 10"),
        ("tea time </s>", "tea time", "line 16"),
        ("<s> tea", "<s> coffee", "line 14: the word 'coffee'"),
        ("\\2-grams:", "\\3-grams:", "line 13"),
    ],
)
def test_a_broken_file_names_its_line_and_fault(old, new, message):
    with pytest.raises(DisflError, match=message):
        parse_arpa(LOOSE.replace(old, new).splitlines(), "broken.arpa")


@given(st.integers(0, len(LOOSE)), st.integers(0, 30), st.binary(max_size=6))
def test_any_damage_gives_a_model_or_a_clear_error(start, length, noise):
    with suppress(DisflError):
        model = parse_arpa((LOOSE[:start] + noise.decode("latin-1") + LOOSE[start + length :]).split("\n"))
        assert score_sentence(model, ["tea", "time"]) < 1e4


@pytest.mark.parametrize("name", ["model.arpa", "model.arpa.gz"])
def test_round_trip(tmp_path, name):
    model = estimate(sentences(0, 100))
    write_arpa(model, tmp_path / name)
    save_model(model, tmp_path / "model.npz", note="kept")
    again, (compact, extras) = read_arpa(tmp_path / name), load_model(tmp_path / "model.npz")
    assert extras == {"note": "kept"}
    for sentence in sentences(1, 20):
        assert score_sentence(again, sentence) == pytest.approx(score_sentence(model, sentence), abs=1e-4)
        assert score_sentence(compact, sentence) == pytest.approx(score_sentence(model, sentence), rel=1e-3)


def test_an_archive_holds_further_models(tmp_path):
    other = estimate(sentences(2, 100), 2)
    save_model(estimate(sentences(0, 100)), tmp_path / "model.npz", other=other)
    again = load_model(tmp_path / "model.npz")[1]["other"]
    for sentence in sentences(1, 20):
        assert score_sentence(again, sentence) == pytest.approx(score_sentence(other, sentence), rel=1e-3)


def test_an_archive_of_the_first_layout_opens():
    model, extras = load_model(Path(__file__).parent / "fixtures" / "archive-1.npz")
    wanted = estimate([["i", "want", "tea"], ["i", "want", "milk"]])
    assert extras == {"note": "kept"}
    for sentence in (["i", "want", "tea"], ["milk", "i"]):
        assert score_sentence(model, sentence) == pytest.approx(score_sentence(wanted, sentence), rel=1e-3)


def assert_kenlm_agrees(model, texts, path):
    kenlm = pytest.importorskip("kenlm")
    write_arpa(model, path)
    theirs = kenlm.Model(str(path))
    for words in texts:
        assert theirs.score(" ".join(words)) == pytest.approx(score_sentence(model, words), abs=1e-3)


@pytest.mark.parametrize("order", [1, 2, 3, 5])
@pytest.mark.parametrize("name", SMOOTHINGS)
def test_kenlm_agrees(tmp_path, name, order):
    model = estimate(sentences(0, 300), order, name)
    assert_kenlm_agrees(model, [*sentences(1, 40), ["词1", "unheard", "词0"]], tmp_path / "model.arpa")


def test_kenlm_agrees_on_a_pruned_mixture(tmp_path):
    models = [estimate(sentences(0, 300), 4, min_count=2), estimate(sentences(2, 30), 2, "katz")]
    assert_kenlm_agrees(interpolate(models, [0.7, 0.3]), sentences(1, 40), tmp_path / "model.arpa")


def test_every_sample_reads(samples):
    models = [read_arpa(path) for path in (samples / "arpa").iterdir()]
    assert len(models) >= 5
    for model in models:
        words = [model.words[index] for index in model.ngrams(model.order)[-1]]
        state = ()
        for word in words:
            logp, state = model.score(state, word)
        assert logp == model.levels[-1].logp[-1]


IRSTLM = Path("/usr/lib/irstlm")


def test_an_intermediate_model_of_irstlm_gains_its_lower_orders():
    model = parse_arpa(["iARPA", *LOOSE.splitlines()])
    bigram = 10**-0.2 + 10 ** (-0.5 - 0.7)
    assert 10 ** model.score(model.begin(), "tea")[0] == pytest.approx(bigram)
    assert 10 ** model.score(("tea", "time"), "</s>")[0] == pytest.approx(10**-0.3 + 10**-1)


def test_a_quantized_model_of_irstlm_is_refused_by_name():
    with pytest.raises(DisflError, match=r"line 1: .*qARPA"):
        parse_arpa(["qARPA 3 256 256 256", *LOOSE.splitlines()])


@pytest.mark.skipif(not IRSTLM.is_dir(), reason="needs Debian's irstlm")
def test_irstlm_makes_the_same_of_its_intermediate_model(tmp_path):
    def run(command):
        variables = {"IRSTLM": str(IRSTLM), "PATH": f"{IRSTLM / 'bin'}{os.pathsep}{os.environ['PATH']}"}
        subprocess.run(command.split(), cwd=tmp_path, env=variables, check=True, capture_output=True)

    lines = [" ".join(["<s>", *words, "</s>"]).replace("词", "w") for words in sentences(1, 80)]
    (tmp_path / "text").write_text("\n".join(lines) + "\n")
    run("build-lm.sh -i text -n 3 -k 1 -o model.gz -t work")
    run("compile-lm model.gz --text=yes model.arpa")
    assert gzip.decompress((tmp_path / "model.gz").read_bytes()).startswith(b"iARPA")
    ours, theirs = read_arpa(tmp_path / "model.gz"), read_arpa(tmp_path / "model.arpa")
    for words in sentences(1, 20) + sentences(2, 20):
        words = [word.replace("词", "w") for word in words]
        assert score_sentence(ours, words) == pytest.approx(score_sentence(theirs, words), abs=1e-3)
