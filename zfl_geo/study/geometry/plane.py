"""The plane that the solver works in, and the way there and back."""

import re
from dataclasses import dataclass

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Geometries, Ints
from zfl_geo.errors import InputError
from zfl_geo.solver.spaces.globe.chart import FARTHEST, Chart
from zfl_geo.study.geometry import earth
from zfl_geo.study.geometry.repair import repair
from zfl_geo.study.layer import Crs
from zfl_geo.study.layer.grid import Grid, polygons_of

PROBE = 1.0  # plane units: short enough for a local scale, long enough to drown rounding
SCALE_GRID = 129  # many points take their scale from a grid with this many lines each way

# Densified edges are a small share of the data's extent, and no shorter than this in metres. Their error,
# about length² / (4 × the Earth's radius), is then 4 cm in a city and 25 cm across a continent.
SHORTEST_EDGE = 1_000.0

HAIR_METRES = 0.03  # survives GeoJSON's seven decimals of a degree
HAIR_SHARE = 1e-7  # of the extent, on a plain plane, whose formats keep every digit
# In a stereographic plane, all but the nearest surroundings of the antipode.
WHOLE_GLOBE = shapely.box(-FARTHEST, -FARTHEST, FARTHEST, FARTHEST)
MOST_CELL_STEPS = 16  # along a side of a raster's cell; larger ones may bend out of shape
MOST_OUTLINE_STEPS = 20_000  # round one polygon: near the antipode, a kilometre is millions in the plane


def convert(points: Floats, source: Crs | None, target: Crs | None) -> Floats:
    """(n, 2) points in another CRS; untouched if it is the same one, or if there is none."""
    if source is None or target is None or not len(points) or source.wkt == target.wkt:
        return points
    return source.transform(points, target)


def extent_of(points: Floats) -> float:
    """The diagonal of the box around the points."""
    return float(np.linalg.norm(np.ptp(points, axis=0)))


@dataclass(frozen=True)
class Plane:
    """A projected CRS, turned so that the street grid follows its axes; or the data's own plain plane."""

    crs: Crs | None
    wgs84: Crs | None
    name: str | None
    extent: float  # of the customers, in plane units
    edge_metres: float = SHORTEST_EDGE  # longer edges are divided before they are projected
    metre: float = 1.0  # in plane units, roughly
    true_scale: bool = True  # `metre` holds everywhere, so no customer needs its own scale factor
    antipode: Floats | None = None  # (1, 2) in WGS 84: the point that our own projection sends to infinity
    turn: float = 0.0  # radians, anticlockwise
    chart: Chart | None = None  # the solver's own formulas for this plane, where distance is geodesic

    @property
    def hair(self) -> float:
        """How far inside its zone a facility must be for other programs to find it there."""
        if self.crs is None:
            return HAIR_SHARE * self.extent
        return min(HAIR_METRES * self.metre, 100 * HAIR_SHARE * self.extent)

    def tolerance(self, source: Crs | None) -> float:
        """How far a projected border may lie from where its own CRS has it, in plane units."""
        if not self._bends(source):
            return self.hair
        return max(self.hair, self.metre * self.edge_metres**2 / (4 * earth.MEAN_RADIUS))

    def border_error(self, polygons: Geometries, source: Crs | None) -> float:
        """The same for these projected polygons, whose edges may all be shorter than they need be."""
        if not self._bends(source):
            return 0.0
        points, owners = shapely.get_coordinates(polygons, return_index=True)
        edges = np.diff(points, axis=0)
        squares = np.einsum("ij,ij->i", edges, edges)
        longest = np.sqrt(squares.max(initial=0, where=owners[1:] == owners[:-1])) / self.metre
        return self.metre * min(longest, self.edge_metres) ** 2 / (4 * earth.MEAN_RADIUS)

    def project(self, points: Floats, source: Crs | None) -> Floats:
        return _turned(convert(points, source, self.crs), self.turn)

    def unproject(self, points: Floats, target: Crs | None) -> Floats:
        return convert(_turned(points, -self.turn), self.crs, target)

    def scale_at(self, points: Floats) -> Floats:
        """(n,) plane units in a metre on the ground, at each of these points of the plane."""
        if self.crs is None:
            return np.ones(len(points))
        return np.full(len(points), self.metre) if self.true_scale else self._smooth_metre_at(points)

    def project_polygons(self, polygons: Geometries, source: Crs | None, layer_name: str) -> Geometries:
        """Valid polygons whose borders stay, within `tolerance`, where their own CRS has them."""
        if source is None or not self._bends(source):
            return repair(shapely.transform(polygons, lambda xy: _turned(xy, self.turn)))

        def project(points: Floats) -> Floats:
            projected = self.project(points, source)
            require_finite(projected, layer_name, self.name)
            return projected

        projected = shapely.transform(densified(polygons, self._longest_edge(source)), project)
        if self.antipode is not None:
            # The rings of a polygon round the antipode enclose, in the plane, all that it does not cover.
            x, y = convert(self.antipode, self.wgs84, source).T
            for index in np.flatnonzero(shapely.contains_xy(polygons, x, y)):
                outside = repair(shapely.make_valid(projected[index : index + 1]))[0]
                projected[index] = WHOLE_GLOBE - outside
        return repair(projected)

    def project_cells(self, grid: Grid, cells: Ints, source: Crs | None) -> Geometries | None:
        """The same for a raster's cells, many times faster. None if the projection tears or folds any."""
        steps = 1
        if source is not None and self._bends(source):
            steps = int(
                np.ceil(np.hypot(*np.array([grid.across, grid.down]).T).max() / self._longest_edge(source))
            )
        if steps > MOST_CELL_STEPS:
            return None
        vertices, rings = grid.rings(cells, steps)
        x, y = self.project(vertices, source).T
        with np.errstate(invalid="ignore"):
            along_x, along_y = (
                np.diff(axis[rings.T[::steps][[0, 1, 2, 3, 0, 1]]], axis=0) for axis in (x, y)
            )
            turns = along_x[:-1] * along_y[1:] - along_y[:-1] * along_x[1:]
        if not ((turns > 0).all() or (turns < 0).all()):
            return None
        return polygons_of(np.column_stack([x, y])[rings])

    def unproject_polygons(self, polygons: Geometries, target: Crs | None) -> Geometries:
        """Valid polygons in the target CRS; those across 180° are cut there if the CRS is."""
        if not self._bends(target):
            return repair(shapely.transform(polygons, lambda xy: _turned(xy, -self.turn)))
        # What holds the antipode is drawn as all that its opposite leaves.
        endless = np.abs(shapely.bounds(polygons)).max(axis=1, initial=0) >= FARTHEST
        polygons = polygons.copy()
        polygons[endless] = shapely.difference(WHOLE_GLOBE, polygons[endless])
        longest = shapely.length(polygons).max(initial=0)
        dense = densified(polygons, max(self.edge_metres * self.metre, longest / MOST_OUTLINE_STEPS))
        lonlat = shapely.transform(dense, lambda xy: self.unproject(xy, self.wgs84))
        lonlat = earth.cut_at_180(lonlat)
        # An outline parts the globe in two, and a polygon that takes in a pole may have got the wrong part.
        vast = np.flatnonzero(shapely.area(polygons) > (earth.MEAN_RADIUS * self.metre) ** 2)
        inside = self.unproject(shapely.get_coordinates(shapely.point_on_surface(polygons[vast])), self.wgs84)
        inverted = vast[~shapely.intersects_xy(lonlat[vast], *inside.T)]
        lonlat[inverted] = shapely.difference(earth.WORLD, lonlat[inverted])
        lonlat[endless] = shapely.difference(earth.WORLD, lonlat[endless])
        return repair(shapely.transform(lonlat, lambda points: convert(points, self.wgs84, target)))

    def metre_at(self, points: Floats) -> Floats:
        """(2, n) plane units in a metre on the ground, along each axis."""
        here = self.unproject(points, self.wgs84)
        with np.errstate(all="ignore"):  # NaN outside the CRS's domain
            steps = [self.unproject(points + step, self.wgs84) for step in PROBE * np.eye(2)]
            return PROBE / np.array([earth.ground_distance(here, there) for there in steps])

    def _smooth_metre_at(self, points: Floats) -> Floats:
        low, size = points.min(axis=0), np.ptp(points, axis=0)
        if len(points) > 2 * SCALE_GRID**2 and size.all():
            from scipy.ndimage import map_coordinates  # slow to import, and only large runs need it

            cell = size / (SCALE_GRID - 1)
            nodes = low + cell * np.indices((SCALE_GRID, SCALE_GRID)).reshape(2, -1).T
            grid = np.sqrt(self.metre_at(nodes).prod(axis=0)).reshape(SCALE_GRID, SCALE_GRID)
            if np.isfinite(grid).all():
                return map_coordinates(grid, ((points - low) / cell).T, order=1, mode="nearest")
        return np.sqrt(self.metre_at(points).prod(axis=0))

    def _longest_edge(self, source: Crs) -> float:
        return self.edge_metres / (
            earth.METRES_PER_DEGREE if source.is_geographic else metres_in_unit(source)
        )

    def _bends(self, other: Crs | None) -> bool:
        return self.crs is not None and other is not None and other.wkt != self.crs.wkt


def require_finite(points: Floats, layer_name: str, plane_name: str | None) -> None:
    if not np.isfinite(points).all():
        raise InputError(
            f"{layer_name} reaches beyond what the working CRS, {plane_name}, can show. "
            "Check the layer's CRS, or choose another with --crs."
        )


def densified(polygons: Geometries, step: float) -> Geometries:
    """The polygons with no edge longer than `step`. Rings go alone, as GEOS would re-validate polygons."""
    result = polygons.copy()
    parts, owner = shapely.get_parts(polygons, return_index=True)
    filled = ~shapely.is_empty(parts)
    if filled.any():
        rings, part = shapely.get_rings(parts[filled], return_index=True)
        dense = shapely.polygons(shapely.segmentize(rings, step), indices=part)
        shapely.multipolygons(dense, indices=owner[filled], out=result)
    return result


def metres_in_unit(crs: Crs) -> float:
    """The length of a projected CRS's unit: in WKT 2 it follows the axes, and in WKT 1 the projection."""
    axes = re.split(r"CS\[Cartesian|PROJECTION\[", crs.wkt, maxsplit=1)[-1]
    match = re.search(r'UNIT\["[^"]*",\s*([\d.eE+-]+)', axes)
    return float(match[1]) if match else 1.0


def _turned(points: Floats, angle: float) -> Floats:
    if angle == 0:
        return points
    cos, sin = np.cos(angle), np.sin(angle)
    with np.errstate(invalid="ignore"):  # failed transforms are inf, and callers look for them
        return points @ np.array([[cos, sin], [-sin, cos]])
