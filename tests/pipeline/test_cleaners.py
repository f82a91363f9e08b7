import os
import shutil

from disfl.language import CODES
from disfl.model import model_file
from disfl.pipeline.cleaners import load
from disfl.pipeline.work import Settings
from disfl.transcript import LEVELS


def test_cleaners_with_different_settings_share_their_model():
    choices = [Settings(level=level, protect=(f"word{n}",)) for level in LEVELS for n in range(3)]
    models = {id(load(code, settings)._model) for settings in choices for code in CODES}
    assert len(models) == len(CODES)
    levels = "fillers", "default"
    assert [load("en", Settings(level=level)).clean("Um, the the end.").text for level in levels] == [
        "The the end.",
        "The end.",
    ]


def test_a_model_that_was_trained_again_is_read_again(tmp_path):
    path = shutil.copy(model_file.locate("fr"), tmp_path / "own.disfl")
    first = load(str(path), Settings())
    assert load(str(path), Settings()) is first
    os.utime(path, (0, 0))
    assert load(str(path), Settings())._model is not first._model
