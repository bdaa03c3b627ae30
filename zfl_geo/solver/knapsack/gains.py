"""A site's gain at given multipliers. With no capacity, it is Σ_j max(0, λ_j − c_j)."""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.numerics.ragged import Lists, sum_rows


def pair_gains(lists: Lists, costs: Floats, multipliers: Floats, taken: Floats) -> Floats:
    """For consecutive rows of a longer packed list of customers. It marks in `taken` who comes."""
    entries = slice(lists.starts[0], lists.starts[-1] + lists.counts[-1])
    margins = multipliers[lists.members[entries]]
    margins -= costs[entries]
    np.greater(margins, 0, out=taken[entries])
    return sum_rows(np.maximum(margins, 0, out=margins), lists.counts)
