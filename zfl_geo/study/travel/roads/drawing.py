"""The roads and the routes as a map shows them: few enough lines to keep a page light."""

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Geometries, Ints
from zfl_geo.study.geometry.plane import extent_of
from zfl_geo.study.ground.roads.attachments import Stops
from zfl_geo.study.ground.roads.graph import Graph
from zfl_geo.study.ground.roads.layout import Layout
from zfl_geo.study.scene import Scene
from zfl_geo.study.travel.routes import Routes
from zfl_geo.study.travel.travel import RoadDrawing

MOST_VERTICES = 60_000  # of the roads, and as many of the routes: about 0.4 MB each
FINENESS = 1 / 10_000  # of the view's extent: a pixel, when zoomed in ten times
MARGIN = 0.25  # of the view's extent: roads farther out are left off
# A route is drawn wider from each of these shares of the demand of an average facility.
WIDER_FROM = (0.005, 0.03, 0.15)
MAIN_ROAD = 50  # the rank, which is a speed in km/h, from which a road is drawn wider


def draw_roads(
    scene: Scene, layout: Layout, routes: Routes[Graph], facility: Ints, customers: Stops, demand: Floats
) -> RoadDrawing:
    """For the trips between `facility[i]` and `customers[i]`, which carry `demand[i]`."""
    view = np.vstack([scene.projected, routes.facilities.points])
    extent = max(extent_of(view), scene.plane.extent)
    roads, road_widths, all_roads = _main_roads(layout, view, extent)

    pairs, owners, loads = routes.traffic(facility, customers, demand, FINENESS * extent / 2)
    xy, sites = routes.graph.xy, routes.facilities
    ends = customers.plus(sites)
    segments = np.vstack([xy[pairs], np.stack([ends.points, xy[ends.nodes]], axis=1)])
    served = np.bincount(facility, demand, len(sites.nodes))
    owners = np.concatenate([owners, facility, np.arange(len(served))])
    # A customer's leg is no road, and stays thin.
    loads = np.concatenate([loads, np.zeros(len(facility)), served])
    usual_load = demand.sum() / max(len(served), 1) or 1.0
    lines, owners, widths, all_routes = _route_lines(segments, owners, loads / usual_load, extent)

    def on_map(shapes: Geometries) -> Geometries:
        return shapely.transform(shapes, lambda points: scene.plane.unproject(points, scene.plane.wgs84))

    return RoadDrawing(
        on_map(roads), road_widths, on_map(lines), widths, owners, all_roads, all_routes, layout.roads.credit
    )


def _main_roads(layout: Layout, view: Floats, extent: float) -> tuple[Geometries, Ints, bool]:
    """Lines of the plane around the points in `view`, the width of each from 0, and whether that is all.

    The smallest roads go first. Where the layer does not rank them, those are the shortest lines.
    """
    graph = layout.graph
    near = (
        (graph.xy >= view.min(axis=0) - MARGIN * extent) & (graph.xy <= view.max(axis=0) + MARGIN * extent)
    ).all(axis=1)
    edges = np.flatnonzero(near[graph.tail] | near[graph.head])
    edges = edges if len(edges) else np.arange(len(graph.tail))
    lengths, ranks = (
        np.bincount(graph.line[edges], graph.lengths[edges], len(layout.roads.rank)),
        layout.roads.rank,
    )
    places = np.argsort(np.lexsort((-lengths, -ranks, lengths == 0)))[graph.line[edges]]
    likely = places < MOST_VERTICES // 2
    lines, firsts = graph.polylines(edges[likely])
    lines, kept = _within_budget(lines, np.argsort(places[likely][firsts], kind="stable"), extent)
    ranks = ranks[graph.line[edges[likely][firsts]]]
    return lines, (ranks[kept] >= MAIN_ROAD).astype(int), bool(likely.all()) and len(kept) == len(ranks)


def _route_lines(
    segments: Floats, facility: Ints, loads: Floats, extent: float
) -> tuple[Geometries, Ints, Ints, bool]:
    """(k, 2, 2) segments that carry these loads, joined: the lines, their facilities, their widths from 0,
    and whether that is all. The least used go first."""
    if not len(segments):
        return np.empty(0, dtype=object), facility, facility, True
    widths = np.searchsorted(WIDER_FROM, loads)
    styles, style = np.unique(facility * (len(WIDER_FROM) + 1) + widths, return_inverse=True)
    order = np.argsort(style, kind="stable")
    bundles = shapely.multilinestrings(shapely.linestrings(segments[order]), indices=style[order])
    lines, style = shapely.get_parts(shapely.line_merge(bundles), return_index=True)
    facility, widths = np.divmod(styles[style], len(WIDER_FROM) + 1)
    lines, kept = _within_budget(lines, np.lexsort((-shapely.length(lines), -widths)), extent)
    return lines, facility[kept], widths[kept], len(kept) == len(widths)


def _within_budget(lines: Geometries, best_first: Ints, extent: float) -> tuple[Geometries, Ints]:
    best_first = best_first[: MOST_VERTICES // 2]
    simple = shapely.simplify(lines[best_first], FINENESS * extent, preserve_topology=False)
    fits = shapely.get_num_coordinates(simple).cumsum() <= MOST_VERTICES
    return simple[fits], best_first[fits]
