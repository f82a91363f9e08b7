import json
from contextlib import closing
from http.client import HTTPConnection
from typing import NamedTuple

import pytest

from benchmarks.running_server import running_server


class Reply(NamedTuple):
    status: int
    headers: object
    data: bytes

    @property
    def json(self):
        return json.loads(self.data)

    @property
    def error(self):
        return self.json["error"]["message"]


def _send(port, path, body=None, headers=None, method=None):
    """A dict goes as JSON, and an iterator in chunks."""
    if isinstance(body, dict):
        body, headers = json.dumps(body), {"Content-Type": "application/json"} | (headers or {})
    with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        connection.request(method or ("GET" if body is None else "POST"), path, body, headers or {})
        response = connection.getresponse()
        return Reply(response.status, response.headers, response.read())


@pytest.fixture(scope="session")
def send_to():
    return _send


@pytest.fixture(scope="session")
def server():
    with running_server("--log-requests", "--max-body", "3") as server:
        yield server


@pytest.fixture
def send(server):
    return lambda *arguments, **options: _send(server.port, *arguments, **options)


@pytest.fixture
def upload(send):
    """Send a multipart form of `files`, each a name and its bytes, and further fields."""

    def upload(files, **fields):
        parts = [(f'name="{key}"; filename="{name}"', data) for key, (name, data) in files.items()]
        parts += [(f'name="{key}"', value.encode()) for key, value in fields.items()]
        body = b"".join(
            f"--cut\r\nContent-Disposition: form-data; {head}\r\n\r\n".encode() + data + b"\r\n"
            for head, data in parts
        )
        return send("/clean", body + b"--cut--\r\n", {"Content-Type": "multipart/form-data; boundary=cut"})

    return upload
