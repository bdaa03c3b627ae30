"""What the solver is told of a road network, and what a point on one is."""

from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Floats, Ints

Direction = Literal["outbound", "inbound", "round-trip"]  # from the facility, to it, or both
TURNED: dict[str, Direction] = {"outbound": "inbound", "inbound": "outbound", "round-trip": "round-trip"}


class Stretches(NamedTuple):
    """Pieces of road that may be built on, ends included. Each is an edge of the graph with no node inside.

    Travel along one is in proportion to the share covered. One on a border is listed once for each zone.
    """

    tails: Ints
    heads: Ints
    forward: Floats  # travel from tail to head; inf where that is not allowed
    backward: Floats
    zones: Ints  # index into the problem's zones; not read where it has none


class Entrances(NamedTuple):
    """Sites that are not on a stretch, such as parcels that no road touches: each a leg from a node."""

    nodes: Ints
    legs: Floats  # one way
    zones: Ints


class Splits(NamedTuple):
    """Places that trips pass only by other nodes, as under a turn ban. Trips start at the place's own node,
    which is the one that points name, and end at its arrival."""

    nodes: Ints
    arrivals: Ints
    passages: Ints  # for each, a node that it can leave for and be reached from, or itself

    @classmethod
    def none(cls) -> "Splits":
        return cls(*np.empty((3, 0), np.intp))

    def twins(self, count: int) -> Ints:
        """The numbers of so many nodes, with each place and its arrival swapped."""
        twins = np.arange(count)
        twins[self.nodes], twins[self.arrivals] = self.arrivals, self.nodes
        return twins

    def against(self, matrix: csr_matrix) -> csr_matrix:
        """The edges turned round, so that a search still starts at a place and ends at an arrival."""
        edges, twins = matrix.tocoo(), self.twins(matrix.shape[0]).astype(np.int32)
        return csr_matrix((edges.data, (twins[edges.col], twins[edges.row])), matrix.shape)


class Positions(NamedTuple):
    """The columns of points. A given place is a leg from a node. A site that the solver chose under zones
    is also one of the entrances, or else a share of the way from the tail of one of the stretches."""

    nodes: Ints  # inside a stretch, its nearer end
    legs: Floats  # one way, so a round trip counts it twice
    entrances: Ints  # or -1
    stretches: Ints  # or -1
    shares: Floats

    @classmethod
    def of(cls, points: Floats) -> "Positions":
        nodes, entrances, stretches = (points[:, column].astype(np.intp) for column in (0, 2, 3))
        return cls(nodes, points[:, 1], entrances, stretches, points[:, 4])

    @property
    def points(self) -> Floats:
        return np.column_stack(np.broadcast_arrays(*self)).astype(float)


def points_at(nodes: Ints, legs: Floats | float = 0.0) -> Floats:
    """The points of customers, candidates, existing sites or starting sites."""
    nowhere = np.full(len(nodes), -1)
    return Positions(nodes, np.zeros(len(nodes)) + legs, nowhere, nowhere, np.zeros(len(nodes))).points
