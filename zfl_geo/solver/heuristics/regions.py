"""Local search with whole customers: a few neighbouring facilities at a time are planned anew, exactly.

Swaps cannot tell which sites suit customers that must be packed whole. An integer programme can, for a few.
"""

from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.allocation.plan import Plan, allocate, price_flows
from zfl_geo.solver.allocation.transportation import Flows
from zfl_geo.solver.milp.location import choose_exactly
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites

REGIONS = 35, 55  # customers, at least, in the regions of the first sweep and of the second
LARGEST_REGION = 100
MOST_REGIONS = 20  # in a sweep
ALIKE = 0.85  # a region that shares so much with one already tried is passed over
SITES_PER_FACILITY = 4
HEADROOM = 1.5  # times its price, that a customer may come to cost
GAP = 1e-4


def suits_regions(model: Model, plan: Plan) -> bool:
    """Whether customers come whole, and so few to a facility that a region can hold two."""
    few = 2 * len(model.customers) <= LARGEST_REGION * (plan.sites.size + len(model.existing))
    return model.single_source and plan.feasible and few


def improve_by_regions(model: Model, plan: Plan, pool: Sites, prices: Floats) -> Plan:
    """The pool's likeliest sites come first."""
    for size in REGIONS[: 1 + (len(model.customers) > REGIONS[0])]:
        tried: list[Ints] = []
        while len(tried) < MOST_REGIONS and (found := _untried_region(model, plan, size, tried)):
            if (trial := _replanned(model, plan, *found, pool, prices)).beats(plan):
                plan = trial
            tried.append(found[1])
    return plan


def _untried_region(model: Model, plan: Plan, size: int, tried: list[Ints]) -> tuple[Bools, Ints] | None:
    """A new facility with enough of its nearest neighbours, and their customers."""
    facilities = np.vstack([model.existing, plan.sites.points])
    homes = np.where(plan.facility >= 0, plan.facility, model.space.nearest(facilities)[1][:, 0])
    counts = np.bincount(homes, minlength=len(facilities))
    for centre in plan.sites.points:
        order = np.argsort(model.space.separations(centre[None], facilities)[0], kind="stable")
        region = order[np.cumsum(counts[order]) - counts[order] < size]
        members = np.flatnonzero(np.isin(homes, region))
        is_new = all(np.isin(members, other).mean() < ALIKE for other in tried if len(members))
        if is_new and 0 < len(members) <= LARGEST_REGION and region.max() >= len(model.existing):
            return np.isin(np.arange(len(facilities)), region), members
    return None


def _replanned(model: Model, plan: Plan, region: Bools, members: Ints, pool: Sites, prices: Floats) -> Plan:
    old, new = np.split(region, [len(model.existing)])
    kept, own = plan.sites.take(~new), plan.sites.take(new)
    part = replace(
        model.serving(model.customers.take(members)),
        existing=model.existing[old],
        existing_capacities=model.existing_capacities[old],
        min_count=max(model.min_count - kept.size, 0),
        max_count=model.max_count - kept.size,
    )
    near = new[model.space.separations(plan.sites.points, pool.points).argmin(axis=0)]
    likely = pool.take(near & model.land.are_free(pool, kept)).take(slice(SITES_PER_FACILITY * own.size))
    sites = Sites.join(model.land.in_every_size(own), likely).distinct()
    caps = np.minimum(np.maximum(HEADROOM * prices, plan.flow_costs * (1 + 1e-9)), model.ceilings)
    caps = np.where(caps > 0, caps, model.ceilings)[members]  # a cap of 0 lists nobody
    chosen = choose_exactly(part, sites, caps, plan.cost * own.size / plan.sites.size, GAP).sites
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
