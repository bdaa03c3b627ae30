"""The time lost at junctions and signals.

It is added to the edges that meet there, the same each way. So it needs no nodes of its own, and a trip that
passes pays half on the edge that it comes by and half on the one that it leaves by.
"""

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.study.ground.roads.graph import Graph
from zfl_geo.study.inputs.roads import typical
from zfl_geo.study.inputs.roads.lines import Roads

SECONDS_PER_HOUR = 3600


def delay_hours(graph: Graph, roads: Roads) -> Floats:
    """Of each edge, at both its ends together."""
    ends = np.array([graph.tail, graph.head])
    seconds = typical.GIVE_WAY_SECONDS / 2 * _gives_way(ends, roads.rank[graph.line])
    if roads.nodes is not None:
        seconds += typical.SIGNAL_SECONDS / 2 * np.isin(ends, roads.nodes.signals)
    return seconds.sum(axis=0) * roads.is_delayed[graph.line] / SECONDS_PER_HOUR


def _gives_way(ends: Ints, ranks: Floats) -> Floats:
    """1 for each end where two other edges are of its rank or higher. A main road's way on is only one."""
    at_junction = np.flatnonzero(np.bincount(ends.ravel())[ends.ravel()] > 2)
    levels, level = np.unique(ranks[at_junction % len(ranks)], return_inverse=True)
    nodes = ends.ravel()[at_junction]
    keys = nodes * len(levels) + level
    in_order = np.sort(keys)
    as_high = np.searchsorted(in_order, (nodes + 1) * len(levels)) - np.searchsorted(in_order, keys)
    yields = np.zeros(ends.size)
    yields[at_junction] = as_high > 2
    return yields.reshape(ends.shape)
