"""Puts the daemon under load, on loopback. Timings are printed; only a wrong answer fails."""

import argparse
import http.client
import itertools
import json
import math
import multiprocessing
import random
import re
import resource
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "api"))
from administration import serving  # noqa: E402
from harness import BINARY, ENVIRONMENT, Daemon, until  # noqa: E402

Json = dict[str, Any]
Options = argparse.Namespace

# Plates without their load. The problem is linear, so each one's result for f = 1 gives all others.
SMALL: list[Json] = [
    {"domain": "unit-square", "mesh": {"cells": 8}},
    {"domain": "unit-square", "mesh": {"cells": 8}, "boundary": "simply-supported"},
    {"domain": "unit-square", "mesh": {"cells": 16}, "method": "morley"},
    {"domain": "l-shape", "mesh": {"refine": 1}},
]
LARGER: Json = {"domain": "unit-square", "mesh": {"cells": 64}, "report": []}  # 36,481 unknowns
# Starts at over 400,000 unknowns and refines so slowly that it outlasts the class.
BIG: Json = {
    "domain": "l-shape",
    "mesh": {"refine": 6},
    "adapt": {"theta": 0.001, "max_dofs": 2_000_000},
}


class Client:
    """One user's connection, kept alive. Unlike the harness, it spends no time on validation."""

    def __init__(self, port: int, token: str) -> None:
        self.connection = http.client.HTTPConnection("127.0.0.1", port, timeout=660)
        self.headers = {"Authorization": f"Bearer {token}"}

    def call(self, method: str, path: str, spec: Json | None = None) -> Json:
        self.connection.request(method, path, spec and json.dumps(spec).encode(), self.headers)
        response = self.connection.getresponse()
        body = response.read()
        assert response.status in (200, 202), f"{method} {path}: {response.status} {body!r}"
        return json.loads(body)

    def get(self, job_id: str, wait: int = 0) -> Json:
        return self.call("GET", f"/v1/jobs/{job_id}?wait={wait}")

    def field_peak(self, job_id: str) -> float:
        return max(self.call("GET", f"/v1/jobs/{job_id}/field?format=json&name=u&subdivide=1")["u"])

    def close(self) -> None:
        self.connection.close()


@dataclass(frozen=True)
class Plate:
    """A spec, and what it gives for f = 1."""

    spec: Json
    compliance: float
    peak: float

    @staticmethod
    def solved(client: Client, spec: Json) -> "Plate":
        job = client.call("POST", "/v1/solve?wait=600", {**spec, "f": 1})
        return Plate(spec, job["result"]["compliance"], client.field_peak(job["id"]))


@dataclass(frozen=True)
class Receipt:
    """A job that the daemon has acknowledged."""

    id: str
    plate: Plate
    f: float
    posted: float

    @staticmethod
    def post(client: Client, plate: Plate, f: float) -> "Receipt":
        posted = time.perf_counter()
        return Receipt(
            client.call("POST", "/v1/jobs", {**plate.spec, "f": f})["id"], plate, f, posted
        )

    def check_result(self, client: Client) -> None:
        job = client.get(self.id, wait=600)
        assert job["status"] == "done", f"{self} is {job['status']}: {job['problem']}"
        found, expected = job["result"]["compliance"], self.f**2 * self.plate.compliance
        assert math.isclose(found, expected, rel_tol=1e-6), f"{self} has the compliance {found}"

    def check_field(self, client: Client) -> None:
        found, expected = client.field_peak(self.id), self.f * self.plate.peak
        assert math.isclose(found, expected, rel_tol=1e-5), f"{self} has a field up to {found}"


def add_token(folder: Path, name: str) -> str:
    command = [BINARY, "token", "add", name, "--db", folder / "jobs.db"]
    return subprocess.check_output(command, text=True, env=ENVIRONMENT).strip()


def sql(server: Daemon, statement: str) -> list[tuple[Any, ...]]:
    with closing(sqlite3.connect(f"{server.db.as_uri()}?mode=ro", uri=True)) as db:
        return db.execute(statement).fetchall()


def check_database(server: Daemon) -> None:
    for pragma, sound in ("integrity_check", [("ok",)]), ("foreign_key_check", []):
        found = sql(server, f"PRAGMA {pragma}")
        assert found == sound, f"{pragma}: {found}"


def logged_requests(server: Daemon) -> int:
    """Their number. None may have ended in a 5xx, whoever sent it."""
    with server.log.open() as log:
        statuses = [json.loads(line)["status"] for line in log if line[0] + line[-1] == "{\n"]
    assert max(statuses) < 500, f"the log has a reply with the status {max(statuses)}"
    return len(statuses)


def resident_megabytes(server: Daemon) -> float:
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(re.findall(r"VmRSS:\s*(\d+)", status)[0]) / 1024


def spread(seconds: list[float]) -> str:
    ranked = sorted(seconds)
    p50, p99, most = (1000 * ranked[math.ceil(q * len(ranked)) - 1] for q in (0.5, 0.99, 1))
    return f"median {p50:,.1f} ms, p99 {p99:,.1f} ms, most {most:,.1f} ms, of {len(ranked):,}"


def probe_health(port: int, pipe: Connection) -> None:
    """Times /healthz, on a new connection each time, until the pipe says to stop."""
    seconds: list[float] = []
    pipe.send("ready")
    while not (seconds and pipe.poll(0.02)):
        start = time.perf_counter()
        with closing(Client(port, "")) as client:
            client.call("GET", "/healthz")
        seconds.append(time.perf_counter() - start)
    pipe.send(seconds)


@contextmanager
def health_probed(port: int) -> Iterator[list[float]]:
    """The list is filled at the end. The probe is a process, so it never waits for our threads."""
    ours, theirs = multiprocessing.Pipe()
    probe = multiprocessing.Process(target=probe_health, args=(port, theirs), daemon=True)
    probe.start()
    theirs.close()
    ours.recv()
    seconds: list[float] = []
    try:
        yield seconds
        ours.send("stop")
        seconds += ours.recv()
    finally:
        probe.kill()
        probe.join()


def study(client: Client, tasks: list[tuple[Plate, float]], at_once: bool) -> list[float]:
    """One user's jobs. Returns the seconds from posting each to having its result."""
    receipts = (Receipt.post(client, plate, f) for plate, f in tasks)
    seconds = []
    for receipt in list(receipts) if at_once else receipts:
        receipt.check_result(client)
        seconds.append(time.perf_counter() - receipt.posted)
    return seconds


def big_levels(client: Client, ids: list[str]) -> list[int]:
    """The meshes that each big job has finished."""
    jobs = [client.get(job_id) for job_id in ids]
    assert all(job["status"] == "running" for job in jobs), f"a big job is not running: {jobs}"
    return [job["progress"]["level"] if job["progress"] else 0 for job in jobs]


def run_class(folder: Path, options: Options) -> None:
    tokens = [add_token(folder, f"student-{i}") for i in range(options.users)]
    with serving(folder, "--time-limit", 3600) as server:
        teacher = Client(server.port, add_token(folder, "teacher"))
        plates = [Plate.solved(teacher, spec) for spec in SMALL]
        big = [teacher.call("POST", "/v1/jobs", {**BIG, "f": f})["id"] for f in (1, 2)]
        until(lambda: all(teacher.get(job_id)["progress"] for job_id in big))
        first = levels = big_levels(teacher, big)
        loads = itertools.count(2)
        bell = threading.Barrier(options.users)

        def student(token: str, tasks: list[tuple[Plate, float]]) -> tuple[list[float], float]:
            with closing(Client(server.port, token)) as client:
                bell.wait()
                return study(client, tasks, options.at_once), time.perf_counter()

        with health_probed(server.port) as health, ThreadPoolExecutor(options.users) as threads:
            start = time.perf_counter()
            students = []
            for token in tokens:
                fs = itertools.islice(loads, options.specs)
                tasks = [(plates[f % len(plates)], f) for f in fs]
                students.append(threads.submit(student, token, tasks))
            while not all(future.done() for future in students):
                time.sleep(0.5)
                before, levels = levels, big_levels(teacher, big)
                assert all(map(int.__le__, before, levels)), "a big job was started again"
        latencies, ends = zip(*(future.result() for future in students), strict=True)
        wall, count = max(ends) - start, options.users * options.specs
        done = sql(server, "SELECT count(*) FROM computations WHERE status = 'done'")
        assert done == [(count + len(plates),)], f"{done} computations are done"
        logged_requests(server)
        check_database(server)
        manner = "all at once" if options.at_once else "one after another"
        print(f"{options.users} users, {options.specs} different specs each, {manner}")
        print(
            f"{count:,} jobs right in {wall:.1f} s, {count / wall:.0f} a second; none lost, no 500"
        )
        print(f"job:      {spread(list(itertools.chain(*latencies)))}")
        print(f"/healthz: {spread(health)}")
        print(f"two big jobs ran throughout, from the meshes {first} to {levels}")
        print(f"the daemon has {resident_megabytes(server):.1f} MB resident")


def wrk(server: Daemon, token: str, spec: Json, seconds: int) -> Json:
    command = ["wrk", "-t1", "-c16", f"-d{seconds}s", "--timeout", "60s", "-s", HERE / "hits.lua"]
    command += ["-H", f"Authorization: Bearer {token}", f"http://127.0.0.1:{server.port}/v1/solve"]
    output = subprocess.check_output([*command, "--", json.dumps(spec)], text=True)
    run = json.loads(output.splitlines()[-1])
    assert run["requests"] > 0 and run["errors"] == 0, output
    return run


def run_hits(folder: Path, options: Options) -> None:
    token, spec = add_token(folder, "reader"), {**SMALL[0], "f": 1}
    with serving(folder) as server:
        with closing(Client(server.port, token)) as client:
            client.call("POST", "/v1/solve?wait=600", spec)
        print("wrk on 16 connections, with a token and the request log")
        print("requests  a second  p50 ms  p99 ms  resident MB")
        print(f"{0:8}{resident_megabytes(server):39.1f}")
        requests, elapsed, seconds, memory = 0, 0.0, 1, []
        while requests < options.requests:
            run = wrk(server, token, spec, seconds)
            requests, elapsed = requests + run["requests"], elapsed + run["seconds"]
            rate = run["requests"] / run["seconds"]
            seconds = min(max(round(10_000 / rate), 1), 10)
            memory.append(resident_megabytes(server))
            print(
                f"{requests:8,}{rate:10,.0f}{1000 * run['p50']:8.2f}{1000 * run['p99']:8.2f}"
                f"{memory[-1]:13.1f}"
            )
        until(lambda: logged_requests(server) >= requests)  # a line follows its reply
        assert sql(server, "SELECT count(*) FROM computations") == [(1,)], "not all were hits"
        assert sql(server, "SELECT count(*) FROM jobs")[0][0] > requests, "jobs were lost"
        check_database(server)
        print(f"{requests / elapsed:,.0f} hits a second over {requests:,} requests, with no error")
        print(f"resident memory changed by {memory[-1] - memory[0]:+.1f} MB after the first run")


def post_until_killed(
    client: Client, plates: list[Plate], chance: random.Random, killed: threading.Event
) -> list[Receipt]:
    """The last plate is the larger one."""
    receipts = []
    try:
        while True:
            plate = plates[-1] if chance.random() < 0.02 else chance.choice(plates[:-1])
            repeated = chance.random() < 0.3
            f = chance.randint(1, 20) if repeated else chance.uniform(1, 1000)
            receipts.append(Receipt.post(client, plate, f))
            if chance.random() < 0.5:  # this keeps the queue short, but seldom empty
                receipts[-1].check_result(client)
    except (OSError, http.client.HTTPException):
        if not killed.is_set():
            raise
    finally:
        client.close()
    return receipts


def kill_under_load(
    server: Daemon, tokens: list[str], plates: list[Plate], chance: random.Random
) -> list[list[Receipt]]:
    """Returns what each user was promised before the kill."""
    killed = threading.Event()
    with ThreadPoolExecutor(len(tokens)) as threads:
        users = [
            threads.submit(
                post_until_killed,
                Client(server.port, token),
                plates,
                random.Random(chance.random()),
                killed,
            )
            for token in tokens
        ]
        try:
            time.sleep(chance.uniform(0, 0.3))
        finally:
            killed.set()
            server.kill()
    return [user.result() for user in users]


def check_receipts(server: Daemon, tokens: list[str], receipts: list[list[Receipt]]) -> None:
    for token, own in zip(tokens, receipts, strict=True):
        with closing(Client(server.port, token)) as client:
            for receipt in own:
                receipt.check_result(client)
                receipt.check_field(client)
    check_database(server)


def run_kills(folder: Path, options: Options) -> None:
    chance, start = random.Random(options.seed), time.perf_counter()
    tokens = [add_token(folder, f"user-{i}") for i in range(4)]
    promised: list[list[Receipt]] = [[] for _ in tokens]
    unfinished = second_kills = 0
    print(f"seed {options.seed}")
    server = Daemon(folder)
    try:
        with closing(Client(server.port, tokens[0])) as client:
            plates = [Plate.solved(client, spec) for spec in [*SMALL, LARGER]]
        for number in range(1, options.rounds + 1):
            receipts = kill_under_load(server, tokens, plates, chance)
            logged_requests(server)
            restarted = time.time_ns() // 1000
            server = Daemon(folder)
            if chance.random() < 0.2:  # again, while it takes up the unfinished jobs
                time.sleep(chance.uniform(0, 0.05))
                server.kill()
                server = Daemon(folder)
                second_kills += 1
            unfinished += ended_since(server, restarted)
            check_receipts(server, tokens, receipts)
            for own, new in zip(promised, receipts, strict=True):
                own += new
            if number % 10 == 0:
                print(f"round {number}: {sum(map(len, promised)):,} jobs")
        check_receipts(server, tokens, promised)
        logged_requests(server)
    finally:
        server.stop()
    everything = list(itertools.chain(*promised))
    assert everything, "no job was acknowledged"
    larger = sum(receipt.plate is plates[-1] for receipt in everything)
    print(f"{options.rounds} kills under load and {second_kills} more during recovery")
    print(f"{unfinished:,} computations were unfinished at a kill")
    print(f"{len(everything):,} acknowledged jobs, {larger} of them larger: all right, with fields")
    print(f"the database was sound after each round; {time.perf_counter() - start:.0f} s in all")


def ended_since(server: Daemon, microseconds: int) -> int:
    """The computations that are pending or have ended since then. Reading a job would add it."""
    recent = f"status = 'pending' OR used_at >= {microseconds}"
    return sql(server, f"SELECT count(*) FROM computations WHERE {recent}")[0][0]


SECTIONS = {"class": run_class, "hits": run_hits, "kills": run_kills}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--users", type=int, default=200, help="class: users")
    parser.add_argument("--specs", type=int, default=20, help="class: specs of each user")
    parser.add_argument("--at-once", action="store_true", help="class: post all, and then wait")
    parser.add_argument("--requests", type=int, default=100_000, help="hits: at least so many")
    parser.add_argument("--rounds", type=int, default=100, help="kills: rounds")
    parser.add_argument("--seed", type=int, default=1, help="kills: of the moments and specs")
    options = parser.parse_intermixed_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)  # each user has a socket here too
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    sys.stdout.reconfigure(line_buffering=True)
    for name in options.sections or SECTIONS:
        print(f"\n## {name}")
        # Beside the binary, since /tmp may be in memory. A failure leaves the folder to look at.
        folder = Path(tempfile.mkdtemp(prefix=f"load-{name}-", dir=Path(BINARY).parent))
        try:
            SECTIONS[name](folder, options)
        except Exception as error:
            error.add_note(f"The database and the log are in {folder}.")
            raise
        shutil.rmtree(folder)


if __name__ == "__main__":
    main()
