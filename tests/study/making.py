"""Small layers and studies, and distances measured without the package's help."""

import numpy as np
import pyproj
import shapely

from zfl_geo.files.crs import make_crs
from zfl_geo.options import Options
from zfl_geo.study.layer import Inputs, Layer
from zfl_geo.study.run import run_study

WGS84 = "EPSG:4326"
GEOD = pyproj.Geod(ellps="WGS84")


def layer(shapes, crs=None, name="layer", **columns):
    """Shapes may be (x, y) pairs, WKT, geometries or None."""
    geometry = np.empty(len(shapes), dtype=object)
    geometry[:] = [_geometry(shape) for shape in shapes]
    columns = {field: _column(values) for field, values in columns.items()}
    return Layer(name, geometry, columns, crs and make_crs(crs))


def run(
    customers,
    zones=None,
    *,
    existing=None,
    candidates=None,
    exclude=(),
    start=None,
    roads=None,
    sources=None,
    competitors=None,
    **options,
):
    more = {"roads": roads, "sources": sources, "competitors": competitors}
    inputs = Inputs(customers, zones, existing, candidates, tuple(exclude), start, **more)
    return run_study(inputs, Options(**{"facilities": 1, **options}), make_crs)


def xy(table):
    return shapely.get_coordinates(table.geometry)


def reprojected(points, source, target):
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return np.column_stack(transformer.transform(*np.asarray(points, dtype=float).T.tolist()))


def geodesic_km(start, end):
    start, end = np.broadcast_arrays(np.atleast_2d(start), np.atleast_2d(end))
    return np.array(GEOD.inv(*start.T.tolist(), *end.T.tolist())[2]) / 1000


def warned(result, text):
    return any(text in warning for warning in result.warnings)


def _geometry(shape):
    if isinstance(shape, str):
        return shapely.from_wkt(shape)
    return shape if shape is None or isinstance(shape, shapely.Geometry) else shapely.Point(shape)


def _column(values):
    if any(isinstance(value, str) for value in values):
        return np.array(values, dtype=object)
    return np.array([np.nan if value is None else value for value in values])
