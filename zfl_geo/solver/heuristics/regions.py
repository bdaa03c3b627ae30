"""Large neighbourhood search under single sourcing: a few neighbouring facilities are planned anew, exactly.

Swaps cannot tell which sites suit customers that must be packed whole. An integer programme can, for a few.
"""

from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.allocation import Flows, Plan, allocate, price_flows
from zfl_geo.solver.heuristics.parameters import Regions
from zfl_geo.solver.milp.location import choose_exactly
from zfl_geo.solver.model import Model, Sites


def suits_regions(model: Model, plan: Plan) -> bool:
    """Whether customers come whole, and so few to a facility that a region can hold two."""
    few = 2 * len(model.customers) <= Regions.LARGEST * (plan.sites.size + model.existing.size)
    return model.single_source and plan.feasible and few and not len(model.source_limits)


def improve_by_regions(model: Model, plan: Plan, pool: Sites, multipliers: Floats) -> Plan:
    """The pool's likeliest sites come first."""
    for size in Regions.SIZES[: 1 + (len(model.customers) > Regions.SIZES[0])]:
        tried: list[Ints] = []
        while len(tried) < Regions.PER_SWEEP and (found := _untried_region(model, plan, size, tried)):
            if (trial := _replanned(model, plan, *found, pool, multipliers)).beats(plan):
                plan = trial
            tried.append(found[1])
    return plan


def _untried_region(model: Model, plan: Plan, size: int, tried: list[Ints]) -> tuple[Bools, Ints] | None:
    """A new facility with enough of its nearest neighbours, and their customers."""
    facilities = model.facilities(plan.sites).points
    homes = np.where(plan.facility >= 0, plan.facility, model.space.nearest(facilities)[1][:, 0])
    counts = np.bincount(homes, minlength=len(facilities))
    for centre in plan.sites.points:
        order = np.argsort(model.space.separations(centre[None], facilities)[0], kind="stable")
        region = order[np.cumsum(counts[order]) - counts[order] < size]
        members = np.flatnonzero(np.isin(homes, region))
        is_new = all(np.isin(members, other).mean() < Regions.ALIKE for other in tried if len(members))
        if is_new and 0 < len(members) <= Regions.LARGEST and region.max() >= model.existing.size:
            return np.isin(np.arange(len(facilities)), region), members
    return None


def _replanned(
    model: Model, plan: Plan, region: Bools, members: Ints, pool: Sites, multipliers: Floats
) -> Plan:
    old, new = np.split(region, [model.existing.size])
    kept, own = plan.sites.take(~new), plan.sites.take(new)
    part = model.serving(model.customers.take(members))
    part = replace(part, existing=model.existing.take(old), rows=model.rows.after(kept.plots))
    near = new[model.space.separations(plan.sites.points, pool.points).argmin(axis=0)]
    likely = pool.take(near & model.land.are_vacant(pool, kept))
    likely = likely.take(slice(Regions.SITES_PER_FACILITY * own.size))
    sites = Sites.join(model.land.in_every_size(own), likely).distinct()
    caps = np.minimum(np.maximum(Regions.WIDTH * multipliers, plan.flow_costs * (1 + 1e-9)), model.max_costs)
    caps = np.where(caps > 0, caps, model.max_costs)[members]  # a cap of 0 lists nobody
    chosen = choose_exactly(part, sites, caps, plan.cost * own.size / plan.sites.size, Regions.GAP).sites
    if chosen is None:
        return plan
    served = allocate(part, chosen)
    # The existing facilities keep their numbers. Those kept come next, then those chosen, and -1 stays.
    first = len(old) + kept.size
    renumbered = np.concatenate([np.arange(len(old)), len(old) + np.cumsum(~new) - 1, [-1]])
    numbers = np.concatenate([np.flatnonzero(old), first + np.arange(chosen.size), [-1]])
    facility, costs = renumbered[plan.facility], plan.flow_costs.copy()
    facility[members], costs[members] = numbers[served.facility], served.flow_costs
    return price_flows(model, Sites.join(kept, chosen), Flows(plan.customer, facility, plan.share, costs))
