"""Where the data is on a sheet made for people: under titles, between empty rows, above totals and notes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import median_low

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from zfl_geo.arrays import Bools
from zfl_geo.files.field_names import distinct_names
from zfl_geo.files.stored import Stored
from zfl_geo.study.inputs.location import Location, names_a_location
from zfl_geo.study.inputs.request import Request

HEAD_ROWS = 100  # the header is looked for this far down
_FOOTER_ROWS = 20
_TOTAL = re.compile(
    r"(grand |sub)?(totals?|totale|totaal|sum|summe|suma|gesamt|итого|合计|合計)\b", re.IGNORECASE
)
_LIKE_A_LOCATION = re.compile(r"[NSEW]?\W*\d|.*[(\[].*\d,? ?[-\d]")  # a number, or a geometry
_UNIT = re.compile(r"[(\[]\D*[)\]]|°\D*|(decimal )?deg\D*|units?|k?m|met(er|re)s|ft|feet", re.IGNORECASE)
_NOTE = re.compile(
    r"[#*©`]|(sources?|notes?|quelle|fuente|generated|exported|printed|end of)\b|\(?\d+ (rows?|records?)\b",
    re.IGNORECASE,
)


def find_header(head: Sequence[Sequence[str]], request: Request) -> int | None:
    """The position of the header among the first rows, or None if they are all empty."""
    filled = [sum(bool(cell.strip()) for cell in row) for row in head]
    if not any(filled):
        return None
    usual = median_low([count for count in filled if count])
    wide = [position for position, count in enumerate(filled) if 2 * count > usual]
    located = [position for position in wide if names_a_location(head[position], request)]
    if located:
        # A title can mention coordinates too, but it fills fewer cells.
        return next((position for position in located if filled[position] >= usual), located[0])
    return next(position for position in wide if filled[position] >= usual)


def make_table(header: Sequence[str], columns: Sequence[pa.Array], header_at: int, name: str) -> Stored:
    """The cells under the header, trimmed, less empty rows, unnamed empty columns and repeated headers."""
    rows = np.arange(len(columns[0])) + header_at + 2
    titles, kept = [], []
    is_empty = np.ones(len(rows), dtype=bool)
    is_header = np.ones(len(rows), dtype=bool)
    for position, (title, column) in enumerate(zip(header, columns, strict=True), start=1):
        if pa.types.is_string(column.type):
            column = _trimmed(column)
            is_header &= _to_mask(pc.equal(column, title.strip()))
            column = pc.if_else(pc.equal(column, ""), None, column)
        elif title.strip():
            is_header[:] = False
        is_empty &= _to_mask(pc.is_null(column))
        title = " ".join(re.sub("[\ufeff\u200b]", "", title).split())
        if title or column.null_count < len(column):
            titles.append(title or f"column_{position}")
            kept.append(column)
    table = pa.table(kept, names=distinct_names(titles, ignore_case=False))
    warnings = [
        f"{name} has more than one column called {title!r}; a later one is now {field!r}."
        for title, field in zip(titles, table.column_names, strict=True)
        if title != field
    ]
    if (is_filler := is_empty | is_header).any():
        table, rows = table.filter(~is_filler), rows[~is_filler]
    return Stored(table, rows=rows, separator="", warnings=warnings)


def drop_units(stored: Stored, location: Location, name: str) -> Stored:
    """Leave out a row of units, such as 'deg' or '(m)', straight under the header."""
    assert stored.rows is not None
    if not stored.table.num_rows or not all(
        _UNIT.fullmatch(str(stored.table[field][0].as_py())) for field in location.fields
    ):
        return stored
    warning = f"Row {stored.rows[0]} of {name} was taken for units and left out."
    return replace(stored, table=stored.table[1:], rows=stored.rows[1:], warnings=[*stored.warnings, warning])


def drop_footer(stored: Stored, location: Location, name: str) -> Stored:
    """Leave out totals and notes under the data."""
    assert stored.rows is not None
    end, label = stored.table.num_rows, ""
    while end > max(stored.table.num_rows - _FOOTER_ROWS, 1):
        row = stored.table.slice(end - 1, 1).to_pylist()[0]
        texts = [str(cell) for cell in row.values() if cell is not None]
        has_location = all(_LIKE_A_LOCATION.match(str(row[field])) for field in location.fields)
        follows_gap = stored.rows[end - 1] - stored.rows[end - 2] > 1
        is_note = not has_location and len(texts) == 1 and (follows_gap or _NOTE.match(texts[0]))
        # A customer may be called Total, but a spreadsheet may just as well have summed the coordinates.
        is_total = _TOTAL.match(texts[0]) and (
            not has_location or _ends_in_sums(stored.table[:end], location)
        )
        if not (is_note or is_total):
            break
        end, label = end - 1, texts[0]
    if not label:
        return stored
    warning = (
        f"The end of {name}, from row {stored.rows[end]} ({label[:40]!r}), was taken for totals or notes "
        "and left out."
    )
    return replace(
        stored, table=stored.table[:end], rows=stored.rows[:end], warnings=[*stored.warnings, warning]
    )


def _ends_in_sums(table: pa.Table, location: Location) -> bool:
    try:
        texts = [pc.replace_substring(table[field].cast(pa.string()), ",", ".") for field in location.fields]
        columns = [text.cast(pa.float64()).to_numpy() for text in texts]
    except pa.ArrowInvalid:
        return False
    return len(table) > 2 and all(
        np.isclose(np.nansum(values[:-1]), values[-1], rtol=1e-4) for values in columns
    )


def _trimmed(column: pa.Array) -> pa.Array:
    column = pc.utf8_trim_whitespace(column)
    if pc.any(pc.starts_with(column, '="')).as_py():  # how exports make Excel keep the zeros of 0001
        return pc.replace_substring_regex(column, r'^="([^"]*)"$', r"\1")
    return column


def _to_mask(flags: pa.Array | pa.ChunkedArray) -> Bools:
    return flags.to_numpy(zero_copy_only=False)
