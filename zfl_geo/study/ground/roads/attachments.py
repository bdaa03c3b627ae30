"""The roads with a study's points and land attached.

The graph is cut wherever something attaches and wherever the land changes. For given customers, the cost
along what lies between is concave, so only a service radius can make its middle a better site than its ends.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Floats, Geometries, Ints
from zfl_geo.study.ground import earth
from zfl_geo.study.ground.plane import Plane
from zfl_geo.study.ground.roads.chains import Chains, merge_chains
from zfl_geo.study.ground.roads.edge_index import EdgeIndex, Spots
from zfl_geo.study.ground.roads.graph import Graph
from zfl_geo.study.ground.roads.layout import Layout
from zfl_geo.study.ground.roads.plots import border_spots, plots_holding, roadless_plots

# In hairs. A point that attaches this near a node attaches at it. A plan's facilities are written a little
# inside their zones, and to seven decimals; read back, one must not find itself just down a one-way street.
SNAP = 5


class Stops(NamedTuple):
    """Points of the plane, each at the end of a straight leg from a node of the graph."""

    points: Floats
    nodes: Ints
    metres: Floats  # of the legs

    def take(self, chosen: Ints | slice) -> "Stops":
        return Stops(self.points[chosen], self.nodes[chosen], self.metres[chosen])

    def plus(self, other: "Stops") -> "Stops":
        return Stops._make(map(np.concatenate, zip(self, other, strict=True)))


@dataclass(frozen=True)
class Attachments:
    chains: Chains
    customers: Stops
    given: Stops  # the other points that were given
    open_chains: Ints  # to build along; one on a border comes once for each plot
    chain_plots: Ints
    entrances: Stops  # to the plots that no road touches, and to those that one touches only at a point
    entrance_plots: Ints


def attach(
    layout: Layout, plane: Plane, customers: Floats, given: Floats, plots: Geometries | None, tolerance: float
) -> Attachments:
    """All are in the plane. `plots` is None where every road may be built on, as plot 0.

    `tolerance` is how far the plots' borders may be from the user's.
    """
    index, snap = EdgeIndex(layout.graph, np.flatnonzero(layout.graph.frontage)), SNAP * plane.hair
    borders = Spots.joined([])
    roadless, gates = borders.asked, customers[:0]
    if plots is not None:
        borders = border_spots(index, plots, tolerance)
        roadless, gates = roadless_plots(index, plots, borders)

    points = np.vstack([customers, given, gates])
    at_customers = index.nearest(customers)
    at_sites = _drawn_to(index.nearest(points[len(customers) :]), at_customers, layout.graph, snap)
    feet = Spots.joined([at_customers, at_sites])
    cuts = Spots.joined([feet, borders])
    snaps = np.repeat([snap, min(snap, tolerance)], [len(points), len(borders.edges)])
    graph, nodes = layout.graph.cut(cuts.edges, cuts.shares, snaps)
    chains = merge_chains(graph, nodes)

    legs = _ground_metres(plane, points, layout.graph.point_at(feet.edges, feet.shares))
    stops, border_nodes = Stops(points, nodes[: len(points)], legs), nodes[len(points) :]
    near_borders = nodes[np.isin(cuts.edges, borders.edges)]
    open_chains, chain_plots = _open_chains(chains, plots, near_borders, tolerance)
    touches, touched = _lone_touches(chains, open_chains, chain_plots, border_nodes, borders.asked)
    first_gate = len(points) - len(gates)
    return Attachments(
        chains,
        stops.take(slice(len(customers))),
        stops.take(slice(len(customers), first_gate)),
        open_chains,
        chain_plots,
        stops.take(slice(first_gate, None)).plus(Stops(graph.xy[touches], touches, np.zeros(len(touches)))),
        np.append(roadless, touched),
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


def _open_chains(
    chains: Chains, plots: Geometries | None, near_borders: Ints, tolerance: float
) -> tuple[Ints, Ints]:
    fronting = np.flatnonzero(chains.frontage)
    if plots is None:
        return fronting, np.zeros(len(fronting), dtype=np.intp)
    at_border = np.isin(chains.nodes, near_borders)
    on_border = np.flatnonzero(at_border[chains.tail[fronting]] & at_border[chains.head[fronting]])
    chain, plot = plots_holding(chains.inner_points(fronting), on_border, plots, tolerance)
    return fronting[chain], plot


def _lone_touches(
    chains: Chains, open_chains: Ints, chain_plots: Ints, nodes: Ints, plots: Ints
) -> tuple[Ints, Ints]:
    """The pairs of a node and a plot whose border it is on, where no road leads from the node into it."""
    base = len(chains.graph.xy)
    ends = chains.nodes[[chains.tail[open_chains], chains.head[open_chains]]]
    lone = np.setdiff1d(plots * base + nodes, chain_plots * base + ends)
    return lone % base, lone // base
