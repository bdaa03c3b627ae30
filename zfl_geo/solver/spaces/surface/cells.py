"""The cells of the branch and bound: how they are split, and the least value on the open land in one."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model import Sites
from zfl_geo.solver.numerics.boxes import CORNERS, clip_segments
from zfl_geo.solver.numerics.ragged import Best, Lists
from zfl_geo.solver.spaces.surface.border_tree import BorderTree
from zfl_geo.solver.spaces.surface.land import Land

FINEST = 1e-13  # of the coordinates' size: a few hundred steps of rounding


@dataclass(frozen=True)
class Cells:
    """Each cell is the part of a box that lies in the plots under one node of the border tree."""

    boxes: Floats
    nodes: Ints
    lists: Lists  # of the customers who may gain from a site in the box

    def __len__(self) -> int:
        return len(self.nodes)

    def take(self, chosen: Ints | Bools | slice) -> "Cells":
        return Cells(self.boxes[chosen], self.nodes[chosen], self.lists.rows(chosen))


class Splitter:
    """Splits a group of plots into its members, and a cell of one plot across its longer sides.

    Cuts go through customers' coordinates where there are any. The cost has its creases there, and a
    bound is exact along a crease on the cell's edge.
    """

    def __init__(self, tree: BorderTree, creases: tuple[Floats, Floats], span: float) -> None:
        self._tree, self._creases = tree, creases
        self._finest = FINEST * max(span, np.abs(tree.nodes.boxes[tree.root]).max())

    def too_small(self, boxes: Floats) -> Bools:
        return (boxes[:, 2:] - boxes[:, :2]).max(axis=1) <= self._finest

    def split(self, cells: Cells) -> Cells:
        grouped = self._tree.is_above_plots(cells.nodes)
        rows = np.flatnonzero(~grouped)
        boxes = cells.boxes[rows]
        sides = boxes[:, 2:] - boxes[:, :2]
        long = sides >= sides.max(axis=1, keepdims=True) / 2
        parents = np.arange(len(rows))
        for axis in (0, 1):
            cut = long[parents, axis]
            second = np.cumsum(1 + cut)[cut] - 1
            positions = self._cuts(axis, boxes[cut, axis], boxes[cut, axis + 2])
            boxes, parents = np.repeat(boxes, 1 + cut, axis=0), np.repeat(parents, 1 + cut)
            boxes[second - 1, axis + 2] = boxes[second, axis] = positions
        heads, members = self._tree.children(cells.nodes[grouped])
        return Cells(
            np.vstack([boxes, self._tree.nodes.boxes[members]]),
            np.concatenate([cells.nodes[rows[parents]], members]),
            cells.lists.rows(np.concatenate([rows[parents], np.flatnonzero(grouped)[heads]])),
        )

    def _cuts(self, axis: int, lows: Floats, highs: Floats) -> Floats:
        creases, middles = self._creases[axis], (lows + highs) / 2
        after = np.searchsorted(creases, middles)
        below, above = creases[np.maximum(after - 1, 0)], creases[np.minimum(after, len(creases) - 1)]
        nearest = np.where(middles - below < above - middles, below, above)
        return np.where((nearest > lows) & (nearest < highs), nearest, middles)


def least_on_land(land: Land, cells: Cells, corners: Floats, cutoff: float) -> tuple[Floats, Sites]:
    """A lower bound on a concave function on each cell of one plot, from its (k, 4) values at the corners.

    Also returns the site that attains it. A lower bound of `cutoff` or more says only that much.
    """
    tree = land.borders
    plots = tree.edge_plots[tree.nodes.edges[cells.nodes]]
    rows, lowest = np.arange(len(plots)), corners.argmin(axis=1)
    best = Best(corners[rows, lowest], cells.boxes[rows[:, None], CORNERS[lowest]], plots.copy())
    outside = np.flatnonzero(~land.contains(plots, best.points))
    if len(outside):
        # The least value is at a vertex of the land in the cell: another corner, or a point on the border.
        best.values[outside] = cutoff
        rows, columns = np.nonzero(corners[outside] < cutoff)
        untried = columns != lowest[outside[rows]]
        rows, columns = outside[rows[untried]], columns[untried]
        points = cells.boxes[rows[:, None], CORNERS[columns]]
        values = np.where(land.contains(plots[rows], points), corners[rows, columns], np.inf)
        best.offer(rows, values, points, plots[rows])
        _search_borders(land, cells, corners, outside, best)
    return best.values, Sites(best.points, plots)


def _search_borders(land: Land, cells: Cells, corners: Floats, rows: Ints, best: Best) -> None:
    tree = land.borders
    sides = cells.boxes[:, 2:] - cells.boxes[:, :2]

    def blend(rows: Ints, points: Floats) -> Floats:
        """A concave function lies over the bilinear blend of its corner values."""
        east, north = ((points - cells.boxes[rows, :2]) / sides[rows]).clip(0, 1).T
        south_west, south_east, north_west, north_east = corners[rows].T
        south = south_west + east * (south_east - south_west)
        return south + north * (north_west + east * (north_east - north_west) - south)

    def keep(rows: Ints, nodes: Ints) -> Bools:
        boxes, borders = cells.boxes[rows], tree.nodes.boxes[nodes]
        lows, highs = np.maximum(boxes[:, :2], borders[:, :2]), np.minimum(boxes[:, 2:], borders[:, 2:])
        shared = np.hstack([lows, highs])
        kept = (shared[:, 0] <= shared[:, 2]) & (shared[:, 1] <= shared[:, 3])
        rows, shared, vertices = rows[kept], shared[kept], tree.edge_starts[tree.nodes.edges[nodes[kept]]]
        inside = np.flatnonzero(((vertices >= shared[:, :2]) & (vertices <= shared[:, 2:])).all(axis=1))
        within = rows[inside]
        best.offer(within, blend(within, vertices[inside]), vertices[inside], best.labels[within])
        bounds = blend(np.repeat(rows, 4), shared[:, CORNERS].reshape(-1, 2)).reshape(-1, 4).min(axis=1)
        kept[kept] = bounds < best.values[rows]
        return kept

    rows, edges = tree.descend(rows, cells.nodes[rows], keep)
    *ends, touching = clip_segments(tree.edge_starts[edges], tree.edge_ends[edges], cells.boxes[rows])
    rows = rows[touching]
    for points in ends:
        best.offer(rows, blend(rows, points[touching]), points[touching], best.labels[rows])
