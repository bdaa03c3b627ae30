"""Rows of cells that may have types, as workbooks, HTML tables and JSON hold them."""

import datetime as dt
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pyarrow as pa

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files.columns import cell_text
from zfl_geo.files.layout import make_table
from zfl_geo.files.stored import Kind, Stored
from zfl_geo.study.inputs.matrix.long_or_wide import names_a_matrix
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.inputs.tables.headers import HEAD_ROWS, Header, find_header
from zfl_geo.study.inputs.tables.location_columns import names_a_location

Rows = Sequence[Sequence[Any]]


def header_of(rows: Rows, request: Request) -> Header | None:
    return find_header([[cell_text(cell) for cell in row] for row in rows[:HEAD_ROWS]], request)


def sheet_kind(rows: Rows, request: Request) -> Kind:
    header = header_of(rows, request)
    titles = header.titles if header else []
    is_likely = names_a_matrix(titles) if request.role == "matrix" else names_a_location(titles, request)
    return "table" if is_likely else "bare table"


def load_sheet(rows: Rows, request: Request, name: str, digits: Mapping[int, int] | None = None) -> Stored:
    """`digits` gives the columns whose whole numbers are shown with leading zeros, and to what width."""
    limits.check_rows(len(rows) - HEAD_ROWS, name=name, role=request.role)
    width = max(map(len, rows))
    limits.check_columns(width, name=name)
    header = header_of(rows, request)
    if header is None:
        raise InputError(f"{name} has no header in its first {HEAD_ROWS} rows.")
    body = [
        row if len(row) == width else [*row, *[""] * (width - len(row))] for row in rows[header.end + 1 :]
    ]
    columns = []
    for position in range(width):
        cells = [row[position] for row in body]
        if digits and position in digits:
            cells = [
                text.zfill(digits[position]) if text.isdigit() else text for text in map(cell_text, cells)
            ]
        columns.append(typed_column(cells))
    header = replace(header, titles=header.titles + [""] * (width - len(header.titles)))
    return make_table(header, columns, header.end + 2, name)


def typed_column(cells: Sequence[Any]) -> pa.Array:
    """A column of one type keeps it. Any other is text, and is then read as a CSV's column is."""
    values = [None if cell == "" else cell for cell in cells]
    types = {type(value) for value in values if value is not None}
    with suppress(pa.ArrowException, OverflowError):  # long ids, which stay text
        if types in ({int}, {bool}, {dt.date}, {dt.datetime}):
            return pa.array(values)
        if types and types <= {int, float}:
            numbers = pa.array(values, pa.float64())
            try:
                return numbers.cast(pa.int64())  # a workbook stores whole numbers as floats
            except pa.ArrowInvalid:
                return numbers
    return pa.array(["" if value is None else cell_text(value) for value in values], pa.string())
