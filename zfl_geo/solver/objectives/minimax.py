"""The p-centre problem (Hakimi, 1964): minimise max_j min_i d(x_i, a_j), the longest trip.

It is solved as a series of set covering problems (Minieka, 1970), by bisection on the radius.
"""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.errors import NoPlanError
from zfl_geo.solver.allocation import Plan
from zfl_geo.solver.covering.solver import CoveringSolver, covering_solver
from zfl_geo.solver.model import Model
from zfl_geo.solver.numerics.bisection import next_interval
from zfl_geo.solver.objectives.objective import Objective, ObjectiveIncumbent, trip_lengths
from zfl_geo.solver.objectives.parameters import Bisection
from zfl_geo.solver.settings import Settings

ROUNDING = 1e-9  # a trip shorter by less than this share is the same trip


@dataclass(frozen=True, eq=False)
class Minimax(Objective):
    scale: Floats | float = 1.0  # a customer's trip counts as its length over this

    def value(self, model: Model, plan: Plan) -> float:
        return float((trip_lengths(model, plan) / self._scales(model)[plan.customer]).max())

    def holding(self, model: Model, value: float) -> Model:
        return model.with_reach(self._reach_at(model, value))

    def _reach_at(self, model: Model, value: float) -> Floats:
        return np.minimum(model.customers.reach, value * (1 + 1e-13) * self._scales(model))

    def search(self, model: Model, settings: Settings, incumbent: ObjectiveIncumbent) -> None:
        solver = covering_solver(model, settings)
        self._begin(model, solver, incumbent)
        # Candidates have only so many distances, so the search goes on to prove a plan the very best.
        target = 1.1 * ROUNDING if model.land.discrete else max(incumbent.target, Bisection.FINEST_GAP)
        negligible = ROUNDING * model.space.span / np.max(self.scale)
        doubts, was_proven = list[float](), False
        while incumbent.gap > target and incumbent.value > negligible:
            interval = next_interval(incumbent.bound, doubts, incumbent.value, target / 2 * incumbent.value)
            if interval is None:
                return
            radius, last = sum(interval) / 2, incumbent.value * (1 - target / 1.1)
            is_likely_best = incumbent.gap <= (Bisection.NEAR if was_proven else incumbent.target)
            if is_likely_best and interval[0] < last < interval[1]:
                radius = last
            solution, was_proven = solver.decide(model.max_count, self._reach_at(model, radius))
            doubts.append(radius)
            incumbent.improve(solution, radius if was_proven else 0.0)

    def _begin(self, model: Model, solver: CoveringSolver, incumbent: ObjectiveIncumbent) -> None:
        """Find any plan. The first bound is the longest trip of any customer to its nearest open land."""
        lengths = model.space.nearest(model.existing.points)[0][:, 0]
        if model.max_count:
            sites, new = model.nearest_land(np.arange(len(lengths)))
            sites = sites.take((sites.plots >= 0) & (new < lengths)).distinct()
            lengths = np.minimum(lengths, new)
            if sites.size <= model.max_count:
                incumbent.offer(sites)
        if incumbent.plan is None:
            widest = np.minimum(model.customers.reach, 2 * model.space.span)
            solution, impossible = solver.decide(model.max_count, widest)
            if not incumbent.offer(solution):
                raise NoPlanError(_NO_PLAN[impossible], proven=impossible)
        least = max(float((lengths / self._scales(model)).max()), 0.0)
        if model.max_count == 0 and not model.space.exact:
            least = max(least, self._least_for_worst_off(model, incumbent))
        incumbent.note()
        incumbent.improve(None, least * (1 - ROUNDING))

    def _least_for_worst_off(self, model: Model, incumbent: ObjectiveIncumbent) -> float:
        """The true trip from the nearest existing facility, for whoever has the plan's longest."""
        plan, scales, sites = incumbent.best, self._scales(model), np.arange(model.existing.size)
        worst = plan.customer[(trip_lengths(model, plan) / scales[plan.customer]).argmax()]
        trips = model.space.true_lengths(model.existing.points, sites, np.full(len(sites), worst))
        return float(trips.min() / scales[worst])

    def _scales(self, model: Model) -> Floats:
        return np.broadcast_to(self.scale, len(model.customers))


_NO_PLAN = {
    True: "So few facilities cannot serve every customer within the limits.",
    False: "The search found no plan that serves every customer, but could not prove that none exists.",
}
