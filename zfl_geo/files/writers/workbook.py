"""Excel workbooks: a sheet for each layer."""

import math
import re
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell

from zfl_geo.files.writers.flat import flatten
from zfl_geo.files.writers.output import Output, with_long_text_split

_SHEET_ROWS = 1_048_575  # Excel's limit, less the header
_CELL_LENGTH = 32_767
_EXACT_BELOW = 10**15  # Excel rounds whole numbers with more digits
_BATCH_ROWS = 10_000
# XML cannot hold control characters. Excel spells them _x0001_, and so needs that spelling itself escaped.
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write(output: Output) -> None:
    workbook = Workbook(write_only=True)
    for name, table in output.layers.items():
        fields = with_long_text_split(flatten(table, name, output.crs), _CELL_LENGTH)
        for number, start in enumerate(range(0, max(fields.num_rows, 1), _SHEET_ROWS), start=1):
            sheet = workbook.create_sheet(name if number == 1 else f"{name}_{number}")
            sheet.freeze_panes = "A2"
            sheet.append([_cell(sheet, field) for field in fields.column_names])
            for batch in fields.slice(start, _SHEET_ROWS).to_batches(_BATCH_ROWS):
                for row in zip(*(column.to_pylist() for column in batch.columns), strict=True):
                    sheet.append([_cell(sheet, value) for value in row])
    workbook.save(output.file("plan"))


def _cell(sheet: Any, value: Any) -> Any:
    if (isinstance(value, int) and abs(value) >= _EXACT_BELOW) or value in (math.inf, -math.inf):
        value = str(value)
    if not isinstance(value, str):
        return value
    cell = WriteOnlyCell(sheet, _TO_ESCAPE.sub(lambda sign: f"_x{ord(sign[0]):04X}_", value))
    cell.data_type = "s"  # openpyxl would make a formula of '=…' and an error of '#N/A'
    if value.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # stays text even after the user edits it
    return cell
