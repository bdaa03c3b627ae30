"""Floors under the reduced cost on roads. One search from all the sites of a cell gives the most that any
of them can earn."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.gains import gains_of
from zfl_geo.solver.ragged import Best, Lists, batches
from zfl_geo.solver.spaces.network.land import RoadLand
from zfl_geo.solver.spaces.network.links import Links
from zfl_geo.solver.spaces.network.pieces import Pieces, cheaper_than, subsets
from zfl_geo.solver.spaces.network.router import Router
from zfl_geo.solver.spaces.network.stops import ROUNDING, Profiles
from zfl_geo.solver.spaces.sites import Sites
from zfl_geo.solver.spaces.space import Bid, CellSearch, Examined, Pairs, Space

TRIPS_AT_ONCE = 2_000_000  # bounds memory: larger generations of cells are taken a part at a time
WORTH_A_WITNESS = 0.3  # of its depth under the level: a floor that seems looser is not worth checking


@dataclass(frozen=True)
class Cells:
    sets: Lists  # of pieces
    trips: Links | None = None  # the least, once examined

    def __len__(self) -> int:
        return len(self.sets.counts)

    def take(self, chosen: Ints | Bools) -> "Cells":
        return Cells(subsets(self.sets, chosen), self.trips and self.trips.rows(chosen))


class RoadSearch(CellSearch[Cells]):
    def __init__(self, space: Space, router: Router, land: RoadLand, pieces: Pieces, bid: Bid) -> None:
        self._space, self._land, self._pieces, self._bid = space, land, pieces, bid
        customers = space.customers
        self._reach: Floats = customers.reach
        radii = customers.paying_radii(bid.prices)
        if pieces.stretch_count:
            self._reach = customers.reach + ROUNDING * land.graph.grain
            # With a circle barred, the best stop left may be that of a customer who does not pay there.
            unlisted = (radii < customers.reach) & (np.isinf(customers.reach) | (not space.barred))
            radii = np.where(unlisted, radii, self._reach)
        self._horizon = router.horizon(radii)

    def everywhere(self) -> list[Cells]:
        pieces = self._pieces
        kept = self._space.allows(self._land.spots.points[pieces.spots])
        kept[: pieces.stretch_count] = True
        return [Cells(Lists.packed(np.flatnonzero(kept), np.array([kept.sum()])))] if kept.any() else []

    def examine(self, cells: Cells) -> tuple[Cells, Examined]:
        sets = cells.sets
        along = (sets.counts == 1) & (sets.members[sets.starts] < self._pieces.stretch_count)
        cells, found = self._examine_sets(subsets(sets, ~along))
        if not along.any():
            return cells, found
        more, also = self._examine_stretches(sets.members[sets.starts[along]])
        assert cells.trips is not None and more.trips is not None
        members, counts = (np.append(cells.sets[part], more.sets[part]) for part in (0, 2))
        return Cells(Lists.packed(members, counts), Links.join([cells.trips, more.trips])), Examined(
            np.append(found.rows, also.rows + len(cells)),
            np.append(found.floors, also.floors),
            Sites.join(found.witnesses, also.witnesses),
            np.append(found.truths, also.truths),
            np.append(found.indivisible, also.indivisible),
        )

    def split(self, cells: Cells) -> list[Cells]:
        assert cells.trips is not None
        sets, parents = self._pieces.split(cells.sets)
        return [
            Cells(subsets(sets, part)) for part in batches(cells.trips.lists.counts[parents], TRIPS_AT_ONCE)
        ]

    def least_costs(self, cells: Cells) -> Pairs:
        assert cells.trips is not None
        lists, lengths = cells.trips
        costs = self._space.customers.weights[lists.members] * lengths
        return Pairs(*Links(lists, costs).where(costs < self._bid.prices[lists.members]))

    def _examine_sets(self, sets: Lists) -> tuple[Cells, Examined]:
        pieces, land, (_, level, tolerance, _) = self._pieces, self._land, self._bid
        trips, capacities = pieces.least_trips(sets, self._horizon), pieces.roomiest(sets)
        gains, single = self._gains(trips, capacities, self._reach), sets.counts == 1
        sets = cheaper_than(sets, pieces.costs, level + gains)
        alive = sets.counts > 0
        sets, trips = subsets(sets, alive), trips.rows(alive)
        gains, capacities, single = gains[alive], capacities[alive], single[alive]
        floors, tried = pieces.cheapest(sets) - gains, single.copy()
        if not land.discrete:  # each candidate counts once, and so needs its own floor
            farther = Links(
                trips.lists, trips.lengths + np.repeat(pieces.widths(sets) / 2, trips.lists.counts)
            )
            looseness = gains - self._gains(farther, capacities, self._reach)
            tried |= looseness <= np.maximum(tolerance, WORTH_A_WITNESS * (level - floors))
        rows = np.flatnonzero(tried)
        witnesses, truths = land.spots.take(pieces.typical_spots(subsets(sets, rows))), floors[rows]
        among = ~single[rows]
        others = witnesses.take(among)
        truths[among] = self._reduced_costs(others, self._horizon.trips(land.graph.starts(others.points)))
        return Cells(sets, trips), Examined(rows, floors[rows], witnesses, truths, single[rows])

    def _examine_stretches(self, stretches: Ints) -> tuple[Cells, Examined]:
        land, level = self._land, self._bid.level
        costs, capacities = self._pieces.costs[stretches], self._pieces.capacities[stretches]
        profiles = Profiles(land.graph, stretches, self._horizon)
        least = profiles.least_trips()
        hopeful = np.flatnonzero(costs - self._gains(least, capacities, self._reach) < level)
        best = Best(np.full(len(stretches), level), np.zeros(len(stretches)), np.arange(len(stretches)))
        for rows, shares, trips in profiles.stops(hopeful, self._space.customers.reach):
            self._space.engine.monitor.check()
            values = costs[rows] - self._gains(trips, capacities[rows], self._reach)
            if self._space.barred:
                values[~self._space.allows(land.sites_along(stretches[rows], shares).points)] = np.inf
            best.offer(rows, values, shares, rows)
        rows = np.flatnonzero(best.values < level)
        witnesses = land.sites_along(stretches[rows], best.points[rows])
        truths = self._reduced_costs(witnesses, profiles.trips_at(rows, best.points[rows]))
        cells = Cells(Lists.packed(stretches[rows], np.ones(len(rows), np.intp)), least.rows(rows))
        return cells, Examined(
            np.arange(len(rows)), best.values[rows], witnesses, truths, np.ones(len(rows), bool)
        )

    def _reduced_costs(self, sites: Sites, trips: Links) -> Floats:
        gains = self._gains(trips, self._land.capacities[sites.plots], self._space.customers.reach)
        return np.where(self._space.allows(sites.points), self._land.costs[sites.plots] - gains, np.inf)

    def _gains(self, trips: Links, capacities: Floats, reach: Floats) -> Floats:
        customers, (lists, lengths) = self._space.customers, trips
        within = (lengths <= reach[lists.members]) & (lengths < np.inf)
        costs = np.multiply(
            customers.weights[lists.members], lengths, out=np.full(len(lengths), np.inf), where=within
        )
        limits = capacities if self._bid.capacitated else None
        return gains_of(lists, costs, self._bid.prices, customers.demands, limits)
