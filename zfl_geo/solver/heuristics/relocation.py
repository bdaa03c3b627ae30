"""The location step of Cooper's method: each facility goes to a better site for the customers that it has.

The spaces move a facility for the least weighted distance. Where the cost of service is a curve, each weight
is multiplied by the curve's slope at the customer's present distance. A facility's sources pull on it too,
by what it takes from each.
"""

import numpy as np

from zfl_geo.arrays import Bools, Ints
from zfl_geo.solver.allocation import Plan, loads_of
from zfl_geo.solver.model import Groups, Model, Sites
from zfl_geo.solver.model.service import LINEAR
from zfl_geo.solver.numerics.ragged import Lists, first_of_each, sum_rows


def relocate(model: Model, plan: Plan, only: Bools | None = None, steps: int | None = None) -> Sites:
    """Move every facility that has customers, or `only` some, by the source paper's Algorithm 1."""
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


def _groups(model: Model, plan: Plan, only: Bools | None) -> tuple[Ints, Groups]:
    """An existing facility that stands beside the space's own land stays there."""
    customers, sites = model.customers, plan.sites
    lists = Lists.grouped(plan.facility - model.existing.size, sites.size)
    may_move = (lists.counts > 0) & (sites.plots < len(model.space.land))
    movers = np.flatnonzero(may_move if only is None else may_move & only)
    flows, counts = lists.rows(movers).flat(), lists.counts[movers]
    lists = Lists.packed(plan.customer[flows], counts)
    weights = customers.weights[lists.members] * plan.share[flows]
    throughputs = sum_rows(weights, counts)
    loads = loads_of(model, plan)[movers] if model.capacitated else None
    if customers.curve != LINEAR and len(movers):
        lengths = model.space.lengths(sites.points[movers], lists.owners(), lists.members)
        weights *= customers.curve.line_under(lengths, lengths)[1]
    outlays, budget = model.land.outlays[sites.plots], model.land.budget
    budgets = outlays[movers] + max(budget - outlays.sum(), 0.0) if budget < np.inf else None
    inflows = None if plan.inflows is None else plan.inflows.weights[model.existing.size + movers]
    return movers, Groups(lists, weights, throughputs, loads, budgets, inflows)


def _moved(model: Model, sites: Sites, movers: Ints, targets: Sites) -> Sites:
    points, plots = sites.points.copy(), sites.plots.copy()
    if model.land.discrete:
        # Each candidate holds one facility: the one already there, or else the first to want it.
        first = first_of_each(model.land.grounds(targets.plots)[:, None])
        first = first[model.land.are_vacant(targets.take(first), sites)]
        movers, targets = movers[first], targets.take(first)
    if len(model.rows):  # they take turns, since each may have counted on the same part of a budget
        for mover, point, plot in zip(movers, *targets, strict=True):
            trial = np.where(np.arange(sites.size) == mover, plot, plots)
            if (model.rows.excesses(trial) <= model.rows.excesses(plots).clip(min=0)).all():
                points[mover], plots[mover] = point, plot
    else:
        points[movers], plots[movers] = targets
    return Sites(points, plots)
