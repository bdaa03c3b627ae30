"""Stored columns to the study's columns, and the study's columns back to Arrow for writing."""

import json
import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from zfl_geo.arrays import Column
from zfl_geo.errors import InputError
from zfl_geo.files.stored import UNSAVED_FORMULA, Stored
from zfl_geo.study.inputs.attributes.numbers import (
    DecimalMark,
    doubtful_cell,
    table_decimal_mark,
    with_decimal_mark,
    with_fault,
)
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.inputs.tables.location_columns import Location
from zfl_geo.study.wording import named

_SAMPLE_CELLS = 1000  # from each column, spread over the file
# A leading zero or plus sign marks an id or a telephone number, and so do more digits than a float holds.
_WHOLE = r"^(0|-?[1-9]\d{0,17})$"
_DECIMAL = r"^-?((0|[1-9]\d{0,14})(MARK\d+)?|MARK\d+|\d(MARK\d+[eE][-+]?|[eE][-+])\d{1,3})$"
_THREE_DECIMALS = r"^-?[1-9]\d{0,2}[.,]\d{3}$"


def sample(column: pa.ChunkedArray, size: int = _SAMPLE_CELLS) -> list[str]:
    """Some filled cells from all parts of a text column."""
    if not is_text(column):
        return []
    filled = column.drop_null()
    positions = np.linspace(0, len(filled) - 1, min(size, len(filled))).astype(int)
    return [cell for cell in filled.take(positions).to_pylist() if cell]


def read_columns(
    stored: Stored, location: Location | None, name: str, request: Request
) -> tuple[dict[str, Column], list[str]]:
    """The columns, and warnings. Where cells have no types, a column of plain numbers becomes numbers."""
    table = stored.table
    if stored.separator is None:
        return {
            field: with_decimal_mark(to_numpy(column), request.decimal_mark)
            for field, column in zip(table.column_names, table.columns, strict=True)
        }, []

    shapes = location.fields if location and location.form == "geometry" else ()
    degrees = location.fields if location and location.in_degrees else ()
    texts = [field for field in table.column_names if is_text(table[field]) and field not in shapes]
    samples = {field: np.array(sample(table[field]), dtype=object) for field in texts}
    # Semicolons are what spreadsheets use where the comma marks decimals.
    inferred = table_decimal_mark(samples, degrees, in_doubt=stored.separator == ";")
    given = request.decimal_mark or stored.decimal_mark
    columns, warnings = {}, []
    for field in table.column_names:
        column, fault = table[field], None
        is_coordinate = bool(location and field in location.fields)
        mark = given or ("." if is_coordinate and inferred == "likely ." else inferred)
        if mark is None and not (is_coordinate or stored.separator) and stored.geometry is None:
            mark = "either"  # a program would have stored numbers in a sheet, so this text was typed
        if field in texts:
            column, fault = _without_formulas(column, stored, f"{field!r} of {name}")
            column = column if fault else _plain_numbers(column, mark, is_coordinate)
        if fault and is_coordinate:
            raise InputError(fault)
        columns[field] = with_fault(with_decimal_mark(to_numpy(column), mark), fault)
        if fault:
            warnings.append(fault)
        elif (
            field in texts
            and not (is_coordinate or given)
            and (cell := _round_thousands(columns[field], samples[field]))
        ):
            warnings.append(
                f"In {field!r} of {name}, {cell!r} was read as {float(cell):g}. If the point separates "
                "thousands, set --decimal comma."
            )
        elif field in texts and field not in degrees and not given:
            warnings += _settled_by_others(samples[field], mark, stored.separator, f"{field!r} of {name}")
    return columns, warnings


def _round_thousands(column: Column, cells: Column) -> str | None:
    """One of cells such as 1.200 and 35.000, if all are so and were read as decimals."""
    filled = cells.tolist()
    are_round = all(re.fullmatch(r"[1-9]\d{0,2}\.\d\d0", cell) for cell in filled)
    return filled[0] if filled and are_round and column.dtype != object else None


def _settled_by_others(cells: Column, mark: DecimalMark | None, separator: str, where: str) -> list[str]:
    cell = doubtful_cell(cells, mark)
    sign = "," if mark == "," else "."
    # A decimal point among commas or tabs is what programs write, and needs no remark.
    if cell is None or not (separator == ";" or sign == "," or "," in cell):
        return []
    reading = "a decimal mark" if sign in cell else "a thousands separator"
    return [
        f"In {where}, {cell!r} was read with {reading}, since other columns have a decimal "
        f"{'point' if sign == '.' else 'comma'}. If that is wrong, set --decimal."
    ]


def _without_formulas(
    text: pa.ChunkedArray, stored: Stored, where: str
) -> tuple[pa.ChunkedArray, str | None]:
    """The column with uncalculated formulas as empty cells, and what to say if it has any."""
    unsaved = pc.equal(text, UNSAVED_FORMULA).fill_null(False)
    if stored.rows is None or not pc.any(unsaved).as_py():
        return text, None
    return pc.if_else(unsaved, None, text), (
        f"{where} has formulas with no saved value, in {named('row', stored.rows[unsaved.to_numpy()])}. "
        "Open the workbook in Excel or LibreOffice and save it, which calculates them."
    )


def cell_text(cell: Any) -> str:
    """A cell of a column that mixes numbers and text."""
    if not isinstance(cell, float):
        return str(cell)
    text = str(cell).removesuffix(".0")
    # A fourth decimal keeps a true 1.234 from being doubted as 1234.
    return f"{text}0" if re.fullmatch(r"-?\d{1,3}\.\d{3}", text) else text


def to_arrow(column: Column) -> pa.Array:
    """A column that any format can hold: NaN is empty, and cells of mixed or nested types become text."""
    try:
        array = pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError):
        return _as_text(column)
    if pa.types.is_null(array.type):
        return array.cast(pa.string())
    return _as_text(column) if pa.types.is_nested(array.type) else array


def _as_text(cells: Any) -> pa.Array:
    def text(cell: Any) -> str | None:
        if isinstance(cell, list | dict):
            return json.dumps(cell, default=str, ensure_ascii=False)
        return None if cell is None or (isinstance(cell, float) and np.isnan(cell)) else str(cell)

    return pa.array([text(cell) for cell in cells], pa.string())


def _plain_numbers(text: pa.ChunkedArray, mark: DecimalMark | None, is_coordinate: bool) -> pa.ChunkedArray:
    """The column as numbers if nothing is lost or guessed that way, otherwise as it is."""
    if _all_match(text, _WHOLE):
        return text.cast(pa.int64())
    for own_mark in ".,":
        if _all_match(text, _DECIMAL.replace("MARK", f"[{own_mark}]")):
            if own_mark != mark and _is_doubtful(text, own_mark, mark):
                return text
            numbers = (text if own_mark == "." else pc.replace_substring(text, ",", ".")).cast(pa.float64())
            return numbers if is_coordinate or not _are_codes(text, numbers) else text
    return text


def _is_doubtful(text: pa.ChunkedArray, own_mark: str, file_mark: DecimalMark | None) -> bool:
    """Whether every mark has three digits after it. Such text is left for `parse_numbers` to settle."""
    marked = text.filter(pc.match_substring(text, own_mark))
    like_a_program = (
        own_mark == "." and file_mark in (None, "likely .") and len(marked) == len(text) - text.null_count
    )
    return _all_match(marked, _THREE_DECIMALS) and not like_a_program


def _are_codes(text: pa.ChunkedArray, numbers: pa.ChunkedArray) -> bool:
    """Whether the cells are ids such as 1.1 and 1.10: all different as text, but not as numbers."""
    ordered = np.sort(numbers.to_numpy())
    return bool((ordered[1:] == ordered[:-1]).any()) and pc.count_distinct(text).as_py() == len(text)


def _all_match(text: pa.ChunkedArray, pattern: str) -> bool:
    # The first cells rule out most columns at no cost.
    parts = (text.slice(0, _SAMPLE_CELLS).drop_null(), text)
    return text.null_count < len(text) and all(
        pc.all(pc.match_substring_regex(part, pattern), min_count=0).as_py() for part in parts
    )


def is_text(column: pa.ChunkedArray) -> bool:
    return pa.types.is_string(column.type) or pa.types.is_large_string(column.type)


def to_numpy(column: pa.ChunkedArray) -> Column:
    kind = column.type
    if pa.types.is_dictionary(kind):
        return to_numpy(column.cast(kind.value_type))
    if pa.types.is_decimal(kind):
        return to_numpy(column.cast(pa.string()).cast(pa.float64()))
    if pa.types.is_nested(kind):
        return _as_text(column.to_pylist()).to_numpy(zero_copy_only=False)
    is_whole = pa.types.is_integer(kind) or pa.types.is_boolean(kind)
    if is_text(column) or pa.types.is_floating(kind) or (is_whole and not column.null_count):
        return np.require(column.to_numpy(), requirements="W")
    # Dates, and whole numbers with gaps, which floats would round if they are long ids.
    return np.fromiter(column.to_pylist(), dtype=object, count=len(column))
