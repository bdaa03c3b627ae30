"""Branch and bound for the best site of each of the best few zones, or for the best few candidates."""

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model import Pricing, Sites, Space
from zfl_geo.solver.numerics.ragged import least_of_each

MOST_CELLS = 200_000  # a guard against flat landscapes, where every site is as good as the next


def runners_up(space: Space, pricing: Pricing, allowed: Bools, seeds: Sites, count: int) -> Sites:
    """Sites on `allowed` plots with a reduced cost under the cutoff, the best first, and one to an origin.

    No origin that is left out has a site that beats the last of them by more than the tolerance. `seeds` are
    any sites; good ones shorten the search.
    """
    shortlist = _Shortlist(space, allowed, count, pricing.cutoff)
    shortlist.offer(seeds, space.reduced_costs(space.land.facilities(seeds), pricing))
    cutoff = shortlist.cutoff
    search = space.cell_search(pricing._replace(cutoff=cutoff))
    waiting, budget = search.among(allowed), MOST_CELLS + 4 * len(space.land)
    while waiting and budget > 0:
        if shortlist.cutoff < cutoff - 100 * pricing.tolerance:
            search = space.cell_search(pricing._replace(cutoff=(cutoff := shortlist.cutoff)))
        budget -= len(waiting[-1])
        cells, (rows, bounds, samples, values, indivisible) = search.examine(waiting.pop())
        shortlist.offer(samples, values)
        plots = search.sole_plots(cells)
        hopeful = (plots < 0) | allowed[plots]
        hopeful[rows] &= ~indivisible & (bounds < shortlist.to_beat(plots[rows]) - pricing.tolerance)
        if hopeful.any():
            waiting += search.split(cells.take(hopeful))
    return shortlist.sites


class _Shortlist:
    def __init__(self, space: Space, allowed: Bools, count: int, limit: float) -> None:
        self._origins, self._allowed, self._count, self._limit = space.land.origins, allowed, count, limit
        self.sites = space.land.no_sites()
        self._values: Floats = np.empty(0)

    @property
    def cutoff(self) -> float:
        """What a new origin must beat."""
        return float(self._values[-1]) if len(self._values) == self._count else self._limit

    def offer(self, sites: Sites, values: Floats) -> None:
        good = self._allowed[sites.plots] & (values < self.cutoff)
        sites, values = Sites.join(self.sites, sites.take(good)), np.append(self._values, values[good])
        best = least_of_each(self._origins[sites.plots], values)
        best = best[np.argsort(values[best], kind="stable")[: self._count]]
        self.sites, self._values = sites.take(best), values[best]

    def to_beat(self, plots: Ints) -> Floats:
        """For sites on each of these plots, or on any where it is -1."""
        same = (self._origins[plots, None] == self._origins[self.sites.plots]) & (plots[:, None] >= 0)
        return np.where(same, self._values, np.inf).min(axis=1, initial=self.cutoff)
