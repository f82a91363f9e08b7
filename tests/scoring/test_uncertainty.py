from disfl import Result, Token
from disfl.scoring.uncertainty import least_certain_first


def test_the_word_nearest_one_half_decides_and_the_rest_break_ties():
    beliefs = {"sure": [0.99, 0.01], "empty": [], "torn": [0.0, 0.52], "one": [0.25], "two": [0.75, 0.1]}
    results = [
        Result(name, name, tuple(Token("", probability=p) for p in own)) for name, own in beliefs.items()
    ]
    assert [result.text for result in least_certain_first(results)] == ["torn", "two", "one", "sure", "empty"]
