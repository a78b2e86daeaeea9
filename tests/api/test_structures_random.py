"""The bound and the enclosures on random structures."""

import pytest
from harness import SQUARE, codes
from marks import heavy, long
from random_structures import check_structure


@pytest.mark.parametrize("seeds", [range(4), heavy(range(4, 25)), long(range(25, 300))], ids=str)
def test_random_structures(server, seeds):
    for seed in seeds:
        check_structure(server.solve, seed)


def test_an_enclosure_inside_a_rigid_area_that_settles(server):
    check_structure(server.solve, 3197)


def test_a_smooth_matrix_has_a_bound_on_a_coarse_mesh(server):
    matrix = [["3*h", "2*h", "-h"], ["2*h", "7*h", "-3.5*h"], ["-h", "-3.5*h", "3.5*h"]]
    let = {"h": "(1.2 + 0.2*sin(2*x + y))^3"}
    assert server.solve(mesh={"cells": 3}, plate={"D": matrix}, let=let).bound.relative < 1


@pytest.mark.parametrize(
    "keys",
    [
        {"plate": {"D": "if(x + y < 1, 1, 3)", "nu": "if(x + y < 1, -0.2, 0.4)"}},
        {"prestress": ["3.24e5*(1 + x)", "4.32e5*(1 + x)", "5.76e5*(1 + x)"]},
    ],
    ids=["a jump in nu", "a great slanted tension"],
)
def test_where_intervals_cannot_show_stability_there_is_no_bound(server, keys):
    result = server.solve(SQUARE | keys)
    assert result.bound is None and "no_bound" in codes(result)


@pytest.mark.parametrize("rigidity", ["if(x < 0.37, 1, 8)", "if(abs(x - 1) < 0.63, 8, 1)"])
def test_a_mesh_that_adapts_follows_a_straight_jump(server, rigidity):
    """A cantilever beam under a force at its tip sags by the integral of (1 - x)^2/D."""
    boundary = [
        {"type": "free"},
        {"type": "clamped", "on": {"side": 3}},
        {"type": "free", "on": {"side": 1}, "load": 1},
    ]
    spec = {"domain": "unit-square", "plate": {"D": rigidity, "nu": 0}, "boundary": boundary}
    result = server.solve(spec, probes=[[1, 0.5]], adapt={"max_dofs": 600})
    assert result.probes[0].u == pytest.approx((1 - 0.63**3 + 0.63**3 / 8) / 3, rel=1e-9)
    assert result.bound.relative < 1e-4 and "coefficient_not_resolved" not in codes(result)
