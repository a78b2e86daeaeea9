"""What tests do around a daemon: tokens, its database and its processes."""

import os
import re
import signal
import sqlite3
import subprocess
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from harness import BINARY, ENVIRONMENT, Daemon, until

ONE_WORKER = "--workers", 1, "--express", 0


def biharmd(*arguments, launcher=()):
    command = list(map(str, [*launcher, BINARY, *arguments]))
    return subprocess.run(
        command, capture_output=True, text=True, timeout=120, env=ENVIRONMENT, check=False
    )


@contextmanager
def serving(folder, *options, **scene):
    server = Daemon(folder, *options, **scene)
    try:
        yield server
    finally:
        server.stop()


def add_token(db, name):
    run = biharmd("token", "add", name, "--db", db)
    assert run.returncode == 0 and re.fullmatch(r"\S{22,}\n", run.stdout), run
    return run.stdout.strip()


class User(Daemon):
    """A daemon as the holder of a token sees it."""

    def __init__(self, server, name=None, token=None):
        vars(self).update(vars(server))
        self.token = token or add_token(server.db, name)

    def open(self, method, path, body=None, headers=None):
        headers = {"Authorization": f"Bearer {self.token}", **(headers or {})}
        return super().open(method, path, body, headers)


def sql(daemon, statement):
    with closing(sqlite3.connect(daemon.db)) as db:
        return db.execute(statement).fetchone()


def is_gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] == "Z"
    except OSError:
        return True


def refusal(db, port=0):
    command = [BINARY, "serve", "--port", str(port), "--db", db]
    run = subprocess.run(
        command, capture_output=True, text=True, timeout=30, env=ENVIRONMENT, check=False
    )
    assert run.returncode == 1
    return run.stderr


@contextmanager
def held_job(server, spec):
    """A job that runs, and cannot finish before the block ends. The daemon has one worker."""
    server.solve()
    (worker,) = server.workers()
    os.kill(worker, signal.SIGSTOP)
    try:
        job = server.submit(spec)
        until(lambda: server.get(job).status == "running")
        yield job
    finally:
        with suppress(ProcessLookupError):
            os.kill(worker, signal.SIGCONT)


def assert_unavailable(reply, cause):
    assert reply.status == 503 and reply.json.code == "unavailable", reply.body
    assert cause in reply.json.detail and int(reply.headers["Retry-After"]) > 0
