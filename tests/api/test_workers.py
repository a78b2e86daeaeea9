"""Workers that hang or keep dying."""

import os
import signal
from contextlib import suppress
from pathlib import Path

import pytest
from harness import Daemon, slow, until

ONE_WORKER = ("--workers", 1, "--express", 0)


@pytest.mark.long
def test_a_stopped_worker_is_ended_but_a_stopped_daemon_blames_nobody(start, tmp_path_factory):
    """The two share a test so that they share the wait."""
    suspended = Daemon(tmp_path_factory.mktemp("suspended"), *ONE_WORKER)
    try:
        patient = suspended.running(slow())
        frozen = [suspended.process.pid, *suspended.workers()]
        for pid in frozen:
            os.kill(pid, signal.SIGSTOP)
        try:
            server = start(*ONE_WORKER)
            job = server.running(slow())
            (worker,) = server.workers()
            os.kill(worker, signal.SIGSTOP)
            problem = server.get(job, 120).problem
        finally:
            for pid in frozen:
                os.kill(pid, signal.SIGCONT)
        assert problem.status == 500 and "no sign of life" in problem.detail
        assert not Path(f"/proc/{worker}").exists()
        assert server.solve().dofs == 121
        before = suspended.get(patient).progress
        until(lambda: suspended.get(patient).progress != before)
        assert suspended.get(patient).status == "running"
    finally:
        suspended.stop()


def test_a_job_whose_every_worker_dies_fails(start):
    server = start(*ONE_WORKER)
    os.kill(until(server.workers)[0], signal.SIGSTOP)  # it dies before a word about the job
    job = server.submit(slow())

    def kill_workers():
        if problem := server.get(job).problem:
            return problem
        for pid in server.workers():
            with suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)

    problem = until(kill_workers)
    assert problem.status == 500 and "died during this job (Killed)" in problem.detail
    assert server.solve().dofs == 121
