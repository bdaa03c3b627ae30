"""Thinning sites that have coordinates, by a grid."""

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.numerics.ragged import first_of_each
from zfl_geo.solver.runtime.monitor import Monitor

COARSENING = 1.25  # of the grid, repeated until few enough are left
MOST_COARSENINGS = 20


def thin_by_grid(coordinates: Floats, spacing: Floats, size: int, monitor: Monitor) -> Ints:
    """The first site in each cell of a grid that is about as fine as each site's own spacing."""
    kept = np.arange(len(spacing))
    for _ in range(MOST_COARSENINGS):
        monitor.check()
        powers = np.floor(np.log2(spacing))[:, None]
        first = first_of_each(np.hstack([coordinates[kept] // 2**powers, powers]))
        kept, spacing = kept[first], spacing[first] * COARSENING
        if len(kept) <= size:
            break
    return kept
