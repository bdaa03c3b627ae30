"""Plans against scenarios. A plan's regret in one is how far it falls short of the best there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Column
from zfl_geo.study.results.layers.table import Table
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.sweep_runs import shortfall

BASE = "base"  # the one scenario of a study that has none

# The columns of the table, and the attributes of a result that they hold.
FIGURES = {
    "obj_value": "objective_value",
    "total_cost": "total_cost",
    "fixed_cost": "fixed_cost",
    "trans_cost": "transport_cost",
    "unsrv_cost": "unserved_cost",
    "run_cost": "running_cost",
    "close_cost": "closing_cost",
    "inb_cost": "inbound_cost",
    "hand_cost": "handling_cost",
    "unsrv_dem": "unserved_demand",
    "mean_dist": "mean_distance",
    "max_dist": "max_distance",
    "obj_bound": "objective_bound",
    "gap": "gap",
}


class PlanName(NamedTuple):
    name: str
    best_for: str | None  # the scenario that it was found for; None if it was given

    @property
    def label(self) -> str:
        if self.best_for is None:
            return self.name
        return f"Best for {self.best_for}" if self.name == self.best_for else "Best found"


@dataclass(frozen=True)
class Pair:
    """One plan under one scenario: its result, or why it has none."""

    plan: PlanName
    scenario: str
    result: Result | None
    failure: str | None = None
    regret: float | None = None  # None where no plan keeps the scenario's rules

    @property
    def faults(self) -> list[str]:
        return [self.failure or ""] if self.result is None else self.result.violations


@dataclass(frozen=True)
class RegretTable:
    plans: list[PlanName]
    scenarios: list[str]
    pairs: list[Pair]  # by plan, and then by scenario
    warnings: list[str]

    @classmethod
    def of(
        cls, plans: list[PlanName], scenarios: list[str], pairs: Sequence[Pair], warnings: list[str]
    ) -> "RegretTable":
        """The best in a scenario is the best plan here that keeps its rules, whichever it was found for."""
        least: dict[str, float] = {}
        for pair in pairs:
            if pair.result is not None and not pair.faults:
                least[pair.scenario] = min(least.get(pair.scenario, np.inf), shortfall(pair.result))
        judged = [
            replace(pair, regret=shortfall(pair.result) - least[pair.scenario])
            if pair.result is not None and pair.scenario in least
            else pair
            for pair in pairs
        ]
        judged.sort(key=lambda pair: (plans.index(pair.plan), scenarios.index(pair.scenario)))
        return cls(plans, scenarios, judged, warnings)

    def of_plan(self, plan: PlanName) -> list[Pair]:
        return [pair for pair in self.pairs if pair.plan == plan]

    def under(self, scenario: str) -> list[Pair]:
        return [pair for pair in self.pairs if pair.scenario == scenario]

    def worst_regret(self, plan: PlanName) -> float | None:
        return max((pair.regret for pair in self.of_plan(plan) if pair.regret is not None), default=None)

    def broken(self, plan: PlanName) -> list[str]:
        """The scenarios whose rules it breaks."""
        return [pair.scenario for pair in self.of_plan(plan) if pair.faults]

    @property
    def least_regret(self) -> PlanName:
        """Of the plans that break the rules of the fewest scenarios, the one whose worst regret is least."""

        def rank(plan: PlanName) -> tuple[float, ...]:
            pairs, worst = self.of_plan(plan), self.worst_regret(plan)
            costs = [np.inf if pair.result is None else pair.result.total_cost for pair in pairs]
            regrets = sum(pair.regret or 0.0 for pair in pairs)
            return len(self.broken(plan)), np.inf if worst is None else worst, regrets, sum(costs)

        return min(self.plans, key=rank)

    @property
    def results(self) -> list[Result]:
        return [pair.result for pair in self.pairs if pair.result is not None]

    @property
    def bests(self) -> list[Result]:
        """Each scenario's own, where it has one."""
        return [pair.result for pair in self.pairs if pair.result and pair.plan.best_for == pair.scenario]

    def table(self) -> Table:
        """One row for each pair."""
        pairs, chosen = self.pairs, self.least_regret
        columns: dict[str, Column] = {
            "plan": np.array([pair.plan.name for pair in pairs], dtype=object),
            "scenario": np.array([pair.scenario for pair in pairs], dtype=object),
            "regret": np.array([pair.regret for pair in pairs], dtype=float),
            "best": np.array([pair.plan == chosen for pair in pairs]),
        }
        for column, name in FIGURES.items():
            columns[column] = np.array(
                [pair.result and getattr(pair.result, name) for pair in pairs], dtype=float
            )
        columns["violations"] = np.array(["\n".join(pair.faults) or None for pair in pairs], dtype=object)
        return Table(None, columns)
