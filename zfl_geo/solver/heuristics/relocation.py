"""The move of Cooper's method: each facility goes to a better site for the customers that it has."""

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.allocation.plan import Plan
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites
from zfl_geo.solver.model.space import Groups
from zfl_geo.solver.numerics.ragged import Lists, totals_by

LOAD_ROUNDING = 1e-9  # a full facility's flows may add up to a hair over its capacity


def relocate(model: Model, plan: Plan, only: Bools | None = None, steps: int | None = None) -> Sites:
    """Move every facility that has customers, or `only` some, by Algorithm 1."""
    movers, groups = _groups(model, plan, only)
    if len(movers) == 0:
        return plan.sites
    sites = _moved(model, plan.sites, movers, model.space.best_sites(groups, plan.sites.take(movers), steps))
    return model.land.cheapest_for(sites, loads_of(model, plan)) if model.capacitated else sites


def move_to_centroids(model: Model, plan: Plan) -> Sites:
    """The source paper's move. A centroid on closed land goes to the nearest open land."""
    movers, groups = _groups(model, plan, None)
    if len(movers) == 0:
        return plan.sites
    return _moved(model, plan.sites, movers, model.space.sites_near(model.space.centroids(groups)))


def loads_of(model: Model, plan: Plan) -> Floats:
    """What each new facility must hold."""
    loads, existing = plan.share * model.customers.demands[plan.customer], len(model.existing)
    totals = totals_by(plan.facility + 1, loads, 1 + existing + plan.sites.size)
    return totals[1 + existing :] * (1 - LOAD_ROUNDING)


def _groups(model: Model, plan: Plan, only: Bools | None) -> tuple[Ints, Groups]:
    customers = model.customers
    lists = Lists.grouped(plan.facility - len(model.existing), plan.sites.size)
    movers = np.flatnonzero((lists.counts > 0) & (True if only is None else only))
    flows, counts = lists.rows(movers).flat(), lists.counts[movers]
    members, shares = plan.customer[flows], plan.share[flows]
    loads = loads_of(model, plan)[movers] if model.capacitated else None
    return movers, Groups(Lists.packed(members, counts), customers.weights[members] * shares, loads)


def _moved(model: Model, sites: Sites, movers: Ints, targets: Sites) -> Sites:
    points, plots = sites.points.copy(), sites.plots.copy()
    if model.land.discrete:
        # Each candidate holds one facility: the one already there, or else the first to want it.
        first = np.unique(model.land.origins[targets.plots], return_index=True)[1]
        first = first[model.land.are_free(targets.take(first), sites)]
        movers, targets = movers[first], targets.take(first)
    points[movers], plots[movers] = targets
    return Sites(points, plots)
