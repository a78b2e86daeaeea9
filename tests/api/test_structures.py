"""Structures against beam theory and classical values; their places, modes and stored fields."""

import math

import gmsh
import pytest
from pytest import approx

# With ν = 0 and free sides, a strip is a beam. This one is 2 long.
BEAM = {"domain": {"rectangle": [0, 0, 2, 0.5]}, "plate": {"nu": 0}, "f": 1, "report": []}
MIDDLE, LEFT = {"along": [[1, 0], [1, 0.5]]}, {"in": {"rectangle": [0, 0, 1, 0.5]}}
SQUARE = {"domain": "unit-square", "plate": {"nu": 0.3}, "f": 1, "report": []}
CORNERS = [[0, 0], [1, 0], [1, 1], [0, 1]]
FINE = {"degree": 5, "mesh": {"cells": 4}}


def ends(left, right, sides="free", root=(), tip=()):
    return [
        {"type": sides},
        {"type": left, "on": {"side": 3}, **dict(root)},
        {"type": right, "on": {"side": 1}, **dict(tip)},
    ]


SPAN, CANTILEVER = {"boundary": ends("pinned", "pinned")}, {"boundary": ends("clamped", "free")}
FREE = {"boundary": "free"}
# The keys, a point of the beam, and its deflection.
BEAMS = {
    "wall": (SPAN | {"supports": [MIDDLE]}, 0.5, 1 / 192),
    "settled wall": (SPAN | {"supports": [MIDDLE | {"deflection": 0.1}]}, 0.5, 1 / 192 + 1.1 / 16),
    "elastic wall": (
        SPAN | {"supports": [MIDDLE | {"stiffness": 6, "deflection": 0.1}]},
        1,
        (5 / 24 + 0.1) / 2,
    ),
    "clamped wall": (FREE | {"supports": [MIDDLE | {"type": "clamped"}]}, 2, 1 / 8),
    "rotational wall": (
        FREE
        | {
            "supports": [MIDDLE | {"rotational_stiffness": 4}],
            "patch_loads": [LEFT | {"value": -1}],
        },
        2,
        1 / 8 + 1 / 8,
    ),
    "rigid area": (FREE | {"supports": [LEFT | {"deflection": 0.1}]}, 2, 1 / 8 + 0.1),
    "elastic area": (
        FREE | {"supports": [{"in": BEAM["domain"], "stiffness": 4, "deflection": 1}]},
        2,
        1 / 4 + 1,
    ),
    "foundation": (FREE | {"foundation": 5, "f": "1 + x"}, 2, 3 / 5),
    "edge springs": (
        {"boundary": ends("free", "free", root={"stiffness": 2, "rotational_stiffness": 8})},
        2,
        2 + 1 + 1 / 2,
    ),
    "moved edge": (
        {"boundary": ends("clamped", "free", root={"deflection": 1, "slope": -0.25})},
        2,
        2 + 1 + 1 / 2,
    ),
    "loaded edge": (
        {"boundary": ends("clamped", "free", tip={"load": 3, "moment": 1})},
        2,
        2 + 8 - 2,
    ),
    "step": (CANTILEVER | {"regions": [LEFT | {"plate": {"D": 2}}]}, 2, 15 / 16 + 1 / 8),
    "line load": (CANTILEVER | {"line_loads": [MIDDLE | {"value": 3}]}, 2, 2 + 5 / 2),
    "heat": ({"boundary": ends("clamped", "free", "guided"), "thermal": 0.25}, 2, 2 - 1 / 2),
    "tension": (SPAN | {"prestress": [4, 0, 0]}, 1, 1 / 8 - (1 - 1 / math.cosh(2)) / 16),
}
# Cells along a unit of length, and the relative error that they leave.
ELEMENTS = {
    "c0ip": (8, 1e-3),
    "argyris": (4, 1e-4),
    "hct": (8, 1e-3),
    "hermite": (8, 1e-4),
    "morley": (32, 1e-2),
    "incomplete-biquadratic": (32, 1e-2),
}


def method(name, width, height):
    cells = [round(ELEMENTS[name][0] * side) for side in (width, height)]
    shape = "rectangle" if name in ("hermite", "incomplete-biquadratic") else "triangle"
    return {"method": name, "mesh": {"cells": cells, "shape": shape}}


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("beam", BEAMS)
def test_beams(server, beam, element):
    keys, x, u = BEAMS[beam]
    spec = BEAM | keys | method(element, 2, 0.5) | {"probes": [[x, 0.25]]}
    found = server.solve(spec).probes[0].u
    if element == "argyris" and beam in ("step", "rotational wall"):
        # Its curvatures cannot jump at a vertex, which leaves an error in proportion to h.
        finer = server.solve(spec, mesh={"cells": [16, 4]}).probes[0].u
        assert (u - found) / (u - finer) == approx(2, rel=0.2)
    else:
        assert found == approx(u, rel=ELEMENTS[element][1])


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize(
    "column, sinks", [({}, 0), ({"deflection": 0.01}, 0.01), ({"stiffness": 25}, 0.25 / 25)]
)
def test_a_square_on_its_corners(server, element, column, sinks):
    spec = SQUARE | FREE | method(element, 1, 1) | {"probes": [[0.5, 0.5]]}
    result = server.solve(spec, supports=[{"at": at} | column for at in CORNERS])
    assert result.probes[0].u - sinks == approx(0.0255065, rel=ELEMENTS[element][1])


# The deflection at the centre of a supported square, by the series of Navier and Lévy.
CLASSICAL = {
    "Winkler": ({"foundation": 625}, 0.0015059603057),
    "tension": ({"prestress": ["4*pi^2", 0, 0]}, 0.00199775963087),
    "line load": (
        {"f": 0, "line_loads": [{"along": [[0, 0.5], [1, 0.5]], "value": 1}]},
        0.00674090640062,
    ),
    "step": (
        {"regions": [{"in": {"rectangle": [0, 0.5, 1, 1]}, "plate": {"D": 8}}]},
        0.00136113299922,
    ),
    "orthotropy": (
        {"plate": {"E1": 25, "E2": 1, "G12": 0.5, "nu12": 0.25, "thickness": 1}},
        0.00649730527518,
    ),
    "heat": ({"f": 0, "thermal": 1}, 0.095772759266),
}


@pytest.mark.parametrize("case", CLASSICAL)
def test_classical_values_are_enclosed(server, case):
    keys, u = CLASSICAL[case]
    spec = SQUARE | FINE | keys | {"boundary": "pinned", "probes": [[0.5, 0.5]]}
    probe = server.solve(spec, report=["enclosures"]).probes[0]
    assert probe.u == approx(u, rel=1e-4)
    assert probe.lower <= u <= probe.upper <= probe.lower + 0.01 * u


def test_a_force_on_a_wide_raft(server):
    """Hertz: P/8√(kD)."""
    spec = {"domain": {"rectangle": [-1, -1, 1, 1]}, "foundation": 1e4, "degree": 4, "report": []}
    spec |= FREE | {"point_loads": [{"at": [0, 0], "value": 1}], "adapt": {"max_dofs": 2000}}
    assert server.solve(spec).max.u == approx(1 / 800, rel=1e-3)


def test_a_bay_of_an_endless_flat_slab(server):
    """Timoshenko and Woinowsky-Krieger's 0.00581 qa⁴/D, by its Fourier series on a quarter of the bay."""
    odd = sum(
        (m * m + n * n) ** -2 for m in range(-99, 100) for n in range(-99, 100) if (m + n) % 2
    )
    spec = SQUARE | {"domain": {"rectangle": [0, 0, 0.5, 0.5]}, "boundary": "symmetry", "degree": 4}
    result = server.solve(spec, supports=[{"at": [0, 0]}], adapt={"max_dofs": 1000})
    assert result.max.u == approx(2 * odd / (2 * math.pi) ** 4, rel=1e-4)


def eigenvalues(server, spec, count, kind="vibration", **equation):
    result = server.solve(spec, f=None, equation={"type": kind, "count": count, **equation})
    return [item.value for item in result.eigenvalues]


@pytest.mark.parametrize("element", ELEMENTS)
def test_modes_on_four_columns(server, element):
    spec = SQUARE | FREE | method(element, 1, 1) | {"supports": [{"at": at} for at in CORNERS]}
    truth = [50.56466645, 248.7004705, 248.7004705, 384.0085993]
    assert eigenvalues(server, spec, 4) == approx(truth, rel=2 * ELEMENTS[element][1])


@pytest.mark.parametrize(
    "keys, rigid",
    [
        ({"supports": [{"at": [0.5, 0.5]}]}, 2),
        ({"supports": [{"at": [0.25, 0.5], "stiffness": 9}]}, 2),
        ({"supports": [{"at": [0, 0]}, {"at": [1, 1], "stiffness": 9}]}, 1),
        ({"supports": [{"along": [[0, 0], [1, 1]], "stiffness": 9}]}, 1),
        ({"supports": [{"along": [[0, 0], [1, 1]], "rotational_stiffness": 9}]}, 0),
        ({"boundary": [{"type": "free", "rotational_stiffness": 9}]}, 1),
        ({"prestress": [9, 0, 0]}, 2),
        ({"foundation": {"shear": 9}}, 1),
        ({"masses": [{"at": [0, 0], "value": 9}]}, 3),
    ],
    ids=str,
)
def test_the_rigid_modes_that_springs_leave(server, keys, rigid):
    values = eigenvalues(server, SQUARE | FREE | {"mesh": {"cells": 4}} | keys, 4)
    assert values[:rigid] == [0] * rigid and values[rigid] > 0.1


def test_a_foundation_shifts_every_eigenvalue(server):
    spec = SQUARE | FREE | FINE | {"foundation": 50}
    assert eigenvalues(server, spec, 4) == approx([50, 50, 50, 50 + 13.468**2], rel=1e-4)


def test_a_stiff_plate_bounces_and_rocks_on_soft_springs(server):
    spec = SQUARE | FREE | {"mesh": {"cells": 2}, "masses": [{"at": [0.5, 0.5], "value": 1}]}
    spec["supports"] = [{"at": at, "stiffness": 1e-5} for at in CORNERS]
    assert eigenvalues(server, spec, 3) == approx([4e-5 / 2, 12e-5, 12e-5], rel=1e-4)


def test_modes_of_two_spans(server):
    """Each span is simply supported, or clamped at the wall: tan β = tanh β."""
    spec = BEAM | SPAN | {"supports": [MIDDLE], "degree": 5, "mesh": {"cells": [8, 1]}}
    spec["boundary"] = ends("pinned", "pinned", "guided")
    assert eigenvalues(server, spec, 2) == approx([math.pi**4, 3.92660231**4], rel=1e-5)


def test_buckling_on_a_foundation_and_under_prestress(server):
    """With m half waves, the thrust is (π⁴(m² + 1)² + k + π² N_yy)/(mπ)²."""
    spec = SQUARE | FINE | {"boundary": "pinned", "foundation": 2000, "prestress": [0, 0, 30]}
    truth = [
        (math.pi**4 * (m * m + 1) ** 2 + 2000 + 30 * math.pi**2) / (m * math.pi) ** 2
        for m in (2, 3)
    ]
    assert eigenvalues(server, spec, 2, "buckling", thrust=[1, 0, 0]) == approx(truth, rel=1e-3)


@pytest.fixture(scope="module")
def named_beam(tmp_path_factory):
    """Two bays, with names for a corner, the line between them, the left one, and the ends."""
    path = tmp_path_factory.mktemp("meshes") / "beam.msh"
    gmsh.initialize([], False)
    gmsh.option.setNumber("General.Terminal", 0)
    occ = gmsh.model.occ
    occ.fragment(*([(2, occ.addRectangle(x, 0, 0, 1, 0.5))] for x in (0, 1)))
    occ.synchronize()
    groups = {"corner": (0, 2, 2, 0), "wall": (1, 1, 1, 0.5), "root": (1, 0, 0, 0.5)}
    groups |= {"left": (2, 0, 1, 0.5), "right": (2, 1, 2, 0.5)}
    for name, (dimension, x0, x1, y1) in groups.items():
        box = x0 - 0.01, -0.01, -0.01, x1 + 0.01, y1 + 0.01, 0.01
        tags = [tag for _, tag in gmsh.model.getEntitiesInBoundingBox(*box, dimension)]
        gmsh.model.setPhysicalName(dimension, gmsh.model.addPhysicalGroup(dimension, tags), name)
    gmsh.option.setNumber("Mesh.CharacteristicLengthMax", 0.3)
    gmsh.model.mesh.generate(2)
    gmsh.write(str(path))
    gmsh.finalize()
    boundary = [{"type": "free"}, {"type": "clamped", "name": "root"}]
    return BEAM | {"domain": {"gmsh": path.read_text()}, "boundary": boundary, "degree": 4}


@pytest.mark.parametrize(
    "keys, u",
    [
        ({"supports": [{"name": "wall", "type": "clamped"}]}, 1 / 8),
        ({"supports": [{"name": "wall"}]}, 1 / 8 + 1 / 8 - 1 / 48),
        ({"supports": [{"name": "left"}]}, 1 / 8),
        ({"supports": [{"name": "corner", "deflection": 0.3}]}, 0.3),
        ({"regions": [{"name": "left", "plate": {"D": 2}}]}, 15 / 16 + 1 / 8),
        ({"line_loads": [{"name": "wall", "value": 3}]}, 2 + 5 / 2),
        ({"patch_loads": [{"name": "right", "value": -1}]}, 7 / 24),
    ],
    ids=str,
)
def test_gmsh_names_are_places(server, named_beam, keys, u):
    assert server.solve(named_beam | keys, probes=[[2, 0]]).probes[0].u == approx(u, rel=1e-8)


@pytest.mark.parametrize(
    "keys",
    [{"regions": [{"name": "wall", "foundation": 1}]}, {"supports": [{"name": "roof"}]}],
    ids=str,
)
def test_a_name_must_be_there_and_of_the_right_dimension(server, named_beam, keys):
    assert server.problem(named_beam | keys).pointer.startswith(f"/{next(iter(keys))}/0")


@pytest.mark.parametrize(
    "on, length",
    [
        ("outline", 24),
        ("holes", 4 + 3),
        ("slits", 2 * 0.5),
        ({"side": 0}, 6),
        ({"side": 1}, 10),
        ({"side": 2}, 8),
        ({"hole": 1}, 3),
        ({"hole": 1, "side": 1}, 0.5),
    ],
    ids=str,
)
def test_on_takes_the_edges_that_it_names(server, on, length):
    """The outline runs clockwise."""
    holes = [[[1, 1], [2, 1], [2, 2], [1, 2]], [[4, 1], [5, 1], [5, 1.5], [4, 1.5]]]
    domain = {"polygon": [[0, 0], [0, 6], [8, 0]], "holes": holes, "slits": [[[1, 3], [1.5, 3]]]}
    spec = {"domain": domain, "f": 1, "degree": 2, "mesh": {"size": 2}, "report": []}
    result = server.solve(spec, boundary=[{"type": "free"}, {"type": "clamped", "on": on}])
    assert result.boundary[1].length == approx(length)


EVERYTHING = {
    "domain": {"polygon": CORNERS},
    "let": {"q": "2 + x"},
    "plate": {"E1": 9, "E2": "q", "G12": 1, "nu12": 0.2, "thickness": 1, "angle": 30, "density": 2},
    "boundary": [
        {"type": "hinged", "rotational_stiffness": "q", "slope": 0.1},
        {
            "type": "free",
            "on": {"side": 1},
            "load": "q",
            "moment": 1,
            "stiffness": 2,
            "deflection": 1,
        },
    ],
    "supports": [
        {"at": ["1/4", 0.25], "stiffness": 5, "deflection": 0.1},
        {"along": [[0.5, 0.25], [0.5, 0.5], [0.75, 0.5]], "type": "fixed"},
        {"in": {"rectangle": [0, 0.75, 0.25, 1]}},
    ],
    "regions": [
        {"in": {"polygon": CORNERS[:3]}, "plate": {"thickness": 2}, "foundation": {"shear": "q"}},
        {
            "in": {"rectangle": [0, 0, 0.25, 0.25]},
            "plate": {"D": [[2, 0, 0], [0, "q", 0.1], [0, 0.1, 1]]},
        },
    ],
    "line_loads": [{"along": {"rectangle": [0.25, 0.25, 0.75, 0.75]}, "value": "q"}],
    "patch_loads": [{"in": {"rectangle": [0.5, 0.5, 2, 2]}, "value": -1}],
    "masses": [{"at": [0.75, 0.75], "value": 2}],
    "gravity": 9.81,
    "foundation": "q",
    "prestress": [1, 0, "q"],
    "thermal": "0.1*q",
    "mesh": {"size": 0.5},
    "report": [],
}


@pytest.mark.parametrize(
    "equation", ["biharmonic", "vibration", {"type": "buckling", "thrust": ["q", 1, 0]}], ids=str
)
def test_the_canonical_spec_reads_back_as_itself(server, start, equation):
    first = server.job(EVERYTHING | {"equation": equation})
    second = start().job(first.spec)
    assert second.spec == first.spec
    assert second.result.max.u == approx(first.result.max.u, rel=1e-12)
    assert second.result.get("eigenvalues") == first.result.get("eigenvalues")


@pytest.mark.parametrize(
    "keys, thickness, hoop",
    [
        ({"regions": [LEFT | {"plate": {"thickness": 0.2}}]}, lambda x: 0.2 if x < 1 else 0.1, 0),
        ({"plate": {"E": 12e3, "nu": 0, "thickness": "0.2 - x/20"}}, lambda x: 0.2 - x / 20, 0),
        ({"thermal": "x", "boundary": ends("clamped", "free", "guided")}, lambda x: 0.1, -1),
    ],
    ids=["region", "taper", "heat"],
)
def test_a_stored_field_gives_the_moments_and_stresses(start, keys, thickness, hoop):
    """A cantilever's moment is −(2 − x)²/2 whatever its stiffness. Guided sides add M_yy = −Dκ."""
    probes = [[0.3, 0.2], [1.4, 0.3]]
    spec = BEAM | CANTILEVER | {"plate": {"E": 12e3, "nu": 0, "thickness": 0.1}} | keys
    server = start()
    job = server.job(spec | {"degree": 6, "mesh": {"cells": [8, 1]}, "probes": probes})
    server.stop()
    later = start().call("POST", f"/v1/jobs/{job.id}/probes", {"probes": probes}).json.probes
    assert later == job.result.probes
    for (x, _), probe in zip(probes, later, strict=True):
        moments = [-((2 - x) ** 2) / 2, 0, hoop * x]
        assert probe.moments == approx(moments, abs=1e-5)
        assert [s * thickness(x) ** 2 / 6 for s in probe.stress.tensor] == approx(moments, abs=1e-5)
        assert probe.shear == approx([2 - x, 0], abs=1e-3)
