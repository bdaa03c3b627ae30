"""Lines joined into a graph: at shared vertices, at ends that nearly meet, and if asked at crossings."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from zfl_geo import limits
from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.numerics.ragged import least_of_each, ranges
from zfl_geo.study.geometry import earth
from zfl_geo.study.geometry.plane import Plane, require_finite
from zfl_geo.study.ground.roads.batches import Batch, even_batches
from zfl_geo.study.ground.roads.edge_index import EdgeIndex, Spots
from zfl_geo.study.ground.roads.graph import Graph
from zfl_geo.study.inputs.features import in_degrees
from zfl_geo.study.inputs.roads.lines import Roads

# Of the plane's longest edge. A straight line of another CRS then bends by about a millimetre between nodes,
# so an end that lies on it in the file still does in the plane.
LONGEST_EDGE = 0.25
OWN_LINE = 3  # tolerances: an end joins its own line only farther along than this, as a loop does


def trace_lines(roads: Roads, plane: Plane) -> Graph:
    """The lines in the plane, joined where they share a vertex on one level, with travel in metres."""
    places, node = _nodes(roads)
    starts = np.flatnonzero((np.diff(roads.line_of) == 0) & (np.diff(node) != 0))
    line = roads.line_of[starts].astype(np.int32)
    graph = Graph(
        places,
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


def _nodes(roads: Roads) -> tuple[Floats, Ints]:
    """The place of each node, and the node of each vertex."""
    if roads.nodes is not None:
        node = roads.nodes.of_vertices
        vertex = np.zeros(node.max() + 1, dtype=np.intp)
        vertex[node] = np.arange(len(node))
        return roads.vertices[vertex], node
    places = roads.vertices[:, 0] + 1j * roads.vertices[:, 1]
    _, firsts, node = np.unique(places, return_index=True, return_inverse=True)
    # Nodes are numbered in the order of the lines. Neighbours then lie together in memory, which is quicker.
    is_first = np.bincount(firsts, minlength=len(node)) > 0
    places, node = places[is_first], (np.cumsum(is_first) - 1)[firsts][node]
    raised = np.flatnonzero(roads.levels)
    added, number = np.unique(roads.levels[raised] * len(places) + node[raised], return_inverse=True)
    node[raised] = len(places) + number
    places = np.append(places, places[added % len(places)])
    return np.column_stack([places.real, places.imag]), node


class Overpasses:
    """The places in the plane where the layer keeps lines apart, so that nothing may join them there."""

    def __init__(self, roads: Roads, plane: Plane) -> None:
        places = roads.vertices[roads.levels > 0]
        self._tree = KDTree(plane.project(places, roads.layer.crs)) if len(places) else None

    def are_clear(self, points: Floats, distance: float) -> Bools:
        if self._tree is None:
            return np.ones(len(points), dtype=bool)
        return self._tree.query(points)[0] > distance


def join_ends(graph: Graph, roads: Roads, overpasses: Overpasses, tolerance: float) -> Graph:
    """Join each end of a line to the lines within the tolerance. A line that is aloft, as a bridge is, can
    be joined only near its own ends."""
    found, gaps_closed = [], 0
    for batch, spots, gaps in ends_near_lines(graph, tolerance, roads.aloft):
        limits.check_road_comparisons(batch.comparisons, len(graph.tail), name=roads.layer.name)
        gaps_closed += int((gaps > graph.rounding).sum())
        limits.check_road_gaps(batch.least_total(gaps_closed), name=roads.layer.name)
        targets = graph.point_at(spots.edges, spots.shares)
        found.append(
            spots.take(np.flatnonzero(overpasses.are_clear(targets, tolerance + 10 * graph.rounding)))
        )
    spots = Spots.joined(found)
    spots = spots.take(np.argsort(spots.asked, kind="stable"))
    return _linked(graph, spots.asked, spots)


def ends_near_lines(
    graph: Graph, tolerance: float, aloft: Bools, among: Bools | None = None
) -> Iterator[tuple[Batch, Spots, Floats]]:
    """Batch by batch, for each pair of an end and a line that it could join: the line's nearest spot, asked
    about by the end's node, and the gap.

    `among` marks the nodes to try, if not all.
    """
    firsts = np.flatnonzero(np.diff(graph.line, prepend=-1))
    lasts = np.flatnonzero(np.diff(graph.line, append=-1))
    ends = np.array([graph.tail[firsts], graph.head[lasts]])
    is_end = np.bincount(ends.ravel(), minlength=len(graph.xy)) > 0
    distinct = np.flatnonzero(is_end if among is None else is_end & among)
    index = EdgeIndex(graph, np.arange(len(graph.tail)))
    reach, covered = max(tolerance, graph.rounding), np.cumsum(graph.lengths)
    before = (covered - graph.lengths)[firsts]
    for batch in even_batches(index, graph.xy[distinct, None], reach):
        spots, gaps = index.within(graph.xy[distinct[batch.chosen]], reach)
        spots = spots._replace(asked=distinct[batch.chosen[spots.asked]])

        # How far each spot is, along its line, from either end of that.
        line = np.searchsorted(firsts, spots.edges, side="right") - 1
        position = covered[spots.edges] - (1 - spots.shares) * graph.lengths[spots.edges]
        to_ends = np.array([position - before[line], covered[lasts[line]] - position])
        is_own_end = ends[:, line] == spots.asked
        allowed = ~(is_own_end & (to_ends <= OWN_LINE * tolerance + graph.rounding)).any(axis=0)
        allowed &= ~aloft[graph.line[spots.edges]] | (to_ends.min(axis=0) <= tolerance + graph.rounding)

        chosen = np.flatnonzero(allowed)
        chosen = chosen[least_of_each(spots.asked[chosen] * len(firsts) + line[chosen], gaps[chosen])]
        yield batch, spots.take(chosen), gaps[chosen]


def unjoined_contacts(graph: Graph, overpasses: Overpasses, reach: float) -> Iterator[tuple[Batch, Spots]]:
    """Batch by batch, the spots where an edge with frontage is crossed or touched by another, which asks."""
    level = np.flatnonzero(graph.frontage)
    if not len(level):
        return
    index, segments = EdgeIndex(graph, level), graph.ends(level)
    for batch in even_batches(index, segments, reach):
        spots = index.contacts(segments[batch.chosen], reach)
        spots = spots._replace(asked=level[batch.chosen[spots.asked]])
        points = graph.point_at(spots.edges, spots.shares)
        is_new = overpasses.are_clear(points, 10 * graph.rounding)
        # Edges that have a node in common touch there, and are joined already.
        for node in (graph.tail[spots.edges], graph.head[spots.edges]):
            is_common = (node == graph.tail[spots.asked]) | (node == graph.head[spots.asked])
            is_new &= ~is_common | (np.hypot(*(points - graph.xy[node]).T) > 10 * graph.rounding)
        yield batch, spots.take(np.flatnonzero(is_new & (spots.asked != spots.edges)))


def join_crossings(graph: Graph, roads: Roads, overpasses: Overpasses) -> Graph:
    """Join lines wherever they cross, but for those that pass over or under: all without frontage."""
    found, count = [], 0
    for batch, spots in unjoined_contacts(graph, overpasses, graph.rounding):
        count += count_pairs(spots)
        limits.check_road_crossings(batch.least_total(count // 2), name=roads.layer.name)
        limits.check_road_comparisons(batch.comparisons, len(graph.tail), name=roads.layer.name)
        found.append(spots)
    if not count:
        return graph
    spots = Spots.joined(found)
    ends = graph.tail[spots.edges], graph.head[spots.edges]
    graph, nodes = graph.cut(spots.edges, spots.shares, graph.rounding)
    # Each crossing was found from both of its edges, so it is now two nodes at one place, or beside an end.
    nodes = np.unique([nodes, *ends])
    pairs = KDTree(graph.xy[nodes]).query_pairs(10 * graph.rounding, output_type="ndarray")
    return graph.weld(*nodes[pairs.T])


def count_pairs(spots: Spots) -> int:
    """Of an edge that asks and one that answers. Two that touch at their ends give several spots."""
    return len(np.unique(spots.asked * (spots.edges.max(initial=0) + 1) + spots.edges))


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
    pairs = np.unique(np.minimum(tail, head) * len(graph.xy) + np.maximum(tail, head), return_inverse=True)[1]
    places = pairs * cuts.max(initial=0) + np.where(tail < head, steps, cuts[edges] - 1 - steps)
    _, first, same = np.unique(places, return_index=True, return_inverse=True)
    short = np.flatnonzero(divided.lengths <= divided.rounding)  # as between 180° and −180°
    return divided.weld(
        np.append(added, divided.tail[short]), np.append(added[first[same]], divided.head[short])
    )
