"""Cleans plain lines as they arrive, holding only one batch at a time."""

from collections.abc import Iterable, Iterator

from disfl.formats import export
from disfl.formats.text.plain import LineReader
from disfl.language.detect import choose_model
from disfl.pipeline.cleaners import clean_utterances, load
from disfl.pipeline.settings import Piece, Settings

STREAMED_FORMATS = ("text", "jsonl")

# Lines that come one by one are judged with those before them, as they would be in a file.
_RECENT_CHARS = 2000


def clean_lines(batches: Iterable[list[str]], name: str, settings: Settings) -> Iterator[Piece]:
    as_records = settings.to == "jsonl"
    reader, recent, pinyin = LineReader(), "", settings.pinyin
    for batch in batches:
        lines = [reader.read(line) for line in batch]
        said = [line.utterance for line in lines if line.utterance.text]
        text = "".join(utterance.text + "\n" for utterance in said)
        pinyin = pinyin or (not recent and is_pinyin(text, settings))
        recent = recent[-_RECENT_CHARS:] + text
        if pinyin:
            from disfl.pipeline import graphs

            cleaned = graphs.clean_pinyin(said, name, settings)
            results = [each.result for each in cleaned]
            records = "".join(map(graphs.record, cleaned)) if as_records else ""
        else:
            if not settings.model:
                choose_model(recent, path=name)
            results = clean_utterances(said, settings)
            records = export.write(results, "jsonl", name) if as_records else ""
        remaining = iter(results)
        rendered = (
            line.render(next(remaining)) if line.utterance.text else line.prefix + line.suffix
            for line in lines
        )
        yield Piece(records if as_records else "".join(rendered), results)


def is_pinyin(text: str, settings: Settings) -> bool:
    """Whether text that was given no format is plainly pinyin."""
    from disfl.lm import pinyin

    if settings.read.format is not None or not pinyin.is_pinyin(text):
        return False
    return settings.model is None or load(settings.model, settings).language == "zh"
