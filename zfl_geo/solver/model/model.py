"""A problem in the form that the methods work on."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.knapsack.continuous import Loading
from zfl_geo.solver.model.customers import Customers
from zfl_geo.solver.model.plots import Plots
from zfl_geo.solver.model.space import Space
from zfl_geo.solver.problem import Places, Problem
from zfl_geo.solver.runtime.engine import Engine


@dataclass(frozen=True)
class Model:
    space: Space
    min_count: int
    max_count: int
    existing: Floats  # only where they take part in allocation, otherwise see `fallbacks`
    existing_capacities: Floats
    capacitated: bool
    single_source: bool
    tolled: Loading | None = None  # with the cuts and tolls that go with some prices

    @classmethod
    def of(cls, problem: Problem, engine: Engine) -> "Model":
        count = len(problem.customers)

        def column(values: Floats | None, default: float, length: int = count) -> Floats:
            return np.full(length, default) if values is None else np.ascontiguousarray(values, float)

        customers = Customers(
            column(problem.customers, 0.0),
            column(problem.weights, 0.0),
            column(problem.reach, np.inf),
            column(problem.penalties, np.inf),
            column(problem.demands, 0.0),
        )
        space = problem.distance.space(problem, customers, engine)
        land = space.land
        given = problem.existing or Places(land.no_sites().points, np.empty(0))
        existing, capacities = (
            np.asarray(given.points, float),
            column(given.capacities, np.inf, len(given.points)),
        )
        capacitated = bool((np.concatenate([land.capacities, capacities]) < customers.demands.sum()).any())
        most = max(problem.min_count, useful_count(customers, land, capacitated))
        if problem.max_count is not None:
            most = min(most, problem.max_count)
        single_source = capacitated and problem.single_source
        return cls(space, problem.min_count, most, existing, capacities, capacitated, single_source)

    @property
    def customers(self) -> Customers:
        return self.space.customers

    @property
    def land(self) -> Plots:
        return self.space.land

    @property
    def engine(self) -> Engine:
        return self.space.engine

    @cached_property
    def loading(self) -> Loading | None:
        return self.tolled or (Loading.plain(self.customers.demands) if self.capacitated else None)

    def loaded(self, loading: Loading | None) -> "Model":
        return self if loading is self.loading else replace(self, tolled=loading)

    def serving(self, customers: Customers) -> "Model":
        return replace(self, space=replace(self.space, customers=customers), tolled=None)

    def simplified(self) -> "Model":
        """An equivalent model. Without capacities, existing facilities become fallbacks, customers who
        cannot matter are dropped, and neighbours lie together in memory."""
        if self.capacitated:
            return replace(self, min_count=self.fewest_feasible)
        customers = self.customers
        if len(self.existing):
            costs = customers.serving_costs(self.space.nearest(self.existing)[0][:, 0])
            customers = replace(customers, fallbacks=np.minimum(customers.fallbacks, costs))
        # Any facility at all serves these for nothing, but a plan may have none.
        carefree = (customers.weights == 0) & np.isinf(customers.reach) & (self.min_count > 0)
        carefree &= self.space.connected
        matters = (customers.fallbacks > 0) & ~carefree
        matters[0] |= not matters.any()
        model = self.serving(customers.take(self.space.neighbourly_order(np.flatnonzero(matters))))
        return replace(model, existing=self.existing[:0], existing_capacities=np.empty(0))

    @cached_property
    def shortage(self) -> float:
        """The demand that must be served, and that the existing facilities cannot hold."""
        required = self.customers.demands[np.isinf(self.customers.fallbacks)].sum() * (1 - 1e-12)
        return float(required - self.existing_capacities.sum())

    @cached_property
    def fewest_feasible(self) -> int:
        """Fewer new facilities than this are not allowed, or cannot hold the demand that must be served."""
        shortage = self.shortage
        if not self.capacitated or shortage <= 0:
            return self.min_count
        if self.land.discrete:
            largest = self.land.by_ground(self.land.capacities).max(axis=1)
            needed = int(np.searchsorted(np.cumsum(np.sort(largest)[::-1]), shortage)) + 1
        else:
            needed = min(np.ceil(shortage / max(self.land.capacities.max(), 1e-200)), self.max_count + 1)
        return max(self.min_count, int(needed))

    @cached_property
    def least_loads(self) -> Floats:
        """The least capacity that a facility needs to be of any use to each customer."""
        demands = self.customers.demands
        return demands if self.single_source else np.minimum(demands, np.finfo(float).tiny)

    @cached_property
    def with_split_demand(self) -> "Model":
        return replace(self, single_source=False) if self.single_source else self

    @cached_property
    def least_cost(self) -> float:
        """A bound that needs no prices. An exact sum cannot pass a plan's own, whatever the order."""
        return math.fsum(self.land.costs[self.land.cheapest_sites(self.min_count).plots])

    @cached_property
    def forfeit(self) -> float:
        """Charged for each customer that must be served and is not. Dearer than any feasible plan."""
        fallbacks = self.customers.fallbacks
        dearest = self.max_count * self.land.costs.max() + self.customers.weights.sum() * self.space.span
        return 2 * float(dearest + fallbacks[np.isfinite(fallbacks)].sum()) or 1.0

    @cached_property
    def ceilings(self) -> Floats:
        """The most that each customer can cost."""
        return np.minimum(self.customers.fallbacks, self.forfeit)


def useful_count(customers: Customers, land: Plots, capacitated: bool) -> int:
    """Some cheapest plan has at most this many new facilities."""
    if land.discrete:
        return land.ground_count if capacitated else min(land.ground_count, len(customers))
    # A basic solution of the transportation problem leaves at most n facilities partly filled.
    usable = land.capacities[land.capacities > 0]
    full = customers.demands.sum() / usable.min() if capacitated and len(usable) else 0
    return len(customers) + int(full)
