"""Metrics, the request log, and draining."""

import json
import math
import re
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import pytest
from administration import ONE_WORKER, User, assert_unavailable, held_job, is_gone, sql
from harness import SQUARE, slow, until

LABEL = r'(\w+)="((?:[^"\\]|\\.)*)"'


class Metrics:
    """One scrape, checked against the Prometheus text format."""

    def __init__(self, server):
        reply = server.call("GET", "/metrics")
        assert reply.headers.get_content_type() == "text/plain" and reply.body.endswith(b"\n")
        self.text = reply.body.decode()
        self.types = dict(re.findall(r"^# TYPE (\w+) (\w+)$", self.text, re.M))
        self.samples = []
        for line in self.text.splitlines():
            if line.startswith("#"):
                continue
            sample = re.fullmatch(rf"(?P<name>\w+)(?:{{(?:{LABEL},?)*}})? (?P<value>\S+)", line)
            assert sample, line
            name, labels = sample["name"], dict(re.findall(LABEL, line))
            assert name in self.types or self.types[name.rpartition("_")[0]] == "histogram"
            assert (name, labels) not in [known[:2] for known in self.samples]
            self.samples.append((name, labels, float(sample["value"])))

    def total(self, name, **labels):
        return sum(
            value
            for found, has, value in self.samples
            if found == name and labels.items() <= has.items()
        )


def test_metrics_count_jobs_and_computations(start):
    server = start("--workers", 1)
    for _ in range(3):
        server.job(SQUARE)
    server.problem({**SQUARE, "f": "log(-x)"})
    server.running(slow())
    server.submit(slow())
    queued = [server.submit(slow(f)) for f in (2, 3, 4)]
    server.call("POST", f"/v1/jobs/{queued[0].id}/cancel")
    metrics = Metrics(server)
    for source, count in {"cache": 2, "shared": 1, "new": 6}.items():
        assert metrics.total("biharmd_jobs_total", source=source) == count, source
    for status in ("done", "failed", "cancelled"):
        assert metrics.total("biharmd_computations_total", status=status) == 1, status
    assert metrics.total("biharmd_computations_queued") == 2
    assert metrics.total("biharmd_computations_running") == 1
    assert 10**4 < metrics.total("biharmd_database_bytes") < 10**7
    assert 10**6 < metrics.total("process_resident_memory_bytes") < 10**10
    assert metrics.types["biharmd_jobs_total"] == "counter"
    assert metrics.types["biharmd_computations_queued"] == "gauge"


def test_metrics_count_requests_by_route_and_tell_no_secrets(start):
    server = start()
    ada = User(server, "ada-lovelace")
    job = ada.job(SQUARE)
    for client in (ada, ada, server):
        client.get(job)
    for i in range(5):
        assert ada.call("GET", f"/unheard-of-{i}").status == 404
        assert ada.call(f"UNHEARD{'X' * i}", "/healthz").status == 405
    expected = [
        (1, {"method": "POST", "route": "/v1/solve", "status": "200"}),
        (2, {"method": "GET", "route": "/v1/jobs/*", "status": "200"}),
        (1, {"method": "GET", "status": "401"}),
        (5, {"status": "404"}),
        (5, {"status": "405"}),
    ]

    def counted():  # a request may be counted just after its reply
        metrics = Metrics(server)
        return all(metrics.total("biharmd_http_requests_total", **by) == n for n, by in expected)

    until(counted, 20)
    metrics = Metrics(server)
    assert not re.search(f"unheard|lovelace|{job.id}|{ada.token}", metrics.text, re.I)
    name = "biharmd_http_request_seconds"
    assert metrics.types[name] == "histogram" and metrics.total(f"{name}_sum") > 0
    edges = sorted({has["le"] for n, has, _ in metrics.samples if n == f"{name}_bucket"}, key=float)
    counts = [metrics.total(f"{name}_bucket", le=edge) for edge in edges]
    assert float(edges[-1]) == math.inf and counts == sorted(counts)
    assert counts[-1] == metrics.total(f"{name}_count") >= 14


def request_log(server):
    """Stops the daemon, and returns the lines that are not its own remarks."""
    server.stop()
    lines = server.log.read_bytes().decode().removesuffix("\n").split("\n")
    return [json.loads(line) for line in lines if not line.startswith("biharmd: ")]


def test_each_request_is_one_line_of_json(start):
    server = start()
    ada = User(server, "ada")
    job = ada.job(SQUARE)
    wrong = User(server, token=ada.token[::-1])
    wrong.call("DELETE", f"/v1/jobs/{job.id}")
    ada.call("GET", f"/v1/jobs/{job.id}/events")
    with ThreadPoolExecutor(8) as threads:
        list(threads.map(lambda i: ada.call("GET", f"/missing/{i}"), range(40)))
    lines = request_log(server)
    for line in lines:
        assert set(line) >= {"time", "client", "user", "method", "path", "status", "ms"}
        assert datetime.fromisoformat(line["time"]).tzinfo and line["ms"] >= 0
        assert line["client"] == "127.0.0.1"
    seen = [(line["method"], line["path"], line["status"]) for line in lines]
    assert sorted(seen) == sorted(
        [
            ("GET", "/v1/openapi.json", 200),
            ("POST", "/v1/solve", 200),
            ("DELETE", f"/v1/jobs/{job.id}", 401),
            ("GET", f"/v1/jobs/{job.id}/events", 200),
            *(("GET", f"/missing/{i}", 404) for i in range(40)),
        ]
    )
    users = {line["method"]: line["user"] for line in lines}
    assert users["POST"] == "ada" and not users["DELETE"]
    assert ada.token not in server.log.read_text() and wrong.token not in server.log.read_text()


def test_an_odd_path_cannot_break_the_log(start):
    server = start()
    paths = [b"/a%0Ab%0D%22%5C%1B", b'/"\\', b"/%ff%c3", b"/\xff\xfe", b"/" + b"%22" * 3000]
    for path in paths:
        with socket.create_connection(("127.0.0.1", server.port), 60) as connection:
            connection.sendall(b"GET " + path + b" HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert connection.recv(4096).startswith(b"HTTP/1.1 404")
    assert [line["status"] for line in request_log(server)].count(404) == len(paths)


def test_quiet_logs_no_requests(start):
    server = start("--quiet")
    server.job(SQUARE)
    assert request_log(server) == []


def begin_drain(server):
    server.process.send_signal(signal.SIGTERM)
    until(lambda: server.call("GET", "/readyz").status == 503)


def test_a_drain_finishes_running_jobs_and_keeps_the_queued(start):
    server = start(*ONE_WORKER, "--drain", 600)
    with held_job(server, {**SQUARE, "f": 2}) as running:
        queued = server.submit({**SQUARE, "f": 3})
        events = server.open("GET", f"/v1/jobs/{running.id}/events")
        begin_drain(server)
        assert_unavailable(server.call("GET", "/readyz"), "stopping")
        assert_unavailable(server.call("POST", "/v1/jobs", {**SQUARE, "f": 4}), "stopping")
        assert server.call("GET", "/healthz").status == 200
        assert server.get(running).status == "running"
    assert b"event: done" in events.read()
    assert server.process.wait(120) == 0
    assert sql(server, "SELECT count(*) FROM computations WHERE status = 'pending'") == (1,)
    server.stop()
    server = start()
    assert server.get(running).result.load == pytest.approx(2)
    assert server.get(queued, 200).result.load == pytest.approx(3)


def test_an_idle_daemon_does_not_wait_out_its_drain(start):
    server = start("--drain", 600)
    server.job(SQUARE)
    server.process.send_signal(signal.SIGTERM)
    assert server.process.wait(120) == 0


@pytest.mark.parametrize("ending", ["time", "second signal", "interrupt"])
def test_a_job_that_outlasts_the_drain_starts_again(start, ending):
    server = start(*ONE_WORKER, "--drain", 1 if ending == "time" else 600)
    with held_job(server, {**SQUARE, "f": 2}) as job:
        (worker,) = server.workers()
        if ending == "second signal":
            begin_drain(server)
        server.process.send_signal(signal.SIGINT if ending == "interrupt" else signal.SIGTERM)
        assert server.process.wait(120) == 0
        until(lambda: is_gone(worker))
    server.stop()
    assert start().get(job, 200).result.load == pytest.approx(2)
