"""The certified method from start to finish: a first plan, then rounds from merged customers to real ones."""

from itertools import pairwise

import numpy as np

from zfl_geo.solver.allocation.incumbent import Record
from zfl_geo.solver.allocation.plan import Plan, allocate
from zfl_geo.solver.allocation.true_costs import understatement
from zfl_geo.solver.certified.aggregation import Stage, carry_prices, merged_stages, origins
from zfl_geo.solver.certified.branching import branch
from zfl_geo.solver.certified.feasibility import feasible_plan
from zfl_geo.solver.certified.loop import Rounds
from zfl_geo.solver.certified.primal import Planner
from zfl_geo.solver.heuristics.alternation import polish
from zfl_geo.solver.heuristics.construction import improved_plans, seed_plan
from zfl_geo.solver.heuristics.transfers import finish
from zfl_geo.solver.lagrangian.bound import survey
from zfl_geo.solver.lagrangian.restricted_dual import Effort
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.problem import Settings

MERGED_PER_FACILITY = 80  # merging to this many misjudges a plan by about 0.1%
FEWEST_MERGED = 2000  # rounds on fewer are no quicker
STAGE_GROWTH = 6  # prices carried this far need only a round or two of repair
MOST_IN_ROUNDS = 100_000  # customers; a later stage with more only gets a polish and one bound
REFINING_LOSS = 0.0008  # of the gap: under capacities, finer customers need prove no more than that
MERGING_DOUBT = 0.0025  # under capacities, merged customers cannot rank plans that are closer in cost
BARELY_OPEN = 1e-9
MOST_BRANCHED = 15_000  # customers; with more, a split takes as long as all the rounds before it
UNDERSTATEMENT_MARGIN = 1.25  # it is a sample's, and of an earlier plan
ONE_BOUND_TOLERANCE = 0.5  # in target gaps


def certified(model: Model, settings: Settings, record: Record) -> None:
    _Search(model, settings, record).run()


class _Search:
    def __init__(self, model: Model, settings: Settings, record: Record) -> None:
        self.model, self.gap, self.record = model, settings.gap, record
        self.random = np.random.default_rng(settings.seed)

    @property
    def target(self) -> float:
        """The gap to prove in the search's own distances, so that it holds in the true ones."""
        plan = self.record.best
        assert plan is not None
        understated = UNDERSTATEMENT_MARGIN * understatement(self.model, plan) / (plan.cost or 1.0)
        return max(self.gap - understated, self.gap / 5)

    def run(self) -> None:
        stages, plan = self._begin()
        rounds = Rounds.starting_from(self._planner(stages[0].model, plan))
        rounds.scout()
        if self.model.capacitated and len(stages) > 1:
            rounds.good_enough = MERGING_DOUBT
        self._converge(
            rounds, self.target, thorough=True
        )  # trying harder is cheapest on the fewest customers
        for coarse, fine in pairwise(stages):
            if len(fine.model.customers) > MOST_IN_ROUNDS:
                self._finish_without_rounds(rounds, coarse, stages[-1])
                return
            attainable = rounds.gap + REFINING_LOSS if self.model.capacitated else 0.0
            rounds = self._refine(rounds, coarse, fine)
            self._converge(rounds, max(self.target, attainable))
        if len(stages) == 1:
            rounds.planner.swap_best()
        rounds.planner.offer(finish(self.model, rounds.plan.sites))
        if rounds.gap > self.target and len(self.model.customers) <= MOST_BRANCHED and len(stages) == 1:
            before = rounds.plan
            branch(rounds, self.target, self._note)
            if rounds.plan is not before:
                rounds.planner.offer(finish(self.model, rounds.plan.sites))
        self._note()

    def _begin(self) -> tuple[list[Stage], Plan]:
        """The stages, and a good plan for the first. A free count is known only once there is a plan."""
        expected = self.model.fewest_feasible
        while True:
            stages = merged_stages(self.model, self._stage_sizes(expected))
            model = stages[0].model.with_split_demand
            plan = seed_plan(model, self.random)
            if len(stages) == 1 or plan.sites.size <= 2 * max(expected, FEWEST_MERGED / MERGED_PER_FACILITY):
                break
            expected = plan.sites.size
        if self.model.capacitated:  # customers are slow to pack into a poor plan
            *_, plan = improved_plans(model, plan, self.random)
            model = stages[0].model
            plan = allocate(model, plan.sites)
        plan = self._improve(model, plan)
        if not plan.feasible:
            plan = self._improve(model, feasible_plan(model, self.random))
        return stages, plan

    def _improve(self, model: Model, plan: Plan) -> Plan:
        self._publish(model, plan)
        self._note()
        for better in improved_plans(model, plan, self.random):
            self._publish(model, plan := better)
        return plan

    def _stage_sizes(self, count: int) -> list[int]:
        """A radius is not merged, since a merged customer's reach would be wrong for its members."""
        size, sizes = max(MERGED_PER_FACILITY * (count + len(self.model.existing)), FEWEST_MERGED), []
        while (
            self.model.max_count
            and not self.model.space.limited_reach
            and 3 * size <= len(self.model.customers)
        ):
            sizes.append(size)
            size *= STAGE_GROWTH
        return sizes

    def _converge(self, rounds: Rounds, target: float, thorough: bool = False) -> None:
        real = rounds.model is self.model  # a bound for merged customers says nothing of the real ones
        rounds.converge(target, lambda: self._note(rounds.bound if real else None), thorough=thorough)
        if real:
            self.record.bound = rounds.bound

    def _refine(self, rounds: Rounds, coarse: Stage, fine: Stage) -> Rounds:
        prices = carry_prices(coarse, fine, rounds.prices, rounds.plan.sites)
        plan = polish(fine.model, rounds.plan.sites, 1e-5, like=rounds.plan)
        if not plan.feasible:  # whole customers may not fit where merged ones, which can be split, did
            plan = feasible_plan(fine.model, self.random)
        self._publish(fine.model, plan)
        finer = rounds.continued_on(
            fine.model, self._planner(fine.model, plan), prices, origins(coarse, fine)
        )
        finer.is_planned = fine.model is self.model  # where a new plan is dearest, and `finish` follows
        if self.model.capacitated:  # each step is slow, and the prices are nearly right already
            finer.effort, finer.renews_cuts, finer.good_enough = Effort.BRIEF, False, np.inf
            finer.pool = rounds.priced.take(rounds.openness > BARELY_OPEN)
        return finer

    def _finish_without_rounds(self, rounds: Rounds, coarse: Stage, real: Stage) -> None:
        self.record.offer(polish(self.model, rounds.plan.sites, 1e-5))
        self._note()
        prices = carry_prices(coarse, real, rounds.proving_prices, rounds.plan.sites)
        tolerance = max(ONE_BOUND_TOLERANCE * self.target, 1e-4) * rounds.planner.unit
        loading = rounds.proving_loading and rounds.proving_loading.over(
            coarse.groups, self.model.customers.demands
        )
        bound = survey(self.model.loaded(loading), prices, rounds.level, tolerance).bound
        self._note(max(bound, self.model.least_cost))

    def _planner(self, model: Model, plan: Plan) -> Planner:
        return Planner(model, plan, self.random, lambda better: self._publish(model, better))

    def _publish(self, model: Model, plan: Plan) -> None:
        """The record only ever holds plans priced on the real customers."""
        self.record.offer(plan if model is self.model else allocate(self.model, plan.sites, plan))

    def _note(self, bound: float | None = None) -> None:
        assert self.record.best is not None
        if bound is not None:
            self.record.bound = bound
        self.record.note(self.record.best)
