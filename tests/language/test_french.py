import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

import disfl
from disfl.language import get_language

FRENCH = get_language("fr")


@pytest.mark.parametrize(
    "pieces",
    [
        "l' eau",
        "Qu’ est -ce",
        "jusqu' à",
        "a -t-il",
        "donne -le -moi",
        "aujourd'hui",
        "c'est-à-dire",
        "là-bas",
    ],
)
def test_the_model_tells_apart_the_words_within_a_written_one(pieces):
    assert FRENCH.split(pieces.replace(" ", "")) == pieces.split()


@given(st.text("ldqu'’-te ,cj"))
def test_the_pieces_spell_the_words(text):
    def spelt(spans):
        assert all(start < end for start, end in spans)
        return [offset for span in spans for offset in range(*span)]

    assert spelt(FRENCH.model_spans(text)) == spelt(FRENCH.tokenize(text))


def test_a_written_word_goes_whole_or_not_at_all(fr):
    result = fr.clean("Je crois qu'il a, il a raison, j'ai, j'ai vu l'av- l'avion.")
    assert [token.text for token in result.tokens[2:5]] == ["qu'il", "a", "il"]
    assert result.text == "Je crois qu'il a, il a raison, j'ai vu l'avion."


def test_the_callers_tokens_may_be_words_or_their_halves(fr):
    whole, halves = fr.tag([["j'ai", "j'ai", "faim"], ["j'", "ai", "j'", "ai", "faim"]])
    assert (whole, halves) == (["edit", "keep", "keep"], ["edit", "edit", "keep", "keep", "keep"])
    with pytest.raises(TypeError, match="list of tokens"):
        fr.tag(["j'ai faim"])


def test_word_lists_match_elided_words():
    cleaner = disfl.load("fr", protect=["j'ai j'ai"], fillers=["n'est-ce pas"])
    assert cleaner.clean("J'ai j'ai, n'est-ce pas, un doute.").text == "J'ai j'ai un doute."


def test_a_stream_gives_what_a_batch_does(fr):
    stream, said = disfl.Stream(fr), "Euh, j'ai j'ai pris le le train , tu sais ?"
    updates = [*map(stream.push, said.split()), stream.flush()]
    assert "".join(update.text for update in updates) == "J'ai pris le train, tu sais ?"


def test_the_level_fillers_leaves_repeats_and_words():
    said = "Je je suis, euh, là. Hum, le f- fichier des soins pré- et postopératoires, heu ?"
    meant = "Je je suis là. Le fichier des soins pré- et postopératoires ?"
    assert disfl.load("fr", level="fillers").clean(said).text == meant


def test_cleaning_english_does_not_load_french():
    code = (
        "import sys; from disfl.language import detect, language_around\n"
        "detect.choose_model('Set a timer.'); detect.latin_model('Set a timer.', 'en')\n"
        "for filler in ('', 'uh', 'Um', 'hmm'): language_around(filler, 'I think', 'we should go')\n"
        "assert 'disfl.language.french' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
