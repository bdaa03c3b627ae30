"""Where the data is on a sheet made for people: under titles, between empty rows, above totals and notes."""

import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import median_low

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from zfl_geo.arrays import Bools, Ints
from zfl_geo.files.field_names import distinct_names
from zfl_geo.files.location import Location, names_a_location
from zfl_geo.files.stored import Request, Stored

HEAD_ROWS = 100  # the header is looked for this far down
_FOOTER_ROWS = 20
_TOTAL = re.compile(
    r"(grand |sub)?(totals?|totale|totaal|sum|summe|suma|gesamt|итого|合计|合計)\b", re.IGNORECASE
)
_NOTE = re.compile(
    r"[#*©]|(sources?|notes?|quelle|fuente|generated|exported|printed|end of)\b|\(?\d+ (rows?|records?)\b",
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


def make_table(header: Sequence[str], columns: Sequence[pa.Array], rows: Ints) -> tuple[pa.Table, Ints]:
    """The cells under the header, trimmed, less empty rows, unnamed empty columns and repeated headers."""
    kept: list[tuple[str, pa.Array]] = []
    is_empty = np.ones(len(rows), dtype=bool)
    is_header = np.ones(len(rows), dtype=bool)
    for position, (title, column) in enumerate(zip(header, columns, strict=True), start=1):
        if pa.types.is_string(column.type):
            column = pc.utf8_trim_whitespace(column)
            is_header &= _to_mask(pc.fill_null(pc.equal(column, title.strip()), not title.strip()))
            column = pc.if_else(pc.equal(column, ""), None, column)
        elif title.strip():
            is_header[:] = False
        is_empty &= _to_mask(pc.is_null(column))
        name = " ".join(title.replace("\ufeff", "").replace("\u200b", "").split())
        if name or column.null_count < len(column):
            kept.append((name or f"column_{position}", column))
    names = distinct_names([name for name, _ in kept], ignore_case=False)
    table = pa.table([column for _, column in kept], names=names)
    is_data = ~(is_empty | is_header)
    return (table, rows) if is_data.all() else (table.filter(is_data), rows[is_data])


def drop_footer(stored: Stored, location: Location, name: str) -> Stored:
    """Leave out totals and notes under the data. A row with a location is never one of them."""
    assert stored.rows is not None
    end, label = stored.table.num_rows, ""
    while end > max(stored.table.num_rows - _FOOTER_ROWS, 1):
        row = stored.table.slice(end - 1, 1).to_pylist()[0]
        texts = [str(cell) for cell in row.values() if cell is not None]
        has_location = all(re.match(r"\W*\d|.*\(.*\d [-\d]", str(row[field])) for field in location.fields)
        follows_gap = stored.rows[end - 1] - stored.rows[end - 2] > 1
        is_note = len(texts) == 1 and (follows_gap or _NOTE.match(texts[0]))
        if has_location or not (is_note or _TOTAL.match(texts[0])):
            break
        end, label = end - 1, texts[0]
    if not label:
        return stored
    warning = (
        f"The end of {name}, from row {stored.rows[end]} ({label[:40]!r}), was taken for totals or notes "
        "and left out."
    )
    return replace(
        stored, table=stored.table.slice(0, end), rows=stored.rows[:end], warnings=[*stored.warnings, warning]
    )


def _to_mask(flags: pa.Array | pa.ChunkedArray) -> Bools:
    return flags.to_numpy(zero_copy_only=False)
