"""Local search under capacities: swap a site of the pool in for a facility, add one, or drop one.

A plan's tolls say what room is worth at each facility. Keeping them gives a floor under what any move would
cost, and only the moves with the lowest floors are allocated in earnest.
"""

from collections.abc import Iterator

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.allocation.plan import Plan, allocate
from zfl_geo.solver.heuristics.alternation import polish
from zfl_geo.solver.heuristics.sizing import with_room
from zfl_geo.solver.knapsack.continuous import Loading
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites
from zfl_geo.solver.numerics.ragged import Lists, totals_by

NEIGHBOURS = 8  # nearest facilities among which a customer's two cheapest, tolls included, are looked for
ALLOCATED, POLISHED = 12, 3  # moves in each pass
NEAR_ENOUGH = 0.05  # of the cost per facility: a move that loses less may yet win once all have moved
MOST_PASSES = 8
PRECISION = 2e-5


def improve_by_tolled_swaps(model: Model, plan: Plan, pool: Sites) -> Plan:
    """For split demand."""
    tried: set[bytes] = set()
    for _ in range(MOST_PASSES if plan.feasible and plan.sites.size else 0):
        trials: list[Plan] = []
        for sites in _moves(model, plan, pool):
            if (key := np.sort(sites.points, axis=0).tobytes() + np.sort(sites.plots).tobytes()) not in tried:
                tried.add(key)
                trials.append(allocate(model, sites, plan))
            if len(trials) == ALLOCATED:
                break
        limit, start = plan.cost * (1 + NEAR_ENOUGH / plan.sites.size), plan
        for trial in sorted(trials, key=lambda trial: trial.cost)[:POLISHED]:
            if trial.cost < limit and (trial := polish(model, trial.sites, PRECISION, like=trial)).beats(
                plan
            ):
                plan = trial
        if plan.cost > start.cost * (1 - PRECISION) or plan.sites.size == 0:
            break
    return plan


def _moves(model: Model, plan: Plan, pool: Sites) -> Iterator[Sites]:
    """Plans one move away that might be cheaper: the best for each facility, and then its next best."""
    sites, existing = plan.sites, len(model.existing)
    land = model.land
    pool, resized = pool.take(land.are_free(pool, sites)), land.in_every_size(sites)
    owners = np.arange(sites.size).repeat(land.size_count)
    others = resized.plots != sites.plots[owners]
    pool, owners = Sites.join(resized.take(others), pool), owners[others]
    savings = _savings(model, plan, pool)[existing:]
    if land.discrete:  # another size can only take the place of its candidate's own facility
        savings[:, : len(owners)] *= np.arange(sites.size + 1)[:, None] == owners
    savings[:-1, -1] *= sites.size > model.fewest_feasible
    savings[-1] *= sites.size < model.max_count
    ranks = np.argsort(np.argsort(-savings, axis=1, kind="stable"), axis=1)
    dropped, added = np.nonzero(savings > PRECISION * plan.cost)
    for move in np.argsort(-savings[dropped, added] / (1 + ranks[dropped, added]), kind="stable"):
        kept = sites.take(np.arange(sites.size) != dropped[move])
        yield with_room(model, Sites.join(kept, pool.take(slice(added[move], added[move] + 1))))


def _savings(model: Model, plan: Plan, pool: Sites) -> Floats:
    """The most that dropping each facility, or none, and adding each site, or none, can save."""
    customers, land, tolls = model.customers, model.land, plan.tolls
    assert tolls is not None
    count, everyone = len(tolls), np.arange(len(customers))
    lengths, nearest = model.space.nearest(
        np.vstack([model.existing, plan.sites.points]), min(count + 1, NEIGHBOURS)
    )
    nearest = np.minimum(nearest, count - 1)
    costs = customers.serving_costs(lengths) + tolls[nearest] * customers.demands[:, None]
    order = np.argsort(costs, axis=1)[:, :2].T
    now, otherwise = np.minimum(costs[everyone, order], model.ceilings)
    first = nearest[everyone, order[0]]
    capacities = np.concatenate([model.existing_capacities, land.capacities[plan.sites.plots]])
    paid = np.concatenate([np.zeros(len(model.existing)), land.costs[plan.sites.plots]])
    losses = totals_by(first, otherwise - now, count) - tolls * np.where(tolls > 0, capacities, 0) - paid

    pairs, loading = model.space.pairs(pool.points, otherwise), Loading.plain(customers.demands)
    room, (members, _, counts) = land.capacities[pool.plots], pairs.lists
    gains = np.tile(loading.gains(members, counts, now[members] - pairs.costs, room), (count + 1, 1))
    site, facility = np.divmod(np.unique(pairs.lists.owners() * count + first[members]), count)
    for part in model.engine.batches(Lists.packed(members, counts[site])):
        model.engine.monitor.check()
        (members, _, sizes), trips = pairs.rows(site[part])
        prices = np.where(first[members] == facility[part].repeat(sizes), otherwise[members], now[members])
        gains[facility[part], site[part]] = loading.gains(members, sizes, prices - trips, room[site[part]])
    return (
        np.column_stack([gains - land.costs[pool.plots], np.zeros(count + 1)])
        - np.append(losses, 0.0)[:, None]
    )
