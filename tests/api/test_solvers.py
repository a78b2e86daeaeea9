"""Multigrid and Schwarz, against the direct solver and known values."""

import os
import random

import pytest
from dense_cycle import error_propagator, radius
from harness import SQUARE, Daemon, codes
from marks import heavy
from pytest import approx
from random_plates import random_plate, uneven_grid

CANTILEVER = [{"type": "free"}, {"type": "clamped", "where": "x == 0"}]
BRENNER = {**SQUARE, "degree": 2, "sigma": 5, "report": ["contraction"]}
PLATES = {
    "degree 2": {"degree": 2, "mesh": {"cells": 48}},
    "degree 8": {"degree": 8, "mesh": {"cells": 4}},
    "rectangles": {"mesh": {"cells": [24, 16], "shape": "rectangle"}, "plate": {"nu": 0.3}},
    "cantilever": {"mesh": {"cells": 24}, "boundary": CANTILEVER, "plate": {"nu": 0.3}},
    "floating": {"mesh": {"cells": 24}, "boundary": "cahn-hilliard", "f": "x - 0.5"},
    "data": {"mesh": {"cells": 16}, "boundary": [{"type": "clamped", "data": "x*y^2"}]},
    "curved": {"domain": "unit-disk", "mesh": {"refine": 2}, "boundary": "simply-supported"},
    "slits": {"domain": "four-slit", "mesh": {"refine": 2}},
    "adapted": {"domain": "l-shape", "adapt": {"max_dofs": 6000}},
    "adapted and curved": {"domain": "unit-disk", "degree": 2, "adapt": {"max_dofs": 3000}},
    "short support": {
        "mesh": {"cells": 32},
        "boundary": [*CANTILEVER, {"type": "simply-supported", "where": "x == 1 && 0.3 < y < 0.4"}],
    },
    "uneven": {"domain": uneven_grid(random.Random(1), 4, 3, lambda *p: p), "mesh": {"refine": 3}},
}
SOON_BY_SCHWARZ = ["degree 8", "rectangles", "data", "curved"]
HALF = {"rectangle": [0, 0, 0.5, 1]}
MIDDLE = {"rectangle": [0.25, 0.25, 0.5, 0.75]}
COLUMNS = [{"at": [x, y]} for x in (0.25, 0.75) for y in (0.25, 0.75)]
PLYWOOD = {"E1": 120, "E2": 12, "G12": 7, "nu12": 0.3, "thickness": 1, "angle": 30}
STRUCTURES = {
    "columns": {"boundary": "free", "supports": COLUMNS},
    "columns off the grid": {"supports": [{"at": [0.31, 0.43], "deflection": 0.001}]},
    "walls": {
        "supports": [
            {"along": [[0.25, 0], [0.25, 0.75]]},
            {"along": [[0.5, 0.5], [1, 0.5]], "type": "clamped"},
        ]
    },
    "rigid area": {"boundary": "free", "supports": [{"in": MIDDLE}]},
    "point springs": {"boundary": "free", "supports": [{**c, "stiffness": 50} for c in COLUMNS]},
    "stiff springs on a line": {
        "supports": [
            {"along": [[0.5, 0], [0.5, 0.75]], "stiffness": 1e9, "rotational_stiffness": 1e4}
        ]
    },
    "springs on a part of the rim": {
        "boundary": [
            {"type": "free"},
            {
                "type": "clamped",
                "where": "x == 0 && y < 0.4",
                "stiffness": "1e4*(1 + y)",
                "rotational_stiffness": 100,
            },
        ]
    },
    "raft": {"boundary": "free", "foundation": {"k": 100, "shear": 2}, "f": "x"},
    "foundation under a part": {"boundary": "free", "regions": [{"in": HALF, "foundation": 1e5}]},
    "varying foundation": {"boundary": "free", "foundation": "1000*x^2*(y > 0.3)"},
    "tension": {"prestress": [3000, 200, 100]},
    "compression": {"prestress": [-60, 10, 0]},
    "regions": {
        "plate": {"D": 1, "nu": 0.3},
        "regions": [{"in": MIDDLE, "plate": {"D": 1000, "nu": 0.1}}],
        "patch_loads": [{"in": HALF, "value": 2}],
    },
    "anisotropic": {"plate": PLYWOOD, "boundary": "simply-supported"},
    "tapered": {"plate": {"D": "(1 + 2*x)^3", "nu": 0.3}, "boundary": CANTILEVER},
    "stepped by formula": {"plate": {"D": "1 + 7*(x > 0.3)", "nu": 0}},
    "further loads": {"thermal": "x", "line_loads": [{"along": [[0, 0.5], [1, 0.5]], "value": 1}]},
    "rectangles": {
        "mesh": {"shape": "rectangle"},
        "plate": PLYWOOD,
        "foundation": 500,
        "supports": [*COLUMNS, {"along": [[0.5, 0], [0.5, 0.5]]}],
    },
    "disk": {
        "domain": "unit-disk",
        "boundary": "free",
        "supports": [{"at": [0.1, 0.2]}, {"along": [[-0.5, -0.5], [0.6, -0.4]]}],
        "plate": {"D": "2 + x", "nu": 0.3},
    },
}


@pytest.mark.parametrize(
    "name, solver, most_steps",
    [
        *((name, "multigrid", 40) for name in PLATES),
        *((name, "schwarz", 400) for name in SOON_BY_SCHWARZ),
        *(heavy(name, "schwarz", 400) for name in PLATES if name not in SOON_BY_SCHWARZ),
    ],
)
def test_every_solver_reaches_the_same_digits(server, name, solver, most_steps):
    spec = {"domain": "unit-square", "f": 1, "report": [], **PLATES[name]}
    direct, result = (server.solve(spec, solver=kind) for kind in ("direct", solver))
    assert result.solver.type == solver and result.solver.iterations <= most_steps
    # Adaptive meshes may differ where round-off breaks a tie.
    assert result.compliance == approx(
        direct.compliance, rel=1e-4 if "adapt" in spec else 1e-10, abs=0
    )


def structure(name, refine):
    keys = STRUCTURES[name]
    mesh = {"size": 0.25, "refine": refine, **keys.get("mesh", {})}
    return {"domain": "unit-square", "f": 1, "degree": 2, "report": [], **keys, "mesh": mesh}


@pytest.mark.parametrize("name", STRUCTURES)
def test_every_solver_takes_structures(server, name):
    direct = server.solve(structure(name, 2), solver="direct")
    for solver, most_steps in (("multigrid", 45), ("schwarz", 150)):
        result = server.solve(structure(name, 2), solver=solver)
        assert result.solver.type == solver and result.solver.iterations <= most_steps
        assert result.compliance == approx(direct.compliance, rel=1e-10, abs=0)


@pytest.mark.heavy
@pytest.mark.parametrize("name", STRUCTURES)
def test_steps_do_not_grow_on_structures(server, name):
    coarse, fine = (server.solve(structure(name, r), solver="multigrid").solver for r in (3, 4))
    assert fine.type == "multigrid" and fine.iterations <= coarse.iterations + 4


@pytest.mark.parametrize("name", ["columns off the grid", "walls", "stiff springs on a line"])
def test_multigrid_on_adapted_structures(server, name):
    spec = {**structure(name, 0), "degree": 3, "adapt": {"max_dofs": 3000}}
    direct, result = (server.solve(spec, solver=kind) for kind in ("direct", "multigrid"))
    assert result.solver.type == "multigrid" and result.solver.iterations <= 30
    assert result.compliance == approx(direct.compliance, rel=1e-4, abs=0)


@pytest.mark.parametrize("solver", ["multigrid", "schwarz"])
def test_buckling_is_noticed_in_a_mode_that_the_load_does_not_stir(server, solver):
    """The plate buckles in two half waves, and its coarser meshes only under a greater force."""
    spec = {
        "domain": {"rectangle": [0, 0, 2, 1]},
        "boundary": "simply-supported",
        "degree": 2,
        "mesh": {"cells": [32, 16]},
        "report": [],
    }
    modes = server.solve(spec, equation={"type": "buckling", "thrust": [1, 0, 0], "count": 1})
    below, above = (
        {**spec, "f": 1, "solver": solver, "prestress": [-share * modes.eigenvalues[0].value, 0, 0]}
        for share in (0.999, 1.001)
    )
    assert server.solve(below).solver.type == solver
    assert server.problem(above).code == "ill_posed"


@pytest.mark.parametrize(
    "name, solver",
    [
        *((name, "multigrid") for name in ("further loads", "columns", "raft", "anisotropic")),
        *((name, "direct") for name in ("varying foundation", "compression")),
    ],
)
def test_auto_takes_multigrid_where_a_structures_patches_are_alike(server, name, solver):
    assert server.solve(structure(name, 3)).solver.type == solver


@pytest.mark.parametrize("seed", range(12))
def test_multigrid_on_random_plates(server, seed):
    spec = {**random_plate(seed)[0], "method": "c0ip", "degree": 2 + seed % 3, "report": []}
    spec["mesh"] = {**spec.get("mesh", {}), "refine": 1}
    direct, result = (server.solve(spec, solver=kind) for kind in ("direct", "multigrid"))
    assert result.solver.type == "multigrid"
    assert result.compliance == approx(direct.compliance, rel=1e-10, abs=0)


@pytest.mark.heavy
def test_steps_do_not_grow_and_digits_are_not_lost(server):
    spec = {"domain": "unit-square", "f": 1, "degree": 5, "probes": [[0.5, 0.5]], "report": []}
    for cells in (48, 96, 192):
        result = server.solve(spec, mesh={"cells": cells})
        assert result.solver.type == "multigrid" and result.solver.iterations <= 8
        assert result.probes[0].u == approx(0.00126531908748, rel=1e-10, abs=0)


def test_a_loose_tolerance_is_met_in_fewer_steps(server):
    spec = {**SQUARE, "degree": 2, "mesh": {"cells": 32}, "report": []}
    loose, tight = (
        server.solve(spec, solver={"type": "multigrid", "tolerance": t}) for t in (1e-4, 1e-12)
    )
    assert loose.solver.iterations < tight.solver.iterations / 2
    assert loose.compliance == approx(tight.compliance, rel=1e-4, abs=0)


def test_auto_falls_back_on_thin_cells(server):
    spec = {**SQUARE, "degree": 2, "report": []}
    assert server.solve(spec, mesh={"cells": 64}).solver.type == "multigrid"
    assert server.solve(spec, mesh={"cells": [512, 8]}).solver.type == "direct"


def test_auto_factors_where_no_patches_are_alike(server):
    spec = {**SQUARE, "domain": uneven_grid(random.Random(1), 24, 24, lambda *p: p), "report": []}
    assert server.solve(spec, mesh={"refine": 1}).solver.type == "direct"


@pytest.mark.heavy
def test_the_result_does_not_depend_on_idle_cores(tmp_path):
    spec = {**SQUARE, "degree": 3, "mesh": {"cells": 128}, "report": []}
    cores, found = os.sched_getaffinity(0), []
    for name, allowed in (("one", {min(cores)}), ("all", cores)):
        (tmp_path / name).mkdir()
        os.sched_setaffinity(0, allowed)
        daemon = Daemon(tmp_path / name)
        os.sched_setaffinity(0, cores)
        try:
            found.append(daemon.solve(spec).compliance)
        finally:
            daemon.stop()
    assert found[0] == found[1] == approx(0.000389120077507, rel=1e-6, abs=0)


@pytest.mark.heavy
@pytest.mark.parametrize(
    "domain, size",
    [
        ("unit-square", 1 / 131),
        ("unit-disk", 0.012),
        ({"polygon": [[0, 0], [3, 0.2], [2.5, 2], [0.1, 1.8]]}, 0.016),
    ],
)
def test_a_small_size_gives_a_hierarchy(server, domain, size):
    result = server.solve(domain=domain, degree=2, mesh={"size": size}, report=[])
    assert result.solver.type == "multigrid"
    assert 0.3 < result.area / result.cells / size**2 <= 0.55


def test_a_single_mesh_is_solved_directly(server):
    result = server.solve(mesh={"cells": 5}, solver="multigrid")
    assert result.solver.type == "direct" and "no_coarser_mesh" in codes(result)


def contraction(server, level, **cycle):
    mesh = {"cells": 1, "refine": level, "shape": "rectangle"}
    return server.solve(
        BRENNER, mesh=mesh, solver={"type": "multigrid", **cycle}
    ).solver.contraction


def test_brenners_cycles(server):
    for level in (1, 2, 3):
        found = contraction(server, level, cycle="W", smoother="poisson", steps=5)
        assert found == approx(radius(error_propagator(2**level, 5, 5)), abs=0.01)
    more, plain = (
        contraction(server, 3, cycle="W", smoother=name, steps=10)
        for name in ("poisson", "richardson")
    )
    assert more < 0.3 < plain


@pytest.mark.parametrize(
    "changes, code",
    [
        ({"solver": "multigrid", "method": "argyris"}, "unsupported"),
        ({"solver": "schwarz", "equation": "vibration"}, "unsupported"),
        ({"solver": "multigrid", "degree": "2 + x"}, "unsupported"),
        ({"report": ["contraction"]}, "unsupported"),
        ({"solver": {"type": "direct", "cycle": "W"}}, "invalid_spec"),
        ({"solver": {"type": "multigrid", "steps": 0}}, "invalid_spec"),
        ({"solver": {"type": "multigrid", "smoother": "jacobi"}}, "invalid_spec"),
        ({"solver": "multigrid", "sigma": 0.01, "mesh": {"cells": 16}}, "not_positive_definite"),
    ],
)
def test_refusals(server, changes, code):
    assert server.problem({**SQUARE, **changes}).code == code
