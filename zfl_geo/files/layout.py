"""Where the data is on a sheet made for people: under titles, and between empty rows and rules."""

import re
from collections.abc import Sequence
from statistics import median_low

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from zfl_geo.arrays import Bools
from zfl_geo.files.field_names import distinct_names
from zfl_geo.files.stored import Stored
from zfl_geo.study.inputs.location import names_a_location
from zfl_geo.study.inputs.matrix.layout import matrix_header
from zfl_geo.study.inputs.request import Request

HEAD_ROWS = 100  # the header is looked for this far down
_RULE = "[-=_+*|:─━═┼ ]+"  # a cell of a line drawn across the table


def find_header(head: Sequence[Sequence[str]], request: Request) -> int | None:
    """The position of the header among the first rows, or None if they are all empty."""
    if request.role == "matrix":
        return matrix_header(head)
    filled = [sum(bool(cell.strip()) and not re.fullmatch(_RULE, cell) for cell in row) for row in head]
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
    """The cells under the header, trimmed, less empty rows, rules, repeated headers and unused columns."""
    rows = np.arange(len(columns[0])) + header_at + 2
    cleaned = []
    is_header = np.ones(len(rows), dtype=bool)
    for title, column in zip(header, columns, strict=True):
        if pa.types.is_string(column.type):
            column = _trimmed(column)
            is_header &= _to_mask(pc.equal(column, title.strip()))
            column = pc.if_else(pc.equal(column, ""), None, column)
        elif title.strip():
            is_header[:] = False
        cleaned.append(column)
    if (is_filler := is_header | _are_blank(cleaned)).any():
        cleaned, rows = [column.filter(~is_filler) for column in cleaned], rows[~is_filler]

    titles, kept = [], []
    for position, (title, column) in enumerate(zip(header, cleaned, strict=True), start=1):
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
    return Stored(table, rows=rows, separator="", warnings=warnings)


def _are_blank(columns: Sequence[pa.Array]) -> Bools:
    """The rows that hold nothing, or nothing but dashes and the like."""
    are_blank = np.ones(len(columns[0]), dtype=bool)
    for column in columns:
        cells = column if are_blank.all() else column.filter(are_blank)
        if pa.types.is_string(column.type):
            are_blank[are_blank] = _to_mask(pc.match_substring_regex(cells, f"^{_RULE}$").fill_null(True))
        else:
            are_blank[are_blank] = _to_mask(pc.is_null(cells))
    return are_blank


def _trimmed(column: pa.Array) -> pa.Array:
    column = pc.utf8_trim_whitespace(column)
    if pc.any(pc.starts_with(column, '="')).as_py():  # how exports make Excel keep the zeros of 0001
        return pc.replace_substring_regex(column, r'^="([^"]*)"$', r"\1")
    return column


def _to_mask(flags: pa.Array | pa.ChunkedArray) -> Bools:
    return flags.to_numpy(zero_copy_only=False)
