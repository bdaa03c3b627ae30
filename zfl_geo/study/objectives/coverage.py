"""The most demand within the radius."""

from dataclasses import replace

from zfl_geo import solver
from zfl_geo.errors import InputError
from zfl_geo.study.objectives.objective import (
    Finding,
    Gauge,
    Measured,
    Objective,
    Score,
    percentage,
    reach_text,
)
from zfl_geo.study.study import Study
from zfl_geo.study.wording import format_number


class Coverage(Objective):
    is_maximised = True

    def check(self) -> None:
        self._require_radius()
        self._require_count()
        self._refuse("cover_share", "covers all that it can. For a given share, use --objective fewest.")
        self._refuse("unserved_cost", "leaves out whom it must, so it cannot honour --unserved-cost.")

    def pose(self, study: Study, problem: solver.Problem) -> solver.Problem:
        return pose_coverage(study, problem)

    def value(self, study: Study, plan: Measured) -> float:
        return plan.covered

    def finding(self, study: Study, score: Score) -> Finding:
        gauge = demand_gauge(study, "Demand covered")
        headline = f"{gauge.write(score.value)} of the demand is {reach_text(study)}."
        return Finding(
            headline,
            self.proof(study, score, gauge, "reach"),
            coverage_change(study, score),
            coverage_figures(study, score),
            gauge,
            score.before,
        )


def demand_gauge(study: Study, name: str) -> Gauge:
    total = float(study.customers.demand.sum())
    return Gauge(
        name,
        "%",
        100 / total,
        lambda value: percentage(value / total),
        lambda bound: percentage(bound / total, upwards=True),
        lambda gain: f"{100 * gain / total:z.1f} points",
        is_maximised=True,
    )


def pose_coverage(study: Study, problem: solver.Problem) -> solver.Problem:
    require_demand(study)
    return replace(problem, penalties=study.customers.demand, objective=solver.Coverage())


def require_demand(study: Study) -> None:
    if not study.customers.demand.any():
        raise InputError(f"Every weight in {study.options.weight!r} is 0, so there is no demand to cover.")


def coverage_change(study: Study, score: Score) -> str | None:
    if score.before is None or score.plan.is_today:
        return None
    total, gain = float(study.customers.demand.sum()), _difference(score.plan.covered, score.before)
    before = f"The existing facilities alone reach {percentage(score.before / total)}"
    if gain < 0:
        return f"{before}, so the plan loses {format_number(-gain)}."
    return f"{before}, so the plan adds {format_number(gain)}." if gain > 0 else f"{before}."


def coverage_figures(study: Study, score: Score) -> list[tuple[str, str]]:
    total, covered = float(study.customers.demand.sum()), score.plan.covered

    def amount(demand: float) -> str:
        return f"{format_number(demand)} ({percentage(demand / total)})"

    before = [] if score.before is None or score.plan.is_today else [("Covered before", amount(score.before))]
    return [*before, ("Covered", amount(covered)), ("Not covered", amount(_difference(total, covered)))]


def _difference(larger: float, smaller: float) -> float:
    """Two sums of the same demand may differ in their last digits."""
    return larger - smaller if abs(larger - smaller) > 1e-11 * larger else 0.0
