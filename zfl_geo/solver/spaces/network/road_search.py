"""The pricing problem on a network, by branch and bound over sets of neighbouring sites.

One search from all the sites of a set S gives d(S, j), the least distance to each customer. No site in S
gains more than Σ_j max(0, λ_j − c_j(d(S, j))), so its fixed cost less that is a lower bound on its reduced
cost.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model import CellSearch, Examined, Pairs, Pricing, Sites, Space
from zfl_geo.solver.numerics.ragged import Best, Lists, batches
from zfl_geo.solver.spaces.network.land import RoadLand
from zfl_geo.solver.spaces.network.parameters import TABLE, Branching
from zfl_geo.solver.spaces.network.paths.links import Links
from zfl_geo.solver.spaces.network.paths.router import Router
from zfl_geo.solver.spaces.network.pieces import joined, sets_with, subsets
from zfl_geo.solver.spaces.network.stops import ROUNDING, Profiles

INSIDE = 1e-15  # of a stretch. On a one-way street, trips from just inside differ from those from an end.


@dataclass(frozen=True)
class Cells:
    sets: Lists  # of pieces
    trips: Links | None = None  # the least, once examined

    def __len__(self) -> int:
        return len(self.sets.counts)

    def take(self, chosen: Ints | Bools) -> "Cells":
        return Cells(subsets(self.sets, chosen), self.trips and self.trips.rows(chosen))

    def joined(self, other: "Cells") -> "Cells":
        assert self.trips is not None and other.trips is not None
        return Cells(joined([self.sets, other.sets]), Links.join([self.trips, other.trips]))


class RoadSearch(CellSearch[Cells]):
    def __init__(
        self, space: Space, router: Router, land: RoadLand, pricing: Pricing, every_stop: bool
    ) -> None:
        """The least reduced cost is at a stop of a customer who gains there. Where some sites are ruled out,
        the least of the rest may be at any, which takes `every_stop`."""
        self._space, self._land, self._pieces, self._pricing = space, land, land.pieces, pricing
        customers, self._least_unit_cost = space.customers, land.least_unit_cost
        self._reach: Floats = customers.reach
        radii = customers.service.radii(pricing.multipliers, self._least_unit_cost)
        if land.pieces.stretch_count:
            self._reach = customers.reach + ROUNDING * self._land.graph.grain
            whole = np.isfinite(customers.reach) & (every_stop | (radii >= customers.reach))
            radii = np.where(whole, self._reach, radii)
        self._radii, self.horizon = radii, router.horizon(radii)

    def everywhere(self) -> list[Cells]:
        return self.among(np.ones(len(self._land), bool))

    def among(self, allowed: Bools) -> list[Cells]:
        return self.split(cells) if len(cells := self.blocks(allowed)) else []

    def blocks(self, allowed: Bools) -> Cells:
        """What is left of the blocks on these plots."""
        pieces, trips = self._pieces, self._pieces.block_trips(self.horizon)
        ceilings = self._pricing.cutoff + self._most_gains(trips, pieces.blocks)
        costs = np.where(allowed[: len(self._land)], self._land.costs, np.inf)
        sets = pieces.cheaper_than(ceilings, costs, pieces.blocks)
        if self._space.barred:
            is_open = self._space.allows(self._land.spots.points[pieces.spots[sets.members]])
            sets = sets_with(sets, is_open | (sets.members < pieces.stretch_count))
        return Cells(sets, trips).take(sets.counts > 0)

    def examine(self, cells: Cells) -> tuple[Cells, Examined]:
        stretches, sets = self._pieces.lone_stretches(cells.sets)
        cells, found = self._examine_sets(sets)
        if len(stretches) == 0:
            return cells, found
        more, also = self._examine_stretches(stretches)
        return cells.joined(more), Examined(
            np.append(found.rows, also.rows + len(cells)),
            np.append(found.bounds, also.bounds),
            Sites.join(found.samples, also.samples),
            np.append(found.reduced_costs, also.reduced_costs),
            np.append(found.indivisible, also.indivisible),
        )

    def split(self, cells: Cells) -> list[Cells]:
        assert cells.trips is not None
        sets, parents = self._pieces.split(cells.sets)
        sizes = cells.trips.lists.counts[parents]
        return [Cells(subsets(sets, part)) for part in batches(sizes, 2 * TABLE)]

    def least_costs(self, cells: Cells) -> Pairs:
        assert cells.trips is not None
        lists, lengths = cells.trips
        costs = self._space.customers.service.costs(lists.members, lengths, self._least_unit_cost)
        return Pairs(*Links(lists, costs).where(costs < self._pricing.multipliers[lists.members]))

    def sole_plots(self, cells: Cells) -> Ints:
        plots, starts = self._pieces.plots[cells.sets.members], cells.sets.starts
        mixed = np.bincount(cells.sets.owners(), plots != plots[starts].repeat(cells.sets.counts), len(cells))
        return np.where(mixed > 0, -1, plots[starts])

    def listed(self, most: int) -> Sites | None:
        """The spots and stops under the cutoff, unless there are too many."""
        land, found, waiting = self._land, [self._land.no_sites()], self.everywhere()
        while waiting:
            stretches, sets = self._pieces.lone_stretches(waiting.pop().sets)
            cells, _, single = self.under_cutoff(sets)
            found.append(land.spots.take(self._pieces.spots[cells.take(single).sets.members]))
            profiles = Profiles.searched(land.graph, land.on_graph(stretches), self.horizon)
            for rows, shares, _ in self._low_stops(stretches, profiles):
                found.append(land.sites_along(stretches[rows], shares))
            if sum(sites.size for sites in found) > most:
                return None
            waiting += [] if single.all() else self.split(cells.take(~single))
        return Sites.join(*found).distinct()

    def under_cutoff(self, sets: Lists) -> tuple[Cells, Floats, Bools]:
        """What is left of the sets, the most that each can gain, and whether that is one spot's own gain."""
        trips = self._pieces.least_trips(sets, self.horizon)
        gains = self._most_gains(trips, sets)
        left = self._pieces.cheaper_than(self._pricing.cutoff + gains, self._land.costs, sets)
        alive = left.counts > 0
        return Cells(left, trips).take(alive), gains[alive], sets.counts[alive] == 1

    def _examine_sets(self, sets: Lists) -> tuple[Cells, Examined]:
        pieces, land, (_, cutoff, tolerance, _) = self._pieces, self._land, self._pricing
        cells, gains, single = self.under_cutoff(sets)
        assert cells.trips is not None
        sets, (lists, lengths) = cells.sets, cells.trips
        bounds, tried = pieces.least(land.costs, sets) - gains, single.copy()
        if not land.discrete:  # Each candidate counts once, and so needs its own lower bound.
            farther = Links(lists, lengths + np.repeat(pieces.widths(sets) / 2, lists.counts))
            looseness = gains - self._most_gains(farther, sets)
            tried |= looseness <= np.maximum(tolerance, Branching.WORTH_A_SAMPLE * (cutoff - bounds))
        rows = np.flatnonzero(tried)
        samples, values = land.spots.take(pieces.typical_spots(land.costs, subsets(sets, rows))), bounds[rows]
        others = samples.take(among := ~single[rows])
        values[among] = self._reduced_costs(others, self.horizon.trips(land.graph.starts(others.points)))
        return cells, Examined(rows, bounds[rows], samples, values, single[rows])

    def _examine_stretches(self, stretches: Ints) -> tuple[Cells, Examined]:
        profiles = Profiles.searched(self._land.graph, self._land.on_graph(stretches), self.horizon)
        best = Best(np.full(len(stretches), np.inf), np.zeros(len(stretches)), np.arange(len(stretches)))
        for rows, shares, values in self._low_stops(stretches, profiles):
            best.offer(rows, values, shares, rows)
        bounds = (
            best.values
            if self._space.customers.service.is_concave
            else self._inside(stretches, profiles, best)
        )
        rows = np.flatnonzero(bounds < np.inf)
        samples = self._land.sites_along(stretches[rows], best.points[rows])
        values = self._reduced_costs(samples, profiles.trips_at(rows, best.points[rows]))
        ones = np.ones(len(rows), np.intp)
        cells = Cells(Lists.packed(stretches[rows], ones), profiles.least_trips.rows(rows))
        return cells, Examined(np.arange(len(rows)), bounds[rows], samples, values, ones > 0)

    def _inside(self, stretches: Ints, profiles: Profiles, best: Best) -> Floats:
        """Where the cost of service is not concave, the best site may lie between two stops. So stretches are
        halved, and their middles are offered to `best`, which has the stops. Returns each one's bound, or inf
        over the cutoff."""
        land, (_, cutoff, tolerance, _) = self._land, self._pricing
        costs, bounds = land.costs[self._pieces.plots[stretches]], best.values.copy()
        rows, shares = np.arange(len(stretches)), np.tile([INSIDE, 1 - INSIDE], (len(stretches), 1))
        for halvings in range(Branching.MOST_HALVINGS + 1):
            self._space.engine.monitor.check()
            least = costs[rows] - self._most_between(stretches[rows], profiles, rows, shares)
            kept = (least < cutoff) & ~self._are_barred(stretches[rows], shares)
            rows, shares, least = rows[kept], shares[kept], least[kept]
            middles = shares.mean(axis=1)
            sites = land.sites_along(stretches[rows], middles)
            best.offer(rows, self._reduced_costs(sites, profiles.trips_at(rows, middles)), middles, rows)
            slack = np.maximum(tolerance, Branching.SLACK * (cutoff - least))
            allowed = self._space.allows(sites.points)
            most = np.where(allowed, Branching.MOST_HALVINGS, Branching.BARRED_HALVINGS)
            loose = (np.minimum(best.values[rows], cutoff) - least > slack) & (halvings < most)
            np.minimum.at(bounds, rows[~loose], least[~loose])
            if not loose.any():
                break
            rows, shares = rows[loose].repeat(2), shares[loose].repeat(2, axis=0)
            shares[::2, 1] = shares[1::2, 0] = middles[loose]
        return bounds

    def _most_between(self, stretches: Ints, profiles: Profiles, rows: Ints, shares: Floats) -> Floats:
        """The most that a site can gain on each of these (k, 2) parts of stretches.

        A line goes under each trip's cost. Distance is concave, so the gain is then greatest at an end.
        """
        alone, service = Lists.packed(stretches, np.ones_like(stretches)), self._space.customers.service
        lists, by_one_route = profiles.trips_by_one_route(rows, shares)
        ends = [profiles.trips_at(rows, each).lengths for each in shares.T]
        members, near = lists.members, np.minimum(*ends)
        comes, longest = near <= self._radii[members], np.minimum(self._radii[members], 2 * self._space.span)
        near = np.where(comes, near, 0.0)
        far = np.maximum(np.minimum(np.maximum(*by_one_route), longest), near)
        own = self._land.least_unit_costs(alone).repeat(lists.counts)
        fixed, slopes = service.linearised(members, near, far, own)
        fixed[~comes], capacities = np.inf, self._pieces.most(self._land.capacities, alone)
        trips = (Pairs(lists, fixed + slopes * np.minimum(each, 2 * self._space.span)) for each in ends)
        return np.maximum(*(self._pricing.gains(each, capacities) for each in trips))

    def _are_barred(self, stretches: Ints, shares: Floats) -> Bools:
        """Whether all of each of these (k, 2) parts is certainly within a barred circle."""
        land, barred = self._land, np.zeros(len(stretches), bool)
        ends = land.spots.points[land.end_spots[stretches].ravel()]
        parts = np.column_stack([shares[:, 1], 1 - shares[:, 0]])
        to_ends = land.graph.slopes[land.on_graph(stretches)].sum(axis=1) * parts
        for centre, radius in self._space.barred if len(stretches) else ():
            farthest = self._space.separations(centre[None], ends).reshape(-1, 2) + to_ends
            barred |= farthest.min(axis=1) < radius
        return barred

    def _low_stops(self, stretches: Ints, profiles: Profiles) -> Iterator[tuple[Ints, Floats, Floats]]:
        """Batches of the stops under the cutoff: their rows, shares and bounds."""
        costs, alone = (
            self._land.costs[self._pieces.plots[stretches]],
            Lists.packed(stretches, np.ones_like(stretches)),
        )
        hopeful = costs - self._most_gains(profiles.least_trips, alone) < self._pricing.cutoff
        for rows, shares, trips in profiles.stops(np.flatnonzero(hopeful), self._space.customers.reach):
            self._space.engine.monitor.check()
            sites = self._land.sites_along(stretches[rows], shares)
            bounds = costs[rows] - self._gains_at(sites, trips, self._reach)
            low = (bounds < self._pricing.cutoff) & self._space.allows(sites.points)
            yield rows[low], shares[low], bounds[low]

    def _reduced_costs(self, sites: Sites, trips: Links) -> Floats:
        gains = self._gains_at(sites, trips, self._space.customers.reach)
        return np.where(self._space.allows(sites.points), self._land.costs[sites.plots] - gains, np.inf)

    def _most_gains(self, trips: Links, sets: Lists) -> Floats:
        own = self._land.least_unit_costs(sets)
        return self._gains(trips, self._reach, own, self._pieces.most(self._land.capacities, sets))

    def _gains_at(self, sites: Sites, trips: Links, reach: Floats) -> Floats:
        facilities = self._land.facilities(sites)
        return self._gains(trips, reach, facilities.unit_costs, facilities.capacities)

    def _gains(self, trips: Links, reach: Floats, unit_costs: Floats, capacities: Floats) -> Floats:
        (members, _, counts), lengths = trips
        if self._space.limited_reach:
            lengths = np.where(lengths <= reach[members], lengths, np.inf)
        own = unit_costs.repeat(counts) if unit_costs.any() else 0.0
        costs = self._space.customers.service.costs(members, lengths, own)
        return self._pricing.gains(Pairs(trips.lists, costs), capacities)
