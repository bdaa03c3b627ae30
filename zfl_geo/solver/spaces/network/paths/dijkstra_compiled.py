"""Numba's twin of the search in `links.py`. Unlike SciPy's, it lets other threads run."""

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.runtime.jit import kernel
from zfl_geo.solver.spaces.network.paths.links import Links

ONE, TWO = np.uint64(1), np.uint64(2)  # unsigned indices spare Numba a test at every use


def search(edges: csr_matrix, starts: Links, limit: float = np.inf) -> Floats:
    pointers, heads = (np.asarray(array, np.int32).view(np.uint32) for array in (edges.indptr, edges.indices))
    nodes, counts = (
        np.ascontiguousarray(array, np.int64) for array in (starts.lists.members, starts.lists.counts)
    )
    return _dijkstra(
        pointers, heads, edges.data, nodes, counts, np.ascontiguousarray(starts.lengths), float(limit)
    )


@kernel
def _dijkstra(
    pointers: Ints, heads: Ints, lengths: Floats, nodes: Ints, counts: Ints, offsets: Floats, limit: float
) -> Floats:
    """The heap counts from 1. A node is pushed again when its distance falls, and old entries are skipped."""
    table = np.full((len(counts), len(pointers) - 1), np.inf)
    keys, items = np.empty(len(heads) + len(nodes) + 2), np.empty(len(heads) + len(nodes) + 2, np.uint32)
    first = 0
    for row in range(len(counts)):
        found, size = table[row], np.uint64(0)
        for entry in range(first, first + counts[row]):
            if offsets[entry] < found[nodes[entry]] and offsets[entry] <= limit:
                found[nodes[entry]] = offsets[entry]
                size += ONE
                _rise(keys, items, size, offsets[entry], np.uint32(nodes[entry]))
        first += counts[row]
        while size:
            length, node = keys[1], items[1]
            size -= ONE
            _rise(keys, items, _sink(keys, items, size), keys[size + ONE], items[size + ONE])
            if length > found[node]:
                continue
            for edge in range(pointers[node], pointers[node + ONE]):
                head, further = heads[edge], length + lengths[edge]
                if further < found[head] and further <= limit:
                    found[head] = further
                    size += ONE
                    _rise(keys, items, size, further, head)
    return table


@kernel
def _rise(keys: Floats, items: Ints, hole: np.uint64, key: float, item: np.uint32) -> None:
    while hole > ONE and keys[hole // TWO] > key:
        keys[hole], items[hole] = keys[hole // TWO], items[hole // TWO]
        hole //= TWO
    keys[hole], items[hole] = key, item


@kernel
def _sink(keys: Floats, items: Ints, size: np.uint64) -> np.uint64:
    """Move the hole at the top down to a leaf."""
    hole = ONE
    while TWO * hole < size:
        child = TWO * hole + np.uint64(keys[TWO * hole + ONE] < keys[TWO * hole])
        keys[hole], items[hole] = keys[child], items[child]
        hole = child
    if TWO * hole == size:
        keys[hole], items[hole] = keys[size], items[size]
        hole = size
    return hole
