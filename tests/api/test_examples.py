"""The gallery's structures, against the figures that their descriptions give."""

import math

import numpy as np
from harness import codes
from pytest import approx


def example(server, name):
    return {**server.call("GET", f"/v1/examples/{name}").json, "report": []}


def test_the_flat_slab_has_the_moment_of_statics(server):
    midspan, columns = server.solve(example(server, "flat-slab")).sections
    slab, panel = (3000 + 2500 * 9.81 * 0.22) * 12, 2500 * 9.81 * 0.1 * 2
    assert midspan.moment - columns.moment / 2 == approx(slab * 6**2 / 8 + panel / 4, rel=2e-3)


def test_the_web_has_the_shear_coefficient_of_a_panel_twice_as_long(server):
    result = server.solve(example(server, "web-in-shear"))
    euler = math.pi**2 * 210e3 * 0.008**2 / (12 * (1 - 0.3**2))
    assert result.eigenvalues[0].value / euler == approx(6.546, rel=1e-3) and not codes(result)


def test_the_lithosphere_sinks_as_hankels_transform_says(server):
    result = server.solve(example(server, "lithosphere"))
    rigidity, k, peak = 70e9 * 30e3**3 / (12 * (1 - 0.25**2)), 3300 * 9.81, 917 * 9.81 * 2000
    z, angle = (np.arange(2500) + 0.5) * 0.04, (np.arange(150) + 0.5) * math.pi / 150
    bessel = np.cos(2 * angle - np.outer(z, np.sin(angle))).mean(axis=1)
    centre = 0.04 * np.sum(2 * peak * bessel / z / (k + rigidity * (z / 300e3) ** 4))
    assert result.probes[0].u == approx(centre, rel=5e-4) and not codes(result)


def test_a_batch_sweeps_the_numbers_of_a_structure(server):
    # A free plate sinks evenly by f/k, on a foundation and springs under all of it.
    spec = {
        "domain": "unit-square",
        "boundary": "free",
        "f": 12,
        "supports": [{"in": {"rectangle": [0, 0, 1, 1]}}],
        "mesh": {"cells": 2},
    }
    sweep = {"foundation.k": [1, 2], "supports.0.stiffness": [2, 4]}
    batch = {"spec": spec, "sweep": sweep, "columns": ["max.u"]}
    rows = server.call("POST", "/v1/batches?wait=60", batch).json.rows
    assert [row["max.u"] for row in rows] == approx([4, 2.4, 3, 2])
