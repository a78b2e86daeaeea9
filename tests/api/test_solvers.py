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
