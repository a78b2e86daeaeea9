"""Warnings of what was probably not meant: each on its whole kind, and silent on ordinary input."""

import re
from math import cos, pi, sin

import pytest
from harness import ROOT, codes
from PIL import Image
from test_equations import inpainting

UNIT = [[0, 0], [1, 0], [1, 1], [0, 1]]
HOLE = [[0.4, 0.4], [0.6, 0.4], [0.6, 0.6], [0.4, 0.6]]
PINHOLE = [[0.49, 0.49], [0.51, 0.49], [0.51, 0.51], [0.49, 0.51]]
HOLED = {"polygon": UNIT, "holes": [HOLE]}
FRAME = {
    "vertices": UNIT + HOLE,
    "triangles": [[i, (i + 1) % 4, 4 + i] for i in range(4)]
    + [[(i + 1) % 4, 4 + (i + 1) % 4, 4 + i] for i in range(4)],
}
TORN = {
    "vertices": [*UNIT, [0.5, 0.5], [1, 1]],
    "triangles": [[0, 1, 4], [1, 2, 4], [5, 3, 4], [3, 0, 4]],
}
STRIP = {"rectangle": [0, 0, 10, 0.2]}
OUTLINE = {"type": "simply-supported", "where": "x == 0 || x == 1 || y == 0 || y == 1"}
FORCE = [{"at": [0.3, 0.3], "value": 1}]
MODES = {"equation": {"type": "vibration", "count": 1}, "f": None}
ELASTIC = {"type": "strain-gradient", "mu": 1, "lambda": 1, "gamma": 0.1}
CUBE = {"domain": "unit-cube", "method": "ciarlet-raviart", "mesh": {"cells": 2}}


def slit(*slits, **domain):
    return {"polygon": UNIT, "slits": list(slits), **domain}


def resting(where, support="simply-supported"):
    return [{"type": "free"}, {"type": support, "where": where}]


def steel(thickness):
    return {"E": 210e9, "nu": 0.3, "thickness": thickness}


def loads(*formulas):
    return [{"f": f} for f in formulas]


def free_where(*conditions):
    return [{"boundary": [{"type": "free", "where": where}]} for where in conditions]


# For each code: the changes to a plain spec that earn it, and those that do not.
KINDS = {
    "load_is_zero": (
        [
            *loads("500*(2 < x < 3)", 0, "max(0, -x)"),
            {"f": "x > 0.1 && y > 0.1", "domain": "l-shape"},
            {"f": "x > 2", "point_loads": FORCE},
            {"f": "x > 2", "equation": "von-karman"},
            {"f": [1, "x > 2"], "equation": ELASTIC},
            {"f": "z > 2", **CUBE},
        ],
        [
            *loads("x - 0.5", "1e-30", "hypot(x - 0.3, y - 0.4) < 0.001"),
            {"f": 0, "point_loads": FORCE},
            {"f": 0, "boundary": [{"type": "clamped", "data": "x"}]},
            {"f": None, "exact": "x^3", "boundary": [{"type": "clamped", "data": "x^3"}]},
            {"f": None, "equation": {"type": "von-karman", "psi": "-r^2"}},
            {"f": [1, 0], "equation": ELASTIC},
            MODES,
            CUBE,
        ],
    ),
    "load_on_a_line": (
        [
            *loads("1 + 1000*(x == 0.5)", "x + y == 0.7", "1 + (r == 0.6)", "1 + (x >= 1)"),
            *loads("1 + (x == 0.3 && y == 0.4)", "1 + (hypot(x - 0.3, y - 0.4) == 0)"),
            *loads("if(x != 0.37, 1, 50)", "1 + (0.3 <= x <= 0.3)", "1 + (abs(y - 0.2) <= 0)"),
            *loads("1 - 9*(x == 0.5)*(0.4 < y < 0.401)", "10*(x > 0.5) + 99*(x == 0.5)"),
            *loads("if(r == 0, 1, sin(r)/r) + (y == 0.5)", "1 + ((x - 0.3)^2 + (y - 0.4)^2 == 0)"),
            {
                "f": "1 + (x == 2500)",
                "domain": {"rectangle": [0, 0, 6e3, 4e3]},
                "mesh": {"cells": 4},
            },
            {"f": "1 + (r == 1)", "domain": "unit-disk"},
            {"f": "1 + (x == 0.5)", "equation": "von-karman"},
        ],
        [
            *loads("if(r == 0, 1, sin(r)/r)", "if(r == 0, 7, log(r))", "if(x <= 0, 3, x*log(x))"),
            *loads("if(x == 0 && y == 0, 5, x*y/r^2)", "if(x == 0.5, 0, sin(x - 0.5)/(x - 0.5))"),
            *loads("floor(4*x) == 1", "max(x, y) == x", "x < 0.5 || x == 0.5", "(x > 0.5) == 1"),
            *loads("(x <= 0.5) + 2*(x >= 0.5)", "1 + (0 < x < 1)", "1 + (0 <= x <= 1)"),
            *loads("1 + (abs(x - 0.5) <= 1e-6)", "if(x == 0.5, 0.5, x > 0.5)", "1 + (x == 7)"),
            {"f": "1 + (x >= 0)", "domain": "l-shape"},
            {"f": "1 + (x == 0.5 && y == 0.5)", "domain": HOLED},
        ],
    ),
    "hole_is_clamped": (
        [
            {"domain": HOLED, "boundary": [OUTLINE]},
            {"domain": HOLED, "boundary": [OUTLINE], **MODES},
            {"domain": FRAME, "boundary": [OUTLINE], "mesh": None},
            {"domain": slit([[0, 0.5], [0.4, 0.5]], holes=[HOLE]), "boundary": [OUTLINE]},
        ],
        [
            {"domain": HOLED},
            {"domain": HOLED, "boundary": "clamped"},
            {"domain": HOLED, "boundary": [{"type": "clamped"}, OUTLINE]},
            {"domain": HOLED, "boundary": [{"type": "free", "where": "0 < x < 1 && 0 < y < 1"}]},
            {"domain": "four-slit", "boundary": [{"type": "free", "where": "x == 1"}]},
        ],
    ),
    "slit_is_a_hinge": (
        [
            {"domain": slit([[0.5, 0], [0.5, 1]]), "boundary": "simply-supported"},
            {"domain": slit([[0.2, 0.3], [0.7, 0.6]]), "boundary": "simply-supported", **MODES},
            {"domain": "four-slit", "boundary": "simply-supported", "mesh": None, "method": "hct"},
            {"domain": TORN, "boundary": "simply-supported", "mesh": None},
        ],
        [
            {"domain": "four-slit"},
            {"domain": slit([[0.2, 0.3], [0.7, 0.6]]), "boundary": [{"type": "free"}, OUTLINE]},
            {"domain": slit([[0.5, 0.5], [0.51, 0.5]]), "boundary": "simply-supported"},
            {"domain": HOLED, "boundary": "simply-supported"},
        ],
    ),
    "short_support_clamps": (
        [
            {"boundary": resting("min(x, 1 - x) < 0.01 && min(y, 1 - y) < 0.01"), "mesh": None},
            {"boundary": resting("x == 0 || x == 1 && abs(y - 0.5) < 0.02"), "mesh": None, **MODES},
            {"domain": {"polygon": UNIT, "holes": [PINHOLE]}, "boundary": "simply-supported"},
            {"domain": slit([[0.5, 0.5], [0.51, 0.5]]), "boundary": "simply-supported"},
        ],
        [
            {"boundary": "simply-supported"},
            {"boundary": resting("x == 0 || x == 1 && y < 0.5")},
            {"boundary": resting("x == 0 || x == 10"), "domain": STRIP},
            {"boundary": resting("y == 0 && x < 0.02", "clamped"), "mesh": None},
            {"boundary": [{"type": "simply-supported", "where": "r < 0.02"}], "mesh": None},
        ],
    ),
    "where_is_no_condition": (
        free_where("x - 1", "y", "x == 0 || y*(y - 1)", "min(x, y)"),
        free_where("x == 1", "(x == 0) + (y == 0)", "not (x < 1)", "min(x, y) <= 0"),
    ),
    "thick_plate": (
        [
            {"plate": steel(200)},
            {"plate": steel(0.21)},
            {"plate": steel(0.3), "boundary": "free", **MODES},
            {"plate": steel(0.05), "domain": STRIP},
            {"plate": steel(0.3), "domain": "l-shape"},
        ],
        [
            {"plate": steel(0.2)},
            {"plate": steel(0.19), "boundary": resting("x == 0", "clamped")},
            {"plate": steel(0.05), "domain": STRIP, "boundary": resting("x == 0 || x == 10")},
            {"plate": steel(0.39), "domain": "unit-disk"},
            {"plate": {"nu": 0.3}},
        ],
    ),
    "penalty_too_large": (
        [{"a": 100, "degree": 2}, {"a": 1e4, "degree": 4}, {"sigma": 1e5}, {"a": 1e3, **MODES}],
        [
            {"a": 20},
            {"sigma": 100},
            {"a": 1e4, "degree": 5},
            {"a": 1e4, "mesh": {"cells": 4, "shape": "rectangle"}},
            {"a": 1e4, "method": "morley"},
        ],
    ),
    "no_bound": (
        [{**MODES, "report": ["bound"]}],
        [
            {**MODES, "report": None},
            {**MODES, "report": ["estimate", "bound"], "equation": "buckling"},
            {**MODES, "report": ["bound", "enclosures"]},
        ],
    ),
}
PLAIN = {"domain": "unit-square", "f": 1, "mesh": {"size": 0.25}, "report": []}


def wall(*path, **keys):
    return {"along": list(path), **keys}


def square(low, high, **keys):
    return {"in": {"rectangle": [low, low, high, high]}, **keys}


ACROSS = ([0, 0.5], [1, 0.5])
COLUMN = {"at": [0.5, 0.5]}
GRID = [{"at": [i / 4, j / 4]} for i in range(5) for j in range(5)]
MASSES = {"masses": [{**COLUMN, "value": 1}]}
RAFT = {"boundary": "free", "foundation": 1, "plate": steel(0.01)}
STEP = {"plate": {"D": 1, "nu": 0}, "regions": [square(0, 0.5, plate={"D": 2})]}
BUCKLING = {"equation": {"type": "buckling", "count": 1}, "f": None}
SINE = {"exact": "sin(pi*x)*sin(2*pi*y)", "f": None, "boundary": "simply-supported"}
BOWL = {"exact": "x^2", "f": None, "plate": {"nu": 0}}
RING = [[0.5 + 0.3 * cos(i * pi / 8), 0.5 + 0.3 * sin(i * pi / 8)] for i in range(16)]


def beam(**end):
    held = {"type": "clamped", "where": "x == 0"}
    return [{"type": "guided"}, held, {"where": "x == 1", **end}]


OF_STRUCTURES = {
    "thick_plate": (
        [{"plate": steel(0.1), "boundary": "free", "supports": GRID}],
        [
            {"plate": steel(0.05), "boundary": "free", "supports": GRID},
            {**RAFT, "plate": steel(0.1)},
            {"plate": steel(0.05), "supports": [square(0, 0.5)]},
        ],
    ),
    "large_deflection": (
        [{**RAFT, "f": "1e5*cos(2*pi*x)", "foundation": 1e3}],
        [
            {**RAFT, "f": "1 + x", "foundation": 10},
            {"plate": steel(0.01), "boundary": [{"type": "clamped", "deflection": 1}]},
        ],
    ),
    "hole_is_clamped": (
        [
            {
                "domain": HOLED,
                "boundary": [OUTLINE],
                "supports": [wall([0.5, 0], [0.5, 0.4], type="clamped")],
            }
        ],
        [
            {"boundary": [OUTLINE], "supports": [square(0.25, 0.5)]},
            {"domain": HOLED, "boundary": [OUTLINE], "supports": [square(0.25, 0.75)]},
        ],
    ),
    "slit_is_a_hinge": (
        [],
        [{"boundary": [OUTLINE], "supports": [wall(*ACROSS, type=t)]} for t in ("pinned", "fixed")],
    ),
    "one_cell_across": (
        [{"boundary": "free", "supports": GRID}],
        [{"supports": [square(0, 0.75)], "mesh": {"cells": 12}}],
    ),
    "polygon_is_not_a_curve": (
        [{"boundary": "free", "supports": [{"along": {"polygon": RING}}], "mesh": {"size": 0.3}}],
        [{"supports": [{"along": {"polygon": HOLE}}]}],
    ),
    "exact_violates_boundary": (
        [
            {**SINE, "supports": [{"at": [0.25, 0.25]}]},
            {**SINE, "supports": [wall([0.5, 0], [0.5, 1])]},
            {**SINE, "supports": [wall(*ACROSS, type="clamped")]},
            {**BOWL, "boundary": beam(type="clamped", deflection=1, slope=1)},
        ],
        [
            {**SINE, "supports": [COLUMN, wall(*ACROSS)], "foundation": "1 + x"},
            {**BOWL, "boundary": beam(type="clamped", deflection=1, slope=2)},
            {**BOWL, "boundary": beam(type="free", moment=-2)},
            {**BOWL, "boundary": beam(type="free", rotational_stiffness=1, slope=4)},
            {**BOWL, "boundary": beam(type="free"), "thermal": -2},
        ],
    ),
    "exact_violates_equation": (
        [{**SINE, **STEP, "f": 1}],
        [{**SINE, **STEP, "f": "25*pi^4*sin(pi*x)*sin(2*pi*y)*(1 + (x < 0.5 && y < 0.5))"}],
    ),
    "coefficient_not_resolved": (
        [
            {"plate": {"D": "1 + (x^2 + y^2 > 0.4)", "nu": 0}},
            {"foundation": "100*(x^2 + y^2 > 0.4)"},
            {"line_loads": [wall(*ACROSS, value="x^2 + y^2 > 0.4")]},
            {
                **BUCKLING,
                "equation": {"type": "buckling", "count": 1, "thrust": "1 + (x^2 + y^2 > 0.4)"},
            },
        ],
        [{"plate": {"D": "exp(x)", "nu": 0}}, {"foundation": "100*(x > 0.5)"}, STEP],
    ),
    "masses_ignored": (
        [MASSES, {**MASSES, **BUCKLING}],
        [{**MASSES, "gravity": 1}, {**MASSES, **MODES}],
    ),
    "element_too_smooth": (
        [
            {**STEP, "method": "argyris"},
            {"supports": [wall(*ACROSS, rotational_stiffness=1)], "method": "argyris"},
        ],
        [
            {**STEP, "method": "hct"},
            {
                "supports": [wall(*ACROSS)],
                "regions": [square(0, 0.5, foundation=1)],
                "method": "argyris",
            },
        ],
    ),
}


@pytest.mark.parametrize(
    "code, changes, earned",
    [
        pytest.param(code, changes, earned, id=f"{code}-{earned}-{name}{i}")
        for name, table in (("", KINDS), ("structure", OF_STRUCTURES))
        for code, kinds in table.items()
        for earned, kind in zip((True, False), kinds, strict=True)
        for i, changes in enumerate(kind)
    ],
)
def test_warning(server, code, changes, earned):
    spec = {**PLAIN, **changes}
    if spec["mesh"] is None:
        spec["adapt"] = {"max_dofs": 6000}
    assert (code in codes(server.solve(spec))) == earned


def test_an_empty_mask(server):
    image, mask = Image.linear_gradient("L").resize((8, 8)), Image.new("L", (8, 8))
    assert "nothing_masked" in codes(server.solve({"equation": inpainting(image, mask)}))
    mask.putpixel((3, 3), 255)
    assert "nothing_masked" not in codes(server.solve({"equation": inpainting(image, mask)}))


def test_every_code_has_room_and_is_documented():
    source = "".join(path.read_text() for path in (ROOT / "core").rglob("*.[ch]"))
    manual = "".join(path.read_text() for path in (ROOT / "docs").glob("*.md"))
    given = set(re.findall(r'\bwarn\([^,]+,\s*"(\w+)"', source))
    assert set(KINDS) < given
    assert len(given) <= int(re.search(r"MAX_WARNINGS = (\d+)", source)[1])
    assert not {code for code in given if f"`{code}`" not in manual}
