"""Closing a gap that prices alone cannot, by splitting the plans in two and bounding each part.

The prices may settle on half a facility here and half there, which is cheaper than any real plan. Every
real plan has at most or more than a given count, in all and from a given size up, and has or has not a
facility in a given circle.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from zfl_geo.solver.certified.loop import Rounds

CUSTOMER_SPLITS = 5000  # splits × customers allowed, since a split costs several rounds
CAPACITY_EFFORT, WHOLE_EFFORT = 3, 10  # times as much
MOST_SPLITS = 30
PATIENCE = 3  # splits in which the gap must shrink by PROGRESS
TINY, WIDE, TINY_PATIENCE = 40, 0.01, 10  # so few customers with so wide a gap get more
PROGRESS = 0.08
WHOLE = 0.05  # this close to a whole number, a count is not worth splitting
BARRED_SHARE = (
    0.995  # of the radius; were the two halves to meet exactly, cells would chase their common edge
)
CENTRES = 300  # of the most open sites, tried as centres of a circle


def branch(root: Rounds, target: float, on_bound: Callable[[float], object]) -> float:
    """Split the part with the lowest bound, again and again. Returns the lowest bound of all parts."""
    parts, bounds = [root], [root.bound]
    size, is_whole = len(root.model.customers), bool(root.loading and root.loading.whole)
    effort = size * (WHOLE_EFFORT if is_whole else CAPACITY_EFFORT if root.model.capacitated else 1)
    patience = TINY_PATIENCE if size <= TINY and root.gap > WIDE else PATIENCE
    for split in range(max(min(CUSTOMER_SPLITS // effort, MOST_SPLITS), 1)):
        weakest, cost = min(parts, key=lambda part: part.bound), root.plan.cost
        if weakest.gap <= target or weakest.model.max_count == 0:
            break
        if split >= patience and cost - bounds[-1] > (1 - PROGRESS) * (cost - bounds[-1 - patience]):
            break
        halves = _by_count(weakest) or _by_size(weakest) or _by_circle(weakest)
        if not halves:
            break
        parts = [part for part in parts if part is not weakest] + halves
        for half in halves:
            half.renews_cuts = size <= TINY or not is_whole  # there, a split proves more in the time
            half.converge(target, lambda: on_bound(bounds[-1]))
        bounds.append(min(part.bound for part in parts))
        on_bound(bounds[-1])
    return bounds[-1]


def _by_count(rounds: Rounds) -> list[Rounds]:
    model, count = rounds.model, float(rounds.openness.sum())
    if abs(count - round(count)) < WHOLE:
        return []
    halves = [replace(model, max_count=int(count)), replace(model, min_count=int(count) + 1)]
    return [rounds.narrowed_to(half) for half in halves if half.fewest_feasible <= half.max_count]


def _by_size(rounds: Rounds) -> list[Rounds]:
    """Split on the number of facilities from some size up."""
    size_count = rounds.model.land.size_count
    counts = np.bincount(rounds.priced.plots % size_count, rounds.openness, size_count)[::-1].cumsum()[::-1]
    doubts = np.abs(counts - counts.round())
    if doubts[smallest := int(doubts.argmax())] < WHOLE or smallest == 0:
        return []
    marks, count = 1.0 * (np.arange(size_count) >= smallest), int(counts[smallest])
    halves = [rounds.narrowed_to(rounds.model), rounds.narrowed_to(rounds.model)]
    for half, quota in zip(halves, [(marks, count), (-marks, -count - 1)], strict=True):
        assert half.loading is not None
        half.loading = replace(half.loading, quotas=half.loading.quotas.adding(*quota))
    return halves


def _by_circle(rounds: Rounds) -> list[Rounds]:
    """Split on the circle that holds about half a facility and has the widest empty ring at its edge."""
    if len(rounds.model.customers) > CUSTOMER_SPLITS:
        return []
    model, order = rounds.model, np.argsort(-rounds.openness, kind="stable")[:CENTRES]
    points, openness = rounds.priced.points[order], rounds.openness[order]
    lengths = model.space.separations(points, points)
    nearest = np.argsort(lengths, axis=1, kind="stable")
    radii, held = np.take_along_axis(lengths, nearest, axis=1), np.cumsum(openness[nearest], axis=1)
    # Each half must move what the circle holds, or lacks, across its edge.
    inside = np.minimum(held, 1.0)
    masses = np.diff(inside, axis=1, prepend=0.0)
    moments = np.cumsum(masses * radii, axis=1)
    edges = (radii[:, :-1] + radii[:, 1:]) / 2
    pushed_out = edges * inside[:, :-1] - moments[:, :-1]
    pulled_in = moments[:, -1:] - moments[:, :-1] - edges * (inside[:, -1:] - inside[:, :-1])
    scores = np.minimum(pushed_out, pulled_in + (1 - inside[:, -1:]) * model.space.span)
    if scores.size == 0 or scores.max() <= 0:
        return []
    row, column = np.unravel_index(scores.argmax(), scores.shape)
    space, centre, radius = model.space, points[row], float(edges[row, column])
    within = model.serving(model.customers.with_sentinel(space.sentinel_at(centre), radius))
    without = replace(model, space=replace(space, barred=(*space.barred, (centre, radius * BARRED_SHARE))))
    return [rounds.narrowed_to(within), rounds.narrowed_to(without)]
