"""sherpa-onnx, whose tokens, times and scores are bare lists that run side by side."""

from typing import Any

from disfl.formats.recognizers.fields import Fields, get
from disfl.formats.recognizers.shapes import Shape, has


def _matches(data: Any) -> bool:
    spelled = get(data, "tokens") == [] or isinstance(get(data, "tokens.0"), str)
    return spelled and has("text", "timestamps")(data)


SHAPE = Shape(
    matches=_matches,
    partial={"is_final": False},
    words=("tokens",),
    beside=("timestamps", "durations", "ys_log_probs", "ys_probs", "lm_probs", "context_scores"),
    word=Fields(start=("timestamps",), end=(), duration=("durations",)),
    relative=True,
)
