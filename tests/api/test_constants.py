"""The constants of the bounds are proved, and the proofs reject what is false."""

import re
from fractions import Fraction

import numpy as np
import pytest
import sympy
from exact import Matrix, is_positive_definite
from harness import ROOT
from interpolation import Inequality
from pytest import approx

HEADER = (ROOT / "core/bound/interpolation_constants.h").read_text()
TABLE = {int(k): float(c) for k, c in re.findall(r"\[(\d+)\] = ([\d.e-]+)", HEADER)}


def test_the_table_has_every_degree_that_it_claims() -> None:
    last = int(re.search(r"LAST_PROVED_DEGREE = (\d+)", HEADER)[1])
    assert list(TABLE) == list(range(2, last + 1))


@pytest.mark.heavy
@pytest.mark.parametrize(
    "k", [k if k <= 8 else pytest.param(k, marks=pytest.mark.long) for k in TABLE]
)
def test_the_table_is_proved_and_a_percent_less_is_not(k: int) -> None:
    inequality = Inequality(k)
    compiled = Fraction(TABLE[k])  # the double, not the decimal
    assert inequality.proves(compiled)
    assert not inequality.proves(compiled * Fraction(99, 100))


def test_floating_point_cannot_mislead_the_proof(monkeypatch: pytest.MonkeyPatch) -> None:
    def pair(off: Fraction) -> Matrix:
        return Matrix.of([[1, off], [off, 1]])

    definite, indefinite = pair(1 - Fraction(1, 10**9)), pair(1 + Fraction(1, 10**30))
    assert is_positive_definite(definite)
    for factor in (np.linalg.cholesky(definite.floats()), np.array([[1.0, 0], [1, 0]]), np.eye(2)):
        monkeypatch.setattr(np.linalg, "cholesky", lambda _, factor=factor: factor)
        assert not is_positive_definite(indefinite)


XI, ETA, T = sympy.symbols("xi eta t")


def mean(v: sympy.Expr) -> sympy.Rational:
    inner = sympy.Poly(v, ETA, XI).integrate(ETA).as_expr().subs(ETA, 1 - XI)
    return 2 * sympy.Poly(inner, XI).integrate().eval(1)


@pytest.mark.heavy
@pytest.mark.parametrize("k", [2, 3, 4])
def test_the_proved_constant_is_just_above_what_a_polynomial_attains(k: int) -> None:
    """Rayleigh–Ritz, with none of the proof's code, bounds the equilateral's c from below."""
    powers = [XI**a * ETA**b for a in range(k + 4) for b in range(k + 4 - a)]
    sides = [{XI: T, ETA: 0}, {XI: 1 - T, ETA: T}, {XI: 0, ETA: T}]

    def kept(v: sympy.Expr) -> list[sympy.Rational]:
        corners = [v.subs({XI: x, ETA: y}) for x, y in ((0, 0), (1, 0), (0, 1))]
        traces = [sympy.Poly(v.subs(side), T) for side in sides]
        along = [(trace * T**j).integrate().eval(1) for trace in traces for j in range(k - 1)]
        inside = [mean(v * XI**a * ETA**b) for a in range(k - 2) for b in range(k - 2 - a)]
        return corners + along + inside

    nodes, weights = np.polynomial.legendre.leggauss(k + 5)
    s, t = (grid.ravel() for grid in np.meshgrid((nodes + 1) / 2, (nodes + 1) / 2))
    roots = np.sqrt(np.outer(weights, weights).ravel() * (1 - s))

    def sample(functions: list[sympy.Expr]) -> np.ndarray:
        values = sympy.lambdify((XI, ETA), functions)(s, t * (1 - s))
        return np.array([roots * value for value in values]).T

    def dy(v: sympy.Expr) -> sympy.Expr:  # x = ξ + η/2 and y = √3 η/2
        return (2 * v.diff(ETA) - v.diff(XI)) / 3**0.5

    data = np.array([kept(v) for v in powers], dtype=float).T
    low = [i for i, v in enumerate(powers) if sympy.total_degree(v, XI, ETA) <= k]
    values = sample(powers)
    errors = values - values[:, low] @ np.linalg.solve(data[:, low], data)
    hessians = np.vstack(
        [
            sample([v.diff(XI, 2) for v in powers]),
            sample([dy(v.diff(XI)) for v in powers]) * 2**0.5,
            sample([dy(dy(v)) for v in powers]),
        ]
    )
    attained = np.linalg.norm(errors @ np.linalg.pinv(hessians, 1e-12), 2)
    assert 4 / 3 * attained <= TABLE[k] <= 4 / 3 * attained * 1.15


@pytest.mark.long
def test_nakaos_constant_on_the_papers_finest_mesh(server) -> None:
    spec = {"domain": "unit-square", "f": 1, "method": "hermite", "mesh": {"cells": 100}}
    hermite = server.solve(spec, report=["constants"]).hermite
    assert hermite.constants_proved
    assert hermite["C0"] == approx(0.8418, rel=0.01)
