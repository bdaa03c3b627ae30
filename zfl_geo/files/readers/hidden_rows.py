"""The rows of a sheet that a filter or its author has hidden, which python-calamine does not tell."""

import re
import zipfile
from pathlib import Path

from zfl_geo.files.readers import xlsx_details
from zfl_geo.files.readers.markup import parse_xml

_XLSX_ROW = re.compile(rb'<(?:\w+:)?row\b(?=[^>]* hidden="(?:1|true)")[^>]* r="(\d+)"')
_ODS_HIDDEN = re.compile(rb'<table:table-row\b[^>]*visibility="(?:filter|collapse)"')
_MOST_ROWS = 2**24  # one element may stand for all the rows to the end of the sheet


def find(path: Path, sheet_name: str) -> list[int]:
    """From 1. Excel's two binary formats are not looked into."""
    if part := xlsx_details.sheet_part(path, sheet_name):
        blocks = (block for block in xlsx_details.whole_rows(path, part) if b" hidden=" in block)
        return [int(row) for block in blocks for row in _XLSX_ROW.findall(block)]
    if not zipfile.is_zipfile(path):
        return []
    with zipfile.ZipFile(path) as archive:
        content = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    return _in_ods(content, path.name, sheet_name) if _ODS_HIDDEN.search(content) else []


def _in_ods(content: bytes, name: str, sheet_name: str) -> list[int]:
    hidden: list[int] = []
    for sheet in parse_xml(content, name).iter("table"):
        if sheet.get("table:name") == sheet_name:
            first = 1
            for row in sheet.iter("table-row"):
                end = min(first + int(row.get("table:number-rows-repeated", 1)), _MOST_ROWS)
                if row.get("table:visibility", "visible") != "visible":
                    hidden += range(first, end)
                first = end
    return hidden
