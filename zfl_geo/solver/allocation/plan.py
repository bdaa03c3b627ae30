"""Sites with their customers and their cost."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.allocation.sourcing import Inflows, inflows_to
from zfl_geo.solver.allocation.transportation import Flows, route
from zfl_geo.solver.model import Facilities, Model, Sites
from zfl_geo.solver.numerics.ragged import totals_by

LEAST_GAIN = 1e-10  # relative; anything smaller is rounding
LOAD_ROUNDING = 1e-9  # a full facility's flows may add up to a hair over its capacity
UNDERFILL = 1e-6  # of a least load, by which HiGHS may fall short


@dataclass(frozen=True)
class Plan:
    """Its flows are as in `Flows`. Facilities are numbered as in `Model.facilities`."""

    sites: Sites
    customer: Ints
    facility: Ints
    share: Floats
    flow_costs: Floats
    cost: float  # with big Ms for those who must be served and are not, and for broken rows and loads
    feasible: bool
    shadow_prices: Floats | None = None
    inflows: Inflows | None = None  # where there are sources

    @property
    def service_cost(self) -> float:
        return float(self.flow_costs[self.facility >= 0].sum()) + (
            self.inflows.excess if self.inflows else 0.0
        )

    @property
    def source_prices(self) -> Floats | None:
        """The shadow prices of any limited sources."""
        if self.shadow_prices is None or self.inflows is None:
            return None
        return self.shadow_prices[len(self.inflows.weights) + 1 :]

    def beats(self, other: "Plan") -> bool:
        return self.cost < other.cost * (1 - LEAST_GAIN)


class TwoCheapest(NamedTuple):
    """Each customer's two cheapest facilities, and what each would cost it, or its penalty if less."""

    first: Ints
    second: Ints
    cost: Floats
    second_cost: Floats

    @classmethod
    def of(cls, model: Model, facilities: Facilities) -> "TwoCheapest":
        nearest, _, costs = model.space.cheapest(facilities, 2)
        first, second = np.minimum(costs.T, model.max_costs, order="C")
        return cls(nearest[:, 0].copy(), nearest[:, 1] % facilities.size, first, second)


def allocate(model: Model, sites: Sites, like: Plan | None = None) -> Plan:
    """Serve the customers as cheaply as these sites allow. A plan that is `like` it speeds that up."""
    facilities = model.facilities(sites)
    if model.capacitated and facilities.size:
        return price_flows(model, sites, route(model, facilities, _likely_shadow_prices(model, sites, like)))
    nearest, _, costs = model.space.cheapest(facilities)
    return served_from(model, sites, nearest[:, 0], costs[:, 0])


def _likely_shadow_prices(model: Model, sites: Sites, like: Plan | None) -> Floats | None:
    """Each new facility's is that of the nearest one in the other plan."""
    if like is None or like.shadow_prices is None or not like.feasible or 0 in (sites.size, like.sites.size):
        return None
    old, new, rest = np.split(like.shadow_prices, model.existing.size + np.array([0, like.sites.size]))
    nearest = model.space.separations(sites.points, like.sites.points).argmin(axis=1)
    return np.concatenate([old, new[nearest], rest])


def served_from(model: Model, sites: Sites, facility: Ints, costs: Floats) -> Plan:
    """Each customer goes to its given facility, unless its penalty is less."""
    facility = np.where(costs <= model.max_costs, facility, -1)
    return price_flows(model, sites, Flows(np.arange(len(costs)), facility, np.ones(len(costs)), costs))


def price_flows(model: Model, sites: Sites, flows: Flows) -> Plan:
    customer, facility, share, costs, shadow_prices = flows
    flow_costs, unserved = share * costs, np.flatnonzero(facility < 0)
    flow_costs[unserved] = share[unserved] * model.max_costs[customer[unserved]]
    breach = _breach(model, sites, flows) if len(model.rows) else 0.0
    inflows = None
    if model.land.supply is not None:
        points, weights = (
            np.vstack([model.existing.points, sites.points]),
            share * model.customers.weights[customer],
        )
        inflows = inflows_to(model, points, totals_by(facility + 1, weights, 1 + len(points))[1:])
        breach += inflows.lacking
    feasible = breach == 0 and bool(np.isfinite(model.customers.penalties[customer[unserved]]).all())
    # One more big M keeps a plan that strands only a sliver of one customer dearer than any feasible one.
    cost = model.land.costs[sites.plots].sum() + flow_costs.sum() + model.base_cost
    cost += inflows.excess if inflows else 0.0
    cost += 0.0 if feasible else model.big_m * (1 + breach)
    return Plan(sites, customer, facility, share, flow_costs, float(cost), feasible, shadow_prices, inflows)


def _breach(model: Model, sites: Sites, flows: Flows) -> float:
    """How far the rows and the least loads are broken, in about the units of one facility."""
    breach = float(model.rows.excesses(sites.plots).clip(min=0).sum())
    if model.land.min_load:
        least, loads = (
            model.facilities(sites).min_loads,
            flows.share * model.customers.demands[flows.customer],
        )
        lacking = (least - totals_by(flows.facility + 1, loads, 1 + len(least))[1:]) / model.land.min_load
        breach += float(lacking[lacking > UNDERFILL].sum())
    return breach


def loads_of(model: Model, plan: Plan) -> Floats:
    """What each new facility must hold."""
    loads, first = plan.share * model.customers.demands[plan.customer], 1 + model.existing.size
    return totals_by(plan.facility + 1, loads, first + plan.sites.size)[first:] * (1 - LOAD_ROUNDING)


def without_idle(model: Model, plan: Plan) -> Plan:
    """Drop facilities that serve nobody, dearest first, as far as the rows allow. An existing one closes
    only if that saves."""
    existing, size, costs = model.existing.size, plan.sites.size, model.land.costs[plan.sites.plots]
    idle = np.flatnonzero(np.bincount(plan.facility + 1, minlength=1 + existing + size)[1 + existing :] == 0)
    idle = idle[(costs[idle] > 0) | model.land.new[plan.sites.plots[idle]]]
    idle = idle[np.argsort(-costs[idle], kind="stable")][: size - model.min_count]
    while len(idle) and not model.rows.allow(np.delete(plan.sites.plots, idle)):
        idle = idle[:-1]
    if len(idle) == 0:
        return plan
    facility = plan.facility - np.searchsorted(np.sort(idle) + existing, plan.facility)
    sites, cost = plan.sites.take(np.delete(np.arange(size), idle)), plan.cost - float(costs[idle].sum())
    inflows = plan.inflows and plan.inflows._replace(
        weights=np.delete(plan.inflows.weights, existing + idle, 0)
    )
    return replace(plan, sites=sites, facility=facility, shadow_prices=None, inflows=inflows, cost=cost)
