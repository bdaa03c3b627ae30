"""Searches that find the customers within their own radius of a site, and visit little else.

A node's *slack* is how far a search may have come and still find somebody beyond it. With the slack folded
into the edges, SciPy's one limit stops the search at each node's own. SciPy also pays for the whole graph
on every search, so neighbouring sites are searched together, on the part that any of them can reach.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.engine import Engine
from zfl_geo.solver.ragged import Lists
from zfl_geo.solver.spaces.network.graph import Way
from zfl_geo.solver.spaces.network.links import Links, search

TABLE = 1_000_000  # searches × nodes that SciPy is given at once
BATCH = 32  # searches; fewer do not repay cutting out their part of the graph
FANOUT = 8


class Patch:
    """Part of one way, with the slack of its nodes."""

    def __init__(self, edges: csr_matrix, nodes: Ints, slack: Floats) -> None:
        self.edges, self.nodes, self.slack = edges, nodes, slack
        self._limit = float(slack.max(initial=0.0))

    @classmethod
    def around(cls, way: Way, nodes: Ints, targets: Ints, radii: Floats) -> "Patch":
        """The nodes from which some target is within its radius. Targets are indices into `nodes`."""
        widest = radii.max(initial=0.0)
        slack = widest - search(way.reverse, Links.single(targets, widest - radii), widest)[0]
        kept = slack >= 0
        return cls(_cut(way.edges, kept), nodes[kept], slack[kept])

    def search(self, starts: Links, columns: Ints | slice = slice(None)) -> Floats:
        """(rows, columns) distances to these of the patch's nodes; inf past their slack."""
        found = np.searchsorted(self.nodes, starts.lists.members).clip(max=len(self.nodes) - 1)
        local = Links(starts.lists._replace(members=found), starts.lengths + self._limit - self.slack[found])
        local = local.where((self.nodes[found] == starts.lists.members) & (local.lengths <= self._limit))
        lengths = search(self._tilted, local, self._limit)[:, columns]
        lengths += self.slack[columns] - self._limit
        return lengths

    @cached_property
    def _tilted(self) -> csr_matrix:
        edges = self.edges
        falls = np.repeat(self.slack, np.diff(edges.indptr)) - self.slack[edges.indices]
        # Sums round only where a leg is many times longer than the whole network.
        return csr_matrix((np.maximum(edges.data + falls, 0.0), edges.indices, edges.indptr), edges.shape)


def _cut(edges: csr_matrix, kept: Bools) -> csr_matrix:
    if kept.all():
        return edges
    lists = Lists(edges.indices, edges.indptr[:-1], np.diff(edges.indptr))
    links = Links(lists, edges.data).rows(np.flatnonzero(kept))
    (heads, starts, _), lengths = links.where(kept[links.lists.members])
    arrays = (lengths, (np.cumsum(kept) - 1)[heads], np.append(starts, len(heads)))
    return csr_matrix(arrays, (len(starts), len(starts)))


class Sought(NamedTuple):
    """Customers, in rising order. Their radii are measured from their nodes, so without their legs."""

    customers: Ints
    nodes: Ints
    legs: Floats
    radii: Floats

    def take(self, chosen: Bools) -> "Sought":
        return Sought(self.customers[chosen], self.nodes[chosen], self.legs[chosen], self.radii[chosen])


class Horizon(NamedTuple):
    """What searches need for one set of radii."""

    patches: list[Patch]  # one for each way
    sought: Sought
    codes: Ints  # of all nodes; close codes are neighbours
    engine: Engine

    def trips(self, starts: list[Links]) -> Links:
        """For each row of starts, the customers within their radius, and the least that a trip can be."""
        lists, lengths = self.trips_by_end(starts, np.arange(len(starts[0].lists.counts))[:, None])
        return Links(lists, lengths[:, 0, 0] if len(starts) == 1 else lengths[:, 0, 0] + lengths[:, 1, 0])

    def trips_by_end(self, starts: list[Links], ends: Ints) -> Links:
        """The same for rows that may leave by any of their `ends`, which are rows of starts. The lengths
        are (entry, way, end), and the first way's hold the customers' legs."""
        if len(ends) == 0:
            return self._nobody(ends)
        lists = starts[0].lists
        order = np.argsort(self.codes[lists.members[lists.starts[ends[:, 0]]]], kind="stable")
        return Links.join(list(self._search(starts, ends[order], False))).rows(np.argsort(order))

    def _search(self, starts: list[Links], ends: Ints, narrowed: bool) -> Iterator[Links]:
        if len(self.sought.customers) == 0:
            yield self._nobody(ends)
            return
        at_once = max(TABLE // max(len(patch.nodes) for patch in self.patches), 1)
        if len(ends) <= max(at_once, BATCH // 2) or (narrowed and len(ends) < 2 * BATCH):
            parts = np.array_split(ends, -(-len(ends) // at_once))
            yield from self.engine.map(lambda part: self._tabulate(starts, part), parts)
            return
        for part in np.array_split(ends, min(max(len(ends) // BATCH, 1), FANOUT)):
            self.engine.monitor.check()
            yield from self._narrowed([way.rows(np.unique(part)) for way in starts])._search(
                starts, part, True
            )

    def _tabulate(self, starts: list[Links], ends: Ints) -> Links:
        rows = np.unique(ends)
        ends = np.searchsorted(rows, ends)
        tables = [
            patch.search(way.rows(rows), np.searchsorted(patch.nodes, self.sought.nodes))[ends]
            for patch, way in zip(self.patches, starts, strict=True)
        ]
        within = sum(table.min(axis=1) for table in tables) <= self.sought.radii
        rows, columns = np.nonzero(within)
        lengths = np.stack([table[rows, :, columns] for table in tables], axis=1)
        lengths[:, 0] += self.sought.legs[columns, None]
        return Links(Lists.packed(self.sought.customers[columns], within.sum(axis=1)), lengths)

    def _narrowed(self, starts: list[Links]) -> "Horizon":
        """The part that matters to these starts. On a round trip, each way leaves less for the other."""
        reached = [
            patch.search(Links.single(way.lists.members, way.lengths))[0]
            for patch, way in zip(self.patches, starts, strict=True)
        ]
        targets = [np.searchsorted(patch.nodes, self.sought.nodes) for patch in self.patches]
        least = np.array([lengths[nodes] for lengths, nodes in zip(reached, targets, strict=True)])
        spare = self.sought.radii - least.sum(axis=0)
        near, patches = spare >= 0, []
        for patch, lengths, nodes in zip(self.patches, reached, targets, strict=True):
            kept, nodes = np.isfinite(lengths), nodes[near]
            way, radii = Way.along(_cut(patch.edges, kept)), lengths[nodes] + spare[near]
            patches.append(Patch.around(way, patch.nodes[kept], (np.cumsum(kept) - 1)[nodes], radii))
        return self._replace(patches=patches, sought=self.sought.take(near))

    def _nobody(self, ends: Ints) -> Links:
        lists = Lists.packed(np.empty(0, np.intp), np.zeros(len(ends), np.intp))
        return Links(lists, np.empty((0, len(self.patches), ends.shape[1])))
