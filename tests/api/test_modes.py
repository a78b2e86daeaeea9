"""Vibration and buckling."""

import math

import pytest
from harness import codes, rate
from marks import long
from pytest import approx

# Converged spectral solutions.
CLAMPED = [1294.933979592, 5386.65656078, 5386.65656078, 11710.81123822]
FREE = [181.3923399356, 384.0085993471, 589.0426511985]
TOLERANCES = {
    "c0ip": 3e-3,
    "hermite": 1e-4,
    "argyris": 1e-6,
    "hct": 3e-3,
    "morley": 0.1,
    "incomplete-biquadratic": 0.1,
    "ciarlet-raviart": 1e-3,
}
SUPPORTED = {"domain": "unit-square", "boundary": "simply-supported"}


def vibration(count, **keys):
    return {"type": "vibration", "count": count, **keys}


def values(result):
    return [eigenvalue.value for eigenvalue in result.eigenvalues]


@pytest.mark.parametrize("method, tolerance", TOLERANCES.items())
def test_the_clamped_square_vibrates_and_buckles(server, method, tolerance):
    spec = {"domain": "unit-square", "method": method, "mesh": {"cells": 20}}
    assert values(server.solve(spec, equation=vibration(4))) == approx(CLAMPED, rel=tolerance)
    assert values(server.solve(spec, equation="buckling"))[0] == approx(
        52.3446911684, rel=tolerance
    )


@pytest.mark.parametrize("method", [method for method in TOLERANCES if method != "ciarlet-raviart"])
def test_a_free_plate_has_three_rigid_modes(server, method):
    spec = {
        "domain": "unit-square",
        "boundary": "free",
        "plate": {"nu": 0.3},
        "mesh": {"cells": 16},
    }
    result = server.solve(spec, method=method, equation="vibration")
    assert values(result)[:3] == [0, 0, 0]
    assert values(result)[3:] == approx(FREE, rel=TOLERANCES[method])


def test_a_hinged_plate_has_one_and_cannot_buckle(server):
    rules = [{"type": "free"}, {"type": "simply-supported", "where": "x == 0"}]
    spec = {"domain": "unit-square", "boundary": rules, "adapt": {"max_dofs": 2000}}
    first, second = values(server.solve(spec, equation=vibration(2)))
    assert first == 0 and second > 10
    assert server.problem({**spec, "equation": "buckling"}).code == "ill_posed"


def test_every_copy_of_a_multiple_eigenvalue_is_found(server):
    """Five equal plates apart from each other have every eigenvalue five times."""
    vertices = [[2 * i + x, y] for i in range(5) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    triangles = [[4 * i, 4 * i + a, 4 * i + a + 1] for i in range(5) for a in (1, 2)]
    domain = {"vertices": vertices, "triangles": triangles}
    for count in (5, 7):
        result = server.solve(
            SUPPORTED, domain=domain, equation=vibration(count), degree=5, mesh={"refine": 2}
        )
        assert values(result) == approx(
            [math.pi**4 * n for n in [4] * 5 + [25] * (count - 5)], rel=1e-4
        )


def test_many_modes_of_the_supported_square(server):
    wanted = sorted(math.pi**4 * (m * m + n * n) ** 2 for m in range(1, 9) for n in range(1, 9))[
        :33
    ]
    result = server.solve(SUPPORTED, equation=vibration(33), method="hermite", mesh={"cells": 24})
    assert values(result) == approx(wanted, rel=1e-3)


@pytest.mark.parametrize("method", ["c0ip", "ciarlet-raviart"])
def test_a_varying_density_and_hertz(server, method):
    spec = {**SUPPORTED, "method": method, "degree": 4, "mesh": {"cells": 12}}
    result = server.solve(spec, equation=vibration(2, rho="1 + x"))
    assert values(result) == approx([259.0479225325, 1608.795776616], rel=1e-5)
    steel = {"E": 210e9, "thickness": 0.01, "nu": 0.3, "density": 7850}
    result = server.solve(
        spec, domain={"rectangle": [0, 0, 2, 1]}, plate=steel, equation=vibration(1)
    )
    assert result.eigenvalues[0].hz == approx(
        math.pi / 2 * 1.25 * math.sqrt(result.rigidity / 78.5), rel=1e-5
    )
    buckled = server.solve(spec, plate=steel, equation={"type": "buckling", "count": 1})
    assert values(buckled) == approx([2 * math.pi**2 * result.rigidity], rel=1e-5)
    problem = server.problem({**spec, "equation": vibration(1, rho="x - 0.5")})
    assert problem.pointer == "/equation/rho" and "positive" in problem.detail


# The supported disk's least buckling load for ν = 0: k², where k J₀(k) = J₁(k).
DISK_LOAD = 3.389957716671889


@pytest.mark.parametrize(
    "equation, boundary, density",
    [
        ({"type": "buckling", "count": 1}, "simply-supported", (DISK_LOAD + 1) / (DISK_LOAD - 1)),
        (vibration(4), "free", 2),  # at least, since λ ~ 1/area²
        (vibration(4, rho="1 + 1e-3*x"), "free", 2),
    ],
)
def test_a_modes_estimate_counts_the_slivers_of_a_curved_rim(server, equation, boundary, density):
    """η² has 100 times Hadamard's density, here relative to the mode's mean one."""
    spec = {"domain": "unit-disk", "degree": 4, "mesh": {"size": 0.3}}
    result = server.solve(spec, equation=equation, boundary=boundary)
    assert 1 < result.estimate.eta**2 / (100 * density * (1 - result.area / math.pi)) < 3


def test_modes_are_fields(server):
    spec = {**SUPPORTED, "domain": {"rectangle": [0, 0, 2, 1]}, "equation": vibration(3), "f": 1}
    job = server.job({**spec, "degree": 4, "mesh": {"cells": [16, 8]}})
    assert job.result.max.u == approx(1) and "load_ignored" in codes(job.result)
    for mode in range(3):
        field = server.call("GET", f"/v1/jobs/{job.id}/field?mode={mode}&name=u&subdivide=1").json
        wanted = [
            abs(math.sin((mode + 1) * math.pi * x / 2) * math.sin(math.pi * y))
            for x, y in field.points
        ]
        assert [abs(u) for u in field.u] == approx(wanted, abs=1e-3)
    assert server.call("POST", f"/v1/jobs/{job.id}/probes?mode=1", [[1, 0.5]]).json.probes[
        0
    ].u == approx(0, abs=1e-4)
    assert server.call("GET", f"/v1/jobs/{job.id}/field?mode=3").status == 400


def test_few_unknowns(server):
    spec = {"domain": "unit-square", "method": "hermite", "mesh": {"cells": 2}}
    # The one even function is φ(x)φ(y), with ∫φ² = 13/35, ∫φ′² = 24/5 and ∫φ″² = 192.
    assert values(server.solve(spec, equation=vibration(4)))[0] == approx(
        2 * 192 * 35 / 13 + 2 * (24 / 5 * 35 / 13) ** 2
    )
    assert server.problem({**spec, "equation": vibration(5)}).pointer == "/equation/count"
    adapted = server.solve(
        {"domain": "unit-square"}, equation=vibration(40), adapt={"max_dofs": 1000}
    )
    assert len(adapted.history[0].eigenvalues) == 40


@pytest.mark.heavy
@pytest.mark.parametrize(
    "method, tolerance", [("c0ip", 3e-4), ("argyris", 1e-6), ("hct", 3e-4), ("morley", 0.02)]
)
def test_adaptivity_for_a_mode_of_the_l_shape(server, method, tolerance):
    result = server.solve({"domain": "l-shape"}, method=method, equation=vibration(1))
    assert values(result) == approx([418.97529285], rel=tolerance)


@pytest.mark.long
def test_round_off_does_not_spoil_modes_on_graded_meshes(server):
    spec = {"domain": "l-shape", "boundary": "free", "plate": {"nu": 0.3}, "equation": vibration(5)}
    low, high = (server.solve(spec, degree=degree) for degree in (5, 8))
    assert values(high) == approx(values(low), rel=1e-6)


@pytest.mark.heavy
@pytest.mark.parametrize(
    "domain, degree, wanted",
    [
        ("l-shape", 2, 9.6397238440219**2),
        ("l-shape", 3, 9.6397238440219**2),
        long("unit-cube", 3, 9 * math.pi**4),
    ],
)
def test_adaptive_mixed_eigenvalues_converge_at_the_optimal_rate(server, domain, degree, wanted):
    spec = {
        **SUPPORTED,
        "domain": domain,
        "method": "ciarlet-raviart",
        "force": True,
        "degree": degree,
    }
    result = server.solve(spec, equation=vibration(1))
    optimal = 2 * degree / (3 if domain == "unit-cube" else 2)
    assert rate(result.history, lambda level: level.eigenvalues[0] - wanted) == approx(
        optimal, rel=0.15
    )
