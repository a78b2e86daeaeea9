"""A real file system of 40 MB, which the daemon or another program fills to the last byte."""

import errno
import itertools
import os
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from administration import ONE_WORKER, assert_unavailable, biharmd, held_job, serving
from harness import SQUARE, until

MEGABYTE = 2**20


def bulky(f, cells=64):
    """Quick to solve, for a field of about a megabyte."""
    return {"domain": "unit-square", "f": f, "mesh": {"cells": cells}, "report": []}


class Disk:
    """A tmpfs that only the namespace of `holder` sees."""

    def __init__(self, folder, holder):
        self.folder, self.db = folder, folder / "disk/jobs.db"
        self.launcher = ["nsenter", "-t", holder, "--user", "--mount", "--preserve-credentials"]
        self.from_outside = Path(f"/proc/{holder}/root{self.db.parent}")

    def serving(self, *options):
        return serving(self.folder, *options, launcher=self.launcher, db=self.db)

    def biharmd(self, *arguments):
        return biharmd(*arguments, "--db", self.db, launcher=self.launcher)

    def free_bytes(self):
        status = os.statvfs(self.from_outside)
        return status.f_bavail * status.f_frsize

    def fill(self):
        with (self.from_outside / "other").open("ab", 0) as file, pytest.raises(OSError) as error:
            while True:
                file.write(bytes(MEGABYTE))
        assert error.value.errno == errno.ENOSPC

    def free(self):
        (self.from_outside / "other").unlink()

    def assert_sound(self):
        copy = self.folder / "copy.db"
        run = self.biharmd("backup", copy)
        assert run.returncode == 0, run.stderr
        with closing(sqlite3.connect(copy)) as db:
            assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            assert db.execute("PRAGMA foreign_key_check").fetchall() == []
        copy.unlink()


@pytest.fixture
def disk(tmp_path):
    (tmp_path / "disk").mkdir()
    script = 'mount -t tmpfs -o size=40m tmpfs "$0" && echo mounted && exec cat'
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, tmp_path / "disk"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, text=True, **pipes) as holder:
        if (said := holder.stdout.readline()) != "mounted\n":
            pytest.skip(f"this user cannot mount a tmpfs in a namespace of their own: {said}")
        yield Disk(tmp_path, holder.pid)


def field(server, job):
    reply = server.call("GET", f"/v1/jobs/{job.id}/field?format=bin&subdivide=1&name=u")
    assert reply.status == 200, reply.body
    return reply.body


def assert_refused(server, spec):
    assert_unavailable(server.call("POST", "/v1/solve?wait=200", spec), "disk is full")


def solve_until_full(server, first=1):
    jobs = []
    for f in range(first, first + 100):
        reply = server.call("POST", "/v1/solve?wait=200", bulky(f))
        if reply.status != 200:
            assert_unavailable(reply, "disk is full")
            return jobs
        jobs.append(reply.json)
    pytest.fail("the disk never filled")


@pytest.mark.heavy
@pytest.mark.parametrize("ending", ["kill", pytest.param("stop", marks=pytest.mark.long)])
def test_a_daemon_that_filled_its_disk_starts_again_with_a_lower_cap(disk, ending):
    with disk.serving() as server:
        until(lambda: "less than --max-db-size" in server.log.read_text())
        jobs = solve_until_full(server)
        assert (disk.from_outside / "jobs.db").stat().st_size > 25 * MEGABYTE
        assert [server.get(job) for job in jobs] == jobs
        newest = field(server, jobs[-1])
        getattr(server, ending)()
    disk.fill()
    with disk.serving("--max-db-size", 10) as server:
        assert server.call("GET", f"/v1/jobs/{jobs[0].id}").status == 404
        assert field(server, jobs[-1]) == newest
        assert server.job(bulky(1000)).status == "done"
        disk.assert_sound()
    assert disk.free_bytes() > 15 * MEGABYTE


def test_another_program_fills_the_disk_under_a_running_job(disk):
    with disk.serving(*ONE_WORKER) as server:
        old, doomed = server.job(SQUARE), server.job({**SQUARE, "f": 2})
        before = field(server, old)
        assert disk.biharmd("token", "list").returncode == 0
        with held_job(server, bulky(1, 32)) as job:
            disk.fill()
        problem = server.get(job, 200).problem
        assert problem.status == 503 and "disk is full" in problem.detail
        disk.fill()
        assert_refused(server, bulky(2, 32))
        assert server.call("DELETE", f"/v1/jobs/{doomed.id}").status == 204
        assert server.get(old) == old and field(server, old) == before
        server.kill()
    for _ in ("after a kill", "after a stop"):
        disk.fill()
        with disk.serving() as server:
            assert server.get(job).problem == problem and field(server, old) == before
    with disk.serving() as server:
        disk.free()
        assert server.job(bulky(1, 32)).status == "done"
        disk.assert_sound()


def test_a_disk_that_is_full_from_the_start_is_named(disk):
    disk.fill()
    for command in (["serve", "--port", 0], ["token", "add", "ada"]):
        run = disk.biharmd(*command)
        assert run.returncode == 1 and "disk is full" in run.stderr
    disk.free()
    with disk.serving() as server:
        assert server.solve().dofs == 121


def test_a_backup_that_does_not_fit_leaves_nothing(disk):
    with disk.serving() as server:
        server.job(SQUARE)
        disk.fill()
        before = set(os.listdir(disk.from_outside))
        run = disk.biharmd("backup", disk.db.with_name("copy.db"))
        assert run.returncode == 1 and "full" in run.stderr
        assert set(os.listdir(disk.from_outside)) == before


@pytest.mark.long
def test_a_cap_just_below_the_disk_never_fails_a_job(disk):
    with disk.serving("--max-db-size", 30) as server:
        for f in range(1, 21):
            assert field(server, server.job(bulky(f, 128)))
        disk.assert_sound()


@pytest.mark.long
def test_a_result_larger_than_the_disk_fails_and_gives_its_room_back(disk):
    with disk.serving() as server:
        old = server.job(SQUARE)
        assert_refused(server, bulky(1, 500))
        until(lambda: disk.free_bytes() > 25 * MEGABYTE)
        assert server.get(old) == old and server.job(bulky(1)).status == "done"


@pytest.mark.long
def test_jobs_end_whole_or_refused_while_the_disk_fills_and_frees(disk):
    def solve(f):
        reply = server.call("POST", "/v1/solve?wait=200", bulky(f, 24))
        if reply.status != 200:
            assert_unavailable(reply, "disk is full")
        return reply.json if reply.status == 200 else None

    with disk.serving() as server, ThreadPoolExecutor(6) as threads:
        futures = [threads.submit(solve, f) for f in range(1, 241)]
        for future, change in zip(futures[20::20], itertools.cycle([disk.fill, disk.free])):
            future.result()
            change()
        jobs = [job for future in futures if (job := future.result())]
        assert 20 < len(jobs) < len(futures)
        for job in jobs:
            assert server.get(job) == job and field(server, job)
        disk.assert_sound()
