"""A site's gain at given multipliers. With no capacity it is Σ_j max(0, λ_j − c_j)."""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.knapsack.continuous import Knapsack
from zfl_geo.solver.numerics.ragged import Lists, sum_rows


def gains_of(
    lists: Lists,
    costs: Floats,
    multipliers: Floats,
    knapsack: Knapsack | None = None,
    capacities: Floats | None = None,
) -> Floats:
    """For packed lists of customers, and what serving each costs. With no knapsack, capacity is no limit."""
    margins = multipliers[lists.members] - costs
    if knapsack is None or capacities is None:
        return sum_rows(np.maximum(margins, 0.0, out=margins), lists.counts)
    return knapsack.gains(lists.members, lists.counts, margins, capacities)


def pair_gains(lists: Lists, costs: Floats, multipliers: Floats, taken: Floats) -> Floats:
    """The same for consecutive rows of a longer packed list, with no capacity. Marks in `taken` who comes."""
    entries = slice(lists.starts[0], lists.starts[-1] + lists.counts[-1])
    margins = multipliers[lists.members[entries]]
    margins -= costs[entries]
    np.greater(margins, 0, out=taken[entries])
    return sum_rows(np.maximum(margins, 0, out=margins), lists.counts)
