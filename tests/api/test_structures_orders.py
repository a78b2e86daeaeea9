"""Each term of a structure converges at the order of its element: cubics, on the unit square."""

import math

import numpy as np
import pytest
from frames import corners
from harness import codes
from kirchhoff import Bent, S, T, isotropic, orthotropic
from pytest import approx

pytestmark = pytest.mark.heavy

STUDY = {"domain": "unit-square", "let": {"s": "x", "t": "y"}, "plate": {"nu": 0.3}, "degree": 3}
STUDY |= {"mesh": {"cells": 6}, "adapt": {"theta": 1, "max_dofs": 1500}}
C = isotropic(1, 0.3)
OPEN = S**2 * T**2 * (1 - T) ** 2 * (1 + S - T)  # clamped but for the side s = 1
U = OPEN * (1 - S) ** 2
PLAIN, EDGE = Bent(U, C), Bent(OPEN, C)
PLY = {"E1": 100, "E2": 12, "G12": 6, "nu12": 0.3, "thickness": 1, "angle": 30}
MATRIX = np.array([[3, 0.5, 0.4], [0.5, 1, -0.2], [0.4, -0.2, 0.6]])
MIDDLE, RIGHT = {"along": [[0.5, 0], [0.5, 1]]}, {"in": {"polygon": corners([0.5, 0, 1, 1])}}
BUBBLE = (1 - S) ** 2 * T**2 * (1 - T) ** 2


def smooth(keys, matrix=C, **terms):
    return keys | {"exact": U, "f": Bent(U, matrix, **terms).f}


def edge(kind, **values):
    return {"exact": OPEN, "f": EDGE.f, "boundary": [{"type": kind, "on": {"side": 1}, **values}]}


def joined(left, right, spring=0, **keys):
    """Two halves, with the line load between them that they need beside a spring."""
    force = left.force(1) + right.force(3) + spring * left.u
    return {
        "exact": f"if(s < 0.5, {left.u}, {right.u})",
        "f": left.f,
        "patch_loads": [RIGHT | {"value": right.f - left.f}],
        "line_loads": [MIDDLE | {"value": force.on(s=0.5)}],
    } | keys


def kinked(jump, matrix=C):
    """The right half, whose u_ss at s = 1/2 exceeds that of U by `jump`."""
    return Bent(U + 2 * jump.on(s=0.5) * (S - 0.5) ** 2 * (1 - S) ** 2, matrix)


SHEARED = Bent(U + (S - 0.5) ** 3 * BUBBLE, C)
FLAT = Bent((S - 0.5) ** 2 * S**2 * T**2 * (1 - T) ** 2, C)  # clamped along the middle
V, M, SLOPE = EDGE.force(1), EDGE.moment(1), EDGE.slope(1)
STATIC = {
    "Winkler": smooth({"foundation": 1000 * (1 + S)}, k=1000 * (1 + S)),
    "Pasternak": smooth({"foundation": {"k": 9, "shear": 50}}, k=9, membrane=(50, 0, 50)),
    "varying Pasternak": smooth({"foundation": {"shear": 50 * T}}, membrane=(50 * T, 0, 50 * T)),
    "prestress": smooth({"prestress": [60, 20, 30]}, membrane=(60, 20, 30)),
    "varying prestress": smooth(
        {"prestress": [60 * T, 9 * S * T, 30 * S]}, membrane=(60 * T, 9 * S * T, 30 * S)
    ),
    "compression": smooth({"prestress": [-20, 5, 0]}, membrane=(-20, 5, 0)),
    "thickness": smooth(
        {"plate": {"E": 10.92, "nu": 0.3, "thickness": 1 + 0.5 * T}}, factor=(1 + 0.5 * T) ** 3
    ),
    "orthotropy": smooth({"plate": PLY}, orthotropic(PLY)),
    "anisotropy": smooth({"plate": {"D": MATRIX.tolist()}}, MATRIX),
    "heat": smooth({"thermal": S * S * T}, heat=S * S * T),
    "weight": {
        "plate": {"D": 1, "nu": 0.3, "thickness": 0.1, "density": 1 + S},
        "gravity": 10,
        "exact": U,
        "f": PLAIN.f - 1 - S,
    },
    "region": joined(
        Bent(U, isotropic(1, 0)),
        kinked(-0.75 * U.ds.ds, isotropic(4, 0)),
        plate={"nu": 0},
        regions=[RIGHT | {"plate": {"D": 4}}],
    ),
    "line load": joined(PLAIN, SHEARED),
    "edge force": edge("guided", load=V, slope=SLOPE),
    "edge moment": edge("simply-supported", moment=M, deflection=OPEN),
    "edge spring": edge("free", stiffness=100, load=V + 100 * OPEN, moment=M),
    "rotational edge spring": edge("free", rotational_stiffness=10, load=V, moment=M - 10 * SLOPE),
    "settled edge springs": edge(
        "free",
        stiffness=100,
        deflection=OPEN + 0.01 * V,
        rotational_stiffness=10,
        slope=SLOPE - 0.1 * M,
    ),
    "deflection and slope": edge("clamped", deflection=OPEN, slope=SLOPE),
    "wall": joined(PLAIN, SHEARED, supports=[MIDDLE | {"deflection": U}], line_loads=[]),
    "clamped wall": joined(
        FLAT,
        Bent((S - 0.5) ** 2 * BUBBLE * 3, C),
        supports=[MIDDLE | {"type": "clamped"}],
        line_loads=[],
    ),
    "rigid area": joined(FLAT, Bent(0 * S, C), supports=[RIGHT], line_loads=[]),
    "elastic wall": joined(PLAIN, SHEARED, 500, supports=[MIDDLE | {"stiffness": 500}]),
    "rotational wall": joined(
        PLAIN, kinked(10 * U.ds), supports=[MIDDLE | {"stiffness": 0, "rotational_stiffness": 10}]
    ),
    "elastic area": smooth(
        {"supports": [RIGHT | {"stiffness": 2000}], "patch_loads": [RIGHT | {"value": 2000 * U}]}
    ),
    "elastic column": smooth(
        {
            "supports": [{"at": [0.5, 0.5], "stiffness": 200}],
            "point_loads": [{"at": [0.5, 0.5], "value": 200 * U(0.5, 0.5)}],
        }
    ),
}


def written(value):
    match value:
        case dict():
            return {key: written(item) for key, item in value.items()}
        case list():
            return [written(item) for item in value]
    return value if isinstance(value, (int, float)) else str(value)


@pytest.mark.parametrize("term", STATIC)
def test_the_error_falls_as_h_squared(server, term):
    coarse, fine = server.solve(STUDY | written(STATIC[term])).history
    assert math.log2(coarse.error.energy / fine.error.energy) == approx(2, abs=0.25)
    assert math.log2(coarse.eta / fine.eta) == approx(2, abs=0.35)
    assert (
        coarse.error.energy <= coarse.bound
        and fine.error.energy <= fine.bound <= 10 * fine.error.energy
    )


@pytest.mark.parametrize("term", ["deflection and slope", "edge spring", "elastic area", "weight"])
def test_a_true_solution_draws_no_warning(server, term):
    result = server.solve(STUDY | written(STATIC[term]), adapt=None, report=[])
    assert not {"exact_violates_boundary", "exact_violates_equation"} & codes(result)


# With k = 500ρ − 4π⁴, the first mode is sin πx sin πy. The other values are from Ritz's method.
MODES = {
    "varying mass": (
        {"type": "vibration", "rho": "1 + x"},
        {"foundation": "500*(1 + x) - 4*pi^4"},
        500,
        4,
    ),
    "varying thickness": (
        {"type": "vibration"},
        {"plate": {"E": 10.92, "nu": 0.3, "thickness": "1 + y/2", "density": 1}},
        603.0329376127,
        4,
    ),
    "prestress": ({"type": "vibration"}, {"prestress": ["4*pi^2", 0, 0]}, 8 * math.pi**4, 4),
    "edge springs": (
        {"type": "vibration"},
        {"boundary": [{"type": "pinned", "rotational_stiffness": 10}]},
        812.3722403236,
        4,
    ),
    "point mass": (
        {"type": "vibration"},
        {"masses": [{"at": [0.5, 0.5], "value": 0.25}]},
        188.4091989164,
        2,
    ),
    "thrust": ({"type": "buckling", "thrust": [1, 0, 0]}, {}, 4 * math.pi**2, 4),
    "shear": ({"type": "buckling", "thrust": [0, 1, 0]}, {}, 92.0293262122, 4),
    "varying thrust": ({"type": "buckling", "thrust": ["1 - 2*y", 0, 0]}, {}, 251.954695261, 4),
}


@pytest.mark.parametrize("term", MODES)
def test_the_order_of_an_eigenvalue(server, term):
    """Under a point mass the mode is like r² log r, which halves the order."""
    equation, keys, truth, order = MODES[term]
    spec = STUDY | {"boundary": "simply-supported", "equation": equation | {"count": 1}} | keys
    coarse, fine = (level.eigenvalues[0] - truth for level in server.solve(spec).history)
    assert math.log2(coarse / fine) == approx(order, abs=0.4)
