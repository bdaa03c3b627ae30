"""Maximal covering as an objective: the most worth within reach of a given number of facilities."""

import math
from dataclasses import dataclass

import numpy as np

from zfl_geo.solver.allocation import Plan
from zfl_geo.solver.covering.solver import covering_solver
from zfl_geo.solver.model import Model
from zfl_geo.solver.objectives.objective import Objective, ObjectiveIncumbent, covered, reachable_worth
from zfl_geo.solver.settings import Settings

ROUNDING = 1e-11  # of a sum


@dataclass(frozen=True)
class Coverage(Objective):
    is_maximised = True

    def value(self, model: Model, plan: Plan) -> float:
        return covered(model, plan)

    def search(self, model: Model, settings: Settings, incumbent: ObjectiveIncumbent) -> None:
        solver = covering_solver(model, settings)
        worth = model.customers.penalties
        # Where everyone is worth a whole number, and is served wholly or not at all, so is any plan.
        is_whole = bool((worth == np.round(worth)).all()) and (model.single_source or not model.capacitated)
        rounded = math.floor if is_whole else float
        count, slack = model.max_count, 1 + ROUNDING
        solver.maximise_coverage(count, lambda found, bound: incumbent.report(found, rounded(bound * slack)))
        if incumbent.value == 0:  # beside 0, even the allowance for rounding in a bound is a gap of 100%
            incumbent.improve(None, math.fsum(reachable_worth(model)))
