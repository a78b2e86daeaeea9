"""Rational matrices without rounding, and a proof that one is positive definite."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

Rational = int | Fraction


@dataclass
class Matrix:
    """Python's unbounded integers over one positive denominator."""

    numerators: np.ndarray
    denominator: int = 1

    @staticmethod
    def of(rows: Iterable[Iterable[Rational]]) -> Matrix:
        entries = [list(row) for row in rows]
        common = math.lcm(*(x.denominator for row in entries for x in row))
        numerators = [[x.numerator * (common // x.denominator) for x in row] for row in entries]
        return Matrix(np.array(numerators, dtype=object), common)

    @staticmethod
    def zeros(rows: int, columns: int) -> Matrix:
        return Matrix(np.zeros((rows, columns), dtype=object))

    @staticmethod
    def diagonal(entries: Sequence[Rational]) -> Matrix:
        return Matrix.of(np.diag(np.array(entries, dtype=object)))

    @staticmethod
    def stack(blocks: Sequence[Matrix]) -> Matrix:
        """The blocks one below the other."""
        common = math.lcm(*(block.denominator for block in blocks))
        return Matrix(np.vstack([block.over(common) for block in blocks]), common)

    @property
    def T(self) -> Matrix:
        return Matrix(self.numerators.T, self.denominator)

    def over(self, denominator: int) -> np.ndarray:
        """The numerators for a multiple of the denominator."""
        return self.numerators * (denominator // self.denominator)

    def fractions(self) -> np.ndarray:
        return self.numerators * Fraction(1, self.denominator)

    def floats(self) -> np.ndarray:
        return (self.numerators / self.denominator).astype(float)

    def __len__(self) -> int:
        return len(self.numerators)

    def __getitem__(self, where: Any) -> Matrix:
        return Matrix(self.numerators[where], self.denominator)

    def __add__(self, other: Matrix) -> Matrix:
        common = math.lcm(self.denominator, other.denominator)
        return Matrix(self.over(common) + other.over(common), common)

    def __sub__(self, other: Matrix) -> Matrix:
        return self + -1 * other

    def __rmul__(self, factor: Rational) -> Matrix:
        return Matrix(self.numerators * factor.numerator, self.denominator * factor.denominator)

    def __matmul__(self, other: Matrix) -> Matrix:
        numerators = self.numerators @ other.numerators
        denominator = self.denominator * other.denominator
        common = math.gcd(denominator, *numerators.flat)
        return Matrix(numerators // common, denominator // common)


def beside_identity(matrix: Matrix) -> np.ndarray:
    return np.hstack([matrix.fractions(), Matrix.diagonal([1] * len(matrix)).fractions()])


def eliminate(rows: np.ndarray, pivot: int, others: Iterable[int]) -> None:
    for row in others:
        if rows[row, pivot] != 0:
            rows[row] -= rows[row, pivot] / rows[pivot, pivot] * rows[pivot]


def inverse(matrix: Matrix) -> Matrix:
    """By Gauss and Jordan."""
    size = len(matrix)
    rows = beside_identity(matrix)
    for i in range(size):
        pivot = next(row for row in range(i, size) if rows[row, i] != 0)
        rows[[i, pivot]] = rows[[pivot, i]]
        rows[i] /= rows[i, i]
        eliminate(rows, i, (row for row in range(size) if row != i))
    return Matrix.of(rows[:, size:])


def orthogonal_basis(gram: Matrix) -> Matrix:
    """Gram and Schmidt's: row i combines the first i + 1 functions."""
    size = len(gram)
    rows = beside_identity(gram)
    for i in range(size):
        eliminate(rows, i, range(i + 1, size))
    return Matrix.of(rows[:, size:])


HALF_BITS = 24  # a Cholesky factor is rounded to twice as many binary places
ONE = 1 << 4 * HALF_BITS  # and so its square has four times as many
SHIFT = 2.0**-33  # room on the diagonal for that rounding


def times_transpose(factor: np.ndarray) -> np.ndarray:
    """L Lᵀ exactly. Each entry is cut in two, so that the sums fit in 64-bit integers."""
    high, low = np.divmod(factor, 1 << HALF_BITS)
    greatest = max(int(high.max()), -int(high.min()), 1 << HALF_BITS)
    if len(factor) * greatest**2 >= 1 << 63:
        raise OverflowError("the matrix is too large for 64-bit sums")
    highs, mixed, lows = (
        np.einsum("ik,jk->ij", a, b).astype(object)
        for a, b in ((high, high), (high, low), (low, low))
    )
    return (highs << 2 * HALF_BITS) + ((mixed + mixed.T) << HALF_BITS) + lows


def balanced(matrix: Matrix) -> np.ndarray:
    """S A S rounded down to integers, for a diagonal S that brings the diagonal close to ONE."""
    diagonal = matrix.numerators.diagonal()
    extra = max(diagonal)
    scale = np.array([math.isqrt(ONE * extra // entry) for entry in diagonal], dtype=object)
    return matrix.numerators * np.outer(scale, scale) // extra


def is_positive_definite(matrix: Matrix) -> bool:
    """True is a proof: A = L Lᵀ + R, where R is symmetric and its diagonal dominates.

    Floating point only proposes L. A bad L can make the answer False, but never wrongly True.
    """
    if (matrix.numerators != matrix.numerators.T).any() or min(matrix.numerators.diagonal()) <= 0:
        return False
    size = len(matrix)
    integers = balanced(matrix)
    try:
        proposal = np.linalg.cholesky((integers / ONE).astype(float) - SHIFT * np.eye(size))
    except np.linalg.LinAlgError:
        return False
    factor = np.ldexp(proposal, 2 * HALF_BITS).astype(np.int64)
    rest = integers - times_transpose(factor)
    rounded_off = size  # less than 1 from each entry of a row
    return bool((2 * rest.diagonal() > abs(rest).sum(axis=1) + rounded_off).all())
