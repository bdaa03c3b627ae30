"""Where facilities may stand and at what cost: the zones, less overlaps, closed zones and exclusions."""

from dataclasses import dataclass

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.options import Options
from zfl_geo.progress import phase
from zfl_geo.solver.spaces.globe.chart import FARTHEST
from zfl_geo.study.geometry import earth
from zfl_geo.study.geometry.antimeridian import in_wgs84
from zfl_geo.study.geometry.overlay import overlapping_pairs, subtract, subtract_everywhere
from zfl_geo.study.geometry.plane import WHOLE_GLOBE, Plane, convert, densified, extent_of
from zfl_geo.study.geometry.setback import set_back
from zfl_geo.study.inputs.features import Polygons
from zfl_geo.study.inputs.zones import Zoning
from zfl_geo.study.layer import Crs
from zfl_geo.study.wording import LISTED, Warn, counted

OUTSIDE = -1  # in place of a zone's index: land in no zone, which each array of `OpenLand` ends with
SLIVER_SHARE = 0.01  # an overlap of less than this share of the smaller zone is a digitising slip
ROUNDING_WIDTH = 1e-4  # of the tolerance
AREA_STEP = 1 / 500  # of the zones' extent: shorter edges keep their area in another CRS
PADDING = 0.1  # of the extent, around everything; no best site is farther out than the box's edge


@dataclass(frozen=True)
class OpenLand:
    """Each array has an entry for each zone, and a last one for the land outside them all."""

    zoning: Zoning | None
    exclusions: list[Polygons]
    extents: Geometries  # in the plane: where each applies; may be empty
    pieces: Geometries  # the same, less what is excluded or within the setback
    costs: Floats  # NaN where closed
    capacities: Floats  # NaN where not given
    ranks: Ints  # where zones overlap, the lowest applies
    tolerance: float  # how far the pieces' borders may be from the user's
    border_error: float  # the same, without the hair that facilities keep from them

    @property
    def open(self) -> Ints:
        """The pieces to build on, by their zone's index or OUTSIDE."""
        zones = np.append(np.arange(len(self.pieces) - 1), OUTSIDE)
        return zones[~np.isnan(self.costs) & ~shapely.is_empty(self.pieces)]

    @property
    def is_unbounded(self) -> bool:
        """Whether all land is open and free."""
        return self.zoning is None and not self.exclusions and self.costs[OUTSIDE] == 0

    def zones_holding(self, points: Floats, crs: Crs | None) -> tuple[Ints, Ints]:
        """(point, zone) pairs, as a spatial join in the zones' own CRS finds them."""
        if self.zoning is None:
            return np.empty(0, dtype=int), np.empty(0, dtype=int)
        return _join(points, crs, self.zoning.polygons)

    def is_excluded(self, points: Floats, crs: Crs | None) -> Bools:
        excluded = np.zeros(len(points), dtype=bool)
        for polygons in self.exclusions:
            excluded[_join(points, crs, polygons)[0]] = True
        return excluded

    def zone_at(self, points: Floats, crs: Crs | None, plane: Plane) -> Ints:
        """The zone that applies at each point: by rank in an overlap, and the cheaper on a border."""
        point, zone = self.zones_holding(points, crs)
        applies = np.ones(len(point), dtype=bool)
        shared = np.bincount(point, minlength=len(points))[point] > 1
        projected = shapely.points(plane.project(points[point[shared]], crs))
        applies[shared] = shapely.distance(projected, self.extents[zone[shared]]) <= 2 * self.tolerance
        costs = np.where(applies, np.nan_to_num(self.costs[zone], nan=np.inf), np.inf)
        worst_first = np.lexsort((self.ranks[zone], costs))[::-1]
        result = np.full(len(points), OUTSIDE)
        result[point[worst_first]] = zone[worst_first]  # the last assignment to each point stands
        return result


@phase("Finding the open land")
def survey_land(
    zoning: Zoning | None,
    exclusions: list[Polygons],
    customers: Floats,
    plane: Plane,
    options: Options,
    warn: Warn,
) -> OpenLand:
    """Overlay the zones and exclusions in the plane. `customers` are points of the plane."""
    layers = [*([] if zoning is None else [zoning.polygons]), *exclusions]
    projected = [_in_plane(each, plane) for each in layers]
    tolerance = max((plane.tolerance(each.layer.crs) for each in layers), default=plane.hair)
    errors = [
        plane.border_error(shapes, each.layer.crs) for shapes, each in zip(projected, layers, strict=True)
    ]
    nothing = np.empty(0, dtype=object)
    box = _box_around(customers, np.concatenate([nothing, *projected]), plane, options.setback)

    outside_cost = np.nan if options.outside_cost is None else options.outside_cost * options.cost_factor
    if zoning is None:
        pieces, ranks = np.array([box]), np.zeros(1, dtype=int)
        costs, capacities = np.nan_to_num([outside_cost]), np.array([np.nan])
    else:
        zones = projected.pop(0)
        is_raster = zoning.polygons.cells is not None
        overlaps = overlapping_pairs(zones[:0] if is_raster else zones)
        ranks = _ranks(_areas(zones, np.unique(overlaps), zoning, plane), zoning.costs, options.overlap)
        outside = np.array([shapely.Polygon()])
        if options.outside_cost is not None:
            zoned = shapely.get_parts(shapely.coverage_union_all(zones)) if is_raster else zones
            outside = subtract_everywhere(np.array([box]), zoned, tolerance)
        pieces = np.append(
            _without_overlaps(zones, overlaps, ranks, zoning, tolerance, options, warn), outside
        )
        ranks = np.append(ranks, len(ranks))
        costs, capacities = (
            np.append(zoning.costs, outside_cost),
            np.append(zoning.capacities, np.nan),
        )
    extents, error = pieces, max(errors, default=0.0)
    if exclusions:
        pieces = subtract_everywhere(pieces, shapely.get_parts(np.concatenate(projected)), tolerance)
    if options.setback:
        pieces, excess = set_back(pieces, options.setback, plane, error)
        error += excess
    return OpenLand(zoning, exclusions, extents, pieces, costs, capacities, ranks, tolerance, error)


def _in_plane(polygons: Polygons, plane: Plane) -> Geometries:
    layer, cells = polygons.layer, polygons.cells
    quick = None if layer.grid is None or cells is None else plane.project_cells(layer.grid, cells, layer.crs)
    return plane.project_polygons(polygons.shapes, layer.crs, layer.name) if quick is None else quick


def _join(points: Floats, crs: Crs | None, polygons: Polygons) -> tuple[Ints, Ints]:
    tree = shapely.STRtree(shapely.points(convert(points, crs, polygons.layer.crs)))
    polygon, point = tree.query(polygons.shapes, predicate="intersects")
    return point, polygon


def _box_around(customers: Floats, polygons: Geometries, plane: Plane, setback: float) -> shapely.Polygon:
    corners = np.vstack(
        [customers.min(axis=0), customers.max(axis=0), shapely.bounds(polygons).reshape(-1, 2)]
    )
    corners = corners[np.isfinite(corners).all(axis=1)]
    if plane.chart is not None:  # geodesics bulge out of the box round their ends
        bounds = np.abs(np.nan_to_num(shapely.bounds(polygons)))
        outermost = np.vstack([customers, np.maximum(bounds[:, :2], bounds[:, 2:])])
        corners = plane.chart.surroundings(outermost).reshape(2, 2)
        if corners.max() >= FARTHEST:
            return WHOLE_GLOBE
    padding = PADDING * max(extent_of(corners), plane.extent) + 4 * setback * plane.metre
    return shapely.box(*(corners.min(axis=0) - padding), *(corners.max(axis=0) + padding))


def _areas(zones: Geometries, overlapping: Ints, zoning: Zoning, plane: Plane) -> Floats:
    """On the ground for those that overlap. The plane swells what is far from its centre."""
    areas, crs = shapely.area(zones), zoning.polygons.layer.crs
    if len(overlapping) and crs is not None and plane.wgs84 is not None:
        shapes = zoning.polygons.shapes[overlapping]
        shapes = densified(shapes, AREA_STEP * extent_of(shapely.bounds(shapes).reshape(-1, 2)))
        areas[overlapping] = earth.ground_area(in_wgs84(shapes, crs, plane.wgs84)) * plane.metre**2
    return areas


def _ranks(areas: Floats, costs: Floats, rule: str) -> Ints:
    area = areas.astype(np.float32)  # so that copies of one polygon tie, and cost decides
    cost = np.where(np.isnan(costs), np.inf, costs)
    keys = {"smallest": (cost, area), "cheapest": (area, cost), "dearest": (area, -cost)}[rule]
    return np.argsort(np.lexsort(keys))


def _without_overlaps(
    zones: Geometries,
    pairs: tuple[Ints, Ints],
    ranks: Ints,
    zoning: Zoning,
    tolerance: float,
    options: Options,
    warn: Warn,
) -> Geometries:
    first, second = pairs
    winner = np.where(ranks[first] < ranks[second], first, second)
    loser = first + second - winner
    overlaps = shapely.intersection(zones[winner], zones[loser])
    shared = shapely.area(overlaps)
    real = np.flatnonzero(shared > SLIVER_SHARE * np.minimum(*shapely.area(zones[[winner, loser]])))
    if len(real):
        named = [f"{zoning.ids[winner[pair]]} over {zoning.ids[loser[pair]]}" for pair in real[:LISTED]]
        more = ", …" if len(real) > LISTED else ""
        warn(
            f"{zoning.polygons.layer.name}: zones overlap in {counted(len(real), 'place')}, and the "
            f"{options.overlap} applies: {', '.join(named)}{more}. --overlap changes the rule."
        )
    # Neighbours that overlap only by rounding are left whole: the solver takes that for a shared border.
    wide = 2 * shared > ROUNDING_WIDTH * tolerance * shapely.length(overlaps)
    return subtract(zones, loser[wide], zones[winner[wide]], tolerance)
