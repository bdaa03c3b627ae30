"""The certified method from start to finish: a first plan, the loop on each level, and branching."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from zfl_geo.solver.allocation import Incumbent, Plan, allocate
from zfl_geo.solver.allocation.true_costs import understatement
from zfl_geo.solver.certified.aggregation import Level, carry_multipliers, first_size, levels_of
from zfl_geo.solver.certified.branching import branch
from zfl_geo.solver.certified.feasibility import feasible_plan
from zfl_geo.solver.certified.loop import LagrangianLoop
from zfl_geo.solver.certified.parameters import Aggregation, Branching
from zfl_geo.solver.certified.primal import PrimalSearch
from zfl_geo.solver.heuristics.alternation import alternate
from zfl_geo.solver.heuristics.construction import sample_sites, seed_plan
from zfl_geo.solver.heuristics.interchange import interchange
from zfl_geo.solver.heuristics.transfers import finish
from zfl_geo.solver.lagrangian.bound import lower_bound
from zfl_geo.solver.lagrangian.restricted_dual import Effort
from zfl_geo.solver.model import Model
from zfl_geo.solver.settings import Settings

BARELY_OPEN = 1e-9
UNDERSTATEMENT_MARGIN = 1.25  # it is a sample's, and of an earlier plan


def certified(model: Model, settings: Settings, incumbent: Incumbent) -> None:
    _Search(model, settings, incumbent).run()


class _Search:
    def __init__(self, model: Model, settings: Settings, incumbent: Incumbent) -> None:
        self.model, self.gap, self.incumbent = model, settings.gap, incumbent
        self.random = np.random.default_rng(settings.seed)

    @property
    def target(self) -> float:
        """The gap to prove in the search's own distances, so that it holds in the true ones."""
        plan = self.incumbent.plan
        assert plan is not None
        understated = UNDERSTATEMENT_MARGIN * understatement(self.model, plan) / (plan.cost or 1.0)
        # Where closing brings money, the true total is less than the cost here, and so is its gap.
        gap = self.gap * min(abs(plan.cost + self.model.shift) / (plan.cost or 1.0), 1.0)
        return max(gap - understated, gap / 5)

    def run(self) -> None:
        levels, plan = self._begin()
        loop = LagrangianLoop.starting_from(self._primal(levels[0].model, plan))
        loop.scout()
        if self.model.capacitated and len(levels) > 1:
            loop.good_enough = Aggregation.DOUBT
        self._converge(loop, self.target, thorough=True)  # trying harder is cheapest on the fewest customers
        for coarse, fine in pairwise(levels):
            if len(fine.model.customers) > Aggregation.MOST_ITERATED:
                self._finish_without_loop(loop, coarse, levels[-1])
                return
            attainable = loop.gap + Aggregation.REFINING_LOSS if self.model.capacitated else 0.0
            loop = self._refine(loop, coarse, fine)
            self._converge(loop, max(self.target, attainable))
        loop.primal.offer(finish(self.model, loop.plan.sites))
        is_small = len(levels) == 1 and len(self.model.customers) <= Branching.MOST_CUSTOMERS
        if is_small and loop.gap > self.target:
            before = loop.plan
            branch(loop, self.target, self._note)
            if loop.plan is not before:
                loop.primal.offer(finish(self.model, loop.plan.sites))
        self._note()

    def _begin(self) -> tuple[list[Level], Plan]:
        """The levels, and a good plan for the first. A free count is known only once there is a plan."""
        expected = self.model.fewest_feasible
        while True:
            levels = levels_of(self.model, self._level_sizes(expected))
            model = levels[0].model.with_split_demand
            start = self.incumbent.plan
            plan = seed_plan(model, self.random) if start is None else allocate(model, start.sites)
            suited = max(expected, Aggregation.FEWEST / Aggregation.PER_FACILITY)
            if len(levels) == 1 or plan.sites.size <= 2 * suited:
                break
            expected = plan.sites.size
        if self.model.capacitated:  # customers are slow to pack into a poor plan
            *_, plan = self._improvements(model, plan)
            model = levels[0].model
            plan = allocate(model, plan.sites)
        plan = self._improve(model, plan)
        return levels, plan if plan.feasible else self._improve(model, feasible_plan(model, self.random))

    def _improve(self, model: Model, plan: Plan) -> Plan:
        self._publish(model, plan)
        self._note()
        for better in self._improvements(model, plan):
            self._publish(model, plan := better)
        return plan

    def _improvements(self, model: Model, plan: Plan) -> Iterator[Plan]:
        yield (plan := alternate(model, plan.sites, 1e-2))
        if model.space.limited_reach and not model.capacitated:  # swaps quickly bring everyone within reach
            pool = sample_sites(model, plan, self.random)
            yield alternate(model, interchange(model, plan.sites, pool), 1e-3)

    def _level_sizes(self, count: int) -> list[int]:
        """There are none under a radius, since a cluster's reach would be wrong for its members."""
        model, size, sizes = self.model, first_size(self.model, count), []
        while model.max_count and model.space.may_cluster and 3 * size <= len(model.customers):
            sizes.append(size)
            size *= Aggregation.GROWTH
        return sizes

    def _converge(self, loop: LagrangianLoop, target: float, thorough: bool = False) -> None:
        real = loop.model is self.model  # a bound for clusters says nothing of the real customers
        loop.converge(target, lambda: self._note(loop.bound if real else None), thorough=thorough)
        if real:
            self.incumbent.bound = loop.bound

    def _refine(self, loop: LagrangianLoop, coarse: Level, fine: Level) -> LagrangianLoop:
        multipliers = carry_multipliers(coarse, fine, loop.duals.multipliers, loop.plan.sites)
        plan = alternate(fine.model, loop.plan.sites, 1e-5, like=loop.plan)
        if not plan.feasible:  # whole customers may not fit where clusters, which can be split, did
            plan = feasible_plan(fine.model, self.random)
        self._publish(fine.model, plan)
        primal = self._primal(fine.model, plan)
        finer = loop.continued_on(fine.model, primal, multipliers, fine.origins(coarse))
        finer.is_planned = fine.model is self.model  # where a new plan is dearest, and `finish` follows
        if self.model.capacitated:  # each step is slow, and the multipliers are nearly right already
            finer.effort, finer.renews_cuts, finer.good_enough = Effort.BRIEF, False, np.inf
            finer.pool = loop.priced.take(loop.opening > BARELY_OPEN)
        return finer

    def _finish_without_loop(self, loop: LagrangianLoop, coarse: Level, real: Level) -> None:
        self.incumbent.offer(alternate(self.model, loop.plan.sites, 1e-5))
        self._note()
        multipliers = carry_multipliers(coarse, real, loop.best_duals.multipliers, loop.plan.sites)
        duals = loop.best_duals.carried_to(self.model, multipliers, coarse.clusters)
        tolerance = max(Aggregation.LAST_TOLERANCE * self.target, 1e-4) * loop.primal.scale
        self._note(max(lower_bound(self.model, duals, loop.cutoff, tolerance).bound, self.model.least_cost))

    def _primal(self, model: Model, plan: Plan) -> PrimalSearch:
        return PrimalSearch(model, plan, self.random, lambda better: self._publish(model, better))

    def _publish(self, model: Model, plan: Plan) -> None:
        """The incumbent is always priced on the real customers."""
        self.incumbent.offer(plan if model is self.model else allocate(self.model, plan.sites, plan))

    def _note(self, bound: float | None = None) -> None:
        assert self.incumbent.plan is not None
        if bound is not None:
            self.incumbent.bound = bound
        self.incumbent.note(self.incumbent.plan)
