"""Contraction hierarchies (Geisberger, Sanders, Schultes and Delling, 2008), made once for each graph.

Nodes are bypassed, round after round, by joining their neighbours directly. What is left is the core. Every
shortest way then has a twin that climbs to ever later rounds, may cross the core, and comes down again.
The distances across the core are kept in a table, as in transit node routing (Bast and others, 2007).
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists, batches
from zfl_geo.solver.runtime.monitor import Monitor
from zfl_geo.solver.spaces.network.parameters import TABLE, Contraction
from zfl_geo.solver.spaces.network.paths.links import Links

ROUND_NUMBERS = np.sort(np.outer([1, 3], 2 ** np.arange(28)), axis=None)  # 1, 2, 3, 4, 6, 8, 12 and so on


class Hierarchy(NamedTuple):
    """Its nodes are numbered from the top down, so those of the core come first."""

    numbers: Ints  # of the graph's nodes
    core: int  # how many nodes it has
    across: Floats  # the distances between them; empty if they are too many, and their edges are then upward
    upward: Links  # for each node below the core, the edges that leave it
    downward: Links  # likewise those that enter it, with one loop or more to make up a round number
    stages: Ints  # where each run of nodes starts that are of one round and have as many edges entering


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

    def renumbered(self, numbers: Ints) -> "_Edges":
        return _Edges(numbers[self.tails], numbers[self.heads], self.lengths)

    @staticmethod
    def join(*parts: "_Edges") -> "_Edges":
        return _Edges(*map(np.concatenate, zip(*parts, strict=True)))


def contract(matrix: csr_matrix, monitor: Monitor) -> Hierarchy:
    size = matrix.shape[0]
    nodes, draws = np.arange(size), np.random.default_rng(0).random(size)
    tails = np.repeat(nodes, np.diff(matrix.indptr))
    edges = _shortest(_Edges(tails, matrix.indices.astype(np.intp), matrix.data), size)
    depths, exits, entries = np.zeros(size, np.intp), [edges.take(nodes[:0])], [edges.take(nodes[:0])]
    density, work = Contraction.DENSE, Contraction.WORK * size + 2.0 * TABLE
    core = min(Contraction.CORE * np.sqrt(size), Contraction.LARGEST_CORE)
    # The hierarchy is right after any round, and only slower to search.
    while len(nodes) > core and work > 0 and not monitor.should_hurry():
        chosen = _apart(edges, draws[nodes])
        leaving, entering = chosen[edges.tails], chosen[edges.heads]
        exits.append(edges.take(leaving).renumbered(nodes))
        entries.append(edges.take(entering).renumbered(nodes))
        onward = edges.onward(len(nodes)).rows(entering)
        first, second = edges.take(entering).take(onward.owners()), edges.take(onward.flat())
        bypasses = _Edges(first.tails, second.heads, first.lengths + second.lengths)
        edges = _Edges.join(edges.take(~(leaving | entering)), bypasses).renumbered(np.cumsum(~chosen) - 1)
        nodes = nodes[~chosen]
        depths[nodes] -= 1
        edges = _shortest(edges, len(nodes))
        work -= len(edges.tails)
        if len(edges.tails) > density * len(nodes):
            work -= len(edges.tails) ** 2 / len(nodes)
            edges = edges.take(~_needless(edges, len(nodes), monitor))
            density = max(Contraction.DENSE, Contraction.THICKENING * len(edges.tails) / len(nodes))
    across = dijkstra(Links.grouped(*edges, len(nodes)).matrix()) if len(nodes) <= core else np.empty((0, 0))
    exits += [] if len(across) else [edges.renumbered(nodes)]
    return _ranked(len(nodes), across, _Edges.join(*exits), _Edges.join(*entries), depths)


def _ranked(core: int, across: Floats, exits: _Edges, entries: _Edges, depths: Ints) -> Hierarchy:
    size, degrees = len(depths), np.bincount(entries.heads, minlength=len(depths))
    widths = ROUND_NUMBERS[np.searchsorted(ROUND_NUMBERS, degrees, side="right")]
    order = np.lexsort((widths, depths))
    numbers = np.argsort(order).astype(np.int32)
    looped = np.repeat(np.arange(size), widths - degrees)
    loops = _Edges(looped, looped, np.zeros(len(looped)))
    tails, heads, lengths = _Edges.join(entries, loops).renumbered(numbers)
    stages = np.flatnonzero(np.diff(depths[order]) | np.diff(widths[order])) + 1
    upward = Links.grouped(*exits.renumbered(numbers), size)
    return Hierarchy(numbers, core, across, upward, Links.grouped(heads, tails, lengths, size), stages)


def _apart(edges: _Edges, draws: Floats) -> Bools:
    """The nodes whose bypass adds fewer edges than that of any of their neighbours."""
    entries, exits = (np.bincount(ends, minlength=len(draws)) for ends in (edges.heads, edges.tails))
    # Most roads run both ways, and a way back to where it came from needs no edge.
    growth = entries * exits - np.minimum(entries, exits) - entries - exits
    chosen, ranks = np.ones(len(draws), bool), growth + draws
    tails, heads, _ = edges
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
    """Whether two shorter edges make a way that is no longer. On a grid most such ways are ties."""
    needless, onward = np.zeros(len(edges.tails), bool), edges.onward(size)
    numbers = csr_matrix((np.arange(len(needless)) + 1, (edges.tails, edges.heads)), (size, size))
    for part in batches(onward.counts, TABLE):
        if monitor.should_hurry():
            break
        first, second = part.start + onward.rows(part).owners(), onward.rows(part).flat()
        if len(first):
            direct = np.asarray(numbers[edges.tails[first], edges.heads[second]]).ravel() - 1
            found = np.flatnonzero(direct >= 0)
            one, other, whole = (edges.lengths[each[found]] for each in (first, second, direct))
            needless[direct[found[(one + other <= whole) & (np.maximum(one, other) < whole)]]] = True
    return needless
