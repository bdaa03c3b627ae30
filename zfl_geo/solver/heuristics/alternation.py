"""Cooper's method as a quick finish for a plan that is already good."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Bools
from zfl_geo.solver.allocation.plan import Plan, allocate
from zfl_geo.solver.heuristics.relocation import relocate
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites
from zfl_geo.solver.numerics.ragged import totals_by
from zfl_geo.solver.runtime.monitor import Interrupted

QUICK_STEPS = 4  # of Weiszfeld between allocations; more is wasted while customers still change sides
REACH_DOUBT = 1e-4


def polish(
    model: Model, sites: Sites, precision: float, exact: bool = False, like: Plan | None = None
) -> Plan:
    """Allocate and move until an iteration saves less than this share of the cost."""
    plan = allocate(model, sites, like)
    restless = None
    with suppress(Interrupted):  # so that the caller can still keep what has been gained
        if model.space.limited_reach and model.space.allowance:
            plan = _pulled_within_reach(model, plan)
        while plan.sites.size:
            model.engine.monitor.check()
            moved = allocate(model, relocate(model, plan, restless, None if exact else QUICK_STEPS), plan)
            saving = plan.cost - moved.cost
            restless = _restless(model, plan, moved, precision)
            plan = moved if saving > 0 else plan
            if saving <= precision * plan.cost:
                break
    return plan


def _pulled_within_reach(model: Model, plan: Plan) -> Plan:
    """The bound takes reach a little long, so the sites that it finds may just miss a customer."""
    customers = model.customers
    longer = customers.reach * (1 + REACH_DOUBT) + 2 * model.space.allowance
    hoped = allocate(model.serving(replace(customers, reach=longer)), plan.sites)
    if hoped.cost >= plan.cost * (1 - REACH_DOUBT):
        return plan
    short = np.zeros(plan.sites.size + len(model.existing), bool)
    served = hoped.facility >= 0
    lengths = model.space.true_lengths(
        np.vstack([model.existing, plan.sites.points]), hoped.facility[served], hoped.customer[served]
    )
    short[hoped.facility[served][lengths > customers.reach[hoped.customer[served]]]] = True
    pulled = allocate(model, relocate(model, hoped, short[len(model.existing) :]))
    return pulled if pulled.beats(plan) else plan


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
