"""Random structures, for testing bounds.

Three judges: a deflection that is a polynomial on each of two bays, with the loads that it needs; Navier's
double series; and for all that is singular, two runs that differ in all but the plate.
"""

import json
import math
import random
import re

import numpy as np
from frames import METHODS, Frame, corners, times
from kirchhoff import NORMALS, Bent, S, T, isotropic, orthotropic, polynomial
from rough_plates import CONFORMING, spread

KINDS = ["clamped", "simply-supported", "free", "guided"]
MATERIALS = ["thickness", "rigidity", "orthotropic", "matrix"]


def chance(rng, p):
    return rng.random() < p


def random_polynomial(rng, degree):
    powers = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]
    return sum(rng.uniform(-1, 1) * S**i * T**j for i, j in rng.sample(powers, min(len(powers), 5)))


def positive(rng, low, high):
    """A number, or a linear function of about that size."""
    size = spread(rng, low, high)
    if chance(rng, 0.6):
        return size
    return size * (1 + rng.uniform(-0.3, 0.6) * S + rng.uniform(-0.2, 0.4) * T)


def random_material(rng, kind, h, is_turned=True):
    """The key `plate` for a thickness in proportion to h, and C/h³."""
    nu, size = rng.uniform(-0.3, 0.5), spread(rng, 0.4, 3)
    cube = h**3 if isinstance(h, (int, float)) else f"({h})^3"
    if kind == "thickness":
        plate = {"E": 12 * (1 - nu * nu), "nu": nu, "thickness": times(size ** (1 / 3), h)}
        return plate, isotropic(size, nu)
    if kind == "rigidity":
        return {"D": times(size, cube), "nu": nu}, isotropic(size, nu)
    plate = {
        "E1": 12 * size * spread(rng, 1, 10),
        "E2": 12 * size,
        "G12": size * spread(rng, 2, 12),
    }
    plate |= {"nu12": nu, "angle": is_turned * rng.uniform(-90, 90)}
    matrix = orthotropic(plate)
    if kind == "orthotropic":
        return plate | {"thickness": h}, matrix
    return {"D": (matrix, cube)}, matrix


def least_stiffness(matrix):
    weights = np.diag([1, 1, math.sqrt(2)])
    return np.linalg.eigvalsh(weights @ matrix @ weights)[0]


def random_membrane(rng, size):
    """[ss, st, tt] with principal values between 0 and size."""
    first, second = size, size * rng.choice([0, 1, rng.random()])
    angle = rng.choice([0, rng.uniform(0, 3.2)])
    c, s = math.cos(angle), math.sin(angle)
    return [
        first * c * c + second * s * s,
        (first - second) * c * s,
        first * s * s + second * c * c,
    ]


def random_prestress(rng, compression):
    """A plate that is clamped along s = 0 has ‖∇u‖² ≤ 4/π² ‖D²u‖², so it bears 2.4 times its least stiffness."""
    if compression:
        pull, push = random_membrane(rng, rng.choice([0, 3])), random_membrane(rng, compression)
        factor = positive(rng, 0.2, 0.7)
        return [factor * (a - b) for a, b in zip(pull, push, strict=True)]
    factor = positive(rng, 0.1, 300)
    return [factor * n for n in random_membrane(rng, 1)]


def random_foundation(rng):
    return {"k": positive(rng, 1, 1e4)} | (
        {"shear": positive(rng, 0.1, 100)} if chance(rng, 0.4) else {}
    )


def random_point(rng, box):
    """On a lattice, so that places coincide or keep some distance."""
    return [box[i] + (box[i + 2] - box[i]) * rng.randint(0, 7) / 7 for i in range(2)]


class UnresolvedError(Exception):
    """The result says that it has no bound, as the manual allows: a formula for the stiffness
    jumps, or a great membrane force that varies may be a compression."""


def solve_bounded(solve, frame, structure):
    """The result, the probe's enclosure without units, and the spec's text."""
    spec = frame.pose(structure)
    result, text = solve(spec), json.dumps(spec)
    missing = [w.message for w in result.warnings if w.code in ("no_bound", "no_enclosures")]
    if missing and re.search("[<>]", str(spec["plate"])):
        raise UnresolvedError
    if missing and "may be compressed" in missing[0] and "*s^" in str(spec["prestress"]):
        raise UnresolvedError
    assert not missing, (missing, text)
    ends = [
        probe[end] / frame.deflection
        for probe in result.get("probes", [])
        for end in ("lower", "upper")
    ]
    return result, ends, text


def natural_rule(rng, bent, side, line, kind, springs):
    """A rule of this kind that the deflection meets, with springs in place of what it does not hold."""
    rule = {"side": side, "type": kind}
    for is_held, value, needed, sign, (held, spring, load) in (
        (kind in KINDS[:2], bent.u, bent.force(side), 1, ("deflection", "stiffness", "load")),
        (
            kind in KINDS[::3],
            bent.slope(side),
            bent.moment(side),
            -1,
            ("slope", "rotational_stiffness", "moment"),
        ),
    ):
        if is_held:
            rule[held] = value.on(**line)
            continue
        if chance(rng, springs):
            rule[spring], rule[held] = positive(rng, 0.3, 1e3), polynomial(rng.choice([0, 0.4]))
            needed += sign * rule[spring] * (value - rule[held])
        rule[load] = needed.on(**line)
    return {key: value for key, value in rule.items() if str(value) != "0" or key == "side"}


def manufactured(rng, height, is_compressed):
    """A structure of one or two bays, and for each its box and deflection."""
    anchor = (
        "clamped" if is_compressed else rng.choice(["clamped"] * 3 + ["raft", "columns", "springs"])
    )
    joint = rng.choice([None, None, "step", "step", "wall", "spring", "clamped", "area"])
    c = rng.randint(2, 5) / 7 if joint else 1
    boxes = [[0, 0, c, height], [c, 0, 1, height]][: 1 + bool(joint)]
    kind, h = rng.choice(MATERIALS), positive(rng, 1, 1.2)
    materials = [random_material(rng, kind, h)] * 2
    soils = [random_foundation(rng) if anchor == "raft" or chance(rng, 0.2) else {}] * 2
    heats = [random_polynomial(rng, rng.randint(0, 2)) if chance(rng, 0.3) else 0] * 2
    spec = {"plate": materials[0][0], "supports": [], "point_loads": [], "boundary": []}
    spec |= ({"foundation": soils[0]} if soils[0] else {}) | (
        {"thermal": heats[0]} if heats[0] else {}
    )
    bay = {"in": corners(boxes[-1])}
    if joint and chance(rng, 0.7):
        materials[1] = random_material(rng, kind, h)
        if kind == "matrix" or chance(rng, 0.85):
            spec["regions"] = [bay | {"plate": materials[1][0]}]
        else:
            spec["plate"] = {
                key: f"if(s < {c}, {value}, {materials[1][0][key]})"
                for key, value in materials[0][0].items()
            }
    if joint and chance(rng, 0.3):
        soils[1] = {"shear": 0} | random_foundation(rng)
        spec["regions"] = [*spec.get("regions", []), bay | {"foundation": soils[1]}]
    membrane = [0, 0, 0]
    if is_compressed or chance(rng, 0.25):
        least = min(least_stiffness(matrix) for _, matrix in materials)
        spec["prestress"] = membrane = random_prestress(rng, is_compressed * least)

    def bend(i, u):
        shear = soils[i].get("shear", 0)
        forces = membrane[0] + shear, membrane[1], membrane[2] + shear
        return Bent(u, materials[i][1], h**3, heats[i], soils[i].get("k", 0), forces)

    u = (
        random_polynomial(rng, rng.randint(3, 4))
        * S ** rng.choice([0, 2])
        * T ** rng.choice([0, 1, 2])
    )
    wall = {"along": [[c, 0], [c, height]]}
    if joint in ("clamped", "area"):
        level = random_polynomial(rng, 2).on(s=c) if joint == "clamped" else rng.uniform(-1, 1)
        u, other = (level + (S - c) ** 2 * random_polynomial(rng, 3) for _ in range(2))
        other = other if joint == "clamped" else polynomial(level)
        place = wall | {"type": "clamped"} if joint == "clamped" else bay
        spec["supports"].append(place | {"deflection": level})
    elif joint:
        # The curvature across the joint jumps so that M_nn does not, but for a rotational spring's moment.
        turning = spread(rng, 0.3, 30) if joint == "spring" and chance(rng, 0.5) else 0
        first, second = (Bent(u, matrix, 1, heats[0]).moment(1) for _, matrix in materials)
        jump = (second - first + turning * u.ds).on(s=c) * (0.5 / materials[1][1][0, 0])
        other = u + (S - c) ** 2 * (jump + (S - c) * random_polynomial(rng, 1))
    bays = [bend(0, u)] + ([bend(1, other)] if joint else [])
    loads = [bent.f for bent in bays]

    if joint in ("step", "wall", "spring"):
        force = bays[0].force(1) + bays[1].force(3)
        if joint == "wall":
            spec["supports"].append(wall | {"deflection": u.on(s=c)})
        if joint == "spring":
            k, settlement = positive(rng, 1, 1e3), rng.choice([0, 0.3])
            wall_spring = {"stiffness": k, "deflection": settlement}
            wall_spring |= {"rotational_stiffness": times(turning, h**3)} if turning else {}
            spec["supports"].append(wall | wall_spring)
            force += k * (u - settlement)
        if joint != "wall":
            spec["line_loads"] = [wall | {"value": force.on(s=c)}]
    if joint != "area" and chance(rng, 0.15):
        k, settlement = positive(rng, 1, 1e4), rng.choice([0, -0.5])
        spec["supports"].append(bay | {"stiffness": k, "deflection": settlement})
        loads[-1] += k * (bays[-1].u - settlement)

    for i, (bent, box) in enumerate(zip(bays, boxes, strict=True)):
        spec["point_loads"] += bent.corner_forces(box)
        lines = {0: {"t": 0}, 2: {"t": height}} | ({3: {"s": 0}} if i == 0 else {})
        for side, line in (lines | ({1: {"s": 1}} if box[2] == 1 else {})).items():
            edge = rng.choice(KINDS if anchor == "clamped" else ["free"] * 5 + KINDS)
            edge = "clamped" if (anchor, side) == ("clamped", 3) else edge
            rule = natural_rule(rng, bent, side, line, edge, 1 if anchor == "springs" else 0.3)
            part = {"part": f"s {'<>'[i]} {c}"} if joint and side % 2 == 0 else {}
            spec["boundary"].append(rule | part)

    columns = [random_point(rng, boxes[0]) for _ in range(rng.choice([0, 0, 1, 2]))]
    for at in corners(boxes[0])[1:] if anchor == "columns" else columns:
        column = {"at": at, "deflection": u(*at)}
        if chance(rng, 0.5):
            column |= {"stiffness": spread(rng, 1, 1e4), "deflection": rng.choice([0, 0.2])}
            force = column["stiffness"] * (u(*at) - column["deflection"])
            spec["point_loads"].append({"at": at, "value": force})
        spec["supports"].append(column)

    if chance(rng, 0.25):
        at, mass, g = random_point(rng, [0, 0, 1, height]), rng.uniform(0.1, 2), rng.uniform(1, 10)
        spec |= {"gravity": g, "masses": [{"at": at, "value": mass}]}
        spec["point_loads"].append({"at": at, "value": -g * mass})
        if kind == "orthotropic":
            spec["plate"] = spec["plate"] | {"density": 3}
            loads = [f - 3 * g * h for f in loads]
    spec["f"], spec["exact"] = loads[0], u
    if joint:
        spec["exact"] = f"if(s < {c}, {u}, {other})"
        if chance(rng, 0.7):
            spec["patch_loads"] = [bay | {"value": loads[1] - loads[0]}]
        else:
            spec["f"] = f"if(s < {c}, {loads[0]}, {loads[1]})"
    return spec, lambda s, t: bays[s > c].u(s, t)


def check_manufactured(solve, rng, is_compressed):
    height = spread(rng, 0.6, 1.5)
    structure, deflection = manufactured(rng, height, is_compressed)
    at = rng.choice([[rng.random(), height * rng.random()], random_point(rng, [0, 0, 1, height])])
    frame = Frame(rng, height)
    structure |= {"probes": [at]} if chance(rng, 0.4) else {}  # which takes most of the time
    result, ends, spec = solve_bounded(solve, frame, structure)
    doubt = 1e-11  # the loads are rounded
    assert not ends or ends[0] - doubt <= deflection(*at) <= ends[1] + doubt, (ends, spec)
    assert result.error.energy <= result.bound.energy + doubt * frame.energy, (
        result.error,
        result.bound.energy,
        spec,
    )
    return result.bound.energy / max(result.error.energy, doubt * frame.energy)


def check_against_series(solve, rng, is_compressed):
    """A supported orthotropic rectangle on a foundation, under a patch load."""
    height = spread(rng, 0.6, 1.5)
    plate, c = random_material(rng, rng.choice(MATERIALS), 1, is_turned=False)
    k, shear, *pull = (rng.choice([0, spread(rng, 1, top)]) for top in (1e4, 100, 300, 300))
    a, b = np.arange(1, 301)[:, None] * math.pi, np.arange(1, 301) * math.pi / height
    stiffness = c[0, 0] * a**4 + (2 * c[0, 1] + 4 * c[2, 2]) * a**2 * b**2 + c[1, 1] * b**4
    stiffness += k + shear * (a**2 + b**2)
    if is_compressed:
        pull = [-rng.uniform(0.1, 0.7) * (stiffness / a**2).min(), pull[1]]
    stiffness += pull[0] * a**2 + pull[1] * b**2
    s0, s1, t0, t1 = (n * side / 7 for side in (1, height) for n in sorted(rng.sample(range(8), 2)))
    load = (
        4 / height * (np.cos(a * s0) - np.cos(a * s1)) / a * (np.cos(b * t0) - np.cos(b * t1)) / b
    )
    at = [rng.uniform(0.05, 0.95) * side for side in (1, height)]
    u = (load / stiffness * np.sin(a * at[0]) * np.sin(b * at[1])).sum()
    compliance = (load**2 / stiffness).sum() * height / 4
    structure = {
        "plate": plate,
        "boundary": [{"side": side, "type": "simply-supported"} for side in range(4)],
        "patch_loads": [{"in": corners([s0, t0, s1, t1]), "value": 1}],
        "foundation": {"k": k, "shear": shear},
        "prestress": [pull[0], 0, pull[1]],
        "probes": [at],
    }
    frame = Frame(rng, height, METHODS + CONFORMING * 2)
    result, (lower, upper), spec = solve_bounded(solve, frame, structure)
    doubt = 1e-7 * abs(load / stiffness).sum()  # of the series
    assert lower - doubt <= u <= upper + doubt, (u, lower, upper, spec)
    if frame.method in [*CONFORMING, "hermite"] and not is_compressed:
        # The squared error, in the whole norm, is what the compliance lacks.
        lack = compliance - result.compliance / frame.energy**2
        assert -1e-7 * compliance <= lack <= (result.bound.energy / frame.energy) ** 2, (lack, spec)
    return (upper - lower) / abs(load / stiffness).sum()


def random_place(rng, key, box, is_slanted):
    (s0, t0), (s1, t1) = random_point(rng, box), random_point(rng, box)
    if key == "at":
        return {"at": [s0, t0]}
    if s0 == s1 or t0 == t1:
        return random_place(rng, key, box, is_slanted)
    ring = corners([s0, t0, s1, t1])
    if key == "in":
        return {"in": ring[: 3 if is_slanted else 4]}
    return {"along": ring[::2] if is_slanted else ring[rng.randint(0, 1) : rng.randint(3, 4)]}


def random_support(rng, box, is_slanted, settles):
    support = random_place(rng, rng.choice(["at", "at", "along", "along", "in"]), box, is_slanted)
    if is_elastic := chance(rng, 0.4):
        support["stiffness"] = spread(rng, 1, 1e5)
    if "at" not in support and chance(rng, 0.4):
        support |= (
            {"rotational_stiffness": spread(rng, 0.1, 100)}
            if is_elastic or chance(rng, 0.4)
            else {"type": "clamped"}
        )
    return support | ({"deflection": rng.uniform(-0.01, 0.01)} if is_elastic or settles else {})


def singular(rng, height, is_compressed, is_slanted):
    whole, settles = [0, 0, 1, height], chance(rng, 0.3)
    h = rng.choice([1, 1, 1, "1 + 0.3*s*t", "1.2 + 0.2*sin(2*s + t)", "1 + 0.1*(s > 0.45)"])
    kind = rng.choice(MATERIALS)
    (plate, first), (other, second) = random_material(rng, kind, h), random_material(rng, kind, 1)
    spec = {
        "plate": plate,
        "f": rng.choice([1, 1, "cos(3*s - t)", "(s + t < 0.8)"]),
        "boundary": [],
    }

    def place(key):
        return random_place(rng, key, whole, is_slanted)

    is_raft = not is_compressed and chance(rng, 0.2)
    rim, wave = Bent(0.01 * random_polynomial(rng, 2), first), rng.choice([0, 0.003])
    for side in range(4):
        edge = "free" if is_raft else "clamped" if side == 3 else rng.choice(KINDS)
        rule = {"side": side, "type": edge}
        if edge in KINDS[:2]:
            rule |= {"deflection": f"{rim.u} + {wave}*sin(2*s + t)"} if settles else {}
        elif chance(rng, 0.5):
            rule |= rng.choice([{"load": "sin(s + t)"}, {"stiffness": spread(rng, 1, 1e4)}])
        if edge in KINDS[::3]:
            rise = wave * (2 * NORMALS[side][0] + NORMALS[side][1])
            rule |= {"slope": f"{rim.slope(side)} + ({rise})*cos(2*s + t)"} if settles else {}
        elif chance(rng, 0.5):
            rule |= rng.choice([{"moment": 0.1}, {"rotational_stiffness": spread(rng, 0.1, 100)}])
        spec["boundary"].append(rule)
    # Supports that settle keep apart, lest they clash.
    zones = (
        [[s, 0.2 * height, s + 0.3, 0.8 * height] for s in (0.14, 0.56)] if settles else [whole] * 2
    )
    spec["supports"] = [
        random_support(rng, zone, is_slanted, settles) for zone in zones[rng.randint(0, 1) :]
    ]
    soil = {"foundation": random_foundation(rng)}
    spec |= rng.choice([soil, {"regions": [place("in") | soil]}]) if is_raft else {}
    extras = [
        {"regions": [*spec.get("regions", []), place("in") | {"plate": other}]},
        {"line_loads": [place("along") | {"value": rng.choice([1, "exp(s) - t"])}]},
        {"patch_loads": [place("in") | {"value": rng.choice([-3, "1/(1 + s)"])}]},
        {"point_loads": [{"at": [rng.random(), height * rng.random()], "value": 0.3}]},
        {"masses": [place("at") | {"value": 0.05}], "gravity": 9.81},
        {"thermal": rng.choice([0.1, "0.1*cos(s + 2*t)"])},
        {"prestress": random_prestress(rng, 0)},
        soil,
    ]
    for extra in rng.sample(extras, 2):
        spec |= extra
    if is_compressed:
        spec["prestress"] = random_prestress(rng, min(map(least_stiffness, (first, second))))
    return spec


def check_two_runs(solve, rng, is_compressed):
    height, is_slanted = spread(rng, 0.6, 1.5), chance(rng, 0.4)
    structure = singular(rng, height, is_compressed, is_slanted)
    structure["probes"] = [[rng.random(), height * rng.random()]]
    frames = [Frame(rng, height, METHODS[:-1] if is_slanted else METHODS) for _ in range(2)]
    (first, a, spec), (_, b, other) = (solve_bounded(solve, frame, structure) for frame in frames)
    assert max(a[0], b[0]) <= min(a[1], b[1]), (a, b, spec, other)
    return min(a[1] - a[0], b[1] - b[0]) * frames[0].deflection / abs(first.max.u or 1)


def check_structure(solve, seed):
    """Asserts the bound and the enclosures. Returns the check's name, and bound/error or a relative width."""
    rng = random.Random(seed)
    check = rng.choices([check_manufactured, check_against_series, check_two_runs], [6, 1, 3])[0]
    try:
        return check.__name__, check(solve, rng, seed % 20 == 19)
    except UnresolvedError:
        return check.__name__, None
