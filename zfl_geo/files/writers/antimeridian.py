"""Geometry that crosses the 180th meridian, cut there so that a map draws it the short way."""

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Geometries
from zfl_geo.files.crs import make_crs
from zfl_geo.study import globe
from zfl_geo.study.layer import Crs

# A line drawn round a projected world is tens of millions of metres or feet long; shorter ones need no look.
_LONG_IN_PLANE = 1e6


def cut_lines(geometry: Geometries, crs: Crs | None) -> Geometries:
    """Two-point lines in two parts where the CRS has its edge between their ends. The rest is unchanged."""
    if crs is None:
        return geometry
    west, _, east, _ = shapely.bounds(geometry).T
    is_long = east - west > (180 if crs.is_geographic else _LONG_IN_PLANE)
    suspects = np.flatnonzero(is_long & (shapely.get_num_points(geometry) == 2))
    if not len(suspects):
        return geometry

    # Any geographic CRS has its edge at its own 180°.
    degrees = crs if crs.is_geographic else make_crs(globe.WGS84)
    ends = shapely.get_coordinates(geometry[suspects])
    lonlat = globe.wrapped(crs.transform(ends, degrees))
    if crs.is_geographic:
        ends = lonlat
    leaving, arriving = (degrees.transform(side, crs) for side in _crossings(lonlat[::2], lonlat[1::2]))
    # Alaska's and Fiji's own projections run on across 180°, and there both sides are one point.
    is_cut = (np.abs(lonlat[::2, 0] - lonlat[1::2, 0]) > 180) & (np.abs(leaving - arriving)[:, 0] > 1)
    halves = np.stack([ends[::2], leaving, arriving, ends[1::2]], axis=1)[is_cut].reshape(-1, 2, 2, 2)
    result = geometry.copy()
    result[suspects] = shapely.linestrings(ends.reshape(-1, 2, 2))
    if is_cut.any():
        result[suspects[is_cut]] = shapely.multilinestrings(shapely.linestrings(halves))
    return result


def in_wgs84(geometry: Geometries, crs: Crs) -> Geometries:
    wgs84 = make_crs(globe.WGS84)
    lonlat = shapely.transform(geometry, lambda points: globe.wrapped(crs.transform(points, wgs84)))
    if (shapely.get_dimensions(lonlat) == 2).any() and not crs.is_geographic:
        return globe.cut_at_180(lonlat)
    return cut_lines(lonlat, wgs84)


def _crossings(start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Where each line meets 180°, as a point on its start's side and one on its end's."""
    edge = np.copysign(180, start[:, 0])
    before, after = np.abs(edge - start[:, 0]), np.abs(-edge - end[:, 0])
    share = before / np.maximum(before + after, np.finfo(float).tiny)
    latitude = start[:, 1] + share * (end[:, 1] - start[:, 1])
    return np.column_stack([edge, latitude]), np.column_stack([-edge, latitude])
