"""Distances to a set of targets by RPHAST (Delling, Goldberg and Werneck, 2011).

Dijkstra's algorithm climbs the hierarchy from the starts, and the core's table takes them across. One sweep
then comes down through the nodes above the targets, for many starts at once, with d(v) = min(d(v), d(u) +
length) over the edges from u down to v. No step visits the rest of the graph.
"""

from itertools import pairwise
from math import isqrt

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.spaces.network.parameters import TABLE
from zfl_geo.solver.spaces.network.paths.contraction import Hierarchy
from zfl_geo.solver.spaces.network.paths.links import Links, search, search_from_all


class Targets:
    def __init__(self, hierarchy: Hierarchy, nodes: Ints) -> None:
        self.hierarchy, self.nodes = hierarchy, nodes
        self._above, places = _closure(hierarchy.downward, hierarchy.numbers[nodes])
        self._places, self.size = places[hierarchy.numbers[nodes]], len(self._above)
        (tails, starts, counts), lengths = hierarchy.downward.rows(self._above).renumbered(places)
        self._core, self._stages = self._above[self._above < len(hierarchy.across)], []
        for first, end in pairwise(np.unique([*np.searchsorted(self._above, hierarchy.stages), self.size])):
            edges = starts[first:end] + np.arange(counts[first])[:, None]
            self._stages.append((slice(first, end), tails[edges].astype(np.intp), lengths[edges]))

    def table(self, starts: Links, limit: float = np.inf) -> Floats:
        """(rows, targets) distances. Those past the limit may be too long."""
        counts = starts.lists.counts
        table = np.full((self.size, len(counts)), np.inf)
        # A search fills a row for the core, and for the starts of all the rows that it is run with.
        each = counts.sum() // max(len(counts), 1) + 1
        at_once = min(TABLE // (self.hierarchy.core + 1), isqrt(TABLE // each)) + 1
        for first in range(0, len(counts) if self.size else 0, at_once):
            rows = slice(first, first + at_once)
            edges, local, ours, theirs, across = self._climb(starts.rows(rows))
            found = search(edges, local, limit)
            table[ours, rows] = found.T[theirs]
            for row, entered in enumerate(found[:, : len(across)], first):
                offers = across.take(gates := (entered < np.inf).nonzero()[0], axis=0)
                offers += entered[gates, None]
                table[: len(self._core), row] = offers.min(axis=0, initial=np.inf)
        for heads, tails, lengths in self._stages:
            offers = table.take(tails, axis=0)
            offers += lengths[:, :, None]
            np.minimum.reduce(offers, out=table[heads])
        return table.take(self._places, axis=0).T

    def nearest(self, starts: Links) -> tuple[Floats, Ints]:
        """Each target's distance from the nearest row, and that row; 0 where none leads there."""
        edges, local, ours, theirs, across = self._climb(starts)
        least, sources = np.full(self.size, np.inf), np.zeros(self.size, np.intp)
        found, rows = search_from_all(edges, local)
        least[ours], sources[ours] = found[theirs], rows[theirs]
        if across.size:
            offers, core = across + found[: len(across), None], slice(len(self._core))
            least[core], sources[core] = offers.min(axis=0), rows[offers.argmin(axis=0)]
        for heads, tails, lengths in self._stages:
            offers = least[tails] + lengths
            best = offers.argmin(axis=0), np.arange(tails.shape[1])
            least[heads], sources[heads] = offers[best], sources[tails[best]]
        return least[self._places], sources[self._places]

    def _climb(self, starts: Links) -> tuple[Links, Links, Ints, Ints, Floats]:
        """The graph above the starts, the starts in it, the nodes that it shares with the sweep, and the
        distances from its nodes of the core to the sweep's."""
        numbers, _, across, upward, *_ = self.hierarchy
        starts = starts.renumbered(numbers)
        above, places = _closure(upward, starts.lists.members)
        ours = np.flatnonzero(places[self._above] >= 0)
        edges = upward.rows(above).renumbered(places)
        across = across[above[above < len(across)]].take(self._core, axis=1)
        return edges, starts.renumbered(places), ours, places[self._above[ours]], across


def _closure(edges: Links, nodes: Ints) -> tuple[Ints, Ints]:
    """All that can be reached from these nodes, and each node's place among them or -1."""
    places = np.full(len(edges.lists.counts), -1, np.int32)
    while len(nodes := nodes[places[nodes] < 0]):
        places[nodes] = marks = np.arange(len(nodes), dtype=np.int32)  # of a repeated node, one mark stays
        nodes = edges.lists.rows(nodes[places[nodes] == marks]).flat()
    reached = np.flatnonzero(places >= 0)
    places[reached] = np.arange(len(reached))
    return reached, places
