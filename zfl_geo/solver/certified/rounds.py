"""Rounds of the certified method: fit prices, prove a bound, try plans, renew the pool, cool."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.certified.bound import survey
from zfl_geo.solver.certified.pairs import paying_radii
from zfl_geo.solver.certified.planner import Planner
from zfl_geo.solver.certified.pool import thin_pool
from zfl_geo.solver.certified.prices import Market, PriceProblem
from zfl_geo.solver.certified.rounding import Rounding
from zfl_geo.solver.certified.start import filled, first_prices, sample_sites
from zfl_geo.solver.land import Sites
from zfl_geo.solver.model import Model
from zfl_geo.solver.plan import Plan

# Heat is the temperature as a share of the cost per facility. The bound ends about half of it short.
FIRST_HEAT = 0.03
LEAST_HEAT = 1e-6
COOLING = 0.55
PLANNING_HEAT = 0.01  # above it, openness is too blurred to round
UNSETTLED = 3  # no cooling while the pool overrates the bound by more than this many temperatures
PRICE_STEPS = 80
HEADROOM = 0.2  # how far a price may rise in one round; the pairs to list grow with its square
HEADROOM_GROWTH = 3  # for a price that ran into its cap
TOLERANCE = 0.3  # of the bound's floors, in temperatures
LEVEL_DROP = 0.2  # the bound aims this share of the way from the mean reduced cost down to the pool's level
NEUTRAL_SHARE = 0.7  # of the softening, given back while the count is free
CANDIDATE_MARGIN = 10  # temperatures above the level within which candidates are worth listing
EXHAUSTED = 0.25  # the bound is as good as it will get when cooling could close only this share of the gap
PATIENCE = 5  # rounds in which the gap must shrink by PROGRESS
PROGRESS = 0.1
V = 0


@dataclass
class Rounds:
    """What passes from round to round on one model."""

    model: Model
    planner: Planner
    pool: Sites
    prices: Floats
    heat: float = FIRST_HEAT
    level: float = field(init=False, default=0.0)

    def __post_init__(self) -> None:
        self.bound = self.model.least_cost
        self.proving_prices = self.prices
        self.hoped = np.inf  # the bound that the pool promises, were there no softening
        self.count = float(self.plan.sites.size)  # of facilities, as the prices would have it
        self._neutral = 0.0
        self._headroom = np.full(len(self.prices), HEADROOM)

    @classmethod
    def starting_from(cls, model: Model, plan: Plan, random: np.random.Generator) -> "Rounds":
        pool = sample_sites(model, plan, random)
        return cls(model, Planner(model, plan, random), pool, first_prices(model, plan))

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
    ) -> None:
        """Play rounds until the target gap is proven, or progress ends."""
        gaps: list[float] = []
        least_heat = max(target / 10, LEAST_HEAT)
        while self.gap > target and not enough():
            self._play(least_heat)
            if V:
                print(
                    len(self.model.customers),
                    f"heat {self.heat:.5f} pool {self.pool.size} count {self.count:.2f} plan {self.plan.cost:.2f} bound {self.bound:.2f} hoped {self.hoped:.2f} last {self.last:.2f} gap {100 * self.gap:.4f} t {self.model.engine.monitor.seconds:.2f}",
                )
            gaps.append(self.gap)
            stuck = len(gaps) > 2 * PATIENCE and gaps[-1] > (1 - PROGRESS) * gaps[-1 - PATIENCE]
            within_sight = max(abs(self.hoped / self.plan.cost - 1 + self.gap), self.heat) if self.gap else 0
            if (
                self.gap > target
                and not enough()
                and (stuck or within_sight < min(EXHAUSTED * self.gap, self.gap - target))
            ):
                self.bound = max(self.bound, self.planner.try_harder(self.proving_prices, self.bound, target))
                if V:
                    print("harder", self.plan.cost, self.bound, self.model.engine.monitor.seconds)
                if self.gap > (1 - PROGRESS) * gaps[-1]:
                    break
            after_round()

    def _play(self, least_heat: float) -> None:
        model, unit = self.model, self.unit
        temperature, size = self.heat * unit, max(self.plan.sites.size, 1)
        pool = filled(model, Sites.join(self.plan.sites, self.pool), max(model.min_count, 1))
        problem = PriceProblem(model, pool, self._caps(), temperature, self._neutral)
        market = problem.solve(self.prices, PRICE_STEPS)
        self.prices, self.count = market.prices, market.count
        capped = (market.prices >= problem.caps) & (market.prices < model.ceilings)
        self._headroom = np.where(capped, self._headroom * HEADROOM_GROWTH, HEADROOM)
        self._neutral = NEUTRAL_SHARE * (market.level - market.mean_reduced_cost)

        self.level = self._aim(market, temperature)
        found = survey(model, market.prices, self.level, TOLERANCE * temperature)
        self.hoped, self.last = found.earned + market.count * market.mean_reduced_cost, found.bound
        if found.bound > self.bound:
            self.bound, self.proving_prices = found.bound, market.prices
        if self.heat <= PLANNING_HEAT or model.has_radius:
            self.planner.round_off(Rounding(problem, market, pool))

        excess = (np.concatenate([market.reduced_costs, found.reduced_costs]) - self.level) / unit
        radii = paying_radii(model, self.prices)
        self.pool = thin_pool(model, Sites.join(pool, found.sites), excess, radii, self.heat, size)
        if self.hoped - found.bound < UNSETTLED * temperature * size:
            self.heat = max(self.heat * COOLING, least_heat)

    def _caps(self) -> Floats:
        customers = self.model.customers
        # A price of 0 must be able to rise too.
        typical = customers.weights * (self.prices.sum() / (customers.weights.sum() or 1.0))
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
