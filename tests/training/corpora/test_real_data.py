import pytest

from disfl.training.corpora import read_corpus
from disfl.training.corpora.protocol import as_scored, conversation_of


@pytest.mark.parametrize(
    ("name", "tokens", "edits"),
    [
        ("switchboard", 46_670, 2_378),
        ("ami", 16_932, 726),
        ("jle", 16_241, 588),
        ("cs2w", 10_980, 1_245),
        ("duel", 17_468, 1_139),
        ("rhapsodie", 9_883, 625),
        ("duel-fr", 17_805, 2_042),
    ],
)
def test_counts_agree_with_the_protocol(corpora, name, tokens, edits):
    results = read_corpus(name, corpora, "test")
    labels = [token.label for result in results for token in as_scored(result).tokens]
    assert len(labels) == pytest.approx(tokens, rel=0.01)
    assert labels.count("edit") == pytest.approx(edits, rel=0.01)
    assert len({result.id for result in results}) == len(results)


def test_timed_switchboard_is_the_same_calls_with_times(corpora):
    timed = read_corpus("switchboard-timed", corpora, "test")
    tokens = [token for result in timed for token in as_scored(result).tokens]
    assert len({conversation_of(result) for result in timed}) == 50
    assert sum(token.label == "edit" for token in tokens) == pytest.approx(2_378, rel=0.02)
    assert all(token.start is not None for token in tokens)
