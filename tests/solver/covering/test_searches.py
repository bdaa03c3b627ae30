"""Where the answer is planted, so that it is known at a size that no enumeration could check."""

import numpy as np
import pytest
from scipy.sparse import csr_matrix

from zfl_geo.solver.covering.annealing import Annealer, greedy
from zfl_geo.solver.covering.row_weighting import RowWeighting
from zfl_geo.solver.covering.set_covering import lagrangian_bound
from zfl_geo.solver.runtime.monitor import Monitor

RING, SPAN = 300, 10


@pytest.fixture
def arcs():
    """Every arc of ten customers on a ring, in random order. Thirty cover it only if they meet end to end."""
    starts = np.random.default_rng(0).permutation(RING)[:, None]
    return csr_matrix(((np.arange(RING) - starts) % RING < SPAN) * 1.0)


def covered(sets, rows):
    return len(np.unique(sets[rows].indices))


def test_row_weighting_finds_the_exact_cover_and_the_bound_proves_it(arcs):
    rows = RowWeighting(arcs, np.arange(3), np.random.default_rng(0), Monitor()).shrink(30, 5_000)
    assert (len(rows), covered(arcs, rows)) == (30, RING)
    assert 29 < lagrangian_bound(arcs, 29, Monitor())[0] <= 30


def test_annealing_beats_greed(arcs):
    start = greedy(arcs, np.ones(RING), 28)
    annealer = Annealer(arcs, np.ones(RING), SPAN, np.random.default_rng(0), Monitor())
    rows = annealer.run(annealer.run(start, 300, afresh=True), 100, moving=10)
    assert covered(arcs, start) < covered(arcs, rows) == 28 * SPAN
