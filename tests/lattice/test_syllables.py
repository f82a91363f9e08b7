import math
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from disfl.errors import DisflError
from disfl.language.pinyin import SYLLABLES
from disfl.lattice import Arc, JointSettings, WordGraph
from disfl.lattice.search import best_path
from disfl.lattice.syllables import character_graph, clean_syllables, is_syllable_graph, scored_words
from disfl.lm.arpa import write_arpa
from disfl.lm.estimate import estimate
from disfl.lm.mandarin import DEFAULT_MODEL, default_model
from tests.lm.sentences import score_sentence


def heard(source, **options):
    graph = character_graph(source, default_model(), JointSettings(**options))
    return "".join(arc.word or "" for arc in best_path(graph))


def lattice(*slots):
    """A slot is a label, or a dict of labels and log scores. Each lasts a quarter of a second."""
    return WordGraph(
        Arc(at, at + 1, label, score, 0.0, at / 4, (at + 1) / 4)
        for at, slot in enumerate(slots)
        for label, score in (slot if isinstance(slot, dict) else {slot: 0.0}).items()
    )


@pytest.mark.parametrize(
    ("pinyin", "characters"),
    [
        ("wo wo jin tian yao qu tai bei e qu gao xiong", "我我今天要去台北呃去高雄"),
        ("Wǒmen qù Běijīng, nǐ ne?", "我们去北京，你呢？"),
        ("wo3 mai3 dong1 xi5", "我买东西"),
        ("wo3 mai4 dong1 xi5", "我卖东西"),
        ("ni2 hao3", "你好"),
        ("wo ai ni", "我爱你"),
        ("xie xie ni ma ma", "谢谢你妈妈"),
        ("wo e le", "我饿了"),
        ("ta qu yin hang", "他去银行"),
        ("jin jin tian tian qi hen hao", "今今天天气很好"),
        ("jing e jing ji fa zhan", "经呃经济发展"),
        ("zh- zhong guo ng zhong guo ren", "zh-中国嗯中国人"),
        ("ta mai le san shi qi ben shu", "他买了三十七本书"),
        ("wo qu nan jing... 10:30.", "我去南京...10:30。"),
        ("wo kan NBA", "我看NBA"),
    ],
)
def test_best_path(pinyin, characters):
    assert heard(pinyin) == characters


def test_the_model_fits_in_ten_megabytes():
    assert DEFAULT_MODEL.stat().st_size <= 10_000_000


def test_a_path_scores_its_three_views_and_its_corrections():
    model, second = default_model(), default_model().refinement
    path = best_path(scored_words("wo men ming tian qu mai san shi qi ben shu", model, JointSettings()))
    words = [arc.word for arc in path if arc.word]
    tokens, within = zip(*map(model.token, words), strict=True)
    clusters, shares = zip(*(second.members[token] for token in tokens), strict=True)
    wanted = (
        0.5 * score_sentence(model, words)
        + 0.25 * score_sentence(second.characters, "".join(words))
        + 0.25 * (score_sentence(second.clusters, clusters) + sum(shares) + sum(within))
        + (correction := score_sentence(second.corrections, words))
    )
    assert correction and sum(arc.language for arc in path) == pytest.approx(wanted * math.log(10))


def test_every_syllable_has_a_character():
    assert [sound for sound in SYLLABLES if len(heard(sound)) != 1] == []


@settings(max_examples=20)
@given(st.lists(st.sampled_from(sorted(SYLLABLES)), max_size=8))
def test_no_syllable_is_lost_or_invented(sounds):
    assert len(heard(" ".join(sounds))) == len(sounds)


def test_the_language_model_overrules_a_slightly_better_syllable_but_not_a_much_better_one():
    slots = [{"zong": 0.0, "zhong": -1.0}, "<sil>", "guo", "ren"]
    assert heard(lattice(*slots)) == "中国人"
    assert not heard(lattice(*slots), acoustic_scale=100).startswith("中")


def test_cleans_jointly_and_gives_the_ten_best(zh):
    found = clean_syllables(zh, "wo wo e jin tian xiang qu bei jing")
    assert (found.result.verbatim, found.result.text) == ("我我呃今天想去北京", "我今天想去北京")
    assert len({each.text for each in found.alternatives}) == 10
    assert found.alternatives[0].text == found.result.text


def test_a_lattice_keeps_its_times_and_hesitations(zh):
    graph = lattice("WO3", "<hes>", "XI3", "HUAN1", "XUE2", "XI2")
    assert is_syllable_graph(graph)
    result = clean_syllables(zh, graph, JointSettings(script="traditional")).result
    assert result.text == "我喜歡學習"
    assert [(token.start, token.end) for token in result.tokens] == [
        (at / 4, (at + 1) / 4) for at in range(6)
    ]


def test_word_lattices_are_not_syllable_lattices():
    assert not is_syllable_graph(lattice("she", {"can": 0, "ran": -1}, "run"))
    assert not is_syllable_graph(lattice("我们", "去"))


def test_a_lexicon_adds_words_and_readings(zh, tmp_path):
    (words := tmp_path / "words.txt").write_text("氪鯨島\n单珂 3 shan4 ke1\n", "utf-8")
    result = clean_syllables(zh, "shan ke qu le ke jing dao", JointSettings(lexicon=words)).result
    assert result.verbatim == "单珂去了氪鲸岛"


def test_another_language_model_in_either_script_replaces_the_default(zh, tmp_path):
    write_arpa(estimate([["我們", "去", "氪鯨島"]] * 3), path := tmp_path / "own.arpa")
    result = clean_syllables(zh, "wo men ming tian qu ke jing dao", JointSettings(lm=path)).result
    assert result.verbatim == "我们明天去氪鲸岛"


def test_blank_input(zh):
    assert clean_syllables(zh, " ").result.text == ""


def test_clear_errors(zh, tmp_path):
    for source in ("wo blorp qu", lattice("wo", "blorp")):
        with pytest.raises(DisflError, match="'blorp' is not a Mandarin syllable"):
            clean_syllables(zh, source)
    with pytest.raises(DisflError, match="Mandarin model"):
        clean_syllables(SimpleNamespace(language="en"), "ni hao")
    write_arpa(estimate([["tea"]]), path := tmp_path / "english.arpa")
    with pytest.raises(DisflError, match="no Mandarin words"):
        clean_syllables(zh, "ni hao", JointSettings(lm=path))
