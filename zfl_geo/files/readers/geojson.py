"""GeoJSON, which should be UTF-8 and WGS 84 and often is not. Other JSON is read as a table."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files.encoding import to_utf8
from zfl_geo.files.readers import gdal, records
from zfl_geo.files.stored import Entry, Stored
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.inputs.tables.nesting import check_brackets

_BLOCK_BYTES = 2**24
_OPENING = re.compile(rb"[\s\x1e]*\{")
_LIST_OF_FEATURES = re.compile(rb'\s*\[\s*\{[^\[]{0,2000}?"type"\s*:\s*"Feature"')
# GeoJSON's own objects, and those of TopoJSON and Esri's JSON, which GDAL reads too.
_FEATURES = re.compile(
    rb'"(?:type"\s*:\s*"(?:Feature|(?i:FeatureCollection)|Topology)|geometryType"\s*:\s*"esri\w+|spatialReference)"'
    rb'|\A[\s\x1e]*\{[^{]*?"type"\s*:\s*"(?i:feature|(?:multi)?(?:point|line|polygon)|geometrycollection)'
    rb'|\A\s*\{[^{]*?"features"\s*:\s*\[\s*(?:\{|\]\s*\}\s*\Z)'
)
_QUOTED_COORDINATES = re.compile(rb'("coordinates"\s*:\s*)(\[[-+\d.eE,\s\[\]]*+"[-\d][-+\d.eE,\s\[\]"]*\])')
# GDAL picks a driver by content, and these two would follow links to other files and to servers.
_OTHER_DRIVERS = re.compile(rb"gdal_streamed_alg|<OGRVRT")
# A feature may have a field called "crs" too, so only one before the features counts.
_CRS_MEMBER = re.compile(rb'\A[^\[]*?"crs"\s*:\s*(null|\{[^}]*)')
_CRS_LINK = re.compile(rb'"crs"\s*:\s*\{[^\]]{0,500}?"type"\s*:\s*"(?:link|url)', re.IGNORECASE)


def entries(path: Path, request: Request) -> list[Entry]:
    _check_size(path, path.name, request)
    data, warnings = to_utf8(path.read_bytes(), path.name, request)
    if not data or data.isspace():
        raise InputError(f"{path.name} is empty.")
    if _LIST_OF_FEATURES.match(data) and b'"geometry"' in data:
        data = b'{"type": "FeatureCollection", "features": %s}' % data
    if _OPENING.match(data) and _FEATURES.search(data):
        return [Entry(path.stem, "mixed", partial(_load, data, warnings, request))]
    return records.entries(data, path.stem, path.name, request, warnings)


def _load(data: bytes, warnings: list[str], request: Request, name: str) -> Stored:
    if _OTHER_DRIVERS.search(data[:_BLOCK_BYTES]):
        raise InputError(f"{name} is not GeoJSON: it should hold a FeatureCollection.")
    data = _QUOTED_COORDINATES.sub(lambda member: member[1] + member[2].replace(b'"', b""), data)
    # GDAL would fetch a linked CRS from the network, so the link is hidden from it.
    data, links = _CRS_LINK.subn(lambda link: link[0].replace(b'"crs"', b'"link"', 1), data)
    try:
        # Otherwise GDAL turns text that looks like a date or a time into one, and respells it.
        stored = gdal.load(data, None, request, name, DATE_AS_STRING="YES")
    except InputError:
        check_brackets(data, name)  # GDAL stops at deep nesting too, but does not say why
        raise
    assert stored.geometry is not None
    if (expected := _count_features(data)) > len(stored.geometry):
        raise InputError(
            f"{name} seems to hold {expected:,} features, but only {len(stored.geometry):,} are valid. "
            'In GeoJSON each must be complete and have "type": "Feature".'
        )
    return replace(
        stored, crs=stored.crs if links == 0 and _means_its_crs(data, stored) else None, warnings=warnings
    )


def _count_features(data: bytes) -> int:
    """GDAL skips a malformed feature without a word, so they are counted apart from it."""
    if b"FeatureCollection" not in data:
        return len(re.findall(rb"(?m)^\x1e?\{(?=.*\S)", data))  # one on each line
    # A field may have either of these names, but hardly will two have both.
    return min(data.count(b'"geometry"'), data.count(b'"properties"') - data.count(b'"crs"'))


def _means_its_crs(data: bytes, stored: Stored) -> bool:
    """GDAL falls back on WGS 84 where the CRS is missing, null or unknown to it."""
    if stored.crs not in ("EPSG:4326", "EPSG:4979"):
        return True
    member = _CRS_MEMBER.search(data)
    return not (_beyond_degrees(stored) or (member and not re.search(rb"4326|4979|84", member[1])))


def _beyond_degrees(stored: Stored) -> bool:
    extents = np.abs(shapely.bounds(stored.geometry)).max(axis=1, initial=0)
    return bool((extents > 360).sum() * 2 > len(extents))


def _check_size(path: Path, name: str, request: Request) -> None:
    """Count features and vertices without holding the file. The counts can only fall short."""
    features = vertices = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            features += block.count(b'"Feature"')
            limits.check_rows(features, name=name, role=request.role)
            if not request.wants_points:
                vertices += block.translate(None, b" \t\r\n").count(b"],[")
                limits.check_vertices(vertices, name=name, role=request.role)
