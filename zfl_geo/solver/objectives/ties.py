"""Among plans of the same value, a cheap one: on cheap land, and in the midst of its customers."""

from dataclasses import replace

import numpy as np

from zfl_geo.solver.allocation import Plan, allocate
from zfl_geo.solver.heuristics.construction import sample_sites
from zfl_geo.solver.heuristics.interchange import interchange
from zfl_geo.solver.heuristics.relocation import relocate
from zfl_geo.solver.milp.location import choose_exactly
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.numerics.ragged import sum_rows
from zfl_geo.solver.objectives.objective import (
    ObjectiveIncumbent,
    cost_of,
    covered,
    trip_lengths,
    with_penalties,
)

STRICT = 1e6  # the price of leaving everyone out, in multiples of the plan's cost
MOST_PASSES, LEAST_SAVING = 8, 1e-3
MOST_POOLED = 3_000_000  # candidates × customers; up to this, every candidate is tried in a swap
TINY = 1_000  # plots × customers; up to this, an integer programme chooses


def break_ties(incumbent: ObjectiveIncumbent, random: np.random.Generator) -> None:
    """Every change is offered to the incumbent, which takes none that spoils the value."""
    if incumbent.model.capacitated:
        incumbent.offer(allocate(_as_good(incumbent, incumbent.serving), _plan(incumbent).sites))
    if _plan(incumbent).sites.size == 0:
        return
    for turn in range(MOST_PASSES):
        before = cost_of(incumbent.model, _plan(incumbent))
        if turn < 2:
            pool = _pool(incumbent, random)
            _swap(incumbent, pool, STRICT * (before or 1.0))
            _spend_spare_worth(incumbent, pool)
        _move(incumbent)
        if before - cost_of(incumbent.model, _plan(incumbent)) <= LEAST_SAVING * before:
            return


def _plan(incumbent: ObjectiveIncumbent) -> Plan:
    assert incumbent.plan is not None
    return incumbent.plan


def _as_good(incumbent: ObjectiveIncumbent, model: Model) -> Model:
    reach = incumbent.objective.reach_at(incumbent.model, incumbent.value)
    return model.with_reach(reach).with_count(_plan(incumbent).sites.size)


def _pool(incumbent: ObjectiveIncumbent, random: np.random.Generator) -> Sites:
    model, plan, land = incumbent.model, _plan(incumbent), incumbent.model.land
    size = len(land) * len(model.customers)
    if land.discrete and size <= MOST_POOLED:
        return land.on_every_plot()
    near = sample_sites(model, replace(plan, flow_costs=plan.flow_costs * (plan.facility >= 0)), random)
    return Sites.join(
        near, land.beside(), model.space.sites_on_every_plot() if size <= TINY else land.cheapest_sites(1)
    )


def _swap(incumbent: ObjectiveIncumbent, pool: Sites, price_of_all: float) -> None:
    model, worth = incumbent.model, float(incumbent.model.customers.penalties.sum())
    model = _as_good(incumbent, with_penalties(model, price_of_all / worth) if 0 < worth < np.inf else model)
    if model.land.discrete and len(model.land) * len(model.customers) <= TINY:
        chosen = choose_exactly(model, pool, model.max_costs, price_of_all / STRICT, 0.0).sites
        if chosen is not None and model.capacitated:
            incumbent.offer(allocate(_as_good(incumbent, incumbent.serving), chosen))
        else:
            incumbent.offer(chosen)
    if not model.capacitated:
        incumbent.offer(interchange(model.simplified(), _plan(incumbent).sites, pool))


def _spend_spare_worth(incumbent: ObjectiveIncumbent, pool: Sites) -> None:
    """Where a plan covers more than it must, each facility may give some up, but only for cheaper land."""
    model, costs = incumbent.model, incumbent.model.land.costs
    least, worth = incumbent.objective.least_worth(model), model.customers.penalties
    if least is None or model.capacitated or np.ptp(costs) == 0:
        return
    (members, _, counts), trips = model.space.pairs(model.land.facilities(pool), incumbent.serving.max_costs)
    for facility in range(_plan(incumbent).sites.size):
        model.engine.monitor.check()
        sites = _plan(incumbent).sites
        others = sites.take(np.arange(sites.size) != facility)
        rest = allocate(incumbent.serving, others)
        is_bare = np.isfinite(trips) & (rest.facility[members] < 0)
        changes = np.where(is_bare, trips, np.minimum(trips - rest.flow_costs[members], 0.0))
        totals = costs[pool.plots] + sum_rows(changes, counts)
        will_do = covered(model, rest) + sum_rows(worth[members] * is_bare, counts) >= least
        cheaper = np.flatnonzero(will_do & (costs[pool.plots] < costs[sites.plots[facility]]))
        if len(cheaper):
            best = pool.take(cheaper[totals[cheaper].argmin(0, keepdims=True)])
            incumbent.offer(
                Sites.join(others.take(slice(facility)), best, others.take(slice(facility, None)))
            )


def _move(incumbent: ObjectiveIncumbent) -> None:
    """Each facility goes to the cheapest site from which it still reaches all its customers."""
    model, plan = _as_good(incumbent, incumbent.serving), _plan(incumbent)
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
