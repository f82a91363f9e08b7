import re
import shutil
import subprocess

import pytest

from disfl import DisflError

pytest.importorskip("pocketsphinx")
pytestmark = pytest.mark.skipif(not shutil.which("flite"), reason="needs Debian's flite")

from examples import audio_to_text  # noqa: E402


def speak(text, voice, path):
    subprocess.run(["flite", "-voice", voice, "-t", text, "-o", path], check=True)
    return path


def test_from_audio_to_cleaned_text(tmp_path, capsys):
    audio_to_text.main(
        [str(speak("i think we should should talk about the price", "rms", tmp_path / "speech.wav"))]
    )
    printed = capsys.readouterr().out
    assert "recognized: i think we should should talk about the price\n" in printed
    assert "cleaned:    i think we should talk about the price\n" in printed
    assert 0.5 < float(re.search(r"after 'should' at (\S+) s", printed)[1]) < 1.5


def test_audio_at_another_rate_is_refused(tmp_path):
    with pytest.raises(DisflError, match="16 kHz"):
        audio_to_text.read_audio(speak("hello", "kal", tmp_path / "telephone.wav"))
