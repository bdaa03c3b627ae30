"""A layer as a plain table, for formats that have no geometry."""

import numpy as np
import pyarrow as pa
import shapely

from zfl_geo.files.writers.output import as_text, fields_of, with_distinct_names
from zfl_geo.study.geometry.earth import WGS84
from zfl_geo.study.layer import Crs
from zfl_geo.study.results.layers.table import Table


def flatten(table: Table, layer: str, crs: Crs | None) -> pa.Table:
    """Points become `lon` and `lat` in WGS 84, and `x` and `y` otherwise. Other geometry becomes `WKT`."""
    fields = fields_of(table)
    for field in fields.schema:
        # Excel has no time zones, and on Windows Arrow may find no table of them to write a CSV with.
        has_zone = pa.types.is_timestamp(field.type) and field.type.tz
        if has_zone or pa.types.is_binary(field.type) or pa.types.is_duration(field.type):
            fields = as_text(fields, field.name)
    if table.geometry is None:
        return fields
    if layer in ("facilities", "customers", "alternatives"):
        names = ("lon", "lat") if crs and crs.name == WGS84 else ("x", "y")
        added = dict(zip(names, (shapely.get_x(table.geometry), shapely.get_y(table.geometry)), strict=True))
    else:
        added = {"WKT": shapely.to_wkt(table.geometry, rounding_precision=-1)}
    # The user's own coordinate columns need no twin.
    own = {name.lower(): column for name, column in table.columns.items()}
    if all(name in own and np.array_equal(own[name], values) for name, values in added.items()):
        return with_distinct_names(fields, layer)
    fields = with_distinct_names(fields, layer, reserved=list(added))
    for name, values in added.items():
        fields = fields.append_column(name, pa.array(values, pa.string() if name == "WKT" else pa.float64()))
    return fields
