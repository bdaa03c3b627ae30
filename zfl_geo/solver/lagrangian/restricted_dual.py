"""Prices that make the bound as high as they can, as far as a pool of sites can tell."""

from dataclasses import dataclass
from enum import Enum
from importlib import import_module

import numpy as np
from scipy.optimize import brentq
from scipy.sparse import csc_matrix, csr_matrix
from scipy.special import expit

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.knapsack.continuous import Loading
from zfl_geo.solver.knapsack.gains import pair_gains
from zfl_geo.solver.lagrangian.duals import Bids
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites
from zfl_geo.solver.numerics.lbfgs import ascend
from zfl_geo.solver.numerics.r_algorithm import ascend_creases
from zfl_geo.solver.numerics.ragged import ranges

BLURS, BLUR = 12, 0.005
NEGLIGIBLE = 60  # temperatures above the level, where openness is as good as 0


class Effort(Enum):
    """The least number of steps, and the rise that earns more, in temperatures for each facility."""

    HASTY = 30, np.inf
    BRIEF = 60, np.inf
    USUAL = 30, 0.05
    PATIENT = 30, 0.01
    CAREFUL = 30, 0.05, "then along creases"  # several times slower, but no crease stops it


@dataclass(frozen=True)
class Market:
    """The pool's answer to some prices."""

    prices: Floats
    reduced_costs: Floats
    openness: Floats  # how much of a facility each site gets; these sum to the count
    level: float  # the reduced cost at which a site breaks even
    value: float  # the softened bound, were the pool all the land there is
    loading: Loading | None

    @property
    def count(self) -> float:
        return float(self.openness.sum())

    @property
    def mean_reduced_cost(self) -> float:
        return float((self.openness * self.reduced_costs).sum()) / self.count if self.count else self.level


def price_caps(model: Model, prices: Floats, headroom: Floats | float, unit: float) -> Floats:
    """How high each bid may go next. `unit` is the cost per facility."""
    customers, bids = model.customers, Bids(model)
    rules, prices = bids.rule_caps(prices, unit), bids.bases(prices)
    # A price of 0 must be able to rise too.
    typical = customers.weights * (max(prices.sum(), unit) / (customers.weights.sum() or 1.0))
    caps = prices + headroom * (prices + np.minimum(typical, unit) / 10)
    # Past the cost at a customer's reach, a higher cap lists no more pairs.
    complete = caps >= customers.weights * np.minimum(customers.reach, model.space.span)
    return np.append(np.minimum(caps + complete * headroom * unit, model.ceilings), rules)


class PriceProblem:
    """The bound over a pool, with the least reduced cost softened by `temperature` so that it has a slope."""

    def __init__(self, model: Model, pool: Sites, caps: Floats, temperature: float, neutral: float) -> None:
        """`caps` are on the bids. `neutral` is the level while the count is free to move."""
        self.model, self.caps, self.temperature, self.neutral = model, caps, temperature, neutral
        self.bids = Bids(model)
        caps = self.bids.meaning(caps)[0]
        self._plots, self._costs = pool.plots, model.land.costs[pool.plots]
        self._origins = np.unique(model.land.origins[pool.plots], return_inverse=True)[1]
        self._capacities = np.concatenate([model.land.capacities[pool.plots], model.existing_capacities])
        self._pairs = lists, _ = model.space.pairs(np.vstack([pool.points, model.existing]), caps)
        self._pair_gains = pair_gains
        if model.engine.compiled:
            self._pair_gains = import_module("zfl_geo.solver.runtime.jit").pair_gains
        self._batches = model.engine.batches(lists)
        self._beyond = np.zeros((len(lists.counts), len(model.loading.cuts) if model.loading else 0))
        self._taken = csc_matrix(  # each site's share of each customer, at the prices last tried
            (np.zeros(len(lists.members)), lists.members, np.append(lists.starts, len(lists.members))),
            shape=(len(caps), len(lists.counts)),
        )

    def solve(self, prices: Floats, facilities: int, effort: Effort) -> Market:
        existing = np.ones(len(self.model.existing))

        def bound_and_slope(bids: Floats) -> tuple[float, Floats]:
            market = self._market(bids)
            openness = np.concatenate([market.openness, existing])
            beyond = np.einsum("i,ij", openness, self._beyond)
            unserved = 1 - self._taken @ openness
            return market.value, self.bids.slope(unserved, beyond, self._plots, market.openness)

        # A step of about one temperature in what a site earns, shared out by the size of the prices.
        own = self.caps[: len(prices)]
        strides = np.full(len(self.caps), self.temperature)
        strides[: len(prices)] = own * (self.temperature * facilities / (own.sum() or 1.0))
        steps, worthwhile = effort.value[0], effort.value[1] * self.temperature * facilities
        bids = ascend(bound_and_slope, self.bids.of(prices), self.caps, strides, steps, worthwhile)
        if effort is Effort.CAREFUL:
            bids = ascend_creases(bound_and_slope, bids, self.caps, worthwhile)
        return self._market(bids)

    def custom(self, market: Market, rows: Ints) -> tuple[csr_matrix, csr_matrix]:
        """For the market just solved: each of these sites' share of each customer, and its gain from each."""
        (members, starts, counts), costs = self._pairs
        entries = ranges(starts[rows], counts[rows])
        paying = self._taken.data[entries] > 0
        pointers = np.append(0, np.cumsum(paying))[np.append(0, np.cumsum(counts[rows]))]
        entries, shape = entries[paying], (len(rows), len(market.prices))
        shares, members = self._taken.data[entries], members[entries]
        gains = shares * (market.prices[members] - costs[entries])
        return csr_matrix((shares, members, pointers), shape), csr_matrix((gains, members, pointers), shape)

    def blurred_shares(self, market: Market, rows: Ints) -> Floats:
        """Under capacities, (rows, customers) mean shares at prices near the market's. At its very prices
        many customers tie, and every site breaks the ties alike."""
        assert market.loading is not None
        (members, _, counts), costs = pairs = self._pairs.rows(rows)
        taken, shares = np.zeros(len(members)), np.zeros((len(rows), len(market.prices)))
        for noise in np.random.default_rng(0).normal(1, BLUR, (BLURS, len(market.prices))):
            margins = (market.prices * noise)[members] - costs
            taken += market.loading.fill(members, counts, margins, self._capacities[rows]).taken
        shares[pairs.lists.owners(), members] = taken / BLURS
        return shares

    def _market(self, bids: Floats) -> Market:
        prices, loading = self.bids.meaning(bids)
        gains = np.concatenate(
            self.model.engine.map(lambda rows: self._gains(prices, loading, rows), self._batches)
        )
        size = len(self._costs)
        reduced_costs = self._costs - gains[:size]
        if loading and loading.quotas:
            reduced_costs += loading.quotas.surcharges(self._plots)
        openness, level, worth = (self._once_each if self.model.land.discrete else self._freely)(
            reduced_costs
        )
        value = worth + float(prices.sum() - gains[size:].sum()) - (loading.refund if loading else 0.0)
        return Market(prices, reduced_costs, openness, level, value, loading)

    def _gains(self, prices: Floats, loading: Loading | None, rows: slice) -> Floats:
        lists, costs = self._pairs.lists.rows(rows), self._pairs.costs
        if loading is None:
            return self._pair_gains(lists, costs, prices, self._taken.data)
        entries = slice(lists.starts[0], lists.starts[-1] + lists.counts[-1])
        members = lists.members[entries]
        gains, self._taken.data[entries], self._beyond[rows] = loading.fill(
            members, lists.counts, prices[members] - costs[entries], self._capacities[rows]
        )
        return gains

    def _freely(self, reduced_costs: Floats) -> tuple[Floats, float, float]:
        """Openness that falls exponentially with reduced cost, the level, and the facilities' worth."""
        least = float(reduced_costs.min())
        weights = np.exp(np.maximum((least - reduced_costs) / self.temperature, -NEGLIGIBLE))
        total = float(weights.sum())
        wanted = total * np.exp(min(max((self.neutral - least) / self.temperature, -NEGLIGIBLE), NEGLIGIBLE))
        count = min(max(wanted, self.model.min_count), self.model.max_count)
        level = least + self.temperature * np.log(count / total)
        return weights * (count / total), level, count * (level - self.neutral - self.temperature)

    def _once_each(self, reduced_costs: Floats) -> tuple[Floats, float, float]:
        """The same for candidates, none of which can be more than fully open, in all its sizes together."""
        scaled, shares = _softened_least(reduced_costs / self.temperature, self._origins)
        level, wanted = 0.0, float(expit(-scaled).sum())
        count = min(max(wanted, self.model.min_count), self.model.max_count)
        if count != wanted:
            target = min(count, len(scaled) - 1e-6)
            low, high = scaled.min() - NEGLIGIBLE, scaled.max() + NEGLIGIBLE
            level = brentq(
                lambda level: expit(level - scaled).sum() - target, low, high, maxiter=500, disp=False
            )
        worth = count * level - np.logaddexp(0, level - scaled).sum()
        openness = expit(level - scaled)[self._origins] * shares
        return openness, level * self.temperature, worth * self.temperature


def _softened_least(values: Floats, groups: Ints) -> tuple[Floats, Floats]:
    """Of each group, and each value's share in its group's."""
    least = np.empty(groups.max() + 1)
    if len(least) == len(values):
        least[groups] = values
        return least, np.ones(len(values))
    order = np.argsort(-values)
    least[groups[order]] = values[order]  # the last assignment to each group stands
    weights = np.exp(least[groups] - values)
    totals = np.bincount(groups, weights)
    return least - np.log(totals), weights / totals[groups]
