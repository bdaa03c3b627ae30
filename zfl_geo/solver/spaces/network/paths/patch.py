"""The part of the graph that a search for some customers need visit.

A node's *slack* is how far a search may have come and still find a customer within its radius beyond it.
With the slack folded into the edges, one limit for the whole search stops it at each node's own.
"""

from dataclasses import dataclass
from functools import cached_property
from importlib import import_module

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.solver.spaces.network.paths.graph import Way
from zfl_geo.solver.spaces.network.paths.links import Links, search


@dataclass(frozen=True)
class Patch:
    edges: csr_matrix
    nodes: Ints  # their numbers in the whole graph, rising
    slack: Floats
    targets: Ints  # each customer's node, as an index into `nodes`
    compiled: bool

    @classmethod
    def around(cls, way: Way, nodes: Ints, targets: Ints, radii: Floats, compiled: bool) -> "Patch":
        """The nodes from which some target is within its radius."""
        widest = radii.max(initial=0.0)
        slack = widest - _search(way.reverse, Links.single(targets, widest - radii), widest, compiled)[0]
        return cls(way.edges, nodes, slack, targets, compiled).cut(slack >= 0, slice(None))

    def cut(self, kept: Bools, customers: Bools | slice) -> "Patch":
        """Only these nodes, for only these of the customers."""
        edges, chosen, renumbered = self.edges, np.flatnonzero(kept), np.cumsum(kept) - 1
        if len(chosen) < len(kept):
            links = Links(Lists(edges.indices, edges.indptr[:-1], np.diff(edges.indptr)), edges.data).rows(
                chosen
            )
            (heads, starts, _), lengths = links.where(kept[links.lists.members])
            edges = csr_matrix(
                (lengths, renumbered[heads], np.append(starts, len(heads))), (len(chosen),) * 2
            )
        return Patch(
            edges, self.nodes[chosen], self.slack[chosen], renumbered[self.targets[customers]], self.compiled
        )

    def within(self, radii: Floats) -> "Patch":
        """The patch for shorter radii."""
        return Patch.around(Way.along(self.edges), self.nodes, self.targets, radii, self.compiled)

    def search(self, starts: Links, columns: Ints | slice) -> Floats:
        """(rows, columns) distances to these of the patch's nodes; inf past their slack."""
        limit = float(self.slack.max())
        found = np.searchsorted(self.nodes, starts.lists.members).clip(max=len(self.nodes) - 1)
        local = Links(starts.lists._replace(members=found), starts.lengths + limit - self.slack[found])
        local = local.where((self.nodes[found] == starts.lists.members) & (local.lengths <= limit))
        lengths = _search(self._tilted, local, limit, self.compiled)[:, columns]
        lengths += self.slack[columns] - limit
        return lengths

    @cached_property
    def _tilted(self) -> csr_matrix:
        edges = self.edges
        falls = np.repeat(self.slack, np.diff(edges.indptr)) - self.slack[edges.indices]
        # Sums round only where a leg is many times longer than the whole network.
        return csr_matrix((np.maximum(edges.data + falls, 0.0), edges.indices, edges.indptr), edges.shape)


def _search(edges: csr_matrix, starts: Links, limit: float, compiled: bool) -> Floats:
    twin = import_module(f"{__package__}.dijkstra_compiled").search if compiled else search
    return twin(edges, starts, limit)
