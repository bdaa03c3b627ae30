"""Spreadsheet workbooks, in which each sheet is a layer."""

import zipfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files.readers import archives, false_workbooks, hidden_rows, xlsx_details
from zfl_geo.files.readers.sheets import header_of, load_sheet, sheet_kind
from zfl_geo.files.stored import UNSAVED_FORMULA, Entry, Stored
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.inputs.tables.headers import HEAD_ROWS

_OPENINGS = (b"PK", b"\xd0\xcf\x11\xe0", b"\x09\0", b"\x09\2", b"\x09\4", b"\x09\x08")  # ZIP, OLE, bare BIFF


def entries(path: Path, request: Request) -> list[Entry]:
    with path.open("rb") as file:
        if not file.read(4).startswith(_OPENINGS):
            return false_workbooks.entries(path, request)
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
            sheet_kind(sheet.to_python(skip_empty_area=False, nrows=HEAD_ROWS), request)
            if visible
            else "bare table",
            partial(_load, path, sheet, request),
        )
        for sheet, visible in sheets
        if sheet.height
    ]


def _load(path: Path, sheet: CalamineSheet, request: Request, name: str) -> Stored:
    limits.check_rows(sheet.height - HEAD_ROWS, name=name, role=request.role)
    rows = sheet.to_python(skip_empty_area=False)
    digits = {}
    if part := xlsx_details.sheet_part(path, sheet.name):
        for row, column in xlsx_details.unsaved_formulas(path, part):
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = UNSAVED_FORMULA
        header = header_of(rows, request)
        under_header = header.end + 1 if header else 1
        first = next((row for row in range(under_header, len(rows)) if any(rows[row])), under_header)
        digits = xlsx_details.padded_widths(path, sheet.name, first + 1)
    stored = load_sheet(rows, request, name, digits)
    return replace(stored, hidden=np.array(hidden_rows.find(path, sheet.name), dtype=int))
