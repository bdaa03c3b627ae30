"""The last hundredth of a percent: handing one customer to its second-nearest facility.

That costs more while the facilities stand still, so Cooper's method never tries it. It can pay once both
have moved to suit their new customers.
"""

import numpy as np

from zfl_geo.solver.allocation.plan import LEAST_GAIN, Plan
from zfl_geo.solver.heuristics.alternation import polish
from zfl_geo.solver.heuristics.interchange import Ranking
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites
from zfl_geo.solver.model.space import Groups
from zfl_geo.solver.numerics.ragged import Lists, sum_rows, totals_by

TRIALS_PER_FACILITY = 2  # of the customers nearest to a boundary between two facilities
MOST_PER_FACILITY = 200  # customers; with more, one alone hardly moves a facility
MOST_PASSES = 6
MOVING_STEPS = 8
PRECISION = 1e-8


def finish(model: Model, sites: Sites) -> Plan:
    """Every facility at the exact best site for its customers, and no customer worth handing over."""
    plan = polish(model, sites, PRECISION, exact=True)
    constrained = model.capacitated or model.space.limited_reach or model.land.discrete
    if constrained or sites.size < 2 or len(model.customers) > MOST_PER_FACILITY * sites.size:
        return plan
    start = plan
    for _ in range(MOST_PASSES):
        if (moved := _transfer(model, plan)) is None or not (
            better := polish(model, moved, 100 * PRECISION)
        ).beats(plan):
            break
        plan = better
    return plan if plan is start else polish(model, plan.sites, PRECISION, exact=True)


def _transfer(model: Model, plan: Plan) -> Sites | None:
    """The sites after the best transfers that share no facility, if any of them saves."""
    customers, size, ranking = model.customers, plan.sites.size, Ranking.of(model, plan.sites.points)
    served = Lists.grouped(plan.facility, size)
    able = np.flatnonzero(
        (plan.facility == ranking.first) & (served.counts[ranking.first] > 1) & (ranking.second_cost > 0)
    )
    closest = np.argsort(-ranking.cost[able] / ranking.second_cost[able], kind="stable")
    handed = able[closest[: TRIALS_PER_FACILITY * size]]
    if len(handed) == 0:
        return None
    givers, takers = ranking.first[handed], ranking.second[handed]
    giving, taking = served.rows(givers), served.rows(takers)
    members = np.concatenate(
        [
            giving.flat()[giving.flat() != handed[giving.owners()]],
            np.insert(taking.flat(), np.cumsum(taking.counts), handed),
        ]
    )
    lists = Lists.packed(members, np.concatenate([giving.counts - 1, taking.counts + 1]))
    groups = Groups(lists, customers.weights[members])
    facilities = np.concatenate([givers, takers])
    moved = model.space.best_sites(groups, plan.sites.take(facilities), steps=MOVING_STEPS)
    before = totals_by(plan.facility + 1, plan.flow_costs, size + 1)[1:] + model.land.costs[plan.sites.plots]
    trips = groups.weights * model.space.lengths(moved.points, lists.owners(), members)
    after = sum_rows(trips, lists.counts) + model.land.costs[moved.plots]
    savings = (before[facilities] - after).reshape(2, -1).sum(axis=0)

    points, plots, unmoved = plan.sites.points.copy(), plan.sites.plots.copy(), np.ones(size, bool)
    for trial in np.argsort(-savings, kind="stable")[: (savings > LEAST_GAIN * plan.cost).sum()]:
        rows = np.array([trial, trial + len(handed)])
        if unmoved[pair := facilities[rows]].all():
            (points[pair], plots[pair]), unmoved[pair] = moved.take(rows), False
    return None if unmoved.all() else Sites(points, plots)
