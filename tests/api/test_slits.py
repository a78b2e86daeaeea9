"""Which bank of a slit a point belongs to."""

import pytest
from harness import codes
from pytest import approx

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]
CANTILEVER = [{"type": "free"}, {"type": "clamped", "where": "x == 0"}]
FORK = {
    "domain": {"polygon": SQUARE, "slits": [[[0.3, 0.5], [1, 0.5]]]},
    "boundary": CANTILEVER,
    "mesh": {"size": 0.2},
    "report": [],
}
NOTCH = [[0, 0], [1, 0], [1, 0.5 - 4e-7], [0.3, 0.5], [1, 0.5 + 4e-7], [1, 1], [0, 1]]
NOTCHED = {
    "vertices": [*NOTCH, [0, 0.5]],
    "triangles": [[0, 1, 3], [1, 2, 3], [3, 4, 5], [3, 5, 6], [3, 6, 7], [3, 7, 0]],
}


def deflections(server, spec, load, probes):
    result = server.solve(spec, point_loads=[{"at": load, "value": 1}], probes=probes)
    return [probe.u for probe in result.probes]


@pytest.mark.parametrize("offset", [1e-6, -1e-6, 1e-12])
def test_a_load_beside_a_slit_acts_on_its_own_bank(server, offset):
    tips = [[1, 1], [1, 0]]
    near = deflections(server, FORK, [0.9, 0.5 + offset], tips)
    further = deflections(server, FORK, [0.9, 0.5 + (1e-4 if offset > 0 else -1e-4)], tips)
    assert near == approx(further, rel=1e-3) and max(near) > 3 * min(near)


def test_a_probe_in_a_narrow_notch_reads_the_nearer_bank(server):
    spec = {**FORK, "domain": NOTCHED, "mesh": {"refine": 2}}
    probes = [[0.9, 0.5 + offset] for offset in (1e-7, 1e-5, -1e-7, -1e-5)]
    upper, above, lower, below = deflections(server, spec, [1, 1], probes)
    assert [upper, lower] == approx([above, below], rel=1e-4) and upper > 2 * lower


def test_banks_share_equally_however_many_cells_they_have(server):
    """At the slit's mouth the upper bank has two cells, and the lower bank one."""
    vertices = [[0, 0], [1, 0], [1, 0.5], [0.3, 0.5], [1, 0.5], [1, 1], [0, 1], [0, 0.5], [0.6, 1]]
    triangles = [[0, 1, 3], [1, 2, 3], [3, 4, 8], [4, 5, 8], [3, 8, 6], [3, 6, 7], [3, 7, 0]]
    spec = {**FORK, "domain": {"vertices": vertices, "triangles": triangles}, "mesh": None}
    points = [[1, 0.5], [1, 0.5 + 1e-9], [1, 0.5 - 1e-9]]
    on, above, below = deflections(server, spec, [1, 1], points)
    assert on == approx((above + below) / 2, rel=1e-7) and above > 2 * below
    loaded = [deflections(server, spec, point, [[1, 1]])[0] for point in points]
    assert loaded == approx([on, above, below], rel=1e-7)  # Maxwell and Betti


def test_crossing_slits_have_four_banks_and_a_tip_has_one(server):
    slits = [[[0.2, 0.5], [0.9, 0.5]], [[0.4, 0.2], [0.7, 0.8]]]
    spec = {**FORK, "domain": {"polygon": SQUARE, "slits": slits}}
    around = [[0.55 + i * 1e-9, 0.5 + j * 1e-9] for i in (-1, 1) for j in (-1, 1)]
    centre, *banks = deflections(server, spec, [0.7, 0.6], [[0.55, 0.5], *around])
    assert centre == approx(sum(banks) / 4, rel=1e-7) and max(banks) > 1.1 * min(banks)
    assert "probe_on_a_jump" not in codes(server.solve(spec, f=1, probes=[[0.2, 0.5], *around]))


def test_a_point_just_outside_keeps_its_place_among_tiny_cells(server):
    spec = {"domain": "l-shape", "f": 1, "degree": 5, "report": [], "adapt": {"max_dofs": 12000}}
    result = server.solve(spec, probes=[[1e-6, 1e-6]])
    assert abs(result.probes[0].u) < 1e-6 * result.max.u
