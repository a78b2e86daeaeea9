"""What clients expect of HTTP itself: HEAD, Allow, resumed event streams, compressed bodies."""

import gzip
import json
import re
import socket
import zlib

import pytest
from harness import SQUARE, slow

GZIP = {"Content-Encoding": "gzip"}
PACKED = gzip.compress(json.dumps(SQUARE).encode(), mtime=0)


def test_no_reply_to_head_has_a_body(server):
    done, pending = server.job(SQUARE), server.submit(slow())
    paths = [path for path, operations in server.api["paths"].items() if "get" in operations]
    assert "/v1/jobs/{id}/events" in paths
    for path in paths:
        for job in (done, pending):
            with socket.create_connection(("127.0.0.1", server.port), 60) as connection:
                target = re.sub(r"{\w+}", job.id, path)
                # The second request shows where the first reply ends, unless that closes.
                connection.sendall(
                    f"HEAD {target} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()
                    + b"HEAD /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"
                )
                with connection.makefile("rb") as replies:
                    *heads, rest = replies.read().split(b"\r\n\r\n")
            assert heads and all(head.startswith(b"HTTP/1.") for head in heads) and not rest, path
    head = server.open("HEAD", f"/v1/jobs/{pending.id}/events")
    assert head.status == 200 and head.headers["Content-Type"] == "text/event-stream"
    server.call("DELETE", f"/v1/jobs/{pending.id}")


def test_allow_names_head_beside_get(server):
    assert server.call("PUT", "/healthz").headers["Allow"] == "GET, HEAD"
    assert server.open("OPTIONS", "/v1/jobs").headers["Allow"] == "POST, GET, HEAD"
    assert server.open("HEAD", "/v1/solve").headers["Allow"] == "POST"


def events(server, job, last_id=None):
    headers = {"Last-Event-ID": last_id} if last_id else {}
    with server.open("GET", f"/v1/jobs/{job.id}/events", headers=headers) as stream:
        fields = {}
        for line in stream:
            if line != b"\n":
                name, _, value = line.decode().removesuffix("\n").partition(": ")
                fields[name] = value
            elif "event" in fields:
                yield fields
                fields = {}


def test_an_event_stream_resumes_after_the_last_id_and_then_ends(server):
    job = server.submit(slow(7))
    stream = events(server, job)
    first = [next(stream) for _ in range(3)]
    assert [event["id"] for event in first] == ["1", "2", "3"]
    assert next(events(server, job, "2")) == first[2]
    for foreign in ("-1", "2x", "9" * 30):
        assert next(events(server, job, foreign)) == first[0]
    server.call("POST", f"/v1/jobs/{job.id}/cancel")
    *_, last = stream
    assert last["event"] == "cancelled" and list(events(server, job, "2"))[-1] == last
    reply = server.call("GET", f"/v1/jobs/{job.id}/events", headers={"Last-Event-ID": last["id"]})
    assert reply.status == 204


def test_every_route_with_a_body_takes_gzip(server):
    job = server.job(PACKED, GZIP)
    assert job.spec == server.job(SQUARE).spec
    joined = gzip.compress(b'{"probes": ') + gzip.compress(b"[[0.5, 0.5]]}")
    assert server.call("POST", f"/v1/jobs/{job.id}/probes", joined, GZIP).json.probes[0].u > 0
    sweep = gzip.compress(json.dumps({"spec": SQUARE, "sweep": {"f": [1, 2]}}).encode())
    assert len(server.call("POST", "/v1/batches?wait=200", sweep, GZIP).json.rows) == 2
    assert server.job(PACKED, {"Content-Encoding": "X-GZIP"}).cached


@pytest.mark.parametrize("label", ["identity", "UTF-8", "gzip"])
def test_a_plain_body_is_read_under_a_wrong_label(server, label):
    assert server.job(SQUARE, {"Content-Encoding": label}).result.dofs == 121


@pytest.mark.parametrize(
    ("body", "headers", "cause"),
    [
        (PACKED, {}, "Content-Encoding: gzip"),
        (PACKED[:-3], GZIP, "cut short"),
        (PACKED[:-8] + bytes(8), GZIP, "damaged"),
        (PACKED + b"more", GZIP, "damaged"),
    ],
    ids=["undeclared", "cut", "checksum", "trailing"],
)
def test_a_wrongly_compressed_body_is_explained(server, body, headers, cause):
    problem = server.problem(body, headers)
    assert problem.status == 400 and cause in problem.detail


@pytest.mark.parametrize(
    ("encoding", "pack"), [("deflate", zlib.compress), ("gzip, gzip", gzip.compress)]
)
def test_another_encoding_is_unsupported(server, encoding, pack):
    reply = server.call("POST", "/v1/solve", pack(PACKED), {"Content-Encoding": encoding})
    assert reply.status == 415 and reply.headers["Accept-Encoding"] == "gzip"
    assert encoding in reply.json.detail


@pytest.mark.heavy
def test_the_limit_on_a_body_counts_its_inflated_bytes(server):
    limit = server.call("GET", "/v1/capabilities").json.limits.body_bytes
    fits = gzip.compress(json.dumps(SQUARE).encode().ljust(limit), 1)
    for _ in range(10):  # more than all bodies may hold at once
        assert server.problem(fits + gzip.compress(b" "), GZIP).code == "body_too_large"
    assert server.call("POST", "/v1/check", fits, GZIP).status == 200
