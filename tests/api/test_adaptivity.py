import pytest
from harness import SQUARE, codes, rate
from marks import long
from pytest import approx


@pytest.mark.heavy
@pytest.mark.parametrize(
    "example, degree", [long("l-shape", 2), ("l-shape", 3), long("l-shape", 4), long("cusp", 5)]
)
def test_adaptivity_restores_the_optimal_rate(server, example, degree):
    result = server.solve(server.call("GET", f"/v1/examples/{example}").json, degree=degree, a=2)
    assert rate(result.history, lambda level: level.error.energy) >= 0.85 * (degree - 1) / 2
    assert rate(result.history, lambda level: level.eta) >= 0.85 * (degree - 1) / 2
    assert "exact_violates_boundary" not in codes(result)


@pytest.mark.heavy
def test_uniform_refinement_has_the_corners_rate(server):
    result = server.solve(
        server.call("GET", "/v1/examples/l-shape").json, degree=4, adapt={"theta": 1}
    )
    assert [level.cells for level in result.history] == [24 * 4**i for i in range(4)]
    assert rate(result.history, lambda level: level.error.energy) == approx(0.5445 / 2, abs=0.03)


@pytest.mark.parametrize("max_dofs", [100, 777, 3000])
def test_max_dofs_is_approached_and_never_exceeded(server, max_dofs):
    result = server.solve({"domain": "l-shape", "f": 1}, degree=2, adapt={"max_dofs": max_dofs})
    assert 0.7 * max_dofs < result.dofs <= max_dofs
    dofs = [level.dofs for level in result.history]
    assert dofs == sorted(set(dofs)) and dofs[-1] == result.dofs


def test_when_the_mesh_adapts(server):
    mesh = {"vertices": [[0, 0], [1, 0], [0, 1]], "triangles": [[0, 1, 2]]}
    assert len(server.solve().history) == 1
    assert len(server.solve({"domain": mesh, "f": 1}).history) == 1
    assert len(server.solve({"domain": mesh, "f": 1}, adapt={"max_dofs": 300}).history) > 2
    uniform = server.solve({"domain": "l-shape", "f": 1}, adapt=False)
    assert len(uniform.history) == 1 and 5000 < uniform.dofs <= 20000
    problem = server.problem({**SQUARE, "adapt": {"max_dofs": 50}})
    assert problem.pointer == "/adapt/max_dofs"


def test_refinement_stops_where_coordinates_blur_the_cells(server):
    corners = [[1e6 + x, y] for x, y in ((-1, -1), (1, -1), (1, 0), (0, 0), (0, 1), (-1, 1))]
    spec = {"domain": {"polygon": corners}, "f": 1, "degree": 5, "report": []}
    result = server.solve(spec, adapt={"max_dofs": 9000})
    assert "refinement_limited" in codes(result)
    assert result.compliance == approx(0.00357857, rel=1e-5)


@pytest.mark.long
def test_refinement_stops_at_machine_precision_with_a_right_answer(server):
    rules = [{"type": "free", "where": "x > -1"}]
    spec = {
        "domain": "l-shape",
        "f": 1,
        "boundary": rules,
        "plate": {"nu": 0.3},
        "probes": [[1, -1]],
    }
    result = server.solve(spec, degree=8, adapt={"max_dofs": 60000})
    assert "refinement_limited" in codes(result)
    assert result.probes[0].u == approx(server.solve(spec, degree=5).probes[0].u, rel=1e-6)
