"""A choice among many sites under a radius, as an integer programme with no variable for any customer.

Reach is exact: a row for each customer, less those that others imply. Transport is held up by planes: for any
prices, a group of customers costs at least their sum less what the open sites gain from them (Benders' cuts).
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_matrix, eye, hstack, vstack

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.allocation.plan import Plan
from zfl_geo.solver.heuristics.interchange import Ranking
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites
from zfl_geo.solver.numerics.ragged import totals_by
from zfl_geo.solver.runtime.highs import run_highs

PRICE_FACTORS = (1.0, 0.85, 1.2)  # the planes are at these multiples of the prices, and at the plan's costs
MOST_NODES = 30
GAP = 1.5e-3  # HiGHS finds its best choice long before it can prove that
ROWS_AT_ONCE = 300


def choose_by_groups(model: Model, sites: Sites, prices: Floats, plan: Plan) -> Sites | None:
    """Capacities are not considered. The sites must hold a plan, and `plan` gives the groups."""
    customers, size, unit = model.customers, sites.size, plan.cost / plan.sites.size
    lists, costs = model.space.pairs(sites.points, model.ceilings)
    possible = np.isfinite(costs)
    site, customer, costs = lists.owners()[possible], lists.members[possible], costs[possible]
    required = np.isinf(customers.fallbacks)
    reaching = csr_matrix((np.ones(len(site), np.float32), (customer, site)), (len(customers), size))
    reaching = _least_rows(model, reaching[np.flatnonzero(required)])

    ranking = Ranking.of(model, plan.sites.points)
    groups: Ints = np.unique(ranking.first * plan.sites.size + ranking.second, return_inverse=True)[1]
    count = int(groups.max()) + 1
    dearest = np.where(
        required, customers.weights * np.minimum(customers.reach, model.space.span), model.ceilings
    )
    planes, heights = [], []
    for asked in (ranking.cost, *(prices * factor for factor in PRICE_FACTORS)):
        asked = np.minimum(asked, dearest)
        gains = asked[customer] - costs
        paying = np.flatnonzero(gains > 0)
        gains = csr_matrix((gains[paying] / unit, (groups[customer[paying]], site[paying])), (count, size))
        planes.append(hstack([gains, eye(count)]))
        heights.append(totals_by(groups, asked) / unit)
    is_site = np.arange(size + count) < size
    answer = run_highs(
        milp,
        model.engine.monitor,
        {"node_limit": MOST_NODES, "mip_rel_gap": GAP},
        c=np.append(model.land.costs[sites.plots] / unit, np.ones(count)),
        constraints=[
            LinearConstraint(hstack([reaching, csr_matrix((reaching.shape[0], count))]), 1),
            LinearConstraint(vstack(planes), np.concatenate(heights)),
            LinearConstraint(is_site[None].astype(float), model.min_count, model.max_count),
        ],
        integrality=is_site,
        bounds=Bounds(0, np.where(is_site, 1, np.inf)),
    )
    return None if answer.x is None else sites.take(answer.x[:size] > 0.5)


def _least_rows(model: Model, rows: csr_matrix) -> csr_matrix:
    """Those that hold no other: whoever reaches the other customer reaches this one too."""
    fingerprints = rows @ np.random.default_rng(0).random(rows.shape[1])
    distinct = np.unique(fingerprints, return_index=True)[1]
    rows = rows[distinct[np.argsort(np.diff(rows.indptr)[distinct], kind="stable")]]
    sizes, kept = np.diff(rows.indptr), np.empty(0, np.intp)
    for part in np.array_split(np.arange(len(sizes)), len(sizes) // ROWS_AT_ONCE + 1):
        model.engine.monitor.check()
        rivals = np.append(kept, part)
        held = (rows[rivals] @ rows[part].T.toarray() == sizes[rivals, None]) & (rivals[:, None] < part)
        kept = np.append(kept, part[~held.any(axis=0)])
    return rows[kept]
