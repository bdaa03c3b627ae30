"""Which part of a raster the study needs.

The window starts a little wider than the customers and the given sites, and grows until no trip that matters
can reach an edge where it was cut. Under a radius that is every trip within it. Without one, it is those
that are no longer than each customer's trip from the middle of them all, or from its nearest given site.
"""

from dataclasses import replace

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra

from zfl_geo import limits
from zfl_geo.arrays import Floats, Ints
from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.progress import phase
from zfl_geo.study.geometry.plane import Plane
from zfl_geo.study.ground.terrain.cells import Cells
from zfl_geo.study.ground.terrain.terrain import Surveyor, Terrain
from zfl_geo.study.inputs.customers import Customers
from zfl_geo.study.inputs.features import Points
from zfl_geo.study.inputs.roads.lines import Roads
from zfl_geo.study.layer import Inputs, Layer
from zfl_geo.study.layer.grid import Window
from zfl_geo.study.wording import Warn

SMALL = 100_000  # cells. A raster of no more is taken whole.
MARGIN, LEAST_MARGIN = 0.05, 16  # at first: a share of the points' extent, and a number of cells
ROOMY = 1_000_000  # cells. Without a radius a window grows no further, as the search slows with every cell.


@phase("Reading the terrain")
def read_terrain(
    inputs: Inputs, customers: Customers, roads: Roads | None, plane: Plane, options: Options, warn: Warn
) -> Terrain | None:
    if (layer := inputs.friction or inputs.land_cover) is None:
        return None
    if layer.crs is None:
        warn(f"With no CRS, the cells of {layer.name} are taken to be measured in metres.")
    surveyor, whole = Surveyor(inputs, roads, plane, options, warn), _centred(Cells.all_of(layer), customers)
    radii = np.full(len(customers.radii), np.inf) if inputs.sources else customers.radii  # of any leg
    has_radius = bool(np.isfinite(radii).all())
    box = _box_around(whole, inputs, with_zones=not has_radius)
    margin = max(MARGIN * np.ptp(box, axis=0).max(), LEAST_MARGIN)
    cells = _window(whole, box, margin)
    limits.check_terrain_cells(cells.window.width, cells.window.height, name=layer.name)
    while True:
        warnings: list[str] = []  # only those about the last window count
        terrain = surveyor.survey(cells, warnings.append)
        if terrain is None:
            raise InputError(
                f"{layer.name} has no passable cell around the customers. Check its no-data value, and any "
                "--land-speeds and --barriers."
            )
        if not _may_leave(
            terrain, _cut_edge(terrain, whole), inputs, customers.points, radii, plane, options.direction
        ):
            break
        cells = _window(whole, box, margin := 2 * margin)
        if cells.window.size > (
            limits.MAX_TERRAIN_CELLS if has_radius else min(ROOMY, limits.MAX_TERRAIN_CELLS)
        ):
            width, height = terrain.cells.window[2:]
            warnings.append(
                f"Only {width:,} by {height:,} cells of {layer.name} around the study are used. A way or a "
                "site beyond their edge might be better for some customers. The plan and its proof "
                "are for the land within."
            )
            break
    for message in warnings:
        warn(message)
    return terrain


def _centred(whole: Cells, customers: Customers) -> Cells:
    """A raster that goes round the globe is cut open opposite a customer."""
    if not whole.circles_the_globe:
        return whole
    column = whole.places(customers.points.xy[:1], customers.points.layer.crs)[0, 0]
    return replace(whole, window=whole.window._replace(left=int(column) - whole.window.width // 2))


def _box_around(whole: Cells, inputs: Inputs, with_zones: bool) -> Floats:
    """(2, 2) the least and the greatest place of the points that are on the raster."""
    size = np.array(whole.window[2:])

    def places(layer: Layer | None) -> Floats:
        found = (
            whole.places(shapely.get_coordinates(layer.geometry), layer.crs) if layer else np.empty((0, 2))
        )
        return found[np.isfinite(found).all(axis=1)]

    def box_of(some: Floats) -> Floats:
        return np.array([some.min(axis=0), some.max(axis=0)]).clip(0, size)

    given = (inputs.existing, inputs.candidates, inputs.start, inputs.sources, inputs.competitors)
    layers = (inputs.customers, *given)
    on_raster = [each[((each >= 0) & (each <= size)).all(axis=1)] for each in map(places, layers)]
    if not len(on_raster[0]):
        role = "friction" if inputs.friction else "land-cover"
        raise InputError(
            f"{whole.layer.name} misses the customers: none of {inputs.customers.name} is on it. Give the "
            f"raster of their area, or correct a CRS with --{role}-crs or --customers-crs."
        )
    box = box_of(np.vstack(on_raster))
    wider = box_of(np.vstack([box, places(inputs.zones)])) if with_zones and not inputs.candidates else box
    return wider if np.ptp(wider, axis=0).prod() <= ROOMY else box


def _window(whole: Cells, box: Floats, margin: float) -> Cells:
    """The whole raster where that is small, or not much more than is needed."""
    low, high = np.floor(box[0] - margin).clip(0), np.minimum(np.ceil(box[1] + margin), whole.window[2:])
    window = Window(whole.window.left + int(low[0]), int(low[1]), *map(int, high - low))
    is_whole = whole.window.size <= min(max(SMALL, 1.5 * window.size), limits.MAX_TERRAIN_CELLS)
    return whole if is_whole else replace(whole, window=window)


def _cut_edge(terrain: Terrain, whole: Cells) -> Ints:
    """The nodes on the sides of the window where the raster goes on."""
    left, top, width, height = terrain.cells.window
    rows, columns = np.divmod(terrain.passable, width)
    left -= whole.window.left
    return np.flatnonzero(
        (columns == 0) & (left > 0)
        | (rows == 0) & (top > 0)
        | (columns == width - 1) & (left + width < whole.window.width)
        | (rows == height - 1) & (top + height < whole.window.height)
    )


def _may_leave(
    terrain: Terrain,
    edge: Ints,
    inputs: Inputs,
    customers: Points,
    radii: Floats,
    plane: Plane,
    direction: str,
) -> bool:
    if not len(edge):
        return False
    nodes = terrain.nodes_at(customers.xy, customers.layer.crs, plane, are_sites=False)[0]

    def times_from(starts: Ints) -> Floats:
        """(ways, customers)"""
        ways = terrain.search.ways(direction)
        return np.array([dijkstra(way, indices=starts, min_only=True)[nodes] for way in ways])

    horizons = radii
    if np.isinf(horizons).any():
        xy = terrain.xy[on_raster := nodes[nodes < len(terrain.passable)]]
        starts = [on_raster[np.linalg.norm(xy - np.median(xy, axis=0), axis=1).argmin(keepdims=True)]]
        given = (inputs.existing, inputs.sources, inputs.competitors, inputs.candidates or inputs.zones)
        for layer in filter(None, given):
            points = shapely.get_coordinates(shapely.centroid(layer.geometry))
            starts.append(np.unique(terrain.nodes_at(points, layer.crs, plane, are_sites=True)[0]))
        trips = [times_from(each).sum(axis=0) for each in starts if (each < len(terrain.passable)).any()]
        horizons = np.where(np.isinf(horizons), np.max(trips, axis=0), horizons)
    return bool((times_from(edge).min(axis=0) < horizons).any())  # a round trip may leave on one way only
