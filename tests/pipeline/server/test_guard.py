import socket
import threading

import pytest
import uvicorn

from disfl.errors import DisflError
from disfl.pipeline.server import dictation
from disfl.pipeline.server.guard import Access
from disfl.pipeline.server.routes import make_app
from disfl.pipeline.work import Settings

KEY, APP = {"Authorization": "Bearer sesame"}, "https://app.example"
CHAT = {"messages": [{"role": "user", "content": "<transcript>\nUm, zebra.\n</transcript>"}]}


@pytest.fixture(scope="module")
def keyed(send_to):
    """A server in this process, with a key and one allowed host and origin."""
    access = Access(host="127.0.0.1", key="sesame", hosts=("Box.example",), origins=(APP,), most_bytes=1000)
    server = uvicorn.Server(uvicorn.Config(make_app(Settings(), access), log_config=None, ws="none"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        yield lambda *arguments, **options: send_to(port, *arguments, **options)
        server.should_exit = True
        thread.join()


def test_the_key(keyed):
    for headers in ({}, {"Authorization": "Bearer sesamé"}, {"Authorization": "sesame"}):
        for path, body in (("/v1/models", None), ("/chat/completions", CHAT), ("/clean", {"text": "Hi"})):
            assert keyed(path, body, headers).json["error"]["code"] == "invalid_api_key"
    assert [keyed("/v1/models", None, each).status for each in (KEY, {"x-api-key": "sesame"})] == [200, 200]
    assert [keyed(path).status for path in ("/health", "/docs", "/openapi.json")] == [200] * 3


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.1", "box.example"])
def test_any_address_but_loopback_needs_a_key(host):
    with pytest.raises(DisflError, match="needs a key"):
        Access(host=host, key="", most_bytes=1)


def test_the_host_header(keyed):
    def status(host):
        return keyed("/health", None, {"Host": host}).status

    assert set(map(status, ["localhost:1", "LOCALHOST", "127.0.0.1", "[::1]:80", "box.example:8"])) == {200}
    assert set(map(status, ["evil.example", "localhost.evil.example", "a@localhost", "192.0.2.1", ""])) == {
        403
    }


def test_off_loopback_an_address_or_the_machines_name_is_a_known_host():
    access = Access(host="0.0.0.0", key="sesame", most_bytes=1)
    assert access.knows_host("192.0.2.1:8765") and access.knows_host(socket.gethostname())
    assert not access.knows_host("evil.example:8765")


def test_no_other_origin_unasked(server, send):
    for origin in (APP, "null", "http://127.0.0.1:1"):
        for method in ("POST", "OPTIONS"):
            reply = send("/clean", {"text": "Hi"}, {"Origin": origin}, method)
            assert reply.status == 403 and "--allow-origin" in reply.error
            assert "Access-Control-Allow-Origin" not in reply.headers
    assert send("/clean", {"text": "Hi"}, {"Origin": server.url}).status == 200


def test_an_allowed_origin_can_ask_and_read_even_a_refusal(keyed):
    asking = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "authorization"}
    replies = [
        keyed("/clean", None, {"Origin": APP} | asking, "OPTIONS"),
        keyed("/v1/models", None, {"Origin": APP} | KEY),
        keyed("/v1/models", None, {"Origin": APP}),
    ]
    assert [reply.status for reply in replies] == [200, 200, 401]
    assert {reply.headers["Access-Control-Allow-Origin"] for reply in replies} == {APP}
    assert keyed("/v1/models", None, {"Origin": f"{APP}.org"} | KEY).status == 403


def test_an_oversized_body_is_refused_before_it_is_sent(send, keyed):
    assert "limit of 3 MB" in send("/clean", b"", {"Content-Length": str(2**40)}).error
    assert send("/clean", b"a" * 2**23).status == 413
    for path in ("/clean", "/v1/chat/completions"):
        assert keyed(path, iter([b"a" * 600] * 2), KEY).status == 413


def test_a_fault_loses_no_dictation_and_logs_none(keyed, monkeypatch, caplog):
    def failing(utterances, settings):
        raise KeyError(utterances[0].text)

    monkeypatch.setattr(dictation, "clean_utterances", failing)
    assert keyed("/v1/chat/completions", CHAT, KEY).json["choices"][0]["message"]["content"] == "Um, zebra."
    assert keyed("/clean", {"text": "Um, zebra."}, KEY).status == 500
    assert caplog.text.count("KeyError at") == 2 and "zebra" not in caplog.text


def test_the_log_keeps_no_text(server, send, upload):
    send("/v1/chat/completions", CHAT | {"model": "zebra"})
    send("/v1/chat/completions", {"messages": "zebra"})
    send("/v1/models/zebra")
    send("/zebra")
    send("/clean?text=zebra&protect=zebra", b"")
    send("/clean", b"zebra", {"Content-Type": "multipart/form-data; boundary=cut"})
    assert upload({"file": ("zebra.txt", b"[ zebra + zebra")}, format="brackets").status == 400
    log = server.log.read_text("utf-8")
    assert "/clean 200" in log and "/clean 400" in log and "zebra" not in log and "fault" not in log
