"""--executor slurm against the real Slurm that with-slurm starts."""

import json
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import harness
import pytest
from harness import BINARY, Daemon, slow, until
from slurm import (
    LARGE,
    details,
    jobs,
    jobs_since,
    reach,
    run,
    running_worker,
    script,
    set_partition,
)


@pytest.mark.parametrize("spec", [LARGE, {**LARGE, "f": "log(-x)"}], ids=["result", "problem"])
def test_the_outcome_is_the_local_one(start, tmp_path_factory, spec):
    def outcome(server):
        job = server.get(server.submit(spec), 200)
        field = server.call("GET", f"/v1/jobs/{job.id}/field?format=vtu")
        server.stop()
        return job.problem or (job.result.dofs, job.result.compliance, field.status, field.body)

    before = jobs("all")
    assert outcome(start()) == outcome(Daemon(tmp_path_factory.mktemp("local")))
    (job,) = jobs_since(before)
    until(lambda: details(job)["JobState"] == "COMPLETED")


def test_a_long_spec_reaches_the_node(start):
    probes = [[i / 10007, 0.5] for i in range(10000)]
    before = jobs("all")
    assert len(start().solve(LARGE, probes=probes).probes) == len(probes)
    assert jobs_since(before)


def test_progress_comes_as_events(start):
    server = start()
    set_partition("down")
    job = server.submit({"domain": "l-shape", "f": 1, "adapt": {"max_dofs": 50000}})
    until(lambda: jobs("pending"))
    with server.open("GET", f"/v1/jobs/{job.id}/events") as stream:
        set_partition("up")
        events = re.findall(r"event: (\w+)\ndata: (.*)", stream.read().decode())
    *progress, (last_name, last) = [(name, json.loads(data)) for name, data in events]
    assert last_name == "done" and {name for name, _ in progress} == {"progress"}
    levels = {report["level"]: report["latest"] for _, report in progress if report["level"]}
    assert list(levels.values()) == last["result"]["history"]


def test_a_small_job_stays_local(start):
    before = jobs("all")
    assert start().solve().dofs == 121
    assert not jobs_since(before)


def test_slurm_is_told_the_time_the_memory_and_the_further_words(start):
    words = "--comment plates  --partition=main"
    before = jobs("all")
    start("--time-limit", 500, "--slurm-options", words).solve(LARGE)
    job = details(*jobs_since(before))
    assert (job["TimeLimit"], job["MinMemoryNode"]) == ("00:10:00", "800M")
    assert (job["JobName"], job["Comment"], job["NumTasks"]) == ("biharmd", "plates", "1")


def test_the_worker_keeps_to_its_core_and_gets_no_options_of_the_daemon(start, monkeypatch):
    monkeypatch.setitem(harness.ENVIRONMENT, "OPENBLAS_NUM_THREADS", "8")
    monkeypatch.setitem(harness.ENVIRONMENT, "BIHARMD_QUEUE", "7")
    reach("running", start())
    worker = running_worker()
    settings = Path(f"/proc/{worker}/environ").read_text().split("\0")
    assert "OPENBLAS_NUM_THREADS=1" in settings and "BIHARMD_QUEUE=7" not in settings
    assert len(os.sched_getaffinity(worker)) == 1


def test_the_wait_in_the_queue_is_neither_time_nor_silence(start):
    server = start("--time-limit", 20)
    set_partition("down")
    job = server.submit(LARGE)
    until(lambda: jobs("pending"))
    assert server.get(job, 23).status == "queued"
    set_partition("up")
    assert server.get(job, 120).status == "done"


def test_the_time_limit_ends_the_slurm_job(start):
    problem = start("--time-limit", 1).problem(slow())
    assert problem.code == "limit_exceeded" and "time limit of 1 s" in problem.detail
    until(lambda: not jobs())


@pytest.mark.parametrize("state", ["pending", "running"])
def test_cancelling_ends_the_slurm_job(start, state):
    server = start()
    job = reach(state, server)
    assert server.call("POST", f"/v1/jobs/{job.id}/cancel").json.status == "cancelled"
    until(lambda: not jobs())


def test_cancelling_in_the_midst_of_submission_leaves_nothing(start):
    server = start()
    set_partition("down")
    for i in range(40):
        job = server.submit(slow(i + 1))
        time.sleep(i / 1000)
        assert server.call("POST", f"/v1/jobs/{job.id}/cancel").json.status == "cancelled"
    server.stop()
    until(lambda: not jobs())


@pytest.mark.parametrize("state", ["pending", "running"])
@pytest.mark.parametrize("ending", ["kill", "stop"])
def test_the_slurm_job_ends_with_the_daemon_and_the_next_submits_it_again(start, ending, state):
    server = start()
    job = reach(state, server)
    getattr(server, ending)()
    until(lambda: not jobs())
    set_partition("up")
    server = start()
    until(lambda: server.get(job).progress)
    assert len(jobs("running")) == 1


@pytest.mark.parametrize("state", ["pending", "running"])
def test_scancel_fails_the_job(start, state):
    server = start()
    job = reach(state, server)
    run("scancel --name=biharmd")
    assert "cancelled or preempted in Slurm" in server.get(job, 60).problem.detail


def test_a_killed_worker_fails_its_job(start):
    server = start()
    job = reach("running", server)
    os.kill(running_worker(), signal.SIGKILL)
    problem = server.get(job, 60).problem
    assert problem.status == 500 and re.search("died on its node.*Killed", problem.detail)


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [
        ("--slurm-options", "--partition=none", "did not accept.*Invalid partition"),
        ("--slurm-options", "--mem=100T", "did not accept.*Memory specification"),
        ("--slurm-options", "--nonsense", "No worker could be started.*nonsense"),
        ("--slurm-program", "/no/biharmd", "cannot run biharmd.*/no/biharmd"),
    ],
)
def test_a_job_that_cannot_start_fails_with_what_slurm_said(start, option, value, words):
    server = start(option, value)
    problem = server.problem(LARGE)
    assert problem.code == "unavailable" and re.search(words, problem.detail)
    assert server.solve().dofs == 121


def test_small_jobs_are_served_while_the_controller_is_away(start, tmp_path, monkeypatch):
    astray = tmp_path / "slurm.conf"
    astray.write_text(Path(os.environ["SLURM_CONF"]).read_text() + "SlurmctldPort=6816\n")
    monkeypatch.setitem(harness.ENVIRONMENT, "SLURM_CONF", str(astray))
    server = start()
    assert server.solve().dofs == 121
    problem = server.problem(LARGE)
    assert problem.code == "unavailable" and "contact slurm controller" in problem.detail


def test_another_version_on_the_node_is_refused(start, tmp_path):
    program = script(tmp_path, r"printf '\0\0\0\0\15\0\0\0biharmd 0.0.1'; exec sleep 600")
    problem = start("--slurm-program", program).problem(LARGE)
    assert problem.code == "unavailable" and "The node runs biharmd 0.0.1" in problem.detail


def test_a_wrapper_may_start_the_worker_but_not_print(start, tmp_path):
    program = script(tmp_path, f'echo Loading modules; exec "{BINARY}" "$@"')
    server = start("--slurm-program", program)
    assert "standard output" in server.problem(LARGE).detail
    script(tmp_path, f'echo Loading modules >&2; exec "{BINARY}" "$@"')
    assert server.solve(LARGE).dofs > 30000


@pytest.mark.parametrize(
    ("options", "words"), [([], "no srun"), (["--slurm-program", "biharmd"], "absolute path")]
)
def test_the_daemon_does_not_start_without_a_way_to_the_nodes(tmp_path, options, words):
    command = [BINARY, "serve", "--port", "0", "--db", tmp_path / "jobs.db", "--executor", "slurm"]
    ended = subprocess.run(
        command + options, env={"PATH": str(tmp_path)}, capture_output=True, text=True, timeout=30
    )
    assert ended.returncode == 1 and words in ended.stderr
