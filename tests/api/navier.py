"""The simply supported rectangle [0, a] × [0, b] with D = 1, by Navier's series summed over one index."""

import math

import numpy as np


def green(size, source, at):
    """G and ΔG for a unit load at `source`. The terms fall exponentially with the points' distance."""
    (a, b), (p, q), (x, y) = size, source, at
    if abs(p - x) / b > abs(q - y) / a:
        return green((b, a), (q, p), (y, x))
    k = math.pi / a * np.arange(1, 20 + 14 * a / abs(q - y))
    low, high = min(q, y), b - max(q, y)

    def coth(length):
        return 1 / np.tanh(k * length)

    # Green's function of k² − d²/dy², and minus its derivative by k².
    once = np.exp(-k * abs(q - y)) * np.expm1(-2 * k * low) * np.expm1(-2 * k * high)
    once /= -2 * k * np.expm1(-2 * k * b)
    twice = once * (1 / k + b * coth(b) - low * coth(low) - high * coth(high)) / (2 * k)
    sines = 2 / a * np.sin(k * p) * np.sin(k * x)
    return sines @ twice, -(sines @ once)


def gauss(low, high, count=40):
    points, weights = np.polynomial.legendre.leggauss(count)
    return low + (high - low) * (points + 1) / 2, (high - low) * weights / 2


def under_round_load(size, centre, density, radii, at):
    """For the load density(r) on the ring between two radii about the centre.

    G is biharmonic but for r² log r/8π. So its mean on a circle of radius s is G + s² ΔG/4, with a
    correction if the circle goes around the point.
    """
    d = math.dist(centre, at)
    value, laplacian = green(size, centre, at)
    total = 0
    for low, high in ((radii[0], min(d, radii[1])), (max(d, radii[0]), radii[1])):
        if low < high:
            s, weights = gauss(low, high, 80)
            around = ((d * d + s * s) * np.log(s / d) + d * d - s * s) / (8 * math.pi)
            mean = value + s * s * laplacian / 4 + np.where(s > d, around, 0)
            total += (2 * math.pi * s * density(s) * mean) @ weights
    return total


def under_patch(size, corner, first, second, at):
    """For a unit pressure on a parallelogram that keeps its distance from the point."""
    points, weights = gauss(0, 1, 14)
    corner, first, second = map(np.array, (corner, first, second))
    return abs(first[0] * second[1] - first[1] * second[0]) * sum(
        v * w * green(size, corner + s * first + t * second, at)[0]
        for s, v in zip(points, weights, strict=True)
        for t, w in zip(points, weights, strict=True)
    )
