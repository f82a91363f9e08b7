"""The server as a process: starting, its page, long work and ending."""

import re
import signal
import socket
import sys
import time
from contextlib import closing
from http.client import HTTPConnection

import psutil
import pytest

import disfl
from benchmarks.running_server import running_server

SAID = "Um, I I want the the red one.\n"


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def long_upload(server):
    """A connection whose file is being cleaned, and will be for a long while."""
    connection = HTTPConnection("127.0.0.1", server.port)
    connection.request("POST", "/clean?name=long.txt", SAID * 100_000)
    wait_until(lambda: any(server.scratch.glob("*/in/long.txt")))
    return closing(connection)


def test_health(send):
    assert send("/health").json == {"status": "ok", "version": disfl.__version__}


def test_the_page_needs_only_the_server(send):
    assert send("/").headers["Location"] == "docs"
    page = send("/docs").data.decode()
    assets = re.findall(r'(?:src|href)="(.*?)"', page)
    assert "://" not in page and len(assets) >= 2 and {send(asset).status for asset in assets} == {200}
    paths = send("/openapi.json").json["paths"]
    assert {"/v1/chat/completions", "/v1/models", "/clean", "/health"} <= set(paths)
    for path in ("/v1/chat/completions", "/clean"):
        schema = paths[path]["post"]["requestBody"]["content"]["application/json"]["schema"]
        assert send(path, schema["example"]).status == 200


def test_a_long_upload_holds_up_nothing_and_ends_when_its_client_leaves(server, send):
    with long_upload(server):
        assert send("/clean", {"text": SAID}).json["text"] == "I want the red one.\n"
        assert send("/clean", SAID).data == b"I want the red one.\n"
        assert any(server.scratch.glob("*/in/long.txt"))
        workers = psutil.Process(server.process.pid).children()
    wait_until(lambda: not any(server.scratch.iterdir()))
    assert not all(worker.is_running() for worker in workers)


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_its_options_hold_and_it_ends_quietly(send_to):
    with running_server("--language", "de", "--level", "fillers", "--api-key", "sesame") as server:
        body = {"text": "Äh, er kommt um acht."}
        assert (
            send_to(server.port, "/clean", body, {"x-api-key": "sesame"}).json["text"] == "Er kommt um acht."
        )
        assert send_to(server.port, "/clean", body).status == 401
        server.process.send_signal(signal.SIGTERM)
        assert server.process.wait() == 143
        assert re.search(r"stops it.\ndisfl: - 401, \d+ ms\n\Z", server.log.read_text("utf-8"))


def test_it_refuses_to_start_badly(run, monkeypatch):
    monkeypatch.delenv("DISFL_API_KEY", raising=False)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Choose another --port" in run(f"serve --port {taken.getsockname()[1]}", code=2).err
    assert "cannot read the model" in run("serve --port 0 --model absent.disfl", code=2).err
    assert "not an origin" in run("serve --allow-origin app.example", code=2).err
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert ".[serve]" in run("serve", code=2).err
