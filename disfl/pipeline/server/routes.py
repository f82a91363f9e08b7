"""The server's endpoints."""

import json
import tempfile
import time
from pathlib import Path
from typing import Any

from fastapi import APIRouter, Depends, FastAPI, Request, Response
from fastapi.responses import RedirectResponse
from fastapi.security import HTTPBearer
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect

from disfl import __version__
from disfl.errors import DisflError
from disfl.pipeline.server import bodies, choices, completions, dictation
from disfl.pipeline.server.guard import Access, OriginGuard, RequestGuard, log, log_fault
from disfl.pipeline.server.lanes import SHORT_BYTES, Lanes
from disfl.pipeline.server.prompts import dictation_in
from disfl.pipeline.server.replies import error_reply, json_bytes, json_reply
from disfl.pipeline.server.uploads import ATTACHMENTS, Upload, clean_upload
from disfl.pipeline.work import Settings
from disfl.system import limits

_WARNINGS = "X-Disfl-Warnings"


def make_app(settings: Settings, access: Access) -> FastAPI:
    """The ASGI application. `settings` are what a request gets unless it chooses otherwise."""
    app = FastAPIOffline(
        title="disfl",
        version=__version__,
        summary="Removes repetitions, repairs, restarts and fillers from speech. It only deletes.",
        redoc_url=None,
        static_url="/docs/assets",
        # Otherwise the page may show a badge from the internet.
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.settings, app.state.access, app.state.lanes = settings, access, Lanes()
    # This only gives the page its Authorize button; RequestGuard checks the key.
    keyed = [Depends(HTTPBearer(auto_error=False))] if access.key else []
    app.include_router(_openai, prefix="/v1", dependencies=keyed)
    # Apps differ on whether /v1 belongs to the address that the user enters.
    app.include_router(_openai, include_in_schema=False)
    app.include_router(_own, dependencies=keyed)
    app.get("/health")(health)
    app.get("/", include_in_schema=False)(lambda: RedirectResponse("docs"))
    app.exception_handler(DisflError)(_bad_input)
    app.exception_handler(HTTPException)(_refused)
    # The last to be added is the first to see a request.
    app.add_middleware(RequestGuard, access)
    if access.origins:
        app.add_middleware(
            CORSMiddleware,
            access.origins,
            allow_methods=["*"],
            allow_headers=["*"],
            expose_headers=[_WARNINGS],
        )
    app.add_middleware(OriginGuard, access)
    return app


async def _bad_input(request: Request, error: DisflError) -> Response:
    # Apps hide the reply, and these messages, unlike those about a file, quote no text.
    if request.scope.get("endpoint") is chat_completions:
        log.warning("%s", error)
    return error_reply(400, str(error))


async def _refused(_: Request, error: HTTPException) -> Response:
    hint = ". The page /docs lists what is served." if error.status_code in (404, 405) else ""
    return error_reply(error.status_code, error.detail + hint, error.headers)


def _body(schemas: dict[str, dict[str, Any]]) -> dict[str, Any]:
    content = {media_type: {"schema": schema} for media_type, schema in schemas.items()}
    return {"requestBody": {"required": True, "content": content}}


def _clean_bodies() -> dict[str, Any]:
    schema = choices.Options.model_json_schema()
    binary = {"type": "string", "format": "binary"}
    # The page fills in every field of a form that has no example.
    fields = {key: each | {"example": ""} for key, each in schema["properties"].items() if key != "text"}
    parts = {"file": binary, **fields, **dict.fromkeys(ATTACHMENTS, binary)}
    return _body(
        {
            "application/json": schema | {"example": {"text": "Um, I I think we should leave."}},
            "multipart/form-data": {"type": "object", "properties": parts, "required": ["file"]},
            "application/octet-stream": binary,
        }
    )


def _check_length(text: str) -> None:
    if len(text) > limits.MAX_LINE_CHARS:
        raise HTTPException(413, f"the text is over {limits.MAX_LINE_CHARS:,} characters. Send it as a file.")


_openai, _own, _STARTED = APIRouter(), APIRouter(), int(time.time())


@_openai.post(
    "/chat/completions",
    openapi_extra=_body({"application/json": completions.ChatRequest.model_json_schema()}),
)
async def chat_completions(request: Request) -> Response:
    """Replies with the dictation in the last user message, cleaned. It is never answered or obeyed."""
    state, chat = request.app.state, await bodies.read_chat(request)
    prompt, settings = chat.prompt(), choices.for_model(chat.model, state.settings)
    _check_length(prompt)
    lane = state.lanes.dictations if len(prompt) <= SHORT_BYTES else None
    try:
        said, cleaned = await state.lanes.run(request, lane, dictation.answer, prompt, settings)
    except (DisflError, ClientDisconnect):
        raise
    except Exception as error:
        log_fault(error)
        said = cleaned = dictation_in(prompt)
    whole = completions.completion(chat, said, cleaned)
    if chat.stream:
        return Response("".join(completions.events(chat, whole)), media_type="text/event-stream")
    return json_reply(whole)


def _described(name: str) -> dict[str, Any]:
    return {"id": name, "object": "model", "created": _STARTED, "owned_by": "disfl"}


@_openai.get("/models")
async def list_models() -> Response:
    """Lists a name for each model and level."""
    return json_reply({"object": "list", "data": list(map(_described, choices.MODELS))})


@_openai.get("/models/{name:path}")
async def describe_model(name: str) -> Response:
    """Describes one name. Any is taken, since one that is not listed means the defaults."""
    return json_reply(_described(name))


@_own.post("/clean", openapi_extra=_clean_bodies())
async def clean(request: Request) -> Response:
    """Cleans text, or a transcript file in any format, with the options of `disfl clean`.

    Text gives JSON: `text`, `utterances` with the evidence for each line, and `warnings`. A file, as a form's
    part or as the whole body, comes back as the command would write it. So does text with `from` or `to`.
    Options may also stand in the query.
    """
    state = request.app.state
    options, subject = await bodies.read_cleaning(request, state.access.most_bytes)
    settings = options.over(state.settings)
    if isinstance(subject, Upload):
        return await _clean_file(request, subject, settings)
    _check_length(subject)
    lane = state.lanes.dictations if len(subject) <= SHORT_BYTES else None
    body = await state.lanes.run(request, lane, _evidence, subject, settings)
    return Response(body, media_type="application/json")


def _evidence(text: str, settings: Settings) -> bytes:
    return json_bytes(dictation.evidence(text, settings))


async def _clean_file(request: Request, upload: Upload, settings: Settings) -> Response:
    lanes, most_bytes = request.app.state.lanes, request.app.state.access.most_bytes
    is_small = len(upload.data) <= SHORT_BYTES and not upload.is_packed and not upload.attachments
    lane = lanes.small_files if is_small else None
    with tempfile.TemporaryDirectory(prefix="disfl-") as folder:
        output = await lanes.run(request, lane, clean_upload, upload, settings, Path(folder), most_bytes)
    warnings = [warning[:300] for warning in output.warnings[:3]]
    return Response(
        output.data, 200, {_WARNINGS: json.dumps(warnings)} if warnings else {}, output.media_type
    )


async def health() -> dict[str, str]:
    """Answers once the models are loaded. It needs no key."""
    return {"status": "ok", "version": __version__}
