"""Where a facility may stand, and what it costs there."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from copy import copy
from typing import NamedTuple, Self

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.sizes import Size
from zfl_geo.solver.problem import Places, Problem, Zones
from zfl_geo.solver.spaces.thinning import first_of_each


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
    """Open land in pieces, each with one cost and one capacity.

    Where facilities have sizes, each piece of ground is a plot for each size, and those follow each other.
    """

    origins: Ints  # index of each one's zone or candidate; -1 where all land is free
    sizes: Ints  # index of each one's size; -1 where there are none
    costs: Floats
    capacities: Floats  # inf where unlimited
    size_count: int  # plots on each piece of ground
    discrete: bool  # the ground is candidates: one point each, which holds one facility at most

    def __init__(self, problem: Problem, origins: Ints, priced: Zones | Places | None) -> None:
        """`origins` are those of the pieces of ground. With nothing `priced`, they are free."""
        costs = np.zeros(len(origins)) if priced is None else np.asarray(priced.costs, float)[origins]
        limits = np.full(len(origins), np.inf if problem.capacity is None else problem.capacity, float)
        if priced is not None and priced.capacities is not None:
            limits = np.asarray(priced.capacities, float)[origins]
        self.costs, self.capacities = costs, limits
        self.sizes, self.size_count = np.broadcast_to(np.intp(-1), len(origins)), 1
        if problem.sizes is not None:
            assert problem.demands is not None
            self._offer(problem.sizes, float(problem.demands.sum()))
        self.origins = origins.repeat(self.size_count)

    def _offer(self, sizes: Sequence[Size], demand: float) -> None:
        capacities, factors, builds = np.array(sizes, float).T
        costs = self.costs[:, None] * factors + builds
        limits = np.minimum(self.capacities[:, None], capacities)
        offered = np.broadcast_to(np.argsort(capacities, kind="stable"), costs.shape)
        if (limits >= demand).all():  # the methods that ignore capacities need then know nothing of sizes
            offered = offered[0, costs[:, offered[0]].argmin(axis=1), None]
        self.costs = np.take_along_axis(costs, offered, axis=1).ravel()
        self.capacities = np.take_along_axis(limits, offered, axis=1).ravel()
        self.sizes, self.size_count = offered.ravel(), offered.shape[1]

    def __len__(self) -> int:
        return len(self.costs)

    @property
    def ground_count(self) -> int:
        return len(self) // self.size_count

    def by_ground(self, values: Floats) -> Floats:
        """A value for each plot, as a row for each piece of ground, from its smallest size up."""
        return values.reshape(-1, self.size_count)

    def plots_of(self, grounds: Ints) -> Ints:
        """(…, sizes). Whatever else is listed once for each size is numbered in the same way."""
        return grounds[..., None] * self.size_count + np.arange(self.size_count)

    @abstractmethod
    def sites_on(self, plots: Ints) -> Sites:
        """Any one site on each of these plots."""

    def no_sites(self) -> Sites:
        return self.sites_on(np.empty(0, np.intp))

    def on_every_plot(self) -> Sites:
        """The cheapest first."""
        return self.sites_on(np.argsort(self.costs, kind="stable"))

    def cheapest_sites(self, count: int) -> Sites:
        """The cheapest way to build `count` facilities that need serve nobody."""
        if self.discrete:
            plots = np.argsort(self.costs, kind="stable")[: count * self.size_count]
            sites = self.one_each(self.sites_on(plots)).take(slice(count))
        else:
            cheapest = np.flatnonzero(self.costs == self.costs.min(initial=np.inf))[:1]
            sites = self.sites_on(np.repeat(cheapest, count))
        return self.cheapest_for(sites, np.zeros(sites.size))

    def one_each(self, sites: Sites) -> Sites:
        """With no candidate used twice: the first to want one has it."""
        if not self.discrete or sites.size == 0:
            return sites
        return sites.take(first_of_each(self.origins[sites.plots, None]))

    def are_free(self, sites: Sites, built: Sites) -> Bools:
        """Whether each site could be added to those built."""
        return ~(np.isin(self.origins[sites.plots], self.origins[built.plots]) & self.discrete)

    def made_up(self, sites: Sites, count: int) -> Sites:
        """With enough of the cheapest land added that `count` facilities can stand on them."""
        if (lacking := count - self.one_each(sites).size) <= 0:
            return sites
        spare = self.cheapest_sites(count)
        return Sites.join(sites, spare.take(self.are_free(spare, sites)).take(slice(lacking)))

    def in_every_size(self, sites: Sites) -> Sites:
        return Sites(sites.points.repeat(self.size_count, axis=0), self._siblings(sites).ravel())

    def largest(self, sites: Sites) -> Sites:
        """The same sites with the most room that they can have."""
        plots = self._siblings(sites)[:, -1]
        return self.cheapest_for(Sites(sites.points, plots), self.capacities[plots])

    def cheapest_for(self, sites: Sites, loads: Floats) -> Sites:
        """The same sites in the cheapest size that holds each load, the largest of equals."""
        return self._first_cheapest(sites, self._siblings(sites)[:, ::-1], loads)

    def smallest_for(self, sites: Sites, loads: Floats) -> Sites:
        """Likewise, but the smallest of equals: for a plan that is finished."""
        return self._first_cheapest(sites, self._siblings(sites), loads)

    def at_costs(self, costs: Floats) -> Self:
        plots = copy(self)
        plots.costs = costs
        return plots

    def at_uniform_cost(self, cost: float) -> Self:
        return self.at_costs(np.full(len(self), cost))

    def _siblings(self, sites: Sites) -> Ints:
        return self.plots_of(sites.plots // self.size_count)

    def _first_cheapest(self, sites: Sites, choices: Ints, loads: Floats) -> Sites:
        # A site's own size always holds its load, whatever the rounding.
        holds = (self.capacities[choices] >= loads[:, None]) | (choices == sites.plots[:, None])
        best = np.where(holds, self.costs[choices], np.inf).argmin(axis=1)
        return Sites(sites.points, choices[np.arange(sites.size), best])


class Candidates(Plots):
    """Given points, with no shape."""

    discrete = True

    def __init__(self, problem: Problem, places: Places) -> None:
        super().__init__(problem, np.arange(len(places.costs)), places)
        self.points = np.asarray(places.points, float)[self.origins]

    def sites_on(self, plots: Ints) -> Sites:
        return Sites(self.points[plots], plots)
