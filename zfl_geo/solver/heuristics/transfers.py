"""Transfers, for the last hundredth of a per cent: one customer is handed to its second-nearest facility.

That costs more while the facilities stand still, so Cooper's method never tries it. It can pay once both
have moved to suit their new customers.
"""

import numpy as np

from zfl_geo.solver.allocation import Plan, TwoCheapest
from zfl_geo.solver.allocation.plan import LEAST_GAIN
from zfl_geo.solver.heuristics.alternation import alternate
from zfl_geo.solver.heuristics.parameters import Transfers
from zfl_geo.solver.model import Groups, Model, Sites
from zfl_geo.solver.numerics.ragged import Lists, sum_rows, totals_by


def finish(model: Model, sites: Sites) -> Plan:
    """Every facility at the exact best site for its customers, and no customer worth handing over."""
    plan = alternate(model, sites, Transfers.PRECISION, exact=True)
    constrained = model.capacitated or model.space.limited_reach or model.land.discrete or not model.is_plain
    if (
        constrained
        or model.land.supply
        or sites.size < 2
        or len(model.customers) > Transfers.MOST_PER_FACILITY * sites.size
    ):
        return plan
    start = plan
    for _ in range(Transfers.PASSES):
        moved = _transfer(model, plan)
        if moved is None or not (better := alternate(model, moved, 100 * Transfers.PRECISION)).beats(plan):
            break
        plan = better
    return plan if plan is start else alternate(model, plan.sites, Transfers.PRECISION, exact=True)


def _transfer(model: Model, plan: Plan) -> Sites | None:
    """The sites after the best transfers that share no facility, if any of them saves."""
    customers, size, land = model.customers, plan.sites.size, model.land
    ranking = TwoCheapest.of(model, land.facilities(plan.sites))
    served = Lists.grouped(plan.facility, size)
    has_company = served.counts[ranking.first] > 1
    able = np.flatnonzero((plan.facility == ranking.first) & has_company & (ranking.second_cost > 0))
    closest = np.argsort(-ranking.cost[able] / ranking.second_cost[able], kind="stable")
    handed = able[closest[: Transfers.TRIALS_PER_FACILITY * size]]
    if len(handed) == 0:
        return None
    givers, takers = ranking.first[handed], ranking.second[handed]
    giving, taking = served.rows(givers), served.rows(takers)
    staying = giving.flat()[giving.flat() != handed[giving.owners()]]
    members = np.append(staying, np.insert(taking.flat(), np.cumsum(taking.counts), handed))
    lists = Lists.packed(members, np.concatenate([giving.counts - 1, taking.counts + 1]))
    groups = Groups(lists, customers.weights[members], sum_rows(customers.weights[members], lists.counts))
    facilities = np.concatenate([givers, takers])
    moved = model.space.best_sites(groups, plan.sites.take(facilities), steps=Transfers.STEPS)
    before = totals_by(plan.facility + 1, plan.flow_costs, size + 1)[1:] + land.costs[plan.sites.plots]
    lengths = model.space.lengths(moved.points, lists.owners(), members)
    trips = customers.service.costs(members, lengths, land.unit_costs[moved.plots].repeat(lists.counts))
    after = sum_rows(trips, lists.counts) + land.costs[moved.plots]
    savings = (before[facilities] - after).reshape(2, -1).sum(axis=0)

    points, plots, unmoved = plan.sites.points.copy(), plan.sites.plots.copy(), np.ones(size, bool)
    for trial in np.argsort(-savings, kind="stable")[: (savings > LEAST_GAIN * plan.cost).sum()]:
        rows = np.array([trial, trial + len(handed)])
        if unmoved[pair := facilities[rows]].all():
            (points[pair], plots[pair]), unmoved[pair] = moved.take(rows), False
    return None if unmoved.all() else Sites(points, plots)
