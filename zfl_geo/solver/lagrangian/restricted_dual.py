"""The restricted dual: the multipliers that make the bound highest, were a pool of sites all the land.

The least reduced cost has no slope where two sites tie, so it is smoothed by a log-sum-exp (Nesterov, 2005)
at a temperature T:

    maximise  Σ_j λ_j − m T log Σ_x exp(−g(x) / T)

Its gradient is each customer's unserved share in the relaxed solution, whose sites `opening.py` opens.
"""

from dataclasses import dataclass
from enum import Enum
from importlib import import_module

import numpy as np
from scipy.sparse import csc_matrix, csr_matrix

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.knapsack.gains import pair_gains
from zfl_geo.solver.lagrangian.duals import Duals, Variables
from zfl_geo.solver.lagrangian.opening import Opener
from zfl_geo.solver.lagrangian.parameters import Separation
from zfl_geo.solver.model import Facilities, Model, Pairs, Sites
from zfl_geo.solver.numerics.lbfgs import lbfgs
from zfl_geo.solver.numerics.r_algorithm import r_algorithm
from zfl_geo.solver.numerics.ragged import ranges
from zfl_geo.solver.numerics.softmin import softmin


class Effort(Enum):
    """The least number of steps, and the rise that earns more, in temperatures for each facility."""

    HASTY = 30, np.inf
    BRIEF = 60, np.inf
    USUAL = 30, 0.05
    PATIENT = 30, 0.01
    CAREFUL = 30, 0.05, "then the r-algorithm"  # several times slower, but no crease stops it


@dataclass(frozen=True)
class Relaxed:
    """The relaxed solution over a pool, at some duals."""

    duals: Duals
    pool: Sites
    reduced_costs: Floats
    opening: Floats  # the fraction of a facility at each site; these sum to the count
    break_even: float  # the reduced cost that is just worth a facility: the multiplier of the count
    value: float  # of the smoothed dual

    @property
    def count(self) -> float:
        return float(self.opening.sum())

    def mean_reduced_cost(self, among: Bools | slice = slice(None)) -> float:
        opening, reduced_costs = self.opening[among], self.reduced_costs[among]
        return float((opening * reduced_costs).sum() / opening.sum()) if opening.any() else self.break_even


class RestrictedDual:
    def __init__(
        self, model: Model, pool: Sites, start: Duals, limits: Floats, temperature: float, bias: float = 0.0
    ) -> None:
        """`limits` are on the variables. `bias` is the break-even of free land while the count is free."""
        self.model, self.temperature = model, temperature
        self._pool, self._limits, self._variables = pool, limits, Variables(model, start)
        self._opener, self._costs = Opener(model, pool.plots, temperature, bias), model.land.costs[pool.plots]
        self.facilities = Facilities.join(model.land.facilities(pool), model.existing)
        self._pairs = lists, _ = model.space.pairs(self.facilities, self._variables.duals(limits).multipliers)
        self._sourcing = _Sourcing(model, self.facilities, self._pairs) if len(start.sources) else None
        self._pair_gains = pair_gains
        if model.engine.compiled:
            self._pair_gains = import_module("zfl_geo.solver.runtime.jit").pair_gains
        self._batches = model.engine.batches(lists)
        cuts = len(start.knapsack.cuts) + bool(start.knapsack.min_load) if start.knapsack else 0
        self._beyond = np.zeros((len(lists.counts), cuts))
        self._taken = csc_matrix(  # each site's share of each customer, at the duals last tried
            (np.zeros(len(lists.members)), lists.members, np.append(lists.starts, len(lists.members))),
            shape=(len(model.customers), len(lists.counts)),
        )

    def solve(self, count: int, effort: Effort) -> Relaxed:
        """`count` is about the number of facilities."""
        existing, limits = np.ones(self.model.existing.size), self._limits
        self._source_temperature = (
            self.temperature * count / (float(self.model.customers.weights.sum()) or 1.0)
        )

        def value_and_gradient(vector: Floats) -> tuple[float, Floats]:
            relaxed = self._relaxed(vector)
            opening = np.concatenate([relaxed.opening, existing])
            unserved, beyond = 1 - self._taken @ opening, np.einsum("i,ij", opening, self._beyond)
            drawn = self._sourcing.drawn(self._taken, opening) if self._sourcing else np.empty(0)
            gradient = self._variables.gradient(unserved, beyond, drawn, self._pool.plots, relaxed.opening)
            return relaxed.value, gradient

        # The first step changes a site's gain by about one temperature, shared out by the multipliers' size.
        own, strides = limits[: len(self.model.customers)], np.full(len(limits), self.temperature)
        strides[: len(own)] = own * (self.temperature * count / (own.sum() or 1.0))
        steps, worthwhile = effort.value[0], effort.value[1] * self.temperature * count
        vector = lbfgs(value_and_gradient, self._variables.vector, limits, strides, steps, worthwhile)
        if effort is Effort.CAREFUL:
            vector = r_algorithm(value_and_gradient, vector, limits, worthwhile)
        return self._relaxed(vector)

    def shares_and_gains(self, relaxed: Relaxed, rows: Ints) -> tuple[csr_matrix, csr_matrix]:
        """For the solution just found: these sites' shares of the customers, and their gains from them."""
        (members, starts, counts), costs = self._pairs
        entries = ranges(starts[rows], counts[rows])
        coming = self._taken.data[entries] > 0
        pointers = np.append(0, np.cumsum(coming))[np.append(0, np.cumsum(counts[rows]))]
        entries, shape = entries[coming], (len(rows), len(self.model.customers))
        shares, members = self._taken.data[entries], members[entries]
        gains = shares * (relaxed.duals.multipliers[members] - costs[entries])
        return csr_matrix((shares, members, pointers), shape), csr_matrix((gains, members, pointers), shape)

    def perturbed_shares(self, relaxed: Relaxed, rows: Ints) -> Floats:
        """Under capacities, (rows, customers) mean shares at multipliers near the solution's. At its very
        own many customers tie, and every site breaks the ties alike."""
        multipliers, knapsack = relaxed.duals.multipliers, relaxed.duals.knapsack
        assert knapsack is not None
        (members, _, counts), costs = pairs = self._pairs.rows(rows)
        taken, shares = np.zeros(len(members)), np.zeros((len(rows), len(multipliers)))
        random = np.random.default_rng(0)
        for noise in random.normal(1, Separation.NOISE, (Separation.SAMPLES, len(multipliers))):
            margins = (multipliers * noise)[members] - costs
            taken += knapsack.fill(members, counts, margins, *self._limits_of(rows)).taken
        shares[pairs.lists.owners(), members] = taken / Separation.SAMPLES
        return shares

    def _relaxed(self, vector: Floats) -> Relaxed:
        duals, model, size = self._variables.duals(vector), self.model, self._pool.size
        if self._sourcing is not None:
            self._sourcing.price(duals.sources, self._source_temperature)
        gains = np.concatenate(model.engine.map(lambda rows: self._gains(duals, rows), self._batches))
        reduced_costs = self._costs - gains[:size]
        if len(duals.rows):
            reduced_costs += model.rows.surcharges(duals.rows, self._pool.plots)
        opening, break_even, value = self._opener(reduced_costs)
        value = value + float(duals.multipliers.sum() - gains[size:].sum()) - duals.refund(model)
        return Relaxed(duals, self._pool, reduced_costs, opening, break_even, value)

    def _gains(self, duals: Duals, rows: slice) -> Floats:
        lists, costs = self._pairs.lists.rows(rows), self._pairs.costs
        if duals.knapsack is None:
            return self._pair_gains(lists, costs, duals.multipliers, self._taken.data)
        entries = slice(lists.starts[0], lists.starts[-1] + lists.counts[-1])
        members = lists.members[entries]
        margins = duals.multipliers[members] - costs[entries]
        filling = duals.knapsack.fill(members, lists.counts, margins, *self._limits_of(rows))
        gains, self._taken.data[entries], self._beyond[rows] = filling
        return gains

    def _limits_of(self, rows: Ints | slice) -> tuple[Floats, Floats]:
        return self.facilities.capacities[rows], self.facilities.min_loads[rows]


class _Sourcing:
    """Keeps the pairs' costs at the multipliers of limited sources. Each site's choice is smoothed."""

    def __init__(self, model: Model, facilities: Facilities, pairs: Pairs) -> None:
        assert model.land.supply is not None
        self._excesses = model.land.supply.excesses(facilities.points).T
        self._pairs, self._plain, self._weights = pairs, pairs.costs.copy(), model.customers.weights
        self._by_pair = self._weights[pairs.lists.members]

    def price(self, multipliers: Floats, temperature: float) -> None:
        surcharges, self._mixes = softmin(self._excesses + multipliers[:, None], temperature)
        lists, costs = self._pairs
        np.add(self._plain, self._by_pair * surcharges.repeat(lists.counts), out=costs)

    def drawn(self, taken: csc_matrix, opening: Floats) -> Floats:
        """The weight that the relaxed solution takes from each source."""
        return (self._mixes * (opening * (self._weights @ taken))).sum(axis=1)
