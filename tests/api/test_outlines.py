"""Polygons of many points and long strips: the mesh grades away from the outline."""

import math
import random

import pytest
from harness import codes
from pytest import approx

FIRST_MESH = {"f": 1, "mesh": {"refine": 0}, "degree": 2, "report": []}


def regular(n, radius=1, centre=(0, 0)):
    turns = (2 * math.pi * i / n for i in range(n))
    return [[centre[0] + radius * math.cos(t), centre[1] + radius * math.sin(t)] for t in turns]


@pytest.mark.parametrize("points", [100, 2000])
def test_the_first_mesh_has_a_few_cells_for_each_point(server, points):
    result = server.solve(FIRST_MESH, domain={"polygon": regular(points)})
    assert result.cells < 10 * points
    assert result.area == approx(points / 2 * math.sin(2 * math.pi / points))


@pytest.mark.heavy
def test_a_round_polygon_is_solved_with_the_defaults(server):
    result = server.job({"domain": {"polygon": regular(300)}, "f": 1}).result
    assert result.max.u == approx(1 / 64, rel=1e-3) and result.bound.relative < 0.1


@pytest.mark.heavy
def test_a_long_strip_bends_as_a_beam(server):
    strip = {"polygon": [[0, 0], [1000, 0], [1000, 1], [0, 1]]}
    result = server.job({"domain": strip, "f": 1, "probes": [[500, 0.5]]}).result
    assert result.probes[0].u == approx(1 / 384, rel=0.01)


def test_a_narrow_void_needs_no_cells(server):
    slot = [[0.2, 0.5], [0.8, 0.5], [0.8, 0.5001], [0.2, 0.5001]]
    domain = {"polygon": [[0, 0], [1, 0], [1, 1], [0, 1]], "holes": [slot]}
    result = server.solve(FIRST_MESH, domain=domain)
    assert result.cells < 2000 and result.area == approx(1 - 6e-5)


def test_one_cell_across_a_strip_is_warned_of(server):
    strip = {"domain": {"rectangle": [0, 0, 30, 1]}, "f": 1, "report": []}
    assert "one_cell_across" in codes(server.solve(strip, mesh={"cells": [30, 1]}))
    assert not codes(server.solve(strip, mesh={"cells": [30, 2]}))


def random_plate(rng):
    n, stretch = rng.choice([5, 12, 32, 90]), rng.choice([1, 1, 3, 20])
    wobble = rng.choice([0, 0.05, 0.4])
    outline = [[stretch * x * r, y * r] for x, y in regular(n) for r in [1 + wobble * rng.random()]]
    holes = [regular(rng.choice([3, 24]), rng.choice([0.3, 0.01]))] if rng.random() < 0.5 else []
    return {"polygon": outline, "holes": holes}


@pytest.mark.heavy
@pytest.mark.parametrize("seed", range(12))
def test_a_uniform_mesh_keeps_to_its_promised_size(server, seed):
    spec = {"domain": random_plate(random.Random(seed)), "f": 1, "adapt": False, "report": []}
    job = server.job(spec)
    assert job.result.dofs <= 20000 or job.spec.mesh.refine == 0
    assert job.result.dofs > 2000
