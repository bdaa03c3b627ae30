"""What an OpenStreetMap file says of its roads that a layer of lines cannot hold."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from zfl_geo.arrays import Bools, Column, Floats, Ints

if TYPE_CHECKING:  # reading a layer must not load the solver and SciPy
    from zfl_geo.solver.numerics.ragged import Lists


class Restriction(NamedTuple):
    """A relation that bans or prescribes a turn, with the ids of its members."""

    tags: dict[str, str]
    from_ways: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    to_ways: list[int]


class Settlements(NamedTuple):
    """The towns, villages and the like that have a name."""

    lonlat: Floats
    names: Column


@dataclass(frozen=True)
class Topology:
    way_ids: Ints  # for each feature; the parts of a clipped way share one
    nodes: "Lists"  # for each feature, the id of the node at each vertex
    tagged_nodes: Ints  # the ids of signals, barriers and the like
    node_tags: Column  # theirs, in the form of GDAL's `other_tags`
    restrictions: list[Restriction]
    settlements: Settlements | None = None

    def take(self, features: Bools | Ints) -> "Topology":
        return replace(self, way_ids=self.way_ids[features], nodes=self.nodes.rows(features))
