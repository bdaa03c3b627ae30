"""Rounds of the certified method: fit prices, prove a bound, try plans, renew the pool, cool."""

from collections import deque
from collections.abc import Callable

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.certified.bound import survey
from zfl_geo.solver.certified.pairs import paying_radii
from zfl_geo.solver.certified.planner import Planner
from zfl_geo.solver.certified.pool import thin_pool
from zfl_geo.solver.certified.prices import Market, PriceProblem
from zfl_geo.solver.certified.rounding import Rounding
from zfl_geo.solver.certified.start import filled, first_prices, sample_sites
from zfl_geo.solver.land import NO_SITES, Sites
from zfl_geo.solver.model import Model
from zfl_geo.solver.plan import Plan, allocate

# Heat is the temperature as a share of the cost per facility. The bound ends about half of it short.
FIRST_HEAT = 0.03
PLANNING_HEAT = 0.01  # above it, openness is too blurred to round
SHARP_HEAT = 0.002  # above it, the pool's promise is too blurred to judge by
LEAST_HEAT = 1e-6
COOLING = 0.55
SLOW_COOLING, UNSETTLED = 0.85, 3  # while the pool overrates the bound by more than this many temperatures
PRICE_STEPS = 80
HEADROOM = 0.2  # how far a price may rise in one round; the pairs to list grow with its square
HEADROOM_GROWTH = 3  # for a price that ran into its cap
TOLERANCE = 0.3  # of the bound's floors, in temperatures
SHORTFALL_TOLERANCE = 0.15  # or as a share of the last round's shortfall: poor prices need no fine proof
LEVEL_DROP = 0.35  # the bound aims this share of the way from the mean reduced cost down to the pool's level
NEUTRAL_SHARE = 0.7  # of the softening, given back while the count is free
CANDIDATE_MARGIN = 10  # temperatures above the level within which candidates are worth listing
WELL_OPEN, OPEN_MEMORY = 0.01, 4  # sites this open stay in the pool for this many rounds
EXHAUSTED = 0.25  # the prices have no more to give once they could close only this share of the gap
PATIENCE, PROGRESS = 5, 0.1  # or once this many rounds close less than this share


class Rounds:
    """What passes from round to round on one model."""

    def __init__(
        self, model: Model, planner: Planner, pool: Sites, prices: Floats, heat: float = FIRST_HEAT
    ) -> None:
        self.model, self.planner, self.pool, self.prices, self.heat = model, planner, pool, prices, heat
        self.bound, self.proving_prices = model.least_cost, prices
        self.level = 0.0
        self.priced = self.plan.sites  # the pool of the last round
        self.openness: Floats = np.ones(self.priced.size)
        self._promise = np.inf  # the bound, were the pool all the land and nothing softened
        self._shortfall = 2 * heat * self.unit  # of the proof against that promise, for each facility
        self._held_back = 0.0  # what the prices that ran into their caps might yet add
        self._neutral = 0.0
        self._headroom = np.full(len(prices), HEADROOM)
        self._lately_open: deque[Sites] = deque(maxlen=OPEN_MEMORY)

    @classmethod
    def starting_from(cls, model: Model, plan: Plan, random: np.random.Generator) -> "Rounds":
        pool = sample_sites(model, plan, random)
        return cls(model, Planner(model, plan, random), pool, first_prices(model, plan))

    def narrowed_to(self, model: Model) -> "Rounds":
        """Rounds on a part of this model's plans, which may have one more customer at the end."""
        prices = np.append(self.prices, np.zeros(len(model.customers) - len(self.prices)))
        rounds = Rounds(model, self.planner, self.pool, prices, min(self.heat / COOLING**2, FIRST_HEAT))
        rounds.bound = self.bound
        return rounds

    @property
    def plan(self) -> Plan:
        return self.planner.best

    @property
    def gap(self) -> float:
        return 1 - self.bound / self.plan.cost if self.plan.cost > 0 else 0.0

    @property
    def unit(self) -> float:
        """The cost per facility."""
        return self.plan.cost / max(self.plan.sites.size + len(self.model.existing), 1)

    def converge(
        self,
        target: float,
        after_round: Callable[[], object] = lambda: None,
        enough: Callable[[], bool] = lambda: False,
        thorough: bool = True,
    ) -> None:
        """Play rounds until the target gap is proven, the caller has `enough`, or progress ends."""
        if self.model.max_count == 0:
            self.planner.offer(allocate(self.planner.model, NO_SITES))
            self.bound = allocate(self.model.with_split_demand, NO_SITES).cost * (1 - 1e-9)
            return
        gaps: list[float] = []
        ended = False
        while self.gap > target and not enough() and not ended:
            self._play(max(target / 10, LEAST_HEAT))
            gaps.append(self.gap)
            ended = self.gap > target and not enough() and self._exhausted(gaps, target)
            if ended and thorough:
                self.bound = max(self.bound, self.planner.try_harder(self.proving_prices, target))
                ended = self.gap > (1 - PROGRESS) * gaps[-1] or self._exhausted([self.gap], target)
            after_round()

    def _exhausted(self, gaps: list[float], target: float) -> bool:
        if len(gaps) > 2 * PATIENCE and gaps[-1] > (1 - PROGRESS) * gaps[-1 - PATIENCE]:
            return True
        within_sight = (abs(self._promise - self.bound) + self._held_back) / self.plan.cost
        return self.heat < SHARP_HEAT and within_sight < min(EXHAUSTED * self.gap, self.gap - target)

    def _play(self, least_heat: float) -> None:
        model, unit, size = self.model, self.unit, max(self.plan.sites.size, 1)
        temperature = self.heat * unit
        pool = Sites.join(
            self.plan.sites, self.pool, model.land.cheapest_sites(1), *self._lately_open
        ).distinct()
        pool = filled(model, pool.take(model.allows(pool.points)), max(model.min_count, 1))
        problem = PriceProblem(model, pool, self._caps(), temperature, self._neutral)
        market = problem.solve(self.prices, PRICE_STEPS)
        capped = (market.prices >= problem.caps) & (market.prices < model.ceilings)
        self._held_back = float((market.prices - self.prices)[capped].sum()) * HEADROOM_GROWTH
        self.prices, self.priced, self.openness = market.prices, pool, market.openness
        self._headroom = np.where(capped, self._headroom * HEADROOM_GROWTH, HEADROOM)
        self._neutral = NEUTRAL_SHARE * (market.level - market.mean_reduced_cost)

        self.level = self._aim(market, temperature)
        found = survey(
            model,
            market.prices,
            self.level,
            max(TOLERANCE * temperature, SHORTFALL_TOLERANCE * self._shortfall),
        )
        if found.bound > self.bound:
            self.bound, self.proving_prices = found.bound, market.prices
        self._promise = found.earned + market.count * market.mean_reduced_cost
        shortfall = (self._promise - found.bound) / max(size, market.count)
        self._shortfall = min(shortfall, 2 * max(self._shortfall, temperature))

        if self.heat <= PLANNING_HEAT or model.has_radius:
            self.planner.round_off(Rounding(problem, market, pool))

        excess = (np.concatenate([market.reduced_costs, found.reduced_costs]) - self.level) / unit
        radii = paying_radii(model, self.prices)
        self.pool = thin_pool(model, Sites.join(pool, found.sites), excess, radii, self.heat, size)
        if model.has_radius:  # reduced cost then jumps, so a thinned pool cannot stand in for these
            self._lately_open.append(pool.take(market.openness > WELL_OPEN))
        self.heat = max(
            self.heat * (COOLING if shortfall < UNSETTLED * temperature else SLOW_COOLING), least_heat
        )

    def _caps(self) -> Floats:
        customers = self.model.customers
        # A price of 0 must be able to rise too.
        typical = customers.weights * (max(self.prices.sum(), self.unit) / (customers.weights.sum() or 1.0))
        caps = self.prices + self._headroom * (self.prices + np.minimum(typical, self.unit) / 10)
        # Past the cost at a customer's reach, a higher cap lists no more pairs.
        complete = caps >= customers.weights * np.minimum(customers.reach, self.model.span)
        return np.minimum(caps + complete * self._headroom * self.unit, self.model.ceilings)

    def _aim(self, market: Market, temperature: float) -> float:
        """The reduced cost that the bound should try to prove for all land."""
        if self.model.land.discrete:
            return market.level + CANDIDATE_MARGIN * temperature
        if self.model.min_count < round(market.count, 6) < self.model.max_count:
            return 0.0
        return market.mean_reduced_cost + LEVEL_DROP * (market.level - market.mean_reduced_cost)
