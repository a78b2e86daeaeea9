"""The equations beyond the linear plate. SymPy manufactures their data."""

import base64
import csv
import io
import math

import numpy as np
import pytest
import sympy
from harness import codes, until
from PIL import Image, ImageDraw
from sympy import cos, exp, pi, sin

x, y, c = sympy.symbols("x y c")

BUCKLING_LOAD = 52.344691  # of the clamped unit square (Bjørstad and Tjøstheim)
MIXTURE = {"type": "cahn-hilliard", "initial": "0.63 + 0.05*noise()", "dt": 2e-6, "steps": 12}
ELASTIC = {"type": "strain-gradient", "mu": 1, "lambda": 2, "gamma": 0.1}


def square(equation, cells=8, **keys):
    return {"domain": "unit-square", "equation": equation, "mesh": {"cells": cells}, **keys}


def laplacian(u):
    return u.diff(x, 2) + u.diff(y, 2)


def bracket(a, b):
    return (
        a.diff(x, 2) * b.diff(y, 2) + a.diff(y, 2) * b.diff(x, 2) - 2 * a.diff(x, y) * b.diff(x, y)
    )


def divergence(weight, u):
    return (weight * u.diff(x)).diff(x) + (weight * u.diff(y)).diff(y)


def assert_orders(server, spec, cells=(8, 16)):
    """The error falls as h^(k − 1) in H², and in L² as h^(k + 1), or as h² at degree 2."""
    coarse, fine = (server.solve(spec, mesh={**spec["mesh"], "cells": n}).error for n in cells)
    k = spec["degree"]
    assert math.log2(coarse.energy / fine.energy) == pytest.approx(k - 1, abs=0.25)
    assert math.log2(coarse.l2 / fine.l2) > (k + 1 if k > 2 else 2) - 0.4


def png(image):
    file = io.BytesIO()
    image.save(file, "PNG")
    return base64.b64encode(file.getvalue()).decode()


def inpainting(image, mask, **keys):
    return {"type": "inpainting", "image_base64": png(image), "mask_base64": png(mask), **keys}


@pytest.mark.parametrize("degree, shape", [(3, "triangle"), (4, "rectangle")])
def test_von_karman_converges(server, degree, shape):
    xi = sin(pi * x) ** 2 * sin(pi * y) ** 2
    waves = {(1, 0): 1, (0, 1): 1, (2, 0): -1, (0, 2): -1, (1, 1): -2, (2, 1): 1, (1, 2): 1}
    psi = sum(
        a * cos(2 * pi * m * x) * cos(2 * pi * n * y) / (16 * (m * m + n * n) ** 2)
        for (m, n), a in waves.items()
    )
    assert (laplacian(laplacian(psi)) + bracket(xi, xi)).subs(
        {x: 0.3, y: 0.8}
    ).n() == pytest.approx(0, abs=1e-9)
    f = laplacian(laplacian(xi)) - bracket(psi, xi)
    spec = square({"type": "von-karman", "psi": str(psi)}, f=str(f), exact=str(xi), degree=degree)
    assert_orders(server, {**spec, "mesh": {"shape": shape}})
    probe = server.solve(spec, probes=[[0.3, 0.6]], mesh={"cells": 16}).probes[0]
    assert probe.psi == pytest.approx(float(psi.subs({x: 0.3, y: 0.6})), rel=0.01)


def compressed(server, thrust, **keys):
    equation = {"type": "von-karman", "psi": f"-{thrust}*(x^2 + y^2)/2", **keys}
    return server.solve(square(equation, 6, degree=5))


@pytest.mark.heavy
def test_a_compressed_square_buckles_at_its_critical_load(server):
    flat = compressed(server, 52.3, initial="sin(pi*x)^2*sin(pi*y)^2")
    assert abs(flat.max.u) < 1e-8 and "buckled" not in codes(flat)
    low, high = (compressed(server, thrust) for thrust in (52.5, 53))
    assert "buckled" in codes(low) and low.max.u > 0.1
    growth = (53 - BUCKLING_LOAD) / (52.5 - BUCKLING_LOAD)  # of the square, at a pitchfork
    assert (high.max.u / low.max.u) ** 2 == pytest.approx(growth, rel=0.02)
    mirrored = compressed(server, 53, initial="-0.01*sin(pi*x)*sin(pi*y)")
    assert mirrored.max.u == pytest.approx(-high.max.u, rel=1e-7)


def test_a_slight_load_chooses_the_side_to_buckle_to(server):
    spec = square({"type": "von-karman", "psi": "-35*r^2"}, 4, degree=4)
    assert server.solve(spec, f=-0.01).max.u == pytest.approx(-server.solve(spec).max.u, rel=1e-3)


def test_monge_ampere_converges(server):
    bubble = 2 * sin(pi * x) * sin(pi * y)
    # Δu = 0 on the boundary, where this u is harmonic but for a bubble.
    u = exp(x) * cos(y) / 10 - bubble / 10
    f = bracket(u, u) / 2 - laplacian(laplacian(u)) / 2
    load = f"{f} + u*ux - ({u * u.diff(x)})"
    assert_orders(
        server, square({"type": "monge-ampere", "epsilon": 0.5}, f=load, exact=str(u), degree=3)
    )


def test_monge_ampere_repeats_brenners_table(server):
    equation = {"type": "monge-ampere", "epsilon": [0.1, 0.025, 0.005, 0.001]}
    result = server.solve(square(equation, 16, exact="exp(r^2/2)"))
    assert [stage.error.l2 for stage in result.continuation] == pytest.approx(
        [8.30e-2, 3.24e-2, 7.88e-3, 1.71e-3], rel=0.01
    )
    assert result.convex and result.bound is None and codes(result) == {"no_bound"}


def test_a_saddle_is_not_passed_off_as_convex(server):
    result = server.solve(square({"type": "monge-ampere", "epsilon": 0.05, "g": "x^2 - y^2"}, f=-4))
    assert not result.convex and "not_convex" in codes(result)


def test_newtons_failure_has_the_residuals_and_advice(server):
    impossible = square({"type": "monge-ampere", "epsilon": 1e-6}, 4, f="50*(1 + ux^2 + uy^2)^2")
    problem = server.problem(impossible)
    assert (problem.code, problem.pointer) == ("not_converged", "/equation/epsilon")
    assert "residuals were" in problem.detail and "came down to epsilon" in problem.detail
    partial = server.solve(impossible, equation={"type": "monge-ampere", "epsilon": [10, 1e-6]})
    assert partial.epsilon == 10 and "continuation_stopped" in codes(partial)


@pytest.mark.parametrize("mobility, degree", [(sympy.Integer(2), 2), (1 + c * (1 - c), 3)])
def test_cahn_hilliard_converges(server, mobility, degree):
    u, dt, energy = 0.5 + cos(pi * x) * cos(pi * y) / 4, 1e-3, 20 * c**2 * (1 - c) ** 2
    before = u - dt * divergence(mobility.subs(c, u), energy.diff(c).subs(c, u) - laplacian(u))
    equation = {**MIXTURE, "initial": str(before), "dt": dt, "steps": 1, "energy": str(energy)}
    assert_orders(
        server,
        square({**equation, "mobility": str(mobility)}, exact=str(u), degree=degree),
        (12, 24),
    )


def test_backward_euler_is_of_first_order(server):
    def error(steps):
        equation = {
            **MIXTURE,
            "initial": "cos(pi*x)",
            "energy": 0,
            "dt": 0.01 / steps,
            "steps": steps,
        }
        return server.solve(
            square(equation, 4, degree=5, exact="exp(-0.01*pi^4)*cos(pi*x)")
        ).error.l2

    assert error(20) / error(40) == pytest.approx(2, rel=0.02)


def test_phases_part_with_the_mass_kept_and_every_frame_stored(server):
    spec = square({**MIXTURE, "dt": 1e-5}, 12, degree=2, probes=[[0.3, 0.3]])
    job = server.job(spec)
    steps = job.result.steps
    assert [step.time for step in steps] == pytest.approx([1e-5 * (i + 1) for i in range(12)])
    assert [step.mass for step in steps] == pytest.approx([steps[0].mass] * 12, abs=1e-12)
    assert steps[-1].energy < steps[0].energy

    def field(query):
        return server.call("GET", f"/v1/jobs/{job.id}/field?name=u&{query}")

    assert np.std(field("step=0").json.u) < 0.05 < 0.2 < np.std(field("").json.u)
    assert field("step=12").json == field("").json and field("step=13").status == 400
    fifth = server.call("POST", f"/v1/jobs/{job.id}/probes?step=5", [[0.3, 0.3]]).json.probes
    assert fifth == server.solve(spec, equation={**spec["equation"], "steps": 5}).probes
    assert server.solve(spec, equation={**spec["equation"], "seed": 1}).probes != job.result.probes


def test_a_step_that_is_too_long_is_cut(server):
    result = server.solve(
        square(
            {**MIXTURE, "dt": 1e-3, "steps": 1, "initial": "0.5 + 0.4*sign(x - 0.3)*y"}, degree=2
        )
    )
    assert result.steps[0].parts > 1 and {"step_cut", "step_too_long"} <= codes(result)
    assert (result.steps[0].time, result.steps[0].mass) == pytest.approx((1e-3, 0.58), rel=0.02)


def test_inner_corners_are_warned_of(server):
    corner = {"domain": "l-shape", "mesh": {"refine": 0}}
    assert "reentrant_corner" in codes(server.solve(corner, equation={**MIXTURE, "steps": 1}))
    assert "unbounded_moment_at_corner" in codes(server.solve(corner, equation="von-karman", f=1))


@pytest.mark.parametrize("equation, f, name", [("von-karman", 100, "psi"), (ELASTIC, [0, 1], "u2")])
def test_both_components_are_exported(server, equation, f, name):
    job = server.job(square(equation, 2, f=f, probes=[[0.5, 0.5]]))
    rows = csv.DictReader(
        io.StringIO(server.call("GET", f"/v1/jobs/{job.id}/field?format=csv").body.decode())
    )
    (centre,) = [row for row in rows if (row["x"], row["y"]) == ("0.5", "0.5")]
    probe = job.result.probes[0]
    assert float(centre[name]) == pytest.approx(
        probe.psi if name == "psi" else probe.u[1], rel=1e-12
    )
    for form in ("vtu", "png"):
        assert (
            server.call("GET", f"/v1/jobs/{job.id}/field?format={form}&name={name}").status == 200
        )


def test_fewer_frames_are_kept_on_request(server):
    equation = {
        **MIXTURE,
        "initial": "cos(pi*x)",
        "energy": 0,
        "dt": 1e-4,
        "steps": 25,
        "frames": 9,
    }
    job = server.job(square(equation, 24, degree=4))
    assert job.result.frame_stride == 3 and len(job.result.steps) == 25

    def probe(step):
        return server.call("POST", f"/v1/jobs/{job.id}/probes?step={step}", [[0, 0]]).json

    for step in (0, 21, 24, 25):
        assert probe(step).probes[0].u == pytest.approx((1 + 1e-4 * math.pi**4) ** -step, rel=1e-6)
    assert "multiple of 3" in probe(20).detail


def test_time_steps_report_progress_and_can_be_cancelled(server):
    job = server.submit(square({**MIXTURE, "steps": 10000}, 24, degree=2))
    until(lambda: (server.get(job).progress or {}).get("step"))
    assert server.call("POST", f"/v1/jobs/{job.id}/cancel").json.status == "cancelled"


def test_inpainting_converges(server):
    # One step on a black image, from a wave: W′(u) − u is a sum of waves, and each is divided out.
    black, a, k, dt, fidelity = Image.new("L", (8, 8)), 0.25, math.pi / 8, 2, 0.5
    old = {0: 0.5, 1: a}
    explicit = {1: 3 * a**3 - 2 * a, 3: a**3}
    waves = []
    for m in (0, 1, 3):
        s = (m * k) ** 2
        size = (old.get(m, 0) / dt - s * explicit.get(m, 0)) / (1 / dt + fidelity + s * s + s)
        waves.append(f"{size}*cos({m * k}*x)")
    equation = inpainting(
        black, black, epsilons=1, dt=dt, steps=1, fidelity=fidelity, initial=f"0.5 + {a}*cos({k}*x)"
    )
    assert_orders(
        server, {"equation": equation, "exact": " + ".join(waves), "degree": 3, "mesh": {}}
    )


def test_inpainting_closes_a_gap_across_a_stripe(server):
    truth, mask = Image.new("RGB", (60, 45), "navy"), Image.new("1", (60, 45))
    ImageDraw.Draw(truth).rectangle((0, 10, 59, 21), "gold")
    ImageDraw.Draw(mask).rectangle((20, 2, 39, 34), 1)
    damaged = truth.copy()
    damaged.paste("red", mask=mask)
    job = server.job({"equation": inpainting(damaged, mask)})
    file = server.call("GET", f"/v1/jobs/{job.id}/field?format=png").body
    right = (np.array(Image.open(io.BytesIO(file))) == np.array(truth)).all(axis=2)
    assert right[np.array(mask)].mean() >= 0.98 and right[~np.array(mask)].all()
    assert base64.b64decode(job.result.image_base64) == file
    assert server.job(job.spec).cached


@pytest.mark.parametrize("degree, shape", [(3, "triangle"), (4, "triangle"), (3, "rectangle")])
def test_strain_gradient_converges(server, degree, shape):
    bubble = sin(pi * x) ** 2 * sin(pi * y) ** 2
    u, axes = [bubble * exp(y), bubble * x], [x, y]
    swelling = 2 * (u[0].diff(x) + u[1].diff(y))
    stress = [
        [u[i].diff(axes[j]) + u[j].diff(axes[i]) + int(i == j) * swelling for j in (0, 1)]
        for i in (0, 1)
    ]
    force = [-row[0].diff(x) - row[1].diff(y) for row in stress]
    f = [str(part - laplacian(part) / 100) for part in force]
    spec = square(ELASTIC, exact=[str(part) for part in u], degree=degree)
    assert_orders(server, {**spec, "f": f, "mesh": {"shape": shape}})
    assert server.solve(spec).error == pytest.approx(server.solve(spec, f=f).error, rel=1e-6)


def test_at_gamma_zero_it_is_ordinary_elasticity(server):
    exact = ["x*(1 - x)*y*(1 - y)", 0]  # its slope at the boundary is not zero
    job = server.job(square({**ELASTIC, "gamma": 0}, 2, exact=exact, degree=4, probes=[[0, 0.5]]))
    assert job.result.error.h1 < 1e-12
    assert job.result.probes[0].stress.tensor == pytest.approx([4 * 0.25, 0, 2 * 0.25], abs=1e-10)
    field = server.call("GET", f"/v1/jobs/{job.id}/field").json
    assert max(field.u1) == pytest.approx(1 / 16) and max(field.sxx) == pytest.approx(1)


def test_a_convergence_study_has_a_history(server):
    result = server.solve(square("von-karman", 2, f=100, adapt={"theta": 1, "max_dofs": 1100}))
    assert [level.dofs for level in result.history] == [50, 242, 1058]


SMALL = Image.new("L", (4, 4))


@pytest.mark.parametrize(
    "spec, pointer, words",
    [
        (square("von-karman", method="argyris"), "/method", "c0ip"),
        (square("von-karman", boundary="free"), "/boundary", "clamped"),
        (square("von-karman", plate={"nu": 0.3}), "/plate", "constants"),
        (square("von-karman", adapt={"theta": 0.5}), "/adapt/theta", "no estimate"),
        (square("von-karman", report=["enclosures"]), "/report/0", "linear plate"),
        (square("von-karman", report=["contraction"]), "/report/0", "Leave it out"),
        (square(MIXTURE, report=["constants"]), "/report/0", "Leave it out"),
        (square("vibration", report=["contraction"]), "/report/0", "static plate. Leave it out"),
        (square("von-karman", solver="multigrid"), "/solver", "direct"),
        (square("von-karman", degree="2 + x"), "/degree", "one degree"),
        (square("von-karman", exact="x"), "/f", "cannot be derived"),
        (
            {
                "domain": {
                    "polygon": [[0, 0], [9, 0], [0, 9]],
                    "holes": [[[1, 1], [3, 1], [1, 3]]],
                },
                "equation": "von-karman",
                "mesh": {"refine": 0},
            },
            "/domain",
            "holes",
        ),
        (square("monge-ampere", f=1), "/equation/epsilon", "0.001"),
        (square({"type": "monge-ampere", "epsilon": [0.1, 1]}, f=1), "/equation/epsilon/1", "less"),
        (square({"type": "monge-ampere", "epsilon": 1, "g": "ux"}, f=1), "/equation/g", "on ux"),
        (square({"type": "monge-ampere", "epsilon": 1}, f="log(x - 2)"), "/f", "not a number"),
        (square({**MIXTURE, "initial": 1.5}), "/equation/initial", "between 0 and 1"),
        (square({**MIXTURE, "energy": "c^2*x"}), "/equation/energy", "the place"),
        (square({**MIXTURE, "mobility": "c - 1"}), "/equation/mobility", "negative"),
        (square({**MIXTURE, "steps": 10**6}), "/equation/steps", "10000"),
        (square(MIXTURE, f=1), "/f", "no load"),
        ({"domain": "unit-disk", "equation": MIXTURE}, "/domain", "straight edges"),
        (square("biharmonic", f="noise()"), "/f", "no function"),
        (square(ELASTIC, f=1), "/f", "pair"),
        (square(ELASTIC, f=[1, None]), "/f/1", "formula"),
        (square({**ELASTIC, "lambda": -1}, f=[1, 0]), "/equation/lambda", "-mu"),
        ({"equation": inpainting(SMALL, SMALL, steps=0)}, "/equation/steps", "1 to 5000,"),
        ({"equation": inpainting(SMALL, SMALL, steps=2.5)}, "/equation/steps", "1 to 5000,"),
        (
            {"equation": inpainting(SMALL, SMALL, steps=10**6, epsilons=[4, 3, 2, 1])},
            "/equation/steps",
            "1 to 2500,",
        ),
        (square(inpainting(SMALL, SMALL)), "/domain", "image is the domain"),
        (
            {"equation": inpainting(SMALL, Image.new("L", (4, 5)))},
            "/equation/mask_base64",
            "same size",
        ),
        (
            {"equation": inpainting(SMALL, Image.new("L", (4, 4), 255))},
            "/equation/mask_base64",
            "white all over",
        ),
        (
            {"equation": inpainting(Image.new("1", (4000, 4000)), SMALL)},
            "/equation/image_base64",
            "262144",
        ),
        (
            {"equation": {**inpainting(SMALL, SMALL), "image_base64": png(SMALL)[:60]}},
            "/equation/image_base64",
            "PNG",
        ),
    ],
)
def test_what_cannot_be_solved_is_refused_with_the_mend(server, spec, pointer, words):
    problem = server.problem(spec)
    assert (problem.status, problem.pointer) == (422, pointer) and words in problem.detail
