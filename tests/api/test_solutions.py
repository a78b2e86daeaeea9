"""The C0 interior penalty method against independent truth."""

import math

import pytest
from harness import SQUARE, codes
from pytest import approx

CENTRE, COMPLIANCE = 0.00126531908748, 0.000389120077507  # a converged spectral solution
WAVE = "sin(pi*x)^2*sin(pi*y)^2"


def test_five_keys_give_the_deflection_and_an_estimate(server):
    spec = {"domain": "unit-square", "f": "1", "method": "c0ip", "degree": 3, "a": 2}
    result = server.job(spec).result
    assert result.max.u == approx(CENTRE, rel=1e-5)
    assert result.max.at == approx([0.5, 0.5], abs=1e-3)
    assert result.compliance == approx(COMPLIANCE, rel=1e-5)
    assert 15000 < result.dofs <= 20000 and result.estimate.eta > 0


# The same discrete problems in FEniCSx 0.5.2.
@pytest.mark.parametrize(
    "degree, dofs, compliance, twist, eta",
    [
        (2, 225, 0.0003267744625482, -0.003920449627307, 0.04600537703902),
        (3, 529, 0.0003866430533626, -0.004419239839306, 0.05192348871319),
        (4, 961, 0.0003890889808803, -0.004295990372815, 0.01284799100387),
        (5, 1521, 0.0003891187655927, -0.00430171275441, 0.008017412451431),
    ],
)
def test_discrete_values(server, degree, dofs, compliance, twist, eta):
    result = server.solve(mesh={"cells": 8}, degree=degree, probes=[[0.33, 0.61]])
    assert (result.dofs, result.cells) == (dofs, 128)
    assert result.compliance == approx(compliance, rel=1e-9)
    assert result.probes[0].hessian[1] == approx(twist, rel=1e-7)
    assert result.estimate.eta == approx(eta, rel=1e-6)
    assert result.penalty.min == approx(3 * degree * (degree - 1))


@pytest.mark.parametrize("shape", ["triangle", "rectangle"])
@pytest.mark.parametrize("degree", range(2, 9))
def test_orders_of_convergence(server, degree, shape):
    cells = 12 if degree < 5 else 4
    spec = {"domain": "unit-square", "exact": WAVE, "degree": degree}
    coarse, fine = (
        server.solve(spec, mesh={"cells": cells, "refine": r, "shape": shape}) for r in (0, 1)
    )
    assert math.log2(coarse.error.energy / fine.error.energy) == approx(degree - 1, abs=0.3)
    assert math.log2(coarse.error.mesh_norm / fine.error.mesh_norm) == approx(degree - 1, abs=0.3)
    assert math.log2(coarse.estimate.eta / fine.estimate.eta) == approx(degree - 1, abs=0.4)
    assert math.log2(coarse.error.l2 / fine.error.l2) > (1.7 if degree == 2 else degree + 0.6)
    assert not codes(fine) & {"exact_violates_boundary", "load_not_resolved"}


@pytest.mark.parametrize(
    "degree, sigma, l2, energy", [(2, 6, 1.103e-3, 0.4015), (3, 12, 8.239e-7, 0.01023)]
)
def test_tables_of_deal_ii_step_47(server, degree, sigma, l2, energy):
    u = "sin(pi*x)*sin(pi*y)"
    spec = {"domain": "unit-square", "exact": u, "boundary": [{"type": "clamped", "data": u}]}
    result = server.solve(
        spec, mesh={"cells": 16, "shape": "rectangle"}, degree=degree, sigma=sigma
    )
    assert result.error.l2 == approx(l2, rel=0.02)
    assert result.error.energy == approx(energy, rel=0.005)


@pytest.mark.parametrize("unit", [1e-9, 1e3, 1e9])
@pytest.mark.parametrize("kind", ["rectangle", "polygon"])
def test_results_do_not_depend_on_the_unit_of_length(server, unit, kind):
    def solve(s):
        corners = (
            [0, 0, 2 * s, s] if kind == "rectangle" else [[0, 0], [2 * s, 0], [1.5 * s, s], [0, s]]
        )
        rules = [{"type": "free", "where": "x == 0"}]
        spec = {"domain": {kind: corners}, "f": f"1 + x/{s}", "boundary": rules}
        return server.solve(spec, probes=[[0, s / 3]], adapt={"max_dofs": 2000})

    one, other = solve(1), solve(unit)
    assert other.dofs == one.dofs
    assert other.probes[0].u / unit**4 == approx(one.probes[0].u, rel=1e-9)
    assert other.estimate.eta / unit**3 == approx(one.estimate.eta, rel=1e-7)


def test_an_explicit_mesh_in_any_order_is_the_same_mesh(server):
    vertices = [[7, 7], [1, 1], [0, 0], [0, 1], [1, 0]]
    domain = {"vertices": vertices, "triangles": [[2, 1, 4], [3, 2, 1]]}
    result = server.solve(domain=domain, mesh={"refine": 2})
    assert result.compliance == approx(server.solve().compliance, rel=1e-11)


def test_a_degree_that_varies(server):
    result = server.solve(mesh={"cells": 8}, degree="3 + 2*(x > 0.5)", report=["stability"])
    low, high = (server.solve(mesh={"cells": 8}, degree=k) for k in (3, 5))
    assert low.dofs < result.dofs < high.dofs
    assert low.compliance < result.compliance < high.compliance
    assert result.stability >= result.penalty.kappa


def test_stability_and_condition(server):
    coarse, middle, fine = (
        server.solve(mesh={"cells": n}, degree=2, a=4, report=["stability", "condition"])
        for n in (4, 16, 32)
    )
    assert coarse.stability == approx(0.7600288432892, rel=1e-6)  # by an independent code
    assert fine.condition / middle.condition == approx(2**4, rel=0.1)


def test_a_weak_penalty_warns_and_a_far_too_weak_one_fails(server):
    for weak in ({"a": 0.9}, {"sigma": 16}):
        result = server.solve(**weak)
        assert "penalty_below_guarantee" in codes(result) and result.penalty.kappa == 0
    assert "penalty_below_guarantee" not in codes(server.solve(sigma=19))
    for key in ("a", "sigma"):
        problem = server.problem({**SQUARE, key: 0.01})
        assert (problem.code, problem.pointer) == ("not_positive_definite", f"/{key}")


def test_nothing_to_solve(server):
    result = server.solve({"domain": "l-shape", "f": 0})
    assert result.max.u == 0 and result.estimate.eta == 0 and len(result.history) == 1
    triangle = {"vertices": [[0, 0], [1, 0], [0, 1]], "triangles": [[0, 1, 2]]}
    assert "no_unknowns" in codes(server.solve({"domain": triangle, "f": 1, "degree": 2}))


@pytest.mark.parametrize(
    "changes, code",
    [
        ({"exact": "cos(4*pi*x)*cos(4*pi*y)", "f": None}, "exact_violates_boundary"),
        ({"exact": "sin(pi*x)*sin(pi*y)", "f": None}, "exact_violates_boundary"),
        ({"exact": WAVE, "f": None, "boundary": "simply-supported"}, "exact_violates_boundary"),
        ({"exact": WAVE}, "exact_violates_equation"),
        ({"exact": f"{WAVE}*abs(x - 0.5)", "f": None}, "exact_is_piecewise"),
        ({"f": "sin(30000*x*y)"}, "load_not_resolved"),
    ],
)
def test_a_misleading_result_is_warned_of(server, changes, code):
    assert code in codes(server.solve(**changes))
