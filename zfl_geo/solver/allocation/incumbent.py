"""What a run has to show so far."""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.allocation.plan import Plan
from zfl_geo.solver.allocation.true_costs import understatement
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.solution import Step


class Record:
    """The best plan, the bound and the history of a run, kept safe from interruptions."""

    def __init__(self, model: Model, existing: Floats) -> None:
        """The plans are this model's. `existing` holds the facilities that it has made fallbacks of, too."""
        self.model, self.monitor = model, model.engine.monitor
        self.best: Plan | None = None
        self.bound: float | None = None
        self.history: list[Step] = []
        self._existing = existing

    def offer(self, plan: Plan) -> bool:
        """Keep the plan if it is the best so far, and say whether it was."""
        if self.best is not None and not plan.beats(self.best):
            return False
        self.best = plan
        self.monitor.armed = True
        return True

    def note(self, plan: Plan, history: list[Step] | None = None) -> None:
        """Add a step to the run's history, or to that of one of several attempts."""
        history = self.history if history is None else history
        facilities = np.vstack([self._existing, plan.sites.points])
        cost = plan.cost + understatement(self.model, plan) if plan.feasible else np.inf
        history.append(self.monitor.announce(len(history), cost, self.bound, facilities))
