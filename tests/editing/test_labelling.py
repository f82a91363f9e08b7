import numpy as np
import pytest

from disfl.editing import tokens
from disfl.editing.decoding import Decoding
from disfl.editing.labelling import EDITING_TERM, Labeller
from disfl.editing.policy import Policy
from disfl.model.model_file import read_model
from disfl.transcript import Utterance


@pytest.fixture(scope="module")
def models():
    return {code: read_model(code) for code in ("en", "zh")}


@pytest.mark.parametrize(
    ("code", "reparandum", "rest", "term"),
    [
        ("en", "Book a taxi.", " Scratch that. We can walk.", "Scratch that"),
        ("en", "Book a taxi.", " No, wait. We can walk.", "No wait"),
        ("en", "Book a taxi.", " Sorry, scratch that. Book a bus.", "Sorry scratch that"),
        ("en", "Book a taxi.", " Scratch that.", "Scratch that"),
        ("en", "Book a taxi.", " Sorry. Book a bus.", "Sorry"),
        ("en", "Did you.", " No. I never did.", ""),
        ("en", "Book a taxi.", " Scratch that itch later.", ""),
        ("zh", "周三开会。", "不对。周四开会。", "不 对"),
    ],
)
def test_a_term_that_is_its_own_sentence_goes_with_the_reparandum(models, code, reparandum, rest, term):
    model = models[code]
    policy, speech = Policy.of(model), tokens.tokenize(Utterance(reparandum + rest), model.language).speech
    beliefs = Decoding(model, policy, [speech]).beliefs
    # The model is made to see no editing term at all.
    labeller = Labeller(model.language, policy, [speech], beliefs._replace(cues=0 * beliefs.cues), False)
    deleted = np.isin(beliefs.observations.sources, range(len(model.language.tokenize(reparandum))))
    labels = labeller.label(deleted).labels
    assert [speech.words[index] for index in np.flatnonzero(labels == EDITING_TERM)] == term.split()
