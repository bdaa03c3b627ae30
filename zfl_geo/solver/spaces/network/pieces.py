"""Open land as pieces, and sets of neighbouring pieces that one search can speak for."""

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists, first_least, ranges, reduce_rows
from zfl_geo.solver.spaces.network.land import RoadLand
from zfl_geo.solver.spaces.network.paths.horizon import Horizon
from zfl_geo.solver.spaces.network.paths.links import Links
from zfl_geo.solver.spaces.network.paths.roads import Positions

FEWEST_HALVED = 5  # pieces; a smaller set goes straight to single ones


class Pieces:
    """The spots; or under a radius the stretches, and the spots that are on none. Sets are packed lists."""

    def __init__(self, land: RoadLand) -> None:
        graph, at = land.graph, Positions.of(land.spots.points)
        ends = land.end_spots if land.between_nodes else land.end_spots[:0]
        alone = np.setdiff1d(np.arange(land.spots.size), ends)
        self.stretch_count = len(ends)  # they come first, so a stretch is the piece of its own number
        ends = np.vstack([ends, np.column_stack([alone, alone])])
        self.spots = ends[:, 0]  # one on each piece
        self.plots = land.spots.plots[self.spots]
        self.costs, self.capacities = land.costs[self.plots], land.capacities[self.plots]
        self.unit_costs = land.unit_costs[self.plots]
        self._nodes, self._legs = at.nodes[ends], graph.rounded(at.legs[self.spots])
        self._xy = graph.xy[self._nodes].mean(axis=1)
        self.land, self._graph = land, graph

    def whole(self) -> Lists:
        return Lists.packed(np.arange(len(self.spots)), np.array([len(self.spots)]))

    def lone_stretches(self, sets: Lists) -> tuple[Ints, Lists]:
        """The stretches that are alone in their set, and the other sets."""
        firsts = sets.members[sets.starts]
        lone = (sets.counts == 1) & (firsts < self.stretch_count)
        return firsts[lone], subsets(sets, ~lone)

    def least_trips(self, sets: Lists, horizon: Horizon) -> Links:
        """The customers that each set may have within their radius, and a lower bound on their distance."""
        width = 2 if self.stretch_count else 1
        lists = Lists.packed(self._nodes[sets.members, :width].ravel(), sets.counts * width)
        starts = Links(lists, np.repeat(self._legs[sets.members], width))
        return horizon.trips([starts] * len(self._graph.ways))

    def cheapest(self, sets: Lists) -> Floats:
        return reduce_rows(np.minimum, self.costs[sets.members], sets.counts)

    def roomiest(self, sets: Lists) -> Floats:
        return reduce_rows(np.maximum, self.capacities[sets.members], sets.counts)

    def least_unit_costs(self, sets: Lists) -> Floats:
        return reduce_rows(np.minimum, self.unit_costs[sets.members], sets.counts)

    def widths(self, sets: Lists) -> Floats:
        """Roughly the travel across each set."""
        return np.hypot(*self._boxes(sets)[1].T) * self._graph.pace

    def typical_spots(self, sets: Lists) -> Ints:
        """The most central spot on each set's cheapest land."""
        owners = sets.owners()
        offsets = np.hypot(*(self._xy[sets.members] - self._boxes(sets)[0][owners]).T)
        offsets[self.costs[sets.members] > self.cheapest(sets)[owners]] = np.inf
        return self.spots[sets.members[first_least(offsets, sets.counts)]]

    def split(self, sets: Lists) -> tuple[Lists, Ints]:
        """Each set cut across its longer sides, and the row that each part comes from."""
        (centres, sides), owners = self._boxes(sets), sets.owners()
        long = sides >= sides.max(axis=1, keepdims=True) / 2
        quarters = ((self._xy[sets.members] > centres[owners]) & long[owners]) @ np.array([1, 2])
        used = np.bincount(4 * owners + quarters, minlength=4 * len(sides)).reshape(-1, 4) > 0
        dealt = ((sets.counts < FEWEST_HALVED) | (used.sum(axis=1) == 1))[owners]
        quarters[dealt] = ranges(np.zeros_like(sets.counts), sets.counts)[dealt] % 4
        parts = Lists.grouped(4 * owners + quarters, 4 * len(sides))
        filled = np.flatnonzero(parts.counts)
        return Lists.packed(sets.members[parts.members], parts.counts[filled]), filled // 4

    def _boxes(self, sets: Lists) -> tuple[Floats, Floats]:
        """The centre and the sides of the box around each set."""
        xy = self._xy[sets.members]
        low, high = np.minimum.reduceat(xy, sets.starts), np.maximum.reduceat(xy, sets.starts)
        return (low + high) / 2, high - low


def subsets(sets: Lists, rows: Ints | Bools | slice) -> Lists:
    chosen = sets.rows(rows)
    return Lists.packed(chosen.flat(), chosen.counts)


def cheaper_than(sets: Lists, costs: Floats, ceilings: Floats) -> Lists:
    """The sets with only the pieces that cost less than their row's ceiling. Some may be left empty."""
    costs = costs[sets.members]
    return Links(sets, costs).where(costs < np.repeat(ceilings, sets.counts)).lists
