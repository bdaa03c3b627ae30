"""The 1-median problem on a network, land cost included, by branch and bound for many groups at once.

Searches go only a margin past each customer's present distance. One who is farther counts as just that
far, which gives a lower bound. Once that could win, the group leaves the search for one with a wider margin.
"""

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model import Groups, Sites, Space
from zfl_geo.solver.model.supply import mixed
from zfl_geo.solver.numerics.ragged import Best, Lists, batches, sum_rows, totals_by
from zfl_geo.solver.spaces.network.land import RoadLand
from zfl_geo.solver.spaces.network.parameters import TABLE, Moves, Searches
from zfl_geo.solver.spaces.network.paths.links import Links
from zfl_geo.solver.spaces.network.paths.router import Router
from zfl_geo.solver.spaces.network.pieces import Pieces, subsets
from zfl_geo.solver.spaces.network.stops import Profiles

PRECISION = 1e-11  # A site that cannot save this share of the cost is dropped.


def best_sites(
    space: Space, router: Router, land: RoadLand, groups: Groups, current: Sites, quick: bool
) -> Sites:
    """A `quick` move tries only some spots near the current sites."""
    (members, _, counts), owners = groups.lists, groups.lists.owners()
    lengths = np.minimum(router.lengths(current.points, owners, members), space.span)
    transport, weights = sum_rows(groups.weights * lengths, counts), sum_rows(groups.weights, counts)
    dearer_units = land.unit_costs[current.plots] - land.unit_costs.min()  # the least is paid anywhere
    here = land.costs[current.plots] + groups.throughputs * dearer_units
    goods = 0.0  # The sources' prices are paid anywhere too.
    if land.supply is not None and groups.inflows is not None:
        goods = (groups.inflows * land.supply.sources.prices).sum(axis=1)
        here += mixed(land.supply.offers(land.supply.lengths(current.points)), groups.inflows) - goods
    best = Best(transport + here + goods, current.points.copy(), current.plots.copy())
    spare = Moves.MARGIN * transport + (0.0 if quick else here - land.costs.min())
    margins = np.divide(spare, weights, out=np.full(len(spare), np.inf), where=weights > 0)
    waiting = np.flatnonzero(best.values > land.costs.min())
    while len(waiting):
        radii, entries = np.full(len(space.customers), -1.0), groups.lists.rows(waiting).entries()
        np.maximum.at(radii, members[entries], (lengths + margins[owners])[entries])
        contest = _Contest(space, router, land, groups, waiting, radii, best)
        if quick:
            contest.try_spots(
                land.spots_around(land.graph.coordinates(current.points[waiting]), router.ranks)
            )
            break
        contest.search(land.pieces)
        waiting = waiting[contest.is_doubtful]
        margins = np.maximum(margins * Searches.WIDENING, space.span * 1e-4)
    return Sites(best.points, best.labels)


class _Contest:
    """Offers sites to some of the groups, whose customers are sought within the radii."""

    def __init__(
        self,
        space: Space,
        router: Router,
        land: RoadLand,
        groups: Groups,
        rows: Ints,
        radii: Floats,
        best: Best,
    ) -> None:
        self._space, self._land, self._rows, self._best = space, land, rows, best
        limits = np.minimum(space.customers.reach, space.span)
        self._radii, self._bounded = np.minimum(radii, limits), radii >= limits
        self._horizon = router.horizon(self._radii)
        lists = groups.lists.rows(rows)
        members, self._sizes = lists.flat(), lists.counts
        self._memberships = Lists.grouped(members, len(radii))
        self._groups, self._weights = lists.owners(), groups.weights[lists.entries()]
        self._farthest = sum_rows(self._weights * self._radii[members], lists.counts)
        self._bounded_sizes = sum_rows(self._bounded[members].astype(float), lists.counts)
        self._loads = np.zeros(len(rows)) if groups.loads is None else groups.loads[rows]
        self._throughputs = groups.throughputs[rows]
        self._dearer_units = land.unit_costs - land.unit_costs.min()
        self._inflows = np.empty((len(rows), 0)) if groups.inflows is None else groups.inflows[rows]
        self._budgets = np.full(len(rows), np.inf) if groups.budgets is None else groups.budgets[rows]
        self.is_doubtful = np.zeros(len(rows), bool)  # a site with members beyond the radii could win

    @property
    def to_beat(self) -> Floats:
        return np.where(self.is_doubtful, -np.inf, self._best.values[self._rows] * (1 - PRECISION))

    def try_spots(self, spots: Ints) -> None:
        sites = self._land.spots.take(spots)
        self._offer(sites, self._horizon.trips(self._land.graph.starts(sites.points)))

    def search(self, pieces: Pieces) -> None:
        waiting = self._split(pieces, pieces.blocks, pieces.block_trips(self._horizon))
        while waiting:
            sets = waiting.pop()
            single = sets.counts == 1
            self._try_pieces(pieces, sets.members[sets.starts[single]])
            sets = subsets(sets, ~single)
            waiting += self._split(pieces, sets, pieces.least_trips(sets, self._horizon))

    def _split(self, pieces: Pieces, sets: Lists, trips: Links) -> list[Lists]:
        """Batches of the parts of these sets that may hold a better site for some group."""
        if len(sets.counts) == 0:
            return []
        costs, bounds = self._land.costs, self._transport(trips, pieces.most(self._land.capacities, sets))[0]
        if self._land.supply is not None:
            bounds += mixed(self._land.least_offers(sets)[:, None], self._inflows)
        likeliest = np.unique((bounds + pieces.least(costs, sets)[:, None]).argmin(axis=0))
        self.try_spots(pieces.typical_spots(costs, subsets(sets, likeliest)))
        sets = pieces.cheaper_than((self.to_beat - bounds).max(axis=1), costs, sets)
        if len(alive := np.flatnonzero(sets.counts)) == 0:
            return []
        sets, parents = pieces.split(subsets(sets, alive))
        sizes = trips.lists.counts[alive[parents]] + len(self._rows)
        return [subsets(sets, part) for part in batches(sizes, TABLE)]

    def _try_pieces(self, pieces: Pieces, chosen: Ints) -> None:
        stretches = chosen[chosen < pieces.stretch_count]
        self.try_spots(pieces.spots[chosen[chosen >= pieces.stretch_count]])
        if len(stretches) == 0:
            return
        profiles = Profiles.searched(self._land.graph, self._land.on_graph(stretches), self._horizon)
        plots = pieces.plots[stretches]
        bounds = self._transport(profiles.least_trips, self._land.capacities[plots])[0]
        hopeful = np.flatnonzero((bounds + self._land.costs[plots, None] < self.to_beat).any(axis=1))
        for rows, shares, trips in profiles.stops(hopeful, np.where(self._bounded, self._radii, np.inf)):
            within = trips.lengths <= self._radii[trips.lists.members]
            self._offer(self._land.sites_along(stretches[rows], shares), trips.where(within))

    def _offer(self, sites: Sites, trips: Links) -> None:
        if sites.size == 0:
            return
        land, columns, doubts = self._land, np.arange(len(self._rows)), np.full(len(self._rows), np.inf)
        for part in batches(trips.lists.counts + len(columns), TABLE):
            self._space.engine.monitor.check()
            points, plots = sites.take(part)
            totals, exact = self._transport(trips.rows(part), land.capacities[plots])
            totals += land.costs[plots, None] + self._dearer_units[plots, None] * self._throughputs
            if land.supply is not None:
                totals += mixed(land.supply.offers(land.supply.lengths(points))[:, None], self._inflows)
            totals[land.outlays[plots, None] > self._budgets] = np.inf
            doubts = np.minimum(doubts, np.where(exact, np.inf, totals).min(axis=0))
            totals[~exact | (totals >= self.to_beat) | ~self._space.allows(points)[:, None]] = np.inf
            winners = totals.argmin(axis=0)
            self._best.offer(self._rows, totals[winners, columns], points[winners], plots[winners])
        self.is_doubtful |= doubts < self.to_beat

    def _transport(self, trips: Links, capacities: Floats) -> tuple[Floats, Bools]:
        """(sites, groups) bounds under the transport cost, and whether each is the cost itself."""
        shape, memberships = (len(capacities), len(self._rows)), self._memberships.rows(trips.lists.members)
        entries, joined = memberships.owners(), memberships.flat()
        members = trips.lists.members[entries]
        keys = trips.lists.owners()[entries] * shape[1] + self._groups[joined]

        def totals(values: Floats) -> Floats:
            return totals_by(keys, values, shape[0] * shape[1]).reshape(shape)

        savings = self._weights[joined] * (self._radii[members] - trips.lengths[entries])
        bounds = self._farthest - totals(savings)
        is_out_of_reach = totals(self._bounded[members] * 1.0) < self._bounded_sizes
        bounds[is_out_of_reach | (capacities[:, None] < self._loads)] = np.inf
        return bounds, totals(np.ones(len(keys))) == self._sizes
