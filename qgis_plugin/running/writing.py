"""The study's tables as Processing's outputs."""

from itertools import chain
from pathlib import Path
from typing import Any

import shapely
from qgis.core import (
    QgsFeature,
    QgsFeatureSink,
    QgsFields,
    QgsGeometry,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsWkbTypes,
)

from zfl_geo.arrays import Column
from zfl_geo.errors import InputError
from zfl_geo.files import atomic
from zfl_geo.study.inputs.attributes.fields import rename_clashes
from zfl_geo.study.layer import Crs
from zfl_geo.study.results.layers.table import Table
from zfl_geo.study.wording import Warn

from ..values import Values
from .attributes import from_column
from .crs import native_crs
from .destinations import file_of, spare_files
from .log import Log

_WKB_TYPES = {
    QgsProcessing.SourceType.TypeVectorPoint: QgsWkbTypes.Type.Point,
    QgsProcessing.SourceType.TypeVectorLine: QgsWkbTypes.Type.LineString,
    QgsProcessing.SourceType.TypeVectorPolygon: QgsWkbTypes.Type.MultiPolygon,
    QgsProcessing.SourceType.TypeVector: QgsWkbTypes.Type.NoGeometry,
}


def write_table(values: Values, key: str, table: Table, crs: Crs | None, log: Log) -> str | None:
    """Fills the output `key` and returns its path or layer id; None if the user skipped it."""
    if values.destination(key) is None:
        return None
    fields, columns = QgsFields(), []
    for name, column in _without_false_key(table.columns, log.warn).items():
        field, cells = from_column(name, column)
        fields.append(field)
        columns.append(cells)

    wkb_type = _wkb_type(values, key, table)
    sink, destination = _open_sink(values, key, log.warn, fields, wkb_type, native_crs(crs))
    temporary = values.context.temporaryLayerStore().mapLayer(destination)
    if crs is None and temporary is not None:
        temporary.setCrs(native_crs(None))  # QGIS 3.22 has made it WGS 84
    shapes = None if table.geometry is None else shapely.to_wkb(table.geometry)
    for row, attributes in enumerate(zip(*columns, strict=True)):
        log.stop_if_cancelled()
        feature = QgsFeature(fields)
        feature.setAttributes(list(attributes))
        if shapes is not None and shapes[row] is not None:
            feature.setGeometry(_geometry(shapes[row], wkb_type))
        if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise InputError(f"Row {row + 1} could not be written to {destination}: {sink.lastError()}")
    return destination


def write_report(path: Path, page: str, warn: Warn) -> str:
    return write_file(path, page.encode(), warn)


def write_file(path: Path, content: bytes, warn: Warn) -> str:
    reasons = []
    for file in chain([path], spare_files(path, path.name)):
        try:
            atomic.write_bytes(file, content)
        except OSError as error:
            reasons.append(str(error.strerror))
            continue
        if reasons:
            warn(_moved(str(path), file, reasons[0]))
        return str(file)
    raise InputError(f"{path} cannot be written: {reasons[0]}.")


def _open_sink(values: Values, key: str, warn: Warn, *layout: Any) -> tuple[QgsFeatureSink, str]:
    """The output and its destination. A plan is not lost because its file is open in another program."""
    given, wanted, reasons = values.parameters[key], str(values.destination(key)), []
    for spare in chain([None], spare_files(file_of(wanted), f"{key.lower()}.gpkg")):
        value = given if spare is None else _redirected(given, spare)
        try:
            sink, destination = values.tool.parameterAsSink({key: value}, key, values.context, *layout)
        except QgsProcessingException as error:
            reasons.append(str(error))
            continue
        if sink is None:
            break
        if spare is not None:
            warn(_moved(wanted, spare, reasons[0]))
        return sink, destination
    raise InputError(reasons[0] if reasons else values.tool.invalidSinkError(values.parameters, key))


def _redirected(output: object, file: Path) -> QgsProcessingOutputLayerDefinition:
    """The file in the output's place, loaded into the project if the output would have been."""
    return QgsProcessingOutputLayerDefinition(str(file), getattr(output, "destinationProject", None))


def _moved(wanted: str, written: Path, reason: str) -> str:
    return f"{wanted} could not be written, so {written} was. Is it open in another program? ({reason})"


def _without_false_key(columns: dict[str, Column], warn: Warn) -> dict[str, Column]:
    """A GeoPackage takes a field named `fid` for its key, and refuses repeats and text there."""
    is_key = all(
        column.dtype.kind == "i" and len(set(column.tolist())) == len(column)
        for name, column in columns.items()
        if name.lower() == "fid"
    )
    return columns if is_key else rename_clashes(columns, ["fid"], warn)


def _wkb_type(values: Values, key: str, table: Table) -> QgsWkbTypes.Type:
    if table.geometry is None:
        return QgsWkbTypes.Type.NoGeometry
    wkb_type = _WKB_TYPES[values.tool.parameterDefinition(key).dataType()]
    # A line is in two parts where it crosses the 180th meridian.
    in_parts = (shapely.get_num_geometries(table.geometry) > 1).any()
    return QgsWkbTypes.multiType(wkb_type) if in_parts else wkb_type


def _geometry(wkb: bytes, wkb_type: QgsWkbTypes.Type) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(wkb)
    if QgsWkbTypes.isMultiType(wkb_type):
        geometry.convertToMultiType()
    return geometry
