"""The lines and polygons that cannot be crossed."""

import numpy as np
import shapely

from zfl_geo.arrays import Geometries
from zfl_geo.study.inputs.features import read_polygons, reject_rows, usable_rows
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn


def read_barriers(layer: Layer, skip_invalid: bool, warn: Warn) -> Geometries:
    """Single lines and valid polygons, in the layer's CRS."""
    usable, dimensions = usable_rows(layer, skip_invalid, warn), shapely.get_dimensions(layer.geometry)
    points = usable & (dimensions == 0)
    reject_rows(layer, points, "points where lines or polygons are needed", skip_invalid, warn)
    parts = shapely.force_2d(shapely.get_parts(shapely.get_parts(layer.geometry[usable])))
    lines = parts[shapely.get_dimensions(parts) == 1]
    if not (areas := usable & (dimensions == 2)).any():
        return lines
    return np.append(lines, shapely.get_parts(read_polygons(layer.take(areas), skip_invalid, warn).shapes))
