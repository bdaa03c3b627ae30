"""The roads whose reduced cost is under a cutoff, traced from coarse to fine.

A set of sites is ruled out by its lower bound, as in pricing. The roads around a sample site s are ruled in
by the triangle inequality: gain(x) ≥ gain(s) − W · d(x, s), where W is how fast the cost of its customers can
rise with distance. Only the stretches that are neither are traced one by one.

On such a stretch, if each customer keeps one route, the cost is under a straight line. The part where that
line is low enough is certain. Where customers change their routes or their minds along the way, the line is
loose, and the stretch is halved.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model import Customers, Leeway, Pricing, Space
from zfl_geo.solver.model.space import Runs
from zfl_geo.solver.numerics.ragged import Lists, batches, reduce_rows, sum_rows
from zfl_geo.solver.spaces.network.land import RoadLand
from zfl_geo.solver.spaces.network.parameters import TABLE, Leeways
from zfl_geo.solver.spaces.network.paths.horizon import Horizon
from zfl_geo.solver.spaces.network.paths.links import Links, search
from zfl_geo.solver.spaces.network.paths.roads import Positions
from zfl_geo.solver.spaces.network.paths.router import Router
from zfl_geo.solver.spaces.network.pieces import joined, sets_with, subsets
from zfl_geo.solver.spaces.network.road_search import RoadSearch
from zfl_geo.solver.spaces.network.stops import Profiles

UnitCosts = Callable[[Ints, Floats], tuple[Floats, Floats]]  # as `_Roads._unit_costs`


def leeway(space: Space, router: Router, land: RoadLand, pricing: Pricing, allowed: Bools) -> Leeway:
    pieces, sets = land.pieces, RoadSearch(space, router, land, pricing, False).blocks(allowed).sets
    roads = _Roads(space, land, pricing, pieces.ends[sets.members])
    tolerance = pricing.tolerance * np.clip(len(roads.stretches) / Leeways.WIDE, Leeways.FINENESS, 1.0)
    deep = RoadSearch(space, router, land, pricing._replace(cutoff=pricing.cutoff - tolerance), False)
    doubtful = []
    while len(sets.members) > Leeways.FEW:
        sets = pieces.split(sets)[0]
        parts = batches(np.full(len(sets.counts), len(space.customers)), 10 * TABLE)
        hopeful = (deep.under_cutoff(subsets(sets, part))[0].sets for part in parts)
        sets = joined([roads.sample(each, deep.horizon) for each in hopeful])
        sets = sets_with(sets, ~roads.are_settled(pieces.spots[sets.members]))
        doubtful.append(sets.rows(sets.counts == 1).flat())
        sets = subsets(sets, sets.counts > 1)
    spots = np.unique(pieces.ends[np.concatenate([sets.members, *doubtful])])
    runs = roads.runs(spots[~roads.are_settled(spots)], deep.horizon, pricing._replace(tolerance=tolerance))

    # On a one-way street, a spot may be far better than the road beside it.
    ends = land.end_spots[land.plots_of(runs.stretches)]
    alone = np.setdiff1d(spots, np.append(ends[runs.starts == 0, :, 0], ends[runs.ends == 1, :, 1]))
    sites = land.spots.take(alone)
    sites = sites.take(space.reduced_costs(land.facilities(sites), pricing) < pricing.cutoff)
    return Leeway(sites, land.origins[sites.plots], runs=runs)


class _Roads:
    """The stretches that end at some spots, and how much of each is ruled in."""

    def __init__(self, space: Space, land: RoadLand, pricing: Pricing, spots: Ints) -> None:
        self._space, self._land, self._pricing = space, land, pricing
        self.stretches = np.flatnonzero(self._end_at(spots, land.end_spots))
        self._spots, self._roads = land.end_spots[self.stretches], land.on_graph(self.stretches)
        plots = land.spots.plots[self._spots[:, 0]]
        self._needed = land.costs[plots] - pricing.cutoff
        self._own = self._unit_costs(
            np.arange(len(plots)), slice(None), np.tile([0.0, 1.0], (len(plots), 1))
        )[0]
        self._nodes, ends = np.unique(land.graph.ends[self._roads], return_inverse=True)
        self._ends, self._lengths = ends.reshape(-1, 2), land.graph.slopes[self._roads].sum(axis=1)
        tails, heads, lengths = self._ends.ravel(), self._ends[:, ::-1].ravel(), self._lengths.ravel()
        edges = Links.grouped(tails, heads, lengths, len(self._nodes))
        self._edges = edges.where(np.isfinite(edges.lengths))
        self._shares = np.zeros(self._ends.shape)  # that are ruled in, from the tail and from the head

    def sample(self, sets: Lists, horizon: Horizon) -> Lists:
        """Rule in the roads around a typical spot of each of these sets, which are handed back."""
        land, customers = self._land, self._space.customers
        if len(sets.counts) == 0 or len(self.stretches) == 0:
            return sets
        points = land.spots.points[land.pieces.typical_spots(land.costs, sets)]
        nodes = np.searchsorted(self._nodes, Positions.of(points).nodes).clip(max=len(self._nodes) - 1)
        (members, _, counts), lengths = horizon.trips(land.graph.starts(points))
        costs = customers.service.costs(members, lengths, np.full(1, self._own.min()))
        margins = self._pricing.multipliers[members] - costs
        gains, least = sum_rows(np.maximum(margins, 0.0), counts), self._needed.min()
        useful = (gains > least) & (self._nodes[nodes] == Positions.of(points).nodes)
        weight = sum_rows(customers.weights[members], counts).max(initial=0.0, where=useful)
        slope = weight * customers.curve.steepest(np.array([self._space.span]))[0] or 1.0
        if not useful.any() or np.isinf(slope):
            return sets
        radii = (gains - least) / slope
        if self._space.limited_reach:  # Farther off, one of its customers may be out of reach.
            room = reduce_rows(np.minimum, customers.reach[members] - lengths, counts, np.inf)
            radii = np.minimum(radii, room)
        widest = radii[useful].max(initial=0.0)
        spare = widest - search(self._edges, Links.single(nodes[useful], widest - radii[useful]), widest)[0]
        dearer = self._needed - least + weight * (self._own - self._own.min())
        room = np.maximum(spare[self._ends] - dearer[:, None] / slope, 0.0)
        self._shares = np.maximum(self._shares, room / np.maximum(self._lengths, land.graph.grain))
        return sets

    def are_settled(self, spots: Ints) -> Bools:
        """Whether there are stretches at each, and all of them are ruled in."""
        settled, covered = np.zeros(self._land.spots.size, bool), self._shares.sum(axis=1) > 1
        settled[self._spots[covered]] = True
        settled[self._spots[~covered]] = False
        return settled[spots]

    def runs(self, doubtful: Ints, horizon: Horizon, pricing: Pricing) -> Runs:
        """Those that are ruled in, and the parts that qualify of the rest that end at the doubtful spots."""
        graph, customers, covered = self._land.graph, self._space.customers, self._shares.sum(axis=1) > 1
        found = [(self._roads[covered], np.zeros(covered.sum()), np.ones(covered.sum()))]
        rest = np.flatnonzero(~covered & self._end_at(doubtful, self._spots))
        rest = rest[np.argsort(graph.codes[graph.ends[self._roads[rest], 0]], kind="stable")]
        for part in batches(np.full(len(rest), len(customers)), 4 * TABLE):
            roads, needed = self._roads[rest[part]], self._needed[rest[part]]
            profiles, own = Profiles.searched(graph, roads, horizon), partial(self._unit_costs, rest[part])
            for rows, starts, ends in _runs_that_gain(profiles, customers, pricing, needed, own):
                found.append((roads[rows], starts, ends))
        return Runs(*map(np.concatenate, zip(*found, strict=True)))

    def _unit_costs(self, chosen: Ints, rows: Ints | slice, shares: Floats) -> tuple[Floats, Floats]:
        """The most and the least that a site in each of these (k, 2) parts of stretches pays a unit."""
        land, rows = self._land, chosen[rows]
        own = land.facilities(land.sites_along(self.stretches[rows], shares.mean(axis=1))).unit_costs
        slopes = land.graph.slopes[self._roads[rows]]
        half = np.where(slopes < np.inf, slopes, 0.0).max(axis=2).sum(axis=1) * np.ptp(shares, axis=1) / 2
        doubt = half * land.supply.sources.rate if land.supply else 0.0
        return own + doubt, np.maximum(own - doubt, 0.0)

    def _end_at(self, spots: Ints, ends: Ints) -> Bools:
        marked = np.zeros(self._land.spots.size, bool)
        marked[spots] = True
        return marked[ends[:, 0]] | marked[ends[:, 1]]


def _runs_that_gain(
    profiles: Profiles, customers: Customers, pricing: Pricing, needed: Floats, own: UnitCosts
) -> Iterator[tuple[Ints, Floats, Floats]]:
    """Rows of the profiles, and the shares between which each gains more than it needs."""
    rows, shares = np.arange(len(needed)), np.tile([0.0, 1.0], (len(needed), 1))
    for halvings in range(Leeways.MOST_HALVINGS + 1):
        gains = _gains(profiles, customers, pricing, rows, shares, *own(rows, shares))
        least, most = (line - needed[rows, None] for line in gains)
        doubtful = (least.min(axis=1) <= 0) & (most.max(axis=1) > 0) & (halvings < Leeways.MOST_HALVINGS)
        doubtful &= (most - least).max(axis=1) > pricing.tolerance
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
    profiles: Profiles,
    customers: Customers,
    pricing: Pricing,
    rows: Ints,
    shares: Floats,
    most_own: Floats,
    least_own: Floats,
) -> tuple[Floats, ...]:
    """(k, 2) at the ends of these parts of stretches: a line that is under the gain, and one over it."""
    lists, by_one_route = profiles.trips_by_one_route(rows, shares)
    members, service, own = lists.members, customers.service, least_own.repeat(lists.counts)
    multipliers, reach = pricing.multipliers[members], customers.reach[members]
    first, last = (profiles.trips_at(rows, ends).lengths for ends in shares.T)
    most = [np.maximum(multipliers - service.costs(members, each, own), 0.0) for each in (first, last)]
    may_come = np.minimum(first, last) <= reach

    # The cost of service is concave, so it is under its tangent.
    comes = np.isfinite(farthest := np.maximum(*by_one_route)) & (farthest <= reach)
    comes &= np.isfinite(own := most_own.repeat(lists.counts))
    first, last, own = (np.where(comes, each, 0.0) for each in (*by_one_route, own))
    intercepts, slopes = service.linearised(members, (first + last) / 2, (first + last) / 2, own)
    least = [multipliers - intercepts - slopes * each for each in (first, last)]
    comes &= least[0] + least[1] > 0
    return tuple(
        np.column_stack([sum_rows(end * counted, lists.counts) for end in ends])
        for ends, counted in ((least, comes), (most, may_come))
    )
