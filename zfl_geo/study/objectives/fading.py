"""The most demand, where it fades with the trip to the nearest facility."""

import math
from dataclasses import replace

import numpy as np

from zfl_geo import solver
from zfl_geo.arrays import Floats
from zfl_geo.declaration import flag
from zfl_geo.solver.model.decay import Decay
from zfl_geo.solver.numerics.ragged import totals_by
from zfl_geo.study.inputs.decay import decay_text, read_decay
from zfl_geo.study.objectives.coverage import coverage_change, coverage_figures, demand_gauge, require_demand
from zfl_geo.study.objectives.objective import Finding, Measured, Objective, Score, percentage
from zfl_geo.study.study import Study

NEARLY_ALL, NEARLY_NONE = 0.99, 0.01  # A decay that leaves more or less of the demand is doubted.


class WithDecay(Objective):
    """What the objectives that take a --decay have in common."""

    is_maximised = True
    has_moves = False

    def check(self) -> None:
        read_decay(self.options.decay or "", self.options.unit)
        self._require_count()
        self._refuse_leeway()
        self._refuse("cover_share", "wins all that it can, so it cannot honour --cover-share.")
        self._refuse("unserved_cost", "leaves out whom it must, so it cannot honour --unserved-cost.")
        for name in ("capacity", "capacity_field", "size", "min_load", "single_source"):
            self._refuse(
                name, f"with --decay lets customers choose for themselves, so it cannot honour {flag(name)}."
            )

    def decay(self, study: Study) -> Decay:
        return read_decay(self.options.decay or "", study.travel.account.unit)

    def doubt(self, study: Study, is_wide: bool, is_narrow: bool) -> list[str]:
        if not (is_wide or is_narrow):
            return []
        whom, unit = "nearly everyone" if is_wide else "nearly no one", study.travel.account.unit
        return [
            f"--decay {self.options.decay} leaves {whom} at the lengths of these trips. Its distances are "
            f"read in {unit}: check that they are not meant in another unit."
        ]


def mean_beyond_doorsteps(demand: Floats, left: Floats, sites: int) -> float:
    """Of the shares that are left, without the highest few, since each site may stand on a customer."""
    rest = np.argsort(left, kind="stable")[: max(len(left) - sites, 0)]
    return float(np.average(left[rest], weights=demand[rest])) if demand[rest].any() else 1.0


class FadingCoverage(WithDecay):
    def pose(self, study: Study, problem: solver.Problem) -> solver.Problem:
        require_demand(study)
        objective = solver.FadingCoverage(self.decay(study), study.travel.encoding.scale)
        return replace(problem, penalties=study.customers.demand, objective=objective)

    def value(self, study: Study, plan: Measured) -> float:
        return math.fsum(study.customers.demand * self._left(study, plan))

    def finding(self, study: Study, score: Score) -> Finding:
        demand, left = study.customers.demand, self._left(study, score.plan)
        gauge = demand_gauge(study, "Demand covered")
        share, count = score.value / float(demand.sum()), len(score.plan.positions.points)
        return Finding(
            f"{percentage(share)} of the demand is covered, allowing for distance.",
            self.proof(study, score, gauge, "cover"),
            coverage_change(study, score),
            coverage_figures(study, score),
            gauge,
            score.before,
            basis=f"A customer's demand {decay_text(self.decay(study), study.travel.account.unit)}.",
            warnings=self.doubt(
                study, share > NEARLY_ALL, mean_beyond_doorsteps(demand, left, count) < NEARLY_NONE
            ),
            columns={"customers": {"share": left}},
        )

    def _left(self, study: Study, plan: Measured) -> Floats:
        """Of each customer."""
        return totals_by(plan.trips.customer, self.decay(study)(plan.distance), len(study.projected))
