"""The least equivalent distance: a mean in which long trips count for more."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from zfl_geo import solver
from zfl_geo.arrays import Floats
from zfl_geo.declaration import flag
from zfl_geo.errors import NoPlanError
from zfl_geo.options import HOURS_PER_UNIT
from zfl_geo.solver.objectives.equity import equivalent_distance
from zfl_geo.solver.solution import LeastTravel
from zfl_geo.study.objectives.coverage import require_demand
from zfl_geo.study.objectives.objective import (
    NO_PLAN_BEFORE,
    Finding,
    Measured,
    Objective,
    Score,
    length_gauge,
)
from zfl_geo.study.study import Study
from zfl_geo.study.wording import format_number

WORST = 0.1  # of the demand
SAME = 5e-4  # Two trips that differ by less than this share are as long as each other.


class Spread(NamedTuple):
    """A plan's trips in three figures, under their names in JSON."""

    equivalent_distance: float
    mean_distance: float
    worst_tenth: float  # the mean trip of that part of the demand

    @classmethod
    def of(cls, demand: Floats, lengths: Floats, kappa: float) -> "Spread":
        order = np.argsort(-lengths, kind="stable")
        worst = np.diff(np.minimum(np.cumsum(demand[order]) / demand.sum(), WORST), prepend=0.0)
        means = (float(np.average(lengths[order], weights=each)) for each in (demand[order], worst))
        return cls(equivalent_distance(demand, lengths, kappa), *means)


class Equity(Objective):
    has_moves = False

    def check(self) -> None:
        self._require_count()
        self._refuse_leeway()
        for name in ("cover_share", "unserved_cost"):
            self._refuse(name, f"serves everyone, so it cannot honour {flag(name)}.")

    def pose(self, study: Study, problem: solver.Problem) -> solver.Problem:
        require_demand(study)
        objective = solver.Equity(study.customers.demand, self.options.aversion, study.travel.encoding.scale)
        return replace(problem, objective=objective)

    def pose_given(
        self, study: Study, problem: solver.Problem, best: solver.Solution | None
    ) -> solver.Problem:
        """Every plan is judged at the study's κ, and not at one of its own."""
        assert isinstance(problem.objective, solver.Equity)
        return replace(
            problem, objective=replace(problem.objective, least_travel=best.least_travel if best else None)
        )

    def value(self, study: Study, plan: Measured) -> float:
        return equivalent_distance(plan.demand, plan.distance, _least_travel(plan.solution).kappa)

    def before(self, today: solver.Solution, solution: solver.Solution) -> float:
        """At the plan's own κ, so that the two can be compared."""
        trips = _least_travel(today)
        return equivalent_distance(trips.weights, trips.lengths, _least_travel(solution).kappa)

    def finding(self, study: Study, score: Score) -> Finding:
        unit, plan, least = study.travel.account.unit, score.plan, _least_travel(score.plan.solution)
        measure = "time" if unit in HOURS_PER_UNIT else "distance"
        gauge = length_gauge(f"Equivalent {measure}", unit)
        fair, short = (
            Spread.of(*trips, least.kappa)
            for trips in ((plan.demand, plan.distance), (least.weights, least.lengths))
        )
        value, mean, worst = (_length(each, unit) for each in fair)
        change, figures = None, [(gauge.name, gauge.write(score.value)), ("Worst-served tenth", worst)]
        if study.existing is not None and not plan.is_today:
            change = NO_PLAN_BEFORE
            if score.before is not None:
                change = f"With the existing facilities alone it is {gauge.write(score.before)}."
        meaning = (
            f"These uneven trips count as if everyone had a trip of {value}. The mean trip is {mean}, "
            f"and that of the worst-served tenth is {worst}."
        )
        remarks = [("What that means", meaning)]
        if not plan.is_today or self.options.may_close:
            remarks.append(("Compared with the least travel", _trade(fair, short, unit)))
        return Finding(
            f"The equivalent {measure} is {gauge.write(score.value)}.",
            self.proof(study, score, gauge, "make it"),
            change,
            figures,
            gauge,
            score.before,
            remarks=remarks,
            basis=f"Long trips count for more, at an aversion of {format_number(self.options.aversion)}.",
            numbers={"kappa": least.kappa, "worst_tenth": fair.worst_tenth, "least_travel": short._asdict()},
        )


def _least_travel(solution: solver.Solution) -> LeastTravel:
    if solution.least_travel is None:  # only a given plan can come so far
        raise NoPlanError("The plan has no route to some customers, so it has no equivalent distance.")
    return solution.least_travel


def _length(value: float, unit: str) -> str:
    return f"{format_number(float(f'{value:.3g}'))} {unit}"


def _trade(fair: Spread, short: Spread, unit: str) -> str:
    def change(ours: float, theirs: float) -> str:
        if abs(ours - theirs) <= SAME * theirs:
            return "as long"
        share = f" ({abs(ours / theirs - 1):.1%})" if theirs else ""
        return f"{_length(abs(ours - theirs), unit)}{share} {'longer' if ours > theirs else 'shorter'}"

    if np.allclose(fair, short, rtol=SAME, atol=0):
        return "The plan with the least travel is as fair, so nothing is given up."
    return (
        f"The mean trip is {change(fair.mean_distance, short.mean_distance)} than in the plan with the least "
        f"travel, and that of the worst-served tenth is {change(fair.worst_tenth, short.worst_tenth)}."
    ).replace("as long than", "as long as")
