"""Between our tables and pandas' data frames."""

from contextlib import suppress
from typing import Any

import geopandas
import pandas as pd
import pyarrow as pa
import shapely

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files.columns import cell_text
from zfl_geo.files.field_names import distinct_names
from zfl_geo.files.stored import Stored
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.layer import Crs
from zfl_geo.study.results.layers.table import Table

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


def from_frame(frame: Any, request: Request) -> Stored:
    """The frame's rows, which is left unchanged. A named index is a field like any other."""
    if isinstance(frame, geopandas.GeoSeries):
        frame = geopandas.GeoDataFrame(geometry=frame)
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"{request.role} must be a path, a GeoDataFrame or a DataFrame, not {type(frame).__name__}."
        )
    limits.check_rows(len(frame), name=request.role, role=request.role)
    limits.check_columns(len(frame.columns), name=request.role, role=request.role)
    levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
    series = [frame.index.get_level_values(level).to_series() for level in levels]
    series += [column for _, column in frame.items()]
    shapes = [column for column in series if _holds_geometry(column)]
    active = getattr(frame, "active_geometry_name", None)
    shapes.sort(key=lambda column: column.name != active)
    fields = [column for column in series if not _holds_geometry(column)]
    names = distinct_names([str(column.name) for column in fields], ignore_case=False)
    table = pa.table([_to_arrow(column) for column in fields], names=names)
    if not shapes:
        return Stored(table)
    geometry = geopandas.GeoSeries(shapes[0])
    return Stored(table, geometry.to_numpy().copy(), geometry.crs.to_wkt() if geometry.crs else None)


def _holds_geometry(column: pd.Series) -> bool:
    if column.dtype != object:
        return column.dtype.name == "geometry"
    filled = column.dropna()
    return len(filled) > 0 and bool(shapely.is_geometry(filled.to_numpy()).all())


def _to_arrow(column: pd.Series) -> pa.Array:
    """Mixed cells become text, and so do pandas' periods and the intervals that `cut` makes."""
    kind = column.cat.categories.dtype if isinstance(column.dtype, pd.CategoricalDtype) else column.dtype
    if not isinstance(kind, pd.PeriodDtype | pd.IntervalDtype):
        with suppress(pa.ArrowException, OverflowError):
            return pa.array(column, from_pandas=True)
    return pa.array([None if pd.isna(cell) is True else cell_text(cell) for cell in column], pa.string())
