"""What Numba's kernels share. Each has a NumPy twin, which documents it and is its test oracle."""

import numpy as np
from numba import njit

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists

kernel = njit(cache=True, nogil=True, error_model="numpy")


@kernel
def members_of(lists: Lists, row: int) -> Ints:
    """Unsigned, which spares Numba a test for negative indices at every use."""
    members = lists.members[lists.starts[row] : lists.starts[row] + lists.counts[row]]
    return np.asarray(members, np.intp).view(np.uintp)  # NumPy 1 on Windows makes 32-bit lists


@kernel
def pair_gains(lists: Lists, costs: Floats, multipliers: Floats, taken: Floats) -> Floats:
    gains = np.empty(len(lists.counts))
    for row in range(len(gains)):
        gain = 0.0
        for entry in range(lists.starts[row], lists.starts[row] + lists.counts[row]):
            margin = multipliers[lists.members[entry]] - costs[entry]
            taken[entry] = margin > 0
            gain += max(margin, 0.0)
        gains[row] = gain
    return gains
