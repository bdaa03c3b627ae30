"""The fewest new facilities that have everyone, or a share of the demand, within the radius."""

from dataclasses import replace

from zfl_geo import solver
from zfl_geo.errors import InputError
from zfl_geo.study.objectives.coverage import coverage_change, coverage_figures, pose_coverage, require_demand
from zfl_geo.study.objectives.objective import (
    Finding,
    Gauge,
    Measured,
    Objective,
    Score,
    percentage,
    reach_text,
    sites_text,
)
from zfl_geo.study.study import Study

ROUNDING = 1e-9  # of a share


class Fewest(Objective):
    way_out = "ask for a lower --cover-share"

    @property
    def counts_demand(self) -> bool:
        return True

    def check(self) -> None:
        self._require_radius()
        self._refuse(
            "facilities",
            "finds the number of facilities itself, so it cannot honour --facilities. To see what a given "
            "number can reach, use --objective coverage.",
        )
        self._refuse("unserved_cost", "cannot honour --unserved-cost. To leave some out, use --cover-share.")

    def check_sweep(self, rates: int) -> None:
        raise InputError(
            "--objective fewest finds the number of facilities itself. To see what each number can reach, "
            "sweep with --objective coverage."
        )

    def pose(self, study: Study, problem: solver.Problem) -> solver.Problem:
        require_demand(study)
        penalties = study.customers.demand if self.options.allows_unserved else None
        return replace(problem, penalties=penalties, objective=solver.Fewest(self.options.cover_share))

    def pose_before(self, study: Study, alone: solver.Problem) -> solver.Problem:
        return pose_coverage(study, alone)

    def pose_given(
        self, study: Study, problem: solver.Problem, best: solver.Solution | None
    ) -> solver.Problem:
        return pose_coverage(study, problem)

    def value(self, study: Study, plan: Measured) -> float:
        return plan.new

    def is_met(self, study: Study, plan: Measured) -> bool:
        return plan.covered >= (self.options.cover_share - ROUNDING) * study.customers.demand.sum()

    def finding(self, study: Study, score: Score) -> Finding:
        count, share = score.plan.new, score.plan.covered / study.customers.demand.sum()
        whom = f"{percentage(share)} of the demand" if self.options.allows_unserved else "everyone"
        wanted = f"{100 * self.options.cover_share:.12g}%" if self.options.allows_unserved else "everyone"
        headline = f"{sites_text(study, count)} bring{'s' * (count == 1)} {whom} {reach_text(study)}."
        if count == 0:
            which = "facilities that stay" if score.plan.closed else "existing facilities"
            headline, proof = f"The {which} have {whom} {reach_text(study)}.", "No new site is needed."
        elif score.bound is None:
            proof = "No bound is proven, so fewer may be enough."
        elif score.is_best:
            proof = f"No fewer can reach {wanted}."
        else:
            proof = f"No fewer than {score.bound:,.0f} can reach {wanted}."
        gauge = Gauge("New facilities", "", 1.0, _whole, _whole, _whole)
        figures = [("New facilities", f"{count:,}"), *coverage_figures(study, score)]
        return Finding(headline, proof, coverage_change(study, score), figures, gauge, score.before)


def _whole(count: float) -> str:
    return f"{count:,.0f}"
