"""Geometry from the cells of a table."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
import shapely

from zfl_geo.arrays import Column, Floats, Geometries
from zfl_geo.errors import InputError
from zfl_geo.study.geometry.earth import WGS84
from zfl_geo.study.inputs.attributes.fields import name_rows
from zfl_geo.study.inputs.attributes.numbers import parse_numbers
from zfl_geo.study.inputs.tables.grid_ids import EUROPEAN_GRID, cell_of
from zfl_geo.study.inputs.tables.hemispheres import refuse_letter_o, with_hemispheres
from zfl_geo.study.inputs.tables.location_columns import SAMPLE_CELLS, Location, pair_in
from zfl_geo.study.inputs.tables.nesting import check_cells
from zfl_geo.study.layer import CrsFactory, Layer
from zfl_geo.study.wording import LISTED, listed

_ANGLE = re.compile(
    r"""\s*(?P<before>[NSEW]?\s*[-+(]?)(?P<degrees>\d+(?:\.\d+)?)\s*[°º:\s]?\s*
    (?:(?<!\d)(?P<minutes>[0-5]?\d(?:\.\d+)?)\s*['′’:\s]?\s*
    (?:(?<!\d)(?P<seconds>[0-5]?\d(?:\.\d+)?)\s*(?:["″”]|'')?)?)?\s*(?P<after>[-NSEW)]?)\s*""",
    re.VERBOSE | re.IGNORECASE,
)
_AXES = {"longitude": "EW", "latitude": "NS"}
_PLAIN_SIGNS = str.maketrans("−–－．，", "---.,")
_GEOJSON_POSITION = re.compile(r"\[[-\d.]+,[-\d.]+\]")
_SRID = re.compile(r"SRID=(\d+);", re.IGNORECASE)
_CURVE = re.compile("CURVE|CIRCULAR|SURFACE", re.IGNORECASE)


# Geometry from the WKT that Shapely refuses, such as curves and open rings; None where it cannot be read.
WktReader = Callable[[list[str]], Geometries]


def locate(layer: Layer, location: Location, make_crs: CrsFactory, segmentise_wkt: WktReader) -> Layer:
    """The layer with geometry from its columns. A row whose cells cannot be read gets None."""
    located = _located(layer, location, make_crs, segmentise_wkt)
    if location.rivals:
        warning = (
            f"{layer.name}: took the location from {location}, not from "
            f"{', nor '.join(map(str, location.rivals[:LISTED]))}. If that is wrong, "
            + (
                "remove the other column."
                if location.form in ("geometry", "grid")
                else "name the columns with --x and --y."
            )
        )
        located = replace(located, warnings=[*located.warnings, warning])
    # The study names the rows with no geometry, but only here is it known what their cells held.
    for position in np.flatnonzero(shapely.is_missing(located.geometry)):
        cells = [layer.columns[field][position] for field in location.fields]
        if any(isinstance(cell, str) for cell in cells) and all(cell is not None for cell in cells):
            warning = (
                f"{layer.name}: {listed([repr(str(cell)[:40]) for cell in cells])} in "
                f"{name_rows(located, np.array([position]))} could not be read as a location."
            )
            return replace(located, warnings=[*located.warnings, warning])
    return located


def _located(layer: Layer, location: Location, make_crs: CrsFactory, segmentise_wkt: WktReader) -> Layer:
    if location.form == "geometry":
        return _from_geometry_column(layer, location.fields[0], make_crs, segmentise_wkt)
    if location.form == "grid":
        return _from_grid_ids(layer, location, make_crs)
    if location.form == "pairs":
        return _from_pairs(layer, location, make_crs)
    if location.in_degrees:
        x, y = (_degrees(layer, field, axis) for field, axis in zip(location.fields, _AXES, strict=True))
        (x, y), warnings = with_hemispheres(layer, location.fields, (x, y))
        layer = replace(layer, warnings=layer.warnings + warnings)
    else:
        x, y = (
            parse_numbers(layer.columns[field], layer_name=layer.name, field=field, rows=layer.rows)
            for field in location.fields
        )
    return _with_points(layer, x, y, location.in_degrees, make_crs)


def _with_points(layer: Layer, x: Floats, y: Floats, in_degrees: bool, make_crs: CrsFactory) -> Layer:
    points = shapely.points(x, y)
    points[~(np.isfinite(x) & np.isfinite(y))] = None
    return replace(layer, geometry=points, crs=layer.crs or (make_crs(WGS84) if in_degrees else None))


def _degrees(layer: Layer, field: str, axis: str) -> Floats:
    column = layer.columns[field]
    if column.dtype != object:
        return parse_numbers(column, layer_name=layer.name, field=field, rows=layer.rows)
    refuse_letter_o(layer, field)
    if others := _lettered_axes(column) - {axis}:
        raise InputError(
            f"{layer.name}: {field!r} was taken for the {axis}, but its letters mark a {others.pop()}. "
            "Name the longitude with --x and the latitude with --y, or correct the cells."
        )
    return np.array([_angle(str(cell)) for cell in column], dtype=float)


def _lettered_axes(cells: Iterable[object]) -> set[str]:
    """The axes that cells such as '71.1 W' claim to be."""
    angles = filter(None, (_ANGLE.fullmatch(str(cell).replace(",", ".")) for cell in cells))
    letters = {letter for angle in angles for letter in (angle["before"] + angle["after"]).upper()}
    return {axis for axis, own in _AXES.items() if letters & set(own)}


def _angle(text: str) -> float:
    """Degrees from '42.36', '42,36', '71.1 W', '(71.1)' or 42°21'30"N. Degrees never have thousands."""
    text = (text if text.isascii() else text.translate(_PLAIN_SIGNS)).replace(",", ".").lstrip("'")
    try:
        return float(text)
    except ValueError:
        parts = _ANGLE.fullmatch(text)
    if parts is None:
        return np.nan
    degrees, minutes, seconds = (float(parts[unit] or 0) for unit in ("degrees", "minutes", "seconds"))
    is_negative = any(sign in "-(SsWw" for sign in parts["before"] + parts["after"])
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if is_negative else 1)


def _from_pairs(layer: Layer, location: Location, make_crs: CrsFactory) -> Layer:
    field = location.fields[0]
    refuse_letter_o(layer, field)
    matches = [pair_in(str(cell)) for cell in layer.columns[field]]
    pairs = [(_angle(pair[0]), _angle(pair[1])) if pair else (np.nan, np.nan) for pair in matches]
    first, second = np.array(pairs, dtype=float).reshape(-1, 2).T
    projected = np.nanmedian(np.maximum(np.abs(first), np.abs(second))) > 360
    lettered = _lettered_axes(pair[0] for pair in matches if pair)
    if len(lettered) > 1:
        raise InputError(
            f"Column {field!r} of {layer.name} has latitude first in only some rows. Use one order."
        )
    x_first = lettered == {"longitude"} if lettered else location.x_first
    if x_first is None:
        # Map websites put latitude first, but no latitude is over 90. DHIS2 keeps to GeoJSON's order.
        fit_latitudes = np.nanmedian(np.abs([first, second]), axis=1) <= 90
        is_geojson = field.lower() == "coordinates" and any(
            _GEOJSON_POSITION.fullmatch(str(cell)) for cell in layer.columns[field][:SAMPLE_CELLS]
        )
        x_first = bool(projected or not fit_latitudes[0] or (is_geojson and fit_latitudes[1]))
        order = "x, y" if projected else "longitude, latitude" if x_first else "latitude, longitude"
        warning = (
            f"Column {field!r} of {layer.name} was read as {order!r}. "
            f"For the other order, rename it {'lat_lon' if x_first else 'lon_lat'!r}."
        )
        layer = replace(
            layer, warnings=[*layer.warnings, warning], is_order_guessed=bool(fit_latitudes.all())
        )
    x, y = (first, second) if x_first else (second, first)
    return _with_points(layer, x, y, location.in_degrees and not projected, make_crs)


def _from_grid_ids(layer: Layer, location: Location, make_crs: CrsFactory) -> Layer:
    field = location.fields[0]
    cells = [cell_of(str(cell)) for cell in layer.columns[field]]
    codes = {cell.epsg for cell in cells if cell}
    if len({code or EUROPEAN_GRID for code in codes}) > 1:
        raise InputError(f"The grid ids in {field!r} of {layer.name} mix CRSs. Keep the rows of one grid.")
    west, south, size = np.array([cell[:3] if cell else [np.nan] * 3 for cell in cells], dtype=float).T
    if None in codes and layer.crs is None:
        warning = (
            f"{layer.name}: took the ids in {field!r} for cells of the European grid, EPSG:{EUROPEAN_GRID}."
        )
        layer = replace(layer, warnings=[*layer.warnings, warning])
    layer = replace(layer, crs=layer.crs or make_crs(f"EPSG:{codes.pop() or EUROPEAN_GRID}"))
    if location.is_area:
        return replace(layer, geometry=shapely.box(west, south, west + size, south + size))
    return _with_points(layer, west + size / 2, south + size / 2, False, make_crs)


def _from_geometry_column(layer: Layer, field: str, make_crs: CrsFactory, segmentise_wkt: WktReader) -> Layer:
    cells = layer.columns[field]
    geometry, codes = _parse_geometry(cells, f"Column {field!r} of {layer.name}", segmentise_wkt)
    if len(codes) > 1:
        raise InputError(
            f"Column {field!r} of {layer.name} mixes the SRIDs {sorted(codes)}. Convert the rows to one CRS."
        )
    return replace(
        layer,
        geometry=geometry,
        # The text would only repeat the geometry in the output, at many times its size.
        columns={name: column for name, column in layer.columns.items() if name != field},
        crs=layer.crs or (make_crs(f"EPSG:{codes.pop()}") if codes else None),
    )


def _parse_geometry(cells: Column, name: str, segmentise_wkt: WktReader) -> tuple[Geometries, set[int]]:
    """Geometry from WKT, PostGIS's extended WKT and WKB, or GeoJSON, and the EPSG codes that they state."""
    texts = np.array([cell.strip() if isinstance(cell, str) else "" for cell in cells], dtype=object)
    codes = set()
    for position in np.flatnonzero(np.isin(texts.astype("U1"), ["S", "s"])):
        if srid := _SRID.match(texts[position]):
            codes.add(int(srid[1]))
            texts[position] = texts[position][srid.end() :]
    check_cells(texts.tolist(), name)
    first_signs = texts.astype("U1")
    is_wkb, is_json = first_signs == "0", first_signs == "{"
    is_curve = np.array([bool(_CURVE.search(text)) for text in texts], dtype=bool) & ~is_json
    is_wkt = ~(is_wkb | is_json | is_curve)

    geometry = np.full(len(texts), None, dtype=object)
    geometry[is_wkt] = shapely.from_wkt(texts[is_wkt], on_invalid="ignore")
    geometry[is_wkb] = shapely.from_wkb(texts[is_wkb], on_invalid="ignore")
    geometry[is_json] = shapely.from_geojson(texts[is_json], on_invalid="ignore")
    if (refused := shapely.is_missing(geometry) & (texts != "") & (is_wkt | is_curve)).any():
        geometry[refused] = segmentise_wkt(texts[refused].tolist())
    codes.update(shapely.get_srid(geometry[is_wkb]).tolist())
    if not shapely.is_missing(geometry[is_json]).all():
        codes.add(4326)
    return geometry, {code for code in codes if code > 0}
