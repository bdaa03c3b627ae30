"""What python-calamine does not tell about an .xlsx."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path

from zfl_geo.errors import InputError
from zfl_geo.files.readers.markup import parse_xml

# calamine holds the whole rectangle round a sheet's cells, at 32 bytes each.
_MAX_CELLS = 100_000_000
_BLOCK_BYTES = 2**24
_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="[A-Z]+\d+:([A-Z]{1,3})(\d+)"')
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d+)"[^>/]*>')
_FORMULA = re.compile(
    rb' r="([A-Z]{1,3})(\d+)"([^>/]*)><(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</(?:\w+:)?f>)'
    rb"(?:<(?:\w+:)?v\b[^>/]*>([^<]*))?"
)
_FORMULA_TAG = re.compile(rb"[<:]f[ >/]")


def check_extent(path: Path) -> None:
    """A stray value in a far corner would take more memory than a computer has."""
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                continue
            with archive.open(member) as sheet:
                block = sheet.read(4096)
                declared = _DIMENSION.search(block)
                if declared and _column_number(declared[1]) * int(declared[2]) <= _MAX_CELLS:
                    continue
                # The declared extent also covers cells that are only formatted, which cost nothing.
                width = height = 0
                while block:
                    if cells := _FILLED_CELL.findall(block):
                        width = max(width, *map(_column_number, {letters for letters, _ in cells}))
                        height = max(height, int(cells[-1][1]))
                    if width * height > _MAX_CELLS:
                        raise InputError(
                            f"A sheet of {path.name} spans {height:,} rows and {width:,} columns, past the "
                            f"limit of {_MAX_CELLS:,} cells. Delete stray cells, or save the table as CSV."
                        )
                    block = sheet.read(_BLOCK_BYTES)


def sheet_part(path: Path, sheet_name: str) -> str | None:
    """The member of the archive that holds a sheet, or None if the file is no .xlsx."""
    if not zipfile.is_zipfile(path):
        return None
    with zipfile.ZipFile(path) as archive:
        members = archive.namelist()
        if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(members):
            return None
        book = parse_xml(archive.read("xl/workbook.xml"), path.name)
        links = parse_xml(archive.read("xl/_rels/workbook.xml.rels"), path.name)
    sheets = [sheet for sheet in book.iter("sheet") if sheet.get("name") == sheet_name]
    ids = [value for sheet in sheets for key, value in sheet.items() if key.endswith(":id")]
    targets = [link.get("Target", "") for link in links if link.get("Id") in ids]
    parts = (target[1:] if target.startswith("/") else f"xl/{target}" for target in targets)
    return next((part for part in parts if part in members), None)


def whole_rows(path: Path, part: str) -> Iterator[bytes]:
    """A sheet's XML, in blocks that end where a row does."""
    with zipfile.ZipFile(path) as archive, archive.open(part) as sheet:
        rest = b""
        while block := sheet.read(_BLOCK_BYTES):
            rows, end, rest = (rest + block).rpartition(b"row>")
            yield rows + end
        yield rest


def unsaved_formulas(path: Path, part: str) -> list[tuple[int, int]]:
    """The row and column, from 0, of each formula that was written by a program and never calculated."""
    unsaved, zeros, has_results = [], [], False
    for block in whole_rows(path, part):
        for letters, row, attributes, value in _FORMULA.findall(block) if _FORMULA_TAG.search(block) else ():
            if value == b"0" and not has_results:
                zeros.append((int(row) - 1, _column_number(letters) - 1))
            elif value or b't="str"' in attributes:
                has_results = True
            else:
                unsaved.append((int(row) - 1, _column_number(letters) - 1))
    with zipfile.ZipFile(path) as archive:
        # Some programs save a 0 for every result, and ask for a calculation on opening.
        are_placeholders = not has_results and b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    return unsaved + zeros if are_placeholders else unsaved


def padded_widths(path: Path, sheet_name: str, row: int) -> dict[int, int]:
    """For each column, from 0, whose cell in this row has a format such as 00000: the number of digits.
    That is how Excel keeps the leading zeros of a postcode that it stores as a number."""
    with zipfile.ZipFile(path) as archive:
        styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    if not re.search(rb'formatCode="00+"', styles):
        return {}
    from openpyxl import load_workbook  # slow to import and to open, so only where it can matter

    with warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore")  # about features that it would drop on saving
        cells = next(load_workbook(file, read_only=True)[sheet_name].iter_rows(min_row=row, max_row=row), ())
        formats = [cell.number_format or "" for cell in cells]
    return {position: len(code) for position, code in enumerate(formats) if re.fullmatch("00+", code)}


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
