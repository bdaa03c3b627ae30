"""The Weber problem without zones: the point that serves a group of customers most cheaply."""

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.model import Groups, Plots
from zfl_geo.solver.numerics.boxes import distance, merge_boxes
from zfl_geo.solver.numerics.ragged import Lists, first_least, sum_rows
from zfl_geo.solver.spaces.surface.metric import TINY
from zfl_geo.solver.spaces.surface.ruler import Ruler

WEISZFELD_STEPS = 60  # enough for all but long, flat valleys, which the ellipsoid method finishes
SETTLED_SLOPE = 1e-8  # of a group's weight; the error in cost is about its square
ELLIPSOID_STEPS = 160  # each shrinks the area by 23%, so these leave about 1e-9 of the width
RETREAT_BISECTIONS = 8
REACH_MARGIN = 1e-9  # keeps a facility that a radius holds back strictly within reach
STRAYING_COST = 1e6  # per unit of distance beyond reach, in multiples of the group's weight


class Hauls:
    """Groups of customers, and what serving each group from a point costs."""

    def __init__(self, groups: Groups, ruler: Ruler, reach: Floats | None, precision: float = 1e-10) -> None:
        self.precision = precision  # of the ellipsoid method
        self.lists, self.weights, self.throughputs, self.loads = groups
        self.ruler, self.metric, self.reach = ruler, ruler.metric, reach
        self.totals = sum_rows(self.weights, self.lists.counts)

    def __len__(self) -> int:
        return len(self.lists.counts)

    @property
    def points(self) -> Floats:
        """Each entry's customer."""
        return self.ruler.customers.points[self.lists.members]

    def site_costs(self, land: Plots, rows: Ints, plots: Ints) -> Floats:
        """What each of these groups pays on its plot, but for transport."""
        return land.costs[plots] + self.throughputs[rows] * land.unit_costs[plots]

    def centroids(self) -> Floats:
        counts = self.lists.counts
        weights = np.where(np.repeat(self.totals > 0, counts), self.weights, 1.0)
        sums = [sum_rows(weights * column, counts) for column in self.points.T]
        return np.column_stack(sums) / sum_rows(weights, counts)[:, None]

    def cost(self, rows: Ints, points: Floats) -> tuple[Floats, Floats]:
        """Transport cost of each of these groups from its point, and the (k, 2) slope of that cost.

        Leaving a customer out of reach adds a steep penalty, which keeps the cost convex.
        """
        lists, sites, engine = self.lists.rows(rows), self.metric.at(points), self.ruler.engine
        found = engine.run(self.ruler.kernels.transport, lists, sites, self.metric, self.weights)
        if self.reach is not None:
            steepness = STRAYING_COST * np.where(self.totals > 0, self.totals, 1.0)[rows]
            found += steepness[:, None] * engine.run(self._straying, lists, sites)
        return found[:, 0], found[:, 1:]

    def weiszfeld_terms(self, rows: Ints, points: Floats) -> Floats:
        kernel, sites = self.ruler.kernels.weiszfeld_terms, self.metric.at(points)
        return self.ruler.engine.run(kernel, self.lists.rows(rows), sites, self.metric, self.weights)

    def straying(self, rows: Ints, points: Floats) -> Floats:
        """(k, 3): how far each point is beyond its worst-placed customer's reach, and the slope of that."""
        return self.ruler.engine.run(self._straying, self.lists.rows(rows), self.metric.at(points))

    def _straying(self, lists: Lists, sites: Floats) -> Floats:
        assert self.reach is not None
        members, counts = lists.flat(), lists.counts
        excess = self.metric.lengths(members, counts, sites) - self.reach[members] * (1 - REACH_MARGIN)
        worst = first_least(-excess, counts)
        strays = excess[worst] > 0
        found = self.metric.transport(members[worst], np.ones_like(counts), sites, strays.astype(float))
        found[:, 0] = np.where(strays, excess[worst], 0.0)
        return found


def weber_points(groups: Hauls, starts: Floats, steps: int | None = None) -> Floats:
    """The best point for each group. With `steps`, only that many of Weiszfeld's steps towards it."""
    unsettled: Ints
    if groups.metric.manhattan:
        points, unsettled = weighted_medians(groups), np.empty(0, np.intp)
    else:
        points, unsettled = weiszfeld(groups, starts, steps or WEISZFELD_STEPS)
    if groups.reach is not None:
        straying = np.flatnonzero(groups.straying(np.arange(len(groups)), points)[:, 0] > 0)
        points[straying] = _back_within_reach(groups, straying, starts[straying], points[straying])
        unsettled = np.union1d(unsettled, straying)
    if steps is None and len(unsettled):
        points[unsettled] = _ellipsoid(groups, unsettled, points[unsettled])
    return points


def weighted_medians(groups: Hauls) -> Floats:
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


def weiszfeld(groups: Hauls, starts: Floats, steps: int) -> tuple[Floats, Ints]:
    """Weiszfeld's iteration. Returns the points and the groups that have not yet settled.

    The classic step replaces each distance by a paraboloid, which fails on top of a customer. Here the
    nearest customer keeps its true cone. The step then leaves a customer that is not optimal, and lands
    exactly on one that is.
    """
    points, rows = starts.astype(float), np.arange(len(groups))
    for _ in range(steps):
        here = points[rows]
        terms = groups.weiszfeld_terms(rows, here)
        nearest = groups.ruler.customers.points[terms[:, 0].astype(np.intp)]
        anchor, slope, stiffness = terms[:, 1], terms[:, 2:4], terms[:, 4]
        pull = stiffness[:, None] * (here - nearest) - slope
        strength = np.maximum(distance(pull[:, 0], pull[:, 1], False), TINY)
        escape = np.maximum(1 - anchor / strength, 0.0) / np.maximum(stiffness, TINY)
        points[rows] = moved = nearest + escape[:, None] * pull
        remaining_slope = stiffness * np.abs(moved - here).sum(axis=1)
        rows = rows[remaining_slope > SETTLED_SLOPE * np.abs(groups.totals[rows] - anchor)]
        if len(rows) == 0:
            break
    return points, rows


def _back_within_reach(groups: Hauls, rows: Ints, inside: Floats, outside: Floats) -> Floats:
    """About the farthest point of each segment from which every customer is still within reach."""
    for _ in range(RETREAT_BISECTIONS if len(rows) else 0):
        middles = (inside + outside) / 2
        strays = groups.straying(rows, middles)[:, :1] > 0
        inside, outside = np.where(strays, inside, middles), np.where(strays, middles, outside)
    return inside


def _ellipsoid(groups: Hauls, rows: Ints, starts: Floats) -> Floats:
    """Bisection in two dimensions: slower than Weiszfeld, but sure on any convex cost."""
    boxes = merge_boxes(np.tile(groups.points, 2), groups.lists.starts)[rows]
    centres = (boxes[:, :2] + boxes[:, 2:]) / 2
    axes = np.linalg.norm(boxes[:, 2:] - centres, axis=1)[:, None, None] * np.eye(2)
    best, least = starts.copy(), groups.cost(rows, starts)[0]
    for _ in range(ELLIPSOID_STEPS):
        costs, slopes = groups.cost(rows, centres)
        better = costs < least
        best[better], least[better] = centres[better], costs[better]
        uphill = (axes * slopes[:, :, None]).sum(axis=1)
        room = np.linalg.norm(uphill, axis=1)
        if (costs - room >= least * (1 - groups.precision)).all():
            break
        uphill /= np.maximum(room, TINY)[:, None]
        step = (axes * uphill[:, None, :]).sum(axis=2)
        centres = centres - step / 3
        axes = axes * (2 / 3**0.5) + (2 / 3 - 2 / 3**0.5) * step[:, :, None] * uphill[:, None, :]
    return best
