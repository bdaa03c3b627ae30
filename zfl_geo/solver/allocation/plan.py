"""Sites with their customers and their cost."""

from dataclasses import dataclass, replace

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.allocation.transportation import Flows, route
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites

LEAST_GAIN = 1e-10  # relative; anything smaller is rounding


@dataclass(frozen=True)
class Plan:
    """Facilities are numbered with the model's existing ones first; -1 is a customer's fallback."""

    sites: Sites
    customer: Ints
    facility: Ints
    share: Floats
    flow_costs: Floats
    cost: float  # forfeits included
    feasible: bool
    tolls: Floats | None = None  # under capacities; see `Flows`

    def beats(self, other: "Plan") -> bool:
        return self.cost < other.cost * (1 - LEAST_GAIN)


def allocate(model: Model, sites: Sites, like: Plan | None = None) -> Plan:
    """Serve the customers as cheaply as these sites allow. A plan that is `like` it speeds that up."""
    facilities = np.vstack([model.existing, sites.points])
    if model.capacitated and len(facilities):
        capacities = np.concatenate([model.existing_capacities, model.land.capacities[sites.plots]])
        return price_flows(
            model, sites, route(model, facilities, capacities, _likely_tolls(model, sites, like))
        )
    lengths, nearest = model.space.nearest(facilities)
    return served_from(model, sites, lengths[:, 0], nearest[:, 0])


def _likely_tolls(model: Model, sites: Sites, like: Plan | None) -> Floats | None:
    """Each new facility's is that of the nearest one in the other plan."""
    if like is None or like.tolls is None or not like.feasible or 0 in (sites.size, like.sites.size):
        return None
    existing, nearest = (
        len(model.existing),
        model.space.separations(sites.points, like.sites.points).argmin(axis=1),
    )
    return np.append(like.tolls[:existing], like.tolls[existing + nearest])


def served_from(model: Model, sites: Sites, lengths: Floats, nearest: Ints) -> Plan:
    costs, size = model.customers.serving_costs(lengths), len(model.customers)
    facility = np.where(costs <= model.ceilings, nearest, -1)
    return price_flows(model, sites, Flows(np.arange(size), facility, np.ones(size), costs))


def price_flows(model: Model, sites: Sites, flows: Flows) -> Plan:
    flow_costs = flows.share * flows.costs
    unserved = np.flatnonzero(flows.facility < 0)
    flow_costs[unserved] = flows.share[unserved] * model.ceilings[flows.customer[unserved]]
    feasible = bool(np.isfinite(model.customers.fallbacks[flows.customer[unserved]]).all())
    # The extra forfeit keeps a plan that strands only a sliver of one customer dearer than any feasible one.
    cost = model.land.costs[sites.plots].sum() + flow_costs.sum() + (0.0 if feasible else model.forfeit)
    return Plan(
        sites, flows.customer, flows.facility, flows.share, flow_costs, float(cost), feasible, flows.tolls
    )


def without_idle(model: Model, plan: Plan) -> Plan:
    """Drop new facilities that serve nobody, dearest first, as far as the least count allows."""
    existing, size = len(model.existing), plan.sites.size
    costs = model.land.costs[plan.sites.plots]
    idle = np.flatnonzero(np.bincount(plan.facility + 1, minlength=1 + existing + size)[1 + existing :] == 0)
    idle = idle[np.argsort(-costs[idle], kind="stable")][: size - model.min_count]
    if len(idle) == 0:
        return plan
    facility = plan.facility - np.searchsorted(np.sort(idle) + existing, plan.facility)
    sites = plan.sites.take(np.delete(np.arange(size), idle))
    return replace(
        plan, sites=sites, facility=facility, tolls=None, cost=plan.cost - float(costs[idle].sum())
    )
