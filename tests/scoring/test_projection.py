import pytest

from disfl.scoring.projection import infer_labels, project

GOLD = "fly to/e old/e Boston/e + uh/f to Denver"


def marks(result):
    return [(t.text, t.label) for t in result.tokens], [p.after for p in result.interruption_points]


@pytest.mark.parametrize(
    "expected",
    [
        "fly to/e old/e Austin/e + a/f to Denver",
        "fly to/e the/e old/e Boston/e + uh/f to Denver",
        "fly to/e old/e + uh/f to Denver now",
        "Fly to Denver",
        "",
    ],
    ids=["substitutions", "insertion inside", "last word lost", "whole edit lost", "nothing heard"],
)
def test_gold_labels_land_on_the_recognized_words(said, expected):
    heard = said(" ".join(item.partition("/")[0] for item in expected.split() if item != "+"))
    assert marks(project(said(GOLD), heard)) == marks(said(expected))


def test_a_lost_copy_takes_its_point_with_it(said):
    projected = project(said("I/e + I/e + I go"), said("I I go"))
    assert marks(projected) == marks(said("I/e + I go"))


def test_the_kind_stays_golds_and_the_systems_own_labels_are_ignored(said):
    projected = project(said("the/e + the end"), said("a the end/e +"))
    assert marks(projected) == marks(said("a/e + the end"))
    assert [edit.kind for edit in projected.edits] == ["repetition"]


def test_cleaned_text_gives_labels_with_hesitations_excused(said):
    gold = said("well/m I/e + uh/f I really want/e + I/t mean/t need it")
    inferred = infer_labels(gold, said("I want need that"))
    assert marks(inferred) == marks(said("well/m I/e + uh/f I really/e + want I/t mean/t need it"))
