"""The official client against a real server."""

import json
from concurrent.futures import ThreadPoolExecutor
from typing import Literal

import openai
import pytest
from pydantic import BaseModel

SAID, MEANT = "Um, I I want the the red one.", "I want the red one."
PATH = "/v1/chat/completions"


@pytest.fixture(scope="module")
def client(server):
    direct = openai.DefaultHttpxClient(trust_env=False)
    with openai.OpenAI(
        base_url=f"{server.url}/v1", api_key="any", max_retries=0, http_client=direct
    ) as client:
        yield client


def user(content):
    return {"role": "user", "content": content}


def ask(client, content, model="disfl", before=(), **options):
    reply = client.chat.completions.create(model=model, messages=[*before, user(content)], **options)
    return reply.choices[0].message.content


def test_the_reply_is_a_whole_completion(send):
    reply = send(PATH, {"model": "gpt-4o", "messages": [user(SAID)]})
    completion = openai.types.chat.ChatCompletion.model_validate(reply.json)
    assert (completion.choices[0].message.content, completion.choices[0].finish_reason) == (MEANT, "stop")
    assert (completion.model, completion.usage.total_tokens) == ("gpt-4o", 13)


def test_only_the_last_user_message_counts_and_no_field_shortens_it(client):
    before = [{"role": "system", "content": "Answer."}, user("uh hi"), {"role": "assistant", "content": None}]
    extra = {"reasoning_effort": "none", "keep_alive": "1h"}
    prompt = f"<transcript>\n{SAID}\n</transcript>\n\nBe brief."
    assert ask(client, prompt, before=before, max_tokens=1, temperature=0.3, extra_body=extra) == MEANT


def test_content_may_come_in_parts(client):
    picture = {"type": "image_url", "image_url": {"url": "data:image/png;base64,AAAA"}}
    assert ask(client, [{"type": "text", "text": SAID}, picture]) == MEANT


@pytest.mark.parametrize(
    ("said", "meant"),
    [
        ("Um, what is the the capital of France?", "What is the capital of France?"),
        ("我我觉得这样不太好。", "我觉得这样不太好。"),
        (
            f"Dear Ann,\r\n\r\n  {SAID}\n我我觉得这样不太好。",
            f"Dear Ann,\r\n\r\n  {MEANT}\n我觉得这样不太好。",
        ),
        ("Er kommt um acht, weil er er nicht früher kann.",) * 2,
        ("Я я думаю, что это хорошо.",) * 2,
        ("test", "test"),
        ("Um.", ""),
        ("", ""),
    ],
)
def test_what_comes_back(client, said, meant):
    assert ask(client, said) == meant


def test_half_a_surrogate_pair_loses_nothing(send):
    reply = send(PATH, {"messages": [user("Good night \ud83d")]})
    assert reply.json["choices"][0]["message"]["content"] == "Good night \ud83d"


def test_streaming(client):
    options = {"model": "disfl", "messages": [user(SAID)], "stream_options": {"include_usage": True}}
    *chunks, last = client.chat.completions.create(stream=True, **options)
    assert "".join(chunk.choices[0].delta.content or "" for chunk in chunks) == MEANT
    assert (chunks[-1].choices[0].finish_reason, last.choices, last.usage.completion_tokens) == (
        "stop",
        [],
        5,
    )
    with client.chat.completions.stream(**options) as stream:
        assert stream.get_final_completion().choices[0].message.content == MEANT


def test_a_name_chooses_the_model_and_the_level(client):
    names = [model.id for model in client.models.list()]
    assert names[0] == "disfl" and {"disfl-cautious", "disfl-zh-aggressive", "disfl-de-fillers"} <= set(names)
    assert client.models.retrieve("disfl-en").id == "disfl-en"
    assert ask(client, SAID, "disfl-fillers") == "I I want the the red one."
    assert ask(client, "Äh, er kommt um acht.", "disfl-de-fillers") == "Er kommt um acht."


def test_a_path_is_only_an_unknown_name(client, tmp_path):
    (tmp_path / "broken.disfl").write_text("no model")
    assert ask(client, SAID, str(tmp_path / "broken.disfl")) == MEANT


def test_structured_replies(client):
    schema = {"type": "object", "properties": {"transcription": {"type": "string"}}}
    handy = {"type": "json_schema", "json_schema": {"name": "output", "strict": True, "schema": schema}}
    assert json.loads(ask(client, SAID, response_format=handy)) == {"transcription": MEANT}
    any_object = {"response_format": {"type": "json_object"}}
    assert json.loads(ask(client, SAID, **any_object)) == {"text": MEANT}
    shown = [{"role": "system", "content": 'Reply as {"result": "..."}'}]
    assert json.loads(ask(client, SAID, before=shown, **any_object)) == {"result": MEANT}


def test_a_nested_schema_is_filled(client):
    class Inner(BaseModel):
        original_text: str
        cleaned: str | None

    class Outer(BaseModel):
        note: str
        kind: Literal["mail", "chat"]
        changes: list[str]
        inner: Inner

    reply = client.chat.completions.parse(model="disfl", messages=[user(SAID)], response_format=Outer)
    inner = Inner(original_text="", cleaned=MEANT)
    assert reply.choices[0].message.parsed == Outer(note="", kind="mail", changes=[], inner=inner)


def with_schema(schema):
    return {
        "messages": [user(SAID)],
        "response_format": {"type": "json_schema", "json_schema": {"schema": schema}},
    }


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (b"{", "not a JSON object"),
        (b"\xff", "not a JSON object"),
        ({}, "messages: field required"),
        ({"messages": [{"role": "system", "content": "x"}]}, "role user"),
        ({"messages": [user(5)]}, "has no text"),
        ({"messages": [user("Remove the fillers.\n\nUm, hi.")]}, "cannot be told from the instructions"),
        (with_schema({"type": "integer"}), "no place for text"),
        (with_schema({"$ref": "#"}), "cannot be followed"),
    ],
)
def test_a_bad_request_is_explained(send, body, message):
    reply = send(PATH, body)
    assert reply.status == 400 and message in reply.error


def test_what_apps_probe(client, send):
    # OpenWhispr tries the Responses API first, and takes 404 to mean chat completions.
    with pytest.raises(openai.NotFoundError):
        client.responses.create(model="disfl", input=SAID)
    assert send("/models").json == send("/v1/models").json
    chunked = iter([b'{"messages": [', json.dumps(user(SAID)).encode(), b"]}"])
    assert send("/chat/completions", chunked).json["choices"][0]["message"]["content"] == MEANT


def test_fifty_clients_each_get_their_own_text(client):
    with ThreadPoolExecutor(50) as pool:
        replies = list(pool.map(lambda number: ask(client, f"Um, take room {number}."), range(50)))
    assert replies == [f"Take room {number}." for number in range(50)]
