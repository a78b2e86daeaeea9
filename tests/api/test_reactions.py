"""Each rule's reaction, against Lévy's series and closed forms."""

import math

import numpy as np
import pytest
from harness import codes
from marks import heavy
from pytest import approx

NU = 0.3
PLATE = {"domain": "unit-square", "plate": {"nu": NU}, "report": []}
ONE_CLAMPED = [{"type": "simply-supported"}, {"type": "clamped", "where": "y == 0"}]


def levy_reaction(terms=20000):
    """Of the clamped edge y = 0 of the unit square, whose others are supported, under f = 1.

    u = Σ Y(y) sin(kx) with k = mπ for odd m. The clamped edge has no corner forces, and V = −Y‴.
    """
    total = 0
    for k in math.pi * np.arange(1, 2 * terms, 2):
        q = math.exp(-k)
        # Y k⁵/4 = 1 + (a + b ky) exp(−ky) + (c + d k(1 − y)) exp(−k(1 − y))
        conditions = [
            [1, 0, q, k * q],  # Y(0) = 0
            [-1, 1, q, (k - 1) * q],  # Y′(0) = 0
            [q, k * q, 1, 0],  # Y(1) = 0
            [q, (k - 2) * q, 1, -2],  # Y″(1) = 0
        ]
        a, b, c, d = np.linalg.solve(conditions, [-1, 0, -1, 0])
        total += 8 / k**3 * (3 * b - a + q * (c + (k - 3) * d))
    return total


LEVY = levy_reaction()


def discretization(method, degree, cells):
    on_rectangles = method in ("rectangles", "hermite", "incomplete-biquadratic")
    mesh = {"cells": cells, "shape": "rectangle" if on_rectangles else "triangle"}
    return {"method": method.replace("rectangles", "c0ip"), "degree": degree, "mesh": mesh}


# The true reaction goes like s log s from the corners, which allows no order above 2.
@pytest.mark.parametrize(
    "method, degree, order, error",
    [
        ("c0ip", 3, 1.9, 2e-3),
        ("c0ip", 4, 1.7, 2e-4),
        ("c0ip", 6, 1.9, 4e-5),
        ("rectangles", 3, 1.9, 4e-4),
        ("hermite", 3, 1.9, 3e-3),
        ("argyris", 5, 1.9, 3e-4),
        ("hct", 3, 1.5, 7e-3),
        ("morley", 2, 1.4, 4e-2),
        ("incomplete-biquadratic", 2, 1, 2e-3),
        ("ciarlet-raviart", 1, 1.7, 8e-3),
        ("ciarlet-raviart", 3, 1.5, 3e-3),
    ],
)
def test_a_clamped_edge_converges_to_levys_series(server, method, degree, order, error):
    errors = []
    for cells in (8, 16):
        spec = {**PLATE, "f": 1, "boundary": ONE_CLAMPED, **discretization(method, degree, cells)}
        supported, clamped = (rule.reaction for rule in server.solve(spec).boundary)
        assert supported + clamped == approx(-1, rel=1e-7)
        errors.append(abs(clamped / LEVY - 1))
    assert errors[1] < error and math.log2(errors[0] / errors[1]) > order


@pytest.mark.parametrize("degree, error", [heavy(2, 3e-3), (3, 1e-4), heavy(5, 1e-5)])
def test_on_the_default_mesh(server, degree, error):
    result = server.solve(PLATE, f=1, boundary=ONE_CLAMPED, degree=degree)
    assert result.boundary[1].reaction == approx(LEVY, rel=error)
    assert "unbounded_reaction" not in codes(result)


@pytest.mark.parametrize(
    "method, degree, order",
    [
        ("c0ip", 3, 2),
        ("c0ip", 4, 3),
        ("rectangles", 2, 1),
        ("rectangles", 3, 2),
        ("hermite", 3, 2),
        ("argyris", 5, 4),
        ("hct", 3, 2),
        ("morley", 2, 1),
        ("ciarlet-raviart", 1, 1),
        ("ciarlet-raviart", 2, 1),
        ("ciarlet-raviart", 3, 2),
    ],
)
def test_half_of_a_side_with_data_has_the_order_of_the_moments(server, method, degree, order):
    u = "exp(x)*sin(2*y)"
    rules = [
        {"type": "simply-supported", "data": u},
        {"type": "simply-supported", "data": u, "where": "y == 0 && x > 0.5"},
    ]
    # ∫ ∂Δu/∂y, and the twisting moment where the rule begins. At the corner it is shared.
    true = -6 * (math.e - math.exp(0.5)) - (1 - NU) * 2 * math.exp(0.5)
    errors = []
    for cells in (32, 64) if degree <= 2 else (8, 16):
        result = server.solve(
            PLATE, exact=u, boundary=rules, **discretization(method, degree, cells)
        )
        errors.append(abs(result.boundary[1].reaction / true - 1))
        assert not codes(result) & {"unbounded_reaction", "boundary_data_jumps"}
    assert errors[1] < 0.02 and math.log2(errors[0] / errors[1]) > order - 0.1


def test_a_corner_force_is_shared_equally(server):
    """Pure twist, u = xy, has the force 2(1 − ν) at each corner and no other reaction."""
    rules = [
        {"type": "simply-supported", "data": "x*y"},
        {"type": "simply-supported", "data": "x*y", "where": "x == 1 && y > 0.5"},
    ]
    for method in ("c0ip", "argyris", "morley", "ciarlet-raviart"):
        result = server.solve(PLATE, boundary=rules, method=method, mesh={"cells": 4})
        assert result.boundary[1].reaction == approx(1 - NU, rel=1e-8)


@pytest.mark.parametrize("method", ["c0ip", "hct", "morley", "ciarlet-raviart"])
@pytest.mark.parametrize(
    "at, share", [([0.03, 0], 1), ([0.25, 0], 1), ([0, 0.03], 0), ([0, 0], 0.5)]
)
def test_a_load_on_a_support_goes_into_its_rule(server, method, at, share):
    spec = {**PLATE, "boundary": ONE_CLAMPED, "method": method, "mesh": {"cells": 4}}
    at = [math.ceil(4 * c) / 4 for c in at] if method == "morley" else at  # held at vertices only
    result = server.solve(spec, point_loads=[{"at": at, "value": 1}])
    assert result.boundary[1].reaction == approx(-share, abs=1e-10)


@pytest.mark.parametrize("method", ["c0ip", heavy("argyris")])
@pytest.mark.parametrize("support", ["simply-supported", heavy("clamped")])
def test_an_arc_of_a_disk_bears_its_share(server, method, support):
    rules = [{"type": support}, {"type": support, "where": "x > 0 && y > 0"}]
    result = server.solve(PLATE, domain="unit-disk", f=1, boundary=rules, method=method)
    arc = result.boundary[1]
    assert arc.reaction == approx(-arc.length / 2, rel=2e-3)
    assert "unbounded_reaction" not in codes(result)


def lid(data, support="clamped"):
    return [{"type": support}, {"type": support, "where": "y == 1", "data": data}]


@pytest.mark.parametrize(
    "changes, infinite",
    [
        ({"boundary": [ONE_CLAMPED[0], {"type": "clamped", "where": "y == 0 && x < 0.5"}]}, True),
        ({"domain": "l-shape", "boundary": [{"type": "clamped", "where": "x == 0"}]}, True),
        ({"boundary": lid("1")}, True),
        ({"boundary": lid("y - 1")}, True),
        ({"boundary": lid("x*(1 - x)*(y - 1)")}, True),
        ({"boundary": lid("x*(1 - x)", "simply-supported")}, True),
        ({"boundary": lid("x^2*(1 - x)^2*(y - 1)")}, False),
        ({"boundary": lid("sin(pi*x)", "simply-supported")}, False),
        ({"boundary": ONE_CLAMPED}, False),
        ({"boundary": [{"type": "free", "where": "y == 0 && x < 0.5"}]}, False),
        ({"boundary": [{"type": "clamped", "where": "y == 0 && x < 0.5"}]}, False),
        ({"domain": "l-shape"}, False),
        ({"domain": "l-shape", "boundary": [{"type": "clamped", "where": "x == -1"}]}, False),
        (
            {
                "boundary": [{"type": "simply-supported", "where": "y == 0 && x < 0.5"}],
                "equation": "vibration",
            },
            False,
        ),
    ],
)
def test_infinite_reactions_are_named(server, changes, infinite):
    result = server.solve({**PLATE, "f": 1, "mesh": {"size": 0.25}, **changes})
    assert ("unbounded_reaction" in codes(result)) == infinite
