"""Coordinate reference systems backed by QGIS. Using pyproj in a background task can crash it."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsLineString,
)

from zfl_geo.arrays import Floats
from zfl_geo.errors import InputError
from zfl_geo.study.layer import Crs, CrsFactory

from ..values import Values, crs_definition

_WKB_HEADER_BYTES = 9  # before a line's coordinates: byte order, type and number of points


@dataclass(frozen=True)
class QgisCrs:
    native: QgsCoordinateReferenceSystem
    datum_choices: QgsCoordinateTransformContext  # the project's, so that we agree with its map

    @property
    def name(self) -> str:
        definition, description = crs_definition(self.native), self.native.description()
        if definition == self.native.authid() or description in ("", "unknown"):
            return definition
        return description

    @property
    def wkt(self) -> str:
        return self.native.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED)

    @property
    def is_geographic(self) -> bool:
        return self.native.isGeographic()

    def transform(self, points: Floats, target: Crs) -> Floats:
        points = np.array(points, dtype=float).reshape(-1, 2)
        destination = native_crs(target)
        if destination == self.native or not len(points):
            return points
        transform = QgsCoordinateTransform(self.native, destination, self.datum_choices)
        if not transform.isValid():  # QGIS would hand the points back unchanged
            raise InputError(f"QGIS cannot convert {self.name} to {target.name}. Check the layers' CRSs.")
        return _transform(points, transform)


def native_crs(crs: Crs | None) -> QgsCoordinateReferenceSystem:
    return crs.native if isinstance(crs, QgisCrs) else QgsCoordinateReferenceSystem(crs.wkt if crs else "")


def earthly_crs(
    native: QgsCoordinateReferenceSystem, datum_choices: QgsCoordinateTransformContext
) -> QgisCrs | None:
    """None for no CRS, also as GeoPackages spell that, and for a local grid that is not tied to the Earth."""
    crs = QgisCrs(native, datum_choices)
    undefined = not native.isValid() or native.description().lower().startswith("undefined")
    return None if undefined or crs.wkt.startswith("ENGCRS") else crs


def make_crs(text: str, datum_choices: QgsCoordinateTransformContext) -> Crs:
    definition = f"PROJ:{text}" if text.startswith("+") else f"WKT:{text}" if "[" in text else text
    crs = earthly_crs(QgsCoordinateReferenceSystem(definition), datum_choices)
    if crs is None:
        raise InputError(f"QGIS knows no geographic or projected CRS '{text}'. Give one such as EPSG:4326.")
    return crs


def crs_factory(values: Values) -> CrsFactory:
    return partial(make_crs, datum_choices=values.context.transformContext())


def _transform(points: Floats, transform: QgsCoordinateTransform) -> Floats:
    """All the points in one call, as a line. One bad point fails the call, so then they are halved."""
    line = QgsLineString(*points.T.tolist())
    try:
        line.transform(transform)
    except QgsCsException:
        if len(points) == 1:
            return np.full((1, 2), np.inf)
        return np.vstack([_transform(half, transform) for half in np.array_split(points, 2)])
    return np.frombuffer(bytes(line.asWkb()), offset=_WKB_HEADER_BYTES).reshape(-1, 2).copy()
