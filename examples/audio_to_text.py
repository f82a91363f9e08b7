"""From audio to cleaned text, through PocketSphinx's word lattice.

pip install pocketsphinx
flite -voice rms -t "i think we should should talk about the price" -o speech.wav
python examples/audio_to_text.py speech.wav
"""

import argparse
import sys
import tempfile
import wave
from pathlib import Path

from pocketsphinx import Decoder

import disfl
from disfl.formats.lattices import read_lattices
from disfl.lattice import WordGraph, clean_graph


def read_audio(path: Path) -> bytes:
    remedy = f"Convert it with: sox {path.name} -r 16000 -b 16 -c 1 converted.wav"
    try:
        with wave.open(str(path)) as audio:
            if (audio.getframerate(), audio.getsampwidth(), audio.getnchannels()) != (16000, 2, 1):
                raise disfl.DisflError("PocketSphinx needs 16 kHz, 16-bit mono audio", remedy, path)
            return audio.readframes(audio.getnframes())
    except OSError as error:
        raise disfl.DisflError(f"cannot read it: {error.strerror}", "Check the path.", path) from None
    except (wave.Error, EOFError):
        raise disfl.DisflError("this is not a PCM WAV file", remedy, path) from None


def recognize(decoder: Decoder, samples: bytes) -> WordGraph:
    if not samples:
        return WordGraph([])
    decoder.start_utt()
    decoder.process_raw(samples, full_utt=True)
    decoder.end_utt()
    # Asking for the hypothesis is what makes PocketSphinx compute the lattice's posteriors.
    if decoder.hyp() is None:
        return WordGraph([])
    with tempfile.TemporaryDirectory() as folder:
        decoder.get_lattice().write_htk(f"{folder}/speech.slf")
        return next(read_lattices(f"{folder}/speech.slf"))


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("audio", type=Path, nargs="+", help="16 kHz mono WAV files of one utterance each")
    paths = parser.parse_args(arguments).audio
    decoder, cleaner = Decoder(loglevel="FATAL"), disfl.load("en")
    for path in paths:
        cleaned = clean_graph(cleaner, recognize(decoder, read_audio(path)))
        print(f"recognized: {cleaned.result.verbatim}")
        print(f"cleaned:    {cleaned.result.text}")
        for point in cleaned.result.interruption_points:
            print(f"broke off:  after {cleaned.result.tokens[point.after].text!r} at {point.time:.2f} s")
        for other in cleaned.alternatives[1:3]:
            print(f"or:         {other.text} ({other.probability:.0%})")


if __name__ == "__main__":
    try:
        main()
    except disfl.DisflError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
