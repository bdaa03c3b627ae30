"""Pricing by enumeration, where the sites are few enough to compute every reduced cost."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Bools, Ints
from zfl_geo.solver.model import CellSearch, Examined, Pairs, Pricing, Space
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
    pricing: Pricing
    most_pairs: Ints  # of each plot

    def everywhere(self) -> list[Listed]:
        plots = np.arange(len(self.most_pairs))
        return [Listed(plots[part]) for part in batches(self.most_pairs, PAIRS_AT_ONCE)]

    def examine(self, cells: Listed) -> tuple[Listed, Examined]:
        sites = self.space.land.sites_on(cells.plots)
        reduced_costs = self.space.reduced_costs(self.space.land.facilities(sites), self.pricing)
        low = (reduced_costs < self.pricing.cutoff) & self.space.allows(sites.points)
        bounds, rows = reduced_costs[low], np.arange(low.sum())
        return cells.take(low), Examined(rows, bounds, sites.take(low), bounds, np.ones(len(rows), bool))

    def split(self, cells: Listed) -> list[Listed]:
        raise AssertionError("a site is indivisible")

    def least_costs(self, cells: Listed) -> Pairs:
        land = self.space.land
        return self.space.pairs(land.facilities(land.sites_on(cells.plots)), self.pricing.multipliers)

    def sole_plots(self, cells: Listed) -> Ints:
        return cells.plots
