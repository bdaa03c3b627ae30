"""Numbers as people write them: 1,234.5 or 1.234,5 or 1 234,5 € or (12).

Most cells can mean only one number. The exception is one mark before exactly three digits: 1,234 is either
a little over one or over a thousand. The rest of its column settles that, then the rest of its file.
"""

import re
from contextlib import suppress
from typing import Literal, NamedTuple

import numpy as np

from zfl_geo.arrays import Bools, Column, Floats, Ints
from zfl_geo.errors import InputError
from zfl_geo.study.inputs.attributes.spelling import convert, group_by_spelling, spelling_of, tidied

# What a file says of its decimal mark. "either" is for one that gives reason to doubt even a point.
# "likely ." is for one whose other columns have a point: coordinates often do, whoever typed the rest.
DecimalMark = Literal[".", ",", "either", "likely ."]

_CHUNK = 100_000  # cells handled at once, which bounds the memory for copies of their text
_WHOLE_CENTS = re.compile(r"[A-Z]{0,3}[$£¥￥￡＄]|USD|GBP|CAD|AUD|NZD|JPY|円")  # never with three decimals


class _Reading(NamedTuple):
    """What a column's own cells say."""

    values: Floats
    doubtful: dict[str, Bools]  # by mark: the cells that are a thousand times more if it separates thousands
    proven_marks: set[str]
    largest_whole: float  # of the numbers with no mark at all; 0 if there is none
    currencies: dict[str, int]  # and the position of a cell in each
    units: dict[str, int]  # likewise, with '' for numbers other than 0 that have none


def parse_numbers(column: Column, *, layer_name: str, field: str, rows: Ints | None = None) -> Floats:
    """The column's numbers, with NaN for empty or unreadable cells.

    >>> parse_numbers(np.array(["1.200,50 €", "1.300", "n/a"]), layer_name="rents.csv", field="rent")
    array([1200.5, 1300. ,    nan])
    """
    if column.dtype.kind in "biuf":
        return column.astype(float)
    if column.dtype.kind not in "OU":
        return np.full(len(column), np.nan)

    def quote(position: int) -> str:
        return f"{str(column[position]).strip()!r} in row {position + 1 if rows is None else rows[position]}"

    notes = dict(column.dtype.metadata or {})
    if "joined_from" in notes:
        layer_name = f"{notes['joined_from']}, as joined to {layer_name},"
    if "fault" in notes:
        raise InputError(notes["fault"])
    reading = _read(column)
    for kind, found in (("currencies", reading.currencies), ("units", reading.units)):
        if len(found) > 1:
            first, second = sorted(found.values())[:2]
            raise InputError(
                f"Field {field!r} of {layer_name} mixes {kind}: {quote(first)} and {quote(second)}. "
                "Convert them to one."
            )
    values = reading.values
    decimal_mark = _settle(reading, notes.get("decimal_mark"))
    for mark, cells in reading.doubtful.items():
        if decimal_mark is None:
            position = int(cells.argmax())
            raise InputError(
                f"Field {field!r} of {layer_name} has {quote(position)}, which could mean "
                f"{values[position]:g} or {values[position] * 1000:.0f}. Say which sign marks decimals with "
                "--decimal point or --decimal comma, or store the field as plain numbers."
            )
        if mark != decimal_mark:
            values[cells] = np.round(values[cells] * 1000)
    return values


def with_decimal_mark(column: Column, mark: DecimalMark | None) -> Column:
    """The same text cells, carrying what their file says. The note survives slicing and pickling."""
    return _noted(column, "decimal_mark", mark)


def with_fault(column: Column, message: str | None) -> Column:
    """The same text cells, which stop a run with this message if their numbers are asked for."""
    return _noted(column, "fault", message)


def with_origin(column: Column, layer_name: str) -> Column:
    """The same text cells, which messages will trace to the layer that they were joined from."""
    return _noted(column, "joined_from", layer_name)


def is_unit(text: str) -> bool:
    """Such as 'kg' or '€/m²'."""
    spelling = spelling_of(f"9 {text}")
    return spelling is not None and bool(spelling.unit or spelling.currency)


def _noted(column: Column, key: str, note: str | None) -> Column:
    if note is None or column.dtype != object:
        return column
    notes: dict[str, str] = dict(column.dtype.metadata or {})
    return column.astype(np.dtype(object, metadata=notes | {key: note}))


def proven_decimal_marks(column: Column) -> set[str]:
    """The decimal marks that these cells prove, if most of them are numbers."""
    reading = _read(column)
    return reading.proven_marks if np.isfinite(reading.values).sum() * 2 > len(column) else set()


def table_decimal_mark(
    samples: dict[str, Column], degrees: tuple[str, ...], *, in_doubt: bool
) -> DecimalMark | None:
    """What some text cells of each column prove. `degrees` names the columns of longitude and latitude."""
    marks = set().union(*(proven_decimal_marks(cells) for cells in samples.values()))
    if len(degrees) == 2:  # degrees have no thousands, so 42,363 is proof
        marks |= {
            mark for field in degrees for cell in samples.get(field, ()) for mark in ".," if mark in cell
        }
    if len(marks) == 1:
        return "likely ." if "." in marks else ","
    return "either" if marks or in_doubt else None


def doubtful_cell(column: Column, file_mark: DecimalMark | None) -> str | None:
    """A cell such as '1,234' whose meaning the file's mark settles, where the other cells do not."""
    reading = _read(column)
    if not reading.doubtful or _settle(reading, file_mark) in (None, _settle(reading, "either")):
        return None
    return str(column[next(iter(reading.doubtful.values())).argmax()])


def _settle(reading: _Reading, file_mark: DecimalMark | None) -> str | None:
    if len(reading.proven_marks) == 1:
        return next(iter(reading.proven_marks))
    if file_mark in (".", ","):
        return file_mark
    if set(reading.doubtful) == {","} and any(map(_WHOLE_CENTS.fullmatch, reading.currencies)):
        return "."
    # Programs write 1.234 for a decimal. But 850 beside 1.234 and 12.500, with no 1.5, hints at thousands,
    # and so does a currency or a unit, which people write.
    by_hand = bool(reading.currencies) or any(reading.units)
    if file_mark == "likely .":
        in_thousands = "." in reading.doubtful and (by_hand or 0 < reading.largest_whole < 1000)
        return None if in_thousands else "."
    like_a_program = not (reading.proven_marks or reading.largest_whole or by_hand or "," in reading.doubtful)
    return "." if like_a_program and file_mark is None else None


def _read(column: Column) -> _Reading:
    values = np.full(len(column), np.nan)
    doubtful: dict[str, Bools] = {}
    proven_marks: set[str] = set()
    currencies: dict[str, int] = {}
    units: dict[str, int] = {}
    largest_whole = 0.0
    for start in range(0, len(column), _CHUNK):
        cells = column[start : start + _CHUNK].astype(object)
        is_text = np.array([isinstance(cell, str) for cell in cells.tolist()], dtype=bool)
        values[start + np.flatnonzero(~is_text)] = _stored_numbers(cells[~is_text])
        texts, text_positions = tidied(cells[is_text]), start + np.flatnonzero(is_text)
        for spelling, members in group_by_spelling(texts).items():
            positions = text_positions[members]
            values[positions] = numbers = convert(texts[members].tolist(), spelling)
            if spelling.currency:
                currencies.setdefault(spelling.currency, int(positions[0]))
            if spelling.unit or numbers.any():
                units.setdefault(spelling.unit, int(positions[(numbers != 0).argmax()]))
            if spelling.doubtful:
                below_one = np.abs(numbers) < 1  # nobody writes 0,250 for 250
                if below_one.any():
                    proven_marks.add(spelling.mark)
                if not below_one.all():
                    cells_in_doubt = doubtful.setdefault(spelling.mark, np.zeros(len(column), dtype=bool))
                    cells_in_doubt[positions[~below_one]] = True
            elif spelling.proven_mark:
                proven_marks.add(spelling.proven_mark)
            else:
                # 1 200 is no sign that thousands go unmarked.
                largest_whole = max(
                    largest_whole, min(np.abs(numbers).max(), 999 if spelling.group else np.inf)
                )
    return _Reading(values, doubtful, proven_marks, largest_whole, currencies, units)


def _stored_numbers(cells: Column) -> Floats:
    """Cells that are not text: numbers, None, or things such as dates that are no number."""
    with suppress(TypeError, ValueError, OverflowError):
        return cells.astype(float)
    numbers = np.full(len(cells), np.nan)
    for position, cell in enumerate(cells):
        with suppress(TypeError, ValueError, OverflowError):
            numbers[position] = float(cell)
    return numbers
