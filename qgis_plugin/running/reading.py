"""QGIS's layers as the study's."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, cast

import numpy as np
import shapely
from qgis.core import QgsFeature, QgsFeatureRequest

from zfl_geo.declaration import flag
from zfl_geo.errors import InputError
from zfl_geo.file_options import DETAILS, MATRICES
from zfl_geo.files.field_names import distinct_names
from zfl_geo.files.osm.roads import check_file, read_osm
from zfl_geo.progress import reading
from zfl_geo.study.inputs.attributes.filters import filtered, parse_conditions
from zfl_geo.study.inputs.attributes.joins import Join, joined
from zfl_geo.study.inputs.rasters import check_features, check_grid, raster_layer, unread_layer
from zfl_geo.study.inputs.request import Request, Role
from zfl_geo.study.layer import Crs, Inputs, Layer
from zfl_geo.study.layer.raster import Raster

from ..layer_inputs import LAYERS
from ..parameters import JOINED_FIELDS, parameter_id
from ..values import Values
from .attributes import to_column
from .crs import crs_factory, earthly_crs
from .geometry import plain_wkb
from .log import Log
from .matrix import read_matrix
from .osm import LEFT_OUT
from .rasters import RasterSource, grid_of, read_band
from .sources import Source, Sources
from .tables import located, under_its_header, with_decimal_marks


def read_inputs(sources: Sources, values: Values, log: Log) -> Inputs:
    _check_details(sources, values)
    layers: dict[str, Any] = {}
    for role, group in sources.items():
        if role in MATRICES and isinstance(matrix := group[0], Source):
            with reading(role):
                layers[role] = read_matrix(matrix, values, log, layers.get("matrix"))
        elif not role.endswith("_join"):
            found = tuple(_refined(source, role, sources, values, log) for source in group)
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


def _check_details(sources: Sources, values: Values) -> None:
    given = {
        *(role for role, group in sources.items() if group),
        *(name for name in DETAILS if name.endswith(("_where", "_key")) and values.texts(name.upper())),
    }
    for detail, name in DETAILS.items():
        if detail in given and name not in given:
            raise InputError(f"{flag(detail)} describes {flag(name)}, which is not given.")


def _refined(source: Source | RasterSource, role: str, sources: Sources, values: Values, log: Log) -> Layer:
    """The layer, with its join and its conditions."""
    texts = {name: values.texts(name.upper()) for name in (f"{role}_where", f"{role}_key")}
    conditions = parse_conditions(texts[f"{role}_where"], f"{role}_where")
    tables = sources.get(f"{role}_join", [])
    goes_by_ids = "matrix" in sources and LAYERS[role].holds == "points"
    request = replace(
        _request(role, values), needs_location=not (tables or goes_by_ids or role == "land_speeds")
    )
    with reading(role):
        layer = _read(source, request, values, log)
        if tables:
            # X and Y list the fields of the customers themselves. Their CRS serves a joined table with none.
            crs = request.crs if isinstance(tables[0], Source) and tables[0].is_table else None
            table = _read(
                tables[0], replace(request, crs=crs, x=None, y=None, is_join=True, density=False), values, log
            )
            if chosen := values.text(parameter_id(JOINED_FIELDS[role])):
                layer = _making_way_for(chosen, layer, table.name)
            layer = joined(
                layer, Join(table, texts[f"{role}_key"], role, values.flag("SKIP_INVALID")), conditions
            )
        else:
            layer = filtered(layer, conditions)
    record = {name: "; ".join(items) for name, items in texts.items() if items}
    return replace(layer, read_with=record | ({"density": "yes"} if request.density else {}))


def _making_way_for(field: str, layer: Layer, table_name: str) -> Layer:
    """A join renames the table's field in a clash, and the layer's own would then be used in its place."""
    names = dict(zip(layer.columns, distinct_names(list(layer.columns), reserved=[field]), strict=True))
    warnings = [
        f"{layer.name}: its own field {old!r} is now {new!r}, since {field!r} of {table_name} was chosen."
        for old, new in names.items()
        if old.lower() == field.lower()
    ]
    columns = {names[name]: column for name, column in layer.columns.items()}
    return replace(layer, columns=columns, warnings=layer.warnings + warnings) if warnings else layer


def _read(source: Source | RasterSource, request: Request, values: Values, log: Log) -> Layer:
    make_crs = crs_factory(values)
    is_table = isinstance(source, Source) and source.is_table
    if request.crs is not None:
        crs: Crs | None = make_crs(request.crs)
    else:
        crs = None if is_table else earthly_crs(source.crs, values.context.transformContext())
    if isinstance(source, RasterSource):
        check_grid(grid := grid_of(source), source.name, request)
        if request.wants_raster:
            return unread_layer(Raster(grid, partial(read_band, source)), source.name, crs)
        return raster_layer(read_band(source, grid.whole), source.name, crs, request, make_crs)
    check_features(source.name, request)

    if osm := source.osm_file:
        if osm.obstacle is None:
            check_file(osm.path)
            return replace(read_osm(osm.path, source.name, log.until_cancelled), crs=crs)
        log.warn(LEFT_OUT.format(name=source.name, reason=osm.obstacle))
    layer = replace(as_layer(source, log.until_cancelled(source.features(QgsFeatureRequest()))), crs=crs)
    if is_table:
        return located(under_its_header(layer, request), request, make_crs)
    return with_decimal_marks(layer, request.decimal_mark)


def _request(role: str, values: Values) -> Request:
    request = Request(cast(Role, role), decimal_mark=values.decimal_mark())
    if role != "customers":
        return request
    return replace(
        request,
        crs=values.crs("CUSTOMERS_CRS"),
        x=values.text("X"),
        y=values.text("Y"),
        density=values.flag("DENSITY"),
    )


def _row_numbers(source: Source) -> dict[int, int]:
    ids_only = QgsFeatureRequest().setNoAttributes().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    return {feature.id(): row for row, feature in enumerate(source.features(ids_only), start=1)}
