"""The roads and ferries of an OpenStreetMap file. The study interprets their tags."""

import re
from functools import partial
from pathlib import Path
from tempfile import gettempdir

import pyogrio

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files.readers import gdal
from zfl_geo.files.stored import Entry, Stored
from zfl_geo.study.inputs.request import Request

# As in `gdal`: a file must begin as its extension promises.
_OPENINGS = {".pbf": rb"(?s).{6}OSMHeader", ".osm": rb"(?s)(?!.*<OGR).*<osm[\s>]"}
_WAYS = """SELECT osm_id, name, highway, other_tags FROM lines
    WHERE highway IS NOT NULL OR other_tags LIKE '%"route"=>"ferry"%'"""


def entries(path: Path, request: Request) -> list[Entry]:
    if request.role != "roads":
        raise InputError(
            f"{path.name} is an OpenStreetMap file, which only --roads takes. For --{request.role}, export "
            "the features that you need as a layer, in QGIS for example."
        )
    with path.open("rb") as file:
        if not re.match(_OPENINGS[path.suffix.lower()], file.read(4096)):
            raise InputError(f"{path.name} is not an OpenStreetMap file, or it is damaged. Get a new copy.")
    if path.suffix.lower() == ".pbf":
        limits.check_extract_bytes(path.stat().st_size, name=path.name)
    return [Entry("lines", "lines", partial(_load, str(path.absolute())))]


def _load(source: str, name: str) -> Stored:
    # GDAL spills a large file's nodes into the working folder unless it is told of a better one.
    with gdal.configured(CPL_TMPDIR=pyogrio.get_gdal_config_option("CPL_TMPDIR") or gettempdir()):
        # Its own index of nodes is quicker, but fails on a file whose ids are not in order.
        stored = gdal.query(source, _WAYS, name, USE_CUSTOM_INDEXING="NO")
    if not stored.table.num_rows:
        raise InputError(
            f"{name} holds no roads: no way has a highway tag, or the ways came without their nodes."
        )
    return stored
