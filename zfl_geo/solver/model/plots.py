"""Where a facility may stand, and what it costs there."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.sizes import Size
from zfl_geo.solver.model.sites import Facilities, Sites
from zfl_geo.solver.model.supply import Sources, Supply
from zfl_geo.solver.numerics.ragged import first_of_each

COLUMNS = "origins", "sizes", "costs", "outlays", "capacities", "unit_costs", "attractions", "listed", "new"


@dataclass(frozen=True)
class Zones:
    """Free land: valid (multi)polygons, borders included. All other land is closed.

    Where several cover a point, as on a shared border, a facility there may belong to any of them.
    """

    polygons: Geometries
    costs: Floats
    capacities: Floats | None = None  # inf where unlimited
    unit_costs: Floats | None = None  # u in the cost of service
    attractions: Floats | None = None  # where customers choose


@dataclass(frozen=True)
class Places:
    """Given points: existing facilities, or sites that can each hold one new facility."""

    points: Floats  # (k, d)
    costs: Floats
    capacities: Floats | None = None
    unit_costs: Floats | None = None
    attractions: Floats | None = None

    def take(self, chosen: Ints) -> "Places":
        columns = self.capacities, self.unit_costs, self.attractions
        given = (each if each is None else each[chosen] for each in columns)
        return Places(np.asarray(self.points)[chosen], self.costs[chosen], *given)


class Siting(NamedTuple):
    """What a space is told of the land. `Problem` explains the fields that it has too."""

    demand: float  # of all customers
    given: Floats | None = None  # the points of the existing facilities
    between_nodes: bool = False  # On a network, a radius or an objective may put the best site there.
    min_load: float = 0.0
    zones: Zones | None = None
    candidates: Places | None = None
    capacity: float | None = None
    unit_cost: float = 0.0
    attraction: float = 1.0
    sizes: Sequence[Size] | None = None
    budget: float = np.inf
    sources: Sources | None = None
    are_new: bool = True  # or else the candidates are existing facilities that may close


class Plots(ABC):
    """Open land in pieces, each with one cost and one capacity.

    A plot of free land holds any number of facilities, anywhere on it. A listed plot is a point, and holds
    one. Where facilities have sizes, each piece of ground is a plot for each size, in a run.
    """

    origins: Ints  # the index of each one's zone, candidate or closable facility; -1 where all land is open
    sizes: Ints  # the index of each one's size; -1 where there are none
    costs: Floats
    capacities: Floats  # inf where unlimited
    unit_costs: Floats  # without what the supply adds, which differs from site to site
    attractions: Floats
    listed: Bools
    new: Bools  # or else an existing facility that may close
    outlays: Floats  # what each takes of a budget, whatever costs a search gives it
    min_load: float
    budget: float
    supply: Supply | None = None
    size_count: int  # plots on each piece of ground
    discrete: bool  # every plot is listed

    def __init__(self, siting: Siting, origins: Ints) -> None:
        """`origins` are those of the pieces of ground."""
        priced, self.discrete = siting.candidates or siting.zones, siting.candidates is not None

        def column(values: Floats | None, default: float) -> Floats:
            return np.full(len(origins), default) if values is None else np.asarray(values, float)[origins]

        capacity = np.inf if siting.capacity is None else float(siting.capacity)
        self.costs = column(priced.costs if priced else None, 0.0)
        self.capacities = column(priced.capacities if priced else None, capacity)
        self.sizes, self.size_count = np.broadcast_to(np.intp(-1), len(origins)), 1
        if siting.sizes is not None:
            self._offer(siting.sizes, siting.demand)
        unit_costs, attractions = (priced.unit_costs, priced.attractions) if priced else (None, None)
        self.unit_costs = column(unit_costs, siting.unit_cost).repeat(self.size_count)
        self.attractions = column(attractions, siting.attraction).repeat(self.size_count)
        self.origins, self.listed = origins.repeat(self.size_count), np.full(len(self), self.discrete)
        self.new, self.outlays = np.full(len(self), siting.are_new), self.costs * siting.are_new
        self.min_load, self.budget = siting.min_load, siting.budget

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

    @abstractmethod
    def sites_on(self, plots: Ints) -> Sites:
        """Any one site on each of these plots."""

    @property
    def searched(self) -> "Plots":
        """The plots that the space searches. They come first."""
        return self

    def beside(self) -> Sites:
        """The listed sites that stand beside those plots."""
        return self.sites_on(np.arange(len(self.searched), len(self)))

    def facilities(self, sites: Sites) -> Facilities:
        points, plots = sites
        own = self.unit_costs[plots] + (self.supply.costs(points) if self.supply else 0.0)
        limits = self.capacities[plots], own, np.full(len(plots), self.min_load)
        return Facilities(points, self.costs[plots], *limits, self.attractions[plots])

    @property
    def least_unit_cost(self) -> float:
        """No site's own cost for each unit is lower."""
        return float(self.unit_costs.min() + (self.supply.sources.prices.min() if self.supply else 0.0))

    @property
    def ground_count(self) -> int:
        return len(self) // self.size_count

    @property
    def closable_count(self) -> int:
        return int(np.count_nonzero(~self.new)) // self.size_count

    def grounds(self, plots: Ints) -> Ints:
        return plots // self.size_count

    def by_ground(self, values: Floats) -> Floats:
        """A value for each plot, as a row for each piece of ground, from its smallest size up."""
        return values.reshape(-1, self.size_count)

    def plots_of(self, grounds: Ints) -> Ints:
        """(…, sizes). Whatever else is listed once for each size is numbered in the same way."""
        return grounds[..., None] * self.size_count + np.arange(self.size_count)

    def no_sites(self) -> Sites:
        return self.sites_on(np.empty(0, np.intp))

    def on_every_plot(self) -> Sites:
        """The cheapest first."""
        return self.sites_on(np.argsort(self.costs, kind="stable"))

    def cheapest_sites(self, count: int) -> Sites:
        """The cheapest way to build `count` facilities that need serve nobody."""
        sites = self.first_sites(self.costs, count)
        return self.cheapest_for(sites, np.zeros(sites.size))

    def first_sites(self, ranks: Floats, count: int) -> Sites:
        """Sites for `count` facilities, or as many as the land holds, on the plots of the lowest ranks.

        A plot whose rank is inf is not used.
        """
        least = ranks.min(initial=np.inf, where=~self.listed)
        better = np.flatnonzero(self.listed & (ranks <= least) & (ranks < np.inf))
        better = better[np.argsort(ranks[better], kind="stable")[: count * self.size_count]]
        better = better[first_of_each(self.grounds(better)[:, None])[:count]]
        free = np.flatnonzero(~self.listed & (ranks == least) & (ranks < np.inf))[:1]
        return self.sites_on(np.append(better, free.repeat(count - len(better))))

    def fillers(self, count: int, are_new: bool) -> Sites:
        """The new sites, or the closable ones, that take least of a budget and can hold the least load."""
        suits = (self.new == are_new) & (self.capacities >= self.min_load)
        return self.first_sites(np.where(suits, self.outlays if are_new else self.costs, np.inf), count)

    def one_each(self, sites: Sites) -> Sites:
        """With no listed site used twice: the first to want one has it."""
        keys = np.where(self.listed[sites.plots], self.grounds(sites.plots), -1 - np.arange(sites.size))
        return sites.take(first_of_each(keys[:, None]))

    def are_vacant(self, sites: Sites, built: Sites) -> Bools:
        """Whether each site could be added to those built."""
        return ~(np.isin(self.grounds(sites.plots), self.grounds(built.plots)) & self.listed[sites.plots])

    def made_up(self, sites: Sites, count: int) -> Sites:
        """With enough of the cheapest land added that `count` facilities can stand on them."""
        if (lacking := count - self.one_each(sites).size) <= 0:
            return sites
        spare = self.cheapest_sites(count)
        return Sites.join(sites, spare.take(self.are_vacant(spare, sites)).take(slice(lacking)))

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

    def at_unit_costs(self, costs: Floats) -> Self:
        plots = copy(self)
        plots.unit_costs = costs
        return plots

    def with_supply(self, supply: Supply | None) -> Self:
        plots = copy(self)
        plots.supply = supply
        return plots

    def _siblings(self, sites: Sites) -> Ints:
        return self.plots_of(self.grounds(sites.plots))

    def _first_cheapest(self, sites: Sites, choices: Ints, loads: Floats) -> Sites:
        # A site's own size always holds its load, whatever the rounding.
        holds = (self.capacities[choices] >= loads[:, None]) | (choices == sites.plots[:, None])
        costs = self.outlays if self.budget < np.inf else self.costs
        holds &= self.capacities[choices] >= np.minimum(self.min_load, self.capacities[sites.plots, None])
        best = np.where(holds, costs[choices], np.inf).argmin(axis=1)
        return Sites(sites.points, choices[np.arange(sites.size), best])


class Candidates(Plots):
    """Given points, with no shape."""

    def __init__(self, siting: Siting, places: Places) -> None:
        super().__init__(siting._replace(candidates=places), np.arange(len(places.costs)))
        self.points = np.asarray(places.points, float)[self.origins]

    def sites_on(self, plots: Ints) -> Sites:
        return Sites(self.points[plots], plots)


class MixedPlots(Plots):
    """A space's own plots, and after them some listed sites, which come in one size.

    They are the facilities that may close. The space knows nothing of them, and the
    methods price every one.
    """

    def __init__(self, searched: Plots, listed: Candidates) -> None:
        self._searched, self.size_count, self.discrete = searched, searched.size_count, searched.discrete
        self._points = listed.points.repeat(self.size_count, axis=0)
        self.min_load, self.budget, self.supply = searched.min_load, searched.budget, searched.supply
        for name in [
            "origins",
            "sizes",
            "costs",
            "outlays",
            "capacities",
            "unit_costs",
            "attractions",
            "listed",
            "new",
        ]:
            more = getattr(listed, name).repeat(self.size_count)
            setattr(self, name, np.append(getattr(searched, name), more))

    @property
    def searched(self) -> Plots:
        return self._searched

    def sites_on(self, plots: Ints) -> Sites:
        first, points = len(self._searched), np.empty((len(plots), self._points.shape[1]))
        points[plots < first] = self._searched.sites_on(plots[plots < first]).points
        points[plots >= first] = self._points[plots[plots >= first] - first]
        return Sites(points, plots)

    def at_costs(self, costs: Floats) -> Self:
        plots = super().at_costs(costs)
        plots._searched = self._searched.at_costs(costs[: len(self._searched)])
        return plots

    def at_unit_costs(self, costs: Floats) -> Self:
        plots = super().at_unit_costs(costs)
        plots._searched = self._searched.at_unit_costs(costs[: len(self._searched)])
        return plots

    def with_supply(self, supply: Supply | None) -> Self:
        plots = super().with_supply(supply)
        plots._searched = self._searched.with_supply(supply)
        return plots
