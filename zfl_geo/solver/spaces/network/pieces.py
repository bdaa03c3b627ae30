"""Open land as pieces, and the sets of neighbouring pieces that are the cells of the branch and bound.

One search from all the pieces of a set gives each customer's least distance from any of them. Every branch
and bound starts from the same sets, the blocks, so their distances are kept.
"""

from functools import cached_property, reduce

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model import Sites
from zfl_geo.solver.numerics.ragged import Lists, batches, first_least, ranges, reduce_rows, sum_rows
from zfl_geo.solver.spaces.network.parameters import TABLE, Branching
from zfl_geo.solver.spaces.network.paths.graph import Graph
from zfl_geo.solver.spaces.network.paths.horizon import Horizon
from zfl_geo.solver.spaces.network.paths.links import Links
from zfl_geo.solver.spaces.network.paths.roads import Positions


class Pieces:
    """Some stretches, and the spots that are on none of them. Sets are packed lists, and costs are those of
    the plots."""

    def __init__(self, graph: Graph, spots: Sites, stretch_ends: Ints, customers: int) -> None:
        at = Positions.of(spots.points)
        alone = np.flatnonzero(np.bincount(stretch_ends.ravel(), minlength=spots.size) == 0)
        self.stretch_count = len(stretch_ends)  # They come first, so each is the piece of its own number.
        self.ends = np.vstack([stretch_ends, np.column_stack([alone, alone])])
        self.spots = self.ends[:, 0]
        self.plots = spots.plots[self.spots]
        self._nodes, self._legs = at.nodes[self.ends], graph.rounded(at.legs[self.spots])
        self._graph, self._xy = graph, graph.xy[self._nodes].mean(axis=1)
        self._customers = customers
        # Customers' nodes and the blocks' distances to them: for the most so far, and for the latest.
        self._widest: tuple[Ints, Floats] = np.empty(0, np.intp), np.empty((0, 0))
        self._table: tuple[Ints, Floats] | None = None

    @property
    def block_size(self) -> int:
        return max(Branching.BLOCK, len(self.spots) * self._customers // (2 * TABLE))

    @cached_property
    def blocks(self) -> Lists:
        sets, found = Lists.packed(np.arange(len(self.spots)), np.array([len(self.spots)])), []
        while (large := sets.counts > self.block_size).any():
            found.append(subsets(sets, ~large))
            sets = self.split(subsets(sets, large))[0]
        return joined([*found, sets])

    def block_trips(self, horizon: Horizon) -> Links:
        """The `least_trips` of the blocks."""
        nodes, kept = horizon.ways[0].nodes, self._table
        if kept is None or not np.array_equal(kept[0], nodes):
            kept = self._table = nodes, self._block_table(horizon)
        return horizon.within(kept[1])

    def least_trips(self, sets: Lists, horizon: Horizon) -> Links:
        """The customers that each set may have within their radius, and a lower bound on their distance."""
        return horizon.trips([self._starts(sets)] * len(horizon.ways))

    def lone_stretches(self, sets: Lists) -> tuple[Ints, Lists]:
        """The stretches that are alone in their set, and the other sets."""
        firsts = sets.members[sets.starts]
        lone = (sets.counts == 1) & (firsts < self.stretch_count)
        return firsts[lone], subsets(sets, ~lone)

    def least(self, values: Floats, sets: Lists) -> Floats:
        """Of a value that each plot has."""
        return reduce_rows(np.minimum, values[self.plots[sets.members]], sets.counts)

    def most(self, values: Floats, sets: Lists) -> Floats:
        return reduce_rows(np.maximum, values[self.plots[sets.members]], sets.counts)

    def cheaper_than(self, ceilings: Floats, costs: Floats, sets: Lists) -> Lists:
        """The sets with only the pieces that cost less than their row's ceiling. Some may be left empty."""
        return sets_with(sets, costs[self.plots[sets.members]] < np.repeat(ceilings, sets.counts))

    def widths(self, sets: Lists) -> Floats:
        """Roughly the travel across each set."""
        return np.hypot(*self._boxes(sets)[1].T) * self._graph.pace

    def typical_spots(self, costs: Floats, sets: Lists) -> Ints:
        """The most central spot on each set's cheapest land."""
        offsets = np.hypot(*self._boxes(sets)[0].T)
        offsets[costs[self.plots[sets.members]] > self.least(costs, sets).repeat(sets.counts)] = np.inf
        return self.spots[sets.members[first_least(offsets, sets.counts)]]

    def split(self, sets: Lists) -> tuple[Lists, Ints]:
        """Each set cut across its longer sides, and the row that each part comes from."""
        (offsets, sides), owners = self._boxes(sets), sets.owners()
        long = sides >= sides.max(axis=1, keepdims=True) / 2
        east, north = ((offsets > 0) & long.repeat(sets.counts, axis=0)).T
        quarters = east + 2 * north
        used = np.bincount(4 * owners + quarters, minlength=4 * len(sides)).reshape(-1, 4) > 0
        dealt = ((sets.counts < Branching.FEWEST_HALVED) | (used.sum(axis=1) == 1))[owners]
        quarters[dealt] = ranges(np.zeros_like(sets.counts), sets.counts)[dealt] % 4
        parts = Lists.grouped(4 * owners + quarters, 4 * len(sides))
        filled = np.flatnonzero(parts.counts)
        return Lists.packed(sets.members[parts.members], parts.counts[filled]), filled // 4

    def _boxes(self, sets: Lists) -> tuple[Floats, Floats]:
        """Where each piece is from the centre of the box around its set, and the sides of those boxes."""
        xy = self._xy.take(sets.members, axis=0)
        low, high = np.minimum.reduceat(xy, sets.starts), np.maximum.reduceat(xy, sets.starts)
        return xy - ((low + high) / 2).repeat(sets.counts, axis=0), high - low

    def _starts(self, sets: Lists) -> Links:
        width = 2 if self.stretch_count else 1
        lists = Lists.packed(self._nodes[sets.members, :width].ravel(), sets.counts * width)
        return Links(lists, np.repeat(self._legs[sets.members], width))

    def _block_table(self, horizon: Horizon) -> Floats:
        def rows(part: slice) -> Floats:
            starts = self._starts(subsets(self.blocks, part))
            return np.ascontiguousarray(reduce(np.add, (way.table(starts) for way in horizon.ways)))

        wanted, (nodes, table) = horizon.ways[0].nodes, self._widest
        if np.isin(wanted, nodes).all():
            order = np.argsort(nodes)
            return table.take(order[np.searchsorted(nodes, wanted, sorter=order)], axis=1)
        table = np.vstack(horizon.engine.map(rows, batches(self.blocks.counts + horizon.ways[0].size, TABLE)))
        if len(wanted) >= len(nodes):
            self._widest = wanted, table
        return table


def subsets(sets: Lists, rows: Ints | Bools | slice) -> Lists:
    chosen = sets.rows(rows)
    return Lists.packed(chosen.flat(), chosen.counts)


def sets_with(sets: Lists, kept: Bools) -> Lists:
    return Lists.packed(sets.members[kept], sum_rows(kept * 1.0, sets.counts).astype(np.intp))


def joined(parts: list[Lists]) -> Lists:
    members, _, counts = map(np.concatenate, zip(*parts, strict=True))
    return Lists.packed(members, counts)
