"""Bounds and enclosures are never violated, and are sharp."""

import math
import sqlite3
from contextlib import closing

import pytest
from harness import SQUARE, codes
from marks import heavy, long
from pytest import approx
from random_plates import check_plate

WAVE = {"domain": "unit-square", "exact": "sin(pi*x)^2*sin(pi*y)^2", "mesh": {"cells": 12}}
NAKAO = {"domain": "unit-square", "exact": "x^2*y^2*(1-x)^2*(1-y)^2", "method": "hermite"}
ENCLOSED = ["bound", "enclosures"]


@pytest.mark.parametrize("seeds", [range(8), heavy(range(8, 50)), long(range(50, 125))], ids=str)
def test_random_plates(server, seeds):
    for seed in seeds:
        check_plate(server, seed)


@pytest.mark.parametrize(
    "changes",
    [
        *({"degree": k} for k in range(2, 8)),
        *({"method": m} for m in ("morley", "hct", "argyris", "hermite", "ciarlet-raviart")),
        {"mesh": {"cells": 8, "shape": "rectangle"}},
        {"degree": "3 + (x > 0.5)"},
        {"exact": "sin(pi*x)*sin(pi*y)", "boundary": "simply-supported", "plate": {"nu": 0.3}},
    ],
    ids=str,
)
def test_the_bound_is_sharp_on_smooth_solutions(server, changes):
    result = server.solve(WAVE, **changes)
    assert result.error.energy <= result.bound.energy <= 1.7 * result.error.energy
    assert result.bound.rigour == "guaranteed"


@pytest.mark.heavy
@pytest.mark.parametrize(
    "example, degree", [long("l-shape", 2), ("l-shape", 3), long("cusp", 4), long("l-shape", 5)]
)
def test_the_bound_is_sharp_at_singular_corners(server, example, degree):
    spec = server.call("GET", f"/v1/examples/{example}").json
    result = server.solve(spec, degree=degree, a=2, adapt={"max_dofs": 6000})
    assert all(level.error.energy <= level.bound for level in result.history)
    assert result.bound.energy <= 1.7 * result.error.energy


@pytest.mark.parametrize("at", [[0.5, 0.5], [0.31, 0.57]])
def test_a_point_load_against_its_work(server, at):
    """Argyris conforms, so its squared error is what its compliance lacks of Navier's."""
    sines = [[math.sin(m * math.pi * x) ** 2 for m in range(1500)] for x in at]
    work = (
        sum(
            4 * sines[0][m] * sines[1][n] / (m * m + n * n) ** 2
            for m in range(1, 1500)
            for n in range(1, 1500)
        )
        / math.pi**4
    )
    spec = {
        "domain": "unit-square",
        "boundary": "simply-supported",
        "point_loads": [{"at": at, "value": 1}],
    }
    result = server.solve(spec, method="argyris", mesh={"cells": 6})
    error = math.sqrt(work - result.compliance)
    assert error <= result.bound.energy <= (2 if at[0] == 0.5 else 25) * error


@pytest.mark.parametrize(
    "f", ["0.3 < x < 0.32 && y > 0.9", heavy("exp(-3000*((x - 0.6)^2 + (y - 0.7)^2))")]
)
def test_a_load_within_one_cell(server, f):
    spec = {
        "domain": "unit-square",
        "f": f,
        "boundary": [{"type": "free", "where": "y > 0"}],
        "plate": {"nu": 0.3},
    }
    coarse = server.solve(spec, method="hct", mesh={"cells": 2})
    fine = server.solve(spec, degree=5, adapt={"max_dofs": 6000})
    assert math.sqrt(fine.compliance - coarse.compliance) <= coarse.bound.energy
    assert fine.bound.relative < 1e-3


def test_round_off_is_covered_where_it_is_the_whole_error(server):
    for cells in (1, 16):
        result = server.solve(NAKAO, method="c0ip", degree=8, mesh={"cells": cells})
        assert result.error.energy <= result.bound.energy < 1e-8


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"domain": "unit-disk", "mesh": {"size": 0.3}}, "curved"),
        ({"boundary": [{"type": "clamped", "where": "y == 0", "data": "y"}]}, "one function"),
        ({"boundary": [{"type": "clamped", "data": "max(0, x - 0.5)^2"}]}, "kink"),
        ({"f": "1 + 1e-9/abs(x - 0.3)"}, "pole"),
        ({"f": "x - 0.5", "boundary": "cahn-hilliard"}, "holds"),
        ({"f": None, "equation": "vibration", "report": ["bound"]}, "enclosures"),
    ],
)
def test_nothing_is_claimed_where_an_assumption_fails(server, changes, words):
    result = server.solve(**changes)
    assert result.bound is None and "bound" not in result.history[-1]
    assert any(
        warning.code == "no_bound" and words in warning.message for warning in result.warnings
    )


def test_refining_to_a_tolerance(server):
    spec = {"domain": "l-shape", "f": 1, "degree": 4, "report": []}
    result = server.solve(spec, adapt={"tolerance": 0.01})
    size = result.bound.energy / result.bound.relative
    assert size == approx(math.sqrt(0.00357857), rel=1e-3)
    assert result.bound.relative <= 0.01 < result.history[-2].bound / size
    assert "tolerance_not_reached" not in codes(result)
    assert "tolerance_not_reached" in codes(
        server.solve(spec, adapt={"tolerance": 1e-5, "max_dofs": 2000})
    )
    problem = server.problem({"domain": "unit-disk", "f": 1, "adapt": {"tolerance": 0.01}})
    assert (problem.code, problem.pointer) == ("unsupported", "/adapt/tolerance")


def test_enclosed_deflections(server):
    result = server.solve(
        degree=4, mesh={"cells": 16}, probes=[[0.5, 0.5], [0, 0.3]], report=ENCLOSED
    )
    centre, edge = result.probes
    assert centre.lower <= 0.00126531908748 <= centre.upper <= centre.lower * (1 + 1e-4)
    assert edge.lower <= 0 <= edge.upper < 1e-9
    disk = server.solve(domain="unit-disk", mesh={"size": 0.5}, probes=[[0, 0]], report=ENCLOSED)
    assert "lower" not in disk.probes[0] and "no_enclosures" in codes(disk)


@pytest.mark.heavy
@pytest.mark.parametrize(
    "changes, truth",
    [
        ({}, [1294.933979592, 5386.65656078, 5386.65656078]),
        (
            {"boundary": "free", "plate": {"nu": 0.3}, "method": "hermite"},
            [0, 0, 0, 181.3923399356],
        ),
        (
            {"boundary": "simply-supported", "rho": "1 + x", "method": "morley"},
            [259.0479225325, 1608.795776616],
        ),
    ],
)
def test_enclosed_eigenvalues(server, changes, truth):
    equation = {"type": "vibration", "count": len(truth), "rho": changes.get("rho", 1)}
    others = {key: value for key, value in changes.items() if key != "rho"}
    result = server.solve(
        {"domain": "unit-square", "mesh": {"cells": 16}},
        equation=equation,
        report=["enclosures"],
        **others,
    )
    for eigenvalue, value in zip(result.eigenvalues, truth, strict=True):
        assert eigenvalue.lower <= value <= eigenvalue.upper <= eigenvalue.lower * 1.005


# The operator norms of an independent code; the paper's are up to 0.9% above them.
@pytest.mark.parametrize(
    "cells, x, y, a_posteriori",
    [(10, 3.640568e-4, 1.760481, 7.831911e-3), heavy(40, 2.525336e-5, 1.774635, 4.884519e-4)],
)
def test_nakaos_tables(server, cells, x, y, a_posteriori):
    result = server.solve(NAKAO, mesh={"cells": cells}, report=["bound", "constants"])
    hermite = result.hermite
    assert hermite.rigour == "verified" and hermite.constants_proved
    assert x <= hermite.X <= 1.006 * x and y <= hermite.Y <= 1.006 * y
    assert hermite.a_posteriori == approx(a_posteriori, rel=1e-3)
    assert hermite.a_priori == approx(hermite.C0 * 0.8 * math.sqrt(62 / 7) / cells**2, rel=1e-3)
    assert math.sqrt(2 + 2 * (20 * math.sqrt(21) / math.pi**2 + 1) ** 2) <= hermite.K < 14.6156


@pytest.mark.parametrize("cells", [[1, 3], [2, 2], [3, 8], [7, 4]])
def test_nakaos_inequalities_on_any_grid(server, cells):
    spec = {
        **NAKAO,
        "domain": {"rectangle": [1, 0, 4, 1]},
        "mesh": {"cells": cells},
        "report": ["constants"],
    }
    for u, rigour in (
        ("((x - 1)*(x - 4)*y*(1 - y))^2*(x + y/3)", "verified"),
        ("(sin(pi*(x - 1)/3)*sin(2*pi*y))^2", "guaranteed"),
    ):
        result = server.solve(spec, exact=u, plate={"E": 7, "thickness": 0.3, "nu": 0.2})
        error = result.error.energy / math.sqrt(result.rigidity)
        assert error <= result.hermite.a_posteriori and error <= result.hermite.a_priori
        assert result.hermite.rigour == rigour


def test_both_ways_to_take_a_load_agree(server):
    exact, by_quadrature = (
        server.solve(method="hermite", f=f).hermite for f in ("x^5*y + 1", "x^5*y + cos(1e-9*x)")
    )
    assert (exact.rigour, by_quadrature.rigour) == ("verified", "guaranteed")
    assert by_quadrature.load_misfit == approx(exact.load_misfit, rel=1e-8)


@pytest.mark.long
def test_the_verified_bound_keeps_its_order_on_a_fine_mesh(server):
    result = server.solve(NAKAO, mesh={"cells": 150}, report=["bound"])
    assert result.hermite.a_posteriori / result.error.energy == approx(15.5, abs=0.5)


def test_constants_are_kept_for_other_loads_sizes_and_daemons(start):
    spec = {**SQUARE, "method": "hermite", "report": ["constants"]}
    server = start()
    first = server.solve(spec).hermite
    server.stop()
    with closing(sqlite3.connect(server.db)) as db, db:
        (memo,) = db.execute("SELECT memo FROM memos").fetchone()
        db.execute("UPDATE memos SET memo = ?", [memo.replace(memo.split()[1], (7.0).hex())])
    other = start().solve(spec, f="x", domain={"rectangle": [0, 0, 2, 2]}).hermite
    assert other.Y == 7 and approx(4 * first.X) == other.X
