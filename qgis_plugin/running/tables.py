"""Layers with no geometry, such as a CSV or a workbook dragged into QGIS, by the command line's rules."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Column
from zfl_geo.study.inputs.attributes.keys import key_text
from zfl_geo.study.inputs.attributes.numbers import DecimalMark, table_decimal_mark, with_decimal_mark
from zfl_geo.study.inputs.matrix.column_roles import is_unnamed
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.inputs.tables.coordinates import locate
from zfl_geo.study.inputs.tables.headers import HEAD_ROWS, Header, find_header, is_tag_row
from zfl_geo.study.inputs.tables.location_columns import (
    SAMPLE_CELLS,
    Location,
    NoLocationError,
    find_location,
)
from zfl_geo.study.layer import CrsFactory, Layer

from .geometry import segmentise_wkt

_MARK_SAMPLE = 1000  # cells of each column that may show the decimal mark


def under_its_header(table: Layer, request: Request) -> Layer:
    """The table less its empty rows. Where QGIS took a title or nothing for the header, the true one."""
    columns = {name: _trimmed(column) for name, column in table.columns.items()}
    rows = np.flatnonzero(np.any([_is_filled(column) for column in columns.values()], axis=0))
    head = list(zip(*(column[rows[:HEAD_ROWS]].tolist() for column in columns.values()), strict=True))
    header = header_among(list(columns), head, request)
    columns = dict(zip(header.titles, columns.values(), strict=True))
    return replace(table, columns=columns).take(rows[header.end :])


def header_among(names: list[str], rows: Sequence[Sequence[object]], request: Request) -> Header:
    """The header, where the fields' names count as row 0. QGIS takes a title for the header, and a header
    of numbers for data."""
    head = [["" if is_unnamed(name) else name for name in names]]
    head += [[key_text(cell) for cell in row] for row in rows]
    if all(head[0]) and request.role != "matrix":
        return Header(names, int(len(head) > 1 and is_tag_row(head[1])))
    header = find_header(head, request)
    if header is None or header.titles == head[0]:
        return Header(names, 0) if header is None else replace(header, titles=names)
    titles = [title.strip() or f"field_{number}" for number, title in enumerate(header.titles, start=1)]
    return (
        replace(header, titles=titles)
        if len(set(titles)) == len(titles) and header.end >= 0
        else Header(names, 0)
    )


def location_in(table: Layer, request: Request, make_crs: CrsFactory) -> Location:
    """The columns that say where the rows are, or an InputError."""
    samples = {name: _sample(column, SAMPLE_CELLS) for name, column in table.columns.items()}
    return find_location(samples, table.name, request, make_crs)


def located(table: Layer, request: Request, make_crs: CrsFactory) -> Layer:
    try:
        location: Location | None = location_in(table, request, make_crs)
    except NoLocationError:
        if request.needs_location:
            raise
        location = None
    samples = {
        name: np.array(_sample(column, _MARK_SAMPLE), dtype=object) for name, column in table.columns.items()
    }
    degrees = location.fields if location and location.in_degrees else ()
    # QGIS does not tell whether the file had the semicolons that go with a decimal comma.
    mark = request.decimal_mark or table_decimal_mark(samples, degrees, in_doubt=True)
    table = with_decimal_marks(table, mark)
    return locate(table, location, make_crs, segmentise_wkt) if location else table


def with_decimal_marks(layer: Layer, mark: DecimalMark | None) -> Layer:
    return replace(
        layer, columns={name: with_decimal_mark(cells, mark) for name, cells in layer.columns.items()}
    )


def _trimmed(column: Column) -> Column:
    if column.dtype != object:
        return column
    cells = ((cell.strip() or None) if isinstance(cell, str) else cell for cell in column)
    return np.fromiter(cells, dtype=object, count=len(column))


def _is_filled(column: Column) -> list[bool]:
    return [cell is not None and cell == cell for cell in column.tolist()]  # NaN is unequal to itself


def _sample(column: Column, size: int) -> list[str]:
    """Some text cells from all parts of a column."""
    texts = [cell for cell in column.tolist() if isinstance(cell, str)]
    return texts[:: len(texts) // size + 1]
