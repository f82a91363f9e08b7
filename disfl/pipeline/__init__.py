"""From an input of any format to its cleaned output: what `disfl clean` does to one file."""

from collections.abc import Iterator
from itertools import chain

from disfl import formats
from disfl.errors import DisflError
from disfl.formats import Document
from disfl.language.detect import choose_model
from disfl.pipeline.cleaners import clean_utterances, cleaner_for, load, model_for
from disfl.pipeline.lines import STREAMED_FORMATS, clean_lines
from disfl.pipeline.settings import Piece, Settings
from disfl.system import files, limits
from disfl.transcript import Result

__all__ = ["Piece", "Settings", "clean_document", "clean_input", "cleaner_for"]


def clean_input(path: files.FilePath, settings: Settings) -> Iterator[Piece]:
    """The output for one file, or for standard input, in pieces as soon as each is ready."""
    name = files.display_name(path)
    chunks = files.read_chunks(path, settings.read.encoding)
    streamed = (settings.to or "text") in STREAMED_FORMATS
    if settings.pinyin and not streamed:
        raise DisflError(f"pinyin cannot be written as {settings.to}", "Give --to text or jsonl.", name)
    head, plain = _opening(chunks, name, settings)
    if plain and streamed:
        yield from clean_lines(files.line_batches(chain([head], chunks), path), name, settings)
        return
    text = files.gather(chain([head], chunks), path)
    if not text.strip() and not streamed:
        return
    format = formats.recognise(text, name, settings.read) if text.strip() else "text"
    if format == "text" and streamed:
        yield from clean_lines(files.line_batches([text], path), name, settings)
    elif format in formats.FORMATS:
        document = formats.parse(text, name, settings.read)
        results = clean_document(document, settings)
        yield Piece(document.render(results, settings.to), results)
    else:
        from disfl.pipeline.graphs import clean_archive

        yield from clean_archive(text, name, format, settings)


def clean_document(document: Document, settings: Settings) -> list[Result]:
    """One result an utterance. Where the recognizer gave alternatives, they are cleaned jointly."""
    utterances = document.utterances
    if not settings.model:
        choose_model("\n".join(each.text for each in utterances), document.language, document.path)
    rivals = {index: each for index, each in document.alternatives.items() if len(each) > 1}
    alone = [each for index, each in enumerate(utterances) if index not in rivals]
    cleaned = iter(clean_utterances(alone, settings))

    def jointly(index: int) -> Result:
        from disfl.lattice.joint import clean_hypotheses

        cleaner = load(model_for(utterances[index].text, settings), settings)
        return clean_hypotheses(cleaner, rivals[index], settings.joint).result

    return [jointly(index) if index in rivals else next(cleaned) for index in range(len(utterances))]


def _opening(chunks: Iterator[str], name: str, settings: Settings) -> tuple[str, bool]:
    """Read no more than it takes to tell whether the input is plain lines."""
    head = ""
    for chunk in chunks:
        head += chunk
        too_long = len(head) > limits.MAX_LINE_CHARS
        if "\n" in chunk or too_long:
            plain = formats.is_plain(head if too_long else head[: head.rindex("\n") + 1], name, settings.read)
            if plain is not None or too_long:
                return head, plain is not False
    return head, False
