import numpy as np
import pytest

from disfl.crf.linear import posteriors
from disfl.crf.states import DELETE_CHUNK
from disfl.editing.marked_words import Word
from disfl.features.encoder import Shape, lstm
from disfl.model.model_file import read_model
from disfl.observation.observer import Speech
from disfl.training.samples import gold_of

torch = pytest.importorskip("torch")

from disfl.training.encoder_training import loss  # noqa: E402
from disfl.training.network import Network  # noqa: E402

TEXTS = {
    "en": ["So, I I want to go to, uh, I mean to leave now. " * 4, "", "yes", "the the zyxwv- zyxwvut"],
    "zh": ["我 我 觉 得 呃 这 个 这 个 bug 不 太 好", "对"],
}


def small_network(front):
    torch.manual_seed(0)
    return Network(Shape(len(front.observer.vocabulary), ("word", "tag", "gap"), 8, 6, 2, 5))


@pytest.mark.parametrize("name", ["en", "zh"])
def test_numpy_and_pytorch_agree_on_the_shipped_encoders(name):
    model = read_model(name)
    evidence = model.front.gather([Speech(text.split(), " " * len(text.split())) for text in TEXTS[name]])
    network = Network(model.encoder.shape)
    network.adopt(model.encoder.arrays)
    scores, cues = model.encoder.score(evidence)
    for text, (first, stop) in zip(TEXTS[name], evidence.observations.bounds, strict=True):
        if text:
            alone = model.front.gather([Speech(text.split(), " " * len(text.split()))])
            with torch.no_grad():
                outputs = network(alone)[0]
                spans = network.span_scores(outputs, alone, alone.states.types == DELETE_CHUNK).numpy()
            tokens, their_cues = outputs[:, -6:-2].numpy(), outputs[:, -2:].numpy()
            own = (evidence.states.starts >= first) & (evidence.states.stops <= stop)
            np.testing.assert_allclose(scores.tokens[first:stop], tokens[1:-1], atol=5e-3)
            np.testing.assert_allclose(cues[first:stop], their_cues[1:-1], atol=5e-3)
            np.testing.assert_allclose(
                scores.spans[own & (evidence.states.types == DELETE_CHUNK)], spans, atol=2e-2
            )


def test_export_and_adopt_are_inverse():
    encoder = small_network(read_model("en").front).export()
    network = Network(encoder.shape)
    network.adopt(encoder.arrays)
    assert {name: array.shape for name, array in encoder.arrays.items()} == encoder.shape.arrays()
    for name, array in network.export().arrays.items():
        np.testing.assert_array_equal(array, encoder.arrays[name])


def test_the_gradient_is_that_of_the_crf_likelihood():
    front = read_model("en").front
    words = [("we", "edit"), ("go", "edit"), ("we", "keep"), ("went", "keep"), ("home", "keep")]
    gold = gold_of([[Word(word, label, after=" ") for word, label in words]], front)
    network = small_network(front)
    loss(network, gold, 0.0).backward()

    def negative_log_likelihood(name, index, step):
        encoder = network.export()
        encoder.arrays[name][index] += step
        clamped, free = posteriors(gold.evidence.states, encoder.score(gold.evidence)[0], gold.states)
        return (free.log_partition - clamped.log_partition).sum()

    for name, index in [("span_out", 1), ("head_bias", -6), ("head_bias", -5), ("transitions", (3, 0))]:
        rise = negative_log_likelihood(name, index, 0.01) - negative_log_likelihood(name, index, -0.01)
        assert network.weights[name].grad[index].item() == pytest.approx(rise / 0.02, abs=2e-3)


def test_windows_write_each_word_once_and_stay_inside_their_utterance():
    bounds = np.array([[1, 4], [5, 5], [6, 600], [601, 794]])
    plan = lstm.schedule(bounds)
    words = [slot for first, stop in bounds for slot in range(first, stop)]
    for direction in range(2):
        assert sorted(plan.slots[direction][plan.kept]) == words
    assert plan.slots.min() == 0
    assert plan.slots.max() == 794
