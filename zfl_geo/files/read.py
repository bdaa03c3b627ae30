"""One way in for every layer, from any format or from a data frame."""

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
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
from zfl_geo.files.full_disk import explaining_a_full_disk
from zfl_geo.files.layer_choice import Choice, choose
from zfl_geo.files.margins import drop_margins
from zfl_geo.files.stacking import stack
from zfl_geo.files.stored import Stored
from zfl_geo.study.inputs.attributes.numbers import DecimalMark
from zfl_geo.study.inputs.rasters import check_features, raster_layer, unread_layer
from zfl_geo.study.inputs.request import Request, Role
from zfl_geo.study.inputs.tables.coordinates import locate
from zfl_geo.study.inputs.tables.location_columns import (
    SAMPLE_CELLS,
    Location,
    NoLocationError,
    find_location,
)
from zfl_geo.study.layer import Crs, Layer
from zfl_geo.study.layer.grid import Window
from zfl_geo.study.layer.raster import Band, Raster
from zfl_geo.study.wording import named

Layers = str | Sequence[str] | None

_DECIMAL_MARKS: dict[str, DecimalMark] = {"point": ".", ".": ".", "comma": ",", ",": ","}


def read_layer(
    source: Any,
    role: Role,
    *,
    layer: Layers = None,
    crs: str | None = None,
    encoding: str | None = None,
    x: str | None = None,
    y: str | None = None,
    decimal: str | None = None,
    needs_location: bool = True,
    is_join: bool = False,
    density: bool = False,
) -> Layer:
    """Read a local file, a GeoDataFrame or a DataFrame. Values and geometry are checked later, by the study.

    `crs` overrides what the source states. `x` and `y` name a table's coordinate columns. `decimal`, 'point'
    or 'comma', settles numbers such as 1,234 that nothing in the file does. Unless it `needs_location`, a
    table may have no coordinates, and every geometry is then None.
    """
    request = Request(role, crs, encoding, x, y, decimal_mark(decimal), needs_location, is_join, density)
    if crs is not None:
        try:
            make_crs(crs)
        except InputError as error:
            raise InputError(f"{request.flag('crs')}: {error}") from error
    if isinstance(source, str | os.PathLike):
        return _read_file(source, layer, request)
    from zfl_geo.files.dataframes import from_frame

    return _to_layer(from_frame(source, request), request.option.removeprefix("--"), request)


def decimal_mark(decimal: str | None) -> DecimalMark | None:
    if decimal is not None and decimal not in _DECIMAL_MARKS:
        raise InputError(f"--decimal must be 'point' or 'comma', not {decimal!r}.")
    return _DECIMAL_MARKS.get(decimal or "")


@contextmanager
def opened(source: str | os.PathLike[str], layer: Layers, request: Request) -> Iterator[Choice]:
    """The layers of a file that are to be read, which can be loaded while this is open."""
    path = catalogue.local_path(os.fspath(source), request)
    layers = [layer] if isinstance(layer, str) else layer or []
    try:
        with explaining_a_full_disk(path.name), ExitStack() as cleanup:
            yield choose(catalogue.list_entries(path, request, cleanup), layers, path.name, request)
    except OSError as error:
        raise InputError(f"{path} could not be read: {error.strerror or error}.") from error


def _read_file(source: str | os.PathLike[str], layers: Layers, request: Request) -> Layer:
    with opened(source, layers, request) as choice:
        if len(choice.entries) > 1 and any(entry.kind == "raster" for entry in choice.entries):
            raise InputError(f"{request.flag('layer')} takes one band of a raster. Add the bands up first.")
        names = [f"{Path(source).name} ({entry.name})" for entry in choice.entries]
        names = names if len(names) > 1 else [choice.name]
        loaded = [entry.load(name) for entry, name in zip(choice.entries, names, strict=True)]
    if (grid := loaded[0].grid) is not None:
        crs, warnings = _choose_crs(loaded[0], choice.name, request)
        raster = Raster(grid, partial(_read_window, source, layers, request))
        return replace(unread_layer(raster, choice.name, crs), warnings=choice.warnings + warnings)
    parts = [_to_layer(stored, name, request) for stored, name in zip(loaded, names, strict=True)]
    layer = stack(parts, choice.entries, choice.name) if len(parts) > 1 else parts[0]
    return replace(layer, warnings=choice.warnings + layer.warnings, notes=choice.notes + layer.notes)


def _read_window(source: str | os.PathLike[str], layers: Layers, request: Request, window: Window) -> Band:
    with opened(source, layers, replace(request, window=window)) as choice:
        band = choice.entries[0].load(choice.name).band
    assert band is not None
    return band


def _to_layer(stored: Stored, name: str, request: Request) -> Layer:
    crs, crs_warnings = _choose_crs(stored, name, request)
    if stored.band is not None:
        layer = raster_layer(stored.band, name, crs, request, make_crs)
        return replace(layer, warnings=crs_warnings + layer.warnings)
    check_features(name, request)
    location = None
    if stored.geometry is None:
        location = _find_location(stored, name, request)
        if stored.separator is not None and stored.rows is not None:
            stored = drop_margins(stored, location.fields if location else (), name)
    count = stored.table.num_rows if stored.geometry is None else len(stored.geometry)
    limits.check_rows(count, name=name, role=request.role)

    columns, column_warnings = read_columns(stored, location, name, request)
    warnings = stored.warnings + _hidden_rows(stored, name, request) + column_warnings + crs_warnings
    if location is None and (request.x or request.y) and request.role == "customers":
        warnings.append(f"{name} has its own geometry, so --x and --y are not used.")
    geometry = np.full(count, None) if stored.geometry is None else stored.geometry
    layer = Layer(name, geometry, columns, crs, stored.rows, warnings, topology=stored.topology)
    if location:
        layer = locate(layer, location, make_crs, _segmentise_wkt)
    if not request.wants_points:
        limits.check_vertices(
            int(shapely.get_num_coordinates(layer.geometry).sum()), name=name, role=request.role
        )
    return layer


def _find_location(stored: Stored, name: str, request: Request) -> Location | None:
    samples = {field: sample(stored.table[field], SAMPLE_CELLS) for field in stored.table.column_names}
    try:
        return find_location(samples, name, request, make_crs)
    except NoLocationError:
        if request.needs_location:
            raise
        return None


def _hidden_rows(stored: Stored, name: str, request: Request) -> list[str]:
    if stored.hidden is None or stored.rows is None:
        return []
    hidden = np.intersect1d(stored.hidden, stored.rows)
    warning = (
        f"{name}: read the hidden {named('row', hidden)} with the rest. To leave rows out, delete them or "
        f"use {request.flag('where').replace('-join', '')}."
    )
    return [warning] if len(hidden) else []


def _segmentise_wkt(texts: list[str]) -> Geometries:
    from zfl_geo.files.readers.gdal import segmentise_wkt  # GDAL is slow to load, and few tables need it

    with explaining_a_full_disk("A column of curves"):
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
