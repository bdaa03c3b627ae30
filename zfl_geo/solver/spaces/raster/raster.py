"""A raster as a kind of distance. Its ways are too many and too alike for a contraction hierarchy."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model import Leeway, Pricing, Space
from zfl_geo.solver.numerics.ragged import Lists, reduce_rows
from zfl_geo.solver.spaces.network.land import RoadLand
from zfl_geo.solver.spaces.network.network import Network
from zfl_geo.solver.spaces.network.paths.horizon import Horizon
from zfl_geo.solver.spaces.network.paths.links import Links
from zfl_geo.solver.spaces.network.pieces import Pieces, sets_with
from zfl_geo.solver.spaces.network.space import NetworkSpace
from zfl_geo.solver.spaces.raster.leeway import leeway
from zfl_geo.solver.spaces.raster.parameters import BLOCKS, NEIGHBOURS, QUICK
from zfl_geo.solver.spaces.raster.router import RasterRouter


class RasterPieces(Pieces):
    """The blocks are few, and have no table: it would take searches with no radius."""

    @property
    def block_size(self) -> int:
        return len(self.spots) // BLOCKS + 1

    def block_trips(self, horizon: Horizon) -> Links:
        return self.least_trips(self.blocks, horizon)

    def widths(self, sets: Lists) -> Floats:
        """At the pace of each set's quickest cell, as that is where its best site is."""
        return np.hypot(*self._boxes(sets)[1].T) * reduce_rows(
            np.minimum, self._paces[sets.members], sets.counts
        )

    def typical_spots(self, costs: Floats, sets: Lists) -> Ints:
        """The most central of the quick cells on each set's cheapest land."""
        is_dear = costs[self.plots[sets.members]] > self.least(costs, sets).repeat(sets.counts)
        paces = np.where(is_dear, np.inf, self._paces[sets.members])
        is_quick = paces <= QUICK * reduce_rows(np.minimum, paces, sets.counts).repeat(sets.counts)
        return super().typical_spots(costs, sets_with(sets, is_quick))

    @cached_property
    def _paces(self) -> Floats:
        return self._graph.least_paces[self._nodes[:, 0]]


class RasterLand(RoadLand):
    pieces_type, neighbours = RasterPieces, NEIGHBOURS


@dataclass(frozen=True)
class RasterSpace(NetworkSpace):
    def leeway(self, pricing: Pricing, allowed: Bools) -> Leeway:
        if self.land.discrete:
            return Space.leeway(self, pricing, allowed)
        return leeway(self, self._router, self.land, pricing, allowed)

    @cached_property
    def _router(self) -> RasterRouter:
        return RasterRouter(self.graph, self.customers.points, self.span, self.engine)


class RasterNetwork(Network):
    """Each cell is a node, and each site an entrance with no leg. There are no stretches."""

    land_type, space_type = RasterLand, RasterSpace
