"""OpenAI's chat completions: what is read of a request, and the shapes of the reply."""

import json
import re
import secrets
import time
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from disfl.errors import DisflError
from disfl.pipeline.server.prompts import is_name_for_text

Json = dict[str, Any]

_KEY_IN_PROMPT = re.compile(r'\{\s*"(\w+)"\s*:')
_EMPTY: dict[str | None, Any] = {"string": "", "array": [], "boolean": False, "integer": 0, "number": 0}
_MOST_SCHEMA_PARTS = 200


class ChatRequest(BaseModel):
    """Other fields, such as `temperature` and `max_tokens`, are accepted and have no effect."""

    model_config = ConfigDict(
        json_schema_extra={
            "example": {"model": "disfl", "messages": [{"role": "user", "content": "Um, is it it raining?"}]}
        }
    )

    model: str | None = Field(None, description="A name from /v1/models. Any other means the defaults.")
    messages: list[Json] = Field(description="The last one whose role is `user` holds the dictation.")
    stream: bool | None = None
    stream_options: Json | None = None
    response_format: Json | None = Field(None, description="`text`, `json_object` or `json_schema`.")

    def prompt(self) -> str:
        """The text of the last user message."""
        asked = [message for message in self.messages if message.get("role") == "user"]
        if not asked:
            raise DisflError("no message has the role user", "Send the dictation in one.")
        return _text_of(asked[-1])

    def content(self, cleaned: str) -> str:
        """The cleaned text in the reply format that was asked for."""
        wanted = self.response_format or {}
        if wanted.get("type") not in ("json_object", "json_schema"):
            return cleaned
        described = wanted.get("json_schema", wanted)
        schema = described.get("schema") if isinstance(described, dict) else None
        filled = _Filler(schema).around(cleaned) if schema else {self._key_shown(): cleaned}
        return json.dumps(filled, ensure_ascii=False)

    def _key_shown(self) -> str:
        """Without a schema, an app shows the object that it expects in its instructions."""
        told = (each for each in self.messages if each.get("role") in ("system", "developer", "user"))
        keys = (key for message in told for key in _KEY_IN_PROMPT.findall(_text_of(message)))
        return next(keys, "text")


def _text_of(message: Json) -> str:
    content = message.get("content")
    if isinstance(content, list) and all(isinstance(part, dict) for part in content):
        texts = [part["text"] for part in content if isinstance(part.get("text"), str)]
        content = "\n".join(texts) if texts else None
    if not isinstance(content, str):
        raise DisflError("a message has no text", "Give its content as a string, or as parts of type text.")
    return content


class _Filler:
    """Makes the least value that a JSON schema allows, with the text in the string that is meant for it."""

    def __init__(self, schema: Any) -> None:
        self._schema, self._parts = schema, 0
        self._places: list[tuple[Json, str]] = []

    def around(self, text: str) -> Any:
        remedy = "Ask for an object with a string property, or leave response_format out."
        reply: Json = {}
        try:
            self._fill(reply, "", self._schema)
        except (AttributeError, LookupError, TypeError):
            raise DisflError("the schema of response_format cannot be followed", remedy) from None
        if not self._places:
            raise DisflError("the schema of response_format has no place for text", remedy)
        holder, key = max(self._places, key=lambda place: _fitness(place[1]))
        holder[key] = text
        return reply[""]

    def _fill(self, holder: Json, key: str, schema: Json) -> None:
        self._parts += 1
        if self._parts > _MOST_SCHEMA_PARTS:
            raise LookupError
        kind = schema.get("type", "object" if "properties" in schema else None)
        kind = kind[0] if isinstance(kind, list) else kind
        if "$ref" in schema:
            target = self._schema
            for step in schema["$ref"].split("/")[1:]:
                target = target[step]
            self._fill(holder, key, target)
        elif choices := schema.get("anyOf") or schema.get("oneOf"):
            self._fill(holder, key, choices[0])
        elif "const" in schema or "enum" in schema:
            holder[key] = schema.get("enum", [schema.get("const")])[0]
        elif kind == "object":
            holder[key] = {}
            for name, part in schema.get("properties", {}).items():
                self._fill(holder[key], name, part)
        else:
            holder[key] = _EMPTY.get(kind)
            self._places += [(holder, key)] if kind == "string" else []


def _fitness(key: str) -> tuple[bool, bool]:
    return not re.search("raw|original|reason|context", key, re.IGNORECASE), is_name_for_text(key)


def completion(request: ChatRequest, said: str, cleaned: str) -> Json:
    """The whole reply. Its usage counts words."""
    message = {"role": "assistant", "content": request.content(cleaned), "refusal": None}
    before, after = len(said.split()), len(cleaned.split())
    return {
        "id": f"chatcmpl-{secrets.token_hex(12)}",
        "object": "chat.completion",
        "created": int(time.time()),
        "model": request.model or "disfl",
        "choices": [{"index": 0, "message": message, "logprobs": None, "finish_reason": "stop"}],
        "usage": {"prompt_tokens": before, "completion_tokens": after, "total_tokens": before + after},
    }


def events(request: ChatRequest, whole: Json) -> Iterator[str]:
    """The same reply as server-sent events. The text is ready, so it comes in one piece."""
    head = whole | {"object": "chat.completion.chunk", "usage": None}
    content = whole["choices"][0]["message"]["content"]
    steps = [({"role": "assistant", "content": ""}, None), ({"content": content}, None), ({}, "stop")]
    chunks = [head | {"choices": [{"index": 0, "delta": new, "finish_reason": end}]} for new, end in steps]
    if (request.stream_options or {}).get("include_usage"):
        chunks.append(head | {"choices": [], "usage": whole["usage"]})
    yield from (f"data: {json.dumps(chunk)}\n\n" for chunk in chunks)
    yield "data: [DONE]\n\n"
