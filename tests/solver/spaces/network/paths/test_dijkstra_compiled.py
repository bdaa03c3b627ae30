"""Numba's search gives what SciPy's does."""

import numpy as np
import pytest

from tests.solver.spaces.network.towns import random_town
from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.solver.spaces.network.paths.links import Links, search

compiled = pytest.importorskip("zfl_geo.solver.spaces.network.paths.dijkstra_compiled", reason="needs Numba")


@pytest.mark.parametrize("limit", [0.0, 9.0, np.inf])
@pytest.mark.parametrize("seed", range(4))
def test_the_twin_of_the_search(seed, limit):
    random = np.random.default_rng(seed)
    edges = random_town(random, "outbound", size=200, broken=seed % 2).network.matrix
    edges.data[::7] = 0
    counts = random.integers(0, 12, 30)
    nodes = random.integers(200, size=counts.sum()).astype(np.int32)
    starts = Links(Lists.packed(nodes, counts), random.integers(0, 12, len(nodes)) * 1.0)
    assert np.array_equal(compiled.search(edges, starts, limit), search(edges, starts, limit))
