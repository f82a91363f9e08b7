import re
from dataclasses import replace
from functools import cache
from pathlib import Path
from random import Random

import pytest

from disfl.editing.marked_words import Word, spelt_words
from disfl.language import CODES, get_language
from disfl.model import model_file
from disfl.training.mixture import Mixer
from disfl.training.recipe import Recipe, Source, SparseOptions
from disfl.training.samples import disguised, with_commas, with_fillers
from disfl.training.sources import Library, Sentences
from disfl.training.synthesis.disfluencies import Synthesiser
from disfl.training.synthesis.meant import MeantRepeats
from disfl.training.synthesis.usage import Tagged, Usage, tagged

CORPORA = Path(__file__).parents[2] / "corpora"
TEXT = {
    "en": """The nurse checked the small room. We put 3 books in the green box. She left the office on Monday.
        The driver waited at the station. He bought 12 apples at the market. They painted the old door.
        We met the teacher on Friday. Nobody has seen it. It was a cold morning.""",
    "zh": """他把书放在桌子上。我们明天去北京开会。会议有三个问题。老师介绍了新的办法。她昨天去上海看朋友。
        学生看见了高的房子。生活需要五个条件。我们讨论这个题目。国家政策很好。家庭需要办法。""",
    "fr": """Le voisin répare la porte de l'école. Ma sœur prend le train du soir. Il range l'outil dans la
        cave. Les enfants regardent un film. Elle achète du pain au marché.""",
}


@cache
def usage(code):
    samples = Sentences([TEXT[code].replace("\n", "")], get_language(code))
    return Usage(get_language(code), tagged(list(samples), model_file.read_model(code).front.observer))


def written(sentence):
    return "".join(word.text + word.gap for word in sentence)


@pytest.mark.parametrize("code", ["en", "zh"])
def test_synthesis_only_adds_what_it_labels_for_deletion(code):
    source = Source(files=(f"samples/{code}.txt",), use="synthetic", passes=20)
    recipe = Recipe("small", code, joined=0, sparse=SparseOptions((source,)))
    language = get_language(code)
    library = Library(language, CORPORA, None, holds_out=False)
    mixer = Mixer(recipe, library, model_file.read_model(code).front.observer)

    def kept(sample):
        # A corrected number may be respelt.
        words = (language.normalize(word.text) for word in sample if word.label == "keep")
        return "".join(word for word in words if not language.is_number(word))

    originals = set(map(kept, library.samples(source)))
    samples = list(mixer.epoch([source], Random(0))[1])
    assert sum(kept(sample) in originals for sample in samples) > 0.99 * len(samples)
    assert {word.label for sample in samples for word in sample} >= {"edit", "filler", "editing_term"}
    negatives = list(mixer.epoch([replace(source, use="negatives")], Random(0))[1])
    assert not any(word.label == "edit" for sample in negatives for word in sample)
    assert sum(kept(sample) not in originals for sample in negatives) > len(negatives) / 2


@pytest.mark.parametrize(
    ("code", "kind", "shape"),
    [
        ("en", "chain", r"(?i)\b(\w+(?: \w+)*)[,.]? +\1\b"),
        ("en", "denial", r"(?i)\b(not|never|rather than|instead of) "),
        ("en", "series", r"(?i)\b(\w+)\b.*, .*\b\1\b.*, .*\b\1\b"),
        ("en", "parallel", r"(?i)\b(\w+)\b.*[,.] .*\b\1\b"),
        ("en", "apposition", r"(?i)\b(\w+)(, |— ?).*\b\1\b"),
        ("en", "spelling", r"(?i)\b(\w),? \1\b"),
        ("en", "symbols", r"\b(\w+(?: \w+)?) \1\b"),
        ("zh", "chain", r"(.+)[，。]?\1"),
        ("zh", "denial", "不是|不要|而非"),
        ("zh", "boundary", r"(.)\1"),
    ],
)
def test_each_kind_of_meant_repeat_has_its_shape(code, kind, shape):
    random, make = Random(0), getattr(MeantRepeats(usage(code)), f"_{kind}")
    made = [make(random.choice(usage(code).sentences), random) for _ in range(300)]
    texts = [written(sentence) for sentence in made if sentence]
    assert len(texts) > 5
    assert [text for text in texts if not re.search(shape, text)] == []


def test_a_clipped_sentence_is_a_request_and_other_languages_draw_nothing_for_it():
    french, random = usage("fr"), Random(0)
    made = {written(french.perhaps_clipped(french.sentences[1], random)) for _ in range(500)}
    assert {"Prend le train. ", written(french.sentences[1])} < made
    assert any(re.fullmatch(r"Prend le train à \w+ heures\. ", text) for text in made)
    state, sentence = random.getstate(), usage("en").sentences[0]
    assert usage("en").perhaps_clipped(sentence, random) is sentence
    assert random.getstate() == state


def test_a_whole_word_may_begin_the_next():
    def sentence(text):
        return [
            Tagged(word, word, tag, " ")
            for word, tag in zip(text.split(), ("DET", "NOUN", "ADJ"), strict=True)
        ]

    texts = ["le port calme", "un vin portugais", "les ports calmes"]
    french = Usage(get_language("fr"), [sentence(text) for text in texts * 2])
    made = {written(MeantRepeats(french)._lookalike(each, Random(0))) for each in french.sentences}
    assert made == {"le port portugais ", "un port portugais ", "les port portugais "}


def test_a_day_is_corrected_to_a_day():
    sentence = usage("fr").spoken("viens lundi", ". ")
    rivals = {usage("fr").rivals(sentence, 1, Random(seed))[1][1].text for seed in range(60)}
    assert rivals == {"mardi", "mercredi", "jeudi", "vendredi", "samedi", "dimanche"}


def test_an_elided_word_is_first_said_in_full():
    synthesiser, sentence = Synthesiser(usage("fr"), []), usage("fr").sentences[2]
    slips = [synthesiser._full_form(sentence, 0, Random(seed)) for seed in range(40)]
    assert {slip.words[-1].text for slip in slips} == {"le", "la", "les"}
    assert all(sentence[slip.place + len(slip.words) - 1].text == "l'" for slip in slips)


@pytest.mark.parametrize("code", CODES)
def test_every_kind_that_a_language_names_is_made(code):
    habits = get_language(code).habits
    assert all(hasattr(Synthesiser, f"_{kind}") for kind in habits.slips)
    assert all(hasattr(MeantRepeats, f"_{kind}") for kind in habits.meant)


def test_a_correction_that_is_spelt_like_a_denial_keeps_its_comma():
    synthesiser, random = Synthesiser(usage("zh"), []), Random(0)
    samples = [synthesiser.disfluent(random.choice(usage("zh").sentences), random) for _ in range(3000)]
    hinging = list(filter(synthesiser.hinges_on_marks, samples))
    assert hinging
    for sample in hinging:
        assert [word for word in disguised(sample, 0, random) if word.label == "editing_term"][
            -1
        ].after.strip()


def test_commas_come_only_where_speech_breaks_off_and_replace_no_other_mark():
    sample = spelt_words("So we we took uh the the. The bus", "en")
    for index in (1, 6):
        sample[index] = replace(sample[index], label="edit", point=True)
    sample[4] = replace(sample[4], label="filler")
    texts = [
        "".join(word.text + word.after for word in with_commas(sample, ", ", Random(seed)))
        for seed in range(20)
    ]
    assert max(texts, key=len) == "So we, we took, uh, the the. The bus"
    assert len(set(texts)) > 1


@pytest.mark.parametrize(
    ("text", "hesitant"),
    [
        ("Go, go, she said.", {"Go, go, uh, she said.", "Go, go, she, uh, said."}),
        ("Buy milk, buy", {"Buy, uh, milk, buy"}),
        ("I came, I", {"I came, uh, I", "I, uh, came, I"}),
        ("Stop. Now", {"Stop. uh, Now"}),
        ("Yes.", {"Yes."}),
    ],
)
def test_fillers_come_at_a_mark_or_else_anywhere_but_before_a_retrace(text, hesitant):
    made = [with_fillers(spelt_words(text, "en"), get_language("en"), Random(seed)) for seed in range(40)]
    assert {"".join(word.text + word.after for word in each).replace("um", "uh") for each in made} == hesitant


def test_a_fragment_comes_marked_unmarked_or_not_at_all():
    sample = [Word("ta-", "fragment", after=" ", point=True), Word("table")]
    guises = {
        tuple((word.text, word.label) for word in disguised(sample, 1, Random(seed)))[:-1]
        for seed in range(40)
    }
    assert guises == {(), (("ta-", "fragment"),), (("ta", "edit"),)}


@pytest.mark.parametrize(
    ("code", "paragraph", "sentences"),
    [
        ("en", 'It is 3.5 m. "Really?" Yes... sure', ["It is 3.5 m. ", '"Really?" ', "Yes... sure"]),
        ("zh", "好。「對嗎？」對", ["好。", "「對嗎？」", "對"]),
    ],
)
def test_fluent_text_is_cut_into_sentences(code, paragraph, sentences):
    found = Sentences([paragraph], get_language(code))
    assert [text.strip(' "') for text in found.texts] == [text.strip(' "') for text in sentences]
    assert found[0] == spelt_words(found.texts[0], code)
