"""The bound and the enclosures on random structures."""

import pytest
from harness import SQUARE
from marks import heavy, long
from random_structures import check_structure


@pytest.mark.parametrize("seeds", [range(4), heavy(range(4, 25)), long(range(25, 300))], ids=str)
def test_random_structures(server, seeds):
    for seed in seeds:
        check_structure(server.solve, seed)


@pytest.mark.parametrize(
    "keys",
    [
        {
            "plate": {
                "D": [["3*h", "2*h", "-h"], ["2*h", "7*h", "-3.5*h"], ["-h", "-3.5*h", "3.5*h"]]
            }
        },
        {
            "plate": {"D": "if(x + y < 1, 1, 3)", "nu": "if(x + y < 1, -0.2, 0.4)"},
            "line_loads": [{"along": [[1, 0], [0, 1]], "value": 1}],
        },
        {"prestress": ["3.24e5*(1 + x)", "4.32e5*(1 + x)", "5.76e5*(1 + x)"]},
    ],
    ids=["a smooth matrix", "a jump along edges", "a slanted tension"],
)
def test_coefficients_that_vary_have_a_bound(server, keys):
    assert server.solve(
        SQUARE | keys, mesh={"cells": 3}, let={"h": "(1.2 + 0.2*sin(2*x + y))^3"}
    ).bound
