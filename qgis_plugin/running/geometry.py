"""QGIS's geometries as Shapely's."""

import numpy as np
import shapely
from qgis.core import QgsGeometry

from zfl_geo.arrays import Geometries


def plain_wkb(geometry: QgsGeometry) -> bytes | None:
    """Straight segments, which every Shapely reads. Only lines keep their heights, which tell overpasses."""
    if geometry.isEmpty():
        return None
    geometry.convertToStraightSegment()
    shape = geometry.get()
    if shape.dimension() != 1:
        shape.dropZValue()
    shape.dropMValue()
    return bytes(geometry.asWkb())


def segmentise_wkt(texts: list[str]) -> Geometries:
    """Geometry from WKT that may hold curves; None where it cannot be read."""
    shapes = np.array([plain_wkb(QgsGeometry.fromWkt(text)) for text in texts], dtype=object)
    return shapely.from_wkb(shapes, on_invalid="ignore")
