"""JSON replies, and errors in the shape that OpenAI's clients show."""

import json
from collections.abc import Mapping
from typing import Any

from starlette.responses import Response

_CODES = {401: "invalid_api_key", 403: "forbidden", 404: "not_found", 413: "request_too_large"}


def json_bytes(value: Any) -> bytes:
    """Half of a surrogate pair, which JavaScript may send and UTF-8 cannot hold, goes back as its escape."""
    return json.dumps(value, ensure_ascii=False).encode(errors="backslashreplace")


def json_reply(value: Any, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    """A reply of JSON."""
    return Response(json_bytes(value), status, headers, "application/json")


def error_reply(status: int, message: str, headers: Mapping[str, str] | None = None) -> Response:
    """A refusal, whose message gives the cause and the remedy."""
    kind = "server_error" if status >= 500 else "invalid_request_error"
    error = {"message": message, "type": kind, "param": None, "code": _CODES.get(status)}
    return json_reply({"error": error}, status, headers)
