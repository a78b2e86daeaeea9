"""Supports, loads and materials, against closed forms and converged values."""

import math

import pytest
from harness import SQUARE, codes
from pytest import approx

STEEL = {"E": 210e9, "thickness": 0.01, "nu": 0.3}
SUPPORTED = {"domain": "unit-square", "boundary": "simply-supported"}


def navier(coefficient, x, y, terms=300):
    """The deflection of the supported unit square under Σ q_mn sin(mπx) sin(nπy)."""
    return sum(
        coefficient(m * math.pi, n * math.pi)
        * math.sin(m * math.pi * x)
        * math.sin(n * math.pi * y)
        / (math.pi**4 * (m * m + n * n) ** 2)
        for m in range(1, terms)
        for n in range(1, terms)
    )


def test_a_steel_plate_in_metres_and_in_millimetres(server):
    spec = {"domain": {"rectangle": [0, 0, 2, 2]}, "f": 1000, "degree": 5, "mesh": {"cells": 16}}
    result = server.solve(spec, plate=STEEL, probes=[[1, 1], [0, 1]])
    centre, edge = result.probes
    assert centre.u == approx(0.001052745480783, rel=1e-6)
    assert (centre.moments[0], edge.moments[0]) == approx((91.62036, -205.3348), rel=1e-4)
    assert edge.stress.principal == approx([-0.3 * 6 * 205.3348e4, -6 * 205.3348e4], rel=1e-4)
    assert edge.stress.von_mises == approx(math.sqrt(0.79) * 6 * 205.3348e4, rel=1e-4)
    plate = {"E": 210e3, "thickness": 10, "nu": 0.3}
    in_mm = server.solve(spec, domain={"rectangle": [0, 0, 2000, 2000]}, f=1e-3, plate=plate)
    assert in_mm.max.u == approx(1000 * result.max.u, rel=1e-10)
    assert "large_deflection" not in codes(result)
    assert "large_deflection" in codes(server.solve(spec, plate=STEEL, f=1e4))


def test_a_propped_cantilever_has_the_beams_reactions(server):
    rules = [
        {"type": "free", "where": "y == 0 || y == 1"},
        {"type": "simply-supported", "where": "x == 1"},
    ]
    result = server.solve(boundary=rules, degree=4, probes=[[0.5, 0.3]])
    assert result.probes[0].u == approx(1 / 192, rel=1e-10)
    assert [(b.rule, b.type, b.edges) for b in result.boundary] == [
        (0, "free", 8),
        (1, "simply-supported", 4),
        (None, "clamped", 4),
    ]
    assert [b.reaction for b in result.boundary] == approx([0, -3 / 8, -5 / 8], abs=1e-10)
    assert "M_nn = 0" in result.boundary[1].conditions[1]


@pytest.mark.heavy
def test_a_cantilever(server):
    spec = server.call("GET", "/v1/examples/cantilever").json
    assert server.solve(spec).probes[0].u == approx(0.1290746, rel=1e-5)


def test_a_point_load_anywhere(server):
    loads = [{"at": [0.31, 0.57], "value": 2}]
    result = server.solve(
        SUPPORTED, point_loads=loads, probes=[[0.7, 0.4]], adapt={"max_dofs": 8000}
    )
    wanted = navier(lambda a, b: 8 * math.sin(0.31 * a) * math.sin(0.57 * b), 0.7, 0.4)
    assert result.probes[0].u == approx(wanted, rel=1e-5)
    assert result.boundary[0].reaction == approx(-2, rel=1e-10)
    assert "unbounded_moment_at_point_load" in codes(result)


def test_a_load_on_a_patch_that_no_mesh_line_follows(server):
    f = "1e4*(0.3 < x < 0.31 && 0.6 < y < 0.61)"
    result = server.solve(SUPPORTED, f=f, probes=[[0.7, 0.4]], adapt={"max_dofs": 8000})

    def coefficient(a, b):
        return (
            4e4
            * (math.cos(0.3 * a) - math.cos(0.31 * a))
            * (math.cos(0.6 * b) - math.cos(0.61 * b))
            / (a * b)
        )

    assert result.load == approx(1, rel=1e-6)
    assert result.probes[0].u == approx(navier(coefficient, 0.7, 0.4), rel=1e-5)


@pytest.mark.parametrize(
    "boundary, centre", [("clamped", 1 / 64), ("simply-supported", 5.3 / 1.3 / 64)]
)
def test_disks_converge_to_the_true_plate(server, boundary, centre):
    rim = [5 + 2 * math.cos(1), 2 * math.sin(1)]
    spec = {"domain": {"disk": [5, 0, 2]}, "f": 1 / 16, "plate": {"nu": 0.3}, "boundary": boundary}
    result = server.solve(spec, probes=[[5, 0], rim])
    assert result.probes[0].u == approx(centre, rel=1e-4)
    assert result.probes[1].u == approx(0, abs=1e-4 * centre)
    assert not any(code.startswith(("unbounded", "polygon", "coarse")) for code in codes(result))


def test_a_supported_polygon_is_not_taken_for_a_disk(server):
    corners = [[math.cos(i * math.pi / 12), math.sin(i * math.pi / 12)] for i in range(24)]
    result = server.solve(SUPPORTED, domain={"polygon": corners}, f=1, mesh={"size": 0.3})
    assert "polygon_is_not_a_curve" in codes(result)


def test_cahn_hilliard_conditions(server):
    spec = {
        "domain": "unit-square",
        "boundary": "cahn-hilliard",
        "mesh": {"cells": 12},
        "degree": 4,
    }
    result = server.solve(spec, exact="3 + cos(pi*x)*cos(2*pi*y)", probes=[[0, 0]])
    assert result.error.l2 < 1e-5 and result.probes[0].u == approx(1, rel=1e-5)
    assert server.problem({**spec, "f": 1}).code == "ill_posed"
    assert (
        server.problem({"domain": "unit-disk", "f": "x", "boundary": "cahn-hilliard"}).code
        == "unsupported"
    )


@pytest.mark.parametrize(
    "rules, words",
    [
        ([], "up and down"),
        ([{"type": "simply-supported", "where": "x == 0"}], "turn"),
        ([{"type": "cahn-hilliard", "where": "x*y == 0"}], "up and down"),
        (
            [
                {"type": "cahn-hilliard", "where": "y == 0"},
                {"type": "simply-supported", "where": "x == 0"},
            ],
            "turn",
        ),
    ],
)
def test_a_plate_that_can_move_rigidly_is_refused(server, rules, words):
    problem = server.problem({**SQUARE, "boundary": [{"type": "free"}, *rules]})
    assert (problem.code, problem.pointer) == ("ill_posed", "/boundary") and words in problem.detail


def test_a_part_that_a_slit_cuts_loose_is_refused(server):
    domain = {"polygon": [[0, 0], [2, 0], [2, 1], [0, 1]], "slits": [[[1, 0], [1, 1]]]}
    problem = server.problem(
        {"domain": domain, "f": 1, "boundary": [{"type": "free", "where": "x > 0"}]}
    )
    assert problem.code == "ill_posed" and "parts" in problem.detail


def test_a_short_support_is_found_by_an_adaptive_mesh_and_warned_of_on_a_fixed_one(server):
    rules = [{"type": "free"}, {"type": "clamped", "where": "y == 0 && 0.41 < x < 0.44"}]
    result = server.solve(
        {"domain": "unit-square", "f": 1}, boundary=rules, adapt={"max_dofs": 8000}
    )
    assert result.boundary[1].length == approx(0.03, abs=3e-4)
    assert result.boundary[1].reaction == approx(-1, rel=1e-7)
    fixed = server.solve(boundary=[{"type": "free", "where": "y == 0 && x < 0.3"}])
    assert "rule_changes_inside_edge" in codes(fixed)


def test_rules_that_cannot_be_meant_are_warned_of(server):
    jump = server.solve(boundary=[{"type": "clamped", "where": "x == 0", "data": 1}])
    assert "boundary_data_jumps" in codes(jump)
    reversed_order = server.solve(
        boundary=[{"type": "free", "where": "x == 0"}, {"type": "clamped"}]
    )
    assert "rule_overridden" in codes(reversed_order)


@pytest.mark.heavy
def test_a_slab_balances_its_load_and_names_its_singular_corners(server):
    result = server.solve(server.call("GET", "/v1/examples/slab-with-hole").json)
    assert result.area == approx(22.5e6) and result.load == approx(275000)
    assert sum(rule.reaction for rule in result.boundary) == approx(-275000, rel=1e-9)
    assert any(
        "4 points" in warning.message and "270°" in warning.message for warning in result.warnings
    )
    assert "unbounded_moment_at_corner" not in codes(server.solve())


@pytest.mark.heavy
def test_a_polygon_with_slits_is_the_named_domain(server):
    slits = [[[x, y], [x / 2, y / 2]] for x, y in ((1, 0), (-1, 0), (0, 1), (0, -1))]
    polygon = {"polygon": [[-1, -1], [-1, 1], [1, 1], [1, -1]], "slits": slits}
    for domain in (polygon, "four-slit"):
        result = server.solve({"domain": domain, "f": 1}, degree=4, probes=[[0, 0]])
        assert result.probes[0].u == approx(0.0018668, rel=1e-3)  # by an independent code


def test_a_probe_on_a_free_slit_is_warned_of(server):
    rules = [{"type": "free", "where": "abs(x) < 1 && abs(y) < 1"}]
    spec = {"domain": "four-slit", "f": "y > 0", "boundary": rules, "mesh": {"refine": 1}}
    assert "probe_on_a_jump" in codes(server.solve(spec, probes=[[0.7, 0]]))
    assert "probe_on_a_jump" not in codes(server.solve(spec, probes=[[0, 0]]))
