"""A travel matrix from any table, file or data frame. Its cells stay in Arrow until they are numbers."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from zfl_geo.arrays import Column, Ints
from zfl_geo.errors import InputError
from zfl_geo.files.columns import is_text, sample, to_numpy
from zfl_geo.files.margins import drop_footer
from zfl_geo.files.read import Layers, decimal_mark, opened
from zfl_geo.files.stored import Stored
from zfl_geo.options import Options
from zfl_geo.study.inputs.attributes.fields import match_field
from zfl_geo.study.inputs.attributes.filters import Condition, rows_meeting
from zfl_geo.study.inputs.attributes.keys import NO_MATCH, Keys, distinct_keys
from zfl_geo.study.inputs.attributes.numbers import DecimalMark, table_decimal_mark, with_decimal_mark
from zfl_geo.study.inputs.matrix.collect import collect_matrix
from zfl_geo.study.inputs.matrix.long_or_wide import names_a_matrix
from zfl_geo.study.inputs.matrix.values import NO_ROUTE_WORDS
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.layer import Layer
from zfl_geo.study.layer.given_matrix import Matrix

_SHEET_CELLS = 4_000_000


def read_matrix(
    source: Any,
    options: Options,
    *,
    layer: Layers = None,
    encoding: str | None = None,
    decimal: str | None = None,
    where: Sequence[Condition] = (),
    main: Matrix | None = None,
) -> Matrix:
    """Given the `main` one, it reads an inbound matrix."""
    request = Request("matrix", encoding=encoding, decimal_mark=decimal_mark(decimal), needs_location=False)

    def collect(pieces: Iterator[Stored], name: str) -> Matrix:
        return collect_matrix(_sheets(pieces, name, request), name, options, where, main)

    if isinstance(source, str | os.PathLike):
        with opened(source, layer, request) as choice:
            if len(choice.entries) > 1:
                raise InputError(f"--{'inbound-' if main else ''}matrix-layer takes one layer or sheet.")
            (entry,), name = choice.entries, choice.name
            pieces = entry.pieces(name) if entry.pieces else iter([entry.load(name)])
            matrix = collect(pieces, name)
        matrix = replace(matrix, warnings=choice.warnings + matrix.warnings)
    else:
        matrix = collect(
            iter([_from_frame(source, options, request)]), "inbound matrix" if main else "matrix"
        )
    pa.default_memory_pool().release_unused()
    return matrix


@dataclass
class _Marks:
    """What the sheets so far have shown of their file's decimal mark."""

    mark: DecimalMark | None
    in_doubt: bool = False

    def learn(self, cells: pa.ChunkedArray) -> DecimalMark | None:
        if self.mark not in (".", ","):
            samples = {"": np.array(sample(cells), dtype=object)}
            mark = table_decimal_mark(samples, (), in_doubt=self.in_doubt)
            self.mark = "." if mark == "likely ." else mark  # these are the very cells in question
        return self.mark


@dataclass(frozen=True)
class _ArrowSheet:
    table: pa.Table
    rows: Ints
    warnings: list[str]
    marks: _Marks
    unit_notes: dict[str, str]

    @cached_property
    def fields(self) -> list[str]:
        return self.table.column_names

    def keys(self, field: str) -> Keys:
        column = self.table[field]
        if not (is_text(column) or pa.types.is_dictionary(column.type)):
            return distinct_keys(to_numpy(column))
        encoded = column.combine_chunks().dictionary_encode()
        keys = distinct_keys(to_numpy(pa.chunked_array([encoded.dictionary])))
        places = encoded.indices.cast(pa.int32()).fill_null(NO_MATCH).to_numpy()
        return Keys(keys.texts, np.append(keys.codes, np.int32(NO_MATCH))[places])

    def texts(self, field: str, positions: Ints) -> Column:
        return to_numpy(self.table[field].take(positions))

    def meeting(self, condition: Condition, name: str) -> "_ArrowSheet":
        layer = Layer(
            name, np.empty(0, dtype=object), dict.fromkeys(self.fields, np.empty(0)), None, self.rows
        )
        if field := match_field(layer, condition.field):  # the others are only named, to spare memory
            layer.columns[field] = to_numpy(self.table[field])
        kept = rows_meeting(layer, condition, self.warnings.append)
        return replace(self, table=self.table.filter(kept), rows=self.rows[kept])

    def cells(self, fields: Sequence[str]) -> Column:
        columns = [self.table[field] for field in fields]
        if all(map(_is_numeric, columns)):
            return np.concatenate([column.cast(pa.float64(), safe=False).to_numpy() for column in columns])
        if not all(map(is_text, columns)):  # a workbook's, where only some columns have an 'n/a'
            stacked = np.concatenate([to_numpy(column).astype(object) for column in columns])
            return with_decimal_mark(stacked, self.marks.mark)
        text = pa.chunked_array([part for column in columns for part in column.chunks], columns[0].type)
        text = pc.if_else(pc.is_in(pc.utf8_lower(text), pa.array(NO_ROUTE_WORDS, text.type)), None, text)
        mark = self.marks.learn(text)
        if not any(sign != mark and pc.any(pc.match_substring(text, sign)).as_py() for sign in ".,"):
            with suppress(pa.ArrowInvalid):
                plain = pc.replace_substring(text, ",", ".") if mark == "," else text
                return plain.cast(pa.float64()).to_numpy()
        return with_decimal_mark(to_numpy(text), mark)


def _is_numeric(column: pa.ChunkedArray) -> bool:
    kind = column.type
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_null(kind)


def _sheets(pieces: Iterator[Stored], name: str, request: Request) -> Iterator[_ArrowSheet]:
    marks = _Marks(request.decimal_mark)
    for stored in pieces:
        marks.in_doubt = stored.separator == ";"  # as spreadsheets use where the comma marks decimals
        marks.mark = marks.mark or stored.decimal_mark
        if stored.separator is not None and stored.rows is not None:
            stored = drop_footer(stored, (), name)
        table = stored.table
        step = _SHEET_CELLS // max(table.num_columns, 1) if stored.rows is None else len(table) + 1
        for start in range(0, max(len(table), 1), step):
            part = table.slice(start, step)
            rows = np.arange(len(part)) + start + 1 if stored.rows is None else stored.rows
            yield _ArrowSheet(part, rows, stored.warnings, marks, stored.unit_notes)


def _from_frame(frame: Any, options: Options, request: Request) -> Stored:
    """A wide frame has its ids in its first column or, as pandas would have it, in its index."""
    import pandas as pd

    from zfl_geo.files.dataframes import from_frame

    if isinstance(frame, pd.Series) or (isinstance(frame, np.ndarray) and frame.ndim == 2):
        frame = pd.DataFrame(frame)
    if isinstance(frame, pd.DataFrame) and frame.index.names == [None] and len(frame.columns):
        has_numbers_only = all(map(pd.api.types.is_numeric_dtype, frame.dtypes))
        is_long = options.matrix_value or names_a_matrix(list(map(str, frame.columns)))
        has_own_index = not isinstance(frame.index, pd.RangeIndex) or not isinstance(frame.columns[0], str)
        if has_own_index and not is_long and (has_numbers_only or frame.index.inferred_type == "string"):
            frame = frame.rename_axis("index")
    elif isinstance(frame, pd.DataFrame) and frame.index.name in frame.columns:
        frame = frame.rename_axis("index")
    return replace(from_frame(frame, request), geometry=None)
