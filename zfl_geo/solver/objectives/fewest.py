"""The fewest facilities that have everyone within reach, or a share of the worth."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from zfl_geo.errors import NoPlanError
from zfl_geo.limits import MAX_FACILITIES
from zfl_geo.solver.allocation import Plan, allocate
from zfl_geo.solver.covering.coverer import Coverer, Draft, Settled, too_many
from zfl_geo.solver.heuristics.construction import grow, with_room_for_all
from zfl_geo.solver.model import Model
from zfl_geo.solver.numerics.bisection import next_interval
from zfl_geo.solver.objectives.objective import Objective, ObjectiveIncumbent, covered, reachable_worth

ROUNDING = 1e-10  # a share that is met exactly must not fail on the last digits
GROWTH = 1.4  # of a first plan, until it will do


@dataclass(frozen=True)
class Fewest(Objective):
    share: float = 1.0  # under 1, the problem needs penalties

    def value(self, model: Model, plan: Plan) -> float:
        will_do = plan.feasible and (self.share == 1 or covered(model, plan) >= self._wanted(model))
        return plan.sites.size if will_do else np.inf

    def least_worth(self, model: Model) -> float | None:
        return self._wanted(model) if self.share < 1 else None

    def search(self, model: Model, coverer: Coverer, incumbent: ObjectiveIncumbent) -> None:
        incumbent.hear(model.land.no_sites(), 0)
        if self.share == 1:
            coverer.fewest(lambda draft, bound: incumbent.hear(draft, math.ceil(bound - ROUNDING)))
            return
        incumbent.hear(self._first_plan(model), 0)
        too_few, doubts = -1, list[float]()
        while incumbent.plan is not None and (interval := next_interval(too_few, doubts, incumbent.value, 1)):
            count = int(sum(interval) // 2)
            if self._is_too_few(count, model, coverer, incumbent):
                too_few = count
            doubts.append(count)
            incumbent.hear(None, too_few + 1)

    def _wanted(self, model: Model) -> float:
        return self.share * float(model.customers.penalties.sum()) * (1 - ROUNDING)

    def _is_too_few(self, count: int, model: Model, coverer: Coverer, incumbent: ObjectiveIncumbent) -> bool:
        """Whether that is proven. A plan that shows otherwise is offered."""
        most = np.inf

        def watch(draft: Draft | None, bound: float) -> None:
            nonlocal most
            most = bound
            if incumbent.offer(draft):
                incumbent.note()
            if most < self._wanted(model) or incumbent.value <= count:
                raise Settled

        with suppress(Settled):
            coverer.most(count, watch)
        return most < self._wanted(model)

    def _first_plan(self, model: Model) -> Draft:
        """Facilities near those who are left out, in waves, until enough are covered."""
        customers, random = model.customers, np.random.default_rng(0)
        worth = reachable_worth(model)
        if worth.sum() < self._wanted(model):
            raise NoPlanError(
                f"At most {_percent(worth.sum(), model)} of the demand is within reach of any site."
            )
        bare = model.serving(replace(customers, penalties=worth)).with_free_service()
        plan = allocate(bare, model.land.no_sites())
        count = 0
        while covered(model, plan) < self._wanted(model):
            if count >= model.max_count:
                share = _percent(covered(model, plan), model)
                raise NoPlanError(
                    f"With a facility at every site tried, only {share} of the demand is served.",
                    proven=model.land.discrete and not model.single_source,
                )
            if plan.sites.size >= MAX_FACILITIES:
                raise too_many()
            count = min(int(GROWTH * plan.sites.size) + 1, model.max_count, MAX_FACILITIES)
            plan = grow(bare.with_count(count), plan, random)
            if count == model.max_count and not model.land.discrete:
                plan = with_room_for_all(bare, plan) if covered(model, plan) < self._wanted(model) else plan
        return plan if model.capacitated else plan.sites


def _percent(worth: float, model: Model) -> str:
    return f"{math.ceil(1000 * worth / model.customers.penalties.sum()) / 10:g}%"
