"""Plans by their true distances, in a space that searches with slightly shorter ones."""

import numpy as np

from zfl_geo.solver.allocation.plan import Plan, allocate, price_flows, served_from
from zfl_geo.solver.allocation.transportation import Flows
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites

SAMPLE = 2_000  # trips


def truly_priced(model: Model, plan: Plan) -> Plan:
    """The same flows, at their true cost."""
    space, facilities = model.space, np.vstack([model.existing, plan.sites.points])
    if space.exact or len(facilities) == 0:
        return plan
    served, costs = np.flatnonzero(plan.facility >= 0), np.zeros(len(plan.share))
    lengths = space.true_lengths(facilities, plan.facility[served], plan.customer[served])
    costs[served] = model.customers.weights[plan.customer[served]] * lengths
    return price_flows(model, plan.sites, Flows(plan.customer, plan.facility, plan.share, costs))


def allocate_truly(model: Model, sites: Sites) -> Plan:
    """`allocate` without capacities, by true distances. They can rank two nearly equal trips otherwise."""
    space, facilities = model.space, np.vstack([model.existing, sites.points])
    if space.exact or len(facilities) == 0:
        return allocate(model, sites)
    lengths, nearest = space.nearest(facilities, 2)
    lengths[:, 0] = space.true_lengths(facilities, nearest[:, 0], np.arange(len(lengths)))
    rivalled = np.flatnonzero(lengths[:, 1] < lengths[:, 0])
    lengths[rivalled, 1] = space.true_lengths(facilities, nearest[rivalled, 1], rivalled)
    return served_from(
        model, sites, lengths.min(axis=1), nearest[np.arange(len(lengths)), lengths.argmin(axis=1)]
    )


def understatement(model: Model, plan: Plan) -> float:
    """How much more the plan truly costs, judged from a sample of its trips."""
    if model.space.exact or not len(trips := np.flatnonzero((plan.facility >= 0) & (plan.flow_costs > 0))):
        return 0.0
    sample, facilities = trips[:: len(trips) // SAMPLE + 1], np.vstack([model.existing, plan.sites.points])
    lengths = model.space.true_lengths(facilities, plan.facility[sample], plan.customer[sample])
    true = (plan.share[sample] * model.customers.weights[plan.customer[sample]] * lengths).sum()
    return float((true / plan.flow_costs[sample].sum() - 1) * plan.flow_costs[trips].sum())
