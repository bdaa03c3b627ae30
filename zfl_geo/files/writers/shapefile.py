"""Shapefiles, which hold ten bytes of a field's name, 254 of its text and few types."""

import json

import numpy as np
import pyarrow as pa

from zfl_geo.files.writers import gdal
from zfl_geo.files.writers.delimited import write_csv
from zfl_geo.files.writers.output import (
    Output,
    as_text,
    fields_of,
    with_distinct_names,
    with_long_text_split,
)

_NAME_BYTES = 10
_TEXT_BYTES = 254
# GDAL writes a real number in 24 characters with 15 decimals. Outside this range, too much is lost.
_SMALLEST, _LARGEST = 1e-9, 1e22


def write(output: Output) -> None:
    for name, table in output.layers.items():
        fields = fields_of(table)
        if name == "run":
            text = json.dumps(fields.to_pylist(), indent=2, ensure_ascii=False, default=str)
            (output.folder / f"{name}.json").write_text(text, encoding="utf-8")
            continue
        for field in fields.schema:
            if not _fits(fields[field.name], is_users=name == "customers" and field.name != "distance"):
                fields = as_text(fields, field.name)
        fields = with_long_text_split(fields, _TEXT_BYTES)
        short = with_distinct_names(fields, name, gdal.RESERVED, _NAME_BYTES)
        if short.column_names != fields.column_names:
            key = pa.table({"field": short.column_names, "full_name": fields.column_names})
            write_csv(key, output.folder / f"{name}.fields.csv")
        # With no geometry at all GDAL would write only the .dbf, so a plain table gets empty shapes.
        shapes = np.full(len(short), None) if table.geometry is None else table.geometry
        gdal.write_layer(
            output.file(name), "ESRI Shapefile", name, short, shapes, output.crs, ENCODING="UTF-8"
        )


def _fits(column: pa.ChunkedArray, is_users: bool) -> bool:
    """A tiny number of ours is rounding, and may become 0. One of the user's is a value to keep."""
    if pa.types.is_floating(column.type):
        sizes = np.abs(column.drop_null().to_numpy(), dtype=float)
        return not ((sizes > _LARGEST) | (is_users & (sizes > 0) & (sizes < _SMALLEST))).any()
    return not (pa.types.is_timestamp(column.type) or pa.types.is_binary(column.type))
