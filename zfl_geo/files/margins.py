"""Rows under a table's header that are not places: units, totals and notes."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from zfl_geo.arrays import Floats
from zfl_geo.errors import InputError
from zfl_geo.files.stored import UNSAVED_FORMULA, Stored
from zfl_geo.study.inputs.attributes.numbers import is_unit, parse_numbers
from zfl_geo.study.wording import named

_FOOTER_ROWS = 20
_MOST_TOTALS = 1000  # more rows than this that are called Total are a chain of filling stations
_TOTAL_WORD = (
    "(grand |sub-?)?(totals?|totale|totaal|totalt|sum|summe|suma|somme|gesamt|gesamtergebnis|insgesamt"
    "|zwischensumme|razem|toplam|average|mean|mittelwert|moyenne|promedio|итого|всего|合计|合計|总计|総計)"
)
_TOTAL = rf"^{_TOTAL_WORD}($|[ :(])| {_TOTAL_WORD}:?$"  # 'Total', 'Total (net)', 'North total'
_LIKE_A_LOCATION = re.compile(r"[NSEW]?\W*\d|.*[(\[].*\d,? ?[-\d]", re.DOTALL)  # a number, or a geometry
_UNIT = re.compile(r"[(\[]\D*[)\]]|°\D*|(decimal )?deg\D*|units?|k?m|met(er|re)s|ft|feet", re.IGNORECASE)
_NOTE = re.compile(
    r"[#*©`]|(sources?|notes?|quelle|fuente|generated|exported|printed|created|end of|page \d+)\b"
    r"|\(?\d+ (rows?|records?)\b",
    re.IGNORECASE,
)


def drop_margins(stored: Stored, located_by: tuple[str, ...], name: str) -> Stored:
    """`located_by` names the fields that say where a row is. A table to be joined may have none."""
    return _drop_totals(
        drop_footer(_drop_units(stored, located_by, name), located_by, name), located_by, name
    )


def _drop_units(stored: Stored, located_by: tuple[str, ...], name: str) -> Stored:
    """A row such as 'deg' or '(m)' straight under the header."""
    assert stored.rows is not None
    row = _row(stored.table, 0) if stored.table.num_rows > 1 else {}
    units = {field for field, cell in row.items() if _UNIT.fullmatch(str(cell)) or is_unit(str(cell))}
    others = [cell for field, cell in row.items() if field not in units and cell not in (None, "-")]
    if not units or (others and not (located_by and units.issuperset(located_by))):
        return stored
    return _without(stored, [0], f"Row {stored.rows[0]} of {name} was taken for units and left out.")


def drop_footer(stored: Stored, located_by: tuple[str, ...], name: str) -> Stored:
    """The rows at the end that have no location, from the first that is marked as a total or a note."""
    assert stored.rows is not None
    count = stored.table.num_rows
    start, label = count, ""
    for position in range(count - 1, max(count - _FOOTER_ROWS, 1) - 1, -1):
        row = _row(stored.table, position)
        texts = [str(cell) for cell in row.values() if cell is not None]
        if _has_location(row, located_by):
            break
        is_marked = _NOTE.match(texts[0]) or re.search(_TOTAL, texts[0], re.IGNORECASE)
        follows_gap = stored.rows[position] - stored.rows[position - 1] > 1
        if is_marked or (follows_gap and len(texts) == 1):
            start, label = position, texts[0]
        elif len(texts) > 1:
            break
    if not label:
        return stored
    warning = (
        f"The end of {name}, from row {stored.rows[start]} ({label[:40]!r}), was taken for totals or notes "
        "and left out."
    )
    return _without(stored, list(range(start, count)), warning)


def _drop_totals(stored: Stored, located_by: tuple[str, ...], name: str) -> Stored:
    """A place may be called Total, so a row with that label goes only if its numbers sum up other rows."""
    assert stored.rows is not None
    table = stored.table
    labelled = np.zeros(table.num_rows, dtype=bool)
    for column in table.columns:
        if pa.types.is_string(column.type) and (words := _words(column)):
            found = words.filter(pc.match_substring_regex(words, _TOTAL, ignore_case=True))
            if len(found):
                labelled |= pc.is_in(column, found.unique()).to_numpy()
    if not 0 < labelled.sum() <= min(_MOST_TOTALS, len(labelled) / 2):
        return stored
    numbers = _numbers(table)
    totals, doubtful, group_start = [], [], 0
    for position in np.flatnonzero(labelled).tolist():
        groups = (np.arange(group_start, position), np.flatnonzero(~labelled))
        is_sum = any(_sums_up(numbers, position, group, located_by) for group in groups)
        if is_sum:
            totals.append(position)
        elif position in (0, table.num_rows - 1):
            doubtful.append(position)
        group_start = position + 1
    if doubtful:
        rows = named("row", stored.rows[doubtful])
        warning = f"{name}: kept {rows}, which has the label of a total but is no sum of the others."
        stored = replace(stored, warnings=[*stored.warnings, warning])
    if not totals:
        return stored
    assert stored.rows is not None
    return _without(
        stored, totals, f"{name}: left out {named('row', stored.rows[totals])}, as a total of other rows."
    )


def _sums_up(numbers: dict[str, Floats], position: int, group: Any, located_by: tuple[str, ...]) -> bool:
    if len(group) < 2:
        return False
    sums, means = set(), set()
    for field, values in numbers.items():
        value, others = values[position], values[group][np.isfinite(values[group])]
        if len(others) < 2:
            continue
        is_count = np.array_equal(np.diff([*others, value]), np.ones(len(others)))  # ids: 1 + 2 = 3
        if value and np.isclose(others.sum(), value, rtol=1e-4) and (field in located_by or not is_count):
            sums.add(field)
        if len(others) > 2 and abs(others.mean() - value) <= 0.02 * np.ptp(others):
            means.add(field)
    if len(located_by) == 2 and set(located_by) <= numbers.keys():
        if set(located_by) <= sums or set(located_by) <= means:
            return True
        if len(group) == 2 and np.isfinite([numbers[field][position] for field in located_by]).all():
            return False  # too few to rule out chance
    return bool(sums - set(located_by))


def _numbers(table: pa.Table) -> dict[str, Floats]:
    numbers = {}
    for field, column in zip(table.column_names, table.columns, strict=True):
        with suppress(InputError):  # a doubtful 1,234 is for the study to ask about
            numbers[field] = parse_numbers(column.to_numpy(), layer_name="", field=field)
    return numbers


def _words(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """The cells that do not start like a number. This is far quicker than the search for labels."""
    return column.filter(pc.greater_equal(column, "A"))


def _row(table: pa.Table, position: int) -> dict[str, Any]:
    return table.slice(position, 1).to_pylist()[0]


def _has_location(row: dict[str, Any], located_by: tuple[str, ...]) -> bool:
    if not located_by:
        return sum(cell not in (None, UNSAVED_FORMULA) for cell in row.values()) >= min(len(row), 2)
    return all(_LIKE_A_LOCATION.match(str(row[field])) for field in located_by)


def _without(stored: Stored, positions: list[int], warning: str) -> Stored:
    assert stored.rows is not None
    kept = np.ones(stored.table.num_rows, dtype=bool)
    kept[positions] = False
    return replace(
        stored, table=stored.table.filter(kept), rows=stored.rows[kept], warnings=[*stored.warnings, warning]
    )
