"""The Weber problem without zones: the point that serves a group of customers most cheaply."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver import kernels
from zfl_geo.solver.engine import Engine
from zfl_geo.solver.geometry import distance, merge_boxes
from zfl_geo.solver.ragged import Lists, first_least, sum_rows

WEISZFELD_STEPS = 60  # enough for all but long, flat valleys, which the ellipsoid method finishes
SETTLED_SLOPE = 1e-8  # of a group's weight; the error in cost is about its square
ELLIPSOID_STEPS = 160  # each shrinks the area by 23%, so these leave about 1e-9 of the width
RETREAT_BISECTIONS = 8
REACH_MARGIN = 1e-9  # keeps a facility that a radius holds back strictly within reach
STRAYING_COST = 1e6  # per unit of distance beyond reach, in multiples of the group's weight


@dataclass(frozen=True)
class Groups:
    """The customers of each facility, in packed lists of which none is empty."""

    lists: Lists
    x: Floats
    y: Floats
    weights: Floats
    reach: Floats | None
    manhattan: bool
    engine: Engine

    def __len__(self) -> int:
        return len(self.lists.counts)

    @cached_property
    def totals(self) -> Floats:
        return sum_rows(self.weights[self.lists.members], self.lists.counts)

    def centroids(self) -> Floats:
        members, counts = self.lists.members, self.lists.counts
        weights = np.where(np.repeat(self.totals > 0, counts), self.weights[members], 1.0)
        sums = [sum_rows(weights * column[members], counts) for column in (self.x, self.y)]
        return np.column_stack(sums) / sum_rows(weights, counts)[:, None]

    def cost(self, rows: Ints, points: Floats) -> tuple[Floats, Floats]:
        """Transport cost of each of these groups from its point, and the (k, 2) slope of that cost.

        Leaving a customer out of reach adds a steep penalty, which keeps the cost convex.
        """
        lists = self.lists.rows(rows)
        found = self.engine.run(
            self.engine.kernels.transport, lists, points, self.x, self.y, self.weights, self.manhattan
        )
        if self.reach is not None:
            steepness = STRAYING_COST * np.where(self.totals > 0, self.totals, 1.0)[rows]
            found += steepness[:, None] * self.straying(rows, points)
        return found[:, 0], found[:, 1:]

    def straying(self, rows: Ints, points: Floats) -> Floats:
        """(k, 3): how far each point is beyond its worst-placed customer's reach, and the slope of that."""
        return self.engine.run(self._straying, self.lists.rows(rows), points)

    def _straying(self, lists: Lists, points: Floats) -> Floats:
        assert self.reach is not None
        members, counts = lists.flat(), lists.counts
        dx, dy = kernels.offsets(members, counts, points, self.x, self.y)
        lengths = distance(dx, dy, self.manhattan)
        excess = lengths - self.reach[members] * (1 - REACH_MARGIN)
        worst = first_least(-excess, counts)
        slope = np.column_stack([dx[worst], dy[worst]])
        slope = (
            np.sign(slope) if self.manhattan else slope / np.maximum(lengths[worst], kernels.TINY)[:, None]
        )
        return np.column_stack([excess[worst], slope]) * (excess[worst] > 0)[:, None]


def weber_points(groups: Groups, starts: Floats, steps: int | None = None) -> Floats:
    """The best point for each group. With `steps`, only that many of Weiszfeld's steps towards it."""
    unsettled: Ints
    if groups.manhattan:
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


def weighted_medians(groups: Groups) -> Floats:
    """Under Manhattan distance the best point has half the weight to either side, on each axis."""
    members, starts, counts = groups.lists
    owners = groups.lists.owners()
    shares = groups.weights[members] / np.maximum(groups.totals, kernels.TINY)[owners]
    medians = []
    for column in (groups.x[members], groups.y[members]):
        order = np.lexsort((column, owners))
        running = np.concatenate([[0.0], np.cumsum(shares[order])])
        middle = np.searchsorted(running, running[starts] + 0.5) - 1
        medians.append(column[order[middle.clip(starts, starts + counts - 1)]])
    return np.column_stack(medians)


def weiszfeld(groups: Groups, starts: Floats, steps: int) -> tuple[Floats, Ints]:
    """Weiszfeld's iteration. Returns the points and the groups that have not yet settled.

    The classic step replaces each distance by a paraboloid, which fails on top of a customer. Here the
    nearest customer keeps its true cone. The step then leaves a customer that is not optimal, and lands
    exactly on one that is.
    """
    points, rows, engine = starts.astype(float), np.arange(len(groups)), groups.engine
    for _ in range(steps):
        here = points[rows]
        terms = engine.run(
            engine.kernels.weiszfeld_terms, groups.lists.rows(rows), here, groups.x, groups.y, groups.weights
        )
        nearest, anchor, slope, stiffness = terms[:, :2], terms[:, 2], terms[:, 3:5], terms[:, 5]
        pull = stiffness[:, None] * (here - nearest) - slope
        strength = np.maximum(distance(pull[:, 0], pull[:, 1], False), kernels.TINY)
        escape = np.maximum(1 - anchor / strength, 0.0) / np.maximum(stiffness, kernels.TINY)
        points[rows] = moved = nearest + escape[:, None] * pull
        remaining_slope = stiffness * np.abs(moved - here).sum(axis=1)
        rows = rows[remaining_slope > SETTLED_SLOPE * np.abs(groups.totals[rows] - anchor)]
        if len(rows) == 0:
            break
    return points, rows


def _back_within_reach(groups: Groups, rows: Ints, inside: Floats, outside: Floats) -> Floats:
    """About the farthest point of each segment from which every customer is still within reach."""
    for _ in range(RETREAT_BISECTIONS if len(rows) else 0):
        middles = (inside + outside) / 2
        strays = groups.straying(rows, middles)[:, :1] > 0
        inside, outside = np.where(strays, inside, middles), np.where(strays, middles, outside)
    return inside


def _ellipsoid(groups: Groups, rows: Ints, starts: Floats) -> Floats:
    """Bisection in two dimensions: slower than Weiszfeld, but sure on any convex cost."""
    members = groups.lists.members
    corners = np.column_stack([groups.x[members], groups.y[members]] * 2)
    boxes = merge_boxes(corners, groups.lists.starts)[rows]
    centres = (boxes[:, :2] + boxes[:, 2:]) / 2
    axes = np.linalg.norm(boxes[:, 2:] - centres, axis=1)[:, None, None] * np.eye(2)
    best, least = starts.copy(), groups.cost(rows, starts)[0]
    for _ in range(ELLIPSOID_STEPS):
        costs, slopes = groups.cost(rows, centres)
        better = costs < least
        best[better], least[better] = centres[better], costs[better]
        uphill = (axes * slopes[:, :, None]).sum(axis=1)
        room = np.linalg.norm(uphill, axis=1)
        if (costs - room >= least * (1 - 1e-10)).all():
            break
        uphill /= np.maximum(room, kernels.TINY)[:, None]
        step = (axes * uphill[:, None, :]).sum(axis=2)
        centres = centres - step / 3
        axes = axes * (2 / 3**0.5) + (2 / 3 - 2 / 3**0.5) * step[:, :, None] * uphill[:, None, :]
    return best
