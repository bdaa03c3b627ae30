"""The multi-source Weber problem with fixed costs, in the form that the methods work on:

    minimise  Σ_i f(x_i) + Σ_j min(p_j, min_i c_j(x_i))

over sites x_i on open land that keep the `Rows`. Here f is the cost of the land, c_j the cost of service,
and p_j a customer's penalty. On listed sites this is the p-median or the facility location problem.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.limits import MAX_FACILITIES
from zfl_geo.solver.model.counts import Counts, rows_for
from zfl_geo.solver.model.customers import Customers
from zfl_geo.solver.model.plots import Plots
from zfl_geo.solver.model.rows import Rows
from zfl_geo.solver.model.sites import Facilities, Sites
from zfl_geo.solver.model.space import Space
from zfl_geo.solver.model.supply import Supply
from zfl_geo.solver.runtime.engine import Engine


@dataclass(frozen=True)
class Model:
    space: Space
    land: Plots  # the space's own, and beside it any facilities that may close
    rows: Rows
    existing: Facilities  # open in every plan, at no fixed cost
    capacitated: bool  # a limit on a facility's load, or on a source, may keep a customer from its cheapest
    single_source: bool
    constant: float = 0.0  # what every plan pays for the existing facilities; it may be negative
    base_cost: float = (
        0.0  # stands for that in a plan's cost, and is just enough to keep it from going under 0
    )

    @property
    def customers(self) -> Customers:
        return self.space.customers

    @property
    def engine(self) -> Engine:
        return self.space.engine

    @property
    def min_count(self) -> int:
        return self.rows.min_count

    @property
    def max_count(self) -> int:
        return self.rows.max_count

    @property
    def most_new(self) -> int:
        """No plan has more new facilities, by the rows that count them or the kept ones."""
        rows, new = self.rows, self.land.new
        most = rows.limits[(rows.coefficients == new).all(axis=1)].min(initial=self.max_count)
        kept = -rows.limits[(rows.coefficients == new - 1.0).all(axis=1)].min(initial=0.0)
        return int(min(most, self.max_count - kept)) if new.any() else 0

    @property
    def is_plain(self) -> bool:
        """Whether a plan is any new sites of the right count."""
        return bool(self.land.new.all()) and not len(self.rows)

    @property
    def shift(self) -> float:
        """What the problem's total is beyond a plan's cost here."""
        return self.constant - self.base_cost

    def facilities(self, sites: Sites) -> Facilities:
        """The facilities of a plan with these sites. The existing ones come first."""
        return Facilities.join(self.existing, self.land.facilities(sites))

    def serving(self, customers: Customers) -> "Model":
        return replace(self, space=replace(self.space, customers=customers))

    def with_count(self, least: int, most: int | None = None) -> "Model":
        """With this many facilities, or this range, in place of its own."""
        most = least if most is None else most
        return replace(self, rows=replace(self.rows, min_count=least, max_count=most))

    def with_most_new(self, count: int) -> "Model":
        """With up to this many new facilities, and with no fewer where only the count limits them."""
        if self.is_plain:
            return self.with_count(count)
        if count >= self.max_count:
            return self
        most = min(self.max_count, count + self.land.closable_count)
        rows = replace(self.rows, max_count=most)
        return replace(self, rows=rows.adding(1.0 * self.land.new, most=count))

    def beside(self, existing: Facilities, count: int) -> "Model":
        """For this many new facilities beside these, of which none may close."""
        land, demand = self.space.land, float(self.customers.demands.sum())
        rows = rows_for(land, Counts((count, count), (0, 0), (count, count)), count, demand)
        return Model(self.space, land, rows, existing, self.capacitated, self.single_source)

    def with_reach(self, reach: Floats) -> "Model":
        return self.serving(replace(self.customers, reach=reach))

    def at_costs(self, costs: Floats | float) -> "Model":
        """With these fixed costs on its plots."""
        land = self.land.at_costs(np.zeros(len(self.land)) + costs)
        return replace(self, land=land, space=replace(self.space, land=land.searched))

    def at_unit_costs(self, costs: Floats) -> "Model":
        """With these costs for each unit on its plots."""
        land = self.land.at_unit_costs(costs)
        return replace(self, land=land, space=replace(self.space, land=land.searched))

    def with_supply(self, supply: Supply) -> "Model":
        """With the same sources on other terms."""
        before, points, own = self.land.supply, self.existing.points, self.existing.unit_costs
        assert before is not None
        land, paid = self.land.with_supply(supply), np.nan_to_num(before.costs(points), posinf=0.0)
        existing = self.existing._replace(unit_costs=own - paid + supply.costs(points))
        return replace(self, land=land, space=replace(self.space, land=land.searched), existing=existing)

    def at_source_prices(self, multipliers: Floats | None) -> "Model":
        """With these added to the sources' prices."""
        supply = self.land.supply
        if supply is None or multipliers is None or not multipliers.any():
            return self
        return self.with_supply(supply.surcharged(multipliers))

    def with_free_service(self, fixed_cost: float = 0.0) -> "Model":
        """With no cost of service, and every new facility at one cost."""
        free = self.serving(replace(self.customers, weights=np.zeros(len(self.customers))))
        return replace(free, constant=0.0, base_cost=0.0).at_costs(fixed_cost * self.land.new)

    @cached_property
    def with_split_demand(self) -> "Model":
        return replace(self, single_source=False) if self.single_source else self

    def simplified(self) -> "Model":
        """An equivalent model. Without capacities, the trip to an existing facility becomes a penalty,
        customers who cannot matter are dropped, and neighbours lie together in memory."""
        if self.capacitated:
            return self.with_count(self.fewest_feasible, self.max_count)
        customers = self.customers
        if self.existing.size:
            costs = self.space.cheapest(self.existing).costs[:, 0]
            customers = replace(customers, penalties=np.minimum(customers.penalties, costs))
        # Any facility at all serves these for nothing, but a plan may have none.
        carefree = (customers.weights == 0) & np.isinf(customers.reach) & (self.min_count > 0)
        matters = (customers.penalties > 0) & ~(carefree & self.space.connected)
        matters[0] |= not matters.any()
        model = self.serving(customers.take(self.space.spatial_order(np.flatnonzero(matters))))
        return replace(model, existing=self.existing.take(slice(0)))

    def nearest_land(self, customers: Ints, loads: Floats | None = None) -> tuple[Sites, Floats]:
        """As `Space.nearest_land`, with the closable sites too. By default the loads are the least."""
        loads = self.needed_room[customers] if loads is None else loads
        (sites, lengths), beside = self.space.nearest_land(customers, loads), self.land.beside()
        lengths = np.where(sites.plots < 0, np.inf, lengths)
        found, nearest = self._nearest_with_room(self.land.facilities(beside), customers, loads)
        nearer = found < lengths
        sites.points[nearer], sites.plots[nearer] = beside.take(nearest[nearer])
        return sites, np.minimum(found, lengths)

    def least_lengths(self, customers: Ints) -> Floats:
        """No facility, existing or new, that has room for each of these customers can be nearer to it."""
        lengths = self._nearest_with_room(self.existing, customers, self.needed_room[customers])[0]
        return np.minimum(lengths, self.nearest_land(customers)[1]) if self.max_count else lengths

    def out_of_reach(self, customers: Ints) -> Bools:
        """Whether it is certain that no plan serves each of these."""
        return ~self.customers.take(customers).are_reached(self.least_lengths(customers))

    def _nearest_with_room(
        self, facilities: Facilities, customers: Ints, loads: Floats
    ) -> tuple[Floats, Ints]:
        lengths, nearest = np.full(len(customers), np.inf), np.zeros(len(customers), np.intp)
        for capacity in np.unique(facilities.capacities):
            alike = np.flatnonzero(facilities.capacities == capacity)
            found, index = (each[customers, 0] for each in self.space.nearest(facilities.points[alike]))
            nearer = (found < lengths) & (loads <= capacity)
            lengths[nearer], nearest[nearer] = found[nearer], alike[index[nearer]]
        return lengths, nearest

    @cached_property
    def limits_loads(self) -> bool:
        """Whether a facility's own limits matter, so that its subproblem is a knapsack."""
        capacities = np.append(self.land.capacities, self.existing.capacities)
        return self.capacitated and bool(
            self.land.min_load or (capacities < self.customers.demands.sum()).any()
        )

    @cached_property
    def source_limits(self) -> Floats:
        """Each source's capacity, or none at all where none of them can bind."""
        capacities = self.land.supply.sources.capacities if self.land.supply else np.empty(0)
        return capacities if self.capacitated and np.isfinite(capacities).any() else capacities[:0]

    @cached_property
    def dearest_unit_cost(self) -> float:
        """No facility that has supply pays more for each unit."""
        own = np.append(self.land.unit_costs, self.existing.unit_costs)
        return float(own.max(initial=0.0, where=own < np.inf)) + (
            self.land.supply.dearest if self.land.supply else 0.0
        )

    @cached_property
    def shortage(self) -> float:
        """The demand that must be served, and that the existing facilities cannot hold."""
        required = self.customers.demands[self.customers.required].sum() * (1 - 1e-12)
        return float(required - self.existing.capacities.sum())

    @cached_property
    def fewest_feasible(self) -> int:
        """Fewer new facilities than this are not allowed, or cannot hold the demand that must be served."""
        if not self.capacitated or self.shortage <= 0:
            return self.min_count
        land = self.land
        free = land.capacities.max(initial=1e-200, where=~land.listed)
        roomier = land.by_ground(np.where(land.listed, land.capacities, 0.0)).max(axis=1)
        held = np.append(0.0, np.cumsum(np.sort(roomier[roomier > free])[::-1]))
        needed = float(np.searchsorted(held, self.shortage))
        if needed == len(held):
            on_free_land = max(np.ceil((self.shortage - held[-1]) / free), 1)
            needed = min(len(held) - 1 + on_free_land, self.max_count + 1)
        return max(self.min_count, int(needed))

    @cached_property
    def useful_count(self) -> int:
        """Some cheapest plan has at most this many new facilities, unless it is made to have more."""
        land, size = self.land, len(self.customers)
        offered = land.ground_count - land.closable_count
        if land.discrete:
            return offered if self.capacitated else min(offered, size)
        # A basic solution of the transportation problem leaves at most n facilities partly filled.
        usable = land.capacities[land.capacities > 0]
        full = self.customers.demands.sum() / usable.min() if self.capacitated and len(usable) else 0
        full += len(self.source_limits)
        # Under a least load, any number may hold just that much.
        thin = min(self.customers.demands.sum() / land.min_load, MAX_FACILITIES) if land.min_load else 0
        return max(size + int(full), math.ceil(thin))

    @cached_property
    def needed_room(self) -> Floats:
        """The least capacity that a facility needs to be of any use to each customer."""
        demands = self.customers.demands
        return demands if self.single_source else np.minimum(demands, np.finfo(float).tiny)

    @cached_property
    def least_cost(self) -> float:
        """A bound that needs no multipliers. An exact sum cannot pass a plan's own, whatever the order."""
        land = self.land
        count = max(self.min_count, min(int((land.by_ground(land.costs)[:, 0] < 0).sum()), self.max_count))
        return math.fsum([self.base_cost, *land.costs[land.first_sites(land.costs, count).plots]])

    @cached_property
    def dearest_trips(self) -> Floats:
        """The most that serving each customer can cost."""
        lengths = np.minimum(self.customers.reach, self.space.span)
        return self.customers.service.costs(np.arange(len(lengths)), lengths, self.dearest_unit_cost)

    @cached_property
    def big_m(self) -> float:
        """Charged for each customer that must be served and is not. No feasible plan costs as much."""
        customers, own = self.customers, self.dearest_unit_cost
        service = customers.weights.sum() * customers.service.rates(np.array([self.space.span]), own)[0]
        dearest = self.max_count * self.land.costs.max(initial=0.0) + service + self.base_cost
        return 2 * float(dearest + customers.penalties[~customers.required].sum()) or 1.0

    @cached_property
    def max_costs(self) -> Floats:
        """The most that each customer can cost a plan. No multiplier need be higher."""
        return np.minimum(self.customers.penalties, self.big_m)
