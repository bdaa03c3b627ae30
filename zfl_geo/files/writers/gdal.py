"""Writing one layer through GDAL."""

import warnings
from pathlib import Path

import pyarrow as pa
import pyogrio.raw
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from zfl_geo.arrays import Geometries
from zfl_geo.files.field_names import distinct_names
from zfl_geo.files.writers.output import as_text
from zfl_geo.study.layer import Crs

# GDAL takes an Arrow column of these names for the row's key or its geometry, not for a field; and geopandas
# hides a field called "geometry".
RESERVED = ("OGC_FID", "wkb_geometry", "geometry")

_TYPE_NAMES = {
    0: "Point",
    1: "LineString",
    3: "Polygon",
    4: "MultiPoint",
    5: "MultiLineString",
    6: "MultiPolygon",
}
_TYPE_WHEN_EMPTY = {"allocations": "LineString", "service_areas": "MultiPolygon", "leeway": "MultiPolygon"}
_TO_MULTI = {0: shapely.multipoints, 1: shapely.multilinestrings, 3: shapely.multipolygons}
_MULTI_TYPES = {0: 4, 1: 5, 3: 6}


def write_layer(
    path: Path,
    driver: str,
    layer: str,
    fields: pa.Table,
    geometry: Geometries | None,
    crs: Crs | None,
    **layer_options: str,
) -> None:
    for field in fields.schema:
        if pa.types.is_time(field.type) or pa.types.is_duration(field.type) or field.type == pa.uint64():
            fields = as_text(fields, field.name)
    spatial = {}
    if geometry is not None:
        geometry, geometry_type = _of_one_type(geometry, layer)
        name = layer_options.get("GEOMETRY_NAME", "geometry")
        fields = fields.append_column(name, pa.array(shapely.to_wkb(geometry), pa.binary()))
        spatial = {"geometry_name": name, "geometry_type": geometry_type, "crs": crs.wkt if crs else None}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        try:
            pyogrio.raw.write_arrow(
                fields, str(path), layer=layer, driver=driver, layer_options=layer_options, **spatial
            )
        except (DataSourceError, DataLayerError) as error:
            raise OSError(str(error)) from error


def unused_name(wanted: str, fields: pa.Table) -> str:
    return distinct_names([wanted], reserved=fields.column_names)[0]


def _of_one_type(geometry: Geometries, layer: str) -> tuple[Geometries, str]:
    """A layer has one geometry type, so single parts are promoted where any row has several."""
    type_ids = shapely.get_type_id(geometry)
    present = set(type_ids[type_ids >= 0].tolist())
    for single, multi in _MULTI_TYPES.items():
        if present == {single, multi}:
            geometry = geometry.copy()
            geometry[type_ids == single] = _TO_MULTI[single](geometry[type_ids == single, None])
            present = {multi}
    if not present:
        return geometry, _TYPE_WHEN_EMPTY.get(layer.rstrip("_0123456789"), "Point")
    return geometry, _TYPE_NAMES.get(present.pop(), "Unknown") if len(present) == 1 else "Unknown"
