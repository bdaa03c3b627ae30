"""The parts of a graph within which every node can reach every other, and which of them count.

The largest counts, and so does an island. The rest are stray pieces, such as a car park whose way in is
private, or one-way traps, such as a motorway cut off by the edge of the map.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.numerics.ragged import totals_by
from zfl_geo.study.ground.roads.graph import Graph
from zfl_geo.study.ground.roads.search_graph import Arcs, pieces_by_size

ISLAND_SHARE = 0.1  # of the largest piece's length
# A smaller piece is an island too if it has this many metres of road, and most lie this far from the rest.
ISLAND_LENGTH = 10_000
ISLAND_GAP = 2_000
SAMPLE = 200  # edges that tell how far off a piece is


def keep_large_pieces(graph: Graph) -> tuple[Graph, int, Graph]:
    """The graph less what no trip can use, the number of pieces that count, and what was left out.

    A one-way road from one such piece to another stays, but loses its frontage.
    """
    steps = graph.steps()
    search = steps.graph()
    start, end = steps.arcs.start[: len(steps.edges)], steps.arcs.end[: len(steps.edges)]
    of_nodes = pieces_by_size(search.matrix)
    # Under turn bans the two ways of a road may be in different pieces, or in none. It counts for the larger.
    piece, within = np.full(len(graph.tail), -1), of_nodes[start] == of_nodes[end]
    np.maximum.at(piece, steps.edges[within], of_nodes[start[within]])
    inner = np.flatnonzero((piece >= 0) & graph.frontage)
    lengths = totals_by(piece[inner], graph.metres[inner], of_nodes.max() + 1)
    islands = _islands(graph, inner, piece, lengths)

    passable = np.isin(of_nodes, islands)
    if len(islands) > 1:
        passable = _between(search.matrix, of_nodes, islands)[of_nodes]
    kept = np.zeros(len(graph.tail), dtype=bool)
    kept[steps.edges[passable[start] & passable[end]]] = True
    return (
        replace(graph, frontage=graph.frontage & np.isin(piece, islands)).take(kept).without_loose_nodes(),
        len(islands),
        graph.take(~kept),
    )


def _islands(graph: Graph, inner: Ints, piece: Ints, lengths: Floats) -> Ints:
    """The pieces that count, the longest first. `piece` has an entry for each edge."""
    large = (lengths > 0) & (lengths >= ISLAND_SHARE * lengths.max())
    doubtful = np.flatnonzero(~large & (lengths >= ISLAND_LENGTH))
    mainland = graph.tail[(piece >= 0) & large[piece]]
    land = [KDTree(graph.xy[mainland], balanced_tree=False)] if len(doubtful) else []
    for each in doubtful[np.argsort(-lengths[doubtful], kind="stable")]:
        edges = inner[piece[inner] == each]
        sample = edges[:: len(edges) // SAMPLE + 1]
        gaps = np.min([tree.query(graph.xy[graph.tail[sample]])[0] for tree in land], axis=0)
        if np.median(gaps * graph.scale[sample]) >= ISLAND_GAP:
            large[each] = True
            land.append(KDTree(graph.xy[graph.tail[edges]]))
    islands = np.flatnonzero(large)
    return islands[np.argsort(-lengths[islands], kind="stable")]


def _between(matrix: csr_matrix, piece: Ints, islands: Ints) -> Bools:
    """The pieces that can be reached from one of the islands, and can reach one."""
    start, end = piece.repeat(np.diff(matrix.indptr)), piece[matrix.indices]
    crossing = start != end
    links = Arcs(start[crossing], end[crossing], np.ones(crossing.sum())).matrix(piece.max() + 1)
    there, back = (dijkstra(way, indices=islands, min_only=True) for way in (links, links.T))
    return np.isfinite(there + back)
