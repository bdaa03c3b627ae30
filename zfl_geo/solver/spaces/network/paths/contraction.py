"""A smaller graph to search, since only the distances to customers are ever asked for.

A node with no customer is bypassed: its neighbours are joined directly, and it keeps only the edges that
leave it. A search can still start there, but never comes back.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists, batches
from zfl_geo.solver.runtime.monitor import Monitor

MOST_GROWTH = 100  # edges that a bypass may add; most prove needless, and an edge costs far less than a node
DENSE = 6  # edges for each node left, from which the needless ones are worth finding
LEAST_SHARE = 0.01  # of the nodes left; a round that would bypass fewer is not worth its time
DETOURS_AT_ONCE = 1_000_000


class _Edges(NamedTuple):
    tails: Ints
    heads: Ints
    lengths: Floats

    def take(self, chosen: Ints | Bools) -> "_Edges":
        return _Edges(self.tails[chosen], self.heads[chosen], self.lengths[chosen])

    def onward(self, size: int) -> Lists:
        """For each edge, those that leave its head. They must be sorted by tail."""
        leaving = Lists.packed(np.arange(len(self.tails)), np.bincount(self.tails, minlength=size))
        return leaving.rows(self.heads)

    def paths(self, first: Ints, second: Ints) -> "_Edges":
        return _Edges(self.tails[first], self.heads[second], self.lengths[first] + self.lengths[second])

    @staticmethod
    def join(*parts: "_Edges") -> "_Edges":
        return _Edges(*map(np.concatenate, zip(*parts, strict=True)))


def contract(matrix: csr_matrix, targets: Ints, monitor: Monitor) -> csr_matrix:
    """A graph with the same distances from every node to the targets."""
    size = left = matrix.shape[0]
    tails = np.repeat(np.arange(size), np.diff(matrix.indptr))
    edges = _shortest(_Edges(tails, matrix.indices.astype(np.intp), matrix.data), size)
    spare, draws = np.ones(size, bool), np.random.default_rng(0).random(size)
    spare[targets] = False
    exits = []
    while (chosen := _apart(edges, spare, draws)).sum() > LEAST_SHARE * left:
        if monitor.should_hurry():  # the graph is right after any round
            break
        spare &= ~chosen
        left -= chosen.sum()
        leaving, entering = chosen[edges.tails], chosen[edges.heads]
        exits.append(edges.take(leaving))
        onward = edges.onward(size).rows(entering)
        bypasses = edges.paths(np.flatnonzero(entering)[onward.owners()], onward.flat())
        edges = _shortest(_Edges.join(edges.take(~(leaving | entering)), bypasses), size)
        if len(edges.tails) > DENSE * left:
            edges = edges.take(~_needless(edges, size, monitor))
    edges = _Edges.join(edges, *exits)
    return csr_matrix((edges.lengths, (edges.tails, edges.heads)), (size, size))


def _apart(edges: _Edges, spare: Bools, draws: Floats) -> Bools:
    """Spare nodes that are cheap to bypass, of which no two are neighbours."""
    entries, exits = (np.bincount(ends, minlength=len(spare)) for ends in (edges.heads, edges.tails))
    # Most roads run both ways, and a way back to where it came from needs no edge.
    growth = entries * exits - np.minimum(entries, exits) - entries - exits
    chosen, ranks = spare & (growth <= MOST_GROWTH), growth + draws
    tails, heads, _ = edges.take(chosen[edges.tails] & chosen[edges.heads])
    chosen[np.where(ranks[tails] > ranks[heads], tails, heads)] = False
    return chosen


def _shortest(edges: _Edges, size: int) -> _Edges:
    """The shortest edge between each two nodes, sorted by tail and then head."""
    edges = edges.take(edges.tails != edges.heads)
    keys = edges.tails.astype(np.int64) * size + edges.heads
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return edges.take(order[firsts])._replace(lengths=np.minimum.reduceat(edges.lengths[order], firsts))


def _needless(edges: _Edges, size: int, monitor: Monitor) -> Bools:
    """Whether two other edges make a shorter way."""
    needless, onward = np.zeros(len(edges.tails), bool), edges.onward(size)
    numbers = csr_matrix((np.arange(len(needless)) + 1, (edges.tails, edges.heads)), (size, size))
    for part in batches(onward.counts, DETOURS_AT_ONCE):
        if monitor.should_hurry():
            break
        detours = edges.paths(part.start + onward.rows(part).owners(), onward.rows(part).flat())
        if len(detours.tails):
            direct = np.asarray(numbers[detours.tails, detours.heads]).ravel() - 1
            needless[direct[(direct >= 0) & (detours.lengths < edges.lengths[direct])]] = True
    return needless
