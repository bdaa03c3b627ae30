"""Plans by their true distances, in a space that searches with slightly shorter ones."""

import numpy as np

from zfl_geo.solver.allocation.plan import Plan, allocate, price_flows, served_from
from zfl_geo.solver.allocation.transportation import Flows
from zfl_geo.solver.model import Model, Sites

SAMPLE = 2_000  # trips


def truly_priced(model: Model, plan: Plan) -> Plan:
    """The same flows, at their true cost under this model."""
    served, costs = np.flatnonzero(plan.facility >= 0), np.zeros(len(plan.share))
    facilities = model.facilities(plan.sites)
    costs[served] = model.space.true_costs(facilities, plan.facility[served], plan.customer[served])
    return price_flows(model, plan.sites, Flows(plan.customer, plan.facility, plan.share, costs))


def allocate_truly(model: Model, sites: Sites) -> Plan:
    """`allocate`, by true distances. They can rank two nearly equal trips otherwise."""
    space, facilities, service = model.space, model.facilities(sites), model.customers.service
    if space.exact or facilities.size == 0:
        return allocate(model, sites)
    if model.capacitated:
        return truly_priced(model, allocate(model, sites))
    nearest, lengths, _ = space.cheapest(facilities, 2)
    everyone, own = np.arange(len(lengths)), np.append(facilities.unit_costs, np.inf)[nearest]

    def rates() -> np.ndarray:
        reached = service.within_reach(everyone[:, None], lengths)
        return np.where(reached < np.inf, service.rates(reached, own), np.inf)

    lengths[:, 0] = space.true_lengths(facilities.points, nearest[:, 0], everyone)
    rivalled = np.flatnonzero(rates().argmin(axis=1))
    lengths[rivalled, 1] = space.true_lengths(facilities.points, nearest[rivalled, 1], rivalled)
    best = everyone, rates().argmin(axis=1)
    costs = service.costs(everyone, service.within_reach(everyone, lengths[best]), own[best])
    return served_from(model, sites, nearest[best], costs)


def understatement(model: Model, plan: Plan) -> float:
    """How much more the plan truly costs, judged from a sample of its trips."""
    if model.space.exact or not len(trips := np.flatnonzero((plan.facility >= 0) & (plan.flow_costs > 0))):
        return 0.0
    sample = trips[:: len(trips) // SAMPLE + 1]
    costs = model.space.true_costs(model.facilities(plan.sites), plan.facility[sample], plan.customer[sample])
    true = (plan.share[sample] * costs).sum()
    return float((true / plan.flow_costs[sample].sum() - 1) * plan.flow_costs[trips].sum())
