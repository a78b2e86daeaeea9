"""A disk that takes no write, a locked or damaged database, and backups."""

import json
import os
import resource
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event

import pytest
from administration import ONE_WORKER, User, assert_unavailable, biharmd, held_job, refusal, sql
from harness import ROOT, SQUARE, Daemon, slow, until


def limit_files(server, size):
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def fill_disk(server):
    """From now on the write-ahead log cannot grow."""
    limit_files(server, os.path.getsize(f"{server.db}-wal"))


def free_disk(server):
    limit_files(server, resource.RLIM_INFINITY)


def test_a_full_disk_refuses_new_jobs_and_keeps_the_old(start):
    server = start()
    old = server.job(SQUARE)
    fill_disk(server)
    reply = server.call("POST", "/v1/jobs", {**SQUARE, "f": 2})
    assert_unavailable(reply, "full")
    assert "disk" in reply.json.detail
    assert server.get(old) == old
    for path in (f"/v1/jobs/{old.id}/field?subdivide=1", "/healthz", "/metrics"):
        assert server.call("GET", path).status == 200
    assert [job.id for job in server.call("GET", "/v1/jobs").json.jobs] == [old.id]
    free_disk(server)
    assert server.solve(f=2).load == pytest.approx(2)
    assert sql(server, "PRAGMA integrity_check") == ("ok",)


def test_a_job_fails_even_if_its_problem_cannot_be_stored(start):
    server, spec = start(*ONE_WORKER), {**SQUARE, "f": 2}
    with held_job(server, spec) as job:
        behind = server.submit({**SQUARE, "f": 3})
        limit_files(server, 4096)  # not even an emptied log takes a page
    failed = server.get(job, 200)
    assert failed.problem.status == 503 and "full" in failed.problem.detail
    assert server.get(behind, 200).status == "failed"
    assert server.call("GET", "/v1/jobs").json.jobs[0].status == "failed"
    assert b"event: failed" in server.call("GET", f"/v1/jobs/{job.id}/events").body
    free_disk(server)
    until(lambda: sql(server, "SELECT count(*) FROM computations WHERE status = 'failed'") == (2,))
    assert server.get(job) == failed
    again = server.job(spec)
    assert again.result.load == pytest.approx(2)
    assert server.call("GET", f"/v1/jobs/{again.id}/field").status == 200


def test_a_kill_on_a_full_disk_loses_nothing(start):
    server = start(*ONE_WORKER)
    with held_job(server, {**SQUARE, "f": 2}) as job:
        fill_disk(server)
        assert server.call("POST", "/v1/jobs", {**SQUARE, "f": 3}).status == 503
        server.kill()
    server = start()
    assert server.get(job, 200).result.load == pytest.approx(2)
    assert sql(server, "PRAGMA integrity_check") == ("ok",)


@pytest.mark.heavy
def test_a_locked_database_refuses_new_jobs_and_loses_no_result(start):
    server = start(*ONE_WORKER)
    old = server.job(SQUARE)
    with closing(sqlite3.connect(server.db, isolation_level=None, timeout=60)) as other:
        with held_job(server, {**SQUARE, "f": 2}) as job:
            other.execute("BEGIN IMMEDIATE")
        assert_unavailable(server.call("POST", "/v1/jobs", {**SQUARE, "f": 3}), "locked")
        assert server.call("GET", "/healthz").status == 200
        assert server.get(old) == old and server.get(job).status == "running"
    assert server.get(job, 200).result.load == pytest.approx(2)
    assert server.call("GET", f"/v1/jobs/{job.id}/field").status == 200
    assert server.solve(f=3).load == pytest.approx(3)


def test_another_program_may_read_the_database(start):
    server = start()
    with closing(sqlite3.connect(server.db, isolation_level=None)) as other:
        other.execute("BEGIN")
        assert other.execute("SELECT count(*) FROM jobs").fetchone() == (0,)
        assert server.solve().dofs == 121


def overwrite(path, offset, size):
    with path.open("r+b") as file:
        file.seek(offset)
        file.write(b"\xa5" * size)


@pytest.mark.parametrize("damage", ["overwritten", "cut short"])
def test_a_damaged_database_is_refused_and_left_as_it_is(start, damage):
    server = start()
    server.job(SQUARE)
    server.stop()
    if damage == "overwritten":
        overwrite(server.db, 100, 1000)  # the list of tables, which follows the header
    else:
        os.truncate(server.db, server.db.stat().st_size // 2)
    before = server.db.read_bytes()
    assert "damaged" in refusal(server.db)
    assert server.db.read_bytes() == before


def test_damage_that_is_met_on_reading_is_named(start):
    server = start()
    job = server.job(SQUARE)
    server.stop()
    (page,) = sql(server, "SELECT rootpage FROM sqlite_schema WHERE name = 'outcomes'")
    (size,) = sql(server, "PRAGMA page_size")
    overwrite(server.db, (page - 1) * size, size)
    server = start()
    reply = server.call("GET", f"/v1/jobs/{job.id}")
    assert reply.status >= 500 and "damaged" in reply.json.detail
    assert server.call("GET", "/healthz").status == 200


def test_a_backup_taken_under_load_serves(start, tmp_path):
    server = start("--workers", 1)
    ada = User(server, "ada")
    pending, jobs, enough = ada.running(slow()), [], Event()
    folder = tmp_path / "copy"
    folder.mkdir()

    def keep_posting():
        while not enough.is_set():
            jobs.append(ada.job({**SQUARE, "f": len(jobs) + 1}))

    with ThreadPoolExecutor() as threads:
        posting = threads.submit(keep_posting)
        try:
            until(lambda: len(jobs) >= 3)
            earlier = list(jobs)
            run = biharmd("backup", folder / "jobs.db", "--db", server.db)
        finally:
            enough.set()
        posting.result()
    assert run.returncode == 0, run.stderr
    assert os.listdir(folder) == ["jobs.db"]
    assert (folder / "jobs.db").stat().st_mode & 0o077 == 0  # as private as the original
    copy = Daemon(folder)
    try:
        assert copy.call("GET", "/v1/jobs").status == 401
        ada = User(copy, token=ada.token)
        for job in earlier:
            assert ada.get(job) == job
            assert ada.call("GET", f"/v1/jobs/{job.id}/field").status == 200
        assert ada.job(SQUARE).cached and sql(copy, "PRAGMA integrity_check") == ("ok",)
        until(lambda: ada.get(pending).progress)
    finally:
        copy.stop()


def test_a_backup_overwrites_nothing_and_invents_nothing(server, tmp_path):
    job = server.job(SQUARE)
    notes = tmp_path / "notes.txt"
    notes.write_text("notes")
    for target in (notes, server.db):
        run = biharmd("backup", target, "--db", server.db)
        assert run.returncode == 1 and "exists" in run.stderr
    assert notes.read_text() == "notes" and server.get(job) == job
    assert biharmd("backup", tmp_path / "missing/copy.db", "--db", server.db).returncode == 1
    assert biharmd("backup", tmp_path / "copy.db", "--db", tmp_path / "typo.db").returncode == 1
    assert biharmd("backup", tmp_path / "copy.db", "--db", notes).returncode == 1
    assert os.listdir(tmp_path) == ["notes.txt"]


@pytest.mark.parametrize("version", [1, 2])
def test_an_older_database_is_migrated_with_its_jobs(server, start, tmp_path, version):
    done = server.job(SQUARE)
    with closing(sqlite3.connect(tmp_path / "jobs.db")) as db, db:
        for script in sorted((ROOT / "schema/migrations").iterdir())[:version]:
            db.executescript(script.read_text())
        db.executescript(f"PRAGMA application_id = 0x42484d44; PRAGMA user_version = {version}")
        db.execute("INSERT INTO computations VALUES (1, x'00', 'pending', 0)")
        db.execute("INSERT INTO computations VALUES (2, x'01', 'done', 0)")
        db.execute("INSERT INTO outcomes VALUES (2, 200, ?)", [json.dumps(done.result)])
        for n in (1, 2):
            db.execute("INSERT INTO specs VALUES (?, ?)", [n, json.dumps(done.spec)])
            db.execute("INSERT INTO jobs VALUES (?1, ?2, ?1, 0, 0, 0, 0)", [n, str(n) * 32])
    upgraded = start()
    finished, pending = upgraded.call("GET", "/v1/jobs").json.jobs
    assert upgraded.get(finished).result == done.result
    assert upgraded.get(pending, 60).result.max == done.result.max
    assert upgraded.solve(method="hermite", report=["constants"]).hermite.constants_proved
