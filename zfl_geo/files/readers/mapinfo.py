"""MapInfo's two formats, which GDAL reads. A .tab may also be a text table with tabs between its cells."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import pyarrow as pa

from zfl_geo.errors import InputError
from zfl_geo.files.encoding import decode, decode_guessed, guess_code_page, is_utf8
from zfl_geo.files.readers import delimited, gdal
from zfl_geo.files.stored import Entry, Stored
from zfl_geo.study.inputs.request import Request

_HEAD_BYTES = 2**20
_HOLDS_ITS_DATA = re.compile(rb'(?is)(?!.*(IsSeamless|create view)).*\sType\s+"?(NATIVE|DBF|LINKED)')


def entries(path: Path, request: Request) -> list[Entry]:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if path.suffix.lower() == ".mif":
        companions = [".mid"] if re.search(rb"(?i)\sColumns\s+[1-9]", head) else []
    elif not head.lstrip().lower().startswith(b"!table"):
        return delimited.entries(path, request)
    elif _HOLDS_ITS_DATA.match(head):
        companions = [".map", ".id", ".dbf" if re.search(rb"(?i)Type\s+DBF", head) else ".dat"]
    else:
        raise InputError(
            f"{path.name} is a MapInfo raster, view or link to other data. Save a copy as a native table."
        )
    present = {sibling.suffix.lower() for sibling in path.parent.iterdir() if sibling.stem == path.stem}
    if missing := [suffix for suffix in companions if suffix not in present]:
        raise InputError(f"{path.name} needs {path.stem}{missing[0]} beside it. Copy all the table's files.")
    return [replace(entry, load=partial(_load, entry, request)) for entry in gdal.entries(path, request)]


def _load(entry: Entry, request: Request, name: str) -> Stored:
    """GDAL hands over the bytes of a table whose character set is 'Neutral', as most are."""
    stored = entry.load(name)
    table = stored.table
    texts = {
        position: column.cast(pa.binary()).to_pylist()
        for position, column in enumerate(table.columns)
        if pa.types.is_string(column.type)
    }
    foreign = b"\n".join(cell for cells in texts.values() for cell in cells if cell and not cell.isascii())
    if is_utf8(foreign):
        return stored
    if request.encoding:
        decoder, warnings = partial(decode, codec=request.encoding, name=name, request=request), []
    else:
        codec, warning = guess_code_page(foreign, name, request)
        decoder, warnings = partial(decode_guessed, codec=codec), [warning]
    for position, cells in texts.items():
        decoded = pa.array([cell if cell is None else decoder(cell) for cell in cells], pa.string())
        table = table.set_column(position, table.column_names[position], decoded)
    return replace(stored, table=table, warnings=warnings)
