"""The loads that give a plate a polynomial deflection, in the plate's own coordinates s and t.

With M = −C(D²u + κI), the energy's variation on a rectangle is

    ∫ (k u − div div M − div N∇u) v + ∮ (V v − M_nn ∂v/∂n) + Σ corner forces,

where V = (div M + N∇u)·n + ∂M_nt/∂t. A corner's force is the jump of M_nt.
"""

import math

import numpy as np

NORMALS = [(0, -1), (1, 0), (0, 1), (-1, 0)]  # of the bottom, right, top and left


class Polynomial:
    __array_ufunc__ = None

    def __init__(self, terms):
        """From pairs of powers (i, j) and a coefficient, which may repeat."""
        total = {}
        for powers, c in terms:
            total[powers] = total.get(powers, 0) + c
        self.terms = [(powers, float(c)) for powers, c in total.items() if c]

    def __add__(self, other):
        return Polynomial(self.terms + polynomial(other).terms)

    def __mul__(self, other):
        others = polynomial(other).terms
        return Polynomial(
            ((i + k, j + m), a * b) for (i, j), a in self.terms for (k, m), b in others
        )

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -other

    def __rsub__(self, other):
        return -self + other

    def __pow__(self, n):
        return math.prod([self] * n, start=polynomial(1))

    def __call__(self, s, t):
        return sum(c * s**i * t**j for (i, j), c in self.terms)

    def __str__(self):
        parts = (f"({c})" + f"*s^{i}" * (i > 0) + f"*t^{j}" * (j > 0) for (i, j), c in self.terms)
        return " + ".join(parts) or "0"

    @property
    def ds(self):
        return Polynomial(((i - 1, j), i * c) for (i, j), c in self.terms)

    @property
    def dt(self):
        return Polynomial(((i, j - 1), j * c) for (i, j), c in self.terms)

    def on(self, s=None, t=None):
        """On the line where s, or else t, has this value."""
        return Polynomial(
            ((0, j), c * s**i) if t is None else ((i, 0), c * t**j) for (i, j), c in self.terms
        )


def polynomial(value):
    return value if isinstance(value, Polynomial) else Polynomial([((0, 0), value)])


S, T = Polynomial([((1, 0), 1)]), Polynomial([((0, 1), 1)])


def isotropic(rigidity, nu):
    """C, which takes (u_ss, u_tt, 2u_st) to −(M_ss, M_tt, M_st)."""
    return rigidity * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]])


def turned(matrix, angle):
    """C of a material whose own first axis lies at this angle."""
    c, s = math.cos(angle), math.sin(angle)
    own = np.array(
        [[c * c, s * s, c * s], [s * s, c * c, -c * s], [-2 * c * s, 2 * c * s, c * c - s * s]]
    )
    result = own.T @ matrix @ own
    return (result + result.T) / 2


def orthotropic(plate):
    """C for a thickness of 1, from the keys of a spec."""
    e1, e2, nu = plate["E1"], plate["E2"], plate["nu12"]
    matrix = np.array([[e1, nu * e2, 0], [nu * e2, e2, 0], [0, 0, 0]]) / (1 - nu * nu * e2 / e1)
    matrix[2, 2] = plate["G12"]
    return turned(matrix / 12, math.radians(plate.get("angle", 0)))


class Bent:
    """The deflection u of a plate with the stiffness factor × matrix. Tensors are [ss, st, tt]."""

    def __init__(self, u, matrix, factor=1, heat=0, k=0, membrane=(0, 0, 0)):
        curvatures = u.ds.ds + heat, u.dt.dt + heat, 2 * u.ds.dt
        ss, tt, st = (
            -factor * sum(c * e for c, e in zip(row, curvatures, strict=True)) for row in matrix
        )
        self.u, self.moments = u, (ss, st, tt)
        self.shear = (
            ss.ds + st.dt + membrane[0] * u.ds + membrane[1] * u.dt,
            st.ds + tt.dt + membrane[1] * u.ds + membrane[2] * u.dt,
        )
        self.f = k * u - self.shear[0].ds - self.shear[1].dt

    def slope(self, side):
        return NORMALS[side][0] * self.u.ds + NORMALS[side][1] * self.u.dt

    def moment(self, side):
        return self.moments[0 if side % 2 else 2]

    def force(self, side):
        (a, b), twist = NORMALS[side], self.moments[1]
        return a * (self.shear[0] + twist.dt) + b * (self.shear[1] + twist.ds)

    def corner_forces(self, box):
        s0, t0, s1, t1 = box
        corners = [(s0, t0, -2), (s1, t0, 2), (s1, t1, -2), (s0, t1, 2)]
        return [{"at": [s, t], "value": sign * self.moments[1](s, t)} for s, t, sign in corners]
