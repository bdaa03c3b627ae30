"""The choice among a few given sites, as an integer programme for HiGHS."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites
from zfl_geo.solver.runtime.highs import run_highs

MOST_PAIRS = 5_000  # beyond this HiGHS takes longer than the whole search
MOST_CAPACITATED_PAIRS = 2_500  # capacity rows make each node slower
CANDIDATE_SHARE = 0.3  # of those: among candidates, branching is the quicker way to a proof
MOST_COVERING_PAIRS = 150_000  # with free transport a pair is one coefficient, not a variable and a row
MOST_SITES = 3_000
NODE_PAIRS = 400_000  # nodes × pairs allowed; a limit on nodes, unlike one on time, keeps runs repeatable
TOLERANCE = 1e-6  # of the scale, taken off HiGHS's bound to cover its own tolerances
LEAST_LOAD = 1e-4  # of the largest demand; less is rounded in the plans' favour, so the bound stands
INFEASIBLE = 2  # SciPy's status


class Choice(NamedTuple):
    sites: Sites | None
    bound: float  # on plans that use only the given sites and keep within the caps; inf if there are none


def choose_exactly(model: Model, sites: Sites, caps: Floats, scale: float, gap: float) -> Choice:
    """The best plan on these sites in which no customer is served at more than its cap.

    `scale` is about the cost of a plan. Sites that would make the programme slow are left off the end of
    the list, and there is then no bound.
    """
    customers, land, existing = model.customers, model.land, len(model.existing)
    offered, sites = sites.size, _affordable(model, sites, caps)
    if sites.size < min(offered, max(2 * model.min_count, 1)):
        return Choice(None, 0.0)
    lists, costs = model.space.pairs(np.vstack([sites.points, model.existing]), caps)
    possible = np.isfinite(costs)
    site, customer, costs = lists.owners()[possible], lists.members[possible], costs[possible]
    # Where service is free and unlimited, an open site covers the customer with no variable of its own.
    direct = (costs == 0) & (not model.capacitated)
    pairs, places = int((~direct).sum()), sites.size + existing
    optional = np.flatnonzero(np.isfinite(customers.fallbacks))
    # Columns: facilities at each place, then each pair's share, then each optional customer's fallback.
    opened, shares = np.arange(places), places + np.arange(pairs)
    left = places + pairs + np.arange(len(optional))
    width = places + pairs + len(optional)

    def rows(
        count: int, low: float, high: float, *terms: tuple[Ints, Ints, Floats | float]
    ) -> LinearConstraint:
        values = np.concatenate([np.broadcast_to(value, len(row)) for row, _, value in terms])
        row, column = (np.concatenate([term[part] for term in terms]).astype(np.int32) for part in (0, 1))
        return LinearConstraint(coo_matrix((values, (row, column)), (count, width)), low, high)

    links = np.arange(pairs)
    served = ((customer[direct], site[direct], 1.0), (customer[~direct], shares, 1.0), (optional, left, 1.0))
    constraints = [
        rows(len(customers), 1, np.inf, *served),
        rows(1, model.min_count, model.max_count, (np.zeros(sites.size, int), opened[: sites.size], 1.0)),
        rows(pairs, -np.inf, 0, (links, shares, 1.0), (links, site[~direct], -1.0)),
    ]
    most = np.ones(width)
    if model.capacitated:
        capacities = np.concatenate([land.capacities[sites.plots], model.existing_capacities])
        capacities, unit = np.minimum(capacities, customers.demands.sum()), customers.demands.mean() or 1.0
        # With loads near its tolerances HiGHS "proves" false bounds, and even that there is no plan.
        slight = LEAST_LOAD * customers.demands.max()
        counted = np.where(customers.demands < slight, 0.0, customers.demands)
        capacities = np.where(capacities > 0, np.maximum(capacities, slight), 0.0)
        loads = (site, shares, counted[customer] / unit)
        constraints.append(rows(places, -np.inf, 0, loads, (opened, opened, -capacities / unit)))
    if land.discrete and land.size_count > 1:
        candidates, owners = np.unique(land.origins[sites.plots], return_inverse=True)
        constraints.append(rows(len(candidates), 0, 1, (owners, opened[: sites.size], 1.0)))
    if not land.discrete and not model.single_source:  # facilities at one point can share split demand
        most[: sites.size] = model.max_count
    least = np.zeros(width)
    least[sites.size : places] = 1
    objective = np.concatenate(
        [land.costs[sites.plots], np.zeros(existing), costs[~direct], customers.fallbacks[optional]]
    )
    factor = len(customers) / scale  # costs near 1, where HiGHS's tolerances are meant to work
    answer = run_highs(
        milp,
        model.engine.monitor,
        {"node_limit": max(NODE_PAIRS // (len(costs) + 1), 20), "mip_rel_gap": gap},
        c=objective * factor,
        constraints=constraints,
        integrality=(np.arange(width) < places) | model.single_source,
        bounds=Bounds(least, most),
    )
    if answer.x is None:
        return Choice(None, np.inf if answer.status == INFEASIBLE and sites.size == offered else 0.0)
    chosen = np.repeat(np.arange(sites.size), np.round(answer.x[: sites.size]).astype(int))
    bound = (answer.mip_dual_bound or 0.0) / factor - TOLERANCE * scale
    return Choice(sites.take(chosen), bound if sites.size == offered else 0.0)


def is_affordable(model: Model, sites: Sites, caps: Floats) -> bool:
    return _affordable(model, sites, caps).size == sites.size


def _affordable(model: Model, sites: Sites, caps: Floats) -> Sites:
    budget = MOST_CAPACITATED_PAIRS if model.capacitated else MOST_PAIRS
    if model.land.discrete and model.customers.weights.any():
        budget = int(budget * CANDIDATE_SHARE)
    if not model.capacitated and not model.customers.weights.any():
        budget = MOST_COVERING_PAIRS
    if len(model.customers) > budget or sites.size == 0:
        return sites.take(slice(0))
    sites = sites.take(slice(MOST_SITES))
    return sites.take(np.cumsum(model.space.pairs(sites.points, caps).lists.counts) <= budget)
