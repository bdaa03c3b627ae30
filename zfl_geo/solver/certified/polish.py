"""Cooper's method as a quick finish for a plan that is already good."""

from contextlib import suppress

import numpy as np

from zfl_geo.arrays import Bools
from zfl_geo.solver.model import Model
from zfl_geo.solver.monitor import Interrupted
from zfl_geo.solver.plan import Plan, allocate
from zfl_geo.solver.ragged import totals_by
from zfl_geo.solver.relocation import relocate
from zfl_geo.solver.spaces.sites import Sites

QUICK_STEPS = 4  # of Weiszfeld between allocations; more is wasted while customers still change sides


def polish(model: Model, sites: Sites, precision: float, exact: bool = False) -> Plan:
    """Allocate and move until an iteration saves less than this share of the cost."""
    plan = allocate(model, sites)
    restless = None
    with suppress(Interrupted):  # so that the caller can still keep what has been gained
        while plan.sites.size:
            model.engine.monitor.check()
            moved = allocate(model, relocate(model, plan, restless, None if exact else QUICK_STEPS))
            saving = plan.cost - moved.cost
            restless = _restless(model, plan, moved, precision)
            plan = moved if saving > 0 else plan
            if saving <= precision * plan.cost:
                break
    return plan


def _restless(model: Model, before: Plan, after: Plan, precision: float) -> Bools | None:
    """The facilities worth moving again: those whose customers, or whose cost, changed."""
    if model.capacitated:
        return None
    size = before.sites.size
    changed = before.facility != after.facility
    savings = totals_by(after.facility + 1, before.flow_costs - after.flow_costs, size + 1)
    restless = np.abs(savings) > precision * after.cost / size
    restless[before.facility[changed] + 1] = restless[after.facility[changed] + 1] = True
    return restless[1:]
