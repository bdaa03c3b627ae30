"""Service areas on roads: land goes to the facility that serves the road nearest to it."""

import numpy as np
import shapely
from scipy.ndimage import maximum_filter, minimum_filter
from scipy.spatial import KDTree

from zfl_geo.arrays import Floats, Geometries, Ints
from zfl_geo.study.geometry.plane import extent_of
from zfl_geo.study.ground.roads.attachments import Stops
from zfl_geo.study.ground.roads.graph import Graph
from zfl_geo.study.travel.catchments import NOBODY, land_nearest
from zfl_geo.study.travel.routes import Routes

CELLS = 500  # across the outline: the roads are sampled this finely
OFF_ROAD_CELLS = 250  # and the land between them, where a radius may end part-way along a leg
REMOTE = 0.08  # of the outline: an area ends about half as far from its last road or customer, as out at sea
MOST_CUSTOMERS = 100_000  # up to this many are each certain to lie in their own area


def sampled(graph: Graph, outline: shapely.Polygon) -> Graph:
    """With nodes close enough together to stand for the roads in the outline."""
    low, high = np.reshape(outline.bounds, (2, 2))
    cuts = np.where(graph.frontage, np.minimum(graph.lengths // _cell(outline), 10 * CELLS), 0).astype(int)
    ends = graph.ends(long := np.flatnonzero(cuts))
    cuts[long[((ends.max(axis=1) < low) | (ends.min(axis=1) > high)).any(axis=1)]] = 0
    return graph.divided(cuts) if cuts.any() else graph


def road_areas(
    routes: Routes[Graph], customers: Stops, outline: shapely.Polygon, radius: float
) -> Geometries:
    """A polygon of the plane for each facility, which may be empty. The graph should be `sampled`."""
    graph = routes.graph
    roadside = _roadside(graph, _cell(outline) / 4)
    stops = Stops(graph.xy[roadside], roadside, np.zeros(len(roadside)))
    exact = len(customers.nodes) if len(customers.nodes) <= MOST_CUSTOMERS else 0
    stops = customers.plus(stops)
    stops = stops.plus(_off_road(stops, graph, outline, np.isfinite(radius)))
    travel, owners = routes.nearest(stops.nodes)
    owners[np.isinf(stops.metres) | (travel + routes.legs(stops.metres) > radius * (1 + 1e-9))] = NOBODY

    kept = _near_borders(stops.points, owners, outline, exact)
    return land_nearest(stops.points[kept], owners[kept], len(routes.facilities.nodes), outline)


def _roadside(graph: Graph, spacing: float) -> Ints:
    """A node with frontage in each cell of a grid that has any."""
    fronting = np.zeros(len(graph.xy), dtype=bool)
    fronting[graph.tail[graph.frontage]] = fronting[graph.head[graph.frontage]] = True
    nodes = np.flatnonzero(fronting)
    cells = (graph.xy[nodes, 0] // spacing).astype(np.int64) << 32
    cells += (graph.xy[nodes, 1] // spacing).astype(np.int64)
    entering = np.append(True, cells[1:] != cells[:-1])[: len(nodes)]  # most share the last one's cell
    return nodes[entering][np.unique(cells[entering], return_index=True)[1]]


def _cell(outline: shapely.Polygon) -> float:
    return extent_of(np.reshape(outline.bounds, (2, 2))) / CELLS


def _off_road(known: Stops, graph: Graph, outline: shapely.Polygon, all_land: bool) -> Stops:
    """Points of a grid between the known ones: those that are remote, with endless legs, and if asked all."""
    west, south, east, north = outline.bounds
    step = _cell(outline) * CELLS / OFF_ROAD_CELLS
    points = np.mgrid[west:east:step, south:north:step].reshape(2, -1).T
    remote = REMOTE * CELLS * _cell(outline)
    gaps, nearest = KDTree(known.points, balanced_tree=False).query(points, distance_upper_bound=remote)
    nearest[np.isinf(gaps)] = 0
    stops = Stops(points, known.nodes[nearest], known.metres[nearest] + gaps * np.median(graph.scale))
    return stops.take(np.flatnonzero(np.isinf(gaps) | (all_land & (gaps > step / 2))))


def _near_borders(points: Floats, owners: Ints, outline: shapely.Polygon, exact: int) -> Ints:
    """Enough of the points to draw by: one of each owner in a cell of a grid, and all of the first `exact`
    that are near a border."""
    low, high = np.reshape(outline.bounds, (2, 2))
    shape = ((high - low) // _cell(outline)).astype(int) + 1
    # Points outside count as in the rim, where the first of each owner will do.
    cells = np.ravel_multi_index(((points - low) // _cell(outline)).astype(int).T, shape, mode="clip")
    least, most = np.full(shape.prod(), owners.max()), np.full(shape.prod(), NOBODY)
    np.minimum.at(least, cells, owners)
    np.maximum.at(most, cells, owners)
    mixed = minimum_filter(least.reshape(shape), 5) != maximum_filter(most.reshape(shape), 5)
    inside_first = np.argsort(np.abs(points - np.clip(points, low, high)).sum(axis=1), kind="stable")
    firsts = np.unique((cells * (owners.max() + 2) + owners + 1)[inside_first], return_index=True)[1]
    return np.union1d(inside_first[firsts], np.flatnonzero(mixed.ravel()[cells[:exact]]))
