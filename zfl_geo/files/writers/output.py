"""What a writer is given, and the shaping of fields that all formats share."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import pyarrow as pa
import pyarrow.compute as pc

from zfl_geo.errors import warn_caller
from zfl_geo.files.columns import to_arrow
from zfl_geo.files.field_names import distinct_names
from zfl_geo.files.targets import LAYERS
from zfl_geo.study.layer import Crs
from zfl_geo.study.results.layers.table import Table
from zfl_geo.study.results.result import Result

# Scripts and styles rely on these among the user's own fields, so in a clash the user's field is renamed.
_OUR_FIELDS = ("cust_id", "fac_id", "distance", "unserved")


@dataclass(frozen=True)
class Output:
    layers: dict[str, Table]
    crs: Crs | None
    folder: Path  # empty, to write in
    target: Path  # the path that the user gave; never written to
    result: Result | None = None  # None for a sweep's table

    @classmethod
    def of_result(cls, result: Result, folder: Path, target: Path) -> Self:
        layers = {name: table for name in LAYERS if (table := result.layer(name))}
        return cls(layers, result.crs, folder, target, result)

    def file(self, name: str) -> Path:
        return self.folder / f"{name}{self.target.suffix.lower()}"


def fields_of(table: Table) -> pa.Table:
    return pa.table([to_arrow(column) for column in table.columns.values()], names=list(table.columns))


def with_distinct_names(
    fields: pa.Table, layer: str, reserved: Collection[str] = (), max_bytes: int | None = None
) -> pa.Table:
    """Most formats ignore case in field names, and some keep a name for themselves."""
    names = distinct_names(fields.column_names, reserved=reserved, first=_OUR_FIELDS, max_bytes=max_bytes)
    if renamed := [
        f"{old!r} as {new!r}" for old, new in zip(fields.column_names, names, strict=True) if old != new
    ]:
        warn_caller(f"To suit the format, the {layer} layer saves {', '.join(renamed)}.")
    return fields.rename_columns(names)


def with_long_text_split(fields: pa.Table, max_bytes: int) -> pa.Table:
    """Text too long for a cell carries on in the next fields: `note`, `note_2`, `note_3`."""
    names, columns = [], []
    for name, column in zip(fields.column_names, fields.columns, strict=True):
        if (
            not pa.types.is_string(column.type)
            or (pc.max(pc.binary_length(column)).as_py() or 0) <= max_bytes
        ):
            names.append(name)
            columns.append(column)
            continue
        cells = [_pieces(text or "", max_bytes) for text in column.to_pylist()]
        for part in range(max(map(len, cells))):
            names.append(name)
            columns.append(pa.array([pieces[part] if part < len(pieces) else None for pieces in cells]))
    return pa.table(columns, names=distinct_names(names, ignore_case=False))


def as_text(fields: pa.Table, name: str) -> pa.Table:
    """For a field whose type the format lacks."""
    texts = [
        None if cell is None else cell.isoformat() if hasattr(cell, "isoformat") else str(cell)
        for cell in fields[name].to_pylist()
    ]
    return fields.set_column(fields.column_names.index(name), name, pa.array(texts, pa.string()))


def _pieces(text: str, max_bytes: int) -> list[str]:
    pieces = []
    while text:
        piece = text[:max_bytes].encode()[:max_bytes].decode(errors="ignore")
        # A shapefile drops the spaces at the ends of a cell, so cut inside a word where there is one.
        cuts = range(len(piece), 0, -1)
        cut = next((cut for cut in cuts if " " not in text[cut - 1 : cut + 1]), len(piece))
        pieces.append(text[:cut])
        text = text[cut:]
    return pieces
