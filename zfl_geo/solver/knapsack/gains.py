"""What a site earns at given prices: price minus cost, over the customers that it does best to serve."""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.knapsack.continuous import Loading
from zfl_geo.solver.numerics.ragged import Lists, sum_rows


def gains_of(
    lists: Lists,
    costs: Floats,
    prices: Floats,
    loading: Loading | None = None,
    capacities: Floats | None = None,
) -> Floats:
    """For packed lists of customers, and what serving each costs. With no loading, capacity is no limit."""
    margins = prices[lists.members] - costs
    if loading is None or capacities is None:
        return sum_rows(np.maximum(margins, 0.0, out=margins), lists.counts)
    return loading.gains(lists.members, lists.counts, margins, capacities)


def pair_gains(lists: Lists, costs: Floats, prices: Floats, taken: Floats) -> Floats:
    """The same for consecutive rows of a longer packed list, with no capacity. Marks in `taken` who pays."""
    entries = slice(lists.starts[0], lists.starts[-1] + lists.counts[-1])
    margins = prices[lists.members[entries]]
    margins -= costs[entries]
    np.greater(margins, 0, out=taken[entries])
    return sum_rows(np.maximum(margins, 0, out=margins), lists.counts)
