"""Where the data is on a sheet made for people: under titles, and between empty rows and rules."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from zfl_geo.arrays import Bools
from zfl_geo.files.field_names import distinct_names
from zfl_geo.files.stored import Stored
from zfl_geo.study.inputs.tables.headers import RULE, Header


def make_table(header: Header, columns: Sequence[pa.Array], first_row: int, name: str) -> Stored:
    """The cells under the header, trimmed, less empty rows, rules, repeated headers and unused columns."""
    rows = np.arange(len(columns[0])) + first_row
    cleaned = []
    is_header = np.full(len(rows), any(header.titles))
    for title, column in zip(header.titles, columns, strict=True):
        if pa.types.is_string(column.type):
            column = _trimmed(column)
            is_header &= _to_mask(pc.equal(column, title.strip()))
            column = pc.if_else(pc.equal(column, ""), None, column)
        elif title.strip():
            is_header[:] = False
        cleaned.append(column)
    if (is_filler := is_header | _are_blank(cleaned)).any():
        cleaned, rows = [column.filter(~is_filler) for column in cleaned], rows[~is_filler]

    titles, kept, notes = [], [], []
    for position, (title, column) in enumerate(zip(header.titles, cleaned, strict=True)):
        title = " ".join(re.sub("[\ufeff\u200b]", "", title).split())
        if title or column.null_count < len(column):
            titles.append(title or f"column_{position + 1}")
            kept.append(column)
            notes += header.unit_notes[position : position + 1]
    table = pa.table(kept, names=distinct_names(titles, ignore_case=False))
    warnings = [
        f"{name} has more than one column called {title!r}; a later one is now {field!r}."
        for title, field in zip(titles, table.column_names, strict=True)
        if title != field
    ]
    unit_notes = dict(zip(table.column_names, notes, strict=False))
    return Stored(table, rows=rows, separator="", warnings=warnings, unit_notes=unit_notes)


def _are_blank(columns: Sequence[pa.Array]) -> Bools:
    """The rows that hold nothing, or nothing but dashes and the like."""
    are_blank = np.ones(len(columns[0]), dtype=bool)
    for column in columns:
        cells = column if are_blank.all() else column.filter(are_blank)
        if pa.types.is_string(column.type):
            are_blank[are_blank] = _to_mask(pc.match_substring_regex(cells, f"^{RULE}$").fill_null(True))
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
