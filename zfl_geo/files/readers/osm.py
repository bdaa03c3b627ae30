"""OpenStreetMap files, of which only the roads are read."""

from functools import partial
from pathlib import Path

import pyarrow as pa

from zfl_geo.errors import InputError
from zfl_geo.files.osm.roads import CRS, check_file, read_osm
from zfl_geo.files.stored import Entry, Stored
from zfl_geo.study.inputs.request import Request


def entries(path: Path, request: Request) -> list[Entry]:
    if request.role != "roads":
        raise InputError(
            f"{path.name} is an OpenStreetMap file, which only --roads takes. For --{request.role}, export "
            "the features that you need as a layer, in QGIS for example."
        )
    check_file(path)
    return [Entry("lines", "lines", partial(_load, path))]


def _load(path: Path, name: str) -> Stored:
    layer = read_osm(path, name)
    table = pa.table({field: pa.array(cells, pa.large_string()) for field, cells in layer.columns.items()})
    return Stored(table, layer.geometry, CRS, topology=layer.topology)
