"""Local search over a pool of sites: swap one in for a facility, add one, or drop one."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.certified.pairs import Pairs, find_pairs
from zfl_geo.solver.land import Sites
from zfl_geo.solver.model import Model
from zfl_geo.solver.plan import LEAST_GAIN
from zfl_geo.solver.ragged import Lists, first_least, sum_rows

MOST_PASSES = 30
NONE, ANY = -1, -2


class Ranking(NamedTuple):
    """Each customer's nearest two facilities, and what each would cost it."""

    first: Ints
    second: Ints
    cost: Floats
    second_cost: Floats

    @classmethod
    def of(cls, model: Model, facilities: Floats) -> "Ranking":
        lengths, nearest = model.nearest(facilities, 2)
        costs = np.minimum(model.serving_costs(lengths), model.ceilings[:, None])
        return cls(
            nearest[:, 0].copy(), nearest[:, 1] % len(facilities), costs[:, 0].copy(), costs[:, 1].copy()
        )


def improve_by_swaps(model: Model, sites: Sites, pool: Sites) -> Sites:
    """Make every move that saves, until none does. Capacities are not considered."""
    if sites.size == 0 or pool.size == 0:
        return sites
    ranking = Ranking.of(model, sites.points)
    # Listed once. As the plan changes some pairs go missing, which only understates savings.
    pairs = find_pairs(model, pool.points, ranking.second_cost)
    for _ in range(MOST_PASSES):
        model.engine.monitor.check()
        added, dropped = _moves(model, sites, ranking, pool, pairs)
        if not added and not dropped:
            break
        sites = Sites.join(
            sites.take(np.delete(np.arange(sites.size), dropped)), pool.take(np.array(added, int))
        )
        if sites.size == 0:
            break
        ranking = Ranking.of(model, sites.points)
    return sites


def _moves(
    model: Model, sites: Sites, ranking: Ranking, pool: Sites, pairs: Pairs
) -> tuple[list[int], list[int]]:
    """The pool sites to add and the facilities to drop: saving moves that do not disturb each other."""
    land, (members, starts, counts) = model.land, pairs.lists
    current = ranking.cost[members]
    gains = sum_rows(np.maximum(current - pairs.costs, 0.0), counts) - land.costs[pool.plots]
    if land.discrete:
        gains[np.isin(pool.plots, sites.plots)] = -np.inf
    losses = (
        np.bincount(ranking.first, ranking.second_cost - ranking.cost, sites.size) - land.costs[sites.plots]
    )
    # What a facility's customers would get back from the new site, were that facility dropped.
    rescued = np.maximum(ranking.second_cost[members] - np.maximum(pairs.costs, current), 0.0)
    overlaps = csr_matrix(
        (rescued, ranking.first[members], np.append(starts, len(members))), (pool.size, sites.size)
    )
    overlaps.sum_duplicates()
    touched = np.diff(overlaps.indptr)
    near = np.flatnonzero(touched)
    net_losses = losses[overlaps.indices] - overlaps.data
    best = first_least(net_losses, touched[near])

    spare = min(sites.size, pool.size)
    keenest, idlest = np.argsort(-gains, kind="stable")[:spare], np.argsort(losses, kind="stable")
    moves = [
        (gains[near] - net_losses[best], near, overlaps.indices[best]),
        (gains - losses[idlest[0]], np.arange(pool.size), np.full(pool.size, ANY)),
        (gains, np.arange(pool.size), np.full(pool.size, NONE)),
        (-losses, np.full(sites.size, NONE), np.arange(sites.size)),
    ]
    savings, additions, removals = (np.concatenate(column) for column in zip(*moves, strict=True))
    least = LEAST_GAIN * (ranking.cost.sum() + land.costs[sites.plots].sum())
    order = np.flatnonzero(savings > least)
    order = order[np.argsort(-savings[order], kind="stable")]

    customers = Lists.grouped(ranking.first, sites.size)
    backups = ranking.second[customers.members]
    locked: set[int] = set()
    added: list[int] = []
    dropped: list[int] = []
    queue = idlest[::-1].tolist()
    for addition, removal in zip(additions[order].tolist(), removals[order].tolist(), strict=True):
        if removal in locked or (addition != NONE and addition in added):
            continue
        if removal == ANY:
            while queue and queue[-1] in locked:
                queue.pop()
            if not queue or gains[addition] - losses[queue[-1]] <= least:
                continue
            removal = queue[-1]
        count = sites.size + len(added) - len(dropped) + (addition != NONE) - (removal != NONE)
        if not model.min_count <= count <= model.max_count:
            continue
        needed = set()
        if addition != NONE:
            needed.update(
                overlaps.indices[overlaps.indptr[addition] : overlaps.indptr[addition + 1]].tolist()
            )
            if not locked.isdisjoint(needed):
                continue
        if removal != NONE:
            start = customers.starts[removal]
            standby = set(backups[start : start + customers.counts[removal]].tolist())
            if not standby.isdisjoint(dropped):
                continue
            needed |= standby | {removal}
            dropped.append(removal)
        if addition != NONE:
            added.append(addition)
        locked |= needed
    return added, dropped
