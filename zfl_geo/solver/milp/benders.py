"""Benders' master problem (Benders, 1962), to choose among many sites under a radius with no variable for
any customer. Reach is exact: it has a row for each customer, less the dominated ones. The cost of service θ
of each group of customers is held up by a few optimality cuts, which are valid for any λ:

    θ ≥ Σ_j λ_j − Σ_i y_i Σ_j max(0, λ_j − c_ij)
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_matrix, eye, hstack, vstack

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.allocation import Plan, TwoCheapest
from zfl_geo.solver.milp.parameters import Benders
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.numerics.dominance import undominated
from zfl_geo.solver.numerics.ragged import totals_by
from zfl_geo.solver.runtime.highs import run_highs


def choose_by_benders(model: Model, sites: Sites, multipliers: Floats, plan: Plan) -> Sites | None:
    """Capacities are not considered. The sites must hold a plan, and `plan` gives the groups."""
    customers, size, scale = model.customers, sites.size, plan.cost / plan.sites.size
    lists, costs = model.space.pairs(model.land.facilities(sites), model.max_costs)
    possible = np.isfinite(costs)
    site, customer, costs = lists.owners()[possible], lists.members[possible], costs[possible]
    reaching = csr_matrix((np.ones(len(site), np.float32), (customer, site)), (len(customers), size))
    reaching = reaching[np.flatnonzero(customers.required)]
    reaching = reaching[undominated(reaching, minimal=True)]

    ranking = TwoCheapest.of(model, model.land.facilities(plan.sites))
    groups: Ints = np.unique(ranking.first * plan.sites.size + ranking.second, return_inverse=True)[1]
    count = int(groups.max()) + 1
    dearest = np.where(customers.required, model.dearest_trips, model.max_costs)
    cuts, heights = [], []
    for asked in (ranking.cost, *(multipliers * factor for factor in Benders.FACTORS)):
        asked = np.minimum(asked, dearest)
        gains = asked[customer] - costs
        paying = np.flatnonzero(gains > 0)
        gains = csr_matrix((gains[paying] / scale, (groups[customer[paying]], site[paying])), (count, size))
        cuts.append(hstack([gains, eye(count)]))
        heights.append(totals_by(groups, asked) / scale)
    is_site, (matrix, lows, highs) = np.arange(size + count) < size, model.rows.on(sites.plots)
    answer = run_highs(
        milp,
        model.engine.monitor,
        {"node_limit": Benders.NODES, "mip_rel_gap": Benders.GAP},
        c=np.append(model.land.costs[sites.plots] / scale, np.ones(count)),
        constraints=[
            LinearConstraint(hstack([reaching, csr_matrix((reaching.shape[0], count))]), 1),
            LinearConstraint(vstack(cuts), np.concatenate(heights)),
            LinearConstraint(np.pad(matrix, [(0, 0), (0, count)]), lows, highs),
        ],
        integrality=is_site,
        bounds=Bounds(0, np.where(is_site, 1, np.inf)),
    )
    return None if answer.x is None else sites.take(answer.x[:size] > 0.5)
