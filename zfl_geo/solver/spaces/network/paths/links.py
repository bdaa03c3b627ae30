"""Lists with a distance to each member, and SciPy's search from them."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists


class Links(NamedTuple):
    """For each row, a packed list of nodes or of customers, and the distance to each."""

    lists: Lists
    lengths: Floats

    def rows(self, chosen: Ints | Bools | slice) -> "Links":
        lists = self.lists.rows(chosen)
        entries = lists.entries()
        return Links(Lists.packed(lists.members[entries], lists.counts), self.lengths.take(entries, 0))

    def where(self, kept: Bools) -> "Links":
        entries = np.flatnonzero(kept)
        counts = np.diff(np.searchsorted(entries, np.cumsum(self.lists.counts)), prepend=0)
        return Links(Lists.packed(self.lists.members[entries], counts), self.lengths.take(entries, 0))

    def matrix(self) -> csr_matrix:
        """As the edges of a graph. SciPy's search takes only 32-bit indices."""
        members, starts, counts = self.lists
        pointers = np.append(starts, len(members)).astype(np.int32)
        arrays = self.lengths, members.astype(np.int32, copy=False), pointers
        return csr_matrix(arrays, (len(counts),) * 2)

    def renumbered(self, numbers: Ints) -> "Links":
        return Links(self.lists._replace(members=numbers[self.lists.members]), self.lengths)

    @staticmethod
    def of(matrix: csr_matrix) -> "Links":
        return Links(Lists(matrix.indices, matrix.indptr[:-1], np.diff(matrix.indptr)), matrix.data)

    @staticmethod
    def grouped(rows: Ints, members: Ints, lengths: Floats, size: int) -> "Links":
        order = Lists.grouped(rows, size)
        return Links(order._replace(members=members[order.members]), lengths[order.members])

    @staticmethod
    def single(members: Ints, lengths: Floats | float = 0.0) -> "Links":
        return Links(Lists.packed(members, np.array([len(members)])), np.zeros(len(members)) + lengths)

    @staticmethod
    def join(parts: list["Links"]) -> "Links":
        members = np.concatenate([part.lists.members for part in parts])
        counts = np.concatenate([part.lists.counts for part in parts])
        return Links(Lists.packed(members, counts), np.concatenate([part.lengths for part in parts]))


def search(edges: Links, starts: Links, limit: float = np.inf) -> Floats:
    """(rows, nodes) distances from each row, which is joined to its listed nodes; inf past the limit."""
    graph, size = Links.join([edges, starts]).matrix(), len(edges.lists.counts)
    return dijkstra(graph, indices=np.arange(size, graph.shape[0]), limit=limit)[:, :size]


def search_from_all(edges: Links, starts: Links) -> tuple[Floats, Ints]:
    """Each node's distance from the nearest row, and that row; 0 where none leads there."""
    graph, size = Links.join([edges, starts]).matrix(), len(edges.lists.counts)
    rows = np.arange(size, graph.shape[0])
    lengths, _, sources = dijkstra(graph, indices=rows, min_only=True, return_predecessors=True)
    return lengths[:size], np.maximum(sources[:size].astype(np.intp) - size, 0)
