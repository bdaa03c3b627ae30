"""The study's tables as Processing's outputs."""

from collections.abc import Iterable
from pathlib import Path

import shapely
from qgis.core import QgsFeature, QgsFeatureSink, QgsFields, QgsGeometry, QgsProcessing, QgsWkbTypes

from zfl_geo.arrays import Column
from zfl_geo.errors import InputError
from zfl_geo.study.inputs.fields import rename_clashes
from zfl_geo.study.layer import Crs
from zfl_geo.study.results.result import Table
from zfl_geo.study.wording import Warn

from ..values import Values
from .attributes import from_column
from .crs import native_crs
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
    sink, destination = values.get(values.tool.parameterAsSink, key, fields, wkb_type, native_crs(crs))
    if sink is None:
        raise InputError(values.tool.invalidSinkError(values.parameters, key))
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


def check_destinations(values: Values, keys: Iterable[str]) -> None:
    """Processing replaces the whole file for each output, so only the last one written would survive."""
    names = [values.destination(key) for key in keys]
    for name in names:
        if name and Path(name).suffix and names.count(name) > 1:
            raise InputError(
                f"Several outputs go to {name}. Give each its own file or, with "
                "“Save to GeoPackage…”, its own layer."
            )


def report_path(values: Values) -> Path | None:
    """Where the report goes, checked before the solving starts."""
    if values.destination("REPORT") is None:
        return None
    path = Path(values.get(values.tool.parameterAsFileOutput, "REPORT"))
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"The report cannot be written to {path}. Choose a file in a folder that exists.")
    return path


def write_report(path: Path, page: str) -> str:
    try:
        path.write_text(page, encoding="utf-8")
    except OSError as error:
        raise InputError(f"The report cannot be written to {path}: {error.strerror}.") from None
    return str(path)


def _without_false_key(columns: dict[str, Column], warn: Warn) -> dict[str, Column]:
    """A GeoPackage takes a field named `fid` for its key, and refuses repeats and text there."""
    is_key = all(
        column.dtype.kind == "i" and len(set(column.tolist())) == len(column)
        for name, column in columns.items()
        if name.lower() == "fid"
    )
    return columns if is_key else rename_clashes(columns, ["fid"], warn)


def _wkb_type(values: Values, key: str, table: Table) -> QgsWkbTypes.Type:
    wkb_type = _WKB_TYPES[values.tool.parameterDefinition(key).dataType()]
    # A line is in two parts where it crosses the 180th meridian.
    in_parts = table.geometry is not None and (shapely.get_num_geometries(table.geometry) > 1).any()
    return QgsWkbTypes.multiType(wkb_type) if in_parts else wkb_type


def _geometry(wkb: bytes, wkb_type: QgsWkbTypes.Type) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(wkb)
    if QgsWkbTypes.isMultiType(wkb_type):
        geometry.convertToMultiType()
    return geometry
