"""The single lines of features that may have several."""

import numpy as np
import shapely

from zfl_geo.arrays import Geometries, Ints

LINES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING)


def single_lines(shapes: Geometries) -> tuple[Geometries, Ints]:
    """The lines, and the feature that each is part of."""
    owner = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, whole = shapely.get_parts(shapes, return_index=True)
        owner = owner[whole]
    is_line = np.isin(shapely.get_type_id(shapes), LINES)
    return shapes[is_line], owner[is_line]
