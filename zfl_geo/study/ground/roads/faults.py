"""Signs that a layer's lines were meant to join where they do not."""

import math
from itertools import islice

import numpy as np

from zfl_geo.study.ground.roads.edge_index import Spots
from zfl_geo.study.ground.roads.graph import Graph, label_groups
from zfl_geo.study.ground.roads.noding import Overpasses, count_pairs, ends_near_lines, unjoined_contacts
from zfl_geo.study.inputs.attributes.fields import name_rows
from zfl_geo.study.inputs.roads.lines import Roads
from zfl_geo.study.wording import Warn, counted

MOST_BRIDGES = 0.1  # unjoined crossings for each junction. Cities have about a tenth of that
# Metres. A dead end this near a road is a slip; so is one a little farther off, if nothing else joins them.
NEAR_MISS = 1.0
NEAR_MISS_OF_PIECES = 10.0
MOST_BATCHES = 10  # of dead ends that are searched: some hundred thousand, unless the lines are crowded
FEW_SLIPS = 0.005  # for each line. A clean network has a few true dead ends as near as that


def warn_of_unjoined_crossings(graph: Graph, roads: Roads, overpasses: Overpasses, warn: Warn) -> None:
    if not graph.frontage.any():
        return
    batch, spots = next(unjoined_contacts(graph, overpasses, 0.0))  # one is a fair sample
    junctions = np.count_nonzero(np.bincount(np.append(graph.tail, graph.head)) > 2)
    if count_pairs(spots) / 2 / batch.done > MOST_BRIDGES * junctions:
        rows = name_rows(
            roads.layer, np.unique(roads.source[graph.line[np.append(spots.asked, spots.edges)]])
        )
        warn(
            f"{roads.layer.name}: lines cross without sharing a vertex, as in {rows}. They were taken for "
            "bridges, and do not join. If they are junctions, give --roads-join crossings."
        )


def warn_of_near_misses(graph: Graph, roads: Roads, metre: float, tolerance: float, warn: Warn) -> None:
    """`metre` and `tolerance` are in plane units."""
    ends = np.append(graph.tail, graph.head)
    is_dead_end = np.bincount(ends, minlength=len(graph.xy)) == 1
    search = ends_near_lines(graph, NEAR_MISS_OF_PIECES * metre, roads.aloft, is_dead_end)
    found = list(islice(search, MOST_BATCHES))
    if not found:
        return
    spots, gaps = Spots.joined([each[1] for each in found]), np.concatenate([each[2] for each in found])
    nodes, searched = spots.asked, found[-1][0].done
    short = np.flatnonzero(gaps > tolerance)  # a nearer end was left unjoined on purpose, as under a bridge
    nodes, spots, gaps = nodes[short], spots.take(short), gaps[short]
    own_edge = np.empty(len(graph.xy), dtype=np.intp)
    own_edge[ends] = np.arange(len(ends)) % len(graph.tail)
    piece = label_groups(graph.tail, graph.head, len(graph.xy))
    apart = piece[nodes] != piece[graph.tail[spots.edges]]
    # The end of a short stub is near the road that it leaves, and misses nothing.
    slips = apart | ((gaps <= NEAR_MISS * metre) & (graph.lengths[own_edge[nodes]] > 3 * gaps))
    if apart.any() or len(np.unique(nodes[slips])) > FEW_SLIPS * len(roads.source) * searched:
        least = np.full(len(graph.xy), np.inf)
        np.minimum.at(least, nodes[slips], gaps[slips] / metre)
        missing = np.flatnonzero(np.isfinite(least))
        rows = name_rows(roads.layer, np.unique(roads.source[graph.line[own_edge[missing]]]))
        count = ("at least " if searched < 1 else "") + counted(len(missing), "dead end")
        warn(
            f"{roads.layer.name}: {count} just short of another line, in {rows}. "
            f"If the lines should meet, give --roads-tolerance {_rounded_up(least[missing].max()):g}."
        )


def _rounded_up(value: float) -> float:
    """To one figure."""
    step = 10.0 ** math.floor(math.log10(value))
    return step * math.ceil(value / step * (1 + 1e-9))
