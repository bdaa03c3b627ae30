"""Layers with no geometry, such as a CSV or a workbook dragged into QGIS, by the command line's rules."""

from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Column
from zfl_geo.study.inputs.coordinates import locate
from zfl_geo.study.inputs.location import (
    SAMPLE_CELLS,
    Location,
    NoLocationError,
    find_location,
    names_a_location,
)
from zfl_geo.study.inputs.matrix.layout import is_unnamed
from zfl_geo.study.inputs.numbers import DecimalMark, table_decimal_mark, with_decimal_mark
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.layer import CrsFactory, Layer

from .geometry import segmentise_wkt

HEAD_ROWS = 100  # a header is looked for this far down
_MARK_SAMPLE = 1000  # cells of each column that may show the decimal mark


def under_its_header(table: Layer, request: Request) -> Layer:
    """The table less its empty rows. Where QGIS took a title or nothing for the header, the true one."""
    columns = {name: _trimmed(column) for name, column in table.columns.items()}
    rows = np.flatnonzero(np.any([_is_filled(column) for column in columns.values()], axis=0))
    if any(map(is_unnamed, columns)) and not names_a_location(list(columns), request):
        for row in rows[:HEAD_ROWS]:
            titles = [str(column[row] or name) for name, column in columns.items()]
            if len(set(titles)) == len(titles) and names_a_location(titles, request):
                columns, rows = dict(zip(titles, columns.values(), strict=True)), rows[rows > row]
                break
    return replace(table, columns=columns).take(rows)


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
