"""A problem in the form that the methods work on."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.engine import Engine
from zfl_geo.solver.geometry import bounding_box, distance, morton_codes
from zfl_geo.solver.land import Land
from zfl_geo.solver.problem import Places, Problem

THREADED_QUERY = 10_000  # customers from which a k-d tree query is worth splitting between threads


@dataclass(frozen=True)
class Customers:
    """Columns of equal length. `fallbacks` is what each costs if no facility of the plan serves it: its
    penalty, the trip to an existing facility that has no capacity, or inf."""

    x: Floats
    y: Floats
    weights: Floats
    reach: Floats
    fallbacks: Floats
    demands: Floats

    def __len__(self) -> int:
        return len(self.x)

    @cached_property
    def points(self) -> Floats:
        return np.column_stack([self.x, self.y])

    @property
    def columns(self) -> tuple[Floats, ...]:
        return self.x, self.y, self.weights, self.reach, self.fallbacks, self.demands

    def take(self, chosen: Ints | Bools) -> "Customers":
        return Customers(*(column[chosen] for column in self.columns))


@dataclass(frozen=True)
class Model:
    customers: Customers
    land: Land
    manhattan: bool
    min_count: int
    max_count: int
    existing: Floats  # (e, 2); only where they take part in allocation, otherwise see `fallbacks`
    existing_capacities: Floats
    capacitated: bool
    single_source: bool
    engine: Engine
    barred: tuple[tuple[float, float, float], ...] = ()  # x, y, radius of circles that branching has closed

    @classmethod
    def of(cls, problem: Problem, engine: Engine) -> "Model":
        count, land = len(problem.customers), Land(problem)

        def column(values: Floats | None, default: float, length: int = count) -> Floats:
            return np.full(length, default) if values is None else np.ascontiguousarray(values, float)

        customers = Customers(
            column(problem.customers[:, 0], 0.0),
            column(problem.customers[:, 1], 0.0),
            column(problem.weights, 0.0),
            column(problem.reach, np.inf),
            column(problem.penalties, np.inf),
            column(problem.demands, 0.0),
        )
        given = problem.existing or Places(np.empty((0, 2)), np.empty(0))
        existing, capacities = (
            np.asarray(given.points, float),
            column(given.capacities, np.inf, len(given.points)),
        )
        capacitated = bool((np.concatenate([land.capacities, capacities]) < customers.demands.sum()).any())
        most = max(problem.min_count, useful_count(customers, land, capacitated))
        if problem.max_count is not None:
            most = min(most, problem.max_count)
        return cls(
            customers,
            land,
            problem.metric == "manhattan",
            problem.min_count,
            most,
            existing,
            capacities,
            capacitated,
            capacitated and problem.single_source,
            engine,
        )

    def simplified(self) -> "Model":
        """An equivalent model without capacities: existing facilities become fallbacks, customers who
        cannot matter are dropped, and neighbours lie together in memory."""
        if self.capacitated:
            return self
        customers = self.customers
        if len(self.existing):
            costs = self.serving_costs(self.nearest(self.existing)[0][:, 0])
            customers = replace(customers, fallbacks=np.minimum(customers.fallbacks, costs))
        # Any facility at all serves these for nothing, but a plan may have none.
        carefree = (customers.weights == 0) & np.isinf(customers.reach) & (self.min_count > 0)
        matters = (customers.fallbacks > 0) & ~carefree
        matters[0] |= not matters.any()
        order = np.flatnonzero(matters)
        order = order[np.argsort(morton_codes(customers.points[order]), kind="stable")]
        return replace(
            self, customers=customers.take(order), existing=np.empty((0, 2)), existing_capacities=np.empty(0)
        )

    @cached_property
    def has_radius(self) -> bool:
        return bool(np.isfinite(self.customers.reach).any())

    @cached_property
    def span(self) -> float:
        """No customer is farther than this from any facility worth building."""
        land = self.land.borders.nodes.boxes[self.land.borders.root].reshape(2, 2)
        box = bounding_box(
            np.vstack([bounding_box(self.customers.points).reshape(2, 2), land, self.existing])
        )
        return float(distance(box[2] - box[0], box[3] - box[1], self.manhattan)) or 1.0

    @cached_property
    def sorted_coordinates(self) -> tuple[Floats, Floats]:
        return np.sort(self.customers.x), np.sort(self.customers.y)

    @cached_property
    def customer_tree(self) -> cKDTree:
        return cKDTree(self.customers.points, balanced_tree=False)

    @cached_property
    def fewest_feasible(self) -> int:
        """Fewer new facilities than this are not allowed, or cannot hold the demand that must be served."""
        required = self.customers.demands[np.isinf(self.customers.fallbacks)].sum() * (1 - 1e-12)
        shortage = required - self.existing_capacities.sum()
        if not self.capacitated or shortage <= 0:
            return self.min_count
        if self.land.discrete:
            needed = np.searchsorted(np.cumsum(np.sort(self.land.capacities)[::-1]), shortage) + 1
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
        """A bound that needs no prices."""
        return float(self.land.costs[self.land.cheapest_sites(self.min_count).plots].sum())

    @cached_property
    def forfeit(self) -> float:
        """Charged for each customer that must be served and is not. Dearer than any feasible plan."""
        fallbacks = self.customers.fallbacks
        dearest = self.max_count * self.land.costs.max() + self.customers.weights.sum() * self.span
        return 2 * float(dearest + fallbacks[np.isfinite(fallbacks)].sum()) or 1.0

    @cached_property
    def ceilings(self) -> Floats:
        """The most that each customer can cost."""
        return np.minimum(self.customers.fallbacks, self.forfeit)

    def allows(self, points: Floats) -> Bools:
        """Whether each of (k, 2) points, or a corner of each of (k, 4, 2), is outside each barred circle."""
        allowed = np.ones(len(points), bool)
        for x, y, radius in self.barred:
            outside = distance(points[..., 0] - x, points[..., 1] - y, self.manhattan) >= radius
            allowed &= outside if outside.ndim == 1 else outside.any(axis=1)
        return allowed

    def nearest(self, facilities: Floats, count: int = 1) -> tuple[Floats, Ints]:
        """(n, count) distances to each customer's nearest facilities (inf if too few), and their indices."""
        size = len(self.customers)
        if len(facilities) == 0:
            return np.full((size, count), np.inf), np.zeros((size, count), np.intp)
        lengths, indices = cKDTree(facilities).query(
            self.customers.points,
            count,
            p=1 if self.manhattan else 2,
            workers=self.engine.threads if size >= THREADED_QUERY else 1,
        )
        return lengths.reshape(size, count), indices.reshape(size, count)

    def serving_costs(self, lengths: Floats) -> Floats:
        """Weight × distance for (n,) or (n, k) distances; inf beyond a customer's reach."""
        possible = (self.customers.reach >= lengths.T) & np.isfinite(lengths.T)
        return np.multiply(
            self.customers.weights, lengths.T, out=np.full(possible.shape, np.inf), where=possible
        ).T


def useful_count(customers: Customers, land: Land, capacitated: bool) -> int:
    """Some cheapest plan has at most this many new facilities."""
    if land.discrete:
        return len(land.plots) if capacitated else min(len(land.plots), len(customers))
    # A basic solution of the transportation problem leaves at most n facilities partly filled.
    usable = land.capacities[land.capacities > 0]
    full = customers.demands.sum() / usable.min() if capacitated and len(usable) else 0
    return len(customers) + int(full)
