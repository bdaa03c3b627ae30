"""The search for the least reduced cost where the sites are few enough to price every one."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Bools, Ints
from zfl_geo.solver.knapsack.gains import gains_of
from zfl_geo.solver.model.space import Bid, CellSearch, Examined, Pairs, Space
from zfl_geo.solver.numerics.ragged import batches

PAIRS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class Listed:
    """Cells of one site each."""

    plots: Ints

    def __len__(self) -> int:
        return len(self.plots)

    def take(self, chosen: Ints | Bools) -> "Listed":
        return Listed(self.plots[chosen])


@dataclass(frozen=True)
class ListedSearch(CellSearch[Listed]):
    space: Space
    bid: Bid
    most_pairs: Ints  # of each plot

    def everywhere(self) -> list[Listed]:
        plots = np.arange(len(self.most_pairs))
        return [Listed(plots[part]) for part in batches(self.most_pairs, PAIRS_AT_ONCE)]

    def examine(self, cells: Listed) -> tuple[Listed, Examined]:
        land, sites = self.space.land, self.space.land.sites_on(cells.plots)
        gains = gains_of(
            *self.least_costs(cells), self.bid.prices, self.bid.loading, land.capacities[cells.plots]
        )
        reduced_costs = land.costs[cells.plots] - gains
        low = (reduced_costs < self.bid.level) & self.space.allows(sites.points)
        floors, rows = reduced_costs[low], np.arange(low.sum())
        return cells.take(low), Examined(rows, floors, sites.take(low), floors, np.ones(len(rows), bool))

    def split(self, cells: Listed) -> list[Listed]:
        raise AssertionError("a site is indivisible")

    def least_costs(self, cells: Listed) -> Pairs:
        return self.space.pairs(self.space.land.sites_on(cells.plots).points, self.bid.prices)

    def sole_plots(self, cells: Listed) -> Ints:
        return cells.plots
