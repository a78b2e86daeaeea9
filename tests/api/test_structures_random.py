"""The bound and the enclosures on random structures."""

import pytest
from marks import heavy, long
from random_structures import check_structure


@pytest.mark.parametrize("seeds", [range(4), heavy(range(4, 25)), long(range(25, 300))], ids=str)
def test_random_structures(server, seeds):
    for seed in seeds:
        check_structure(server.solve, seed)
