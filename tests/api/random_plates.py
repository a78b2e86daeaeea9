"""Random plates with known solutions, for testing bounds.

The plate is a rectangle, turned, moved and scaled, and u = X(s) Y(t) in its own coordinates. Each factor
has a zero at each end of the order that the edge there needs: two if clamped, three if supported and four
if free. So every condition holds for every ν. A supported pair may also be a sine.
"""

import math
import random

ORDERS = {"clamped": 2, "simply-supported": 3, "free": 4}
METHODS = ["c0ip"] * 6 + ["morley", "hct", "argyris", "hermite", "incomplete-biquadratic"]


def factor(rng, name, ends):
    if ends == ["simply-supported"] * 2 and rng.random() < 0.5:
        return f"sin({rng.randint(1, 3)}*pi*{name})"
    ripple = rng.choice(
        ["1", f"exp({rng.uniform(-2, 2)}*{name})", f"cos({rng.uniform(0, 9)}*{name} + 1)"]
    )
    return f"{name}^{ORDERS[ends[0]]}*(1 - {name})^{ORDERS[ends[1]]}*{ripple}"


def uneven_grid(rng, nx, ny, place):
    def jitter(i, n):
        return i / n + (rng.uniform(-0.22, 0.22) / n if 0 < i < n else 0)

    vertices = [place(jitter(i, nx), jitter(j, ny)) for j in range(ny + 1) for i in range(nx + 1)]
    triangles = []
    for v in (j * (nx + 1) + i for j in range(ny) for i in range(nx)):
        a, b, c, d = v, v + 1, v + nx + 2, v + nx + 1
        triangles += rng.choice([[[a, b, c], [a, c, d]], [[a, b, d], [b, c, d]]])
    return {"vertices": vertices, "triangles": triangles}


def random_plate(seed):
    """A spec, and the true deflection at its probe."""
    rng = random.Random(seed)
    method = rng.choice(METHODS)
    rectangles = method in ("hermite", "incomplete-biquadratic") or (
        method == "c0ip" and rng.random() < 0.2
    )
    width = 10 ** rng.uniform(-4, 4)
    height = width * 2 ** rng.uniform(-2, 2)
    angle = 0 if rectangles else rng.uniform(0, 6.3)
    c, s, x0, y0 = (
        math.cos(angle),
        math.sin(angle),
        rng.uniform(-2, 2) * width,
        rng.uniform(-2, 2) * width,
    )

    def place(p, q):
        return [x0 + c * p * width - s * q * height, y0 + s * p * width + c * q * height]

    kinds = rng.choices(list(ORDERS), k=4)
    while "clamped" not in kinds and kinds.count("simply-supported") < 2:
        kinds = rng.choices(list(ORDERS), k=4)
    sides = ["s < 1e-9", "s > 1 - 1e-9", "t < 1e-9", "t > 1 - 1e-9"]
    u = f"{factor(rng, 's', kinds[:2])}*{factor(rng, 't', kinds[2:])}"
    p, q = rng.random(), rng.random()
    spec = {
        "method": method,
        "let": {
            "s": f"(({c})*(x - ({x0})) + ({s})*(y - ({y0})))/{width}",
            "t": f"(({c})*(y - ({y0})) - ({s})*(x - ({x0})))/{height}",
        },
        "exact": u,
        "boundary": [
            {"type": kind, "where": side} for kind, side in zip(kinds, sides, strict=True)
        ],
        "plate": {
            "E": 10 ** rng.uniform(-3, 11),
            "thickness": width / 100,
            "nu": rng.uniform(-0.5, 0.5),
        },
        "probes": [place(p, q)],
        "report": ["bound", "enclosures"],
    }
    nx, ny = rng.randint(2, 8), rng.randint(2, 8)
    if rectangles:
        spec |= {
            "domain": {"rectangle": place(0, 0) + place(1, 1)},
            "mesh": {"cells": [nx, ny], "shape": "rectangle"},
        }
    else:
        spec["domain"] = uneven_grid(rng, nx, ny, place)
    if method == "c0ip":
        spec |= {"degree": rng.choice([*range(2, 9), "2 + 2*s"]), "a": 1 + 10 ** rng.uniform(-1, 2)}
        spec["solver"] = {"tolerance": rng.choice([1e-12, 1e-12, 1e-3])}
    names = {"s": p, "t": q, "pi": math.pi, "sin": math.sin, "cos": math.cos, "exp": math.exp}
    return spec, eval(u.replace("^", "**"), names)


def check_plate(server, seed):
    """Asserts the bound and the enclosure, and returns the method and the bound over the error."""
    spec, truth = random_plate(seed)
    result = server.solve(spec)
    assert not any(warning.code.startswith(("exact", "no_")) for warning in result.warnings), seed
    assert result.error.energy <= result.bound.energy, seed
    assert result.probes[0].lower <= truth <= result.probes[0].upper, seed
    if "hermite" in result:
        assert result.error.energy <= math.sqrt(result.rigidity) * result.hermite.a_posteriori, seed
    return spec["method"], result.bound.energy / result.error.energy
