"""Lines joined into a graph: at shared vertices, at ends that nearly meet, and if asked at crossings."""

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.ragged import least_of_each, ranges
from zfl_geo.study.ground import earth
from zfl_geo.study.ground.plane import Plane, require_finite
from zfl_geo.study.ground.roads.edge_index import EdgeIndex, Spots
from zfl_geo.study.ground.roads.graph import Graph
from zfl_geo.study.inputs.features import in_degrees
from zfl_geo.study.inputs.roads.lines import Roads

# Of the plane's longest edge. A straight line of another CRS then bends by about a millimetre between nodes,
# so an end that lies on it in the file still does in the plane.
LONGEST_EDGE = 0.25
OWN_LINE = 3  # tolerances: an end joins its own line only farther along than this, as a loop does


def trace_lines(roads: Roads, plane: Plane) -> Graph:
    """The lines in the plane, joined where they share a vertex, with travel in metres."""
    places, node = np.unique(roads.vertices[:, 0] + 1j * roads.vertices[:, 1], return_inverse=True)
    starts = np.flatnonzero((np.diff(roads.line_of) == 0) & (np.diff(node) != 0))
    line = roads.line_of[starts]
    graph = Graph(
        np.column_stack([places.real, places.imag]),
        node[starts],
        node[starts + 1],
        line,
        np.where(roads.forward, 1.0, np.inf)[line],
        np.where(roads.backward, 1.0, np.inf)[line],
        np.ones(len(line)),
        roads.frontage[line],
    )
    if plane.crs is None:
        return graph
    graph = _projected(graph, roads, plane)
    lonlat = plane.unproject(graph.xy, plane.wgs84)
    measurable = graph.lengths > plane.hair  # below that, rounding would be most of the ratio
    scale = earth.ground_distance(lonlat[graph.tail], lonlat[graph.head]) / graph.lengths
    return replace(graph, scale=np.where(measurable, scale, graph.scale))


def join_ends(graph: Graph, tolerance: float, aloft: Bools) -> Graph:
    """Join each end of a line to the lines within the tolerance. A line that is `aloft`, as a bridge is, can
    be joined only near its own ends."""
    nodes, spots, _ = ends_near_lines(graph, tolerance, aloft)
    return _linked(graph, nodes, spots)


def ends_near_lines(
    graph: Graph, tolerance: float, aloft: Bools, among: Bools | None = None
) -> tuple[Ints, Spots, Floats]:
    """For each pair of an end and a line that it could join: its node, the line's nearest spot, and the gap.

    `among` marks the nodes to try, if not all.
    """
    firsts = np.flatnonzero(np.diff(graph.line, prepend=-1))
    lasts = np.flatnonzero(np.diff(graph.line, append=-1))
    ends = np.array([graph.tail[firsts], graph.head[lasts]])
    distinct = np.unique(ends if among is None else ends[among[ends]])
    index = EdgeIndex(graph, np.arange(len(graph.tail)))
    spots, gaps = index.within(graph.xy[distinct], max(tolerance, graph.rounding))

    # How far each spot is, along its line, from either end of that.
    covered = np.cumsum(graph.lengths)
    line = np.searchsorted(firsts, spots.edges, side="right") - 1
    position = covered[spots.edges] - (1 - spots.shares) * graph.lengths[spots.edges]
    to_ends = np.array([position - (covered - graph.lengths)[firsts[line]], covered[lasts[line]] - position])
    is_own_end = ends[:, line] == distinct[spots.asked]
    allowed = ~(is_own_end & (to_ends <= OWN_LINE * tolerance + graph.rounding)).any(axis=0)
    allowed &= ~aloft[graph.line[spots.edges]] | (to_ends.min(axis=0) <= tolerance + graph.rounding)

    chosen = np.flatnonzero(allowed)
    chosen = chosen[least_of_each(spots.asked[chosen] * len(firsts) + line[chosen], gaps[chosen])]
    return distinct[spots.asked[chosen]], spots.take(chosen), gaps[chosen]


def join_crossings(graph: Graph) -> Graph:
    """Join lines wherever they cross, but for those that pass over or under: all without frontage."""
    level = np.flatnonzero(graph.frontage)
    if not len(level):
        return graph
    index = EdgeIndex(graph, level)
    spots = index.contacts(graph.ends(level), graph.rounding)
    spots = spots.take(np.flatnonzero(level[spots.asked] != spots.edges))
    graph, nodes = graph.cut(spots.edges, spots.shares, graph.rounding)
    # Each crossing was found from both of its edges, so it is now two nodes at one place.
    nodes = np.unique(nodes)
    pairs = KDTree(graph.xy[nodes]).query_pairs(10 * graph.rounding, output_type="ndarray")
    return graph.weld(*nodes[pairs.T])


def _linked(graph: Graph, nodes: Ints, spots: Spots) -> Graph:
    """With each node joined to its spot. A gap gets an edge of its own, so that no line is moved."""
    paces = np.minimum(graph.forward, graph.backward)[spots.edges]
    links = graph.take(spots.edges)
    graph, targets = graph.cut(spots.edges, spots.shares, graph.rounding)
    links = replace(links, xy=graph.xy, tail=nodes, head=targets, forward=paces, backward=paces)
    links = replace(links, frontage=np.zeros(len(nodes), dtype=bool))
    touching = links.lengths <= graph.rounding
    return graph.plus(links.take(~touching)).weld(nodes[touching], targets[touching])


def _projected(graph: Graph, roads: Roads, plane: Plane) -> Graph:
    crs = roads.layer.crs
    projected = replace(graph, xy=plane.project(graph.xy, crs))
    require_finite(projected.xy, roads.layer.name, plane.name)
    cuts = (projected.lengths // (LONGEST_EDGE * plane.edge_metres)).astype(int)
    if in_degrees(crs):
        cuts[graph.lengths > 180] = 0  # across the 180th meridian
    divided = graph.divided(cuts)
    added = np.arange(len(graph.xy), len(divided.xy))
    divided = replace(divided, xy=np.vstack([projected.xy, plane.project(divided.xy[added], crs)]))

    # Edges between the same two nodes have been cut at the same places, and must still share their nodes.
    edges, steps = np.repeat(np.arange(len(cuts)), cuts), ranges(np.zeros_like(cuts), cuts)
    tail, head = graph.tail[edges], graph.head[edges]
    places = [
        np.minimum(tail, head),
        np.maximum(tail, head),
        np.where(tail < head, steps, cuts[edges] - 1 - steps),
    ]
    _, first, same = np.unique(np.column_stack(places), axis=0, return_index=True, return_inverse=True)
    short = np.flatnonzero(divided.lengths <= divided.rounding)  # as between 180° and −180°
    return divided.weld(
        np.append(added, divided.tail[short]), np.append(added[first[same.ravel()]], divided.head[short])
    )
