"""Dijkstra's algorithm on just the part of a graph that some searches can need.

Each target t has a radius r(t). Let R be the widest, and call h(v) = min over t of d(v, t) + R − r(t) the
handicap of node v. A search from s finds a target in time only through nodes with d(s, v) + h(v) ≤ R. So
with h as a potential, as in A*, one limit stops the search at each target's own radius.
"""

from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.solver.spaces.network.paths.links import Links, search


class Patch(NamedTuple):
    edges: Links  # with the rise in handicap added to each
    handicaps: Floats
    limit: float
    targets: Ints  # in rising order
    nodes: Ints  # of the targets
    radii: Floats

    @classmethod
    def around(cls, edges: Links, reverse: Links, nodes: Ints, radii: Floats) -> "Patch":
        """With all the nodes. A negative radius leaves its target out."""
        targets = np.flatnonzero(radii >= 0)
        nodes, radii, limit = nodes[targets], radii[targets], float(radii.max(initial=0.0))
        handicaps = np.zeros(len(edges.lists.counts))
        if (radii < limit).any():
            handicaps = search(reverse, Links.single(nodes, limit - radii), limit)[0].clip(max=2 * limit)
            rises = handicaps[edges.lists.members] - handicaps.repeat(edges.lists.counts)
            edges = Links(edges.lists, np.maximum(edges.lengths + rises, 0.0))
        return cls(edges, handicaps, limit, targets, nodes, radii)

    @property
    def size(self) -> int:
        return len(self.handicaps)

    def search(self, starts: Links) -> Floats:
        """(rows, nodes) distances plus handicaps; inf where no target is in reach through a node."""
        lists, lengths = starts
        return search(self.edges, Links(lists, lengths + self.handicaps[lists.members]), self.limit)

    def trips(self, starts: Links) -> Links:
        """For each row, the targets within their radius."""
        table = self.search(starts).take(self.nodes, axis=1) - self.handicaps[self.nodes]
        within = table <= self.radii
        counts = np.count_nonzero(within, axis=1)
        return Links(Lists.packed(np.broadcast_to(self.targets, table.shape)[within], counts), table[within])

    def cut_to(self, kept: Bools, starts: Links) -> tuple["Patch", Links]:
        """With these nodes alone, and the starts in it."""
        nodes, numbers = np.flatnonzero(kept), np.full(self.size, -1, np.int32)
        numbers[nodes] = np.arange(len(nodes))
        edges, starts = (each.renumbered(numbers) for each in (self.edges.rows(nodes), starts))
        edges, starts = (each.where(each.lists.members >= 0) for each in (edges, starts))
        inside = np.flatnonzero(kept[self.nodes])
        targets = self.targets[inside], numbers[self.nodes[inside]], self.radii[inside]
        return Patch(edges, self.handicaps[nodes], self.limit, *targets), starts
