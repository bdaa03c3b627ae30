"""The roads with a study's points and land attached.

The graph is cut wherever something attaches and wherever the land changes. For given customers, the cost
along what lies between is concave, so only a service radius can make its middle a better site than its ends.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Floats, Geometries, Ints
from zfl_geo.progress import phase
from zfl_geo.solver.numerics.ragged import least_of_each, ranges
from zfl_geo.study.geometry import earth
from zfl_geo.study.geometry.plane import Plane
from zfl_geo.study.ground.roads.chains import Chains, merge_chains
from zfl_geo.study.ground.roads.edge_index import EdgeIndex, Spots, point_on
from zfl_geo.study.ground.roads.fronts import Fronts, nearest_on, ways_in
from zfl_geo.study.ground.roads.graph import Graph
from zfl_geo.study.ground.roads.layout import Layout
from zfl_geo.study.ground.roads.plots import border_spots, plots_holding
from zfl_geo.study.ground.roads.turns import junction_mouths

# In hairs. A point that attaches this near a node attaches at it. A plan's facilities are written a little
# inside their zones, and to seven decimals; read back, one must not find itself just down a one-way street.
SNAP = 5
# In hairs. The corner of a block is as near to one street as to the next, so a front ends this short of it.
INSET = 3


class Stops(NamedTuple):
    """Points of the plane, each at the end of a straight leg from a node of the graph."""

    points: Floats
    nodes: Ints
    metres: Floats  # of the legs

    def take(self, chosen: Ints | slice) -> "Stops":
        return Stops(self.points[chosen], self.nodes[chosen], self.metres[chosen])

    def plus(self, other: "Stops") -> "Stops":
        return Stops._make(map(np.concatenate, zip(self, other, strict=True)))


class Stretches(NamedTuple):
    """Chains to build along: on the road itself, or on a front beside it. One that serves several plots comes
    once for each."""

    chains: Ints
    plots: Ints
    metres: Floats  # of the leg from the road
    offsets: Floats  # (k, 2, 2) from the chain's tail and head to the sites there

    @classmethod
    def on_roads(cls, chains: Ints, plots: Ints) -> "Stretches":
        return cls(chains, plots, np.zeros(len(chains)), np.zeros((len(chains), 2, 2)))

    def plus(self, other: "Stretches") -> "Stretches":
        return Stretches._make(map(np.concatenate, zip(self, other, strict=True)))


@dataclass(frozen=True)
class Attachments:
    chains: Chains
    customers: Stops
    given: Stops  # the other points that were given
    stretches: Stretches
    entrances: Stops  # the sites on no stretch: where a plot touches a road, or is nearest to one, at a point
    entrance_plots: Ints


@phase("Joining customers and sites to the roads")
def attach(
    layout: Layout, plane: Plane, customers: Floats, given: Floats, plots: Geometries | None, tolerance: float
) -> Attachments:
    """All are in the plane. `plots` is None where every road may be built on, as plot 0.

    `tolerance` is how far the plots' borders may be from the user's.
    """
    index, snap = EdgeIndex(layout.graph, np.flatnonzero(layout.graph.frontage)), SNAP * plane.hair
    shapes = np.empty(0, dtype=object) if plots is None else plots
    borders = border_spots(index, shapes, tolerance)
    uncrossed = np.setdiff1d(np.arange(len(shapes)), borders.asked)
    gates, fronts = ways_in(index, shapes, uncrossed, max(snap, 2 * tolerance))

    points = np.vstack([customers, given, gates.points])
    at_customers = index.nearest(customers)
    front_ends = Spots(fronts.plots.repeat(2), fronts.edges.repeat(2), fronts.shares.ravel())
    at_sites = Spots.joined([index.nearest(points[len(customers) :]), front_ends])
    feet = Spots.joined([at_customers, _drawn_to(at_sites, at_customers, layout.graph, snap)])
    junctions, mouths = junction_mouths(layout.graph, snap)
    cuts, counts = (
        Spots.joined([feet, borders, mouths]),
        [len(each.edges) for each in (feet, borders, mouths)],
    )
    snaps = np.repeat([snap, min(snap, tolerance), 0], counts)
    graph, nodes = layout.graph.cut(cuts.edges, cuts.shares, snaps)
    chains = merge_chains(graph, nodes)
    stop_nodes, front_nodes, border_nodes, _ = np.split(nodes, [len(points), *np.cumsum(counts[:2])])

    on_roads = _open_chains(chains, plots, nodes[np.isin(cuts.edges, borders.edges)], tolerance)
    stretches = on_roads.plus(_along_fronts(layout.graph, chains, plane, fronts, front_nodes.reshape(-1, 2)))
    stretches, corners, corner_plots = _without_junctions(chains, stretches, junctions)
    legs = _ground_metres(plane, points, layout.graph.point_at(feet.edges, feet.shares)[: len(points)])
    stops, first_gate = Stops(points, stop_nodes, legs), len(customers) + len(given)
    touches = Stops(graph.xy[border_nodes], border_nodes, np.zeros(len(border_nodes)))
    entrances, entered = (
        stops.take(slice(first_gate, None)).plus(touches).plus(corners),
        np.concatenate([gates.plots, borders.asked, corner_plots]),
    )
    lone = _lone_entrances(chains, stretches, entrances, entered)
    return Attachments(
        chains,
        stops.take(slice(len(customers))),
        stops.take(slice(len(customers), first_gate)),
        stretches,
        entrances.take(lone),
        entered[lone],
    )


def _ground_metres(plane: Plane, start: Floats, end: Floats) -> Floats:
    """Between pairs of points of the plane, by the same measure as the roads."""
    if plane.crs is None:
        return np.hypot(*(start - end).T)
    return earth.ground_distance(*(plane.unproject(points, plane.wgs84) for points in (start, end)))


def _drawn_to(spots: Spots, others: Spots, graph: Graph, snap: float) -> Spots:
    """The spots, each moved to the nearest of the others on its edge if that is within `snap`."""
    order = np.lexsort((others.shares, others.edges))
    after = np.searchsorted((others.edges + others.shares)[order], spots.edges + spots.shares)
    either_side = order[np.clip([after - 1, after], 0, len(order) - 1)]
    gaps = np.abs(others.shares[either_side] - spots.shares) * graph.lengths[spots.edges]
    gaps[others.edges[either_side] != spots.edges] = np.inf
    nearest = either_side[gaps.argmin(axis=0), np.arange(len(after))]
    return spots._replace(shares=np.where(gaps.min(axis=0) <= snap, others.shares[nearest], spots.shares))


def _open_chains(chains: Chains, plots: Geometries | None, near_borders: Ints, tolerance: float) -> Stretches:
    fronting = np.flatnonzero(chains.frontage)
    if plots is None:
        return Stretches.on_roads(fronting, np.zeros(len(fronting), dtype=np.intp))
    at_border = np.isin(chains.nodes, near_borders)
    on_border = np.flatnonzero(at_border[chains.tail[fronting]] & at_border[chains.head[fronting]])
    chain, plot = plots_holding(chains.inner_points(fronting), on_border, plots, tolerance)
    return Stretches.on_roads(fronting[chain], plot)


def _along_fronts(uncut: Graph, chains: Chains, plane: Plane, fronts: Fronts, nodes: Ints) -> Stretches:
    """The (k, 2) `nodes` are those at the fronts' ends. Each chain between them is one part of a cut edge."""
    graph = chains.graph
    first, last = (_part_from(uncut, graph, fronts.edges, end) for end in nodes.T)
    counts = np.maximum(last - first, 0)
    chain_of = np.empty(len(graph.tail), dtype=np.intp)
    chain_of[chains.first_step // 2] = np.arange(len(chains.first_step))
    which, fronts = chain_of[ranges(first, counts)], fronts.take(np.arange(len(counts)).repeat(counts))

    legs = [
        _ground_metres(plane, fronts.segments[:, end], uncut.point_at(fronts.edges, fronts.shares[:, end]))
        for end in (0, 1)
    ]
    inset = np.minimum(
        INSET * plane.hair / (np.ptp(fronts.shares, axis=1) * uncut.lengths[fronts.edges]), 0.5
    )
    inner = np.stack([point_on(fronts.segments, inset), point_on(fronts.segments, 1 - inset)], axis=1)
    ends = graph.xy[chains.nodes[[chains.tail[which], chains.head[which]]]]
    offsets = np.stack([nearest_on(inner, end) - end for end in ends], axis=1)
    return Stretches(which, fronts.plots, np.minimum(*legs), offsets)


def _part_from(uncut: Graph, graph: Graph, edges: Ints, nodes: Ints) -> Ints:
    """For a node on each of these uncut edges, the part that starts at it; at the head, one past the last."""
    parts, old = np.arange(len(graph.tail)), len(uncut.xy)
    firsts, leaving = np.append(parts[graph.tail < old], len(parts)), np.zeros(len(graph.xy), dtype=np.intp)
    leaving[graph.tail] = parts
    return np.where(nodes < old, firsts[edges + (nodes == uncut.head[edges])], leaving[nodes])


def _without_junctions(
    chains: Chains, stretches: Stretches, junctions: Ints
) -> tuple[Stretches, Stops, Ints]:
    """The stretches that touch none of these junctions, and the ends of the rest with their plots.

    A trip from a junction itself is free of its turn bans, and one from inside a stretch is not. So none
    may end there. Those that do are so short that a point on one attaches at the junction.
    """
    ends = chains.nodes[np.column_stack([chains.tail, chains.head])[stretches.chains]]
    touching = np.isin(ends, junctions).any(axis=1)
    nodes, offsets = ends[touching].ravel(), stretches.offsets[touching].reshape(-1, 2)
    corners = Stops(chains.graph.xy[nodes] + offsets, nodes, stretches.metres[touching].repeat(2))
    return (
        Stretches._make(each[~touching] for each in stretches),
        corners,
        stretches.plots[touching].repeat(2),
    )


def _lone_entrances(chains: Chains, stretches: Stretches, entrances: Stops, plots: Ints) -> Ints:
    """One of these entrances for each node and plot, unless a stretch of that plot ends there."""
    base = len(chains.graph.xy)
    ends = chains.nodes[[chains.tail[stretches.chains], chains.head[stretches.chains]]]
    pairs = plots * base + entrances.nodes
    nearest = least_of_each(pairs, entrances.metres)
    is_entered = np.bincount(entrances.nodes, minlength=base) > 0
    return nearest[~np.isin(pairs[nearest], (stretches.plots * base + ends)[is_entered[ends]])]
