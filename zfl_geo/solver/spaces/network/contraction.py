"""A smaller graph to search, since only the distances to customers are ever asked for.

A node with no customer is bypassed: its neighbours are joined directly, and it keeps only the edges that
leave it. A search can still start there, but never comes back.
"""

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.monitor import Monitor
from zfl_geo.solver.ragged import Lists

MOST_GROWTH = 30  # edges that a bypass may add; following an edge costs far less than visiting a node
LEAST_SHARE = 0.01  # of the nodes left; a round that would bypass fewer is not worth its time


def contract(edges: csr_matrix, targets: Ints, monitor: Monitor) -> csr_matrix:
    """A graph with the same distances from every node to the targets."""
    size = edges.shape[0]
    tails = np.repeat(np.arange(size), np.diff(edges.indptr))
    tails, heads, lengths = _shortest(tails, edges.indices.astype(np.intp), edges.data, size)
    spare, left = np.ones(size, bool), size
    spare[targets] = False
    draws = np.random.default_rng(0).random(size)
    exits = []
    while True:
        monitor.check()
        chosen = _apart(tails, heads, spare, draws)
        if chosen.sum() <= LEAST_SHARE * left:
            break
        spare &= ~chosen
        left -= chosen.sum()
        leaving, entering = chosen[tails], chosen[heads]
        exits.append((tails[leaving], heads[leaving], lengths[leaving]))
        onward = Lists.packed(np.arange(len(tails)), np.bincount(tails, minlength=size)).rows(heads[entering])
        first, second = np.flatnonzero(entering)[onward.owners()], onward.flat()
        kept = ~(leaving | entering)
        tails, heads, lengths = _shortest(
            np.concatenate([tails[kept], tails[first]]),
            np.concatenate([heads[kept], heads[second]]),
            np.concatenate([lengths[kept], lengths[first] + lengths[second]]),
            size,
        )
    tails, heads, lengths = map(np.concatenate, zip((tails, heads, lengths), *exits, strict=True))
    return csr_matrix((lengths, (tails, heads)), (size, size))


def _apart(tails: Ints, heads: Ints, spare: Bools, draws: Floats) -> Bools:
    """Spare nodes that are cheap to bypass, of which no two are neighbours."""
    size = len(spare)
    entries, exits = np.bincount(heads, minlength=size), np.bincount(tails, minlength=size)
    # Most roads run both ways, and a way back to where it came from needs no edge.
    growth = entries * exits - np.minimum(entries, exits) - entries - exits
    chosen = spare & (growth <= MOST_GROWTH)
    ranks = growth + draws
    rivals = chosen[tails] & chosen[heads]
    tails, heads = tails[rivals], heads[rivals]
    chosen[np.where(ranks[tails] > ranks[heads], tails, heads)] = False
    return chosen


def _shortest(tails: Ints, heads: Ints, lengths: Floats, size: int) -> tuple[Ints, Ints, Floats]:
    """The shortest edge between each two nodes, sorted by tail."""
    useful = np.flatnonzero(tails != heads)
    keys = tails[useful].astype(np.int64) * size + heads[useful]
    order = np.argsort(keys, kind="stable")
    firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    order = useful[order]
    lengths = np.minimum.reduceat(lengths[order], firsts) if len(order) else lengths[order]
    return tails[order[firsts]], heads[order[firsts]], lengths
