"""How quickly `disfl serve` answers on loopback: alone, to 50 clients, and beside a large upload."""

import argparse
import json
import statistics
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection, HTTPException

import psutil

import disfl
from benchmarks import publishing
from benchmarks.running_server import running_server

SAID = "Um, I I think we should, uh, move the the meeting to Friday, because most of the team is away."
CLIENTS, EACH, ALONE, UPLOAD_LINES = 50, 20, 500, 5_000
PROMPT = f"<transcript>\n{SAID}\n</transcript>\n\nOutput only the cleaned transcript."
BODY = json.dumps({"model": "disfl", "messages": [{"role": "user", "content": PROMPT}]}).encode()

#: A request's seconds, and whether it came back right.
Timing = tuple[float, bool]


def connect(port: int) -> closing[HTTPConnection]:
    return closing(HTTPConnection("127.0.0.1", port, timeout=300))


def dictate(connection: HTTPConnection, meant: str) -> Timing:
    started = time.perf_counter()
    try:
        connection.request("POST", "/v1/chat/completions", BODY, {"Content-Type": "application/json"})
        is_right = json.load(connection.getresponse())["choices"][0]["message"]["content"] == meant
    except (OSError, HTTPException, ValueError, LookupError):
        connection.close()
        is_right = False
    return time.perf_counter() - started, is_right


def in_a_row(port: int, meant: str, count: int) -> list[Timing]:
    with connect(port) as connection:
        return [dictate(connection, meant) for _ in range(count)]


def all_at_once(port: int, meant: str) -> list[Timing]:
    ready = threading.Barrier(CLIENTS)

    def client(_: int) -> list[Timing]:
        ready.wait()
        return in_a_row(port, meant, EACH)

    with ThreadPoolExecutor(CLIENTS) as pool:
        return [timing for timings in pool.map(client, range(CLIENTS)) for timing in timings]


def upload(port: int, meant: str) -> Timing:
    started = time.perf_counter()
    with connect(port) as connection:
        connection.request("POST", "/clean?name=talk.txt", f"{SAID}\n".encode() * UPLOAD_LINES)
        is_right = connection.getresponse().read().decode() == f"{meant}\n" * UPLOAD_LINES
    return time.perf_counter() - started, is_right


def beside_an_upload(port: int, meant: str) -> tuple[list[Timing], Timing]:
    timings = []
    with ThreadPoolExecutor(1) as pool, connect(port) as connection:
        uploading = pool.submit(upload, port, meant)
        while not uploading.done():
            timings.append(dictate(connection, meant))
            time.sleep(0.02)
    return timings, uploading.result()


def row(name: str, timings: list[Timing]) -> list[object]:
    times = sorted(1000 * seconds for seconds, _ in timings)
    figures = statistics.median(times), times[int(0.99 * len(times))], times[-1]
    errors = sum(not is_right for _, is_right in timings)
    return [name, f"{len(times):,}", *(f"{figure:,.1f}" for figure in figures), errors]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="also put the table into the docs")
    write = parser.parse_args().write
    meant = disfl.load("en").clean(SAID).text
    load = psutil.getloadavg()[0]
    with running_server() as server:
        port, process = server.port, psutil.Process(server.process.pid)
        first = in_a_row(port, meant, 1)
        before = sum(process.cpu_times()[:2])
        alone = in_a_row(port, meant, ALONE)
        spent = (sum(process.cpu_times()[:2]) - before) / ALONE
        rows = [
            row("The first after starting", first),
            row("One client, one connection", alone),
            row("One client, a new connection each", [in_a_row(port, meant, 1)[0] for _ in range(ALONE)]),
            row(f"{CLIENTS} clients at once", all_at_once(port, meant)),
        ]
        beside, uploaded = beside_an_upload(port, meant)
    words = UPLOAD_LINES * len(SAID.split())
    rows += [row("One client, during the upload", beside), row(f"The upload, of {words:,} words", [uploaded])]
    header = ["Requests", "Count", "Median, ms", "99th percentile, ms", "Slowest, ms", "Errors"]
    note = (
        f"One client's request took {1000 * spent:.1f} ms of the server's processor time. "
        f"Other work had the load average at {load:.1f}, on {psutil.cpu_count()} cores."
    )
    publishing.publish("serving", f"{publishing.table(header, rows)}\n\n{note}", write)


if __name__ == "__main__":
    main()
