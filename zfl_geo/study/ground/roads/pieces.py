"""The parts of a graph within which every node can reach every other, and which of them count.

The largest counts, and so does an island. The rest are stray pieces, such as a car park whose way in is
private, or one-way traps, such as a motorway cut off by the edge of the map.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.numerics.ragged import totals_by
from zfl_geo.study.ground.roads.graph import Graph

ISLAND_SHARE = 0.1  # of the largest piece's length
# A smaller piece is an island too if it has this many metres of road, and most lie this far from the rest.
ISLAND_LENGTH = 10_000
ISLAND_GAP = 2_000
SAMPLE = 200  # edges that tell how far off a piece is


def keep_large_pieces(graph: Graph) -> tuple[Graph, int, Graph]:
    """The graph less what no trip can use, the number of pieces that count, and what was left out.

    A one-way road from one such piece to another stays, but loses its frontage.
    """
    count, piece = connected_components(graph.matrix, connection="strong")
    inner = np.flatnonzero((piece[graph.tail] == piece[graph.head]) & graph.frontage)
    lengths = totals_by(piece[graph.tail[inner]], graph.metres[inner], count)
    islands = _islands(graph, inner, piece, lengths)
    number = np.full(count, -1)
    number[islands] = np.arange(len(islands))
    island = number[piece]

    passable = _between(graph, island) if len(islands) > 1 else island >= 0
    frontage = graph.frontage & (island[graph.tail] == island[graph.head]) & (island[graph.tail] >= 0)
    kept = passable[graph.tail] & passable[graph.head]
    return (
        replace(graph, frontage=frontage).take(kept).without_loose_nodes(),
        len(islands),
        graph.take(~kept),
    )


def _islands(graph: Graph, inner: Ints, piece: Ints, lengths: Floats) -> Ints:
    """The pieces that count, the longest first."""
    large = (lengths > 0) & (lengths >= ISLAND_SHARE * lengths.max())
    doubtful = np.flatnonzero(~large & (lengths >= ISLAND_LENGTH))
    land = [KDTree(graph.xy[large[piece]], balanced_tree=False)] if len(doubtful) else []
    for each in doubtful[np.argsort(-lengths[doubtful], kind="stable")]:
        edges = inner[piece[graph.tail[inner]] == each]
        sample = edges[:: len(edges) // SAMPLE + 1]
        gaps = np.min([tree.query(graph.xy[graph.tail[sample]])[0] for tree in land], axis=0)
        if np.median(gaps * graph.scale[sample]) >= ISLAND_GAP:
            large[each] = True
            land.append(KDTree(graph.xy[graph.tail[edges]]))
    islands = np.flatnonzero(large)
    return islands[np.argsort(-lengths[islands], kind="stable")]


def _between(graph: Graph, island: Ints) -> Bools:
    """The nodes that can be reached from an island, and can reach one."""
    numbers, nodes = np.unique(island, return_index=True)
    starts = nodes[numbers >= 0]
    there, back = (dijkstra(way, indices=starts, min_only=True) for way in (graph.matrix, graph.matrix.T))
    return np.isfinite(there + back)
