"""The roads whose reduced cost is under a cutoff.

If each customer keeps one route for a whole stretch, the cost is a straight line over the true one. The part
of the stretch where that line is low enough is certain. Where customers change their routes or their minds
along the way, the line is loose, and the stretch is halved.
"""

from collections.abc import Iterator

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.knapsack.gains import gains_of
from zfl_geo.solver.model import Customers, Pricing
from zfl_geo.solver.model.space import Runs
from zfl_geo.solver.numerics.ragged import Lists, sum_rows
from zfl_geo.solver.spaces.network.land import RoadLand
from zfl_geo.solver.spaces.network.paths.horizon import Horizon
from zfl_geo.solver.spaces.network.pieces import Pieces, cheaper_than, subsets
from zfl_geo.solver.spaces.network.stops import Profiles

SMALL_SET = 24  # pieces; so few are priced one by one rather than split again
PAIRS_AT_ONCE = 4_000_000
MOST_HALVINGS = 16  # a radius makes steps that no halving removes
FINENESS = 0.05  # of the tolerance: a line is so much quicker to refine than land


def hopeful_spots(
    pieces: Pieces, horizon: Horizon, customers: Customers, pricing: Pricing, allowed: Bools
) -> Ints:
    """The spots of every piece of the `allowed` plots that may have a site under the cutoff."""
    members = np.flatnonzero(allowed[pieces.plots])
    sets = Lists.packed(members, np.array([len(members)]))
    found: list[Ints] = [members[:0]]
    while sets.counts.any():
        lists, lengths = pieces.least_trips(sets, horizon)
        gains = gains_of(lists, customers.weights[lists.members] * lengths, pricing.multipliers)
        sets = cheaper_than(sets, pieces.costs, pricing.cutoff + gains)
        small = sets.counts <= SMALL_SET
        found.append(sets.rows(small).flat())
        if small.all():
            break
        sets = pieces.split(subsets(sets, ~small))[0]
    hopeful = np.concatenate(found)
    return np.union1d(pieces.spots[hopeful], pieces.land.end_spots[hopeful[hopeful < pieces.stretch_count]])


def spots_in(land: RoadLand, runs: Runs) -> Ints:
    """Those that the runs take in. On a one-way street, a spot may be far better than the road beside it."""
    ends = land.end_spots[land.plots_of(runs.stretches)]
    return np.append(ends[runs.starts == 0, :, 0], ends[runs.ends == 1, :, 1])


def runs_under(land: RoadLand, horizon: Horizon, customers: Customers, pricing: Pricing, spots: Ints) -> Runs:
    """Of the stretches that end at these spots."""
    stretches = np.flatnonzero(np.isin(land.end_spots, spots).any(axis=1))
    tails = land.graph.ends[land.on_graph(stretches), 0]
    stretches = stretches[np.argsort(land.graph.codes[tails], kind="stable")]
    roads = land.on_graph(stretches)
    needed = land.costs[land.spots.plots[land.end_spots[stretches, 0]]] - pricing.cutoff
    found, at_once = [(roads[:0], needed[:0], needed[:0])], max(PAIRS_AT_ONCE // len(customers), 1)
    for start in range(0, len(stretches), at_once):
        part = slice(start, start + at_once)
        profiles = Profiles(land.graph, roads[part], horizon)
        for rows, starts, ends in _runs_that_earn(profiles, customers, pricing, needed[part]):
            found.append((roads[part][rows], starts, ends))
    return Runs(*map(np.concatenate, zip(*found, strict=True)))


def _runs_that_earn(
    profiles: Profiles, customers: Customers, pricing: Pricing, needed: Floats
) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Rows of the profiles, and the shares between which each earns more than it needs."""
    rows, shares = np.arange(len(needed)), np.tile([0.0, 1.0], (len(needed), 1))
    for halvings in range(MOST_HALVINGS + 1):
        least, most = (
            gains - needed[rows, None] for gains in _gains(profiles, customers, pricing, rows, shares)
        )
        doubtful = (least.min(axis=1) <= 0) & (most.max(axis=1) > 0) & (halvings < MOST_HALVINGS)
        doubtful &= (most - least).max(axis=1) > FINENESS * pricing.tolerance
        kept = ~doubtful & (least.max(axis=1) > 0)
        (first, last), (start, end) = least[kept].T, shares[kept].T
        crossing = start + (end - start) * first / np.where(first == last, np.inf, first - last)
        yield rows[kept], np.where(first > 0, start, crossing), np.where(last > 0, end, crossing)
        if not doubtful.any():
            return
        start, end = shares[doubtful].T
        middle = (start + end) / 2
        rows, shares = rows[doubtful].repeat(2), np.column_stack([start, middle, middle, end]).reshape(-1, 2)


def _gains(
    profiles: Profiles, customers: Customers, pricing: Pricing, rows: Ints, shares: Floats
) -> tuple[Floats, Floats]:
    """(k, 2) at the ends of these parts of stretches: a line that is under the gain, and one over it."""
    lists, by_one_route = profiles.trips_by_one_route(rows, shares)
    shortest = np.column_stack([profiles.trips_at(rows, ends).lengths for ends in shares.T])
    members = lists.members
    multipliers, weights, reach = (
        pricing.multipliers[members, None],
        customers.weights[members, None],
        customers.reach[members],
    )

    def margins(lengths: Floats) -> Floats:
        return multipliers - np.multiply(
            weights, lengths, out=np.full(lengths.shape, np.inf), where=lengths < np.inf
        )

    least, most = margins(by_one_route), np.maximum(margins(shortest), 0.0)
    least[(least.sum(axis=1) <= 0) | (by_one_route.max(axis=1) > reach)] = 0.0
    most[shortest.min(axis=1) > reach] = 0.0
    least, most = (np.column_stack([sum_rows(end, lists.counts) for end in each.T]) for each in (least, most))
    return least, most
