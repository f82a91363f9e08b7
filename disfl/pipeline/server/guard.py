"""Who may ask, and for how much. All is decided from the headers, before any body is read."""

import ipaddress
import logging
import re
import secrets
import socket
import time
import traceback
from dataclasses import dataclass, field

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from disfl.errors import DisflError
from disfl.pipeline.server.replies import error_reply
from disfl.system.limits import MEGABYTE

log = logging.getLogger("disfl.serve")

_HOST = re.compile(r"(?:\[([\da-f:.]+)\]|([\w.-]+?)\.?)(?::\d+)?")
_ORIGIN = re.compile(r"\*|null|[a-z][a-z\d+.-]*://[^/\s]*")
# A browser cannot send a key for the page, and a monitor should need none.
_OPEN_PATHS = re.compile(r"/(?:|health|docs|docs/assets/.*|openapi\.json)")


@dataclass(frozen=True, slots=True, kw_only=True)
class Access:
    """`host` is where the server listens; `hosts` and `origins` are those that the user allows besides."""

    host: str
    key: str | None = field(default=None, repr=False)
    hosts: tuple[str, ...] = ()
    origins: tuple[str, ...] = ()
    most_bytes: int

    def __post_init__(self) -> None:
        if not self.key and not self.is_local:
            remedy = "Set DISFL_API_KEY or give --api-key, and enter the same key in each app."
            raise DisflError(
                f"other machines can reach {self.host or 'every address'}, so it needs a key", remedy
            )
        if self.key and not re.fullmatch("[!-~]+", self.key):
            raise DisflError("the key cannot be sent in a header", "Use ASCII, with no spaces.")
        for origin in self.origins:
            if not _ORIGIN.fullmatch(origin):
                raise DisflError(f"{origin!r} is not an origin", "Give one like https://example.org:8443.")

    @property
    def is_local(self) -> bool:
        """Whether only this machine can connect."""
        return _is_loopback(self.host)

    def knows_host(self, header: str) -> bool:
        """Whether a Host header means this server. A web page can point a name here, but not an address."""
        if not (name := _name_in(header)):
            return False
        if _is_loopback(name) or name in map(_name_in, self.hosts):
            return True
        own = socket.gethostname().lower()
        names = (self.host.lower(), own, f"{own.partition('.')[0]}.local")
        return not self.is_local and (name in names or _address(name) is not None)

    def knows_origin(self, origin: str, host: str) -> bool:
        """Whether a page is the server's own, or one that the user allows."""
        return not {origin, "*"}.isdisjoint(self.origins) or origin in (f"http://{host}", f"https://{host}")

    def has_key(self, headers: Headers) -> bool:
        """Apps insist on sending some key, so a server with none takes any."""
        scheme, _, token = headers.get("authorization", "").partition(" ")
        given = token.strip() if scheme.lower() == "bearer" else headers.get("x-api-key", "")
        return not self.key or secrets.compare_digest(given.encode(), self.key.encode())


def _name_in(host: str) -> str | None:
    found = _HOST.fullmatch(host.lower())
    return found[1] or found[2] if found else None


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def _is_loopback(name: str) -> bool:
    address = _address(name)
    return address.is_loopback if address else name.lower() == "localhost"


@dataclass(frozen=True)
class OriginGuard:
    """Keeps out the web pages that the user visits, and logs each request without anything that it said."""

    app: ASGIApp
    access: Access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started = time.perf_counter()

        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], (b"x-content-type-options", b"nosniff")]
                # The route's pattern, because a path or a query may hold text.
                route, status = getattr(scope.get("route"), "path", "-"), message["status"]
                level = logging.WARNING if status >= 400 else logging.INFO
                log.log(level, "%s %d, %.0f ms", route, status, 1000 * (time.perf_counter() - started))
            await send(message)

        await (self._refusal(Headers(scope=scope)) or self.app)(scope, receive, sending)

    def _refusal(self, headers: Headers) -> Response | None:
        host, origin = headers.get("host", ""), headers.get("origin")
        if not self.access.knows_host(host):
            message = f"the host {host[:80]!r} is not allowed. If it is yours, give it to --allow-host."
        elif origin is not None and not self.access.knows_origin(origin, host):
            message = f"the origin {origin[:80]!r} is not allowed. If it is yours, give it to --allow-origin."
        else:
            return None
        log.warning("%s", message)
        return error_reply(403, message)


@dataclass(frozen=True)
class RequestGuard:
    """Checks the key and the size, and keeps the message of a fault, which may quote text, out of the log."""

    app: ASGIApp
    access: Access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        received = 0

        async def counting() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > self.access.most_bytes:
                raise HTTPException(413, self._too_large)
            return message

        try:
            await (self._refusal(scope) or self.app)(scope, counting, send)
        except ClientDisconnect:
            pass
        except Exception as error:
            log_fault(error)
            await error_reply(500, "this is a fault in disfl: please report it.")(scope, receive, send)

    @property
    def _too_large(self) -> str:
        limit = f"{self.access.most_bytes / MEGABYTE:g} MB"
        return (
            f"the body is over the limit of {limit}. Split it, or start the server with a larger --max-body."
        )

    def _refusal(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        if not _OPEN_PATHS.fullmatch(scope["path"]) and not self.access.has_key(headers):
            message = "the key is missing or wrong. Send the server's key as Authorization: Bearer KEY."
            return error_reply(401, message, {"WWW-Authenticate": "Bearer"})
        if int(headers.get("content-length", 0)) > self.access.most_bytes:
            return error_reply(413, self._too_large)
        return None


def log_fault(error: Exception) -> None:
    """Log where it happened and its type, but not its message."""
    frames = "".join(traceback.format_tb(error.__traceback__, limit=-8))
    log.error("a fault in disfl, please report it: %s at\n%s", type(error).__name__, frames.rstrip())
