"""Poses a structure that is given without units, on [0, 1] × [0, b], anywhere and in any units.

Its formulas are in s and t. A rule has a `side`, counted from the bottom, and perhaps a `part` of it. A matrix
`D` is a pair: the numbers, and a formula that multiplies them.
"""

import math

from kirchhoff import turned
from random_plates import uneven_grid
from rough_plates import spread

METHODS = ["c0ip"] * 8 + ["morley", "argyris", "hct", "hermite"]
DIMENSIONS = {"at": 0, "along": 1, "in": 2}


def times(factor, value):
    return factor * value if isinstance(value, (int, float)) else f"({factor})*({value})"


def corners(box):
    s0, t0, s1, t1 = box
    return [[s0, t0], [s1, t0], [s1, t1], [s0, t1]]


class Frame:
    def __init__(self, rng, height, methods=METHODS):
        self.rng, self.height, self.method = rng, height, rng.choice(methods)
        self.length, self.deflection = spread(rng, 1e-3, 1e3), spread(rng, 1e-3, 1e3)
        self.rigidity = spread(rng, 1e-3, 1e9)
        self.angle = 0 if self.method == "hermite" or rng.random() < 0.4 else rng.uniform(0, 6.3)
        self.origin = [rng.choice([0, rng.uniform(-2, 2)]) * self.length for _ in range(2)]
        self.is_brought = self.method != "hermite" and rng.random() < 0.5
        self.force = self.rigidity * self.deflection / self.length**2
        self.energy = math.sqrt(self.force * self.deflection)

    def point(self, at):
        c, s = self.length * math.cos(self.angle), self.length * math.sin(self.angle)
        return [self.origin[0] + c * at[0] - s * at[1], self.origin[1] + s * at[0] + c * at[1]]

    def tensor(self, value):
        unit = self.rigidity / self.length**2
        if not isinstance(value, list):
            return times(unit, value)
        c, s = math.cos(self.angle), math.sin(self.angle)
        rows = [c * c, -2 * c * s, s * s], [c * s, c * c - s * s, -c * s], [s * s, 2 * c * s, c * c]
        return [
            " + ".join(f"({times(unit * a, n)})" for a, n in zip(row, value, strict=True))
            for row in rows
        ]

    def convert(self, item, dimension):
        """The whole spec, or a part of it that acts on a place of this dimension."""
        length, rigidity, thickness = self.length, self.rigidity, self.length / 50
        load, spring = self.force / length**dimension, rigidity / length ** (2 + dimension)
        units = dict.fromkeys(["f", "value", "load"], load)
        units |= dict.fromkeys(["stiffness", "k", "foundation"], spring)
        units |= dict.fromkeys(["E", "E1", "E2", "G12"], rigidity / thickness**3)
        units |= dict.fromkeys(["exact", "deflection"], self.deflection)
        units |= {"slope": self.deflection / length, "thermal": self.deflection / length**2}
        units |= {"moment": self.force, "rotational_stiffness": spring * length**2}
        units |= {"D": rigidity, "shear": rigidity / length**2}
        units |= {"thickness": thickness, "density": load / thickness}

        def converted(key, value):
            match key, value:
                case "at", _:
                    return self.point(value)
                case "along" | "probes", _:
                    return [self.point(at) for at in value]
                case "in", _:
                    return {"polygon": [self.point(at) for at in value]}
                case "angle", _:
                    return f"{value} + {math.degrees(self.angle)}"
                case "prestress", _:
                    return self.tensor(value)
                case "D", (matrix, factor):
                    rows = turned(rigidity * matrix, self.angle).tolist()
                    return [[times(entry, factor) for entry in row] for row in rows]
                case "boundary", _:
                    return [self.rule(**rule) for rule in value]
                case _, list():
                    return [self.placed(entry) for entry in value]
                case _, dict():
                    return self.convert(value, 2)
            return times(units[key], value) if key in units else value

        return {key: converted(key, value) for key, value in item.items()}

    def placed(self, item):
        return self.convert(item, next(DIMENSIONS[key] for key in item if key in DIMENSIONS))

    def rule(self, side, part=None, **values):
        lines = ["t < 1e-9", "s > 1 - 1e-9", f"t > {self.height} - 1e-9", "s < 1e-9"]
        where = [lines[side]] * self.is_brought + [part] * bool(part)
        rule = {} if self.is_brought else {"on": {"side": side}}
        return rule | ({"where": " && ".join(where)} if where else {}) | self.convert(values, 1)

    def mesh(self):
        rng, outline = self.rng, [self.point(at) for at in corners([0, 0, 1, self.height])]
        cells = [rng.randint(2, 4), rng.randint(2, 3)]
        if self.is_brought:
            return {
                "domain": uneven_grid(rng, *cells, lambda p, q: self.point([p, q * self.height]))
            }
        if self.angle:
            size = self.length * rng.uniform(0.4, 1)
            return {"domain": {"polygon": outline}, "mesh": {"size": size}}
        shape = "rectangle" if self.method == "hermite" else "triangle"
        rectangle = outline[0] + outline[2]
        return {"domain": {"rectangle": rectangle}, "mesh": {"cells": cells, "shape": shape}}

    def pose(self, structure):
        c, s = math.cos(self.angle) / self.length, math.sin(self.angle) / self.length
        x, y = f"(x - ({self.origin[0]}))", f"(y - ({self.origin[1]}))"
        spec = self.mesh() | self.convert(structure, 2) | {"method": self.method}
        spec["let"] = {"s": f"({c})*{x} + ({s})*{y}", "t": f"({c})*{y} - ({s})*{x}"}
        if self.method == "c0ip":
            spec["degree"] = self.rng.choice([2, 3, 3, 4, 4, 5, 6])
        return spec | {"report": ["bound"] + ["enclosures"] * ("probes" in spec)}
