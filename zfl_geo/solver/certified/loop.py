"""The Lagrangian loop, which is column generation with a smoothed and stabilised dual. Each iteration

1. maximises the restricted dual over the pool of sites,
2. rounds the relaxed solution to a plan,
3. prices all open land, which proves a bound and finds the sites that the pool lacks,
4. renews the pool and the cuts, and lowers the smoothing.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.allocation import Plan, allocate
from zfl_geo.solver.certified.parameters import Loop, Smoothing
from zfl_geo.solver.certified.primal import PrimalSearch
from zfl_geo.solver.heuristics.construction import sample_sites
from zfl_geo.solver.heuristics.rounding import Rounder
from zfl_geo.solver.lagrangian.bound import Priced, lower_bound
from zfl_geo.solver.lagrangian.cutting import CutSchedule, renew_cuts
from zfl_geo.solver.lagrangian.duals import Duals
from zfl_geo.solver.lagrangian.parameters import Separation
from zfl_geo.solver.lagrangian.pool import thin_pool
from zfl_geo.solver.lagrangian.restricted_dual import Effort, Relaxed, RestrictedDual
from zfl_geo.solver.lagrangian.trust_region import Boxstep
from zfl_geo.solver.lagrangian.warm_start import first_multipliers
from zfl_geo.solver.model import Model, Sites


class LagrangianLoop:
    """What passes from one iteration to the next, on one model."""

    def __init__(
        self, model: Model, primal: PrimalSearch, pool: Sites, duals: Duals, smoothing: float
    ) -> None:
        self.model, self.primal, self.pool, self.duals, self.smoothing = model, primal, pool, duals, smoothing
        self.bound, self.best_duals, self.cutoff = model.least_cost, duals, 0.0
        self.effort, self.renews_cuts = Effort.USUAL, True
        self.is_planned = False  # the plan is likely good enough already, so the next iteration only proves
        self.good_enough = 0.0  # a gap within which no better plan is looked for
        self.priced = self.plan.sites  # the pool of the last relaxed solution
        self.opening: Floats = np.ones(self.priced.size)
        self._value = np.inf  # of the restricted dual, without its smoothing
        self._shortfall = 2 * smoothing * primal.scale  # of the bound against that value, for each facility
        self._boxstep, self._cutting, self._newly_cut = Boxstep(model), CutSchedule(), False
        self._lately_open: deque[Sites] = deque(maxlen=Loop.MEMORY)

    @classmethod
    def starting_from(cls, primal: PrimalSearch) -> "LagrangianLoop":
        model, plan = primal.model, primal.best
        pool = sample_sites(model, plan, primal.random)
        prices = plan.source_prices if plan.feasible else None
        duals = Duals.of(model, first_multipliers(model.at_source_prices(prices), plan), prices)
        return cls(model, primal, pool, duals, Smoothing.FIRST)

    def continued_on(
        self, model: Model, primal: PrimalSearch, multipliers: Floats, origins: Ints
    ) -> "LagrangianLoop":
        """The loop on a related model, one step smoother. `origins` are as in `Duals.carried_to`."""
        smoothing = min(self.smoothing / Smoothing.DECAY, Smoothing.FIRST)
        duals = self.duals.carried_to(model, multipliers, origins)
        return LagrangianLoop(model, primal, self.pool, duals, smoothing)

    def narrowed_to(self, model: Model) -> "LagrangianLoop":
        """The loop on a part of this model's plans, which may have one more customer at the end."""
        origins = np.arange(len(model.customers))
        origins[len(self.model.customers) :] = -1
        loop = self.continued_on(model, self.primal, np.append(self.duals.multipliers, 0.0)[origins], origins)
        loop.bound, loop.effort = self.bound, self.effort
        return loop

    @property
    def plan(self) -> Plan:
        return self.primal.best

    @property
    def gap(self) -> float:
        return 1 - self.bound / self.plan.cost if self.plan.cost > 0 else 0.0

    def scout(self) -> None:
        """Half an iteration, without the pricing, which is the quickest way to a fair plan."""
        if self.model.capacitated or self.model.max_count == 0 or self.gap <= 0:
            return
        self.primal.sketch(Rounder(*self._solve_dual()))
        open_sites = self.priced.take(self.opening > Loop.SCOUTED_OPENING)
        self.pool = Sites.join(open_sites, sample_sites(self.model, self.plan, self.primal.random))

    def converge(
        self,
        target: float,
        after_iteration: Callable[[], object] = lambda: None,
        enough: Callable[[], bool] = lambda: False,
        thorough: bool = False,
    ) -> None:
        """Iterate until the target gap is proven, the caller has `enough`, or progress ends.

        If `thorough`, the slower heuristics are then tried, which may give the loop a new start.
        """
        if self.model.max_count == 0:
            self.primal.offer(allocate(self.primal.model, self.model.land.no_sites()))
            self.bound = allocate(self.model.with_split_demand, self.model.land.no_sites()).cost * (1 - 1e-9)
            return
        gaps, ended = list[float](), False
        while self.gap > target and not enough() and not ended:
            self._iterate(min(max(target / 10, Smoothing.LEAST), Smoothing.LAST))
            gaps.append(self.gap)
            ended = self.gap > target and not enough() and self._has_stalled(gaps, target)
            if ended and self._escalate():
                self.smoothing = max(self.smoothing, Smoothing.SHARP / Smoothing.DECAY)
                self._cutting, gaps, ended = CutSchedule(), [], False
            if ended and thorough and self.gap > self.good_enough:
                proven = self.primal.try_harder(self.best_duals, target, self.bound / (1 - target))
                self.bound = max(self.bound, proven)
                ended = self.gap > (1 - Loop.PROGRESS) * gaps[-1] or self._has_stalled([self.gap], target)
            after_iteration()

    def _iterate(self, least_smoothing: float) -> None:
        dual, relaxed = self._solve_dual()
        if self._is_worth_planning:
            self.primal.round_off(Rounder(dual, relaxed))
        self.is_planned = False
        if self.plan.cost == 0:
            return

        temperature, count = dual.temperature, max(self.plan.sites.size, relaxed.count, 1)
        tolerance = max(Loop.TOLERANCE * temperature, Loop.SHORTFALL_TOLERANCE * self._shortfall)
        priced = lower_bound(self.model, self.duals, self.cutoff, tolerance)
        if priced.bound > self.bound:
            self.bound, self.best_duals = priced.bound, self.duals
        self._value = priced.constant + relaxed.count * relaxed.mean_reduced_cost()
        shortfall = (self._value - priced.bound) / count
        self._shortfall = min(shortfall, 2 * max(self._shortfall, temperature))

        self._renew_pool(relaxed, priced)
        self._newly_cut, cutting = False, self.duals.knapsack is not None and self.renews_cuts
        if cutting and self._cutting.is_due(self.smoothing, self._value, self.plan.cost):
            self.duals, self._newly_cut = renew_cuts(dual, relaxed)
        lower = self.smoothing * self._decay(shortfall / temperature, temperature * count)
        held = min(self.smoothing, self.gap / 4) if self._newly_cut else 0.0
        self.smoothing = max(min(lower, Smoothing.FIRST), held, least_smoothing)

    def _solve_dual(self) -> tuple[RestrictedDual, Relaxed]:
        model, land, planned, effort = self.model, self.model.land, self.plan.sites, self.effort
        pool = Sites.join(planned, self.pool, land.cheapest_sites(1), *self._lately_open, land.beside())
        pool = land.made_up(pool.take(model.space.allows(pool.points)).distinct(), max(model.min_count, 1))
        if effort is Effort.USUAL and self.primal.is_radius_bound and self.smoothing < Smoothing.PATIENT:
            effort = Effort.PATIENT
        count = max(planned.size, 1)
        dual, relaxed = self._boxstep.step(pool, self.duals, self.smoothing, self.primal.scale, count, effort)
        self.duals, self.priced, self.opening = relaxed.duals, pool, relaxed.opening
        self.cutoff = self._cutoff(relaxed, dual.temperature)
        return dual, relaxed

    def _cutoff(self, relaxed: Relaxed, temperature: float) -> float:
        """The reduced cost that the pricing should try to prove for all free land."""
        if self.model.land.discrete:
            return relaxed.break_even + Loop.CANDIDATE_MARGIN * temperature
        if self.model.min_count < round(relaxed.count, 6) < self.model.max_count:
            return 0.0
        mean = relaxed.mean_reduced_cost(~self.model.land.listed[relaxed.pool.plots])
        return mean + Loop.CUTOFF_SHARE * (relaxed.break_even - mean)

    @property
    def _is_worth_planning(self) -> bool:
        # Plans with capacities are slow to make, and multipliers that are still climbing suggest poor ones.
        is_smooth = self.model.capacitated and self.smoothing > Separation.SMOOTHING
        is_climbing = is_smooth and self._boxstep.held_back > Loop.CLIMBING * self.plan.cost
        return not (self.is_planned or self.gap <= self.good_enough or is_climbing)

    def _renew_pool(self, relaxed: Relaxed, priced: Priced) -> None:
        excess = (np.append(relaxed.reduced_costs, priced.reduced_costs) - self.cutoff) / self.primal.scale
        sites, count = Sites.join(relaxed.pool, priced.sites), max(self.plan.sites.size, 1)
        radii = self.model.customers.service.radii(self.duals.multipliers, self.model.land.least_unit_cost)
        self.pool = thin_pool(self.model, sites, excess, radii, self.smoothing, count)
        if self.model.space.limited_reach:  # reduced cost then jumps, so near sites are no stand-ins
            self._lately_open.append(relaxed.pool.take(relaxed.opening > Loop.OPENING))

    def _decay(self, shortfall: float, bias: float) -> float:
        """`shortfall` is in temperatures, and `bias` is one temperature for each facility."""
        if self.model.space.limited_reach and self._value < self.bound - Smoothing.RELAPSE * bias:
            return 1 / Smoothing.DECAY  # L-BFGS has stalled on a dual that is too sharp
        if shortfall + self._boxstep.held_back / bias > Smoothing.UNSETTLED:
            return Smoothing.SLOW_DECAY
        is_delicate = self.primal.is_radius_bound and self.smoothing < Smoothing.RADIUS_FROM
        return Smoothing.RADIUS_DECAY if is_delicate else Smoothing.DECAY

    def _has_stalled(self, gaps: list[float], target: float) -> bool:
        if len(gaps) > 2 * Loop.PATIENCE and gaps[-1] > (1 - Loop.PROGRESS) * gaps[-1 - Loop.PATIENCE]:
            return True
        within_sight = (abs(self._value - self.bound) + self._boxstep.held_back) / (self.plan.cost or 1.0)
        is_sharp = self.smoothing < Smoothing.SHARP and not self._newly_cut
        return is_sharp and within_sight < min(Loop.EXHAUSTED * self.gap, self.gap - target)

    def _escalate(self) -> bool:
        """Turn to slower means of proof, if the customers are few. Says whether any were left."""
        size, before, knapsack = len(self.model.customers), self.effort, self.duals.knapsack
        if self.effort is Effort.USUAL and size <= Loop.CAREFUL_CUSTOMERS:
            self.effort = Effort.CAREFUL
        count = self.model.existing.size + self.plan.sites.size
        most = min(Loop.WHOLE_CUSTOMERS, Loop.WHOLE_PER_FACILITY * count)
        if self.model.single_source and knapsack and not knapsack.whole and size <= most:
            self.duals = self.duals._replace(knapsack=replace(knapsack, whole=True))
            return True
        return self.effort is not before
