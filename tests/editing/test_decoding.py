"""Windows, made small here, give what the whole utterance would."""

import pytest

from disfl.editing import decoding

TEXT = "And then we we went to the the market, uh, to buy some some bread. " * 20
REPEATS = [start + place for start in range(0, 15 * 20, 15) for place in (2, 6, 12)]


@pytest.fixture
def in_windows(monkeypatch):
    def run(work):
        sizes, decode = [], decoding.Decoding._decode

        def noting(own, model, policy, batch, points):
            sizes.extend(len(speech.words) for speech in batch)
            decode(own, model, policy, batch, points)

        monkeypatch.setattr(decoding, "_WINDOW", 63)
        monkeypatch.setattr(decoding, "_MARGIN", 30)
        monkeypatch.setattr(decoding.Decoding, "_decode", noting)
        found = work()
        assert max(sizes) == 63 + 2 * 30
        return found

    return run


def test_given_points_reach_their_windows(en, in_windows):
    # 62 is the last token that the first window labels.
    required, candidates = REPEATS[::2], REPEATS[1::4]
    assert 62 in required

    def clean():
        return en.clean(TEXT, interruption_points=required, candidate_points=candidates)

    whole, windowed = clean(), in_windows(clean)
    assert windowed.text == whole.text
    assert set(required) < {point.after for point in windowed.interruption_points} <= {*required, *candidates}


def test_readings_of_a_long_utterance_keep_their_order_and_their_odds(en, in_windows):
    texts = ["I I see", TEXT, "", "we we left"]
    whole, windowed = en.readings(texts), in_windows(lambda: en.readings(texts))
    assert [each[0][0] for each in windowed] == list(en.clean_many(texts))
    assert [each[0][0].text for each in windowed] == [each[0][0].text for each in whole]
    assert [each[0][1] for each in windowed] == pytest.approx(
        [each[0][1] for each in whole], rel=0.3, abs=0.1
    )
