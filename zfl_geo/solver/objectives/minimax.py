"""The shortest longest trip from a number of facilities, by bisection on the radius."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.errors import NoPlanError
from zfl_geo.solver.allocation import Plan
from zfl_geo.solver.covering.coverer import Coverer
from zfl_geo.solver.model import Model
from zfl_geo.solver.numerics.bisection import next_interval
from zfl_geo.solver.objectives.objective import Objective, ObjectiveIncumbent, trip_lengths

HAIR = 1e-9  # a trip shorter by less than this share is the same trip
FINEST_GAP = 1e-7  # where sites are free
NEAR = 0.1  # within this gap, a plan may well be the best


@dataclass(frozen=True, eq=False)
class Minimax(Objective):
    scale: Floats | float = 1.0  # a customer's trip counts as its length over this

    def value(self, model: Model, plan: Plan) -> float:
        if not plan.feasible:
            return np.inf
        return float((trip_lengths(model, plan) / self._scales(model)[plan.customer]).max())

    def reach_at(self, model: Model, value: float) -> Floats:
        return np.minimum(model.customers.reach, value * (1 + 1e-13) * self._scales(model))

    def search(self, model: Model, coverer: Coverer, incumbent: ObjectiveIncumbent) -> None:
        self._begin(model, coverer, incumbent)
        # Candidates have only so many distances, so the search goes on to prove a plan the very best.
        target = 1.1 * HAIR if model.land.discrete else max(incumbent.target, FINEST_GAP)
        nothing = HAIR * model.space.span / np.max(self.scale)
        doubts, was_proven = list[float](), False
        while incumbent.gap > target and incumbent.value > nothing:
            interval = next_interval(incumbent.bound, doubts, incumbent.value, target / 2 * incumbent.value)
            if interval is None:
                return
            radius, last = sum(interval) / 2, incumbent.value * (1 - target / 1.1)
            is_likely_best = incumbent.gap <= (NEAR if was_proven else incumbent.target)
            if is_likely_best and interval[0] < last < interval[1]:
                radius = last
            draft, was_proven = coverer.fit(model.max_count, self.reach_at(model, radius))
            doubts.append(radius)
            incumbent.improve(draft, radius if was_proven else 0.0)

    def _begin(self, model: Model, coverer: Coverer, incumbent: ObjectiveIncumbent) -> None:
        """Any plan, and the bound that no site is nearer to a customer than the nearest."""
        lengths = model.space.nearest(model.existing.points)[0][:, 0]
        if model.max_count:
            sites, new = model.nearest_land(np.arange(len(lengths)))
            sites = sites.take((sites.plots >= 0) & (new < lengths)).distinct()
            lengths = np.minimum(lengths, new)
            if sites.size <= model.max_count:
                incumbent.offer(sites)
        if incumbent.plan is None:
            draft, impossible = coverer.fit(
                model.max_count, np.minimum(model.customers.reach, 2 * model.space.span)
            )
            if not incumbent.offer(draft):
                raise NoPlanError(_NO_PLAN[impossible], proven=impossible)
        least = max(float((lengths / self._scales(model)).max()), 0.0)
        if model.max_count == 0 and not model.space.exact:
            least = max(least, self._least_for_worst_off(model, incumbent))
        incumbent.note()
        incumbent.improve(None, least * (1 - HAIR))

    def _least_for_worst_off(self, model: Model, incumbent: ObjectiveIncumbent) -> float:
        """The true trip from the nearest existing facility, for whoever has the plan's longest."""
        plan, scales, sites = incumbent.plan, self._scales(model), np.arange(model.existing.size)
        assert plan is not None
        worst = plan.customer[(trip_lengths(model, plan) / scales[plan.customer]).argmax()]
        trips = model.space.true_lengths(model.existing.points, sites, np.full(len(sites), worst))
        return float(trips.min() / scales[worst])

    def _scales(self, model: Model) -> Floats:
        return np.broadcast_to(self.scale, len(model.customers))


_NO_PLAN = {
    True: "So few facilities cannot serve every customer within the limits.",
    False: "The search found no plan that serves every customer, but could not prove that none exists.",
}
