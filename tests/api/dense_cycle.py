"""Brenner's W-cycle for Q2 on the clamped unit square, by dense tensor products in a nodal basis."""

import numpy as np

MASS = np.array([[4, 2, -1], [2, 16, 2], [-1, 2, 4]]) / 30
STIFFNESS = np.array([[7, -8, 1], [-8, 16, -8], [1, -8, 7]]) / 3
CURVATURE = np.array([4, -8, 4])
OUTWARD_SLOPES = np.array([[3, -4, 1], [1, -4, 3]])
HALVES = np.array([[8, 0, 0], [3, 6, -1], [0, 8, 0], [-1, 6, 3], [0, 0, 8]]) / 8


def plate_and_laplacian(n, sigma):
    mass, stiffness, beam = np.zeros((3, 2 * n + 1, 2 * n + 1))
    jump, mean = np.zeros((2, n + 1, 2 * n + 1))
    for cell in range(n):
        own = slice(2 * cell, 2 * cell + 3)
        mass[own, own] += MASS / n
        stiffness[own, own] += STIFFNESS * n
        beam[own, own] += np.outer(CURVATURE, CURVATURE) * n**3
        jump[cell : cell + 2, own] += OUTWARD_SLOPES * n
        mean[cell : cell + 2, own] += CURVATURE * n**2
    mean[1:-1] /= 2
    beam += sigma * n * jump.T @ jump - jump.T @ mean - mean.T @ jump
    m, k, b = (matrix[1:-1, 1:-1] for matrix in (mass, stiffness, beam))
    return np.kron(b, m) + 2 * np.kron(k, k) + np.kron(m, b), np.kron(k, m) + np.kron(m, k)


def error_propagator(n, sigma, steps):
    if n == 1:
        return np.zeros((1, 1))
    (a, laplacian), (coarse, _) = plate_and_laplacian(n, sigma), plate_and_laplacian(n // 2, sigma)
    line = np.zeros((2 * n + 1, n + 1))
    for cell in range(n // 2):
        line[4 * cell : 4 * cell + 5, 2 * cell : 2 * cell + 3] = HALVES
    p = np.kron(line[1:-1, 1:-1], line[1:-1, 1:-1])
    relaxation, identity = np.linalg.solve(laplacian, a), np.eye(len(a))
    smoother = np.linalg.matrix_power(identity - relaxation / radius(relaxation), steps)
    below = error_propagator(n // 2, sigma, steps)
    correction = (p - p @ below @ below) @ np.linalg.solve(coarse, p.T @ a)
    return smoother @ (identity - correction) @ smoother


def radius(matrix):
    return max(abs(np.linalg.eigvals(matrix)))
