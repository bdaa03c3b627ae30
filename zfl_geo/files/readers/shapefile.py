"""Reading a shapefile, whose companion files may be missing or wrong."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import pyarrow as pa

from zfl_geo.errors import InputError
from zfl_geo.files.encoding import decode, decode_guessed, guess_code_page, is_utf8
from zfl_geo.files.readers import gdal
from zfl_geo.files.stored import Entry, Request, Stored

_DBF_HEADER_BYTES = 32  # and as many for each field
_DBF_NAME_BYTES = 11
_DBF_LANGUAGE_AT = 29
_VAGUE_LANGUAGES = (0x00, 0x57)  # none, and "whatever this computer uses"
_BLOCK_BYTES = 2**20
_SAMPLE_BYTES = 2**22


def entries(path: Path, request: Request) -> list[Entry]:
    gdal.check_opening(path)
    for suffix, content in ((".shx", "index"), (".dbf", "fields")):
        if _companion(path, suffix) is None:
            raise InputError(
                f"{path.name} needs {path.stem}{suffix} beside it, which holds its {content}. "
                "Copy all the files of the shapefile."
            )
    layers = gdal.layers_of(str(path.absolute()), path.name, request)
    return [replace(entry, load=partial(_load, path, request)) for entry in layers]


def _companion(path: Path, suffix: str) -> Path | None:
    return next(filter(Path.is_file, (path.with_suffix(suffix), path.with_suffix(suffix.upper()))), None)


def _load(path: Path, request: Request, name: str) -> Stored:
    load = partial(gdal.load, str(path.absolute()), None, request, name)
    if request.encoding:
        return _recoded(load, partial(decode, codec=request.encoding, name=name, request=request))
    language, text = _text_sample(path)
    code_page = _companion(path, ".cpg")
    declared = code_page.read_bytes().strip() if code_page else b""
    if is_utf8(text):  # whatever is declared: other text is next to never valid UTF-8
        return _recoded(load, partial(decode_guessed, codec="utf-8")) if text else load(encoding="UTF-8")
    if not re.search(rb"(?i)utf|65001", declared) and (declared or language not in _VAGUE_LANGUAGES):
        return load()
    codec, warning = guess_code_page(text, name, request)
    return replace(_recoded(load, partial(decode_guessed, codec=codec)), warnings=[warning])


def _text_sample(path: Path) -> tuple[int, bytes]:
    """The .dbf's language byte, and some of its names and cells that are not ASCII, one a line."""
    with (_companion(path, ".dbf") or path).open("rb") as file:
        header = file.read(_DBF_HEADER_BYTES).ljust(_DBF_HEADER_BYTES, b"\0")
        fields = file.read(max(int.from_bytes(header[8:10], "little") - _DBF_HEADER_BYTES, 0))
        starts = range(0, len(fields), _DBF_HEADER_BYTES)
        blocks = [b"\0".join(fields[start : start + _DBF_NAME_BYTES] for start in starts)]
        record_bytes = max(int.from_bytes(header[10:12], "little"), 1)
        while sum(map(len, blocks)) < _SAMPLE_BYTES and (
            block := file.read(record_bytes * (_BLOCK_BYTES // record_bytes))
        ):
            if not block.isascii():
                blocks.append(block)
    cells = re.split(rb"\0+|  +", b"\0".join(blocks))
    return header[_DBF_LANGUAGE_AT], b"\n".join(cell for cell in cells if not cell.isascii())


def _recoded(load: Callable[..., Stored], decoder: Callable[[bytes], str]) -> Stored:
    """Latin-1 carries any bytes through GDAL unchanged, so that Python's codecs can read them."""

    def recode(text: str | None) -> str | None:
        return text if text is None or text.isascii() else decoder(text.encode("latin-1"))

    stored = load(encoding="ISO-8859-1")
    columns = [
        pa.array(map(recode, column.to_pylist()), pa.string()) if pa.types.is_string(column.type) else column
        for column in stored.table.columns
    ]
    return replace(stored, table=pa.table(columns, names=list(map(recode, stored.table.column_names))))
