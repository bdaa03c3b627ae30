"""The roads whose reduced cost is under a level.

If each customer keeps one route for a whole stretch, the cost is a straight line over the true one. The part
of the stretch where that line is low enough is certain.
"""

import numpy as np

from zfl_geo.arrays import Bools, Ints
from zfl_geo.solver.customers import Customers
from zfl_geo.solver.gains import gains_of
from zfl_geo.solver.ragged import Lists, sum_rows
from zfl_geo.solver.spaces.network.horizon import Horizon
from zfl_geo.solver.spaces.network.land import RoadLand
from zfl_geo.solver.spaces.network.pieces import Pieces, cheaper_than, subsets
from zfl_geo.solver.spaces.network.stops import Profiles
from zfl_geo.solver.spaces.space import Bid, Runs

SMALL_SET = 24  # pieces; so few are priced one by one rather than split again
PAIRS_AT_ONCE = 4_000_000


def hopeful_spots(pieces: Pieces, horizon: Horizon, customers: Customers, bid: Bid, allowed: Bools) -> Ints:
    """A spot on every piece of the `allowed` plots that may have a site under the level."""
    members = np.flatnonzero(allowed[pieces.plots])
    sets = Lists.packed(members, np.array([len(members)]))
    found: list[Ints] = [members[:0]]
    while sets.counts.any():
        lists, lengths = pieces.least_trips(sets, horizon)
        gains = gains_of(lists, customers.weights[lists.members] * lengths, bid.prices)
        sets = cheaper_than(sets, pieces.costs, bid.level + gains)
        small = sets.counts <= SMALL_SET
        found.append(sets.rows(small).flat())
        if small.all():
            break
        sets = pieces.split(subsets(sets, ~small))[0]
    return pieces.spots[np.concatenate(found)]


def runs_under(land: RoadLand, horizon: Horizon, customers: Customers, bid: Bid, spots: Ints) -> Runs:
    """Of the stretches that end at these spots."""
    stretches = np.flatnonzero(np.isin(land.end_spots, spots).any(axis=1))
    tails = land.graph.ends[land.on_graph(stretches), 0]
    stretches = stretches[np.argsort(land.graph.codes[tails], kind="stable")]
    roads = land.on_graph(stretches)
    spare = np.zeros((len(stretches), 2))  # under the level, at each end
    at_once = max(PAIRS_AT_ONCE // len(customers), 1)
    for start in range(0, len(stretches), at_once):
        part = slice(start, start + at_once)
        lists, lengths = Profiles(land.graph, roads[part], horizon).trips_by_one_route()
        members = lists.members
        margins = bid.prices[members, None] - customers.weights[members, None] * lengths
        coming = (margins.sum(axis=1) > 0) & (lengths.max(axis=1) <= customers.reach[members])
        spare[part] = np.column_stack(
            [sum_rows(np.where(coming, end, 0.0), lists.counts) for end in margins.T]
        )
    plots = land.spots.plots[land.end_spots[stretches, 0]]
    spare += bid.level - land.costs[plots, None]
    kept = (spare > 0).any(axis=1)
    at_tail, at_head = spare[kept].T
    crossing = at_tail / np.where(at_tail == at_head, np.inf, at_tail - at_head)
    starts, ends = np.where(at_tail > 0, 0.0, crossing), np.where(at_head > 0, 1.0, crossing)
    return Runs(roads[kept], starts, ends)
