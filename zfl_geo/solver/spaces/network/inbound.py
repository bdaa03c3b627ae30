"""The inbound leg on a network. The sources are few, so each one's distance to every node is kept.

That distance is concave along a stretch, as a customer's is. So is the least over the sources, and nodes
still suffice as sites.
"""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.model.supply import Sources, Supply
from zfl_geo.solver.numerics.ragged import reduce_rows
from zfl_geo.solver.spaces.network.paths.graph import Graph
from zfl_geo.solver.spaces.network.paths.links import Links, search
from zfl_geo.solver.spaces.network.paths.roads import Positions


def supply_on(turned: Graph, sources: Sources, longest_leg: float) -> Supply:
    """In the `turned` graph, whose direction is the other, the sources are as customers."""
    nodes, legs = turned.arrivals[Positions.of(sources.points).nodes], turned.legs(sources.points)
    tables = [
        [search(way, Links.single(node, np.zeros(1)))[0] for way in turned.reversed_ways]
        for node in nodes[:, None]
    ]

    def lengths(points: Floats) -> Floats:
        starts, found = turned.starts(points), np.tile(legs, (len(points), 1))
        for column, ways in zip(found.T, tables, strict=True):
            for (lists, offsets), table in zip(starts, ways, strict=True):
                column += reduce_rows(np.minimum, table[lists.members] + offsets, lists.counts, np.inf)
        return found

    return Supply(sources, lengths, float(len(turned.ways) * turned.longest + legs.max() + longest_leg))
