"""A raster as a kind of distance. Its ways are too many and too alike for a contraction hierarchy."""

from dataclasses import dataclass
from functools import cached_property

from zfl_geo.arrays import Bools
from zfl_geo.solver.model import Leeway, Pricing, Space
from zfl_geo.solver.spaces.network.land import RoadLand
from zfl_geo.solver.spaces.network.network import Network
from zfl_geo.solver.spaces.network.paths.horizon import Horizon
from zfl_geo.solver.spaces.network.paths.links import Links
from zfl_geo.solver.spaces.network.pieces import Pieces
from zfl_geo.solver.spaces.network.space import NetworkSpace
from zfl_geo.solver.spaces.raster.leeway import leeway
from zfl_geo.solver.spaces.raster.parameters import BLOCKS, NEIGHBOURS
from zfl_geo.solver.spaces.raster.router import RasterRouter


class RasterPieces(Pieces):
    """The blocks are few, and have no table: it would take searches with no radius."""

    @property
    def block_size(self) -> int:
        return len(self.spots) // BLOCKS + 1

    def block_trips(self, horizon: Horizon) -> Links:
        return self.least_trips(self.blocks, horizon)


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
