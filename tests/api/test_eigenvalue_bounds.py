"""Eigenvalues are right or refused, and their enclosures hold, on plates that strain round-off."""

import math
from typing import Any

import pytest
from harness import Daemon, Record, codes
from pytest import approx

Spec = dict[str, Any]

# A beam of length L has λ = (β/L)⁴. So has a plate with free sides and ν = 0, among its others.
CANTILEVER, HINGED_BEAM, FREE_BEAM = 1.8751040687119611, 3.926602312047919, 4.730040744862704
FREE_SQUARE = [181.3923399356, 384.0085993471]  # for ν = 0.3, by a spectral method
HINGE = [{"type": "free"}, {"type": "simply-supported", "where": "x == 0"}]


def vibration(count: int, rho: float | str = 1) -> Spec:
    return {"type": "vibration", "count": count, "rho": rho}


def values(result: Record) -> list[float]:
    return [eigenvalue.value for eigenvalue in result.eigenvalues]


def two_free_squares(start: float, side: float, rho: float) -> Spec:
    """The unit square, and another from x = start on, with the density rho."""
    corners = ((0, 0), (1, 0), (1, 1), (0, 1))
    vertices = [[x0 + a * x, a * y] for x0, a in ((0, 1), (start, side)) for x, y in corners]
    return {
        "domain": {"vertices": vertices, "triangles": [[0, 1, 2], [0, 2, 3], [4, 5, 6], [4, 6, 7]]},
        "boundary": "free",
        "plate": {"nu": 0.3},
        "method": "argyris",
        "mesh": {"refine": 3},
        "equation": vibration(8, f"if(x > 1.5, {rho}, 1)"),
    }


@pytest.mark.parametrize("light", ["x > 0.5", "x < 0.5", "y > 0.5"])
@pytest.mark.parametrize("rho", [1e-12, 1e-40])
def test_a_free_plate_with_a_massless_half(server: Daemon, light: str, rho: float) -> None:
    spec = {"domain": "unit-square", "boundary": "free", "method": "argyris", "mesh": {"cells": 8}}
    found = values(server.solve(spec, equation=vibration(9, f"if({light}, {rho}, 1)")))
    assert found[:3] == [0, 0, 0] and found[3] > 100
    assert approx((2 * FREE_BEAM) ** 4, rel=1e-5) in found


@pytest.mark.heavy
def test_a_hinged_plate_with_a_massless_half(server: Daemon) -> None:
    spec = {"domain": "unit-square", "boundary": HINGE, "mesh": {"cells": 8}}
    equation = vibration(6, "if(x > 0.5, 1e-12, 1)")
    result = server.solve(spec, equation=equation, report=["enclosures"])
    assert values(result)[:2] == [0, approx(290.9, rel=1e-3)]
    beam = (2 * HINGED_BEAM) ** 4
    assert any(e.lower <= beam <= e.upper <= 1.005 * e.lower for e in result.eigenvalues)


@pytest.mark.parametrize(
    "start, side, rho", [(2, 1, 1e-6), (2, 1, 1e6), (2, 0.05, 1), (2000, 1, 1e-3)]
)
def test_unlike_parts(server: Daemon, start: float, side: float, rho: float) -> None:
    wanted = sorted(FREE_SQUARE + [value / (rho * side**4) for value in FREE_SQUARE])
    found = values(server.solve(two_free_squares(start, side, rho)))
    assert found[:6] == [0] * 6 and found[6:] == approx(wanted[:2], rel=1e-5)


@pytest.mark.parametrize("side, rho", [(1, 1e-20), (1, 1e20), (1e-5, 1)])
def test_parts_that_round_off_cannot_span_are_refused(
    server: Daemon, side: float, rho: float
) -> None:
    problem = server.problem(two_free_squares(2, side, rho))
    assert problem.code == "not_converged" and "contrast" in problem.detail


def test_vibrations_are_not_taken_for_rigid_motions(server: Daemon) -> None:
    rho = "if(abs(x - 0.3) < 0.002 && abs(y - 0.44) < 0.002, 1e30, 1)"
    spec = {"domain": "unit-square", "boundary": "free", "mesh": {"cells": 8}}
    problem = server.problem({**spec, "equation": vibration(7, rho)})
    assert problem.code == "not_converged" and "contrast" in problem.detail


@pytest.mark.parametrize(
    "rules, count",
    [
        ([{"type": "cahn-hilliard"}], 1),
        ([{"type": "cahn-hilliard", "where": "x == 0"}], 2),
        ([{"type": "cahn-hilliard", "where": "x == 0 || x == 1"}], 2),
        ([HINGE[1], {"type": "cahn-hilliard", "where": "y == 0"}], 1),
        ([HINGE[1], {"type": "cahn-hilliard", "where": "x == 1"}], 0),
    ],
)
def test_the_supports_tell_the_rigid_motions(server: Daemon, rules: list[Spec], count: int) -> None:
    spec = {"domain": "unit-square", "boundary": [{"type": "free"}, *rules], "mesh": {"cells": 4}}
    found = values(server.solve(spec, equation=vibration(3)))
    assert found[:count] == [0] * count and found[count] > 1


@pytest.mark.parametrize("method", ["c0ip", "ciarlet-raviart"])
def test_close_eigenvalues_in_any_units(server: Daemon, method: str) -> None:
    spec = {"domain": {"rectangle": [0, 0, 60, 1]}, "boundary": "simply-supported", "degree": 5}
    wanted = [1e30 * math.pi**4 * (1 + (m / 60) ** 2) ** 2 for m in (1, 2, 3)]
    result = server.solve(
        spec, method=method, mesh={"cells": [120, 2]}, equation=vibration(3, 1e-30)
    )
    assert values(result) == approx(wanted, rel=1e-5)


@pytest.mark.heavy
def test_a_slender_cantilever_is_enclosed(server: Daemon) -> None:
    result = server.solve(
        {"domain": {"rectangle": [0, 0, 20, 1]}, "mesh": {"cells": [40, 2]}},
        boundary=[{"type": "free"}, {"type": "clamped", "where": "x == 0"}],
        equation=vibration(2),
        report=["enclosures"],
    )
    first = result.eigenvalues[0]
    assert first.lower <= (CANTILEVER / 20) ** 4 <= first.upper <= 1.005 * first.lower


@pytest.mark.heavy
def test_a_double_eigenvalue_cut_by_the_count_with_a_negative_nu(server: Daemon) -> None:
    spec = {"domain": "unit-square", "boundary": "simply-supported", "plate": {"nu": -0.9}}
    result = server.solve(spec, mesh={"cells": 16}, equation=vibration(2), report=["enclosures"])
    for eigenvalue, factor in zip(result.eigenvalues, (4, 25), strict=True):
        assert eigenvalue.lower <= factor * math.pi**4 <= eigenvalue.upper < 1.02 * eigenvalue.lower


@pytest.mark.heavy
@pytest.mark.parametrize("left, kink", [("simply-supported", 5e-4), ("clamped", 0.02)])
def test_enclosures_hold_at_a_kink(server: Daemon, left: str, kink: float) -> None:
    """The square's lower side is bent at its middle. The penalty method has no trouble there."""
    vertices = [[0, 0], [0.5, kink / 4], [1, 0], [1, 0.5], [1, 1], [0, 1], [0, 0.5], [0.5, 0.5]]
    spec = {
        "domain": {"vertices": vertices, "triangles": [[i, (i + 1) % 7, 7] for i in range(7)]},
        "boundary": [{"type": "simply-supported"}, {"type": left, "where": "x < 0.5 && y < 0.5"}],
        "equation": vibration(1),
    }
    (truth,) = values(server.solve(spec, degree=5, adapt={"max_dofs": 5000}))
    (enclosed,) = server.solve(spec, mesh={"refine": 3}, report=["enclosures"]).eigenvalues
    assert 0.99 * truth < enclosed.lower <= truth <= enclosed.upper < 1.2 * truth


def test_an_unbounded_density_has_no_enclosures(server: Daemon) -> None:
    spec = {"domain": "unit-square", "mesh": {"cells": 4}, "report": ["enclosures"]}
    result = server.solve(spec, equation=vibration(1, "x^(-0.1)"))
    assert "no_enclosures" in codes(result) and "lower" not in result.eigenvalues[0]
