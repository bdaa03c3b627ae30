"""Exports that are named .xls because Excel opens them: text, HTML, and Excel 2003's XML."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from zfl_geo import limits
from zfl_geo.files.readers import delimited
from zfl_geo.files.readers.markup import html_tables, markup_to_utf8, parse_xml
from zfl_geo.files.readers.sheets import load_sheet, sheet_kind
from zfl_geo.files.stored import Entry, Stored
from zfl_geo.study.inputs.request import Request

_HEAD_BYTES = 4096


def entries(path: Path, request: Request) -> list[Entry]:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES).replace(b"\0", b"")  # which leaves UTF-16's tags readable
    if not re.search(rb"(?i)<(\?xml|!doctype|html|table|meta|style|div)\b", head):
        return delimited.entries(path, request)
    data, warnings = markup_to_utf8(path.read_bytes(), path.name, request)
    sheets: dict[str, list[list[Any]]]
    if re.search(rb"<(\w+:)?Workbook\b", head):
        found = parse_xml(data, path.name).iter("Worksheet")
        sheets = {_attribute(sheet, "Name") or "": _rows(sheet, path.name, request) for sheet in found}
    else:
        sheets = {f"table {n}": rows for n, rows in enumerate(html_tables(data.decode(), path.name), start=1)}

    def load(rows: list[list[Any]], name: str) -> Stored:
        stored = load_sheet(rows, request, name)
        return replace(stored, warnings=warnings + stored.warnings)

    return [
        Entry(title, sheet_kind(rows, request), partial(load, rows)) for title, rows in sheets.items() if rows
    ]


def _rows(sheet: Element, name: str, request: Request) -> list[list[Any]]:
    """Empty rows and cells are left out of the file, and the next one then has an index."""
    rows: list[list[Any]] = []
    for row in sheet.iter("Row"):
        number = _count(row, "Index")
        if number > limits.MAX_CUSTOMERS:
            limits.check_rows(number, name=name, role=request.role)
        rows += [[]] * (number - 1 - len(rows))
        cells: list[Any] = []
        for cell in row.iter("Cell"):
            column, merged = _count(cell, "Index"), _count(cell, "MergeAcross")
            limits.check_columns(max(column, len(cells)) + merged, name=name)
            cells += [""] * (column - 1 - len(cells)) + [_value(cell.find("Data"))] + [""] * merged
        rows.append(cells)
    return rows


def _value(data: Element | None) -> Any:
    text = "" if data is None else "".join(data.itertext())
    try:
        return float(text) if data is not None and _attribute(data, "Type") == "Number" else text
    except ValueError:
        return text


def _count(element: Element, name: str) -> int:
    text = _attribute(element, name) or ""
    return int(text) if text.isdecimal() else 0


def _attribute(element: Element, name: str) -> str | None:
    return next((value for key, value in element.items() if key.rpartition(":")[2] == name), None)
