"""Cooper's alternating location-allocation method (Cooper, 1964), as a quick finish for a good plan.

Customers go to their cheapest facility, and each facility moves to the best site for its customers. Neither
step raises the cost, so it ends in a local minimum.
"""

from contextlib import suppress

import numpy as np

from zfl_geo.arrays import Bools
from zfl_geo.solver.allocation import Plan, allocate
from zfl_geo.solver.heuristics.parameters import Alternation
from zfl_geo.solver.heuristics.relocation import relocate
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.numerics.ragged import totals_by
from zfl_geo.solver.runtime.monitor import Interrupted

REACH_DOUBT = 1e-4


def alternate(
    model: Model, sites: Sites, precision: float, exact: bool = False, like: Plan | None = None
) -> Plan:
    """Allocate and move until an iteration saves less than this share of the cost."""
    plan, restless = allocate(model, sites, like), None
    with suppress(Interrupted):  # so that the caller can still keep what has been gained
        if model.space.limited_reach and model.space.allowance:
            plan = _pulled_within_reach(model, plan)
        while plan.sites.size:
            model.engine.monitor.check()
            sites = relocate(model, plan, restless, None if exact else Alternation.STEPS)
            moved = allocate(model, sites, plan)
            saving, restless = plan.cost - moved.cost, _restless(model, plan, moved, precision)
            plan = moved if saving > 0 else plan
            if saving <= precision * plan.cost:
                break
    return plan


def _pulled_within_reach(model: Model, plan: Plan) -> Plan:
    """The bound takes reach a little long, so the sites that it finds may just miss a customer."""
    reach, facilities = model.customers.reach, model.facilities(plan.sites)
    hoped = allocate(model.with_reach(reach * (1 + REACH_DOUBT) + 2 * model.space.allowance), plan.sites)
    if hoped.cost >= plan.cost * (1 - REACH_DOUBT):
        return plan
    facility, customer = hoped.facility[hoped.facility >= 0], hoped.customer[hoped.facility >= 0]
    short = np.zeros(facilities.size, bool)
    short[facility[model.space.true_lengths(facilities.points, facility, customer) > reach[customer]]] = True
    pulled = allocate(model, relocate(model, hoped, short[model.existing.size :]))
    return pulled if pulled.beats(plan) else plan


def _restless(model: Model, before: Plan, after: Plan, precision: float) -> Bools | None:
    """The facilities worth moving again: those whose customers, or whose cost, changed."""
    if model.capacitated or len(model.rows):
        return None
    size, changed = before.sites.size, before.facility != after.facility
    savings = totals_by(after.facility + 1, before.flow_costs - after.flow_costs, size + 1)
    restless = np.abs(savings) > precision * after.cost / size
    restless[before.facility[changed] + 1] = restless[after.facility[changed] + 1] = True
    return restless[1:]
