"""Cleans text that a person will paste: its layout stays, and it is never lost."""

import re
from typing import Any, NamedTuple

from disfl.errors import DisflError
from disfl.formats.annotated.jsonl import to_record
from disfl.pipeline.cleaners import check_language, clean_utterances
from disfl.pipeline.server.prompts import dictation_in
from disfl.pipeline.work import Settings
from disfl.transcript import Result, Utterance

_LINE = re.compile(r"\S(?:[^\r\n]*\S)?")


class Answer(NamedTuple):
    """The dictation that a prompt held, and what became of it."""

    said: str
    cleaned: str


def language_refusal(text: str, settings: Settings) -> str | None:
    """Why the text has to stay as it is, if it is in a language that has no model."""
    try:
        check_language([text], None, None, settings)
    except DisflError as error:
        return f"left unchanged: {error.cause}"
    return None


def _cleaned(text: str, settings: Settings) -> tuple[str, list[Result]]:
    settings = check_language([text], None, None, settings)
    results = clean_utterances([Utterance(line) for line in _LINE.findall(text)], settings)
    remaining = iter(results)
    return _LINE.sub(lambda _: next(remaining).text, text), results


def answer(prompt: str, settings: Settings) -> Answer:
    """The prompt's dictation, cleaned if it can be."""
    said = dictation_in(prompt)
    try:
        return Answer(said, said if language_refusal(said, settings) else _cleaned(said, settings)[0].strip())
    except DisflError:
        return Answer(said, said)


def evidence(text: str, settings: Settings) -> dict[str, Any]:
    """The cleaned text, with a JSONL record for each of its lines."""
    if refusal := language_refusal(text, settings):
        return {"text": text, "utterances": [], "warnings": [refusal]}
    cleaned, results = _cleaned(text, settings)
    return {"text": cleaned, "utterances": list(map(to_record, results)), "warnings": []}
