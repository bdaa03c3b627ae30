"""Attribute values between Qt's types and Python's."""

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import Qgis, QgsField
from qgis.PyQt import QtCore
from qgis.PyQt.QtCore import QByteArray, QDate, QDateTime, QTime, QVariant

from zfl_geo.arrays import Column

_FROM_QT = {
    QDate: QDate.toPyDate,
    QDateTime: QDateTime.toPyDateTime,
    QTime: QTime.toPyTime,
    QByteArray: bytes,
}

# For each type of value: its name in QMetaType, its name in QVariant, and what makes a value for the field.
_FIELD_TYPES: dict[type, tuple[str, str, Any]] = {
    bool: ("Bool", "Bool", bool),
    int: ("LongLong", "LongLong", int),
    float: ("Double", "Double", float),
    str: ("QString", "String", str),
    bytes: ("QByteArray", "ByteArray", QByteArray),
    datetime.date: ("QDate", "Date", QDate),
    datetime.datetime: ("QDateTime", "DateTime", QDateTime),
    datetime.time: ("QTime", "Time", QTime),
}


def to_column(cells: Sequence[Any]) -> Column:
    """Whole numbers among NULLs stay objects, because floats would spoil them as ids."""
    values = [_from_qt(cell) for cell in cells]
    types = set(map(type, values))
    if types == {int}:
        return np.array(values, dtype=np.int64)
    if types - {type(None)} == {float}:
        return np.array(values, dtype=float)
    return np.fromiter(values, dtype=object, count=len(values))


def from_column(name: str, column: Column) -> tuple[QgsField, list[Any]]:
    """A field for the column, and its cells as plain values: QGIS refuses NumPy's."""
    values = [_from_numpy(cell) for cell in column.tolist()]
    types = {type(value) for value in values if value is not None}
    if column.dtype.kind == "f" or types == {int, float}:
        types = {float}
    elif column.dtype.kind == "i":
        types = {int}
    kind = types.pop() if len(types) == 1 else str
    meta_type, variant_type, convert = _FIELD_TYPES.get(kind, _FIELD_TYPES[str])
    if Qgis.QGIS_VERSION_INT >= 33800:
        field = QgsField(name, getattr(QtCore.QMetaType.Type, meta_type))
    else:
        field = QgsField(name, getattr(QVariant, variant_type))
    return field, [None if value is None else convert(value) for value in values]


def _from_qt(cell: Any) -> Any:
    if isinstance(cell, QVariant):  # NULL on Qt 5; Qt 6 gives None
        return None
    if type(cell) in _FROM_QT:
        return None if cell.isNull() else _FROM_QT[type(cell)](cell)
    return cell


def _from_numpy(cell: Any) -> Any:
    value = cell.item() if isinstance(cell, np.generic) else cell
    return None if isinstance(value, float) and np.isnan(value) else value
