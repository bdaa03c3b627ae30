"""Where a plot that no road touches is entered: at every point of it that is nearest to a road.

Beside a parallel street, as under a setback, those points are whole lines. Such a line is a front.
"""

from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Floats, Geometries, Ints
from zfl_geo.study.ground.roads.edge_index import EdgeIndex, feet, point_on
from zfl_geo.study.ground.roads.plots import border_segments


class Gates(NamedTuple):
    """Single points of the plots' borders."""

    plots: Ints
    points: Floats


class Fronts(NamedTuple):
    """Straight parts of the plots' borders, each beside part of one edge."""

    plots: Ints
    edges: Ints
    shares: Floats  # (k, 2) of the way along the edge, rising
    segments: Floats  # (k, 2, 2) the points of the border that face those

    def take(self, chosen: Ints) -> "Fronts":
        return Fronts._make(column[chosen] for column in self)


def ways_in(index: EdgeIndex, plots: Geometries, uncrossed: Ints, tolerance: float) -> tuple[Gates, Fronts]:
    """Of the `uncrossed` plots, but for those that hold a road. Points whose distances from the roads differ
    by no more than the tolerance are equally near."""
    gaps = index.gaps(plots[uncrossed])
    roadless, limits = uncrossed[gaps > 0], gaps[gaps > 0] + tolerance
    segments, owners = border_segments(plots[roadless])
    asked, edges = index.edges_near(segments, limits[owners])
    borders, roads, owners = segments[asked], index.graph.ends(edges), owners[asked]

    # Two segments that do not cross are nearest at an end of one. Distance is convex along the border, so
    # all that lies between two points that are near enough is near enough too.
    trials = np.stack([*borders.swapaxes(0, 1), *(nearest_on(borders, roads[:, end]) for end in (0, 1))])
    shares, gaps = np.stack([feet(points, roads) for points in trials], axis=1)
    is_near = gaps <= limits[owners]
    gates = Gates(roadless[owners], trials[gaps.argmin(axis=0), np.arange(len(edges))])

    spans = np.column_stack(
        [np.where(is_near, shares, 1).min(axis=0), np.where(is_near, shares, 0).max(axis=0)]
    )
    long = np.flatnonzero((spans[:, 1] - spans[:, 0]) * index.graph.lengths[edges] > tolerance)
    ends = [nearest_on(borders[long], point_on(roads[long], end)) for end in spans[long].T]
    return gates, Fronts(roadless[owners[long]], edges[long], spans[long], np.stack(ends, axis=1))


def nearest_on(segments: Floats, points: Floats) -> Floats:
    return point_on(segments, feet(points, segments)[0])
