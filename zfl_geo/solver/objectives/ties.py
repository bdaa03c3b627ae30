"""Among plans of the same value, a cheap one: on cheap land, and in the midst of its customers."""

from dataclasses import replace

import numpy as np

from zfl_geo.solver.allocation.plan import Plan, allocate
from zfl_geo.solver.covering.coverer import with_count, with_reach
from zfl_geo.solver.heuristics.construction import sample_sites
from zfl_geo.solver.heuristics.interchange import improve_by_swaps
from zfl_geo.solver.heuristics.relocation import relocate
from zfl_geo.solver.milp.location import choose_exactly
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites
from zfl_geo.solver.numerics.ragged import sum_rows
from zfl_geo.solver.objectives.objective import Standing, cost_of, covered, trip_lengths, with_penalties

STRICT = 1e6  # the price of leaving everyone out, in multiples of the plan's cost
MOST_PASSES, LEAST_SAVING = 8, 1e-3
MOST_POOLED = 3_000_000  # candidates × customers; up to this, every candidate is tried in a swap
TINY = 1_000  # plots × customers; up to this, an integer programme chooses


def break_ties(standing: Standing, random: np.random.Generator) -> None:
    """Every change is offered to the standing, which takes none that spoils the value."""
    if standing.model.capacitated:
        standing.offer(allocate(_as_good(standing, standing.serving), _plan(standing).sites))
    if _plan(standing).sites.size == 0:
        return
    for turn in range(MOST_PASSES):
        before = cost_of(standing.model, _plan(standing))
        if turn < 2:
            pool = _pool(standing, random)
            _swap(standing, pool, STRICT * (before or 1.0))
            _spend_spare_worth(standing, pool)
        _move(standing)
        if before - cost_of(standing.model, _plan(standing)) <= LEAST_SAVING * before:
            return


def _plan(standing: Standing) -> Plan:
    assert standing.plan is not None
    return standing.plan


def _as_good(standing: Standing, model: Model) -> Model:
    reach = standing.objective.reach_at(standing.model, standing.value)
    return with_count(with_reach(model, reach), _plan(standing).sites.size)


def _pool(standing: Standing, random: np.random.Generator) -> Sites:
    model, plan, land = standing.model, _plan(standing), standing.model.land
    size = len(land) * len(model.customers)
    if land.discrete and size <= MOST_POOLED:
        return land.on_every_plot()
    near = sample_sites(model, replace(plan, flow_costs=plan.flow_costs * (plan.facility >= 0)), random)
    return Sites.join(near, model.space.sites_on_every_plot() if size <= TINY else land.cheapest_sites(1))


def _swap(standing: Standing, pool: Sites, price_of_all: float) -> None:
    model, worth = standing.model, float(standing.model.customers.fallbacks.sum())
    model = _as_good(standing, with_penalties(model, price_of_all / worth) if 0 < worth < np.inf else model)
    if model.land.discrete and len(model.land) * len(model.customers) <= TINY:
        chosen = choose_exactly(model, pool, model.ceilings, price_of_all / STRICT, 0.0).sites
        if chosen is not None and model.capacitated:
            standing.offer(allocate(_as_good(standing, standing.serving), chosen))
        else:
            standing.offer(chosen)
    if not model.capacitated:
        standing.offer(improve_by_swaps(model.simplified(), _plan(standing).sites, pool))


def _spend_spare_worth(standing: Standing, pool: Sites) -> None:
    """Where a plan covers more than it must, each facility may give some up, but only for cheaper land."""
    model, costs = standing.model, standing.model.land.costs
    least, worth = standing.objective.least_worth(model), model.customers.fallbacks
    if least is None or model.capacitated or np.ptp(costs) == 0:
        return
    (members, _, counts), trips = model.space.pairs(pool.points, standing.serving.ceilings)
    for facility in range(_plan(standing).sites.size):
        model.engine.monitor.check()
        sites = _plan(standing).sites
        others = sites.take(np.arange(sites.size) != facility)
        rest = allocate(standing.serving, others)
        is_bare = np.isfinite(trips) & (rest.facility[members] < 0)
        changes = np.where(is_bare, trips, np.minimum(trips - rest.flow_costs[members], 0.0))
        totals = costs[pool.plots] + sum_rows(changes, counts)
        will_do = covered(model, rest) + sum_rows(worth[members] * is_bare, counts) >= least
        cheaper = np.flatnonzero(will_do & (costs[pool.plots] < costs[sites.plots[facility]]))
        if len(cheaper):
            best = pool.take(cheaper[totals[cheaper].argmin(0, keepdims=True)])
            standing.offer(Sites.join(others.take(slice(facility)), best, others.take(slice(facility, None))))


def _move(standing: Standing) -> None:
    """Each facility goes to the cheapest site from which it still reaches all its customers."""
    model, plan = _as_good(standing, standing.serving), _plan(standing)
    moved = replace(plan, sites=relocate(model, plan))
    served = plan.facility >= 0
    strays = trip_lengths(model, moved) > model.customers.reach[plan.customer[served]]
    stay = np.unique(plan.facility[served][strays]) - len(model.existing)
    stay = stay[stay >= 0]
    moved.sites.points[stay], moved.sites.plots[stay] = plan.sites.take(stay)
    if model.capacitated:
        standing.offer(moved)
        standing.offer(allocate(model, moved.sites))
    else:
        standing.offer(moved.sites)
