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

    @staticmethod
    def single(members: Ints, lengths: Floats) -> "Links":
        return Links(Lists.packed(members, np.array([len(members)])), lengths)

    @staticmethod
    def join(parts: list["Links"]) -> "Links":
        members = np.concatenate([part.lists.members for part in parts])
        counts = np.concatenate([part.lists.counts for part in parts])
        return Links(Lists.packed(members, counts), np.concatenate([part.lengths for part in parts]))


def search(edges: csr_matrix, starts: Links, limit: float = np.inf) -> Floats:
    """(rows, nodes) distances from each row, which is joined to its listed nodes; inf past the limit."""
    graph, rows = _with_starts(edges, starts)
    return dijkstra(graph, indices=rows, limit=limit)[:, : edges.shape[0]]


def search_from_all(edges: csr_matrix, starts: Links) -> tuple[Floats, Ints]:
    """Each node's distance from the nearest row, and that row; 0 where none leads there."""
    graph, rows = _with_starts(edges, starts)
    lengths, _, sources = dijkstra(graph, indices=rows, min_only=True, return_predecessors=True)
    size = edges.shape[0]
    return lengths[:size], np.maximum(sources[:size].astype(np.intp) - size, 0)


def _with_starts(edges: csr_matrix, starts: Links) -> tuple[csr_matrix, Ints]:
    """The graph with one more node for each row. SciPy's search takes only 32-bit indices."""
    size = edges.shape[0] + len(starts.lists.counts)
    arrays = (
        np.concatenate([edges.data, starts.lengths]),
        np.concatenate([edges.indices, starts.lists.members], dtype=np.int32),
        np.concatenate([edges.indptr, edges.indptr[-1] + np.cumsum(starts.lists.counts)], dtype=np.int32),
    )
    return csr_matrix(arrays, (size, size)), np.arange(edges.shape[0], size)
