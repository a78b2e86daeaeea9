"""Structures at the ends of their ranges: real units, crowded modes, stiff springs, near buckling."""

import math

import numpy as np
import pytest
from harness import SQUARE, codes
from pytest import approx

CONCRETE = {"E": 30e9, "nu": 0.2, "thickness": 0.2, "density": 2500}
RIGIDITY, MASS = 30e9 * 0.2**3 / (12 * 0.96), 500
CORNERS = [[0, 0], [1, 0], [1, 1], [0, 1]]


def slab(a, b, count, **keys):
    return {
        "domain": {"rectangle": [0, 0, a, b]},
        "boundary": "simply-supported",
        "plate": CONCRETE,
        "equation": {"type": "vibration", "count": count},
        "degree": 5,
        "mesh": {"cells": 6},
        **keys,
    }


def values(result):
    return [mode.value for mode in result.eigenvalues]


def test_a_point_mass_is_not_scaled_by_the_density(server):
    """λ solves 1 = m λ Σ φ(centre)²/(λ_mn − λ), over the bare plate's modes φ."""
    value = values(server.solve(slab(6, 4, 1, masses=[{"at": [3, 2], "value": 800}])))[0]
    odd = np.arange(1, 400, 2)
    bare = RIGIDITY / MASS * math.pi**4 * np.add.outer((odd / 6) ** 2, (odd / 4) ** 2) ** 2
    assert 800 * value * (4 / (MASS * 24) / (bare - value)).sum() == approx(1, rel=1e-3)


@pytest.mark.parametrize("side", [20, 300])
def test_a_free_raft_bounces_and_rocks_at_one_frequency(server, side):
    modes = values(server.solve(slab(side, side, 4, boundary="free", foundation=5e7)))
    twist = 14.2**2 * RIGIDITY / (MASS * side**4)  # about; the free plate's first mode
    assert modes[:3] == approx([1e5] * 3, abs=1e-3 * twist)
    assert modes[3] - 1e5 == approx(twist, rel=0.05)


def test_a_supported_raft_keeps_its_double_modes(server):
    modes = values(server.solve(slab(30, 30, 6, foundation=5e7)))
    bare = [RIGIDITY / MASS * (math.pi / 30) ** 4 * n**2 for n in (2, 5, 5, 8, 10, 10)]
    assert [value - 1e5 for value in modes] == approx(bare, rel=1e-3)


def test_a_column_that_contradicts_the_rigid_area_around_it(server):
    supports = [{"in": {"rectangle": [0, 0, 0.5, 1]}, "deflection": 0.01}, {"at": [0.25, 0.5]}]
    result = server.solve(boundary="free", supports=supports)
    assert result.bound is None and "boundary_data_jumps" in codes(result)


@pytest.mark.parametrize("stiffness, is_lost", [(1e9, False), (1e20, True)])
def test_the_force_of_a_stiff_spring_that_settles(server, stiffness, is_lost):
    supports = [{"at": at, "stiffness": stiffness, "deflection": 0.01} for at in CORNERS]
    result = server.solve(boundary="free", supports=supports)
    assert ("reactions_lost" in codes(result)) == is_lost
    assert is_lost or [s.reaction for s in result.supports] == approx([-0.25] * 4, rel=1e-6)


@pytest.mark.parametrize(
    "kind, key", [("free", "stiffness"), ("simply-supported", "rotational_stiffness")]
)
def test_the_bound_does_not_grow_with_a_springs_stiffness(server, kind, key):
    stiff, stiffer = (server.solve(boundary=[{"type": kind, key: k}]) for k in (1e9, 1e15))
    assert stiffer.bound.energy < 2 * stiff.bound.energy  # and not √1e6 times it


@pytest.mark.parametrize("thrust, warns", [(30, False), (39.6, True)])
def test_buckling_that_a_coarse_mesh_hides(server, thrust, warns):
    """The critical thrust is 4π² = 39.48."""
    spec = {**SQUARE, "boundary": "simply-supported", "prestress": [-thrust, 0, 0], "report": []}
    assert ("near_buckling" in codes(server.solve(spec, mesh={"cells": 3}))) == warns


def test_heat_that_vanishes_at_the_corners_leaves_them_smooth(server):
    result = server.solve(boundary="simply-supported", thermal="sin(pi*x)*sin(pi*y)")
    assert not result.extremes.mxy.max.unbounded
