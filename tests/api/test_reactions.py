"""The reactions of rules, supports and foundations, against Lévy's series and closed forms."""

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


METHODS = [
    ("c0ip", 2),
    ("c0ip", 4),
    ("rectangles", 3),
    ("hermite", 3),
    ("argyris", 5),
    ("hct", 3),
    ("morley", 2),
    ("incomplete-biquadratic", 2),
]


def line(x0, y0, x1, y1, **keys):
    return {"along": [[x0, y0], [x1, y1]], **keys}


def area(*corners, **keys):
    return {"in": {"rectangle": list(corners)}, **keys}


def reactions(items):
    return [item.reaction for item in items]


EVERYTHING = {
    "f": "1 + x",
    "plate": {"E": 1000, "nu": NU, "thickness": "0.2 + x/20", "density": 1},
    "gravity": 2,
    "thermal": "0.01*y",
    "prestress": 1,
    "foundation": {"k": "50*exp(x*y)", "shear": 1},
    "boundary": [
        {"type": "free", "load": "y", "moment": 0.1},
        {"type": "simply-supported", "where": "y == 0"},
        {"type": "free", "where": "y == 1", "stiffness": "90 + sin(x)", "deflection": "x/100"},
    ],
    "supports": [
        {"at": [0.25, 0]},
        {"at": [0.75, 0.875], "deflection": 0.002},
        {"at": [0.5, 0.25], "stiffness": "70 + x", "deflection": 0.01},
        line(0.5, 0, 0.5, 0.5),
        line(0, 0.25, 0.75, 0.25, type="clamped"),
        line(0.25, 1, 0.75, 1, stiffness=30),
        line(0.25, 0.25, 1, 0.25, stiffness="exp(x)", deflection=0.1, rotational_stiffness=1),
        area(0, 0.5, 0.25, 0.75),
        area(0, 0.5, 0.5, 1, stiffness="40 + cos(y)", deflection="y/50"),
    ],
    "regions": [area(0.5, 0.5, 1, 1, foundation=0)],
    "line_loads": [line(0.5, 0, 0.5, 1, value=1)],
    "patch_loads": [area(0, 0, 0.5, 0.75, value=2)],
    "masses": [{"at": [0.75, 0.875], "value": 1}],
    "point_loads": [{"at": [0.1, 0.6], "value": 3}],
}


@pytest.mark.parametrize("method, degree", METHODS)
def test_all_reactions_balance_the_load(server, method, degree):
    result = server.solve({**PLATE, **EVERYTHING, **discretization(method, degree, 8)})
    forces = [*reactions(result.boundary), *reactions(result.supports), result.foundation_reaction]
    assert sum(forces) == approx(-result.load, rel=1e-10)
    assert [rule.length for rule in result.boundary] == approx([2, 1, 1])
    assert result.boundary[0].reaction == 0 and "rigidity" not in result


@pytest.mark.parametrize(
    "method, degree, cells, error",
    [
        ("c0ip", 4, 8, 1e-3),
        ("hermite", 3, 20, 3e-3),
        ("argyris", 5, 8, 2e-3),
        ("morley", 2, 16, 4e-2),
    ],
)
@pytest.mark.parametrize("kind", ["simply-supported", "clamped"])
def test_a_wall_between_two_spans_bears_levys_force_twice(
    server, method, degree, cells, error, kind
):
    result = server.solve(
        {**PLATE, **discretization(method, degree, [cells, 2 * cells])},
        f=1,
        domain={"rectangle": [0, 0, 1, 2]},
        boundary="simply-supported",
        supports=[line(0, 1, 1, 1, type=kind)],
    )
    assert result.supports[0].reaction == approx(2 * LEVY, rel=error)
    assert len(result.boundary) == 1 and "unbounded_reaction" not in codes(result)


# With ν = 0 it is a beam of length 2, whose middle sinks by 5/24 under the load and by 1/6 under a
# unit force.
BEAM = {
    **PLATE,
    "f": 1,
    "plate": {"nu": 0},
    "domain": {"rectangle": [0, 0, 2, 1]},
    "boundary": [{"type": "free"}, {"type": "simply-supported", "where": "x == 0 || x == 2"}],
    "degree": 4,
    "mesh": {"cells": [8, 2]},
}


@pytest.mark.parametrize(
    "supports, expected",
    [
        ([line(1, 0, 1, 1)], [-5 / 4]),
        ([line(1, 0, 1, 0.25), line(1, 1, 1, 0.25)], [-5 / 16, -15 / 16]),
        ([line(1, 0, 1, 1, deflection=1 / 24)], [-1]),
        ([line(1, 0, 1, 1, stiffness=6)], [-5 / 8]),
        ([line(1, 0, 1, 1, stiffness=k) for k in (2, 4)], [-5 / 24, -5 / 12]),
        ([line(1, 0, 1, 1, stiffness=6, deflection=1 / 24)], [-1 / 2]),
        ([line(0.5, 0, 0.5, 1, type="clamped")], [-5 / 4]),
        ([area(0.5, 0, 1, 1)], [-0.5 - 5 / 8 * 1.5]),
        ([line(0, 0, 0, 0.5)], [-1 / 2]),
    ],
)
@pytest.mark.parametrize("method", ["c0ip", "argyris"])
def test_supports_of_a_beam(server, supports, expected, method):
    result = server.solve(BEAM, supports=supports, method=method)
    assert reactions(result.supports) == approx(expected, rel=1e-7)


def test_a_column_on_a_supported_rim_has_only_the_corner_force(server):
    columns = [{"at": [0, 0]}, {"at": [0.5, 0]}]
    spec = {**PLATE, "f": 1, "boundary": "simply-supported", **discretization("c0ip", 6, 8)}
    result = server.solve(spec, supports=columns)
    assert reactions(result.supports) == approx([0.065, 0], abs=3e-4)  # Timoshenko's table 8


def test_springs_that_overlap_share_by_stiffness(server):
    """The plate sinks by 1 without bending."""
    result = server.solve(
        {**PLATE, **discretization("c0ip", 3, 4)},
        f="2 + 3*x^2",
        boundary=[{"type": "free", "stiffness": 5, "load": 5}],
        foundation=2,
        supports=[
            area(0, 0, 1, 1, stiffness="3*x^2"),
            {"at": [0.5, 0.5], "stiffness": 7, "deflection": -1},
        ],
        point_loads=[{"at": [0.5, 0.5], "value": 14}],
    )
    assert reactions(result.supports) == approx([-1, -14])
    assert (result.boundary[0].reaction, result.foundation_reaction) == approx((-20, -2))


def test_conditions_say_what_is_imposed(server):
    spec = {**PLATE, **EVERYTHING, **discretization("c0ip", 2, 8)}
    result = server.solve(spec)
    free, _, sprung = (" ".join(rule.conditions) for rule in result.boundary)
    assert "V_n = load" in free and "M_nn = moment" in free
    assert "V_n = stiffness · (deflection − u)" in sprung and "M_nn = 0" in sprung
    assert "u = deflection" in result.supports[1].conditions[0]
    assert result.supports[4].type == "clamped" and "∂u/∂n = 0" in result.supports[4].conditions[1]
    modes = server.solve(spec, equation={"type": "vibration", "count": 1})
    assert "u = 0" in modes.supports[1].conditions[0]
    assert "reaction" not in modes.supports[1] and "foundation_reaction" not in modes


@pytest.mark.parametrize(
    "supports, infinite",
    [
        ([line(0, 0.5, 1, 0.5), line(0.5, 0, 0.5, 1)], False),
        ([line(0, 0.5, 0.5, 0.5)], False),
        ([line(0, 0.5, 1, 0.5), {"at": [0.5, 0.5]}], False),
        ([line(0, 0.5, 0.5, 0.5), {"at": [0.5, 0.5]}], True),
        ([line(0, 0.5, 0.5, 0.5), line(0.5, 0, 0.5, 0.5)], True),
        ([line(0, 0.5, 1, 0.5, deflection=1)], True),
        ([{"at": [0.5, 0], "deflection": 1}], True),
        ([area(0.25, 0.25, 0.5, 0.5)], False),
    ],
)
def test_supports_whose_shares_mean_nothing_are_named(server, supports, infinite):
    spec = {**PLATE, "f": 1, "boundary": "simply-supported", "mesh": {"cells": 4}}
    assert ("unbounded_reaction" in codes(server.solve(spec, supports=supports))) == infinite
