"""The classical elements and the mixed method."""

import math

import meshio
import numpy as np
import pytest
from harness import SQUARE, codes, rate
from marks import heavy
from pytest import approx

WAVE = "sin(pi*x)^2*sin(pi*y)^2"
ORDERS = {"morley": 1, "incomplete-biquadratic": 1, "hct": 2, "hermite": 2, "argyris": 4}
ON_TRIANGLES = ["morley", "hct", "argyris"]
MIXED = {"method": "ciarlet-raviart", "boundary": "simply-supported"}
TYPES = ["clamped", "simply-supported", "free", "cahn-hilliard"]


def turned_square(degrees, digits=17):
    c, s = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    grid = [(i / 3, j / 3) for j in range(4) for i in range(4)]
    vertices = [[round(c * x - s * y, digits), round(s * x + c * y, digits)] for x, y in grid]
    cells = [4 * j + i for j in range(3) for i in range(3)]
    triangles = [t for v in cells for t in ([v, v + 1, v + 5], [v, v + 5, v + 4])]
    return {"vertices": vertices, "triangles": triangles}, [(c - s) / 2, (s + c) / 2]


def orders(result, figure):
    coarse, fine = result.history[-2:]
    return math.log2(figure(coarse) / figure(fine))


@pytest.mark.parametrize("method", [m if m in ("morley", "argyris") else heavy(m) for m in ORDERS])
def test_order_of_convergence_with_every_kind_of_edge_and_data(server, method):
    sides = ["x == 0", "y == 0", "x == 1", "y == 1"]
    rules = [
        {"type": kind, "where": side, "data": "g"} for kind, side in zip(TYPES, sides, strict=True)
    ]
    spec = {
        "domain": "unit-square",
        "let": {"g": "exp(x)*sin(3*x*y + y)"},
        "exact": "g",
        "plate": {"nu": 0.3},
    }
    result = server.solve(
        spec,
        method=method,
        boundary=rules,
        adapt={"theta": 1, "max_dofs": 25000 if ORDERS[method] < 4 else 6000},
    )
    assert orders(result, lambda level: level.error.energy) == approx(ORDERS[method], abs=0.2)
    assert orders(result, lambda level: level.eta) == approx(ORDERS[method], abs=0.3)
    assert (
        orders(result, lambda level: level.error.l2)
        > min(2 * ORDERS[method], ORDERS[method] + 2) - 0.4
    )
    assert not codes(result) - {"no_bound", "unbounded_moment_at_corner"}


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("method, degree", [("morley", 2), ("hct", 3), ("argyris", 5)])
def test_polynomials_are_reproduced_on_slanted_edges(server, method, degree, kind):
    domain = {"polygon": [[0, 0], [1, 0.2], [0.7, 0.6], [1.1, 1.3], [-0.3, 0.8]]}
    rules = [
        {"type": kind, "data": "g"},
        {"type": "clamped", "where": "y < 0.2*x + 1e-9", "data": "g"},
    ]
    spec = {
        "domain": domain,
        "let": {"g": f"(x - 0.6*y + 0.2)^{degree} + x*y"},
        "exact": "g",
        "plate": {"nu": 0.3},
    }
    result = server.solve(spec, method=method, boundary=rules, mesh={"size": 0.4})
    assert result.error.energy < 1e-9 and result.error.l2 < 1e-10 and result.estimate.eta < 1e-7


@pytest.mark.parametrize("digits, tolerance", [(17, 2e-7), (5, 1e-4)])
def test_argyris_keeps_its_accuracy_on_a_turned_supported_square(server, digits, tolerance):
    domain, centre = turned_square(30, digits)
    spec = {"domain": domain, "f": 1, "method": "argyris", "boundary": "simply-supported"}
    result = server.solve(spec, mesh={"refine": 2}, probes=[centre])
    assert result.probes[0].u == approx(0.004062352660675, rel=tolerance)


def test_each_edge_decides_its_own_part_of_a_corner(server):
    rules = [
        {"type": "simply-supported"},
        {"type": "simply-supported", "where": "y == 1", "data": "g"},
    ]
    u = "sin(pi*x)*sinh(pi*y)/sinh(pi)"  # g has its value and moment along y = 1, but not its slope
    spec = {
        "domain": "unit-square",
        "exact": u,
        "let": {"g": f"{u} + 5*(y - 1)"},
        "boundary": rules,
    }
    for method in ("argyris", "hermite", "hct"):
        assert server.solve(spec, method=method, mesh={"cells": 16}).error.l2 < 1e-5


@pytest.mark.parametrize(
    "method, compliance", [("morley", 0.0005350109053514), ("argyris", 0.0003891164014702)]
)
def test_discrete_values_of_scikit_fem(server, method, compliance):
    assert server.solve(method=method, mesh={"cells": 8}).compliance == approx(compliance, rel=1e-9)


@pytest.mark.parametrize("method", [*ORDERS, "ciarlet-raviart"])
def test_one_word_changes_the_method(server, method):
    spec = {
        "domain": "unit-square",
        "method": method,
        "degree": 3,
        "a": 2,
        "boundary": "simply-supported",
    }
    spec |= {
        "plate": {"E": 10.92, "thickness": 1, "nu": 0.3},
        "point_loads": [{"at": [0.5, 0.5], "value": 1}],
    }
    job = server.job({**spec, "probes": [[0.5, 0.5]], "adapt": {"max_dofs": 5000}})
    assert job.result.probes[0].u == approx(0.0116008, rel=0.02)  # Navier's series
    assert job.result.boundary[0].reaction == approx(-1, rel=1e-9)
    assert ("degree_ignored" in codes(job.result)) == (
        method not in ("hermite", "hct", "ciarlet-raviart")
    )
    field = server.call("GET", f"/v1/jobs/{job.id}/field?name=u&subdivide=1").json
    assert max(field.u) == approx(job.result.max.u, rel=1e-3) and server.job(job.spec).cached


@pytest.mark.parametrize("method", ORDERS)
def test_a_cantilever_and_a_tiny_plate(server, method):
    def tip(s):
        rules = [{"type": "free", "where": "x > 0"}]
        spec = {
            "domain": {"rectangle": [0, 0, s, s]},
            "f": 1,
            "plate": {"nu": 0.3},
            "boundary": rules,
        }
        return server.solve(
            spec, method=method, mesh={"cells": 32}, probes=[[s, s / 2]], report=["condition"]
        )

    one, tiny = tip(1), tip(1e-9)
    assert one.probes[0].u == approx(0.1290746, rel=3e-3)
    assert tiny.probes[0].u == approx(1e-36 * one.probes[0].u, rel=1e-9, abs=0)
    assert tiny.condition == approx(one.condition, rel=1e-3)


@pytest.mark.long
@pytest.mark.parametrize("method", ON_TRIANGLES)
def test_adaptivity_restores_the_order(server, method):
    spec = server.call("GET", "/v1/examples/l-shape").json
    result = server.solve(spec, method=method, adapt={"max_dofs": 12000})
    assert rate(result.history, lambda level: level.error.energy) > 0.85 * ORDERS[method] / 2


@pytest.mark.parametrize(
    "boundary, centre", [("clamped", 1 / 64), ("simply-supported", 5.3 / 1.3 / 64)]
)
@pytest.mark.parametrize("method", ["morley", heavy("hct"), heavy("argyris")])
def test_disks(server, method, boundary, centre):
    spec = {
        "domain": "unit-disk",
        "f": 1,
        "plate": {"nu": 0.3},
        "mesh": {"size": 0.035},
        "probes": [[0, 0]],
    }
    assert server.solve(spec, method=method, boundary=boundary).probes[0].u == approx(
        centre, rel=5e-3
    )


@pytest.mark.parametrize("degree", range(1, 6))
@pytest.mark.parametrize("second", ["simply-supported", "clamped"])
def test_order_of_the_mixed_method(server, degree, second):
    rules = [
        {"type": "simply-supported", "data": "g"},
        {"type": second, "where": "x*y == 0", "data": "g"},
    ]
    spec = {
        **MIXED,
        "domain": {"rectangle": [0, 0, 2, 1]},
        "let": {"g": "sin(2*x + 3*y)"},
        "exact": "g",
    }
    spec |= {"boundary": rules, "plate": {"E": 3, "thickness": 2, "nu": 0.3}}
    result = server.solve(spec, degree=degree, adapt={"theta": 1, "max_dofs": 4000})
    assert orders(result, lambda level: level.error.h1) == approx(degree, abs=0.2)
    # With a clamped edge the estimate is of the second derivatives.
    assert orders(result, lambda level: level.eta) > degree - 0.6 - 0.6 * (
        second == "clamped" and degree > 1
    )
    assert ("no_second_derivatives" in codes(result)) == (degree == 1)


def test_the_mixed_method_clamped_is_right_on_the_l_shape(server):
    result = server.solve(
        {"domain": "l-shape", "f": 1}, method="ciarlet-raviart", adapt={"max_dofs": 6000}
    )
    assert result.compliance == approx(0.00357857, rel=5e-3)


@pytest.mark.heavy
def test_round_off_does_not_spoil_the_clamped_mixed_method_at_a_corner(server):
    spec = {"domain": "l-shape", "f": 1, "method": "ciarlet-raviart", "degree": 3, "report": []}
    result = server.solve(spec, adapt={"max_dofs": 45000})
    assert result.compliance == approx(0.00357857, rel=2e-5)
    assert result.estimate.eta == min(level.eta for level in result.history)


@pytest.mark.parametrize("domain, wrong", [("l-shape", None), ("unit-disk", 3 / 64)])
def test_a_spurious_solution_is_refused_unless_forced(server, domain, wrong):
    spec = {**MIXED, "domain": domain, "f": 1, "mesh": {"size": 0.1}}
    problem = server.problem(spec)
    assert (problem.code, problem.pointer) == (
        "spurious_solution",
        "/method",
    ) and "c0ip" in problem.detail
    forced = server.solve(spec, force=True)
    assert "spurious_solution" in codes(forced) and (
        not wrong or forced.max.u == approx(wrong, rel=0.01)
    )


@pytest.mark.parametrize("degree", range(1, 6))
def test_order_in_a_box(server, degree):
    spec = {
        **MIXED,
        "domain": {"box": [0, 0, 0, 1, 2, 1]},
        "exact": "sin(pi*x)*sin(pi*y/2)*sin(pi*z)",
        "degree": degree,
    }
    cells = max(2, 6 // degree)
    coarse, fine = (server.solve(spec, mesh={"cells": cells, "refine": r}) for r in (0, 1))
    assert math.log2(coarse.error.h1 / fine.error.h1) == approx(degree, abs=0.3)
    assert math.log2(coarse.estimate.eta / fine.estimate.eta) == approx(degree, abs=0.3)
    assert fine.volume == 2 and not codes(fine) & {
        "exact_violates_boundary",
        "exact_violates_equation",
    }


def test_a_clamped_box(server):
    spec = {
        "method": "ciarlet-raviart",
        "domain": "unit-cube",
        "exact": f"{WAVE}*sin(pi*z)^2",
        "degree": 3,
    }
    result = server.solve(spec, mesh={"cells": 5}, probes=[[0.5, 0.5, 0.25]])
    assert result.max.u == approx(1, abs=0.02) and result.max.at == approx([0.5] * 3, abs=0.02)
    assert result.probes[0].gradient[2] == approx(math.pi, rel=0.02)
    assert "exact_violates_boundary" in codes(
        server.solve(spec, mesh={"cells": 2}, boundary="simply-supported")
    )


def test_the_field_of_an_adapted_box(server, tmp_path):
    job = server.job(
        {**MIXED, "domain": "unit-cube", "f": "exp(3*r)", "degree": 3, "adapt": {"max_dofs": 2000}}
    )
    (tmp_path / "box.vtu").write_bytes(
        server.call("GET", f"/v1/jobs/{job.id}/field?format=vtu").body
    )
    vtu = meshio.read(tmp_path / "box.vtu")
    corners = vtu.points[vtu.cells_dict["tetra"]]
    volumes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 6
    assert volumes.min() > 0 and volumes.sum() == approx(1)
    faces = np.sort(
        vtu.cells_dict["tetra"][:, [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]].reshape(-1, 3)
    )
    faces, counts = np.unique(faces, axis=0, return_counts=True)
    assert (
        np.abs(vtu.points[faces[counts == 1]].mean(axis=1) - 0.5).max(axis=1) > 0.5 - 1e-12
    ).all()  # conforming
    top = vtu.point_data["u"].argmax()
    probe = server.call("POST", f"/v1/jobs/{job.id}/probes", [list(vtu.points[top])]).json.probes[0]
    assert (
        probe.u == approx(vtu.point_data["u"][top]) and probe.u <= job.result.max.u < 1.02 * probe.u
    )
    assert server.call("GET", f"/v1/jobs/{job.id}/field?format=csv").body.startswith(b"x,y,z,u\n")
    assert (
        len(server.call("GET", f"/v1/jobs/{job.id}/field?subdivide=1").json.tetrahedra)
        == job.result.cells
    )
    assert server.call("GET", f"/v1/jobs/{job.id}/field?format=png").json.code == "unsupported"


@pytest.mark.parametrize(
    "changes, pointer, words",
    [
        ({"method": "BFS", "domain": "unit-disk", "mesh": {}}, "/method", "argyris"),
        ({"method": "argyris", "mesh": {"shape": "rectangle"}}, "/mesh/shape", "triangles"),
        ({"method": "hermite", "mesh": {"shape": "triangle"}}, "/mesh/shape", "rectangles"),
        ({"method": "hermite", "adapt": {"theta": 0.5}}, "/adapt/theta", "triangles"),
        ({"method": "morley", "degree": "2 + x"}, "/degree", "c0ip"),
        ({**MIXED, "boundary": "free"}, "/boundary", "c0ip"),
        ({**MIXED, "report": ["stability"]}, "/report/0", "other method"),
        ({"domain": "unit-cube"}, "/method", "ciarlet-raviart"),
        ({**MIXED, "domain": "unit-cube", "plate": {"nu": 0}}, "/plate", "plane domain"),
        ({"equation": "vibration", "exact": 0}, "/exact", "history"),
    ],
)
def test_an_unsupported_combination_names_what_would_work(server, changes, pointer, words):
    problem = server.problem({**SQUARE, **changes})
    assert (problem.code, problem.pointer) == ("unsupported", pointer) and words in problem.detail
