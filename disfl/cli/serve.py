"""`disfl serve`."""

from typing import Annotated

import typer

from disfl.cli import options
from disfl.cli.options import option
from disfl.errors import require
from disfl.system.limits import MAX_FILE_BYTES, MEGABYTE


def serve(
    *,
    host: Annotated[
        str,
        typer.Option("--host", metavar="H", help="The address to listen on. Off loopback it needs a key."),
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option("--port", metavar="N", min=0, max=65535, help="The port; 0 takes a free one.")
    ] = 8765,
    key: Annotated[
        str | None,
        typer.Option(
            "--api-key",
            metavar="KEY",
            envvar="DISFL_API_KEY",
            help="The key that requests must send. The variable keeps it out of the list of processes.",
        ),
    ] = None,
    hosts: Annotated[
        list[str] | None, option("--allow-host", "NAME", "A further name for this server. Repeatable.")
    ] = None,
    origins: Annotated[
        list[str] | None, option("--allow-origin", "ORIGIN", "A web origin that may call it. Repeatable.")
    ] = None,
    max_body: Annotated[
        int,
        typer.Option(
            "--max-body", metavar="MB", min=1, max=MAX_FILE_BYTES // MEGABYTE, help="The largest request."
        ),
    ] = 16,
    log_requests: Annotated[
        bool, typer.Option("--log-requests", help="Log every request's status and time, and not only errors.")
    ] = False,
    settings: options.Cleaning,
    language: options.Language = None,
) -> None:
    """Clean over HTTP, for dictation apps and other programs.

    An app that can post-process with an OpenAI-compatible endpoint gets its dictation back cleaned, and never
    answered or rewritten. POST /clean takes text or a transcript file, and /docs describes it all. The
    cleaning options set what a request gets by default.

    \b
      disfl serve
      disfl serve --level cautious --protect "Bora Bora"
    """
    for module in ("fastapi", "fastapi_offline", "python_multipart", "uvicorn"):
        require(module, "serve")
    from disfl.pipeline.cleaners import for_language
    from disfl.pipeline.server import listening
    from disfl.pipeline.server.guard import Access

    access = Access(
        host=host.strip("[]"),
        key=key,
        hosts=tuple(hosts or ()),
        origins=tuple(
            each.lower() if each.endswith("//") else each.lower().rstrip("/") for each in origins or ()
        ),
        most_bytes=max_body * MEGABYTE,
    )
    listening.serve(for_language(settings, language), access, port, log_requests)
