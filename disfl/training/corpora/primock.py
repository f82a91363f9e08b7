"""PriMock57's verbatim mock consultations: a TextGrid for each speaker."""

import re
import tarfile
from pathlib import Path

from disfl.training.corpora.reader_steps import side_results
from disfl.training.corpora.sentences import running_words
from disfl.transcript import Result

_TEXT = re.compile(r'text = "((?:[^"]|"")*)"')
_TAG = re.compile(r"<[^>]*>")


def read(folder: Path, part: str) -> list[Result]:
    """Each speaker's sentences, unlabelled."""
    results = []
    with tarfile.open(folder / "primock57" / "transcripts.tar.xz") as archive:
        for member in sorted(archive, key=lambda member: member.name):
            if member.name.endswith(".TextGrid") and (stream := archive.extractfile(member)):
                turns = (_TAG.sub("", text).split() for text in _TEXT.findall(stream.read().decode()))
                text = "\n".join(" ".join(turn) for turn in turns if turn).replace('""', '"')
                consultation, _, speaker = Path(member.name).stem.rpartition("_")
                results += side_results(running_words(text, "en"), consultation, speaker)
    return results
