"""Where the roads meet the open land. A plot is one of its pieces: a zone, less what is excluded."""

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Geometries, Ints
from zfl_geo.study.ground.roads.edge_index import EdgeIndex, Spots


def border_segments(plots: Geometries) -> tuple[Floats, Ints]:
    """(k, 2, 2) the straight parts of their borders, and whose each is."""
    parts, plot = shapely.get_parts(plots, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    corners, ring = shapely.get_coordinates(rings, return_index=True)
    starts = np.flatnonzero(np.diff(ring) == 0)
    return np.stack([corners[starts], corners[starts + 1]], axis=1), plot[part[ring[starts]]]


def border_spots(index: EdgeIndex, plots: Geometries, tolerance: float) -> Spots:
    """Where the roads cross or touch the border of each plot. Only there can a road change plots."""
    segments, owners = border_segments(plots)
    spots = index.contacts(segments, tolerance)
    return spots._replace(asked=owners[spots.asked])


def plots_holding(points: Floats, on_border: Ints, plots: Geometries, tolerance: float) -> tuple[Ints, Ints]:
    """(point, plot) pairs. Those `on_border` may be on one, and belong to the plots on both sides: streets
    are often the borders, and rounding must not decide which side may be built on."""
    shapes = shapely.points(points)
    plot, point = shapely.STRtree(shapes).query(plots, predicate="intersects")
    beside, near = shapely.STRtree(shapes[on_border]).query(plots, predicate="dwithin", distance=tolerance)
    pairs = np.unique(np.append(point, on_border[near]) * len(plots) + np.append(plot, beside))
    return pairs // len(plots), pairs % len(plots)
