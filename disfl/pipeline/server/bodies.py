"""Reads a request's body: JSON, a form, or a file as it is."""

import json
import re
from collections.abc import Iterable
from typing import Any, TypeVar
from urllib.parse import parse_qsl

from pydantic import BaseModel, ValidationError
from starlette.datastructures import UploadFile
from starlette.requests import Request

from disfl.errors import DisflError
from disfl.pipeline.server.choices import Options
from disfl.pipeline.server.completions import ChatRequest
from disfl.pipeline.server.uploads import ATTACHMENTS, Upload

Fields = list[tuple[str, Any]]
Shape = TypeVar("Shape", bound=BaseModel)

_LISTS = ("protect", "filler", "fillers", "tier", "tiers")
# A table cannot always be told from plain text by its content.
_TABLE_NAMES = {"text/csv": "input.csv", "text/tab-separated-values": "input.tsv"}
_FORM_WITH_TEXT = re.compile(rb"(?:[\w-]+=[^&\n]*&){0,100}text=")


async def read_chat(request: Request) -> ChatRequest:
    """The body as JSON, whatever type it declares."""
    try:
        fields = json.loads(await request.body())
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise DisflError("the body is not a JSON object", 'Send {"messages": [...]}, in UTF-8.')
    return _validated(ChatRequest, fields)


async def read_cleaning(request: Request, most_bytes: int) -> tuple[Options, str | Upload]:
    """The options of the query and the body, and the text or the file that is to be cleaned."""
    fields: Fields = list(request.query_params.multi_items())
    kind = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    sent: dict[str, bytes] = {}
    if kind == "multipart/form-data":
        parts, sent = await _read_form(request, most_bytes)
        fields = parts + fields
    elif body := await request.body():
        own = None if "name" in request.query_params else _fields_in(body, kind)
        if own is None:
            sent["file"] = body
        fields = (own or [("name", _TABLE_NAMES.get(kind))]) + fields
    options = _options(fields)
    return options, _subject(options, sent)


async def _read_form(request: Request, most_bytes: int) -> tuple[Fields, dict[str, bytes]]:
    """A multipart form's fields, and its files by their roles. A browser sends the empty ones too."""
    fields: Fields = []
    sent: dict[str, bytes] = {}
    async with request.form(max_part_size=most_bytes) as form:
        for key, value in form.multi_items():
            if not isinstance(value, UploadFile):
                if value or (key == "text" and "file" not in form):
                    fields.append((key, value))
            elif value.filename or value.size:
                role = key if key in ATTACHMENTS else "file"
                if role in sent:
                    raise DisflError("the request has several files to clean", "Send one at a time.")
                sent[role] = await value.read()
                if role == "file":
                    fields.insert(0, ("name", value.filename))
    return fields, sent


def _fields_in(body: bytes, kind: str) -> Fields | None:
    """The body's text and options; None if it is a transcript, which may be JSON with a "text" as well."""
    # This is also the type that curl gives to any file.
    is_form = kind == "application/x-www-form-urlencoded"
    try:
        if is_form and _FORM_WITH_TEXT.match(body):
            return list(parse_qsl(body.decode(), keep_blank_values=True, errors="strict"))
        found = json.loads(body) if is_form or kind in ("application/json", "") else None
    except (ValueError, RecursionError):
        return None
    if not isinstance(found, dict):
        return None
    nested = any(
        isinstance(value, dict | list) for key, value in found.items() if key not in (*_LISTS, "text")
    )
    return None if nested else [(key, value) for key, value in found.items() if value is not None]


def _options(fields: Iterable[tuple[str, Any]]) -> Options:
    given: dict[str, Any] = {}
    for key, value in fields:
        key = key.replace("-", "_")
        if key in (*ATTACHMENTS, "file"):
            remedy = "Send the file itself, as a part of a multipart form."
            raise DisflError(f"{key} is no file here, and the server opens no path", remedy)
        if key in _LISTS:
            given.setdefault(key, []).extend(value if isinstance(value, list) else [value])
        else:
            given[key] = value
    return _validated(Options, given)


def _subject(options: Options, sent: dict[str, bytes]) -> str | Upload:
    if (options.text is None) == ("file" not in sent):
        raise DisflError("the request needs either text or a file", 'Send {"text": "..."}, or one file.')
    if options.text is None:
        return Upload(sent.pop("file"), options.name, sent, options.lattice_flags())
    if not (options.source_format or options.to or options.name or options.column):
        return options.text
    return Upload(options.text.encode(errors="replace"), options.name, sent, options.lattice_flags())


def _validated(shape: type[Shape], fields: dict[str, Any]) -> Shape:
    try:
        return shape.model_validate(fields)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))[:60]
        cause = "there is no such option" if first["type"] == "extra_forbidden" else first["msg"].lower()
        raise DisflError(f"{place}: {cause}", "The page /docs lists the fields.") from None
