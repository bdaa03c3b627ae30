"""The shortest longest trip."""

from dataclasses import replace

import numpy as np

from zfl_geo import solver
from zfl_geo.declaration import flag
from zfl_geo.study.objectives.objective import (
    NO_PLAN_BEFORE,
    Finding,
    Gauge,
    Measured,
    Objective,
    Score,
    rivals_text,
    rounded_down,
)
from zfl_geo.study.study import Study
from zfl_geo.study.travel.travel import REACH_ROUNDING
from zfl_geo.study.wording import format_number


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

    def value(self, plan: Measured) -> float:
        return plan.longest

    def finding(self, study: Study, score: Score) -> Finding:
        unit, sites = study.travel.account.unit, rivals_text(study, score.plan.new)
        gauge = Gauge(
            "Longest trip",
            unit,
            1.0,
            lambda value: f"{format_number(value)} {unit}",
            lambda bound: f"{rounded_down(bound)} {unit}",
            lambda gain: f"{format_number(round(gain, 9))} {unit}",
        )
        if score.plan.is_today and not self.options.may_close:
            proof = "Nothing new is built."
        elif score.bound is None:
            proof = "No bound is proven, so a plan with a shorter one may exist."
        else:
            shorter = "shorter" if score.is_best else f"shorter than {gauge.write_bound(score.bound)}"
            proof = f"No {sites} can make it {shorter}."
        change, figures = None, [("Longest trip", gauge.write(score.value))]
        if score.before is not None and not score.plan.is_today:
            change = f"With the existing facilities alone it is {gauge.write(score.before)}."
            figures.insert(0, ("Longest trip before", gauge.write(score.before)))
        elif study.existing is not None and not score.plan.is_today:
            change = NO_PLAN_BEFORE
        return Finding(
            f"The longest trip is {gauge.write(score.value)}.", proof, change, figures, gauge, score.before
        )
