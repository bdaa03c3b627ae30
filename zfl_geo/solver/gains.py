"""What a site earns at given prices: price minus cost, over the customers that it does best to serve."""

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.ragged import Lists, sum_rows


def gains_of(
    lists: Lists, costs: Floats, prices: Floats, demands: Floats, capacities: Floats | None
) -> Floats:
    """For packed lists of customers, and what serving each costs."""
    margins = prices[lists.members] - costs
    if capacities is None:
        return sum_rows(np.maximum(margins, 0.0, out=margins), lists.counts)
    return knapsack(margins, demands[lists.members], lists.counts, capacities)[0]


def pair_gains(lists: Lists, costs: Floats, prices: Floats, taken: Floats) -> Floats:
    """The same for consecutive rows of a longer packed list, with no capacity. Marks in `taken` who pays."""
    entries = slice(lists.starts[0], lists.starts[-1] + lists.counts[-1])
    margins = prices[lists.members[entries]]
    margins -= costs[entries]
    np.greater(margins, 0, out=taken[entries])
    return sum_rows(np.maximum(margins, 0, out=margins), lists.counts)


def knapsack(margins: Floats, demands: Floats, counts: Ints, capacities: Floats) -> tuple[Floats, Floats]:
    """Fill each row's capacity by falling margin per unit of demand. Returns gains and shares taken."""
    taken = (margins > 0).astype(float)
    owners = np.repeat(np.arange(len(counts)), counts)
    crowded = sum_rows(taken * demands, counts) > capacities
    entries = np.flatnonzero(crowded[owners] & (margins > 0) & (demands > 0))
    ratios = margins[entries] / demands[entries]
    by_ratio = np.argsort(-ratios)
    queues = Lists.grouped(owners[entries[by_ratio]], len(counts))
    order = by_ratio[queues.members]
    entries, ratios = entries[order], ratios[order]
    used = np.cumsum(demands[entries]) - demands[entries]
    used -= used[np.repeat(queues.starts, queues.counts)]
    room = capacities[owners[entries]] - used
    taken[entries] = np.clip(room / demands[entries], 0, 1)
    # The gain is stated through a toll on capacity. Any toll overstates it, so rounding above is harmless.
    tolls = np.zeros(len(counts))
    admitted = sum_rows((room >= 0).astype(float), queues.counts).astype(np.intp)
    tolls[crowded] = ratios[(queues.starts + admitted - 1)[crowded]]
    gains = sum_rows(np.maximum(margins - tolls[owners] * demands, 0.0), counts)
    return gains + tolls * np.where(crowded, capacities, 0.0), taken
