"""PocketSphinx lattices of AMI utterances as flite speaks them. No model affects them: they are cached."""

import gzip
import hashlib
import random
import subprocess
import tempfile
import wave
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from disfl.system import files
from disfl.training.corpora import read_corpus
from disfl.training.corpora.protocol import as_scored
from disfl.transcript import Result

VOICES = ("slt", "rms", "awb")
SHORTEST, LONGEST = 5, 15


@dataclass(frozen=True)
class Recording:
    gold: Result
    first_pass: str
    lattice: str


def recordings(data: Path, part: str, count: int | None, folder: Path) -> list[Recording]:
    """A seeded sample of a part's short utterances, or all of them, fluent and disfluent as they come."""
    said = [
        each
        for each in map(as_scored, read_corpus("ami", data, part))
        if SHORTEST <= len(each.tokens) <= LONGEST
    ]
    # Each utterance has its own seed, so that a change to some leaves the others' cache valid.
    said.sort(key=lambda gold: random.Random(gold.verbatim).random())
    return [_recording(gold, folder) for gold in said[:count]]


def _recording(gold: Result, folder: Path) -> Recording:
    digest = hashlib.sha256(gold.verbatim.encode()).hexdigest()[:16]
    voice = VOICES[int(digest, 16) % len(VOICES)]
    path = folder / f"{voice}-{digest}.gz"
    if not path.exists():
        files.write_atomic(path, gzip.compress("\n".join(_recognize(gold.verbatim, voice)).encode()))
    first_pass, _, lattice = files.read_text(path, "utf-8").partition("\n")
    return Recording(gold, first_pass, lattice)


@cache
def _decoder() -> Any:
    from pocketsphinx import Decoder

    return Decoder(loglevel="FATAL")


def _recognize(text: str, voice: str) -> tuple[str, str]:
    with tempfile.TemporaryDirectory() as folder:
        audio, lattice = f"{folder}/speech.wav", f"{folder}/speech.slf"
        subprocess.run(["flite", "-voice", voice, "-t", text, "-o", audio], check=True)
        with wave.open(audio) as speech:
            samples = speech.readframes(speech.getnframes())
        decoder = _decoder()
        decoder.reinit_feat()
        decoder.start_utt()
        decoder.process_raw(samples, full_utt=True)
        decoder.end_utt()
        first_pass = decoder.hyp().hypstr  # This also computes the posteriors.
        decoder.get_lattice().write_htk(lattice)
        return first_pass, Path(lattice).read_text("utf-8")
