"""Among plans of the same value, a cheap one: on cheap land, and in the midst of its customers."""

from dataclasses import replace

import numpy as np

from zfl_geo.solver.certified.programme import choose_exactly
from zfl_geo.solver.certified.start import sample_sites
from zfl_geo.solver.certified.swaps import improve_by_swaps
from zfl_geo.solver.covering.coverer import with_count, with_reach
from zfl_geo.solver.model import Model
from zfl_geo.solver.objectives.objective import Standing, cost_of, trip_lengths, with_penalties
from zfl_geo.solver.plan import Plan, allocate
from zfl_geo.solver.relocation import relocate
from zfl_geo.solver.spaces.sites import Sites

# Prices on the worth left out, in multiples of the plan's cost for each unit of all worth.
STRICT, LENIENT = 1e6, (10.0, 2.0, 0.5)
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
            for price in (STRICT, *LENIENT) if standing.objective.may_cover_less() else (STRICT,):
                _swap(standing, price * (before or 1.0), random)
        _move(standing)
        if before - cost_of(standing.model, _plan(standing)) <= LEAST_SAVING * before:
            return


def _plan(standing: Standing) -> Plan:
    assert standing.plan is not None
    return standing.plan


def _as_good(standing: Standing, model: Model) -> Model:
    reach = standing.objective.reach_at(standing.model, standing.value)
    return with_count(with_reach(model, reach), _plan(standing).sites.size)


def _swap(standing: Standing, price_of_all: float, random: np.random.Generator) -> None:
    model, plan, land = standing.model, _plan(standing), standing.model.land
    worth = float(model.customers.fallbacks.sum())
    model = _as_good(standing, with_penalties(model, price_of_all / worth) if 0 < worth < np.inf else model)
    size = len(land) * len(model.customers)
    if land.discrete and size <= MOST_POOLED:
        pool = land.cheapest_sites(len(land))
    else:
        pool = sample_sites(model, replace(plan, flow_costs=plan.flow_costs * (plan.facility >= 0)), random)
        pool = Sites.join(
            pool, land.cheapest_sites(1), *([model.space.sites_on_every_plot()] if size <= TINY else [])
        )
    if size <= TINY and land.discrete:
        chosen = choose_exactly(model, pool, model.ceilings, cost_of(model, plan) or 1.0, 0.0).sites
        if chosen is not None:
            standing.offer(
                allocate(_as_good(standing, standing.serving), chosen) if model.capacitated else chosen
            )
    if not model.capacitated:
        standing.offer(improve_by_swaps(model.simplified(), _plan(standing).sites, pool))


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
