"""Result tables as GeoDataFrames."""

import geopandas
import pandas as pd

from zfl_geo.files.field_names import distinct_names
from zfl_geo.study.layer import Crs
from zfl_geo.study.result import Table

# Without these, pandas turns whole numbers with a gap into floats, or leaves them as objects.
_NULLABLE_TYPES = {"integer": "Int64", "boolean": "boolean", "floating": "float64"}


def to_frame(table: Table, crs: Crs | None) -> geopandas.GeoDataFrame:
    """The table's rows. Whole numbers stay whole where some are empty."""
    names = distinct_names(list(table.columns), reserved=["geometry"], ignore_case=False)
    columns = {}
    for name, column in zip(names, table.columns.values(), strict=True):
        kind = pd.api.types.infer_dtype(column) if column.dtype == object else ""
        columns[name] = pd.Series(column, dtype=_NULLABLE_TYPES.get(kind))
    if table.geometry is None:
        return geopandas.GeoDataFrame(columns)
    return geopandas.GeoDataFrame(columns, geometry=table.geometry, crs=crs.wkt if crs else None)
