"""Longitudes and latitudes: true distances, and the 180th meridian."""

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Floats, Geometries
from zfl_geo.ellipsoid import ECCENTRICITY_SQUARED, EQUATOR_RADIUS, geodesic
from zfl_geo.study.geometry.repair import repair

WGS84 = "EPSG:4326"
WORLD = shapely.box(-180, -90, 180, 90)
MEAN_RADIUS = 6_371_008.8
METRES_PER_DEGREE = np.radians(MEAN_RADIUS)


def geocentric(lonlat: Floats) -> Floats:
    """(n, 3) positions on the WGS 84 ellipsoid, in metres from its centre."""
    lon, lat = np.radians(lonlat).T
    normal = EQUATOR_RADIUS / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    from_axis = normal * np.cos(lat)
    height = normal * (1 - ECCENTRICITY_SQUARED) * np.sin(lat)
    return np.column_stack([from_axis * np.cos(lon), from_axis * np.sin(lon), height])


def ground_distance(start: Floats, end: Floats) -> Floats:
    """Geodesic metres between pairs of points."""
    return geodesic(geocentric(start), geocentric(end))


def ground_area(polygons: Geometries) -> Floats:
    """Square metres of polygons with short edges, measured in an equal-area cylinder."""
    eccentricity = ECCENTRICITY_SQUARED**0.5

    def unrolled(lonlat: Floats) -> Floats:
        sin = np.sin(np.radians(lonlat[:, 1]))
        height = sin / (1 - ECCENTRICITY_SQUARED * sin**2) + np.arctanh(eccentricity * sin) / eccentricity
        return EQUATOR_RADIUS * np.column_stack(
            [np.radians(lonlat[:, 0]), height * (1 - ECCENTRICITY_SQUARED) / 2]
        )

    return shapely.area(shapely.transform(polygons, unrolled))


def centre_of(lonlat: Floats) -> tuple[float, float]:
    """The mean position, which is right across 180° and round the poles."""
    x, y, z = geocentric(lonlat).mean(axis=0)
    latitude = np.arctan2(z, np.hypot(x, y) * (1 - ECCENTRICITY_SQUARED))
    return float(np.degrees(np.arctan2(y, x))), float(np.degrees(latitude))


def wrapped(lonlat: Floats, around: float = 0.0) -> Floats:
    """The same points, with longitudes within 180° of `around`."""
    result = lonlat.copy()
    result[:, 0] -= 360 * np.round((lonlat[:, 0] - around) / 360)
    return result


def jumps_180(polygons: Geometries, longest: float = 359.99) -> Bools:
    """Which have an edge such as 179° to −179°. One from −180° to 180° means the whole way round."""
    west, _, east, _ = shapely.bounds(polygons).T
    jumps = np.zeros(len(polygons), dtype=bool)
    for index in np.flatnonzero(east - west > 180):
        rings = shapely.get_rings(shapely.get_parts(polygons[index]))
        points, ring = shapely.get_coordinates(rings, return_index=True)
        steps = np.abs(np.diff(points[:, 0]))[np.diff(ring) == 0]
        jumps[index] = ((steps > 180) & (steps <= longest)).any()
    return jumps


def cut_at_180(polygons: Geometries) -> Geometries:
    """Polygons with short edges, some of which may jump across 180° or circle a pole, as valid ones."""
    result = polygons.copy()
    for index in np.flatnonzero(jumps_180(polygons, longest=360)):
        parts = [
            _unrolled(part.exterior) - shapely.union_all([_unrolled(hole) for hole in part.interiors])
            for part in shapely.get_parts(polygons[index])
        ]
        result[index] = shapely.union_all(parts)
    return repair(result)


def split_at_180(polygons: Geometries) -> Geometries:
    """Valid polygons that run on past ±180°, as parts on either side of it."""
    west, _, east, _ = shapely.bounds(polygons).T
    result = polygons.copy()
    for index in np.flatnonzero((west < -180) | (east > 180)):
        sides = [_shifted(polygons[index], turn) & WORLD for turn in (-360, 0, 360)]
        result[index] = repair(np.array([shapely.GeometryCollection(sides)]))[0]
    return result


def _unrolled(ring: shapely.LinearRing) -> shapely.Geometry:
    lonlat = shapely.get_coordinates(ring)
    lonlat[:, 0] = np.unwrap(lonlat[:, 0], period=360)
    first, last = lonlat[[0, -1], 0]
    if abs(last - first) > 180:
        pole = np.copysign(90, lonlat[:, 1].mean())
        lonlat = np.vstack([lonlat, [[last, pole], [first, pole]]])
    return split_at_180(repair(np.array([shapely.Polygon(lonlat)])))[0]


def _shifted(geometry: shapely.Geometry, degrees: float) -> shapely.Geometry:
    return shapely.make_valid(shapely.transform(geometry, lambda lonlat: lonlat + np.array([degrees, 0])))
