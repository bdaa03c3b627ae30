"""The facility location problem on a few given sites, in its strong formulation (Balinski, 1965):

minimise   Σ f_i y_i + Σ c_ij x_ij + Σ p_j z_j
such that  Σ_i x_ij + z_j ≥ 1,  x_ij ≤ y_i,  L y_i ≤ Σ_j q_j x_ij ≤ Q_i y_i,  and the model's rows on y

Where sources are limited, each facility's weight must also come from them.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.milp.parameters import Location
from zfl_geo.solver.model import Facilities, Model, Sites
from zfl_geo.solver.runtime.highs import run_highs

TOLERANCE = 1e-6  # of the scale, taken off HiGHS's bound to cover its own tolerances
LEAST_LOAD = 1e-4  # of the largest demand; less is rounded in the plans' favour, so the bound stands
INFEASIBLE = 2  # SciPy's status


Term = tuple[Ints, Ints, Floats | float]  # the rows, columns and values of some coefficients


class Choice(NamedTuple):
    sites: Sites | None
    bound: float  # on plans that use only the given sites and keep within the caps; inf if there are none


def choose_exactly(model: Model, sites: Sites, caps: Floats, scale: float, gap: float) -> Choice:
    """The best plan on these sites in which no customer is served at more than its cap.

    `scale` is about the cost of a plan. Sites that would make the programme slow are left off the end of
    the list, and there is then no bound.
    """
    customers, land, existing = model.customers, model.land, model.existing.size
    offered, sites = sites.size, _affordable(model, sites, caps)
    if sites.size < min(offered, max(2 * model.min_count, 1)):
        return Choice(None, 0.0)
    facilities = Facilities.join(land.facilities(sites), model.existing)
    lists, costs = model.space.pairs(facilities, _widened(model, caps))
    possible = np.isfinite(costs)
    site, customer, costs = lists.owners()[possible], lists.members[possible], costs[possible]
    # Where service is free and unlimited, an open site covers the customer with no variable of its own.
    direct = (costs == 0) & (not model.capacitated)
    pairs, places = int((~direct).sum()), sites.size + existing
    optional = np.flatnonzero(~customers.required)
    # Columns: facilities at each place, then each pair's share, then each optional customer's unserved share.
    opened, shares = np.arange(places), places + np.arange(pairs)
    left = places + pairs + np.arange(len(optional))
    supplied, source, excesses = _inbound(model, facilities)
    inbound = places + pairs + len(optional) + np.arange(len(supplied))
    width = places + pairs + len(optional) + len(inbound)

    def rows(count: int, low: Floats | float, high: Floats | float, *terms: Term) -> LinearConstraint:
        values = np.concatenate([np.broadcast_to(value, len(row)) for row, _, value in terms])
        row, column = (np.concatenate([term[part] for term in terms]).astype(np.int32) for part in (0, 1))
        return LinearConstraint(coo_matrix((values, (row, column)), (count, width)), low, high)

    links, (matrix, lows, highs) = np.arange(pairs), model.rows.on(sites.plots)
    on_rows, on_sites = np.nonzero(matrix)
    served = ((customer[direct], site[direct], 1.0), (customer[~direct], shares, 1.0), (optional, left, 1.0))
    constraints = [
        rows(len(customers), 1, 1 if land.min_load else np.inf, *served),
        rows(len(matrix), lows, highs, (on_rows, on_sites, matrix[on_rows, on_sites])),
        rows(pairs, -np.inf, 0, (links, shares, 1.0), (links, site[~direct], -1.0)),
    ]
    most = np.ones(width)
    if model.limits_loads:
        capacities = np.minimum(facilities.capacities, customers.demands.sum())
        unit = customers.demands.mean() or 1.0
        # With loads near its tolerances HiGHS "proves" false bounds, and even that there is no plan.
        slight = LEAST_LOAD * customers.demands.max()
        counted = np.where(customers.demands < slight, 0.0, customers.demands)
        capacities = np.where(capacities > 0, np.maximum(capacities, slight), 0.0)
        loads = (site, shares, counted[customer] / unit)
        constraints.append(rows(places, -np.inf, 0, loads, (opened, opened, -capacities / unit)))
        if land.min_load:
            loads = (site, shares, np.maximum(customers.demands, slight)[customer] / unit)
            constraints.append(rows(places, 0, np.inf, loads, (opened, opened, -facilities.min_loads / unit)))
    weight = float(customers.weights.mean()) or 1.0
    if len(limits := model.source_limits / weight):
        slight = customers.weights < LEAST_LOAD * customers.weights.max()
        weights = (site, shares, np.where(slight, 0.0, customers.weights / weight)[customer])
        constraints.append(rows(places, -np.inf, 0, weights, (supplied, inbound, -1.0)))
        constraints.append(rows(len(limits), -np.inf, limits, (source, inbound, 1.0)))
        most[inbound] = np.inf
    listed = land.listed[sites.plots]
    grounds, owners = np.unique(land.grounds(sites.plots[listed]), return_inverse=True)
    if len(grounds) < len(owners):  # a listed site is open in one size at most
        constraints.append(rows(len(grounds), 0, 1, (owners, np.flatnonzero(listed), 1.0)))
    if not model.single_source:  # facilities at one point of free land can share split demand
        most[: sites.size] = np.where(listed, 1, model.max_count)
    least = np.zeros(width)
    least[sites.size : places] = 1
    objective = np.concatenate(
        [facilities.fixed_costs, costs[~direct], customers.penalties[optional], excesses * weight]
    )
    factor = len(customers) / scale  # costs near 1, where HiGHS's tolerances are meant to work
    answer = run_highs(
        milp,
        model.engine.monitor,
        {"node_limit": max(Location.NODE_PAIRS // (len(costs) + 1), 20), "mip_rel_gap": gap},
        c=objective * factor,
        constraints=constraints,
        integrality=np.arange(width) < (width - len(inbound) if model.single_source else places),
        bounds=Bounds(least, most),
    )
    if answer.x is None:
        return Choice(None, np.inf if answer.status == INFEASIBLE and sites.size == offered else 0.0)
    chosen = np.repeat(np.arange(sites.size), np.round(answer.x[: sites.size]).astype(int))
    bound = (answer.mip_dual_bound or 0.0) / factor - TOLERANCE * scale + model.base_cost
    return Choice(sites.take(chosen), bound if sites.size == offered else 0.0)


def _inbound(model: Model, facilities: Facilities) -> tuple[Ints, Ints, Floats]:
    """Where sources are limited, each route's facility and source, and what it costs over the cheapest."""
    supply = model.land.supply if len(model.source_limits) else None
    excesses = np.empty((0, 0)) if supply is None else supply.excesses(facilities.points)
    facility, source = np.nonzero(excesses < np.inf)
    return facility, source, excesses[facility, source]


def is_covering(model: Model) -> bool:
    """Whether service is free and unlimited, so that only reach matters."""
    return not model.capacitated and not model.customers.weights.any()


def is_affordable(model: Model, sites: Sites) -> bool:
    return _affordable(model, sites, model.max_costs).size == sites.size


def _affordable(model: Model, sites: Sites, caps: Floats) -> Sites:
    budget = Location.CAPACITATED_PAIRS if model.capacitated else Location.PAIRS
    if model.land.discrete and model.customers.weights.any():
        budget = int(budget * Location.CANDIDATE_SHARE)
    if is_covering(model):
        budget = Location.COVERING_PAIRS
    if len(model.customers) > budget or sites.size == 0:
        return sites.take(slice(0))
    sites = sites.take(slice(Location.SITES))
    pairs = model.space.pairs(model.land.facilities(sites), _widened(model, caps))
    return sites.take(np.cumsum(pairs.lists.counts) <= budget)


def _widened(model: Model, caps: Floats) -> Floats:
    """To make up a least load, a customer may be served for more than its penalty."""
    return np.where(caps >= model.max_costs, model.big_m, caps) if model.land.min_load else caps
