"""The queue, the cache and the store, through crashes and restarts."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
from administration import is_gone, refusal, sql
from harness import SQUARE, slow, until


def test_the_second_request_comes_from_the_cache_also_after_a_restart(start):
    server = start()
    first, second = server.job(SQUARE), server.job(SQUARE)
    assert (first.cached, second.cached) == (False, True) and first.id != second.id
    assert first.result == second.result and first.spec.degree == 3 and first.spec.a == 2
    assert server.call("POST", "/v1/jobs", first.spec).status == 200
    assert not server.job({**SQUARE, "a": 2.0000000000000004}).cached
    server.stop()
    server = start()
    assert server.get(first) == first and server.job(SQUARE).cached
    assert server.call("GET", f"/v1/jobs/{first.id}/field").status == 200


def test_a_slow_job_is_accepted_and_a_small_one_passes_it(start):
    server = start()
    reply = server.call("POST", "/v1/solve?wait=0.05", slow())
    assert reply.status == 202 and reply.headers["Location"] == f"/v1/jobs/{reply.json.id}"
    assert server.solve().dofs == 121
    assert server.get(reply.json).status == "running"


def test_a_failed_job_keeps_its_problem_and_is_not_cached(server):
    spec = {**SQUARE, "f": "log(-x)"}
    job = server.get(server.submit(spec), wait=60)
    assert job.status == "failed" and job.problem == server.problem(spec) and job.result is None
    assert not server.submit(spec).cached


def test_equal_specs_share_one_computation_until_the_last_is_cancelled(start):
    server = start()
    first, second = server.running(slow()), server.submit(slow())
    assert second.status == "running" and server.call("GET", "/readyz").json.running == 1
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(server.get, first, 200)
        for _ in range(2):
            assert server.call("POST", f"/v1/jobs/{first.id}/cancel").json.status == "cancelled"
        assert waiting.result(30).status == "cancelled"
    assert server.get(second).status == "running"
    busy = set(server.workers())
    assert server.call("DELETE", f"/v1/jobs/{second.id}").status == 204
    until(lambda: any(is_gone(pid) for pid in busy))
    assert server.call("GET", f"/v1/jobs/{second.id}").status == 404
    assert server.submit(slow()).status in ("queued", "running")


def test_many_clients_at_once(start):
    server = start()
    with ThreadPoolExecutor(24) as threads:
        jobs = list(threads.map(lambda i: server.job({**SQUARE, "f": 1 + i % 12}), range(96)))
    assert len({job.id for job in jobs}) == 96
    for job in jobs:
        assert job.result.compliance == pytest.approx(job.spec.f**2 * jobs[0].result.compliance)
    assert sql(server, "SELECT count(*) FROM computations") == (12,)


def test_a_late_cancel_and_a_delete_leave_other_jobs_whole(server):
    first, second = server.job(SQUARE), server.job(SQUARE)
    assert server.call("POST", f"/v1/jobs/{first.id}/cancel").json == first
    assert server.call("DELETE", f"/v1/jobs/{first.id}").status == 204
    assert server.call("DELETE", f"/v1/jobs/{first.id}").status == 404
    assert server.call("GET", f"/v1/jobs/{second.id}/field").status == 200


def test_jobs_are_listed_in_pages(start):
    server = start()
    ids = [server.job(SQUARE).id for _ in range(7)]
    listed, path = [], "/v1/jobs?limit=3"
    while path:
        page = server.call("GET", path).json
        listed, path = listed + [job.id for job in page.jobs], page.next
    assert listed == ids[::-1]


def test_a_full_queue_refuses_new_work_only(start):
    server = start("--workers", 1, "--queue", 1)
    server.job(SQUARE)
    server.running(slow(1))
    queued = server.submit(slow(2))
    reply = server.call("POST", "/v1/jobs", slow(3))
    assert reply.status == 429 and int(reply.headers["Retry-After"]) > 0
    assert server.job(SQUARE).cached and server.submit(slow(1)).status == "running"
    server.call("POST", f"/v1/jobs/{queued.id}/cancel")
    assert server.submit(slow(3)).status == "queued"


def test_time_and_memory_limits_fail_one_job(start):
    server = start("--workers", 1, "--time-limit", 1)
    assert "time limit" in server.problem(slow()).detail
    server.stop()
    server = start("--workers", 1, "--memory-limit", 50)
    problem = server.get(server.submit({**SQUARE, "mesh": {"cells": 125}}), 60).problem
    assert problem.code == "limit_exceeded" and "memory" in problem.detail
    assert server.solve().dofs == 121


def test_a_workers_crash_fails_its_own_job_and_nothing_else(start):
    server = start("--workers", 1, "--express", 0)
    job, behind = server.running(slow()), server.submit(SQUARE)
    os.kill(server.workers()[0], signal.SIGKILL)
    assert server.get(job, 60).problem.status == 500
    assert server.get(behind, 60).status == "done"
    os.kill(server.workers()[0], signal.SIGKILL)  # while it is idle
    assert server.solve(f=2).dofs == 121


@pytest.mark.parametrize("ending", ["kill", "stop"])
def test_every_accepted_job_finishes_after_a_restart(start, ending):
    server = start("--workers", 1, "--express", 0)
    blocker = server.running(slow())
    jobs = [server.submit({**SQUARE, "f": f}) for f in (1, 2, 2, 3)]
    workers = server.workers()
    getattr(server, ending)()
    until(lambda: all(is_gone(pid) for pid in workers))
    server = start()
    assert [server.get(job, 60).result.load for job in jobs] == pytest.approx([1, 2, 2, 3])
    assert server.get(blocker).status == "running"
    assert sql(server, "PRAGMA integrity_check") == ("ok",)


def test_sigterm_answers_those_who_wait(start):
    server = start()
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(server.call, "POST", "/v1/solve?wait=200", slow())
        until(lambda: server.call("GET", "/readyz").json.running)
        server.stop()
        assert waiting.result(30).status == 202


def test_the_least_recently_used_results_are_evicted(start):
    server = start("--max-db-size", 1)
    jobs = []
    for f in range(1, 16):
        jobs.append(server.job({**SQUARE, "f": f, "mesh": {"cells": 24}}))
        assert server.get(jobs[0]).status == "done"
    kept = [
        server.call("GET", f"/v1/jobs/{job.id}/field?subdivide=1&format=csv").status == 200
        for job in jobs
    ]
    assert kept[0] and kept[-1] and not kept[1] and kept[1:] == sorted(kept[1:])
    assert not server.job(jobs[1].spec).cached
    server.stop()
    assert server.db.stat().st_size <= 2**20


def test_hits_on_one_result_cannot_fill_the_database(start):
    server = start("--max-db-size", 0.1)
    for _ in range(1000):
        assert server.open("POST", "/v1/solve", SQUARE).status == 200
    assert server.job(SQUARE).cached
    server.stop()
    assert server.db.stat().st_size <= 0.1 * 2**20


def test_a_database_or_port_that_cannot_be_used_is_left_alone(start, tmp_path):
    server = start()
    assert "Another biharmd" in refusal(server.db)
    assert "--port" in refusal(tmp_path / "other.db", server.port)
    server.stop()
    sql(server, "PRAGMA user_version = 99")
    assert "newer" in refusal(server.db)
    notes = tmp_path / "notes.txt"
    notes.write_text("These are somebody's notes. " * 50)
    assert "not a database" in refusal(notes) and notes.read_text().endswith("notes. ")
    assert "Cannot open" in refusal(tmp_path / "missing/jobs.db")
