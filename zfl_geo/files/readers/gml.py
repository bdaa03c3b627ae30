"""GML, which GDAL reads from a copy. With the original, it would write a file beside it and fetch schemas."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from zfl_geo.errors import InputError
from zfl_geo.files.readers import gdal
from zfl_geo.files.readers.markup import markup_to_utf8, parse_xml
from zfl_geo.files.stored import Entry, Stored
from zfl_geo.study.inputs.request import Request

# GDAL picks a driver by content, and some drivers follow links to other files and to servers.
_OPENING = re.compile(rb"(?s)(?!.*(<OGR[A-Z]|_Capabilities|gdal_streamed_alg)).*opengis\.net/gml")
_DECLARATION = re.compile(rb"\A\s*<\?xml[^>]*>")
_SCHEMA_LINK = re.compile(rb"""\s[\w:]*schemaLocation\s*=\s*("[^"]*"|'[^']*')""")
_BOX_FIELDS = ("lowerCorner", "upperCorner")


def entries(path: Path, request: Request) -> list[Entry]:
    data, warnings = markup_to_utf8(path.read_bytes(), path.name, request)
    if not _OPENING.match(data[:65536]):
        raise InputError(f"{path.name} is not a GML file, or it is damaged. Export it again.")
    data = _SCHEMA_LINK.sub(b"", _DECLARATION.sub(b"", data)).lstrip()
    # GDAL takes a file that was cut short for one with fewer rows.
    parse_xml(data, path.name, on_end=lambda element: element.clear())

    def load(layer: str, name: str) -> Stored:
        with _copy(data, path) as source:
            stored = gdal.load(source, layer, request, name)
        table = stored.table.select(
            [field for field in stored.table.column_names if field not in _BOX_FIELDS]
        )
        return replace(stored, table=table, separator="", decimal_mark=".", warnings=warnings)

    with _copy(data, path) as source:
        layers = gdal.layers_of(source, path.name, request)
    return [replace(entry, load=partial(load, entry.name)) for entry in layers]


@contextmanager
def _copy(data: bytes, path: Path) -> Iterator[str]:
    # As text, since GDAL's guess at a field's type would cost postcodes their zeros.
    with TemporaryDirectory(prefix="zfl-geo-") as folder, gdal.configured(GML_FIELDTYPES="ALWAYS_STRING"):
        copy = Path(folder, path.name)
        copy.write_bytes(data)
        yield str(copy)
