"""A structure that cannot be solved is refused, with the cause and its place."""

import pytest
from harness import SQUARE

HALF, WALL = {"in": {"rectangle": [0, 0, 0.5, 1]}}, {"along": [[0.5, 0], [0.5, 1]]}
COLUMN = {"supports": [{"at": [0.5, 0.5]}]}
PLY = {"E1": 9, "E2": 1, "G12": 1, "nu12": 0.3, "thickness": 1}
RING = {"polygon": [[0, 0], [3, 0], [3, 3], [0, 3]], "holes": [[[1, 1], [2, 1], [2, 2], [1, 2]]]}
HOLED = {"domain": RING, "mesh": {"size": 1}}


@pytest.mark.parametrize(
    "keys, pointer",
    [
        # off the plate
        ({"supports": [{"at": [0.5, 0.5]}, {"at": [2, 2]}]}, "/supports/1"),
        ({"supports": [{"along": [[0.5, 0.5], [1.5, 0.5]]}]}, "/supports/0"),
        ({"patch_loads": [{"in": {"rectangle": [2, 2, 3, 3]}, "value": 1}]}, "/patch_loads/0"),
        (HOLED | {"masses": [{"at": [1.5, 1.5], "value": 1}]}, "/masses/0"),
        (HOLED | {"line_loads": [{"along": [[0, 1.5], [3, 1.5]], "value": 1}]}, "/line_loads/0"),
        # no such place
        ({"supports": [{}]}, "/supports/0"),
        ({"supports": [WALL | HALF]}, "/supports/0"),
        ({"supports": [{"name": "wall"}]}, "/supports/0"),
        ({"line_loads": [HALF | {"value": 1}]}, "/line_loads/0"),
        ({"boundary": [{"type": "free", "on": {"side": 4}}]}, "/boundary/0/on"),
        (HOLED | {"boundary": [{"type": "free", "on": {"hole": 1}}]}, "/boundary/0/on"),
        # not positive
        ({"plate": {"D": 0}}, "/plate/D"),
        ({"plate": {"D": "x - 0.5", "nu": 0}}, "/plate/D"),
        ({"plate": {"E": 1, "nu": 0.3, "thickness": "0.5 - y"}}, "/plate/thickness"),
        ({"plate": {"nu": "x"}}, "/plate/nu"),
        ({"plate": {"D": [[1, 2, 0], [2, 1, 0], [0, 0, 1]]}}, "/plate/D"),
        ({"plate": {"D": [[1, "2*x", 0], ["2*x", 1, 0], [0, 0, 1]]}}, "/plate"),
        ({"plate": {"D": [[1, 0.1, 0], [0.2, 1, 0], [0, 0, 1]]}}, "/plate/D/1/0"),
        ({"plate": PLY | {"nu12": 4}}, "/plate/nu12"),
        ({"regions": [HALF | {"plate": {"D": "x - 0.25"}}]}, "/regions/0/plate/D"),
        ({"foundation": -1}, "/foundation"),
        ({"foundation": {"k": 1, "shear": "x - 0.5"}}, "/foundation/shear"),
        ({"supports": [WALL | {"stiffness": "y - 0.5"}]}, "/supports/0/stiffness"),
        ({"supports": [{"at": [0.5, 0.5], "stiffness": "x - 1"}]}, "/supports/0/stiffness"),
        (
            {"boundary": [{"type": "pinned", "rotational_stiffness": "x - 0.5"}]},
            "/boundary/0/rotational_stiffness",
        ),
        ({"masses": [{"at": [0.5, 0.5], "value": -1}]}, "/masses/0/value"),
        # at odds with itself
        ({"supports": [{"at": [0.5, 0.5], "type": "clamped"}]}, "/supports/0"),
        ({"supports": [WALL | {"type": "free"}]}, "/supports/0/type"),
        ({"boundary": [{"type": "clamped", "load": 1}]}, "/boundary/0/load"),
        ({"boundary": [{"type": "guided", "moment": 1}]}, "/boundary/0/moment"),
        ({"boundary": [{"type": "pinned", "slope": 1}]}, "/boundary/0/slope"),
        ({"boundary": [{"type": "free", "deflection": 1}]}, "/boundary/0/deflection"),
        ({"boundary": [{"type": "clamped", "data": "x", "slope": 1}]}, "/boundary/0/slope"),
        ({"regions": [HALF]}, "/regions/0"),
        ({"gravity": 9.81}, "/gravity"),
        ({"prestress": [1, 2]}, "/prestress"),
    ],
    ids=str,
)
def test_bad_input_is_refused_at_its_place(server, keys, pointer):
    problem = server.problem(SQUARE | keys)
    assert problem.code == "invalid_spec" and problem.pointer.startswith(pointer), problem


@pytest.mark.parametrize(
    "keys",
    [
        {"supports": [{"at": [0, 0]}, {"at": [1, 0]}]},
        {"supports": [{"at": [t, t], "stiffness": 5} for t in (0, 0.5, 1)]},
        {"supports": [WALL]},
        {"supports": [HALF | {"stiffness": 0}]},
        {"foundation": 0},
        {"foundation": "0*x"},
        {"foundation": "100*(x > 2)"},
        {"foundation": {"shear": 5}},
        COLUMN | {"prestress": [5, 0, 0]},
        {"boundary": [{"type": "free", "rotational_stiffness": 5}]},
    ],
    ids=str,
)
def test_a_plate_that_can_move(server, keys):
    assert server.problem(SQUARE | {"boundary": "free"} | keys).code == "ill_posed"


@pytest.mark.parametrize("equation", ["biharmonic", "vibration", "buckling"])
def test_compression_past_buckling(server, equation):
    """The square buckles at 4π² = 39.5."""
    spec = SQUARE | {"boundary": "pinned", "equation": equation, "report": []}
    assert server.solve(spec, prestress=[-39, 0, 0]).dofs
    problem = server.problem(spec | {"prestress": [-40, 0, 0]})
    assert (problem.code, problem.pointer) == (
        "ill_posed",
        "/prestress",
    ) and "buckl" in problem.detail


@pytest.mark.parametrize("thrust", [-1, 0, [-1, 0, 0], ["-1 - x", 0.5, -1]], ids=str)
def test_tension_buckles_nothing(server, thrust):
    problem = server.problem(SQUARE | {"equation": {"type": "buckling", "thrust": thrust}})
    assert problem.status == 422 and problem.pointer.startswith("/equation/thrust"), problem


@pytest.mark.parametrize(
    "other",
    [{"method": "ciarlet-raviart"}, {"equation": {"type": "monge-ampere", "epsilon": 0.1}}],
    ids=str,
)
@pytest.mark.parametrize(
    "keys",
    [
        COLUMN,
        {"foundation": 1},
        {"prestress": 1},
        {"thermal": 1},
        {"plate": PLY},
        {"line_loads": [WALL | {"value": 1}]},
        {"boundary": [{"type": "clamped", "slope": 1}]},
    ],
    ids=lambda keys: next(iter(keys)),
)
def test_what_takes_no_structure(server, other, keys):
    problem = server.problem(SQUARE | other | keys)
    assert problem.code == "unsupported" and problem.pointer.startswith(f"/{next(iter(keys))}")


def test_rectangles_take_no_slanted_wall(server):
    spec = SQUARE | {"method": "hermite", "supports": [{"along": [[0, 0], [1, 1]]}]}
    problem = server.problem(spec)
    assert problem.code == "unsupported" and problem.pointer.startswith("/supports/0")


@pytest.mark.parametrize(
    "keys, pointer",
    [
        ({"supports": COLUMN["supports"] * 5001}, "/supports"),
        (
            {"supports": COLUMN["supports"] * 3000, "masses": [{"at": [0, 0], "value": 1}] * 3000},
            "/masses",
        ),
        ({"supports": [{"along": [[i / 5000, 0.5] for i in range(5001)]}]}, "/supports/0/along"),
        ({"supports": [{"along": [[i / 5000, 0.5] for i in range(4500)]}] * 5}, "/supports"),
    ],
    ids=["places", "places of two kinds", "points of a path", "points in all"],
)
def test_limits(server, keys, pointer):
    problem = server.problem(SQUARE | keys)
    assert problem.code == "limit_exceeded" and problem.pointer.startswith(pointer), problem
