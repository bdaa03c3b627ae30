"""Output geometry that crosses the 180th meridian, cut there so that a map draws it the short way."""

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.study.geometry import earth
from zfl_geo.study.geometry.plane import convert
from zfl_geo.study.layer import Crs

# A line drawn round a projected world is tens of millions of metres or feet long; shorter ones need no look.
LONG_IN_PLANE = 1e6


def short_lines(ends: Floats, crs: Crs | None, wgs84: Crs | None) -> Geometries:
    """Lines between (k, 2, 2) ends, in two parts where the CRS has its edge between them."""
    lines = shapely.linestrings(ends)
    if crs is None:
        return lines
    long = np.flatnonzero(_may_jump(ends[:, 0, 0] - ends[:, 1, 0], crs))
    degrees = crs if crs.is_geographic else wgs84  # any geographic CRS has its edge at its own 180°
    start, end = (earth.wrapped(convert(ends[long, side], crs, degrees)) for side in (0, 1))
    leaving, arriving = (convert(side, degrees, crs) for side in _crossings(start, end))
    # Alaska's and Fiji's own projections run on across 180°, and there both sides are one point.
    is_cut = (np.abs(start[:, 0] - end[:, 0]) > 180) & (np.abs(leaving - arriving)[:, 0] > 1)
    if is_cut.any():
        halves = np.stack([ends[long, 0], leaving, arriving, ends[long, 1]], axis=1)[is_cut]
        lines[long[is_cut]] = shapely.multilinestrings(shapely.linestrings(halves.reshape(-1, 2, 2, 2)))
    return lines


def short_paths(vertices: Floats, path: Ints, crs: Crs | None, wgs84: Crs | None) -> Geometries:
    """Likewise for lines of many vertices. `path` numbers each vertex's line, in rising order."""
    lines = shapely.linestrings(vertices, indices=path)
    if crs is None:
        return lines
    steps = np.flatnonzero(_may_jump(np.diff(vertices[:, 0]), crs) & (np.diff(path) == 0))
    halves = short_lines(np.stack([vertices[steps], vertices[steps + 1]], axis=1), crs, wgs84)
    is_cut = shapely.get_num_geometries(halves) > 1
    steps, seams = steps[is_cut], shapely.get_coordinates(halves[is_cut]).reshape(-1, 4, 2)[:, 1:3]
    if len(steps):
        places = np.repeat(steps + 1, 2)
        starts_part = np.insert(np.diff(path, prepend=-1) != 0, places, [False, True] * len(steps))
        vertices, path = (
            np.insert(vertices, places, seams.reshape(-1, 2), axis=0),
            np.insert(path, places, path[places]),
        )
        parts, owner = shapely.linestrings(vertices, indices=np.cumsum(starts_part) - 1), path[starts_part]
        is_part = np.bincount(owner)[owner] > 1
        shapely.multilinestrings(parts[is_part], indices=owner[is_part], out=lines)
    return lines


def in_wgs84(geometry: Geometries, crs: Crs, wgs84: Crs) -> Geometries:
    """Points, lines from this module, or polygons with short edges, in longitude and latitude."""
    if crs.name == earth.WGS84 or not len(geometry):
        return geometry
    lonlat = shapely.transform(geometry, lambda points: earth.wrapped(convert(points, crs, wgs84)))
    dimensions = shapely.get_dimensions(lonlat).max()
    if dimensions == 1:
        return short_paths(*_uncut(lonlat), wgs84, wgs84)
    return earth.cut_at_180(lonlat) if dimensions == 2 else lonlat


def _may_jump(widths: Floats, crs: Crs) -> Bools:
    return np.abs(widths) > (180 if crs.is_geographic else LONG_IN_PLANE)


def _uncut(lines: Geometries) -> tuple[Floats, Ints]:
    """The lines' vertices, less those that cutting added, and the line of each."""
    vertices, line = shapely.get_coordinates(lines, return_index=True)
    kept = np.ones(len(line), dtype=bool)
    cut = np.flatnonzero(shapely.get_num_geometries(lines) > 1)
    for index, start in zip(cut, np.searchsorted(line, cut), strict=True):
        seams = start + shapely.get_num_coordinates(shapely.get_parts(lines[index])).cumsum()[:-1]
        kept[seams - 1] = kept[seams] = False
    return vertices[kept], line[kept]


def _crossings(start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Where the short way between each pair meets 180°, on its start's side and on its end's."""
    before, after = 180 - np.abs(start[:, 0]), 180 - np.abs(end[:, 0])
    share = before / np.maximum(before + after, np.finfo(float).tiny)
    latitude = start[:, 1] + share * (end[:, 1] - start[:, 1])
    edge = np.copysign(180, start[:, 0])
    return np.column_stack([edge, latitude]), np.column_stack([-edge, latitude])
