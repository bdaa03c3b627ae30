"""A road network as a kind of distance."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from scipy.sparse import csr_matrix

from zfl_geo.arrays import Floats
from zfl_geo.solver.model import Customers, Siting, Space
from zfl_geo.solver.runtime.engine import Engine
from zfl_geo.solver.spaces.network.land import RoadLand
from zfl_geo.solver.spaces.network.paths.graph import Graph
from zfl_geo.solver.spaces.network.paths.roads import TURNED, Direction, Entrances, Splits, Stretches
from zfl_geo.solver.spaces.network.space import NetworkSpace


@dataclass(frozen=True, eq=False)
class Network:
    """Its points are `Positions`. It remembers what it has prepared, so one should serve a whole sweep.

    New facilities stand at the problem's candidates, or else on the stretches and at the entrances. Of the
    problem's zones only the costs and capacities are read.
    """

    land_type: ClassVar[type[RoadLand]] = RoadLand
    space_type: ClassVar[type[NetworkSpace]] = NetworkSpace

    matrix: csr_matrix  # travel along each edge, from the row's node to the column's
    xy: Floats  # of the nodes, in any plane; they only guide the search
    direction: Direction = "outbound"
    stretches: Stretches | None = None
    entrances: Entrances | None = None
    splits: Splits | None = None

    def space(self, siting: Siting, customers: Customers, engine: Engine) -> Space:
        siting = siting._replace(between_nodes=siting.between_nodes or not customers.curve.is_concave)
        land = self.land_type(siting, self._graph, self.entrances, len(customers))
        given = land.no_sites().points if siting.given is None else siting.given
        return self.space_type(
            customers,
            land,
            engine,
            graph=self._graph,
            given=given,
            turned=self._turned if siting.sources else None,
        )

    @cached_property
    def _graph(self) -> Graph:
        return self._directed(self.direction)

    @cached_property
    def _turned(self) -> Graph:
        return self._graph if self.direction == "round-trip" else self._directed(TURNED[self.direction])

    def _directed(self, direction: Direction) -> Graph:
        return Graph(self.matrix, self.xy, direction, self.stretches, self.splits or Splits.none())
