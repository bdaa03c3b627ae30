"""Branch and bound, best bound first, to close a duality gap.

The relaxed solution may have half a facility here and half there, which is cheaper than any real plan. But
in every real plan a row with whole coefficients, such as the count, is at most k or at least k + 1. And a
circle holds a facility or does not. The lowest bound of the parts is a bound for the whole.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.certified.loop import LagrangianLoop
from zfl_geo.solver.certified.parameters import Branching
from zfl_geo.solver.model import Model, Plots


def branch(root: LagrangianLoop, target: float, on_bound: Callable[[float], object]) -> float:
    """Split the part with the lowest bound, again and again. Returns the lowest bound of all parts."""
    parts, bounds, knapsack = [root], [root.bound], root.duals.knapsack
    size, is_whole = len(root.model.customers), bool(knapsack and knapsack.whole)
    effort = size * (Branching.WHOLE_EFFORT if is_whole else Branching.CAPACITY_EFFORT if knapsack else 1)
    is_tiny = size <= Branching.TINY
    patience = Branching.TINY_PATIENCE if is_tiny and root.gap > Branching.WIDE else Branching.PATIENCE
    for split in range(max(min(Branching.CUSTOMER_SPLITS // effort, Branching.SPLITS), 1)):
        weakest, cost = min(parts, key=lambda part: part.bound), root.plan.cost
        if weakest.gap <= target or weakest.model.max_count == 0:
            break
        gaps = cost - np.array(bounds)
        if split >= patience and gaps[-1] > (1 - Branching.PROGRESS) * gaps[-1 - patience]:
            break
        if not (halves := [weakest.narrowed_to(half) for half in _by_row(weakest) or _by_circle(weakest)]):
            break
        parts = [part for part in parts if part is not weakest] + halves
        for half in halves:
            half.renews_cuts = is_tiny or not is_whole  # there, a split proves more in the time
            half.converge(target, lambda: on_bound(bounds[-1]))
        bounds.append(min(part.bound for part in parts))
        on_bound(bounds[-1])
    return bounds[-1]


def _by_row(loop: LagrangianLoop) -> list[Model]:
    model, plots = loop.model, loop.priced.plots
    # Among many customers, a neighbouring zone would do as well.
    is_telling = model.land.listed[plots] | (len(model.customers) <= Branching.TINY)
    return halves_by_count(model, plots, loop.opening, plots[is_telling & (not loop.primal.model.is_plain)])


def halves_by_count(model: Model, plots: Ints, opening: Floats, telling: Ints) -> list[Model]:
    """Split on the first kind of count that is fractional, and on the most fractional of that kind. Last
    come the counts on the ground of each `telling` plot."""
    is_open = opening > Branching.FRACTIONAL
    for rows in _counts(model.land, plots[is_open], np.intersect1d(telling, plots[is_open])):
        counts = (rows[:, plots] * opening).sum(axis=1)
        doubts = np.abs(counts - counts.round())
        if len(rows) and doubts.max() >= Branching.FRACTIONAL:
            row, count = rows[doubts.argmax()], int(counts[doubts.argmax()])
            sides = model.rows.adding(row, most=count), model.rows.adding(row, least=count + 1)
            halves = [replace(model, rows=side) for side in sides]
            if halves := [half for half in halves if half.fewest_feasible <= half.max_count]:
                return halves
    return []


def _counts(land: Plots, plots: Ints, telling: Ints) -> Iterator[Floats]:
    """Rows that count facilities: all of them, the new ones, those from each size up, under a budget those
    from each cost up, and those on one piece of ground."""
    yield np.ones((1, len(land)))
    yield 1.0 * land.new[None]
    yield 1.0 * (np.arange(len(land)) % land.size_count >= np.arange(1, land.size_count)[:, None])
    if land.budget < np.inf:
        yield 1.0 * (land.outlays >= np.unique(land.outlays[plots])[:, None])
    yield 1.0 * (land.grounds(np.arange(len(land))) == np.unique(land.grounds(telling))[:, None])


def _by_circle(loop: LagrangianLoop) -> list[Model]:
    """Split on the circle that holds about half a facility and has the widest empty ring at its edge."""
    if len(loop.model.customers) > Branching.CUSTOMER_SPLITS:
        return []
    model, order = loop.model, np.argsort(-loop.opening, kind="stable")[: Branching.CENTRES]
    space, points, opening = model.space, loop.priced.points[order], loop.opening[order]
    lengths = space.separations(points, points)
    nearest = np.argsort(lengths, axis=1, kind="stable")
    radii, held = np.take_along_axis(lengths, nearest, axis=1), np.cumsum(opening[nearest], axis=1)
    # Each half must move what the circle holds, or lacks, across its edge.
    inside = np.minimum(held, 1.0)
    moments = np.cumsum(np.diff(inside, axis=1, prepend=0.0) * radii, axis=1)
    edges = radii[:, :-1] + Branching.EDGE * np.diff(radii, axis=1)
    pushed_out = edges * inside[:, :-1] - moments[:, :-1]
    pulled_in = moments[:, -1:] - moments[:, :-1] - edges * (inside[:, -1:] - inside[:, :-1])
    scores = np.minimum(pushed_out, pulled_in + (1 - inside[:, -1:]) * space.span)
    if scores.size == 0 or scores.max() <= 0:
        return []
    row, column = np.unravel_index(scores.argmax(), scores.shape)
    centre, radius = points[row], float(edges[row, column])
    within = model.serving(model.customers.with_dummies(space.dummy_at(centre)[None], radius))
    barred = (*space.barred, (centre, radius * Branching.BARRED_SHARE))
    return [within, replace(model, space=replace(space, barred=barred))]
