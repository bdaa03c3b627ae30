"""GeoJSON, which should be UTF-8 and WGS 84 and often is not."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files.encoding import to_utf8
from zfl_geo.files.readers import gdal
from zfl_geo.files.stored import Entry, Request, Stored

_BLOCK_BYTES = 2**24
_CRS_LINK = re.compile(rb'"crs"\s*:\s*\{[^\]]{0,500}?"type"\s*:\s*"(?:link|url)', re.IGNORECASE)


def entries(path: Path, request: Request) -> list[Entry]:
    return [Entry(path.stem, "mixed", partial(_load, path, request))]


def _load(path: Path, request: Request, name: str) -> Stored:
    _check_size(path, name, request)
    data, warnings = to_utf8(path.read_bytes(), name, request)
    if not re.match(rb"[\s\x1e]*\{", data) or not re.search(rb'"(type|features)"', data):
        raise InputError(f"{name} is not GeoJSON: it should hold a FeatureCollection.")
    # GDAL would fetch a linked CRS from the network, so the link is hidden from it.
    data, links = _CRS_LINK.subn(lambda link: link[0].replace(b'"crs"', b'"link"', 1), data)
    # Otherwise GDAL turns text that looks like a date or a time into one, and respells it.
    stored = gdal.load(data, None, request, name, DATE_AS_STRING="YES")
    assert stored.geometry is not None
    # GDAL labels any file with no CRS as WGS 84.
    is_labelled = re.search(rb'"crs"\s*:\s*\{', data) is not None
    if not is_labelled and (links or re.search(rb'"crs"\s*:\s*null', data) or _beyond_degrees(stored)):
        stored = replace(stored, crs=None)
    return replace(stored, warnings=warnings)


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
            if request.wants_polygons:
                vertices += block.translate(None, b" \t\r\n").count(b"],[")
                limits.check_vertices(vertices, name=name)
