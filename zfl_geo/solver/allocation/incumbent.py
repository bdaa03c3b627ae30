"""The incumbent: the best plan that a run has found so far."""

import numpy as np

from zfl_geo.solver.allocation.plan import Plan
from zfl_geo.solver.allocation.true_costs import understatement
from zfl_geo.solver.model import Model
from zfl_geo.solver.solution import Step


class Incumbent:
    """It holds the run's bound and history too, so that all three outlive an interruption."""

    def __init__(self, model: Model, original: Model | None = None) -> None:
        """The plans are this model's. If it was simplified, the `original` has the existing facilities."""
        self.model, self.monitor, self._original = model, model.engine.monitor, original or model
        self.plan: Plan | None = None
        self.bound: float | None = None
        self.history: list[Step] = []

    def offer(self, plan: Plan) -> bool:
        """Keep the plan if it is the best so far, and say whether it was."""
        if self.plan is not None and not plan.beats(self.plan):
            return False
        self.plan, self.monitor.armed = plan, True
        return True

    def note(self, plan: Plan, history: list[Step] | None = None) -> None:
        """Add a step to the run's history, or to that of one of several attempts."""
        history = self.history if history is None else history
        cost = plan.cost + understatement(self.model, plan) if plan.feasible else np.inf
        shift = self.model.shift
        bound = None if self.bound is None else self.bound + shift
        points = self._original.facilities(plan.sites).points
        history.append(self.monitor.announce(len(history), cost + shift, bound, points))
