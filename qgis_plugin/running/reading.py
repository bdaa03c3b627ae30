"""QGIS's layers as the study's."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, cast

import numpy as np
import shapely
from qgis.core import QgsFeature, QgsFeatureRequest

from zfl_geo.study.inputs.request import Request, Role
from zfl_geo.study.layer import Inputs, Layer

from ..layer_inputs import LAYERS
from ..values import Values
from .attributes import to_column
from .crs import crs_factory, earthly_crs
from .geometry import plain_wkb
from .log import Log
from .matrix import read_matrix
from .sources import Source, Sources
from .tables import located, under_its_header, with_decimal_marks


def read_inputs(sources: Sources, values: Values, log: Log) -> Inputs:
    log.stage("Reading the layers")
    layers: dict[str, Any] = {}
    for role, group in sources.items():
        if role == "matrix":
            layers[role] = read_matrix(group[0], values.options(without=["rate"]), values.decimal_mark(), log)
            continue
        needs_location = "matrix" not in sources or LAYERS[role].holds != "points"
        request = replace(_request(role, values), needs_location=needs_location)
        found = tuple(_read(source, request, values, log) for source in group)
        layers[role] = found if LAYERS[role].several else found[0]
    return Inputs(**layers)


def as_layer(source: Source, features: Iterable[QgsFeature]) -> Layer:
    """These features of the source as they are stored, with no CRS yet."""
    records = [(feature.id(), plain_wkb(feature.geometry()), feature.attributes()) for feature in features]

    positions = None
    if source.whole is not None:
        # A selection comes in no fixed order. It gets the whole layer's, and keeps that layer's row numbers.
        row_of = _row_numbers(source.whole)
        records.sort(key=lambda record: row_of[record[0]])
        positions = np.array([row_of[feature_id] for feature_id, _, _ in records], dtype=int)

    return Layer(
        name=source.name,
        # What is too broken to read, such as a ring of two points, is named by the study as missing.
        geometry=shapely.from_wkb(np.array([wkb for _, wkb, _ in records], object), on_invalid="ignore"),
        columns={
            name: to_column([cells[position] for _, _, cells in records])
            for position, name in enumerate(source.field_names)
        },
        crs=None,
        positions=positions,
    )


def _read(source: Source, request: Request, values: Values, log: Log) -> Layer:
    make_crs = crs_factory(values)
    layer = as_layer(source, log.until_cancelled(source.features(QgsFeatureRequest())))
    if request.crs is not None:
        layer = replace(layer, crs=make_crs(request.crs))
    elif not source.is_table:
        layer = replace(layer, crs=earthly_crs(source.crs, values.context.transformContext()))

    if source.is_table and LAYERS[request.role].holds != "table":
        return located(under_its_header(layer, request), request, make_crs)
    return with_decimal_marks(layer, request.decimal_mark)


def _request(role: str, values: Values) -> Request:
    request = Request(cast(Role, role), decimal_mark=values.decimal_mark())
    if role != "customers":
        return request
    return replace(request, crs=values.crs("CUSTOMERS_CRS"), x=values.text("X"), y=values.text("Y"))


def _row_numbers(source: Source) -> dict[int, int]:
    ids_only = QgsFeatureRequest().setNoAttributes().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    return {feature.id(): row for row, feature in enumerate(source.features(ids_only), start=1)}
