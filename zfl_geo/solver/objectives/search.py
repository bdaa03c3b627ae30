"""A run under an objective. Its own search comes first, and then ties are broken by cost."""

from contextlib import suppress

import numpy as np

from zfl_geo.errors import NoPlanError
from zfl_geo.solver.model import Model
from zfl_geo.solver.objectives.objective import Objective, ObjectiveIncumbent, Solved
from zfl_geo.solver.objectives.parameters import Ties
from zfl_geo.solver.objectives.ties import break_ties
from zfl_geo.solver.runtime.monitor import Interrupted
from zfl_geo.solver.settings import Settings
from zfl_geo.solver.solution import StopReason

ROUNDING = 2e-9  # a gap this small is none


def optimise(objective: Objective, model: Model, settings: Settings) -> tuple[ObjectiveIncumbent, StopReason]:
    monitor, objective = model.engine.monitor, objective.calibrated(model, settings)
    incumbent = ObjectiveIncumbent(objective, model, max(settings.gap, ROUNDING))
    limit, monitor.time_limit = monitor.time_limit, monitor.time_limit * (1 - Ties.TIME_SHARE)
    reason: StopReason | None = "cancelled"
    try:
        with suppress(Interrupted, Solved):
            objective.search(model, settings, incumbent)
        if incumbent.plan is None:
            raise NoPlanError("The search found no plan, but could not prove that none exists.", proven=False)
        stopped, monitor.interruption, monitor.time_limit = monitor.interruption, None, limit
        if stopped != "cancelled":
            with suppress(Interrupted):
                break_ties(incumbent, np.random.default_rng(settings.seed))
        reason = stopped or monitor.interruption
    except KeyboardInterrupt:
        if incumbent.plan is None:
            raise
    monitor.armed = False
    incumbent.note()
    return incumbent, reason or ("gap" if incumbent.gap <= incumbent.target else "stalled")
