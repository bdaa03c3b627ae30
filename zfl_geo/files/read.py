"""One way in for every layer, from any format or from a data frame."""

import os
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from zfl_geo import limits
from zfl_geo.arrays import Geometries
from zfl_geo.errors import InputError
from zfl_geo.files import catalogue
from zfl_geo.files.columns import read_columns, sample
from zfl_geo.files.crs import make_crs, stored_crs
from zfl_geo.files.layout import drop_footer, drop_units
from zfl_geo.files.stored import Stored
from zfl_geo.study.inputs.coordinates import locate
from zfl_geo.study.inputs.location import SAMPLE_CELLS, find_location
from zfl_geo.study.inputs.numbers import DecimalMark
from zfl_geo.study.inputs.request import Request, Role
from zfl_geo.study.layer import Crs, Layer

_DECIMAL_MARKS: dict[str, DecimalMark] = {"point": ".", ".": ".", "comma": ",", ",": ","}


def read_layer(
    source: Any,
    role: Role,
    *,
    layer: str | None = None,
    crs: str | None = None,
    encoding: str | None = None,
    x: str | None = None,
    y: str | None = None,
    decimal: str | None = None,
) -> Layer:
    """Read a local file, a GeoDataFrame or a DataFrame. Values and geometry are checked later, by the study.

    `crs` overrides what the source states. `x` and `y` name a table's coordinate columns. `decimal`, 'point'
    or 'comma', settles numbers such as 1,234 that nothing in the file does.
    """
    if decimal is not None and decimal not in _DECIMAL_MARKS:
        raise InputError(f"--decimal must be 'point' or 'comma', not {decimal!r}.")
    if crs is not None:
        try:
            make_crs(crs)
        except InputError as error:
            raise InputError(f"--{role}-crs: {error}") from error
    request = Request(role, crs, encoding, x, y, _DECIMAL_MARKS.get(decimal or ""))
    if isinstance(source, str | os.PathLike):
        name, stored = _load_file(catalogue.local_path(os.fspath(source), request), layer, request)
    else:
        from zfl_geo.files.dataframes import from_frame

        name, stored = role, from_frame(source, request)
    return _to_layer(stored, name, request)


def _load_file(path: Path, layer: str | None, request: Request) -> tuple[str, Stored]:
    try:
        with ExitStack() as cleanup:
            entries = catalogue.list_entries(path, request, cleanup)
            entry = catalogue.choose(entries, layer, path.name, request)
            name = path.name if len(entries) == 1 else f"{path.name} ({entry.name})"
            return name, entry.load(name)
    except OSError as error:
        raise InputError(f"{path} could not be read: {error.strerror or error}.") from error


def _to_layer(stored: Stored, name: str, request: Request) -> Layer:
    location = None
    if stored.geometry is None:
        table = stored.table
        samples = {field: sample(table[field], SAMPLE_CELLS) for field in table.column_names}
        location = find_location(samples, name, request, make_crs)
        if stored.separator is not None:
            stored = drop_footer(drop_units(stored, location, name), location, name)
    count = stored.table.num_rows if stored.geometry is None else len(stored.geometry)
    limits.check_rows(count, name=name, role=request.role)

    columns, column_warnings = read_columns(stored, location, name, request)
    crs, crs_warnings = _choose_crs(stored, name, request)
    geometry = np.empty(0, dtype=object) if stored.geometry is None else stored.geometry
    layer = Layer(name, geometry, columns, crs, stored.rows, stored.warnings + column_warnings + crs_warnings)
    if location:
        layer = locate(layer, location, make_crs, _segmentise_wkt)
    if not request.wants_points:
        limits.check_vertices(
            int(shapely.get_num_coordinates(layer.geometry).sum()), name=name, role=request.role
        )
    return layer


def _segmentise_wkt(texts: list[str]) -> Geometries:
    from zfl_geo.files.readers.gdal import segmentise_wkt  # GDAL is slow to load, and few tables need it

    return segmentise_wkt(texts)


def _choose_crs(stored: Stored, name: str, request: Request) -> tuple[Crs | None, list[str]]:
    flag = request.flag("crs")
    try:
        stated = stored_crs(stored.crs)
    except InputError as error:
        if request.crs is None:
            raise InputError(f"The CRS that {name} states is not understood. Give it with {flag}.") from error
        stated = None
    if request.crs is None:
        return stated, []
    given = make_crs(request.crs)
    if stated is None or stated.name == given.name:
        return given, []
    return given, [f"{name} states the CRS {stated.name}, but was read as {given.name}, as {flag} says."]
