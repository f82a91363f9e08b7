from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from disfl import DisflError
from disfl.language import CODES
from disfl.language.detect import choose_model, is_foreign, latin_model
from disfl.training.corpora import read_corpus

ENGLISH = """
Um, I I think so.
um
er
Er, no.
OK
42
555 0142
?!
Jean de la Fontaine
Ludwig Mies van der Rohe
Rio de Janeiro, São Paulo
José Álvarez Núñez
de la cruz
los angeles las vegas el paso
la la la la
EU
die hard
a man in a hat
café au lait
déjà vu
My résumé is at the café.
He said je ne sais quoi and left the room.
My name is 王小明.
We visited 中华人民共和国国家博物馆 yesterday.
She wrote Привет on the board.
The word ありがとう means thanks.
2 π r
apples pears plums bread butter cheese
WE SHOULD UM LEAVE NOW
https://es.example.com/que/es/una/casa
"""
MANDARIN = """
好
我我觉得这样不太好。
這個 bug 明天修。
我 prefer 用 machine learning framework
这个 pull request 的 code review 还没 approve
OK，没问题
我 觉得 这样 不 太 好
台北の美食真的很多，我很喜歡。
"""
FRENCH = """
Je ne sais pas.
Le chat est sur la table.
J’ai acheté du pain.
On a le temps, on a deux heures.
Tu tournes à gauche.
Euh, le train.
ELLE EST PARTIE SANS MOI
"""
#: Sentences of its neighbours, made of the words and accents that French has too.
LIKE_FRENCH = """
Lui ama il calcio.
Il libro è qui.
Lui è là, qui c'è il sole.
Que la vida es un sueño.
À espera de autenticação.
Mais um café à noite.
L'amic d'un veí s'ha perdut.
On a café table on a whim.
"""
OTHERS = {
    "Portuguese": ["Eu tenho um carro.", "Ele comprou um livro ontem.", "é um problema", "EU TENHO UM CARRO"],
    "German": [
        "Er hat das Buch gelesen.",
        "Er kommt um acht Uhr.",
        "er ist mein bruder",
        "Wo ist der Bahnhof?",
    ],
    "Spanish": [
        "¿Dónde está la estación?",
        "El perro come en la cocina con los niños.",
        "Yo tengo un coche.",
    ],
    "Italian": ["Ho comprato una macchina nuova.", "Non so che cosa fare."],
    "Dutch": ["Er is een probleem met de trein.", "Ik heb het boek gelezen."],
    "Catalan": ["Tinc un cotxe vermell.", "Això és molt important."],
    "Swedish": ["Jag har en bil och ett hus."],
    "Norwegian": ["Det er en fin dag.", "Han er ikke hjemme."],
    "Finnish": ["Minulla on uusi auto."],
    "Polish": ["Nie wiem, gdzie on jest."],
    "Turkish": ["Bugün hava çok güzel."],
    "Vietnamese": ["Tôi không biết."],
    "Indonesian": ["Saya tidak tahu."],
    "Japanese": ["えーと、私は学生です。", "東京に行きます"],
    "Korean": ["저는 학생입니다.", "안녕"],
    "Cantonese": ["佢哋唔喺度。"],
    "Cyrillic": ["Я не знаю.", "Мы используем Python и Docker."],
    "Arabic": ["أنا لا أعرف"],
    "Thai": ["ผมไม่รู้"],
    "Devanagari": ["मुझे नहीं पता"],
}


@pytest.mark.parametrize("text", ["", " \n", *ENGLISH.strip().splitlines()])
def test_english_names_and_digits_are_never_refused(text):
    assert choose_model(text) == "en"


@pytest.mark.parametrize("text", MANDARIN.strip().splitlines())
def test_mandarin_may_hold_english_words(text):
    assert choose_model(text) == "zh"


@pytest.mark.parametrize("text", FRENCH.strip().splitlines())
def test_one_sentence_of_french_is_known(text):
    assert choose_model(text) == latin_model(text, "en") == latin_model(text, "zh") == "fr"


@pytest.mark.parametrize(
    ("text", "model"),
    [
        ("Annule le taxi.", "fr"),
        ("Ferme la porte.", "fr"),
        ("Elle sait nager.", "fr"),
        ("Éteins vite l'aspirateur.", "fr"),
        ("Order pain au chocolat.", "en"),
        ("Switch aux input.", "en"),
        ("Pardon, je cherche la gare.", "fr"),
        ("Cierra la puerta.", "en"),
        ("au pair", "en"),
        ("Les Paul guitars rock.", "en"),
        ("un peace talks resume", "en"),
        ("Chez Panisse tonight.", "en"),
        ("5 pm est monday", "en"),
        ("Un un unbelievable.", "en"),
        ("Le Mans race results.", "en"),
        ("Order crème de la mer.", "en"),
        ("Er, la la land.", "en"),
        ("Find un plugged albums for me", "en"),
    ],
)
def test_a_small_word_tips_a_short_input_with_no_english_in_it(text, model):
    assert choose_model(text) == model


def test_a_french_line_that_reached_another_model_is_given_back():
    assert is_foreign("Je ne sais pas.", "en")
    assert not is_foreign("Je ne sais pas.", "fr")
    assert is_foreign("Yo tengo un coche.", "fr")


@pytest.mark.parametrize("text", LIKE_FRENCH.strip().splitlines())
def test_its_neighbours_are_not_taken_for_french(text):
    assert latin_model(text, "en") == "en"
    with suppress(DisflError):
        assert choose_model(text) == "en"


@pytest.mark.parametrize(
    ("text", "model"),
    [
        ("On a le temps.", "fr"),
        ("Lance la vidéo.", "fr"),
        ("Gare Montparnasse", "fr"),
        ("Um, I think so.", "en"),
        ("Tengo un coche nuevo.", "en"),
        ("Ho comprato una macchina.", "en"),
    ],
)
def test_a_line_of_french_input_is_french_unless_it_shows_otherwise(text, model):
    assert latin_model(text, "fr") == model


@pytest.mark.parametrize("code", ["fr", "fr-CA", "fra", "fre", "French"])
def test_declared_french_gives_way_only_to_the_text(code):
    assert choose_model("On a le temps.", code) == choose_model("123", code) == "fr"
    assert choose_model("I think that we should go.", code) == "en"
    with pytest.raises(DisflError, match="Spanish"):
        choose_model("Yo tengo un coche.", code)


@pytest.mark.parametrize(("name", "text"), [(name, text) for name in OTHERS for text in OTHERS[name]])
def test_one_sentence_of_another_language_is_refused(name, text):
    with pytest.raises(DisflError, match=rf"talk\.txt.*{name}.*--model"):
        choose_model(text, path="talk.txt")


@pytest.mark.parametrize(
    "code", ["en", "en-US", "EN_gb", "eng", "english", "American English", "und", "auto", ""]
)
def test_declared_english_or_nothing(code):
    assert choose_model("Okay.", code) == "en"


@pytest.mark.parametrize(
    "code", ["zh", "zh_TW", "cmn-Hans-CN", "zho", "Chinese", "Simplified Chinese", "中文"]
)
def test_declared_mandarin(code):
    assert choose_model("好的", code) == choose_model("123", code) == choose_model("ni hao", code) == "zh"


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("pt-BR", "Portuguese"),
        ("german", "German"),
        ("deu", "German"),
        ("zh-yue", "Cantonese"),
        ("tlh", "tlh"),
    ],
)
def test_a_declared_other_language_is_refused(code, name):
    with pytest.raises(DisflError, match=f"declares.*{name}.*--model"):
        choose_model("um taxi", code)
    assert choose_model("", code) == "en"


def test_the_text_overrules_a_declared_english():
    assert choose_model("我觉得很好", "en") == "zh"
    with pytest.raises(DisflError, match="German"):
        choose_model("Er hat das Buch gelesen.", "en")


def test_a_long_text_is_judged_by_more_than_its_opening():
    assert (
        choose_model("Bonjour à tous, je suis très content. " + "We will go on in English. " * 5000) == "en"
    )
    with pytest.raises(DisflError, match="Portuguese"):
        choose_model("Welcome to the show. " + "Eu tenho um carro e ela não tem. " * 5000)


@given(st.text(), st.none() | st.text(max_size=8))
def test_any_text_gets_a_model_or_a_refusal(text, declared):
    try:
        assert choose_model(text, declared) in CODES
    except DisflError as error:
        assert "--model" in str(error)


@pytest.mark.parametrize("name", ["ewt", "ami", "switchboard"])
def test_no_line_of_english_is_refused(corpora, name):
    refused = []
    for line in read_corpus(name, corpora, "dev"):
        try:
            if choose_model(line.verbatim) != "en":
                refused.append(line.verbatim)
        except DisflError:
            refused.append(line.verbatim)
    # One sentence of the web treebank is a French saying.
    assert [line for line in refused if "la guerre" not in line] == []
