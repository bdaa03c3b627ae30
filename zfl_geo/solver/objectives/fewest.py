"""Set covering as an objective: the fewest facilities that have everyone within reach.

For a share of the worth it is partial set covering, solved by bisection on the count with maximal covering.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from zfl_geo.errors import NoPlanError
from zfl_geo.limits import MAX_FACILITIES
from zfl_geo.solver.allocation import Plan, allocate
from zfl_geo.solver.covering.solver import CoveringSolver, covering_solver
from zfl_geo.solver.heuristics.construction import grow, too_many, with_room_for_all
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.numerics.bisection import next_interval
from zfl_geo.solver.objectives.objective import (
    Objective,
    ObjectiveIncumbent,
    Solved,
    covered,
    reachable_worth,
)
from zfl_geo.solver.objectives.parameters import Bisection
from zfl_geo.solver.settings import Settings

ROUNDING = 1e-10  # a share that is met exactly must not fail on the last digits


@dataclass(frozen=True)
class Fewest(Objective):
    share: float = 1.0  # under 1, the problem needs penalties

    def value(self, model: Model, plan: Plan) -> float:
        is_enough = self.share == 1 or covered(model, plan) >= self._wanted(model)
        return int(model.land.new[plan.sites.plots].sum()) if is_enough else np.inf

    def holding(self, model: Model, value: float) -> Model:
        return model.with_most_new(int(value))

    def least_worth(self, model: Model) -> float | None:
        return self._wanted(model) if self.share < 1 else None

    def search(self, model: Model, settings: Settings, incumbent: ObjectiveIncumbent) -> None:
        solver = covering_solver(model, settings)
        incumbent.report(model.land.no_sites(), 0)
        if self.share == 1:
            solver.minimise_count(lambda found, bound: incumbent.report(found, math.ceil(bound - ROUNDING)))
            return
        if model.is_plain:
            incumbent.report(self._first_plan(model), 0)
        elif self._is_too_few(model.max_count, solver, incumbent):
            raise NoPlanError(f"No plan within the limits covers {100 * self.share:g}% of the demand.")
        too_few, doubts = -1, list[float]()
        while incumbent.plan is not None and (interval := next_interval(too_few, doubts, incumbent.value, 1)):
            count = int(sum(interval) // 2)
            if self._is_too_few(count, solver, incumbent):
                too_few = count
            doubts.append(count)
            incumbent.report(None, too_few + 1)

    def _wanted(self, model: Model) -> float:
        return self.share * float(model.customers.penalties.sum()) * (1 - ROUNDING)

    def _is_too_few(self, count: int, solver: CoveringSolver, incumbent: ObjectiveIncumbent) -> bool:
        """Say whether this count is proven too few. A plan that shows otherwise goes to the incumbent."""
        most, wanted = np.inf, self._wanted(incumbent.model)

        def stop_once_known(solution: Sites | Plan | None, bound: float) -> None:
            nonlocal most
            most = bound
            if incumbent.offer(solution):
                incumbent.note()
            if most < wanted or (incumbent.plan is not None and incumbent.value <= count):
                raise Solved

        try:
            with suppress(Solved):
                solver.maximise_coverage(count, stop_once_known)
        except NoPlanError as error:  # so few cannot keep the rows
            return error.proven
        return most < wanted

    def _first_plan(self, model: Model) -> Sites | Plan:
        """Add facilities in waves, near those who are left out, until enough are covered."""
        worth, wanted, random = reachable_worth(model), self._wanted(model), np.random.default_rng(0)
        if worth.sum() < wanted:
            share = _percent(worth.sum(), model)
            raise NoPlanError(f"At most {share} of the demand is within reach of any site.")
        reachable = model.serving(replace(model.customers, penalties=worth)).with_free_service()
        plan, count = allocate(reachable, model.land.no_sites()), 0
        while covered(model, plan) < wanted:
            if count >= model.max_count:
                share = _percent(covered(model, plan), model)
                raise NoPlanError(
                    f"With a facility at every site tried, only {share} of the demand is served.",
                    proven=model.land.discrete and not model.single_source,
                )
            if plan.sites.size >= MAX_FACILITIES:
                raise too_many()
            count = min(int(Bisection.GROWTH * plan.sites.size) + 1, model.max_count, MAX_FACILITIES)
            plan = grow(reachable.with_count(count), plan, random)
            if count == model.max_count and not model.land.discrete and covered(model, plan) < wanted:
                plan = with_room_for_all(reachable, plan)
        return plan if model.capacitated else plan.sites


def _percent(worth: float, model: Model) -> str:
    return f"{math.ceil(1000 * worth / model.customers.penalties.sum()) / 10:g}%"
