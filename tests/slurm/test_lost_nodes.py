"""One of three nodes is killed outright, or cut off from the network."""

import contextlib
import re
import sqlite3
import sys
from pathlib import Path

import pytest
from harness import BINARY, Daemon, slow, until
from slurm import (
    LARGE,
    NODES,
    cut_off,
    declare_down,
    details,
    jobs,
    jobs_since,
    kill,
    node_of,
    processes_on,
    reach,
    reboot,
    run,
    script,
    state_of,
)

either_loss = pytest.mark.parametrize("lose", [kill, cut_off])


@pytest.fixture(autouse=True)
def whole_cluster(own_cluster):
    """Earlier jobs have left their nodes, and later tests find all three."""
    until(lambda: not jobs())
    yield
    reboot()


def finish(server, job):
    job = server.get(job, 280)
    assert job.status == "done", job
    return job.result


def held_worker(folder, frame):
    """A worker that seems to pause in mid-job: see relay.py."""
    relay = Path(__file__).with_name("relay.py")
    return script(folder, f'"{BINARY}" "$@" | {sys.executable} {relay} {frame} {folder}')


@either_loss
def test_a_job_starts_again_elsewhere_and_the_others_go_on(start, tmp_path, lose):
    program = held_worker(tmp_path, "PROGRESS")
    server = start("--slurm-program", program, "--slurm-options", "--exclusive")
    before = jobs("all")
    posted = [server.running({**LARGE, "f": f}) for f in (1, 2, 4)]
    first, lost, last = jobs("running")
    assert {node_of(job) for job in (first, lost, last)} == set(NODES)

    lose(node_of(lost))
    until(lambda: jobs("pending"), 120)
    assert jobs("running") == [first, last]
    assert server.solve().dofs == 121
    (tmp_path / "go").touch()

    results = [finish(server, job) for job in posted]
    assert [result.compliance / results[0].compliance for result in results] == [1, 4, 16]
    assert server.call("GET", f"/v1/jobs/{posted[1].id}/field?format=vtu").status == 200
    (again,) = jobs_since([*before, first, lost, last])
    assert node_of(again) != node_of(lost)
    until(lambda: all(details(job)["JobState"] == "COMPLETED" for job in (first, last, again)))


@either_loss
def test_a_job_sent_to_a_node_that_slurm_has_not_missed_yet_runs_on_another(start, lose):
    server, before = start("--slurm-options", "--exclude=node1"), jobs("all")
    lose("node2")
    assert server.solve(LARGE).dofs > 30000
    nodes = [node_of(job) for job in jobs_since(before)]
    assert (nodes[0], nodes[-1]) == ("node2", "node3")


@either_loss
def test_a_job_does_not_spend_all_its_tries_on_a_lost_node_with_room(start, tmp_path, lose):
    program = held_worker(tmp_path, "PROGRESS")
    server = start("--slurm-program", program, "--slurm-options", "--exclude=node1")
    job = server.running(LARGE)
    assert node_of(*jobs("running")) == "node2"
    lose("node2")
    (tmp_path / "go").touch()
    assert finish(server, job).dofs > 30000


@either_loss
def test_a_node_lost_before_the_worker_speaks_is_left_once_slurm_misses_it(start, tmp_path, lose):
    program = script(tmp_path, f'[ "$(hostname)" != node1 ] || sleep 600; exec "{BINARY}" "$@"')
    server = start("--slurm-program", program)
    job = server.submit(LARGE)
    until(lambda: "sleep" in processes_on("node1").values())
    lose("node1")
    declare_down("node1")
    assert finish(server, job).dofs > 30000


@either_loss
def test_a_job_on_a_lost_node_can_be_cancelled(start, lose):
    server = start("--cluster-jobs", 1)
    job = reach("running", server)
    (lost,) = jobs("running")
    lose(node_of(lost))
    assert server.call("POST", f"/v1/jobs/{job.id}/cancel").json.status == "cancelled"
    assert server.solve(LARGE).dofs > 30000
    assert lost not in jobs("running")


def test_a_node_that_comes_back_keeps_no_worker(start):
    server = start()
    reach("running", server)
    node = node_of(*jobs("running"))
    cut_off(node)
    until(lambda: node not in map(node_of, jobs("running")), 120)
    assert "biharmd" in processes_on(node).values()
    run(f"ip link set {node} up")
    until(lambda: "biharmd" not in processes_on(node).values(), 280)
    until(lambda: state_of(node) == "idle", 280)


def test_a_job_fails_with_its_third_lost_node(start):
    server = start("--memory-limit", 600)  # so that it fits every node
    job = server.submit(slow())
    left = set(NODES)
    while left:
        (node,) = until(lambda: [n for n in left if "biharmd" in processes_on(n).values()])
        declare_down(node)
        left.remove(node)
    problem = server.get(job, 120).problem
    assert problem.status == 500 and re.search(f"lost the node.*{node}", problem.detail)
    assert server.solve().dofs == 121


def stored_chunks(server):
    with contextlib.closing(sqlite3.connect(f"file:{server.db}?mode=ro", uri=True)) as db:
        return db.execute("SELECT count(*) FROM field_chunks").fetchone()[0]


def test_a_field_that_broke_off_leaves_no_trace_in_the_next(start, tmp_path, tmp_path_factory):
    def field_of(server, job):
        finish(server, job)
        reply = server.call("GET", f"/v1/jobs/{job.id}/field?format=vtu")
        server.stop()
        assert reply.status == 200
        return reply.body

    server, before = start("--slurm-program", held_worker(tmp_path, "FIELD")), jobs("all")
    job = server.submit(LARGE)
    until(lambda: stored_chunks(server))
    cut_off(node_of(*jobs("running")))
    (tmp_path / "go").touch()
    field = field_of(server, job)
    assert len(jobs_since(before)) > 1
    local = Daemon(tmp_path_factory.mktemp("local"))
    assert field == field_of(local, local.submit(LARGE))
