import numpy as np
import pytest

from disfl.features.encoder.lstm import schedule

torch = pytest.importorskip("torch")


def test_values_and_gradients_are_those_of_pytorchs_own_layer():
    from disfl.training.lstm_gradients import BiLstm

    torch.manual_seed(0)
    bounds = np.array([[1, 4], [5, 5], [6, 16], [17, 18], [19, 29]])
    reference = torch.nn.LSTM(5, 7, bidirectional=True)
    below = torch.randn(30, 5, requires_grad=True)
    wanted = torch.zeros(30, 14)
    for first, stop in bounds:
        wanted[first:stop] = reference(below[first - 1 : stop + 1])[0][1:-1]
    inputs, recurrent, bias, other_bias = zip(*reference.all_weights, strict=True)
    weights = (
        torch.cat(inputs).T,
        torch.stack(recurrent).transpose(1, 2),
        torch.cat(bias) + torch.cat(other_bias),
    )
    found = BiLstm.apply(below, *weights, schedule(bounds, 30))
    torch.testing.assert_close(found, wanted, atol=1e-4, rtol=0)
    pull, variables = torch.randn(30, 14), [below, *reference.parameters()]
    ours, theirs = (torch.autograd.grad((states * pull).sum(), variables) for states in (found, wanted))
    torch.testing.assert_close(ours, theirs, atol=1e-3, rtol=0)
