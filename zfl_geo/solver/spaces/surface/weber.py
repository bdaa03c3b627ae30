"""The Weber problem: minimise Σ_j w_j d(x, a_j) over all points x, for many groups of customers at once.

Weiszfeld's iteration (Weiszfeld, 1937) solves it, by x ← Σ (w_j / d_j) a_j / Σ (w_j / d_j). The ellipsoid
method finishes what that leaves unsettled, and keeps a service radius by an exact penalty.
"""

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.model import Groups, Plots
from zfl_geo.solver.numerics.boxes import distance, merge_boxes
from zfl_geo.solver.numerics.ragged import Lists, first_least, sum_rows
from zfl_geo.solver.spaces.surface.evaluator import Evaluator
from zfl_geo.solver.spaces.surface.metric import TINY
from zfl_geo.solver.spaces.surface.parameters import Weber

REACH_MARGIN = 1e-9  # keeps a facility that a radius holds back strictly within reach
STRAYING_COST = 1e6  # per unit of distance beyond reach, in multiples of the group's weight


class WeberProblems:
    """Groups of customers, and what serving each group from a point costs."""

    def __init__(self, groups: Groups, evaluator: Evaluator, reach: Floats | None = None) -> None:
        self.lists, self.weights, self.throughputs, self.loads, self.budgets, _ = groups
        self.evaluator, self.metric, self.engine = evaluator, evaluator.metric, evaluator.engine
        self.totals, self.reach = sum_rows(self.weights, self.lists.counts), reach

    def __len__(self) -> int:
        return len(self.lists.counts)

    @property
    def points(self) -> Floats:
        """Each entry's customer."""
        return self.evaluator.customers.points[self.lists.members]

    def site_costs(self, land: Plots, rows: Ints, plots: Ints) -> Floats:
        """What each of these groups costs on its plot, apart from transport. It is inf past its budget."""
        costs = land.costs[plots] + self.throughputs[rows] * land.unit_costs[plots]
        if self.budgets is not None:
            costs[land.outlays[plots] > self.budgets[rows]] = np.inf
        return costs

    def cost(self, rows: Ints, points: Floats) -> tuple[Floats, Floats]:
        """Transport cost of each of these groups from its point, and the (k, 2) slope of that cost.

        Leaving a customer out of reach adds a steep penalty, which keeps the cost convex.
        """
        lists, sites = self.lists.rows(rows), self.metric.at(points)
        found = self.engine.run(self.evaluator.kernels.transport, lists, sites, self.metric, self.weights)
        if self.reach is not None:
            steepness = STRAYING_COST * np.where(self.totals > 0, self.totals, 1.0)[rows]
            found += steepness[:, None] * self.engine.run(self._straying, lists, sites)
        return found[:, 0], found[:, 1:]

    def weiszfeld_terms(self, rows: Ints, points: Floats) -> Floats:
        kernel, sites = self.evaluator.kernels.weiszfeld_terms, self.metric.at(points)
        return self.engine.run(kernel, self.lists.rows(rows), sites, self.metric, self.weights)

    def straying(self, rows: Ints, points: Floats) -> Floats:
        """(k, 3): how far each point is beyond its worst-placed customer's reach, and the slope of that."""
        return self.engine.run(self._straying, self.lists.rows(rows), self.metric.at(points))

    def _straying(self, lists: Lists, sites: Floats) -> Floats:
        assert self.reach is not None
        members, counts = lists.flat(), lists.counts
        excess = self.metric.lengths(members, counts, sites) - self.reach[members] * (1 - REACH_MARGIN)
        worst = first_least(-excess, counts)
        strays = excess[worst] > 0
        found = self.metric.transport(members[worst], np.ones_like(counts), sites, strays.astype(float))
        found[:, 0] = np.where(strays, excess[worst], 0.0)
        return found


def weber_points(groups: WeberProblems, starts: Floats, steps: int | None, precision: float) -> Floats:
    """The best point for each group. With `steps`, only that many of Weiszfeld's steps towards it."""
    unsettled: Ints
    if groups.metric.manhattan:
        points, unsettled = weighted_medians(groups), np.empty(0, np.intp)
    else:
        points, unsettled = weiszfeld(groups, starts, steps or Weber.WEISZFELD_STEPS)
    if groups.reach is not None:
        straying = np.flatnonzero(groups.straying(np.arange(len(groups)), points)[:, 0] > 0)
        points[straying] = _back_within_reach(groups, straying, starts[straying], points[straying])
        unsettled = np.union1d(unsettled, straying)
    if steps is None and len(unsettled):
        points[unsettled] = _ellipsoid(groups, unsettled, points[unsettled], precision)
    return points


def weighted_medians(groups: WeberProblems) -> Floats:
    """Under Manhattan distance the best point has half the weight to either side, on each axis."""
    _, starts, counts = groups.lists
    owners = groups.lists.owners()
    shares = groups.weights / np.maximum(groups.totals, TINY)[owners]
    medians = []
    for column in groups.points.T:
        order = np.lexsort((column, owners))
        running = np.concatenate([[0.0], np.cumsum(shares[order])])
        middle = np.searchsorted(running, running[starts] + 0.5) - 1
        medians.append(column[order[middle.clip(starts, starts + counts - 1)]])
    return np.column_stack(medians)


def weiszfeld(groups: WeberProblems, starts: Floats, steps: int) -> tuple[Floats, Ints]:
    """Weiszfeld's iteration. Returns the points and the groups that have not yet settled.

    The classic step replaces each distance by a paraboloid, which fails on top of a customer. Here the
    nearest customer keeps its true cone. The step then leaves a customer that is not optimal, and lands
    exactly on one that is.
    """
    points, rows = starts.astype(float), np.arange(len(groups))
    for _ in range(steps):
        here = points[rows]
        terms = groups.weiszfeld_terms(rows, here)
        nearest = groups.evaluator.customers.points[terms[:, 0].astype(np.intp)]
        anchor, slope, stiffness = terms[:, 1], terms[:, 2:4], terms[:, 4]
        pull = stiffness[:, None] * (here - nearest) - slope
        strength = np.maximum(distance(pull[:, 0], pull[:, 1], False), TINY)
        escape = np.maximum(1 - anchor / strength, 0.0) / np.maximum(stiffness, TINY)
        points[rows] = moved = nearest + escape[:, None] * pull
        remaining_slope = stiffness * np.abs(moved - here).sum(axis=1)
        rows = rows[remaining_slope > Weber.SETTLED_SLOPE * np.abs(groups.totals[rows] - anchor)]
        if len(rows) == 0:
            break
    return points, rows


def _back_within_reach(groups: WeberProblems, rows: Ints, inside: Floats, outside: Floats) -> Floats:
    """About the farthest point of each segment from which every customer is still within reach."""
    for _ in range(Weber.RETREAT_BISECTIONS if len(rows) else 0):
        middles = (inside + outside) / 2
        strays = groups.straying(rows, middles)[:, :1] > 0
        inside, outside = np.where(strays, inside, middles), np.where(strays, middles, outside)
    return inside


def _ellipsoid(groups: WeberProblems, rows: Ints, starts: Floats, precision: float) -> Floats:
    """The ellipsoid method. It is slower than Weiszfeld's, but converges on any convex cost."""
    boxes = merge_boxes(np.tile(groups.points, 2), groups.lists.starts)[rows]
    centres = (boxes[:, :2] + boxes[:, 2:]) / 2
    axes = np.linalg.norm(boxes[:, 2:] - centres, axis=1)[:, None, None] * np.eye(2)
    best, least = starts.copy(), groups.cost(rows, starts)[0]
    for _ in range(Weber.ELLIPSOID_STEPS):
        costs, slopes = groups.cost(rows, centres)
        better = costs < least
        best[better], least[better] = centres[better], costs[better]
        uphill = (axes * slopes[:, :, None]).sum(axis=1)
        room = np.linalg.norm(uphill, axis=1)
        if (costs - room >= least * (1 - precision)).all():
            break
        uphill /= np.maximum(room, TINY)[:, None]
        step = (axes * uphill[:, None, :]).sum(axis=2)
        centres = centres - step / 3
        axes = axes * (2 / 3**0.5) + (2 / 3 - 2 / 3**0.5) * step[:, :, None] * uphill[:, None, :]
    return best
