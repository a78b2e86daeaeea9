"""Derives and proves the c_k of  ‖v − Iv‖ ≤ c_k h² |v|₂  on every triangle of diameter h.

Usage: /usr/bin/python3 proofs/interpolation.py DEGREE...

docs/constants.md has the argument. What is left to compute is an inequality between two quadratic
forms in the data of v on an equilateral triangle that is cut into n² cells of side 1.

A cell has the coordinates (ξ, η), with its corners at (0, 0), (1, 0) and (0, 1). A polynomial is
a column of coefficients of the monomials ξᵃηᵇ, and integrals are means, so all is rational.
"""

import math
import sys
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import comb, factorial

import numpy as np
from exact import Matrix, Rational, inverse, is_positive_definite, orthogonal_basis

Pair = tuple[int, int]

CUTS = 4  # n
DIGITS = 3  # of a constant, which is rounded up
MARGIN = 1e-4  # above the computed constant, so that the proof has room

CORNERS = [(0, 0), (1, 0), (0, 1)]
SIDES = range(3)  # side s runs from corner s to the next
INSIDE = 3  # the fourth place where means are taken
ALONG = [(1, 0), (-1, 1), (0, -1)]  # each side
OUTWARD = [(1, -2), (1, 1), (-2, 1)]  # √3 times each side's unit normal


def dimension(degree: int) -> int:
    return (degree + 1) * (degree + 2) // 2


def monomials(degree: int) -> list[Pair]:
    return [(total - b, b) for total in range(degree + 1) for b in range(total + 1)]


def mean(place: int, a: int, b: int) -> Rational:
    """Of ξᵃηᵇ, on a side or inside."""
    if place == INSIDE:
        return Fraction(2 * factorial(a) * factorial(b), factorial(a + b + 2))
    if (place == 0 and b > 0) or (place == 2 and a > 0):
        return 0
    return Fraction(factorial(a) * factorial(b), factorial(a + b + 1))


def gram(place: int, k: int) -> Matrix:
    powers = monomials(k)
    return Matrix.of([mean(place, a + c, b + d) for a, b in powers] for c, d in powers)


def derivative(direction: Pair, k: int) -> Matrix:
    def entry(a: int, b: int, to: Pair) -> int:
        return a * direction[0] * (to == (a - 1, b)) + b * direction[1] * (to == (a, b - 1))

    return Matrix.of([entry(a, b, to) for a, b in monomials(k)] for to in monomials(k))


def legendre(side: int, k: int) -> Matrix:
    """In rows, Legendre's polynomials of degree below k along a side. They run in ξ, η or 1 − η."""

    def coefficient(j: int, power: int, other: int) -> int:
        sign = (-1) ** (power if side == 2 else power + j)
        return 0 if other else sign * comb(j, power) * comb(j + power, power)

    powers = [(a, b) if side == 0 else (b, a) for a, b in monomials(k)]
    return Matrix.of([coefficient(j, *pair) for pair in powers] for j in range(k))


class Element:
    """The data of v on one cell, and what they tell of v.

    First come those that the interpolant keeps: the values at the corners, k − 1 moments on each
    side, and the moments inside. Then k moments of the outward slope on each side.
    """

    def __init__(self, k: int) -> None:
        self.k = k
        self.grams = [gram(place, k) for place in (*SIDES, INSIDE)]
        self.orthogonal = orthogonal_basis(self.grams[INSIDE])
        self.weights = [legendre(side, k)[: k - 1] for side in SIDES]
        self.weights.append(self.orthogonal[: dimension(k - 3)])
        values = Matrix.of([x**a * y**b for a, b in monomials(k)] for x, y in CORNERS)
        moments = [weight @ gram for weight, gram in zip(self.weights, self.grams, strict=True)]
        self.basis = inverse(Matrix.stack([values, *moments]))
        self.data = Matrix.diagonal([1] * (dimension(k) + 3 * k))
        self.interpolant = self.basis @ self.data[: dimension(k)]

    def slope_term(self, side: int, tests: Matrix) -> Matrix:
        """The mean on a side of q · √3 ∂ₙ(v − Iv), for each row q of degree below k."""
        k = self.k
        moments = legendre(side, k) @ self.grams[side]
        first = dimension(k) + side * k
        of_interpolant = moments @ derivative(OUTWARD[side], k) @ self.interpolant
        expansion = tests @ moments.T @ Matrix.diagonal([2 * j + 1 for j in range(k)])
        return expansion @ (self.data[first : first + k] - of_interpolant)

    def curvature(self, side: int, tests: Matrix) -> Matrix:
        """The mean of q · ∂²v along a side's direction. Green's formula gives it for v − Iv."""
        along = derivative(ALONG[side], self.k)
        of_interpolant = tests @ self.grams[INSIDE] @ along @ along @ self.interpolant
        others = [self.slope_term(other, tests) for other in SIDES if other != side]
        return of_interpolant + others[0] + others[1]

    def energy(self) -> Matrix:
        """The mean of |ΠD²v|², where Π projects on degree k − 1.

        With the second derivatives aₛ along the sides, |D²v|² = 4/3 Σ aₛ² − 2/9 (Σ aₛ)².
        """
        tests = self.orthogonal[: dimension(self.k - 1)]
        norms = inverse(tests @ self.grams[INSIDE] @ tests.T)
        a = [self.curvature(side, tests) for side in SIDES]
        squares = [part.T @ norms @ part for part in (*a, a[0] + a[1] + a[2])]
        return Fraction(4, 3) * (squares[0] + squares[1] + squares[2]) - Fraction(2, 9) * squares[3]


@dataclass
class Cell:
    """Its point (ξ, η) is at (origin + turn · (ξ, η))/n in the whole triangle."""

    origin: Pair
    turn: int  # −1 if it stands on its tip

    def corner(self, index: int) -> Pair:
        x, y = CORNERS[index % 3]
        return self.origin[0] + self.turn * x, self.origin[1] + self.turn * y

    def share(self, place: int, n: int) -> Rational:
        """How much it has of the whole triangle's side or inside."""
        if place == INSIDE:
            return Fraction(1, n * n)
        x, y = self.origin
        return Fraction(self.turn == 1 and (y == 0, x + y == n - 1, x == 0)[place], n)

    def restriction(self, k: int, n: int) -> Matrix:
        """Takes a polynomial on the whole triangle to the cell's coordinates."""

        def term(axis: int, power: int, to: int) -> Rational:
            if to > power:
                return 0
            binomial = comb(power, to) * self.origin[axis] ** (power - to) * self.turn**to
            return Fraction(binomial, n**power)

        powers = monomials(k)
        return Matrix.of([term(0, a, c) * term(1, b, d) for a, b in powers] for c, d in powers)

    def data(self, k: int) -> Iterator[tuple[Hashable, int]]:
        """A name for each of the element's data that neighbours agree on, and its sign."""
        for index in range(3):
            yield self.corner(index), 1
        edges = [frozenset((self.corner(side), self.corner(side + 1))) for side in SIDES]
        for edge in edges:
            yield from (((edge, "value", j), self.turn**j) for j in range(k - 1))
        yield from (((self.origin, self.turn, j), 1) for j in range(dimension(k - 3)))
        for edge in edges:
            yield from (((edge, "slope", j), self.turn ** (j + 1)) for j in range(k))


class Subdivision:
    """The n² cells, and the numbers of their data. The whole triangle's corners come first."""

    def __init__(self, k: int, n: int) -> None:
        self.cells = [Cell(origin, 1) for origin in monomials(n - 1)]
        self.cells += [Cell((x + 1, y + 1), -1) for x, y in monomials(n - 2)]
        self.number: dict[Hashable, int] = {(n * x, n * y): i for i, (x, y) in enumerate(CORNERS)}
        self.places, self.signs = [], []
        for cell in self.cells:
            names, signs = zip(*cell.data(k), strict=True)
            self.places.append([self.number.setdefault(name, len(self.number)) for name in names])
            self.signs.append(np.array(signs, dtype=object))

    def assemble_rows(self, blocks: list[Matrix]) -> Matrix:
        """The sum of linear maps on each cell's data."""
        common = math.lcm(*(block.denominator for block in blocks))
        total = Matrix.zeros(len(blocks[0]), len(self.number)).numerators
        for block, places, signs in zip(blocks, self.places, self.signs, strict=True):
            total[:, places] += block.over(common) * signs
        return Matrix(total, common)

    def assemble_form(self, local: Matrix) -> Matrix:
        """The sum of one quadratic form over the cells."""
        total = Matrix.zeros(len(self.number), len(self.number)).numerators
        for places, signs in zip(self.places, self.signs, strict=True):
            total[np.ix_(places, places)] += local.numerators * np.outer(signs, signs)
        return Matrix(total, local.denominator)


class Inequality:
    """The forms  error = ‖Iₙv − Iv‖²  and  energy = ‖ΠD²v‖²,  both over a cell's area.

    Neither sees a linear function, so v is zero at the whole triangle's corners.
    """

    def __init__(self, k: int, n: int = CUTS) -> None:
        self.n = n
        self.element = Element(k)
        self.mesh = Subdivision(k, n)
        self.restrictions = [cell.restriction(k, n) for cell in self.mesh.cells]
        self.energy = self.mesh.assemble_form(self.element.energy())[3:, 3:]
        self.error = self.error_form()[3:, 3:]

    def whole_moments(self, place: int) -> Matrix:
        """The moments of v on a side of the whole triangle, or inside. Iₙv has the same."""
        element = self.element
        products = element.grams[place] @ element.interpolant
        return self.mesh.assemble_rows(
            [
                cell.share(place, self.n) * (element.weights[place] @ restriction.T @ products)
                for cell, restriction in zip(self.mesh.cells, self.restrictions, strict=True)
            ]
        )

    def error_form(self) -> Matrix:
        """‖Iₙv‖² − 2 (Iv, Iₙv − Iv/2)"""
        element = self.element
        products = element.grams[INSIDE] @ element.interpolant
        fine = self.mesh.assemble_form(element.interpolant.T @ products)
        moments = Matrix.stack([self.whole_moments(place) for place in (*SIDES, INSIDE)])
        basis = element.basis[:, 3:]  # Iv = basis · moments
        with_fine = self.mesh.assemble_rows([(r @ basis).T @ products for r in self.restrictions])
        with_whole = self.n**2 * (basis.T @ element.grams[INSIDE] @ basis @ moments)
        mixed = moments.T @ (with_fine - Fraction(1, 2) * with_whole)
        return fine - mixed - mixed.T

    def constant_per_ratio(self) -> Fraction:
        """If error ≤ r² energy, then κ = r/n², c ≤ κ/(1 − 1/n²) and c_k ≤ 4c/3."""
        return Fraction(4, 3 * (self.n**2 - 1))

    def proves(self, constant: Fraction) -> bool:
        """True is a proof that c_k ≤ constant."""
        ratio = constant / self.constant_per_ratio()
        return ratio > 0 and is_positive_definite(ratio**2 * self.energy - self.error)

    def estimate(self) -> float:
        """The least constant that `proves` can accept, in floating point."""
        factor = np.linalg.cholesky(self.energy.floats())
        reduced = np.linalg.solve(factor, np.linalg.solve(factor, self.error.floats()).T)
        return math.sqrt(np.linalg.eigvalsh(reduced)[-1]) * self.constant_per_ratio()


def rounded_up(value: float) -> Fraction:
    unit = Fraction(10) ** (math.floor(math.log10(value)) + 1 - DIGITS)
    return math.ceil(value / unit) * unit


def main(degrees: list[str]) -> None:
    if not degrees or not all(k.isdecimal() and int(k) >= 2 for k in degrees):
        sys.exit("Usage: interpolation.py DEGREE...   (each at least 2)")
    for k in map(int, degrees):
        inequality = Inequality(k)
        constant = rounded_up(inequality.estimate() * (1 + MARGIN))
        if not inequality.proves(constant):
            sys.exit(f"The proof of c_{k} ≤ {float(constant)} failed.")
        print(f"c_{k} ≤ {float(constant)}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
