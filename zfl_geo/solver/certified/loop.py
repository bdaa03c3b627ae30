"""Rounds of the certified method: fit prices, prove a bound, try plans, renew the pool, cool."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.allocation.plan import Plan, allocate
from zfl_geo.solver.certified.primal import Planner
from zfl_geo.solver.heuristics.construction import sample_sites
from zfl_geo.solver.heuristics.rounding import Rounding
from zfl_geo.solver.lagrangian.bound import survey
from zfl_geo.solver.lagrangian.cutting import CUTTING_HEAT, CutSchedule, renew_cuts
from zfl_geo.solver.lagrangian.pool import thin_pool
from zfl_geo.solver.lagrangian.restricted_dual import Effort, Market, PriceProblem
from zfl_geo.solver.lagrangian.trust_region import PriceFitter
from zfl_geo.solver.lagrangian.warm_start import first_prices
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites

# Heat is the temperature as a share of the cost per facility. The bound ends about half of it short.
FIRST_HEAT = 0.02
SHARP_HEAT = 0.002  # above it, the pool's promise is too blurred to judge by
LEAST_HEAT = 1e-6
COOLING = 0.4
SLOW_COOLING, UNSETTLED = 0.75, 8  # while the pool overrates the bound by more than this many temperatures
ASTRAY = 3  # temperatures for each facility, by which a round's promise may fall short of an earlier bound
DELICATE_HEAT, DELICATE_COOLING = 0.01, 0.65  # under a radius, prices lose their way if cooled faster
PATIENT_HEAT = 0.004  # below it, they also creep for long between gains
TOLERANCE = 0.4  # of the bound's floors, in temperatures
SHORTFALL_TOLERANCE = 0.05  # or as a share of the last round's shortfall: poor prices need no fine proof
LEVEL_DROP = 0.35  # the bound aims this share of the way from the mean reduced cost down to the pool's level
CANDIDATE_MARGIN = 10  # temperatures above the level within which candidates are worth listing
WORTH_KEEPING = 0.1  # openness with which a site of the scout's pool passes to the next
WELL_OPEN, OPEN_MEMORY = 0.01, 4  # sites this open stay in the pool for this many rounds
EXHAUSTED = 0.25  # the prices have no more to give once they could close only this share of the gap
PATIENCE, PROGRESS = 5, 0.1  # or once this many rounds close less than this share
MOST_WHOLE, WHOLE_PER_FACILITY = 300, 40  # customers for whom the bound may then take them whole
CLIMBING = 0.05  # of the cost, held back by the caps
MOST_CAREFUL = 150  # customers for whom prices that have stalled are then fitted by the slower means


class Rounds:
    """What passes from round to round on one model."""

    def __init__(
        self, model: Model, planner: Planner, pool: Sites, prices: Floats, heat: float = FIRST_HEAT
    ) -> None:
        self.model, self.planner, self.pool, self.prices, self.heat = model, planner, pool, prices, heat
        self.bound, self.proving_prices = model.least_cost, prices
        self.loading = self.proving_loading = model.loading
        self.level = 0.0
        self.is_planned = False  # the plan is likely good enough already, so the next round only proves
        self.good_enough = 0.0  # a gap within which no better plan is looked for
        self.renews_cuts = True
        self.effort = Effort.USUAL
        self.priced = self.plan.sites  # the pool of the last round
        self.openness: Floats = np.ones(self.priced.size)
        self._promise = np.inf  # the bound, were the pool all the land and nothing softened
        self._shortfall = 2 * heat * self.planner.unit  # of the proof against that promise, for each facility
        self._fitter, self._cutting, self._newly_cut = PriceFitter(len(prices)), CutSchedule(), False
        self._lately_open: deque[Sites] = deque(maxlen=OPEN_MEMORY)

    @classmethod
    def starting_from(cls, planner: Planner) -> "Rounds":
        model, plan = planner.model, planner.best
        return cls(model, planner, sample_sites(model, plan, planner.random), first_prices(model, plan))

    def continued_on(self, model: Model, planner: Planner, prices: Floats, origins: Ints) -> "Rounds":
        """Rounds on a related model, one round warmer. Each of its customers is part of one of these."""
        rounds = Rounds(model, planner, self.pool, prices, min(self.heat / COOLING, FIRST_HEAT))
        if self.loading is not None:
            rounds.loading = rounds.proving_loading = self.loading.over(origins, model.customers.demands)
        return rounds

    def narrowed_to(self, model: Model) -> "Rounds":
        """Rounds on a part of this model's plans, which may have one more customer at the end."""
        prices = np.append(self.prices, np.zeros(len(model.customers) - len(self.prices)))
        origins = np.arange(len(prices))
        rounds = self.continued_on(
            model, self.planner, prices, np.where(origins < len(self.prices), origins, -1)
        )
        rounds.bound, rounds.effort = self.bound, self.effort
        return rounds

    @property
    def plan(self) -> Plan:
        return self.planner.best

    @property
    def gap(self) -> float:
        return 1 - self.bound / self.plan.cost if self.plan.cost > 0 else 0.0

    def scout(self) -> None:
        """Half a round, without the proof: the quickest way from a poor plan to a fair one."""
        if self.model.capacitated or self.model.max_count == 0 or self.gap <= 0:
            return
        problem, market = self._fit_prices()
        self.planner.sketch(Rounding(problem, market, self.priced))
        open_sites = self.priced.take(market.openness > WORTH_KEEPING)
        self.pool = Sites.join(open_sites, sample_sites(self.model, self.plan, self.planner.random))

    def converge(
        self,
        target: float,
        after_round: Callable[[], object] = lambda: None,
        enough: Callable[[], bool] = lambda: False,
        thorough: bool = False,
    ) -> None:
        """Play rounds until the target gap is proven, the caller has `enough`, or progress ends.

        If `thorough`, the planner then tries harder, which may give the rounds a new start.
        """
        if self.model.max_count == 0:
            self.planner.offer(allocate(self.planner.model, self.model.land.no_sites()))
            self.bound = allocate(self.model.with_split_demand, self.model.land.no_sites()).cost * (1 - 1e-9)
            return
        gaps: list[float] = []
        ended = False
        while self.gap > target and not enough() and not ended:
            self._play(max(target / 10, LEAST_HEAT))
            gaps.append(self.gap)
            ended = self.gap > target and not enough() and self._exhausted(gaps, target)
            if ended and self._escalate():
                self.heat, self._cutting = max(self.heat, SHARP_HEAT / COOLING), CutSchedule()
                gaps, ended = [], False
            if ended and thorough and self.gap > self.good_enough:
                wanted = self.bound / (1 - target)
                proven = self.planner.try_harder(self.proving_prices, self.proving_loading, target, wanted)
                self.bound = max(self.bound, proven)
                ended = self.gap > (1 - PROGRESS) * gaps[-1] or self._exhausted([self.gap], target)
            after_round()

    def _escalate(self) -> bool:
        """Turn to slower means of proof, if the customers are few. Says whether any were left."""
        size, before = len(self.prices), (self.effort, self.loading)
        if self.effort is Effort.USUAL and size <= MOST_CAREFUL:
            self.effort = Effort.CAREFUL
        lumpy = size <= min(
            MOST_WHOLE, WHOLE_PER_FACILITY * (self.plan.sites.size + len(self.model.existing))
        )
        if self.model.single_source and self.loading and not self.loading.whole and lumpy:
            self.loading = replace(self.loading, whole=True)
        return self.effort != before[0] or self.loading is not before[1]

    def _exhausted(self, gaps: list[float], target: float) -> bool:
        if len(gaps) > 2 * PATIENCE and gaps[-1] > (1 - PROGRESS) * gaps[-1 - PATIENCE]:
            return True
        if self._newly_cut:
            return False
        within_sight = (abs(self._promise - self.bound) + self._fitter.held_back) / self.plan.cost
        return self.heat < SHARP_HEAT and within_sight < min(EXHAUSTED * self.gap, self.gap - target)

    def _play(self, least_heat: float) -> None:
        problem, market = self._fit_prices()
        if self._is_worth_planning:
            self.planner.round_off(Rounding(problem, market, self.priced))
        self.is_planned = False
        if self.plan.cost == 0:
            return

        temperature = problem.temperature
        tolerance = max(TOLERANCE * temperature, SHORTFALL_TOLERANCE * self._shortfall)
        found = survey(self.model.loaded(self.loading), self.prices, self.level, tolerance)
        if found.bound > self.bound:
            self.bound, self.proving_prices, self.proving_loading = found.bound, self.prices, self.loading
        self._promise = found.earned + market.count * market.mean_reduced_cost
        size = max(self.plan.sites.size, market.count, 1)
        shortfall = (self._promise - found.bound) / size
        self._shortfall = min(shortfall, 2 * max(self._shortfall, temperature))

        self._renew_pool(market, found.sites, found.reduced_costs)
        self._renew_cuts(problem, market)
        cooled = min(self.heat * self._cooling(shortfall / temperature, temperature * size), FIRST_HEAT)
        self.heat = max(cooled, min(self.heat, self.gap / 4) * self._newly_cut, least_heat)

    @property
    def _is_worth_planning(self) -> bool:
        # Plans with capacities are slow to make, and prices that are still climbing suggest poor ones.
        climbing = self.heat > CUTTING_HEAT and self._fitter.held_back > CLIMBING * self.plan.cost
        only_proving = self.is_planned or self.gap <= self.good_enough
        return not only_proving and not (self.model.capacitated and climbing)

    def _cooling(self, shortfall: float, softening: float) -> float:
        """`shortfall` is in temperatures, and `softening` is one temperature for each facility."""
        if self.model.space.limited_reach and self._promise < self.bound - ASTRAY * softening:
            return 1 / COOLING  # so cold, the prices cannot mend a hole in the pool and only wander
        if shortfall + self._fitter.held_back / softening > UNSETTLED:
            return SLOW_COOLING
        return DELICATE_COOLING if self.planner.is_hemmed_in and self.heat < DELICATE_HEAT else COOLING

    def _renew_cuts(self, problem: PriceProblem, market: Market) -> None:
        self._newly_cut = False
        cutting = self.model.capacitated and self.renews_cuts
        if cutting and self._cutting.is_due(self.heat, self._promise, self.plan.cost):
            self.prices, self.loading, self._newly_cut = renew_cuts(problem, market, self.priced)

    def _fit_prices(self) -> tuple[PriceProblem, Market]:
        model, planned = self.model.loaded(self.loading), self.plan.sites
        pool = Sites.join(planned, self.pool, model.land.cheapest_sites(1), *self._lately_open).distinct()
        pool = model.land.made_up(pool.take(model.space.allows(pool.points)), max(model.min_count, 1))
        patient = self.effort is Effort.USUAL and self.planner.is_hemmed_in and self.heat < PATIENT_HEAT
        effort, unit = Effort.PATIENT if patient else self.effort, self.planner.unit
        problem, market = self._fitter.fit(
            model, pool, self.prices, self.heat, unit, max(planned.size, 1), effort
        )
        self.prices, self.loading = market.prices, market.loading
        self.priced, self.openness, self.level = pool, market.openness, self._aim(market, problem.temperature)
        return problem, market

    def _renew_pool(self, market: Market, sites: Sites, reduced_costs: Floats) -> None:
        excess = (np.concatenate([market.reduced_costs, reduced_costs]) - self.level) / self.planner.unit
        radii, count = self.model.customers.paying_radii(self.prices), max(self.plan.sites.size, 1)
        self.pool = thin_pool(self.model, Sites.join(self.priced, sites), excess, radii, self.heat, count)
        if self.model.space.limited_reach:  # reduced cost then jumps, so near sites are no stand-ins
            self._lately_open.append(self.priced.take(market.openness > WELL_OPEN))

    def _aim(self, market: Market, temperature: float) -> float:
        """The reduced cost that the bound should try to prove for all land."""
        if self.model.land.discrete:
            return market.level + CANDIDATE_MARGIN * temperature
        if self.model.min_count < round(market.count, 6) < self.model.max_count:
            return 0.0
        return market.mean_reduced_cost + LEVEL_DROP * (market.level - market.mean_reduced_cost)
