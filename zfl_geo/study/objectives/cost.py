"""The least total of land, transport and unserved demand."""

from zfl_geo.errors import CountError
from zfl_geo.solver import Problem, Solution
from zfl_geo.study.objectives.objective import Measured, Objective, Score, is_count_unlimited
from zfl_geo.study.study import Study


class LeastCost(Objective):
    needs_prices = True
    way_out = "allow --unserved-cost"

    def check(self) -> None:
        self._refuse("cover_share", "cannot honour --cover-share, which is for --objective fewest.")

    def check_sweep(self, rates: int) -> None:
        """Any number will do."""

    def pose(self, study: Study, problem: Problem) -> Problem:
        if is_count_unlimited(problem):
            raise CountError(
                "--facilities auto weighs the cost of a facility against the transport that it saves, but "
                "here facilities cost nothing, so more is always better. Give a number with --facilities, or "
                "a cost with --zones, --candidate-cost or --outside-cost, or as the BUILD of a --size."
            )
        return problem

    def value(self, study: Study, plan: Measured) -> float:
        return plan.total_cost

    def searched(self, solution: Solution) -> tuple[float, float | None]:
        return solution.total_cost, solution.lower_bound

    def finding(self, study: Study, score: Score) -> None:
        return None
