"""Rows whose projected coordinates stand for no place on Earth, as after a typing slip."""

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Floats
from zfl_geo.errors import InputError
from zfl_geo.limits import POLYGON_ROLES
from zfl_geo.study.geometry import earth
from zfl_geo.study.geometry.plane import convert
from zfl_geo.study.inputs.features import are_coordinates, reject_rows
from zfl_geo.study.layer import Crs, Layer
from zfl_geo.study.wording import Warn

# How far x and y may move on the way to WGS 84 and back. Datum shifts are not quite reversible, and a map
# of the Pacific may run on past 180°, which comes back one turn of the globe to the west.
ROUND_TRIP_SLACK = np.array([2 * np.pi * earth.EQUATOR_RADIUS, 0]) + 10_000


def within_domain(layer: Layer, role: str, wgs84: Crs, skip_invalid: bool, warn: Warn) -> Layer:
    """The layer, less the rows that its CRS cannot place if those may be skipped."""
    crs = layer.crs
    if crs is None or crs.is_geographic:
        return layer

    def are_placed(xy: Floats) -> Bools:
        lonlat = convert(xy, crs, wgs84)
        if role in POLYGON_ROLES:  # which may reach a pole, from where there is no way back
            return are_coordinates(lonlat)
        return (np.abs(convert(lonlat, wgs84, crs) - xy) <= ROUND_TRIP_SLACK).all(axis=1)

    box = shapely.total_bounds(layer.geometry)
    if are_coordinates(box[None])[0] and are_placed(shapely.get_coordinates(shapely.box(*box))).all():
        return layer
    xy, feature = shapely.get_coordinates(layer.geometry, return_index=True)
    given = are_coordinates(xy)
    xy, feature = xy[given], feature[given]
    kept = np.ones(len(layer.geometry), dtype=bool)
    kept[feature[~are_placed(xy)]] = False
    if kept.all():
        return layer
    fault = f"coordinates that are nowhere on Earth in {crs.name}"
    if not kept[feature].any():
        raise InputError(f"{layer.name} has {fault}. Give its true CRS with --{role}-crs.")
    reject_rows(layer, ~kept, fault, skip_invalid, warn)
    return layer.take(kept)
