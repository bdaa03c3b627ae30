"""Interchange under capacities: swap a site of the pool in for a facility, add one, or drop one.

The plan's shadow prices stay feasible for the dual of the transportation problem after a move. So they bound
what any move can save, and only the moves that might save most are allocated in earnest.
"""

from collections.abc import Iterator

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.allocation import Plan, allocate
from zfl_geo.solver.heuristics.alternation import alternate
from zfl_geo.solver.heuristics.construction import enlarged
from zfl_geo.solver.heuristics.parameters import CapacitatedInterchange as Tuning
from zfl_geo.solver.knapsack.continuous import Knapsack
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.numerics.ragged import Lists, totals_by


def capacitated_interchange(model: Model, plan: Plan, pool: Sites) -> Plan:
    """For split demand."""
    tried: set[bytes] = set()
    for _ in range(Tuning.PASSES if plan.feasible and plan.sites.size else 0):
        trials: list[Plan] = []
        for sites in _moves(model, plan, pool):
            if (key := np.sort(sites.points, axis=0).tobytes() + np.sort(sites.plots).tobytes()) not in tried:
                tried.add(key)
                trials.append(allocate(model, sites, plan))
            if len(trials) == Tuning.ALLOCATED:
                break
        limit, start = plan.cost * (1 + Tuning.NEAR_ENOUGH / plan.sites.size), plan
        for trial in sorted(trials, key=lambda trial: trial.cost)[: Tuning.ALTERNATED]:
            if trial.cost < limit:
                moved = alternate(model, trial.sites, Tuning.PRECISION, like=trial)
                plan = moved if moved.beats(plan) else plan
        if plan.cost > start.cost * (1 - Tuning.PRECISION) or plan.sites.size == 0:
            break
    return plan


def _moves(model: Model, plan: Plan, pool: Sites) -> Iterator[Sites]:
    """Plans one move away that might be cheaper: the best for each facility, and then its next best."""
    sites, land = plan.sites, model.land
    pool, resized = pool.take(land.are_vacant(pool, sites)), land.in_every_size(sites)
    owners = np.arange(sites.size).repeat(land.size_count)
    others = resized.plots != sites.plots[owners]
    pool, owners = Sites.join(resized.take(others), pool), owners[others]
    savings = _savings(model.at_source_prices(plan.source_prices), plan, pool)[model.existing.size :]
    # Another size of a listed site can only take the place of that site's own facility.
    is_own = np.arange(sites.size + 1)[:, None] == owners
    savings[:, : len(owners)] *= is_own | ~land.listed[sites.plots[owners]]
    savings[:-1, -1] *= sites.size > model.fewest_feasible
    savings[-1] *= sites.size < model.max_count
    ranks = np.argsort(np.argsort(-savings, axis=1, kind="stable"), axis=1)
    dropped, added = np.nonzero(savings > Tuning.PRECISION * plan.cost)
    for move in np.argsort(-savings[dropped, added] / (1 + ranks[dropped, added]), kind="stable"):
        kept = sites.take(np.arange(sites.size) != dropped[move])
        trial = enlarged(model, Sites.join(kept, pool.take(slice(added[move], added[move] + 1))))
        if model.rows.allow(trial.plots):
            yield trial


def _savings(model: Model, plan: Plan, pool: Sites) -> Floats:
    """The most that dropping each facility, or none, and adding each site, or none, can save."""
    customers, built, offered = model.customers, model.facilities(plan.sites), model.land.facilities(pool)
    count, everyone, prices = built.size, np.arange(len(customers)), plan.shadow_prices
    assert prices is not None
    prices = prices[:count]
    nearest, _, costs = model.space.cheapest(built, min(count + 1, Tuning.NEIGHBOURS))
    nearest = np.minimum(nearest, count - 1)
    costs += prices[nearest] * customers.demands[:, None]
    order = np.argsort(costs, axis=1)[:, :2].T
    now, otherwise = np.minimum(costs[everyone, order], model.max_costs)
    first = nearest[everyone, order[0]]
    room_worth = prices * np.where(prices > 0, built.capacities, built.min_loads)
    losses = totals_by(first, otherwise - now, count) - room_worth - built.fixed_costs

    pairs, knapsack = model.space.pairs(offered, otherwise), Knapsack.plain(customers.demands)
    room, (members, _, counts) = offered.capacities, pairs.lists
    gains = np.tile(knapsack.gains(members, counts, now[members] - pairs.costs, room), (count + 1, 1))
    site, facility = np.divmod(np.unique(pairs.lists.owners() * count + first[members]), count)
    for part in model.engine.batches(Lists.packed(members, counts[site])):
        model.engine.monitor.check()
        (members, _, sizes), trips = pairs.rows(site[part])
        saved = np.where(first[members] == facility[part].repeat(sizes), otherwise[members], now[members])
        gains[facility[part], site[part]] = knapsack.gains(members, sizes, saved - trips, room[site[part]])
    gains = np.column_stack([gains - offered.fixed_costs, np.zeros(count + 1)])
    return gains - np.append(losses, 0.0)[:, None]
