"""A job's memory follows the nodes, which have 1,000 MB, 16,000 MB and 16,000,000 MB."""

import re

import harness
import pytest
from harness import BINARY, SQUARE, slow, until
from slurm import LARGE, jobs, jobs_since, megabytes_of, script, set_partition


def never_enough(folder):
    """A worker that may use 5 MB, whatever its job was granted."""
    return script(folder, f'exec "{BINARY}" worker 5')


def test_a_larger_job_asks_for_more_memory(start):
    server = start()
    set_partition("down")
    for count, cells in enumerate((80, 400), 1):
        server.submit({**SQUARE, "mesh": {"cells": cells}})
        until(lambda count=count: len(jobs()) == count)
    first, second = map(megabytes_of, jobs())
    assert first < second


def test_a_job_asks_for_no_more_than_a_node_has(start):
    before = jobs("all")
    spec = {**SQUARE, "mesh": {"cells": 200}}
    start("--slurm-options", "--partition=little").solve(spec)
    assert [megabytes_of(job) for job in jobs_since(before)] == [1000]


def test_the_nodes_decide_which_job_is_admitted(start):
    spec, before = {**SQUARE, "mesh": {"cells": 700}}, jobs("all")
    server = start("--slurm-options", "--partition=little")
    assert re.search("may have 700 MB.*larger nodes", server.problem(spec).detail)
    assert not jobs_since(before)
    server.stop()
    set_partition("down")
    start("--total-memory", 500).submit(spec)
    assert megabytes_of(*until(lambda: jobs("pending"))) > 10000


def test_a_job_that_outgrows_its_grant_starts_again_with_more(start, tmp_path):
    program = script(tmp_path, f'[ "$2" -gt 500 ] || set -- worker 5; exec "{BINARY}" "$@"')
    before = jobs("all")
    assert start("--slurm-program", program).solve(LARGE).dofs > 30000
    assert [megabytes_of(job) for job in jobs_since(before)] == [800, 2300]


def test_by_default_a_job_may_have_the_largest_node(start, tmp_path):
    before = jobs("all")
    problem = start("--slurm-program", never_enough(tmp_path)).problem(LARGE)
    assert problem.code == "limit_exceeded" and "15999700 MB" in problem.detail
    assert megabytes_of(jobs_since(before)[-1]) == 16000000


def test_the_memory_limit_is_advised_where_it_binds(start, tmp_path):
    before = jobs("all")
    problem = start("--slurm-program", never_enough(tmp_path), "--memory-limit", 900).problem(LARGE)
    assert re.search("900 MB.*raise --memory-limit", problem.detail)
    assert [megabytes_of(job) for job in jobs_since(before)] == [800, 1200]


def test_with_no_word_of_the_nodes_a_job_grows_only_to_a_given_limit(start, tmp_path, monkeypatch):
    (tmp_path / "sinfo").symlink_to("/bin/false")
    monkeypatch.setitem(harness.ENVIRONMENT, "PATH", f"{tmp_path}:{harness.ENVIRONMENT['PATH']}")
    before, program = jobs("all"), never_enough(tmp_path)
    server = start("--slurm-program", program)
    assert re.search("500 MB.*did not tell.*--memory-limit", server.problem(LARGE).detail)
    server.stop()
    assert (
        "900 MB" in start("--slurm-program", program, "--memory-limit", 900).problem(LARGE).detail
    )
    assert [megabytes_of(job) for job in jobs_since(before)] == [800, 800, 1200]


@pytest.mark.parametrize(
    ("variable", "words"),
    [
        ("main", "--partition=little"),
        ("main", "--partition little"),
        ("main", "-p main --comment=plates -p little"),
        ("main", "-plittle"),
        ("little", "--comment=plates"),
    ],
)
def test_larger_nodes_are_advised_where_they_bind(start, tmp_path, monkeypatch, variable, words):
    monkeypatch.setitem(harness.ENVIRONMENT, "SLURM_PARTITION", variable)
    options = ("--slurm-options", words, "--memory-limit", 900)
    problem = start("--slurm-program", never_enough(tmp_path), *options).problem(LARGE)
    assert problem.code == "limit_exceeded" and re.search("700 MB.*larger nodes", problem.detail)
    assert "--memory-limit" not in problem.detail


def test_a_small_job_that_outgrows_the_login_node_moves_to_the_cluster(start):
    spec, before = {**SQUARE, "mesh": {"cells": 56}}, jobs("all")
    roomy = start()
    here = roomy.solve(spec)
    assert not jobs_since(before)
    roomy.stop()
    assert start("--total-memory", 5).solve(spec, f=2).dofs == here.dofs
    assert len(jobs_since(before)) == 1


def test_slurm_ends_a_job_that_outgrows_the_memory_in_its_options(start):
    problem = start("--slurm-options", "--mem=10").problem(slow())
    assert problem.code == "limit_exceeded"
    assert re.search("ran out of memory.*--slurm-options.*memory limit", problem.detail)
