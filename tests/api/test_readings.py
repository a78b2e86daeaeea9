"""Shear forces, extremes and sections, against Lévy's series, polynomials and statics."""

import math

import numpy as np
import pytest
from harness import codes
from pytest import approx

NU = 0.3
PLATE = {"domain": "unit-square", "f": 1, "plate": {"nu": NU}, "report": []}
SUPPORTED = {**PLATE, "boundary": "simply-supported", "degree": 6, "mesh": {"cells": 8}}
COARSE = {**PLATE, "degree": 3, "mesh": {"size": 0.5}}


def levy(x, y, dx, dy):
    """A derivative of the supported unit square's deflection under a unit load."""
    k = math.pi * np.arange(1, 400, 2)
    even, odd = (f(k * (y - 0.5)) / np.cosh(k / 2) for f in (np.cosh, np.sinh))
    if dy % 2:
        even, odd = odd, even
    shape = (k * (y - 0.5) * odd + (dy - 2 - k / 2 * np.tanh(k / 2)) * even) / 2 + (dy == 0)
    return 4 * np.sum(k ** (dx + dy - 5.0) * shape * np.sin(k * x + dx * math.pi / 2))


def levy_forces(x, y):
    xx, xy, yy = (levy(x, y, 2 - i, i) for i in range(3))
    moments = -np.array([[xx + NU * yy, (1 - NU) * xy], [(1 - NU) * xy, yy + NU * xx]])
    shear = [-levy(x, y, 3, 0) - levy(x, y, 1, 2), -levy(x, y, 2, 1) - levy(x, y, 0, 3)]
    return moments, np.array(shear)


def field(server, job, query):
    return server.call("GET", f"/v1/jobs/{job.id}/field?{query}")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"mesh": {"cells": 6, "shape": "rectangle"}},
        {"method": "argyris", "degree": 5, "mesh": {"cells": 16}},
        {"method": "ciarlet-raviart", "degree": 5, "mesh": {"cells": 12}},
    ],
)
def test_shear_forces_are_levys(server, changes):
    points = [[0.5, 0], [0.3, 0.2], [0.81, 0.55]]
    for probe in server.solve(SUPPORTED, probes=points, **changes).probes:
        assert probe.shear == approx(levy_forces(*probe.at)[1], abs=5e-4)


@pytest.mark.parametrize(
    "changes", [{"degree": 2}, {"method": "morley"}, {"method": "ciarlet-raviart", "degree": 2}]
)
def test_shear_forces_that_an_element_lacks_are_left_out(server, changes):
    spec = {**SUPPORTED, **changes, "probes": [[0.3, 0.2]]}
    job = server.job({**spec, "sections": [{"along": [[0, 0], [1, 1]]}]})
    result = job.result
    assert "no_shear" in codes(result) and "qx" not in result.extremes
    assert "shear" not in {
        **result.probes[0],
        **result.sections[0],
        **result.sections[0].diagram[0],
    }
    assert field(server, job, "name=qx").status == 400


def test_exports_have_the_new_fields_after_the_old(server):
    spec = {"domain": "unit-square", "plate": {"nu": NU}, "exact": "x^3*y", "mesh": {"cells": 2}}
    boundary = [{"type": "clamped", "data": "x^3*y"}]
    job = server.job({**spec, "boundary": boundary, "degree": "4 + (x > 0.5)"})
    assert job.result.degrees == {"min": 4, "max": 5}
    data = field(server, job, "subdivide=2").json
    x, y = np.array(data.points).T
    centre, radius = -3 * x * y * (1 + NU), 3 * (1 - NU) * np.hypot(x * y, x * x)
    assert data.qx == approx(-6 * y, abs=1e-7) and data.qy == approx(-6 * x, abs=1e-7)
    assert data.m1 == approx(centre + radius, abs=1e-8)
    assert data.m2 == approx(centre - radius, abs=1e-8)
    assert data.degree == [4 + (x[cell].mean() > 0.5) for cell in data.cells]
    assert field(server, job, "format=csv").body.startswith(
        b"x,y,u,ux,uy,mxx,mxy,myy,m1,m2,qx,qy\n"
    )
    assert field(server, job, "format=csv&name=degree").body.count(b"\n") == 9
    for name in ("qy", "m2", "degree"):
        assert field(server, job, f"format=png&width=200&name={name}").status == 200
        for kind in ("vtu", "bin"):
            assert f'"{name}"'.encode() in field(server, job, f"format={kind}").body


def test_extremes_are_levys_also_between_the_nodes(server):
    extremes = server.solve(SUPPORTED, mesh={"cells": 13}).extremes
    for name, value, at in [
        ("u", levy(0.5, 0.5, 0, 0), [0.5, 0.5]),
        ("ux", levy(0, 0.5, 1, 0), [0, 0.5]),
        ("mxx", levy_forces(0.5, 0.5)[0][0, 0], [0.5, 0.5]),
        ("qy", levy_forces(0.5, 0)[1][1], [0.5, 0]),
    ]:
        assert extremes[name]["max"]["value"] == approx(value, rel=1e-3 if name == "qy" else 1e-5)
        assert extremes[name]["max"]["at"] == approx(at, abs=0.02)
    assert extremes.m2.min.value == approx(levy_forces(0, 0)[0][0, 1], rel=1e-3)


@pytest.mark.parametrize(
    ("shape", "degree"), [("triangle", 2), ("triangle", 5), ("triangle", 8), ("rectangle", 4)]
)
def test_no_point_of_a_field_passes_its_extremes(server, shape, degree):
    job = server.job(
        {
            "domain": "l-shape",
            "f": "sin(3*x + 1) + y",
            "plate": {"E": 1e4, "nu": NU, "thickness": 0.1},
            "boundary": [{"type": "simply-supported"}, {"type": "free", "where": "x == -1"}],
            "degree": degree,
            "mesh": {"size": 1, "shape": shape},
            "report": [],
        }
    )
    data = field(server, job, "subdivide=16").json
    assert set(job.result.extremes) >= {"u", "uy", "mxy", "m1", "stress_2", "von_mises"}
    for name, ends in job.result.extremes.items():
        size = max(map(abs, data[name]))
        assert ends["min"]["value"] <= min(data[name]) + 1e-6 * size, name
        assert ends["max"]["value"] >= max(data[name]) - 1e-6 * size, name


def unbounded(result):
    return {
        f"{name}.{end}"
        for name, ends in result.extremes.items()
        for end in ends
        if ends[end]["unbounded"]
    }


def both(*names):
    return {f"{name}.{end}" for name in names for end in ("min", "max")}


def loads(*forces):
    return {"point_loads": [{"at": at, "value": value} for at, value in forces]}


def regular(sides):
    turns = 2 * math.pi * np.arange(sides) / sides
    return {"domain": {"polygon": np.array([np.cos(turns), np.sin(turns)]).T.round(7).tolist()}}


SHEAR = both("qx", "qy")
ALL = SHEAR | both("mxx", "mxy", "myy", "m1", "m2")
SAGGING = {"mxx.max", "myy.max", "m1.max", "m2.max"}
CANTILEVER = {"boundary": [{"type": "free"}, {"type": "clamped", "where": "x == 0"}]}
HINGED = {"boundary": "simply-supported"}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, set()),
        (HINGED, set()),
        ({"domain": "unit-disk", **HINGED}, set()),
        ({"domain": "l-shape"}, ALL),
        ({**regular(3), **HINGED}, set()),  # the solution is a quintic
        ({**regular(5), **HINGED}, ALL),
        (regular(6), set()),  # clamped corners have finite shear forces up to 126°
        (regular(8), SHEAR),
        (CANTILEVER, SHEAR),
        ({**CANTILEVER, "plate": {"nu": 0}, "degree": 4, "report": ["estimate"]}, set()),  # a beam
        ({"boundary": [{"type": "simply-supported", "where": "y == 0 and x < 0.5"}]}, ALL),
        ({"boundary": [{"type": "clamped", "where": "y == 1", "data": "1"}]}, ALL),
        (loads(([0.3, 0.4], 1)), SHEAR | SAGGING),
        (loads(([0.5, 0.5], -1)), SHEAR | {"mxx.min", "myy.min", "m1.min", "m2.min"}),
        (loads(([0.3, 0], 1), ([0.6, 0.6], 2), ([0.6, 0.6], -2)), set()),
        ({**CANTILEVER, **loads(([1, 0.5], 1))}, SHEAR | {"myy.max", "m1.max"}),
        ({**CANTILEVER, **loads(([1, 1], 1))}, SHEAR),
    ],
)
def test_unbounded_extremes(server, changes, expected):
    assert unbounded(server.solve(COARSE, **changes)) == expected


def along(*path, **keys):
    return {"along": list(path), **keys}


def inside(*corners, **keys):
    return {"in": {"rectangle": list(corners)}, **keys}


def edges(*rules):
    return {"boundary": [{"type": "simply-supported"}, *rules]}


def free_side(**keys):
    return edges({"type": "free", "where": "y == 0", **keys})


CENTRE = {"at": [0.5, 0.5]}
MIDDLE = ([0, 0.5], [1, 0.5])
HOGGING = {"mxx.min", "myy.min", "m1.min", "m2.min"}
TWISTING = SHEAR | both("mxy") | {"m1.max", "m2.min"}
STIFF = {"plate": {"D": 8}}
UNIT_D = {"plate": {"D": 1, "nu": NU}}
MIRRORS = {"boundary": [{"type": "guided"}, {"type": "clamped", "where": "x == 0"}]}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"supports": [CENTRE]}, SHEAR | HOGGING),
        ({"supports": [{**CENTRE, "stiffness": 100}]}, SHEAR | HOGGING),
        ({"supports": [{**CENTRE, "stiffness": 100, "deflection": 1}]}, SHEAR | SAGGING),
        ({"supports": [CENTRE], "f": "x - 0.5"}, set()),
        ({"supports": [CENTRE], "f": 0, **loads(([0.5, 0.5], 1))}, set()),
        ({"supports": [{"at": [0.5, 0]}]}, set()),
        ({"supports": [{"at": [x, y]} for x in (0, 1) for y in (0, 1)], "boundary": "free"}, SHEAR),
        ({"masses": [{**CENTRE, "value": 1}]}, set()),
        ({"masses": [{**CENTRE, "value": 1}], "gravity": 1}, SHEAR | SAGGING),
        ({"supports": [along(*MIDDLE)]}, set()),
        ({"supports": [along(*MIDDLE, type="clamped"), along([0.5, 0], [0.5, 1])]}, set()),
        ({"supports": [along([0, 0.5], [0.5, 0.5])]}, ALL),
        ({"supports": [along([0, 0.5], [0.5, 0.5], type="clamped")]}, ALL),
        ({"supports": [along(*MIDDLE, stiffness=10, rotational_stiffness=1)]}, set()),
        ({"supports": [along([0, 0.5], [0.5, 0.5], stiffness=10)]}, SHEAR),
        (
            {"supports": [along([0, 0.25], [0.5, 0.25], stiffness=0, rotational_stiffness=5)]},
            TWISTING,
        ),
        ({"supports": [along(*MIDDLE, deflection=1)]}, ALL),
        ({"supports": [inside(0.25, 0.25, 0.5, 0.5)]}, ALL),
        ({"supports": [inside(0, 0, 1, 0.5)], **loads(([0.3, 0.2], 1))}, set()),
        ({"supports": [inside(0.25, 0.25, 0.5, 0.5, stiffness=10)]}, set()),
        ({"regions": [inside(0, 0, 1, 0.5, **STIFF)], **UNIT_D}, set()),
        ({"regions": [inside(0.25, 0.25, 0.5, 0.5, **STIFF)], **UNIT_D}, ALL),
        ({"patch_loads": [inside(0.25, 0.25, 0.5, 0.5, value=1)]}, set()),
        ({"thermal": 1}, TWISTING - SHEAR),
        (edges({"type": "simply-supported", "moment": 1}), TWISTING - SHEAR),
        ({"thermal": 1, "boundary": "clamped"}, set()),
        ({"line_loads": [along([0.25, 0.5], [0.75, 0.5], value=1)]}, SHEAR),
        ({"line_loads": [along([0, 0.5], [0.5, 0.5], [0.5, 1], value="x*(1 - y)")]}, SHEAR),
        ({"line_loads": [along(*MIDDLE, value=1)]}, SHEAR),
        ({"line_loads": [along(*MIDDLE, value="sin(pi*x)")]}, set()),
        ({"line_loads": [along([0.5, 0], [0.5, 1], value=1)], **MIRRORS}, set()),
        ({"line_loads": [along([0.25, 0], [0.5, 0], value=1)]}, set()),
        (free_side(load="sin(pi*x)"), set()),
        (free_side(load="sin(pi*x)*(x > 0.5)"), SHEAR),
        (free_side(load="sin(pi*x)*(x > 0.4)"), SHEAR),
        (free_side(moment="sin(pi*x)"), set()),
        (free_side(moment="sin(pi*x)*(x > 0.5)"), TWISTING),
        (edges({"type": "simply-supported", "where": "y == 0", "moment": 1}), TWISTING),
        (edges({"type": "simply-supported", "rotational_stiffness": 5}), set()),
    ],
)
def test_unbounded_extremes_of_structures(server, changes, expected):
    result = server.solve({**SUPPORTED, "degree": 4, "mesh": {"cells": 4}, **changes})
    assert unbounded(result) == expected
    if expected - SHEAR != TWISTING - SHEAR:
        warned = any(code.startswith("unbounded_moment") for code in codes(result))
        assert warned == bool(expected - SHEAR) or "boundary_data_jumps" in codes(result)


def test_sections_are_levys_and_balance_the_load(server):
    slanted, loop = [[0.1, 0.2], [0.9, 0.65]], [[0.2, 0.1], [0.9, 0.3], [0.4, 0.8], [0.2, 0.1]]
    paths = [slanted, loop, [[-3, 0.5], [2, 0.5]], {"rectangle": [0, 0, 1, 1]}]
    cut, around, middle, rim = server.solve(
        SUPPORTED, mesh={"cells": 14}, sections=[{"along": path} for path in paths]
    ).sections
    start, along = np.array(slanted[0]), np.subtract(*slanted[::-1])
    length = math.hypot(*along)
    n = np.array([-along[1], along[0]]) / length

    def forces(distance):
        moments, shear = levy_forces(*(start + along * distance / length))
        return np.array([n @ moments @ n, shear @ n])

    points, weights = np.polynomial.legendre.leggauss(20)
    total = sum(
        w * length / 2 * forces((p + 1) * length / 2) for p, w in zip(points, weights, strict=True)
    )
    assert [cut.moment, cut.shear] == approx(total, rel=1e-4) and cut.length == approx(length)
    for station in cut.diagram[::10]:
        assert [station.moment, station.shear] == approx(forces(station.distance), abs=1e-4)
    assert around.shear == approx(0.225, rel=1e-4)  # the triangle's load; n points inward
    assert rim.shear == approx(1, rel=2e-3)
    assert middle.moment == approx(0.0317095019474, rel=1e-5) and middle.length == approx(1)
    assert [middle.diagram[i].distance for i in (0, 50, -1)] == approx([3, 3.5, 4])


@pytest.mark.parametrize("shape", ["triangle", "rectangle"])
def test_a_section_is_exact_and_skips_holes(server, shape):
    # The first path crosses the missing quarter, and the second is half on the boundary.
    paths = [[[-0.5, 1], [1, -0.5]], [[1, 0], [-1, 0]], [[-1, -1], [0, -0.5]]]
    result = server.solve(
        {"domain": "l-shape", "exact": "(y + 1)^4", "degree": 4, "report": []},
        boundary=[{"type": "clamped", "data": "(y + 1)^4"}],
        mesh={"size": 1, "shape": shape},
        sections=[{"along": path} for path in paths],
    )
    # Myy = −12(y + 1)², Qy = −24(y + 1)
    expected = [(2**0.5, -11 * 2**0.5, -30), (2, -24, 48), (1.25**0.5, -(0.8**0.5), -6)]
    for section, figures in zip(result.sections, expected, strict=True):
        assert (section.length, section.moment, section.shear) == approx(figures, rel=1e-8)


def test_a_section_may_follow_a_slanted_edge_to_six_digits(server):
    domain = {"polygon": [[0, 0], [1, 0], [0, "sqrt(2)"]]}
    result = server.solve(COARSE, domain=domain, sections=[{"along": [[1, 0], [0, 1.414214]]}])
    assert result.sections[0].length == approx(3**0.5, rel=1e-5)


CUT = {"along": [[0, 0], [1, 1]]}


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"sections": [CUT, {"along": [[1, 1], [2, 3]]}]}, "/sections/1/along"),
        ({"sections": [{"along": [[0.5, 0.5], [0.5, 0.5]]}]}, "/sections/0/along"),
        ({"sections": [{"along": [[0.5, 0.5]]}]}, "/sections/0/along"),
        ({"sections": [{"along": [[-1e300, 0.5], [1e300, 0.6]]}]}, "/sections/0/along"),
        ({"sections": [{}]}, "/sections/0/along"),
        ({"sections": [CUT] * 101}, "/sections"),
        ({"sections": [{"along": CUT["along"] * 300}] * 2}, "/sections/1/along"),
        ({"sections": [CUT], "equation": "vibration"}, "/sections"),
    ],
)
def test_bad_sections_are_refused(server, changes, pointer):
    assert server.problem({**COARSE, **changes}).pointer == pointer
