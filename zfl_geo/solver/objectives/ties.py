"""Lexicographic tie-breaking: interchange and Cooper's method lower the cost at the same value."""

from dataclasses import replace

import numpy as np

from zfl_geo.solver.allocation import allocate
from zfl_geo.solver.heuristics.construction import sample_sites
from zfl_geo.solver.heuristics.interchange import interchange
from zfl_geo.solver.heuristics.relocation import relocate
from zfl_geo.solver.milp.location import choose_exactly
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.numerics.ragged import sum_rows
from zfl_geo.solver.objectives.objective import ObjectiveIncumbent, covered, trip_lengths, with_penalties
from zfl_geo.solver.objectives.parameters import Ties

STRICT = 1e6  # the penalty for leaving everyone out, in multiples of the plan's cost


def break_ties(incumbent: ObjectiveIncumbent, random: np.random.Generator) -> None:
    """Every change is offered to the incumbent, which takes none that spoils the value."""
    if incumbent.model.capacitated:
        incumbent.offer(allocate(_as_good(incumbent, incumbent.serving), incumbent.best.sites))
    if incumbent.best.sites.size == 0:
        return
    for turn in range(Ties.PASSES):
        before = incumbent.cost
        if turn < Ties.SWAP_PASSES:
            pool = _pool(incumbent, random)
            _swap(incumbent, pool, STRICT * (before or 1.0))
            _spend_spare_worth(incumbent, pool)
        _move(incumbent)
        if before - incumbent.cost <= Ties.LEAST_SAVING * before:
            return


def _as_good(incumbent: ObjectiveIncumbent, model: Model) -> Model:
    return incumbent.objective.holding(model, incumbent.value)


def _pool(incumbent: ObjectiveIncumbent, random: np.random.Generator) -> Sites:
    model, plan, land = incumbent.model, incumbent.best, incumbent.model.land
    size = len(land) * len(model.customers)
    if land.discrete and size <= Ties.POOLED:
        return land.on_every_plot()
    near = sample_sites(model, replace(plan, flow_costs=plan.flow_costs * (plan.facility >= 0)), random)
    far = model.space.sites_on_every_plot() if size <= Ties.TINY else land.cheapest_sites(1)
    return Sites.join(near, land.beside(), far)


def _swap(incumbent: ObjectiveIncumbent, pool: Sites, penalty: float) -> None:
    model, worth = incumbent.model, float(incumbent.model.customers.penalties.sum())
    model = _as_good(incumbent, with_penalties(model, penalty / worth) if 0 < worth < np.inf else model)
    if model.land.discrete and len(model.land) * len(model.customers) <= Ties.TINY:
        chosen = choose_exactly(model, pool, model.max_costs, penalty / STRICT, 0.0).sites
        if chosen is not None and model.capacitated:
            incumbent.offer(allocate(_as_good(incumbent, incumbent.serving), chosen))
        else:
            incumbent.offer(chosen)
    if not model.capacitated:
        incumbent.offer(interchange(model.simplified(), incumbent.best.sites, pool))


def _spend_spare_worth(incumbent: ObjectiveIncumbent, pool: Sites) -> None:
    """Where a plan covers more than it must, each facility may give some up, but only for cheaper land."""
    model, costs = incumbent.model, incumbent.model.land.costs
    least, worth = incumbent.objective.least_worth(model), model.customers.penalties
    if least is None or model.capacitated or np.ptp(costs) == 0:
        return
    (members, _, counts), trips = model.space.pairs(model.land.facilities(pool), incumbent.serving.max_costs)
    for facility in range(incumbent.best.sites.size):
        model.engine.monitor.check()
        sites = incumbent.best.sites
        others = sites.take(np.arange(sites.size) != facility)
        rest = allocate(incumbent.serving, others)
        is_added = np.isfinite(trips) & (rest.facility[members] < 0)
        changes = np.where(is_added, trips, np.minimum(trips - rest.flow_costs[members], 0.0))
        totals = costs[pool.plots] + sum_rows(changes, counts)
        is_enough = covered(model, rest) + sum_rows(worth[members] * is_added, counts) >= least
        cheaper = np.flatnonzero(is_enough & (costs[pool.plots] < costs[sites.plots[facility]]))
        if len(cheaper):
            best = pool.take(cheaper[totals[cheaper].argmin(0, keepdims=True)])
            before, after = others.take(slice(facility)), others.take(slice(facility, None))
            incumbent.offer(Sites.join(before, best, after))


def _move(incumbent: ObjectiveIncumbent) -> None:
    """Move each facility to the cheapest site from which it still reaches all its customers."""
    model, plan = _as_good(incumbent, incumbent.serving), incumbent.best
    moved = replace(plan, sites=relocate(model, plan))
    served = plan.facility >= 0
    strays = trip_lengths(model, moved) > model.customers.reach[plan.customer[served]]
    stay = np.unique(plan.facility[served][strays]) - model.existing.size
    stay = stay[stay >= 0]
    moved.sites.points[stay], moved.sites.plots[stay] = plan.sites.take(stay)
    if model.capacitated:
        incumbent.offer(moved)
        incumbent.offer(allocate(model, moved.sites))
    else:
        incumbent.offer(moved.sites)
