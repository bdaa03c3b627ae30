"""Where a facility may stand, and what it costs there."""

from abc import ABC, abstractmethod
from copy import copy
from typing import NamedTuple, Self

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.problem import Places


class Sites(NamedTuple):
    """Points on open land, each with the plot that it is charged for."""

    points: Floats  # only the space knows what the columns mean
    plots: Ints

    @property
    def size(self) -> int:
        return len(self.plots)

    def take(self, chosen: Ints | Bools | slice) -> "Sites":
        return Sites(self.points[chosen], self.plots[chosen])

    def distinct(self) -> "Sites":
        rows = np.column_stack([self.points, self.plots])
        return self.take(np.sort(np.unique(rows, axis=0, return_index=True)[1]))

    @staticmethod
    def join(*parts: "Sites") -> "Sites":
        return Sites(
            np.vstack([part.points for part in parts]), np.concatenate([part.plots for part in parts])
        )


class Plots(ABC):
    """Open land in pieces, each with one cost and one capacity."""

    origins: Ints  # index of each one's zone or candidate; -1 where all land is free
    costs: Floats
    capacities: Floats  # inf where unlimited
    discrete: bool  # the plots are candidates: one point each, which holds one facility at most

    def __len__(self) -> int:
        return len(self.costs)

    @abstractmethod
    def sites_on(self, plots: Ints) -> Sites:
        """Any one site on each of these plots."""

    def no_sites(self) -> Sites:
        return self.sites_on(np.empty(0, np.intp))

    def cheapest_sites(self, count: int) -> Sites:
        """The cheapest way to build `count` facilities that need serve nobody."""
        if self.discrete:
            return self.sites_on(np.argsort(self.costs, kind="stable")[:count])
        return self.sites_on(
            np.repeat(np.flatnonzero(self.costs == self.costs.min(initial=np.inf))[:1], count)
        )

    def at_uniform_cost(self, cost: float) -> Self:
        plots = copy(self)
        plots.costs = np.full(len(self), cost)
        return plots


class Candidates(Plots):
    """Given points, with no shape."""

    discrete = True

    def __init__(self, places: Places) -> None:
        self.points, self.costs = np.asarray(places.points, float), np.asarray(places.costs, float)
        self.origins = np.arange(len(self.costs))
        self.capacities = np.full(len(self.costs), np.inf) if places.capacities is None else places.capacities

    def sites_on(self, plots: Ints) -> Sites:
        return Sites(self.points[plots], plots)
