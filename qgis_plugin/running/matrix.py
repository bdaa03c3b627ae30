"""A layer or table of QGIS as a travel matrix."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
from qgis.core import QgsFeature, QgsFeatureRequest

from zfl_geo.study.inputs.attributes.filters import parse_conditions
from zfl_geo.study.inputs.attributes.numbers import DecimalMark
from zfl_geo.study.inputs.matrix.collect import collect_matrix
from zfl_geo.study.inputs.matrix.sheet import LayerSheet
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.inputs.tables.headers import HEAD_ROWS
from zfl_geo.study.layer import Layer
from zfl_geo.study.layer.given_matrix import Matrix

from ..values import Values
from .attributes import to_column
from .log import Log
from .sources import Source
from .tables import header_among, with_decimal_marks

SHEET_CELLS = 1_000_000  # each is a Python object until its sheet has been read


def read_matrix(source: Source, values: Values, log: Log, main: Matrix | None) -> Matrix:
    """Given the `main` one, it reads an inbound matrix."""
    texts, mark = [] if main else values.texts("MATRIX_WHERE"), values.decimal_mark()
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    sheets = _sheets(source, log.until_cancelled(source.features(request)), mark)
    options = values.options(without=["rate"])  # of which a sweep has several
    matrix = collect_matrix(sheets, source.name, options, parse_conditions(texts, "matrix_where"), main)
    return replace(matrix, read_with={"matrix_where": "; ".join(texts)} if texts else {})


def _sheets(source: Source, features: Iterable[QgsFeature], mark: DecimalMark | None) -> Iterator[LayerSheet]:
    records = (feature.attributes() for feature in features)
    size = max(SHEET_CELLS // max(len(source.field_names), 1), HEAD_ROWS)
    rows = list(islice(records, size))
    head = [to_column(row).tolist() for row in rows[:HEAD_ROWS]]
    header = header_among(source.field_names, head, Request("matrix"))
    names, before = header.titles, header.end
    unit_notes = dict(zip(names, header.unit_notes, strict=False))
    rows = rows[before:]
    while True:
        columns = {name: to_column([row[position] for row in rows]) for position, name in enumerate(names)}
        table = Layer(source.name, np.full(len(rows), None), columns, None, np.arange(len(rows)) + before + 1)
        yield LayerSheet(with_decimal_marks(table, mark), unit_notes)
        before += len(rows)
        if not (rows := list(islice(records, size))):
            return
