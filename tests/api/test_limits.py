"""What cannot fit is refused at once, and what can is not."""

import json

import pytest
from harness import SQUARE
from test_command_line import run

BOX = {"domain": "unit-cube", "f": 1, "method": "ciarlet-raviart", "mesh": {"cells": 39}}


def test_a_job_that_cannot_fit_never_starts(start):
    server = start("--memory-limit", 20000)
    batch = {"spec": BOX, "sweep": {"mesh.cells": [2, 39]}}
    for path, body in (("check", BOX), ("jobs", BOX), ("solve", BOX), ("batches", batch)):
        problem = server.call("POST", f"/v1/{path}", body).json
        assert problem.code == "limit_exceeded" and "MB of memory" in problem.detail
    assert server.call("GET", "/v1/jobs").json.jobs == []
    done = run("solve", "-", "--memory-limit", 20000, spec=BOX)
    assert json.loads(done.stdout)["problem"]["pointer"] == "/mesh"


def test_adapting_is_refused_only_if_it_must_go_that_far(start):
    server = start("--memory-limit", 200)
    spec = {"domain": "l-shape", "f": 1}
    assert server.problem({**spec, "adapt": {"max_dofs": 5e6}}).pointer == "/adapt/max_dofs"
    assert server.solve(spec, adapt={"tolerance": 0.1}).bound.relative <= 0.1


@pytest.mark.heavy
def test_a_cached_result_is_served_whatever_it_took(start):
    spec = {**BOX, "mesh": {"cells": 7}}
    server = start()
    server.job(spec)
    server.stop()
    server = start("--memory-limit", 20)
    assert server.job(spec).cached and "would need" in server.problem({**spec, "f": 2}).detail


@pytest.mark.long
@pytest.mark.parametrize(
    "spec",
    [
        {**SQUARE, "mesh": {"cells": 256}},
        {**SQUARE, "mesh": {"cells": 200}, "method": "morley"},
        {**SQUARE, "mesh": {"cells": [4001, 3]}, "solver": "direct"},
        {**BOX, "mesh": {"cells": 12}},
        {**BOX, "domain": {"box": [0, 0, 0, 100, 1, 1]}, "mesh": {"cells": [300, 3, 3]}},
    ],
)
def test_the_least_estimate_is_below_what_a_job_needs(spec):
    def detail(megabytes):
        done = run("solve", "-", "--memory-limit", megabytes, spec={**spec, "report": []})
        return json.loads(done.stdout)["problem"]["detail"]

    least = int(detail(16).split("would need ")[1].split()[0])
    assert "memory" in detail(least + 1) and "would need" not in detail(least + 1)


def test_the_listed_limits_are_the_real_ones(server):
    limits = server.call("GET", "/v1/capabilities").json.limits
    sized = {
        "title_bytes": lambda n: {"title": "x" * n},
        "comment_bytes": lambda n: {"comment": "x" * n},
        "let_name_length": lambda n: {"let": {"q" * n: 1}},
        "let_names": lambda n: {"let": {f"q{i}": 1 for i in range(n)}},
        "smoothing_steps": lambda n: {"solver": {"type": "multigrid", "steps": n}},
        "probes": lambda n: {"probes": [[0.5, 0.5]] * n},
        "places": lambda n: {"masses": [{"at": [0.5, 0.5], "value": 1}] * n},
        "sections": lambda n: {"sections": [{"along": [[0, 0], [1, 1]]}] * n},
        "formula_length": lambda n: {"f": "1" + " " * (n - 3) + "+x"},
    }
    for name, keys in sized.items():
        for excess, status in ((0, 200), (1, 422)):
            spec = {**SQUARE, **keys(int(limits[name]) + excess)}
            assert server.call("POST", "/v1/check", spec).status == status, name
