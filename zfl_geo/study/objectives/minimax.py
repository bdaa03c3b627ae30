"""The shortest longest trip."""

from dataclasses import replace

import numpy as np

from zfl_geo import solver
from zfl_geo.declaration import flag
from zfl_geo.study.objectives.objective import (
    NO_PLAN_BEFORE,
    Finding,
    Measured,
    Objective,
    Score,
    length_gauge,
)
from zfl_geo.study.study import Study
from zfl_geo.study.travel.travel import REACH_ROUNDING


class Minimax(Objective):
    def check(self) -> None:
        self._require_count()
        for name in ("cover_share", "unserved_cost"):
            self._refuse(name, f"serves everyone, so it cannot honour {flag(name)}.")

    def pose(self, study: Study, problem: solver.Problem) -> solver.Problem:
        return replace(problem, objective=solver.Minimax(study.travel.encoding.scale))

    def pose_before(self, study: Study, alone: solver.Problem) -> solver.Problem:
        return replace(alone, reach=None)

    def hold(self, study: Study, problem: solver.Problem, longest: float) -> solver.Problem:
        radii = np.minimum(study.customers.radii, longest)
        return replace(problem, reach=radii * REACH_ROUNDING * study.travel.encoding.scale)

    def value(self, study: Study, plan: Measured) -> float:
        return plan.longest

    def finding(self, study: Study, score: Score) -> Finding:
        gauge = length_gauge("Longest trip", study.travel.account.unit)
        proof = self.proof(study, score, gauge, "make it")
        change, figures = None, [("Longest trip", gauge.write(score.value))]
        if score.before is not None and not score.plan.is_today:
            change = f"With the existing facilities alone it is {gauge.write(score.before)}."
            figures.insert(0, ("Longest trip before", gauge.write(score.before)))
        elif study.existing is not None and not score.plan.is_today:
            change = NO_PLAN_BEFORE
        return Finding(
            f"The longest trip is {gauge.write(score.value)}.", proof, change, figures, gauge, score.before
        )
