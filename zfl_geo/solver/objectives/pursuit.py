"""A run under an objective: its own search, then the ties broken by cost."""

from contextlib import suppress

import numpy as np

from zfl_geo.errors import NoPlanError
from zfl_geo.solver.covering.capacitated import CapacitatedCoverer
from zfl_geo.solver.covering.coverer import Settled
from zfl_geo.solver.covering.uncapacitated import UnlimitedCoverer
from zfl_geo.solver.model import Model
from zfl_geo.solver.objectives.objective import Objective, ObjectiveIncumbent
from zfl_geo.solver.objectives.ties import break_ties
from zfl_geo.solver.runtime.monitor import Interrupted
from zfl_geo.solver.settings import Settings
from zfl_geo.solver.solution import StopReason

SEARCH_SHARE = 0.85  # of a time limit; the rest is kept for the ties
ROUNDING = 2e-9  # a gap this small is none


def pursue(objective: Objective, model: Model, settings: Settings) -> tuple[ObjectiveIncumbent, StopReason]:
    incumbent, monitor = (
        ObjectiveIncumbent(objective, model, max(settings.gap, ROUNDING)),
        model.engine.monitor,
    )
    coverer = (CapacitatedCoverer if model.capacitated else UnlimitedCoverer)(model, settings)
    limit, monitor.time_limit = monitor.time_limit, monitor.time_limit * SEARCH_SHARE
    reason: StopReason | None = "cancelled"
    try:
        with suppress(Interrupted, Settled):
            objective.search(model, coverer, incumbent)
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
