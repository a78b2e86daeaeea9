"""Boundary data that no plate of finite energy can follow."""

import pytest
from harness import codes
from marks import heavy
from pytest import approx


def lid(data, support="clamped", where="y == 1"):
    return [{"type": support}, {"type": support, "where": where, "data": data}]


@pytest.mark.parametrize(
    "changes, what",
    [
        ({"boundary": lid("1")}, "deflections"),
        ({"boundary": lid("y - 1")}, "slopes"),
        ({"boundary": lid("x*(1 - x)")}, "slopes"),
        ({"boundary": lid("y - 1"), "method": "argyris"}, "slopes"),
        ({"boundary": lid("y - 1"), "method": "ciarlet-raviart"}, "slopes"),
        ({"boundary": lid("if(y == 1, y - 1, 0)", where="1")}, "slopes"),
        ({"boundary": lid("(y - 1)*(0.37 < x < 0.61)")}, "slopes"),
        ({"boundary": lid("0.37 < x < 0.61")}, "deflections"),
        ({"boundary": lid("max(0, 0.25 - abs(x - 0.5))", "simply-supported")}, "slopes"),
        ({"boundary": [{"type": "cahn-hilliard", "where": "y == 1", "data": "y"}]}, "slopes"),
        ({"boundary": lid("r^2 - 1", where="y > 0"), "domain": "unit-disk"}, "slopes"),
        ({"boundary": lid("r^2 - 1", "simply-supported", "y > 0"), "domain": "unit-disk"}, None),
        ({"boundary": lid("x*(1 - x)", "simply-supported")}, None),
        ({"boundary": lid("x*(1 - x)*(y - 1)")}, None),
        ({"boundary": lid("r^1.1", where="1")}, None),
        ({"boundary": lid("abs(x - 0.37)^1.5 + max(0, y - 0.4)^2", where="1")}, None),
        ({"boundary": [{"type": "free", "where": "y == 1", "data": "x + y^2"}]}, None),
    ],
)
def test_jumps_are_named(server, changes, what):
    result = server.solve({"domain": "unit-square", "mesh": {"size": 0.25}, **changes})
    messages = [w.message for w in result.warnings if w.code == "boundary_data_jumps"]
    assert [what in message for message in messages] == ([True] if what else [])


METHODS = [
    heavy("c0ip", 2),
    ("c0ip", 3),
    heavy("c0ip", 5),
    heavy("argyris", 5),
    heavy("hct", 3),
    ("morley", 2),
]
PROBES = [[0.2, 0.1], [0.3, 0.8], [0.6, 0.4], [0.1, 0.45]]


def uniform_and_adaptive(server, method, degree, **spec):
    spec.update(domain="unit-square", method=method, degree=degree, report=[])
    uniform = server.solve(spec, mesh={"cells": 64 // min(degree, 4)})
    adaptive = server.solve(spec, adapt={"max_dofs": uniform.dofs})
    assert "boundary_data_jumps" in codes(adaptive) and "refinement_limited" not in codes(adaptive)
    return uniform, adaptive


@pytest.mark.parametrize("method, degree", [*METHODS, heavy("ciarlet-raviart", 2)])
def test_adaptivity_beats_a_uniform_mesh_where_slopes_jump(server, method, degree):
    """Taylor's scraping flow, with the wall y = 0 sliding along the wall x = 0."""
    flow = "((pi/2)^2*y - (pi/2*y + x)*atan2(y, x))/((pi/2)^2 - 1)"
    rules = [
        {"type": "clamped", "data": flow},
        {"type": "clamped", "where": "x == 0"},
        {"type": "clamped", "where": "y == 0", "data": "y"},
    ]
    results = uniform_and_adaptive(server, method, degree, boundary=rules, f=0, exact=flow)
    assert results[1].error.l2 < results[0].error.l2


@pytest.mark.parametrize("method, degree", METHODS)
def test_adaptivity_beats_a_uniform_mesh_where_values_jump(server, method, degree):
    step = "y^2/r^2"
    rules = [
        {"type": "clamped", "data": step},
        {"type": "clamped", "where": "x == 0", "data": 1},
        {"type": "clamped", "where": "y == 0"},
    ]
    results = uniform_and_adaptive(server, method, degree, boundary=rules, probes=PROBES)
    uniform, adaptive = (
        max(
            abs(probe.u - y * y / (x * x + y * y))
            for probe, (x, y) in zip(result.probes, PROBES, strict=True)
        )
        for result in results
    )
    assert adaptive < uniform


def test_the_driven_cavity(server):
    """The figures are those of an independent Rayleigh–Ritz solution."""
    result = server.solve({"domain": "unit-square", "boundary": lid("y - 1")}, probes=[[0.5, 0.5]])
    assert result.max.u == approx(-0.1000763, rel=1e-5)
    assert result.probes[0].hessian[2] == approx(-0.13569, rel=0.01)
