"""Random plates with rough input, for testing bounds.

Loads on discs, rings, peaks and slanted patches of any size are judged by Navier's series. Rules that
end anywhere, slits, strong grading and rough densities are judged by two runs that differ in all but the
plate: their enclosures must overlap.
"""

import math
import random

import navier
import numpy as np
from random_plates import uneven_grid

CONFORMING = ["hct", "argyris"]
KINDS = ["clamped", "simply-supported", "free", "cahn-hilliard"]


def spread(rng, low, high):
    return low * (high / low) ** rng.random()


def round_load(rng, size):
    """A formula, its force, and its deflection of the supported rectangle at a point."""
    x, y = (rng.uniform(0.1, 0.9) * side for side in size)
    room = min(x, y, size[0] - x, size[1] - y)
    outer = room * rng.choice([rng.uniform(0.1, 1), spread(rng, 1e-6, 1)])
    r = rng.choice([f"hypot(x - {x}, y - {y})", f"sqrt((x - {x})^2 + (y - {y})^2)"])
    r2 = f"((x - {x})^2 + (y - {y})^2)"
    inner, width, power = outer * (1 - spread(rng, 1e-3, 0.9)), outer / 6.5, rng.randint(20, 10**6)
    peak = outer * math.sqrt(power / 40)  # past `outer`, the high power is below e^-40
    formula, density, low = rng.choice(
        [
            (f"({r} < {outer})", np.ones_like, 0),
            (f"({r2} <= {outer}^2)", np.ones_like, 0),
            (f"({inner} < {r} < {outer})", np.ones_like, inner),
            (f"(abs({r} - {(inner + outer) / 2}) < {(outer - inner) / 2})", np.ones_like, inner),
            (f"exp(-{r2}/{width}^2)", lambda s: np.exp(-((s / width) ** 2)), 0),
            (f"max(0, 1 - {r}/{outer})", lambda s: 1 - s / outer, 0),
            (
                f"max(0, 1 - {r2}/{peak}^2)^{power + 40}",
                lambda s: np.exp((power + 40) * np.log1p(-np.minimum((s / peak) ** 2, 0.999999))),
                0,
            ),
        ]
    )
    s, weights = navier.gauss(low, outer)

    def deflection(at):
        if math.dist(at, (x, y)) > 0.01 * max(size):
            return navier.under_round_load(size, (x, y), density, (low, outer), at)
        return None

    return formula, (2 * math.pi * s * density(s)) @ weights, deflection


def slanted_patch(rng, size):
    reach = min(size) / 5
    x, y = (rng.uniform(2 * reach, side - 2 * reach) for side in size)
    angle, lengths = rng.uniform(0, 6.3), [reach * spread(rng, 1e-5, 1) for _ in range(2)]
    c, s = math.cos(angle), math.sin(angle)
    along, across = f"({c})*(x - {x}) + ({s})*(y - {y})", f"({c})*(y - {y}) - ({s})*(x - {x})"
    sides = (c * lengths[0], s * lengths[0]), (-s * lengths[1], c * lengths[1])

    def deflection(at):
        if math.dist(at, (x, y)) > 2.2 * max(lengths) + 0.01 * max(size):
            return navier.under_patch(size, (x, y), *sides, at)
        return None

    formula = f"(0 < {along} < {lengths[0]} && 0 < {across} < {lengths[1]})"
    return formula, lengths[0] * lengths[1], deflection


def rough_load(rng, size):
    """One or two of those, their deflection where the series converges, and their forces."""
    parts, forces = [], []
    for _ in range(rng.choice([1, 1, 1, 2])):
        formula, force, deflection = rng.choice([round_load, round_load, slanted_patch])(rng, size)
        forces.append(rng.uniform(-1, 1))
        parts.append((forces[-1] / force, formula, deflection))

    def total(at):
        values = [deflection(at) for _, _, deflection in parts]
        if None in values:
            return None
        terms = [part[0] * value for part, value in zip(parts, values, strict=True)]
        return sum(terms), sum(map(abs, terms))

    return " + ".join(f"({factor})*{formula}" for factor, formula, _ in parts), total, forces


def random_method(rng):
    method = rng.choice(["c0ip"] * 5 + ["morley", *CONFORMING])
    return {"method": method} | ({"degree": rng.randint(2, 6)} if method == "c0ip" else {})


def solve_enclosed(solve, spec):
    result = solve({"report": ["enclosures"], **spec})
    assert "no_enclosures" not in {warning.code for warning in result.warnings}, spec
    return result


def check_against_series(solve, rng):
    width = spread(rng, 1e-3, 1e3)
    size = width, width * spread(rng, 0.5, 2)
    f, deflection, forces = rough_load(rng, size)
    force, absolute = sum(forces), sum(map(abs, forces))
    at = [rng.uniform(0.02, 0.98) * side for side in size]
    while (truth := deflection(at)) is None:
        at = [rng.uniform(0.02, 0.98) * side for side in size]
    spec = {"domain": {"rectangle": [0, 0, *size]}, "f": f, "boundary": "simply-supported"}
    spec |= random_method(rng) | {"probes": [at], "plate": {"nu": rng.uniform(-0.5, 0.5)}}
    spec |= rng.choices(
        [
            {"mesh": {"cells": [rng.randint(1, 9), rng.randint(2, 9)]}},
            {"domain": uneven_grid(rng, 5, 4, lambda p, q: [p * size[0], q * size[1]])},
            {"method": "hermite", "mesh": {"cells": rng.randint(2, 6)}},
            {"adapt": {"max_dofs": 600}},
        ],
        weights=[3, 2, 1, 1],
    )[0]
    result, (u, scale) = solve_enclosed(solve, spec), truth
    probe, warned = result.probes[0], {warning.code for warning in result.warnings}
    assert abs(result.load - force) <= 0.02 * absolute or "load_not_resolved" in warned, spec
    doubt = 1e-9 * scale  # of the series, and of the rounded radii
    assert probe.lower - doubt <= u <= probe.upper + doubt, spec
    return (probe.upper - probe.lower) / scale


def random_structure(rng):
    """A plate in the unit square with slits or a notch, and rules that end anywhere."""
    p, q = rng.uniform(0.55, 0.9), rng.uniform(0.55, 0.9)
    square = [[0, 0], [1, 0], [1, 1], [0, 1]]
    domain = rng.choice(
        [
            "unit-square",
            "unit-square",
            {"polygon": [[0, 0], [1, 0], [1, q], [p, q], [p, 1], [0, 1]]},
            {"polygon": square, "slits": [[[p, q], [1, rng.uniform(0.55, 0.95)]]]},
        ]
    )
    rules = [{"type": rng.choice(KINDS)}, {"type": "clamped", "where": f"x == 0 && y < {q}"}]
    for side, along in rng.sample([("y == 0", "x"), ("x == 1", "y"), ("y == 1", "x")], 2):
        middle, half = rng.uniform(0.02, 0.5), spread(rng, 1e-4, 0.3)
        where = f"{side} && abs({along} - {middle}) < {half}"
        rules.append({"type": rng.choice(KINDS), "where": where})
    return {"domain": domain, "boundary": rules, "plate": {"nu": rng.uniform(-0.5, 0.5)}}


def overlap(first, second):
    return max(first.lower, second.lower) <= min(first.upper, second.upper)


def check_two_runs(solve, rng):
    def point():
        return [rng.uniform(0, 1), rng.uniform(0, 0.54)]

    plate, at = random_structure(rng), point()
    plate["f"] = rng.choice(["1", rough_load(rng, (1, 1))[0], "1"])
    if rng.random() < 0.3:
        plate["point_loads"] = [{"at": point(), "value": rng.uniform(-1, 1)}]
    runs = []
    for probes in ([at], [at, point()]):
        spec = plate | random_method(rng) | {"probes": probes}
        unknowns = 250 * spec.get("degree", 2 if spec["method"] == "morley" else 3) ** 2
        spec["adapt"] = {"max_dofs": unknowns, "theta": rng.choice([0.3, 0.6, 0.9])}
        spec["report"] = ["enclosures"] + ["bound"] * (spec["method"] in CONFORMING)
        runs.append((spec, solve_enclosed(solve, spec)))
    (spec, first), (other, second) = runs
    if any(w.code == "rule_changes_inside_edge" for w in first.warnings + second.warnings):
        return (
            None  # too few unknowns for all the rules' ends, so it says that the plate is another
        )
    assert overlap(first.probes[0], second.probes[0]), (spec, other)
    for a, b in zip(first.boundary, second.boundary, strict=True):
        assert math.isclose(a.length, b.length, abs_tol=1e-9), (spec, other)
    if spec["method"] in CONFORMING and other["method"] in CONFORMING:
        # The root of a conforming run's compliance is its energy norm.
        sizes = [math.sqrt(run.compliance) for run in (first, second)]
        assert abs(sizes[0] - sizes[1]) <= first.bound.energy + second.bound.energy, (spec, other)
        # If its load is integrated exactly, its squared error is what its compliance lacks.
        weaker, stiffer = sorted([first, second], key=lambda run: -run.compliance)
        lack = weaker.compliance * (1 - 1e-6) - stiffer.compliance
        assert plate["f"] != "1" or lack <= stiffer.bound.energy**2, (spec, other)
    return (first.probes[0].upper - first.probes[0].lower) / abs(first.max.u or 1)


def check_density(solve, rng):
    """The second run has the plate's mirror image, and another mesh."""
    formula, force, _ = rng.choice([round_load, slanted_patch])(rng, (1, 1))
    rho = f"1 + {min(rng.uniform(0.1, 1) / force, 1e4)}*{formula}"
    mirrored = rho.replace("(x", "((1 - x)")
    spec = {"domain": "unit-square", "boundary": rng.choice(KINDS[:2])}
    first, second = (
        solve_enclosed(
            solve,
            spec
            | {
                "mesh": {"cells": cells},
                "equation": {"type": "vibration", "count": 1, "rho": text},
            },
        ).eigenvalues[0]
        for cells, text in ((14, rho), ([13, 16], mirrored))
    )
    assert overlap(first, second), (spec, rho)
    return 1 - first.lower / first.upper


def check_rough_plate(solve, seed):
    """Asserts the enclosures. Returns the check's name, and their relative width if there is one."""
    rng = random.Random(seed)
    check = check_density if seed % 400 == 399 else check_against_series
    check = check_two_runs if seed % 10 == 0 else check
    return check.__name__, check(solve, rng)
