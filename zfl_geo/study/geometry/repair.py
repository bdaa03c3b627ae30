"""Any polygons to valid (multi)polygons, without losing area."""

import numpy as np
import shapely
from shapely import GeometryType

from zfl_geo.arrays import Geometries

POLYGONAL = (GeometryType.POLYGON, GeometryType.MULTIPOLYGON)


def repair(geometries: Geometries) -> Geometries:
    """Valid (multi)polygons; empty where a geometry encloses no area."""
    repaired = polygonal(geometries)
    for index in np.flatnonzero(~shapely.is_valid(repaired)):
        parts = [_repair_polygon(part) for part in _polygons_in(repaired[index])]
        repaired[index] = shapely.union_all(parts)
    return polygonal(repaired)


def polygonal(geometries: Geometries) -> Geometries:
    """Each geometry without the points and lines that overlays and drawing tools leave in it."""
    result = geometries.copy()
    for index in np.flatnonzero(~np.isin(shapely.get_type_id(geometries), POLYGONAL)):
        result[index] = shapely.MultiPolygon(_polygons_in(geometries[index]))
    return result


def _polygons_in(geometry: shapely.Geometry | None) -> list[shapely.Polygon]:
    if geometry is None or shapely.get_dimensions(geometry) < 2:
        return []
    if isinstance(geometry, shapely.Polygon):
        return [] if geometry.is_empty else [geometry]
    return [polygon for part in geometry.geoms for polygon in _polygons_in(part)]


def _repair_polygon(polygon: shapely.Polygon) -> shapely.Geometry:
    if polygon.is_valid:
        return polygon
    shell = _enclosed(polygon.exterior)
    holes = [_enclosed(ring) for ring in polygon.interiors]
    # A "hole" outside its shell is an island that was wound the wrong way.
    islands = [hole for hole in holes if shell.intersection(hole).area == 0]
    return shapely.union_all([shell.difference(shapely.union_all(holes)), *islands])


def _enclosed(ring: shapely.LinearRing) -> shapely.Geometry:
    """make_valid drops what a ring loops round twice, and buffer(0) drops half a bow tie: take both."""
    if len(ring.coords) < 4:
        return shapely.Polygon()
    outline = shapely.Polygon(ring)
    readings = [shapely.make_valid(outline), shapely.make_valid(outline.buffer(0))]
    return shapely.union_all([polygon for reading in readings for polygon in _polygons_in(reading)])
