"""A layer or table of QGIS as a travel matrix."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
from qgis.core import QgsFeature, QgsFeatureRequest

from zfl_geo.study.inputs.filters import parse_conditions
from zfl_geo.study.inputs.keys import key_text
from zfl_geo.study.inputs.matrix.collect import collect_matrix
from zfl_geo.study.inputs.matrix.given import Matrix
from zfl_geo.study.inputs.matrix.layout import is_unnamed, matrix_header
from zfl_geo.study.inputs.matrix.sheet import LayerSheet
from zfl_geo.study.layer import Layer

from ..values import Values
from .attributes import to_column
from .log import Log
from .sources import Source
from .tables import HEAD_ROWS, with_decimal_marks

SHEET_CELLS = 1_000_000  # each is a Python object until its sheet has been read


def read_matrix(source: Source, values: Values, log: Log) -> Matrix:
    texts, mark = values.texts("MATRIX_WHERE"), values.decimal_mark()
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    tables = _tables(source, log.until_cancelled(source.features(request)))
    sheets = (LayerSheet(with_decimal_marks(table, mark)) for table in tables)
    options = values.options(without=["rate"])  # of which a sweep has several
    matrix = collect_matrix(sheets, source.name, options, parse_conditions(texts, "matrix_where"))
    return replace(matrix, read_with={"matrix_where": "; ".join(texts)} if texts else {})


def _tables(source: Source, features: Iterable[QgsFeature]) -> Iterator[Layer]:
    records = (feature.attributes() for feature in features)
    size = max(SHEET_CELLS // max(len(source.field_names), 1), HEAD_ROWS)
    rows = list(islice(records, size))
    names, before = _header(source.field_names, rows[:HEAD_ROWS])
    rows = rows[before:]
    while True:
        columns = {name: to_column([row[position] for row in rows]) for position, name in enumerate(names)}
        yield Layer(source.name, np.full(len(rows), None), columns, None, np.arange(len(rows)) + before + 1)
        before += len(rows)
        if not (rows := list(islice(records, size))):
            return


def _header(names: list[str], rows: list[list[object]]) -> tuple[list[str], int]:
    """The columns' names, and the number of rows down to them. QGIS takes a header of numbers for data."""
    head = [["" if is_unnamed(name) else name for name in names]]
    head += [[key_text(cell) for cell in to_column(row).tolist()] for row in rows]
    position = matrix_header(head) or 0
    titles = [title.strip() or f"field_{number}" for number, title in enumerate(head[position], start=1)]
    return (titles, position) if len(set(titles)) == len(titles) else (names, 0)
