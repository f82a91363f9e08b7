import numpy as np
import pytest

from disfl.crf.states import DELETE_CHUNK
from disfl.features import pattern
from disfl.features.rules import mine_rules
from disfl.features.sparse import TemplateSet
from disfl.model.model_file import read_model
from disfl.observation import columns
from disfl.observation.observer import Speech
from disfl.observation.templates import KeyTable, Templates


@pytest.fixture(scope="module")
def front():
    return read_model("en").front


def speech(text, times=None):
    return Speech(text.split(), " " * len(text.split()), times)


def measures(front, text, first, stop):
    evidence = front.gather([speech(text)])
    states = evidence.states
    found = (states.starts == first + 1) & (states.stops == stop + 1) & (states.types == DELETE_CHUNK)
    return dict(zip(pattern.MEASURES, evidence.measures[found][0].tolist(), strict=True))


def test_offsets_step_over_fillers_and_fragments(front):
    table = front.gather([speech("we need uh w- we need it")]).observations.table[1:-1]
    assert table[:, columns.COPY].tolist() == [2, 2, 0, 0, 0]
    assert table[:, columns.PAIR_COPY].tolist() == [2, 0, 0, 0, 0]
    assert table[:, columns.HESITATION].tolist() == [0, 3, 0, 0, 0]
    assert table[0, columns.TAG_PAIR_COPY] == 2


def test_a_span_is_compared_with_what_follows_the_editing_term(front):
    found = measures(front, "fly to london i mean to paris", 1, 3)
    assert (found["copied"], found["onset"], found["shared"]) == (3, 3, 2)
    assert found["stepped"] == columns.SURE_EDITING_CUE
    assert measures(front, "in the in the box", 0, 2)["copied"] == 4
    assert measures(front, "in the in the box", 1, 3)["extends"] == 1


def test_features_do_not_reach_into_the_next_utterance(front):
    templates = TemplateSet.of(["context", "rules", "pattern", "prosody"])
    alone = templates.keys(front.gather([speech("so we go")]))
    together = templates.keys(front.gather([speech("so we go"), speech("so we go home")]))
    for one, both in zip(alone, together, strict=True):
        np.testing.assert_array_equal(one, both[: len(one)])


def test_the_tagger_tags_bare_words(front):
    table = front.gather([speech("it's a good book and she reads in the garden")]).observations.table
    tags = [front.observer.tags[tag - 1] for tag in table[1:-1, columns.TAG]]
    assert tags == ["PRON+AUX", "DET", "ADJ", "NOUN", "CCONJ", "PRON", "VERB", "ADP", "DET", "NOUN"]


def test_a_mined_rule_fires_when_its_right_side_follows():
    rules = mine_rules([([2, 3], [2, 4])] * 5 + [([word], [word + 100]) for word in range(10, 30)])
    assert [2, 3, 2, 4] in rules.rows.tolist()
    table = np.zeros((7, len(columns.NAMES)), np.int32)
    table[1:6, columns.WORD], table[1:6, columns.AHEAD] = [2, 3, 9, 2, 4], [4, 3, 2, 1, 0]
    rules.fill(table)
    assert rules.rows[table[1, columns.RULE] - 1, :2].tolist() == [2, 3]
    assert table[4:, columns.RULE].tolist() == [0, 0, 0]


def test_prosody_notes_long_words_and_pauses_and_leaves_untimed_words_blank(front):
    times = [(0.0, 0.2), (0.2, 1.0), (1.8, 2.0), None]
    table = front.gather([speech("see the the end", times), speech("no times")]).observations.table
    assert table[1:5, columns.PAUSE].tolist() == [1, 5, 0, 0]
    assert table[2, columns.STRETCH] > table[3, columns.STRETCH] > 0
    assert not table[4:, columns.STRETCH].any()


def test_keys_unpack_to_their_values(front):
    templates = Templates(["word@-1 gap@0", "+copy@0"])
    table = front.gather([speech("the cat")]).observations.table
    keys = templates.word_keys(table)
    assert templates.unpack(int(keys[2, 0])) == [("word@-1", table[1, columns.WORD]), ("gap@0", 0)]
    assert not keys[:, 1].any()


def test_the_key_table_equals_a_dictionary():
    random = np.random.default_rng(0)
    keys = np.unique(random.integers(1, 3000, 1000) << 40)
    rows = {key: row for row, key in enumerate(keys.tolist(), 1)}
    asked = np.arange(3000) << 40
    assert KeyTable(keys).find(asked).tolist() == [rows.get(key, 0) for key in asked.tolist()]
