import numpy as np
import pytest

from disfl.crf.states import DELETE_CHUNK
from disfl.editing.marked_words import spelt_words
from disfl.features.caution import doubt
from disfl.model.model_file import read_model
from disfl.training.samples import speech_of

CAUTION, GROWTH = 1.0, 4.0
LONG = " Then the rain came down on the hills and the river rose all night." * 4


@pytest.fixture(scope="module")
def front():
    return read_model("en").front


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("We took, they took the bus.", CAUTION),
        ("We took, they took the bus." + LONG, CAUTION + GROWTH),
        ("We took, we took the bus.", CAUTION / 2),
        ("We took, we took the bus." + LONG, CAUTION / 2 + GROWTH),
        ("We took we took the bus." + LONG, 0),
        ("We took, I mean, they took the bus." + LONG, 0),
        ("We took, they took the, um, bus." + LONG, 0),
        ("we took they took the bus", 0),
    ],
)
def test_a_cut_is_doubted_as_far_as_its_text_looks_edited(front, text, expected):
    evidence = front.gather([speech_of(spelt_words(text, "en"))])
    states = evidence.states
    (opening,) = np.flatnonzero((states.types == DELETE_CHUNK) & (states.starts == 1) & (states.stops == 3))
    assert doubt(evidence, CAUTION, GROWTH)[opening] == pytest.approx(expected)
