"""A bounding volume hierarchy over all zone borders, for searches that rule out whole stretches at once."""

from collections.abc import Callable
from copy import copy
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.solver.numerics.boxes import merge_boxes, morton_codes
from zfl_geo.solver.numerics.ragged import ranges, reduce_rows

FANOUT = 4  # wider nodes mean fewer levels, but more boxes to bound on each


class Nodes(NamedTuple):
    boxes: Floats
    costs: Floats  # of the cheapest plot below
    capacities: Floats  # of the roomiest plot below
    edges: Ints  # one edge below, which stands for the node
    first_child: Ints
    child_count: Ints  # 0 for a leaf, which is one edge

    def take(self, chosen: Ints) -> "Nodes":
        return Nodes._make(column.take(chosen, axis=0) for column in self)


class BorderTree:
    """Edges are grouped along each plot's border up to one node for the plot, then plots by nearness.

    A plot is one polygon of a zone, or a candidate point, whose border is one edge of no length.
    """

    def __init__(self, plots: Geometries, costs: Floats, capacities: Floats) -> None:
        self.edge_starts, self.edge_ends, self.edge_plots = _edges(plots)
        count = len(self.edge_plots)
        boxes = np.empty((count, 4))
        np.minimum(self.edge_starts, self.edge_ends, out=boxes[:, :2])
        np.maximum(self.edge_starts, self.edge_ends, out=boxes[:, 2:])
        owners, childless = self.edge_plots, np.zeros(count, np.intp)
        leaves = Nodes(boxes, costs[owners], capacities[owners], np.arange(count), childless, childless)
        self._stored: list[Nodes] = []
        tops = self._join(leaves, self.edge_plots)
        tops = tops.take(np.argsort(morton_codes(tops.boxes[:, :2] + tops.boxes[:, 2:]), kind="stable"))
        self.first_plot_node = self._size()
        self.plot_count = len(plots)
        self._stored.append(self._join(tops, np.zeros(len(plots), np.intp)))
        self.nodes = Nodes(*(np.concatenate(column) for column in zip(*self._stored, strict=True)))
        self._level_ends = np.cumsum([len(level.costs) for level in self._stored])
        self._stored.clear()
        self.root = len(self.nodes.costs) - 1

    def at_costs(self, costs: Floats) -> "BorderTree":
        """The same tree, for plots with these costs. Each level's children are stored before it."""
        tree, least = copy(self), costs[self.edge_plots[self.nodes.edges]]
        for start, end in pairwise(self._level_ends if np.ptp(costs) else []):
            parents = start + np.flatnonzero(self.nodes.child_count[start:end])
            counts = self.nodes.child_count[parents]
            least[parents] = reduce_rows(np.minimum, least[self.children(parents)[1]], counts)
        tree.nodes = self.nodes._replace(costs=least)
        return tree

    @cached_property
    def plot_nodes(self) -> Ints:
        """Each plot's own node."""
        nodes = self.first_plot_node + np.arange(self.plot_count)
        return nodes[np.argsort(self.edge_plots[self.nodes.edges[nodes]])]

    def is_above_plots(self, nodes: Ints) -> Bools:
        return nodes >= self.first_plot_node + self.plot_count

    def children(self, nodes: Ints) -> tuple[Ints, Ints]:
        """Each child's parent, as a position in `nodes`, and the children."""
        counts = self.nodes.child_count[nodes]
        return np.repeat(np.arange(len(nodes)), counts), ranges(self.nodes.first_child[nodes], counts)

    def descend(self, rows: Ints, nodes: Ints, keep: Callable[[Ints, Ints], Bools]) -> tuple[Ints, Ints]:
        """Run many searches at once, each labelled by its row. Returns the rows and edges that survive."""
        found_rows, found_edges = [rows[:0]], [nodes[:0]]
        while len(rows):
            kept = keep(rows, nodes)
            rows, nodes = rows[kept], nodes[kept]
            leaf = self.nodes.child_count[nodes] == 0
            found_rows.append(rows[leaf])
            found_edges.append(self.nodes.edges[nodes[leaf]])
            parents, nodes = self.children(nodes)
            rows = rows[parents]
        return np.concatenate(found_rows), np.concatenate(found_edges)

    def _size(self) -> int:
        return sum(len(level.costs) for level in self._stored)

    def _join(self, level: Nodes, families: Ints) -> Nodes:
        """Store levels until each run of equal `families` is one node. Returns those nodes, not stored."""
        finished: list[Nodes] = []
        while True:
            firsts = np.flatnonzero(np.diff(families, prepend=-1))
            sizes = np.diff(firsts, append=len(families))
            if (sizes == 1).all():
                return Nodes(*(np.concatenate(column) for column in zip(*finished, level, strict=True)))
            if (sizes == 1).any():
                alone = np.repeat(sizes == 1, sizes)
                finished.append(level.take(np.flatnonzero(alone)))
                level = level.take(np.flatnonzero(~alone))
                families, sizes = families[~alone], sizes[sizes > 1]
            groups = -(-sizes // FANOUT)
            ranks = ranges(np.zeros_like(groups), groups)
            starts = np.repeat(np.cumsum(sizes) - sizes, groups) + FANOUT * ranks
            counts = np.diff(starts, append=len(families))
            offset = self._size()
            self._stored.append(level)
            level = Nodes(
                merge_boxes(level.boxes, starts),
                np.minimum.reduceat(level.costs, starts),
                np.maximum.reduceat(level.capacities, starts),
                level.edges[starts + counts // 2],
                offset + starts,
                counts,
            )
            families = families[starts]


def _edges(plots: Geometries) -> tuple[Floats, Floats, Ints]:
    if shapely.get_dimensions(plots[0]) == 0:
        points = shapely.get_coordinates(plots)
        return points, points, np.arange(len(plots))
    vertices, owners = shapely.get_coordinates(plots, return_index=True)
    joined = np.append(owners[:-1] == owners[1:], False)
    # Rings are slow to take out, so only plots with holes are asked where theirs end.
    holed = np.flatnonzero(shapely.get_num_interior_rings(plots))
    ring_ends = np.cumsum(shapely.get_num_coordinates(shapely.get_rings(plots[holed]))) - 1
    joined[np.flatnonzero(np.isin(owners, holed))[ring_ends]] = False
    starts = np.flatnonzero(joined)
    return vertices.take(starts, axis=0), vertices.take(starts + 1, axis=0), owners[starts]
