"""Spreadsheet workbooks, in which each sheet is a layer."""

import datetime as dt
import zipfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pyarrow as pa
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files.columns import cell_text
from zfl_geo.files.layout import HEAD_ROWS, find_header, make_table
from zfl_geo.files.readers import archives, xlsx_details
from zfl_geo.files.stored import Entry, Stored
from zfl_geo.study.inputs.location import names_a_location
from zfl_geo.study.inputs.request import Request


def entries(path: Path, request: Request) -> list[Entry]:
    if zipfile.is_zipfile(path):
        archives.check_zip(path)
        with archives.unpacking(path):
            xlsx_details.check_extent(path)
    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
            sheets = [
                (workbook.get_sheet_by_name(sheet.name), sheet.visible == SheetVisibleEnum.Visible)
                for sheet in workbook.sheets_metadata
                if sheet.typ == SheetTypeEnum.WorkSheet
            ]
    except CalamineError as error:
        raise InputError(
            f"{path.name} could not be read as a workbook ({error}). Save it again, with no password."
        ) from error
    return [
        Entry(
            sheet.name,
            "table" if visible and _has_location(sheet, request) else "bare table",
            partial(_load, path, sheet, request),
        )
        for sheet, visible in sheets
        if sheet.height
    ]


def _head(sheet: CalamineSheet) -> list[list[str]]:
    return [
        [cell_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False, nrows=HEAD_ROWS)
    ]


def _has_location(sheet: CalamineSheet, request: Request) -> bool:
    head = _head(sheet)
    header_at = find_header(head, request)
    return header_at is not None and names_a_location(head[header_at], request)


def _load(path: Path, sheet: CalamineSheet, request: Request, name: str) -> Stored:
    limits.check_rows(sheet.height - HEAD_ROWS, name=name, role=request.role)
    limits.check_columns(sheet.width, name=name)
    head = _head(sheet)
    header_at = find_header(head, request)
    if header_at is None:
        raise InputError(f"{name} has no header in its first {HEAD_ROWS} rows.")
    body = sheet.to_python(skip_empty_area=False)[header_at + 1 :]
    columns = [_column([row[position] for row in body]) for position in range(len(head[header_at]))]
    if zipfile.is_zipfile(path):
        first = next((position for position, row in enumerate(body) if any(row)), 0)
        for position, width in xlsx_details.padded_widths(path, sheet.name, first + header_at + 2).items():
            if position < len(columns):
                cells = [cell_text(row[position]) for row in body]
                columns[position] = pa.array(
                    [cell.zfill(width) if cell.isdigit() else cell for cell in cells]
                )
    return make_table(head[header_at], columns, header_at, name)


def _column(cells: Sequence[Any]) -> pa.Array:
    """A column of one type keeps it. Any other is text, and is then read as a CSV's column is."""
    values = [None if cell == "" else cell for cell in cells]
    types = {type(value) for value in values if value is not None}
    if types and types <= {int, float}:
        numbers = pa.array(values, pa.float64())
        try:
            return numbers.cast(pa.int64())  # a workbook stores whole numbers as floats
        except pa.ArrowInvalid:
            return numbers
    if types in ({bool}, {dt.date}, {dt.datetime}):
        return pa.array(values)
    return pa.array([cell_text(cell) for cell in cells], pa.string())
