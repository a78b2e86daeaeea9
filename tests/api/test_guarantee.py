"""Rough loads, densities, rules and data: each bound holds, or there is none and a warning says so."""

import math

import navier
import numpy as np
import pytest
from harness import SQUARE, codes
from marks import heavy, long
from pytest import approx
from rough_plates import check_rough_plate

ENCLOSED = ["bound", "enclosures"]
SUPPORTED = {"domain": "unit-square", "boundary": "simply-supported", "report": ENCLOSED}
CENTRE = (0.5, 0.5)
UNDER_PRESSURE = 0.004062352660675  # at the centre, for f = 1


def holds(item, truth, width=math.inf):
    room = 1e-11 * abs(truth)
    return item.lower - room <= truth <= item.upper + room <= item.lower + width * abs(truth)


@pytest.mark.parametrize("seeds", [range(1, 4), heavy(range(4, 11)), long(range(11, 400))], ids=str)
def test_rough_plates(server, seeds):
    for seed in seeds:
        check_rough_plate(server.solve, seed)


def test_a_bound_that_rises_and_falls_again(server):
    """Only the first mesh has its cells' centres where the degree is 3."""
    result = server.solve(
        mesh={"cells": 2, "shape": "rectangle"},
        degree="2 + (abs(abs(x - 0.5) - 0.25) < 0.001)",
        adapt={"theta": 1, "max_dofs": 1000},
    )
    first, second, *_, last = (level.bound for level in result.history)
    assert second > 1.1 * first > last == result.bound.energy
    assert result.dofs == result.history[-1].dofs and "refinement_stopped" not in codes(result)


def test_the_series_gives_timoshenkos_values():
    assert navier.green((1, 1), CENTRE, (0.5, 0.5001))[0] == approx(0.01160, abs=1e-5)
    strip = navier.under_patch((1, 1), (0, 0), (1, 0), (0, 0.1), CENTRE)
    assert strip == approx(navier.under_patch((1, 1), (0.9, 0), (0.1, 0), (0, 1), CENTRE), 1e-6)


@pytest.mark.parametrize(
    "changes",
    [
        {"degree": 4, "mesh": {"cells": 12}},
        {"method": "hermite", "mesh": {"cells": 10}},
        heavy({"degree": 5, "adapt": {"max_dofs": 8000}}),
    ],
    ids=str,
)
def test_a_load_on_a_disc(server, changes):
    result = server.solve(SUPPORTED, f="hypot(x - 0.5, y - 0.5) < 0.2", probes=[CENTRE], **changes)
    assert holds(result.probes[0], 0.001233599303446, 1e-4)
    assert result.load == approx(0.04 * math.pi, rel=1e-8)


@pytest.mark.parametrize(
    "f, centre, radii, density",
    [
        ("(d < 3e-5)/(pi*3e-5^2)", (0.3, 0.4), (0, 3e-5), lambda s: 1 / (math.pi * 9e-10)),
        heavy("(abs(d - 0.3) < 0.001)/0.002", (0.45, 0.52), (0.299, 0.301), lambda s: 500),
        heavy(
            "1e7/pi*(1 - d^2)^1e7",
            (0.3, 0.4),
            (0, 0.002),
            lambda s: 1e7 / math.pi * np.exp(1e7 * np.log1p(-s * s)),
        ),
    ],
)
def test_a_force_in_a_small_place_is_not_lost(server, f, centre, radii, density):
    names = {"d": f"hypot(x - {centre[0]}, y - {centre[1]})"}
    spec = {**SUPPORTED, "f": f"1 + {f}", "let": names, "probes": [CENTRE]}
    result = server.solve(spec, adapt={"max_dofs": 1500})
    truth = UNDER_PRESSURE + navier.under_round_load((1, 1), centre, density, radii, CENTRE)
    assert holds(result.probes[0], truth, 0.01) and not codes(result)
    assert result.probes[0].u == approx(truth, rel=1e-3)


@pytest.mark.parametrize("width", [1e-4, 1e-7])
def test_the_tails_of_a_peak_leave_pieces_for_the_peak(server, width):
    f = f"exp(-((x - 0.7)^2 + (y - 0.9)^2)/{width}^2)/(pi*{width}^2)"
    result = server.solve(SUPPORTED, f=f, mesh={"cells": 8}, probes=[CENTRE])
    assert result.load == approx(1, rel=1e-6) and not codes(result)


@pytest.mark.heavy
@pytest.mark.parametrize("f", ["1/r", "log(x)", "sin(x)/x", "sqrt(max(0, 0.09 - r^2))", "x^40*y"])
def test_loads_that_are_not_smooth_keep_a_sharp_bound(server, f):
    """Argyris conforms, so its squared error is what its compliance lacks of the true one."""
    spec = {**SUPPORTED, "f": f, "report": ["bound"]}
    coarse = server.solve(spec, method="argyris", mesh={"cells": 2})
    fine = server.solve(spec, degree=5, adapt={"max_dofs": 2500})
    assert math.sqrt(fine.compliance - coarse.compliance) <= coarse.bound.energy
    assert fine.bound.relative < 0.005 and not codes(fine)


def test_a_load_without_an_integral_gets_no_bound(server):
    result = server.solve(
        SUPPORTED, f="1 + 1e-6/abs(x - 0.313)", mesh={"cells": 3}, probes=[CENTRE]
    )
    assert result.bound is None and "lower" not in result.probes[0]
    assert codes(result) == {"load_not_resolved", "no_bound", "no_enclosures"}


@pytest.mark.parametrize("method", ["c0ip", "hermite"])
def test_a_constant_that_rounds_to_zero_is_in_the_bound(server, method):
    result = server.solve(f="(1 - cos(1e-8))*2e16", method=method)
    energy = math.sqrt(3.8912e-4)  # of the clamped square under f = 1
    assert result.max.u == 0 and "load_not_resolved" in codes(result)
    assert result.bound.energy >= energy
    assert method != "hermite" or result.hermite.a_posteriori >= energy


@pytest.mark.heavy
def test_a_narrow_strip_of_mass(server):
    rho = "1 + 1e3*(erf(1e4*(x - 0.3)) - erf(1e4*(x - 0.3005)))"
    equation = {"type": "vibration", "count": 1, "rho": rho}
    mode = server.solve(SUPPORTED, equation=equation, mesh={"cells": 14}).eigenvalues[0]
    assert mode.lower <= 154.745044 <= mode.upper <= 1.005 * mode.lower
    assert any("Liao" in text for text in mode.assumptions)


def test_each_bound_lists_what_it_assumes(server):
    plain, calling = (server.solve(f=f, probes=[CENTRE], report=ENCLOSED) for f in ("x", "exp(x)"))
    for result in (plain, calling):
        assert result.probes[0].assumptions == result.bound.assumptions
    (more,) = set(calling.bound.assumptions) - set(plain.bound.assumptions)
    assert "library" in more


FREE = {"type": "free"}
PART = [FREE, {"type": "clamped", "where": "y == 0 && x < 0.37"}]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"adapt": {"theta": 1, "max_dofs": 3000}},
        {"method": "hermite", "adapt": {"max_dofs": 3000}},
        {"mesh": {"shape": "rectangle"}, "solver": "multigrid", "adapt": {"max_dofs": 3000}},
        heavy({"domain": {"polygon": [[0, 0], [1, 0], [1, 1], [0, 1]]}, "method": "hct"}),
    ],
    ids=str,
)
def test_a_mesh_that_is_refined_gets_a_vertex_where_a_rule_ends(server, changes):
    spec = {"domain": "unit-square", "f": 1, "boundary": PART, "probes": [[1, 1]]}
    spec |= {"adapt": {"max_dofs": 3000}, "report": ENCLOSED}
    result, finest = server.solve(spec, **changes), server.solve(spec, degree=4)
    assert result.boundary[1].length == approx(0.37, abs=1e-10)
    assert "rule_changes_inside_edge" not in codes(result)
    assert result.probes[0].lower <= finest.probes[0].u <= result.probes[0].upper


def test_a_rule_ends_on_an_arc(server):
    rules = [FREE, {"type": "clamped", "where": "r == 1 && abs(atan2(y, x) - 2) < 0.7"}]
    result = server.solve({"domain": "unit-disk", "f": 1, "boundary": rules, "report": []})
    assert result.boundary[1].length == approx(1.4, rel=1e-3)


def test_a_mesh_that_is_used_as_it_is_has_one_plate(server):
    """Its midpoints clamp a third of the side, whatever the other probes make of the mesh."""
    spec = {**SQUARE, "mesh": {"cells": 6}, "degree": 4, "report": ENCLOSED}
    third = [FREE, {"type": "clamped", "where": "y == 0 && x < 1/3"}]
    truth = server.solve(spec, boundary=third, probes=[[1, 1]], adapt={"max_dofs": 6000})
    for probes in ([[1, 1]], [[1, 1], [0.37, 0.01]]):
        result = server.solve(spec, boundary=PART, probes=probes)
        assert result.boundary[1].length == approx(1 / 3)
        assert "rule_changes_inside_edge" in codes(result)
        assert result.probes[0].lower <= truth.probes[0].u <= result.probes[0].upper


@pytest.mark.heavy
def test_both_meshes_of_an_eigenvalues_enclosure_have_that_plate(server):
    spec = {"domain": "unit-square", "equation": {"type": "vibration", "count": 1}}
    mode = server.solve(spec, boundary=PART, mesh={"cells": 14}, report=ENCLOSED).eigenvalues[0]
    fitted = [FREE, {"type": "clamped", "where": "y == 0 && x < 5/14"}]
    truth = server.solve(spec, boundary=fitted, degree=4, adapt={"max_dofs": 5000})
    assert mode.lower <= truth.eigenvalues[0].value <= mode.upper


def test_a_short_support_is_found(server):
    where = "y == 0 && x < 0.1 || x == 1 && abs(y - 0.3) < 0.0002"
    rules = [
        FREE,
        {"type": "clamped", "where": "x == 0"},
        {"type": "simply-supported", "where": where},
    ]
    spec = {"domain": "unit-square", "f": 1, "boundary": rules, "probes": [[1, 1]], "degree": 4}
    result = server.solve(spec, adapt={"max_dofs": 8000}, report=ENCLOSED)
    assert result.boundary[2].length == approx(0.1004, abs=1e-10)
    assert result.probes[0].u == approx(0.021212, rel=5e-4)
    fixed = server.solve(spec, mesh={"cells": 10})
    assert "rule_changes_inside_edge" in codes(fixed)


def test_a_tolerance_in_a_condition_makes_no_support_of_its_own(server):
    spec = {"domain": "unit-square", "f": 1, "adapt": {"max_dofs": 500}}
    exact, lenient = (
        server.solve(spec, boundary=[FREE, {"type": "clamped", "where": where}])
        for where in ("x == 0", "x < 1e-6")
    )
    assert (lenient.max, lenient.warnings) == (exact.max, exact.warnings)


def test_a_support_at_a_point_is_not_dropped_in_silence(server):
    rules = [FREE, {"type": "clamped", "where": "x == 0 || x == 1 && y == 1"}]
    assert "rule_at_a_point" in codes(server.solve(boundary=rules))


@pytest.mark.long
def test_refining_never_spoils_the_bound(server):
    skew = [[0, 0], [1, 0], [1 + math.sqrt(0.75), 0.5], [math.sqrt(0.75), 0.5]]
    for spec, reached in (
        ({"domain": {"polygon": skew}, "boundary": "simply-supported", "degree": 4}, 0.01),
        ({"domain": "l-shape", "degree": 8, "adapt": {"tolerance": 3e-6}}, 3e-6),
    ):
        result = server.solve(spec, f=1, plate={"nu": 0.3})
        assert result.bound.energy == min(level.bound for level in result.history)
        assert result.bound.relative <= reached and "refinement_stopped" not in codes(result)


def test_the_best_mesh_is_returned_where_round_off_is_the_whole_error(server):
    spec = {"domain": "unit-square", "exact": "(x*y*(1 - x)*(1 - y))^2", "degree": 8}
    result = server.solve(spec, adapt={"theta": 1, "max_dofs": 9000})
    best = min(result.history, key=lambda level: level.bound)
    assert best.dofs < result.history[-1].dofs and "refinement_stopped" in codes(result)
    assert (result.dofs, result.bound.energy, result.error) == (best.dofs, best.bound, best.error)


@pytest.mark.parametrize(
    "changes",
    [
        *({"degree": k} for k in (2, 3, 6)),
        *({"method": m} for m in ("morley", "hct", "argyris", "hermite")),
        {"degree": "3 + (x > 0.5)"},
    ],
    ids=str,
)
@pytest.mark.parametrize("bubble", ["0", "100*(x*y*(1 - x)*(1 - y))^4"])
def test_the_bound_with_boundary_data(server, changes, bubble):
    kinds = {"free": "x == 1", "simply-supported": "y == 0", "cahn-hilliard": "y == 1"}
    rules = [{"type": "clamped", "data": "g"}]
    rules += [{"type": kind, "where": side, "data": "g"} for kind, side in kinds.items()]
    spec = {**SQUARE, "f": None, "exact": f"g + 50*{bubble}", "let": {"g": "exp(x)*sin(2*y)"}}
    spec |= {"boundary": rules, "plate": {"nu": 0.3}, "probes": [[1, 0.4]], "report": ENCLOSED}
    result = server.solve(spec, **changes)
    assert result.error.energy <= result.bound.energy <= 4 * result.error.energy
    assert holds(result.probes[0], math.e * math.sin(0.8), 0.5)
    assert "hermite" not in result


def test_refining_to_a_tolerance_with_boundary_data(server):
    spec = {"domain": "l-shape", "f": 0, "boundary": [{"type": "clamped", "data": "x^2*y^2"}]}
    result = server.solve(spec, degree=4, adapt={"tolerance": 1e-3})
    assert result.bound.relative <= 1e-3


def test_data_that_holds_on_an_edge_alone_gets_no_bound(server):
    """The strip's end settles by 0.01, so it bends as 0.01 (3x² − 2x³)."""
    rules = [FREE, {"type": "clamped", "where": "x == 0 || x == 1"}]
    rules = [rule | {"data": "0.01*(x == 1)"} for rule in rules]
    result = server.solve(f=0, boundary=rules, probes=[CENTRE], report=ENCLOSED)
    assert result.probes[0].u == approx(0.005) and "lower" not in result.probes[0]
    assert result.bound is None and {"no_bound", "no_enclosures"} <= codes(result)


@pytest.mark.parametrize("method", ["c0ip", "argyris", "morley", "ciarlet-raviart"])
@pytest.mark.parametrize("data", ["abs(x) + abs(y)", "max(x, 0) + y", "y - min(0, -x)"])
def test_a_kink_on_the_boundary_is_read_from_the_plates_side(server, method, data):
    rules = [{"type": "clamped", "data": data}]
    result = server.solve(f=0, boundary=rules, probes=[[0.25, 0.5]], method=method)
    assert result.probes[0].u == approx(0.75, abs=1e-10)
    assert "boundary_data_jumps" not in codes(result)


@pytest.mark.parametrize(
    "f, same",
    [
        ("exp(-2000*x) > 0", "1"),
        long("exp(-2000*x)^0.001", "exp(-2*x)"),
        ("(1e-170*x)^2*1e170*1e170", "x^2"),
    ],
)
@pytest.mark.heavy
def test_underflow_is_in_the_bound(server, f, same):
    spec = {**SQUARE, "mesh": {"cells": 2}, "probes": [CENTRE], "report": ENCLOSED}
    result, truth = server.solve(spec, f=f), server.solve(spec, f=same, degree=8).probes[0].u
    assert "load_not_resolved" in codes(result)
    assert result.probes[0].get("lower", truth) <= truth <= result.probes[0].get("upper", truth)


# Twelve cells put a vertex at 5e-17 and not at 0.
NEAR_THE_ORIGIN = {"domain": {"rectangle": [-1, -1, 1, 1]}, "mesh": {"cells": 12}}
BUBBLE = "(x^2 - 1)^2*(y^2 - 1)^2"


@pytest.mark.parametrize(
    "load",
    [*({"f": f} for f in ("1/x^2", "1/r^2", "1/abs(x - 0.3)")), {"exact": f"{BUBBLE}*r^1.5"}],
    ids=str,
)
def test_a_load_that_is_mostly_a_pole_is_refused(server, load):
    assert server.problem(NEAR_THE_ORIGIN | load).code == "not_finite"


def test_a_removable_pole_just_beside_a_vertex(server):
    result = server.solve(NEAR_THE_ORIGIN, exact=f"{BUBBLE}*r^3*cos(atan2(y, x))")
    assert result.error.energy <= result.bound.energy <= 1.5 * result.error.energy


def test_a_bound_that_a_rounded_vertex_spoils_is_explained(server):
    spec = {"f": 1, "boundary": "simply-supported", "adapt": {"max_dofs": 3000}}
    for y, spoiled in ((0.333333, True), (1 / 3, False)):
        result = server.solve(spec, domain={"polygon": [[0, 0], [1, y], [3, 1], [3, 3], [0, 3]]})
        assert ("kink_spoils_bound" in codes(result)) == spoiled


def test_what_is_harmless_is_not_warned_of(server):
    assert not codes(server.solve(point_loads=[{"at": [0, 0.3], "value": 1}]))
    rules = [FREE, {"type": "clamped", "where": "x == 0 && y < 1e-7 || x == 1"}]
    assert "rule_at_a_point" not in codes(server.solve(boundary=rules, adapt={"max_dofs": 2000}))
