"""Starts the server: takes the port, warms the models, and serves until it is told to end."""

import asyncio
import json
import logging
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn
from starlette.types import ASGIApp, Message

from disfl.errors import DisflError
from disfl.language import CODES
from disfl.pipeline.cleaners import load
from disfl.pipeline.server.guard import Access, log
from disfl.pipeline.server.routes import make_app
from disfl.pipeline.work import Settings
from disfl.system.compiled import always_compile
from disfl.system.process import spare_from_collector, tell, use_one_thread

_SAMPLES = ("Um, I I want the red, I mean the blue one, you know.", "嗯，我我觉得這樣，呃，不太好。")
_GRACE_SECONDS = 3
# Longer than clients keep an idle connection, so that none is closed just as it is used again.
_IDLE_SECONDS = 120


def serve(settings: Settings, access: Access, port: int, log_requests: bool) -> None:
    """Serve until Ctrl-C or SIGTERM. The port opens only when a request would be quick."""
    with _explaining(access.host, port):
        listener = _bound(access.host, port)
    with listener:
        _warm(settings)
        app = make_app(settings, access)
        asyncio.run(_rehearse(app, access))
        _set_up_log(log_requests)
        config = uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_keep_alive=_IDLE_SECONDS,
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        config.load()
        # Searching the models' objects for garbage would stall a request now and then.
        spare_from_collector()
        with _explaining(access.host, port):
            listener.listen(config.backlog)
        host = f"[{access.host}]" if ":" in access.host else access.host
        address = f"http://{host}:{listener.getsockname()[1]}"
        tell(f"listening on {address} (for apps: {address}/v1, model disfl). Ctrl-C stops it.")
        uvicorn.Server(config).run([listener])


def _bound(host: str, port: int) -> socket.socket:
    found = socket.getaddrinfo(host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    family, kind, _, _, address = min(found, key=lambda each: each[0] != socket.AF_INET)
    # asyncio turns off Nagle's algorithm, worth 40 ms a reply, only if the socket names its protocol.
    listener = socket.socket(family, kind, socket.IPPROTO_TCP)
    try:
        # On Windows this would let two servers share the port.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name != "nt")
        listener.bind(address)
    except OSError:
        listener.close()
        raise
    return listener


@contextmanager
def _explaining(host: str, port: int) -> Iterator[None]:
    try:
        yield
    except (OSError, UnicodeError) as error:
        reason = (getattr(error, "strerror", None) or str(error)).lower()
        remedy = "Choose another --port, or check --host."
        raise DisflError(f"cannot listen on {host}, port {port}: {reason}", remedy) from None


def _warm(settings: Settings) -> None:
    """Load the models and all that they load on first use. Bad settings are refused here."""
    always_compile()
    for model in [settings.model] if settings.model else CODES:
        list(load(model, settings).clean_many(_SAMPLES))
    use_one_thread()


async def _rehearse(app: ASGIApp, access: Access) -> None:
    """Put one dictation through the application, whose framework also leaves work to its first request."""
    body = json.dumps({"messages": [{"role": "user", "content": "\n".join(_SAMPLES)}]}).encode()
    headers = [(b"host", b"localhost"), (b"x-api-key", (access.key or "").encode())]
    request = {"method": "POST", "path": "/v1/chat/completions", "query_string": b"", "headers": headers}

    async def receive() -> Message:
        return {"type": "http.request", "body": body}

    async def discard(_: Message) -> None:
        pass

    await app({"type": "http", **request}, receive, discard)


def _set_up_log(log_requests: bool) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("disfl: %(message)s"))
    log.addHandler(handler)
    log.setLevel(logging.INFO if log_requests else logging.WARNING)
    # Their messages quote the requests that they cannot parse.
    for name in ("uvicorn", "python_multipart", "multipart"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
