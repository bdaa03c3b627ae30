"""Reading a shapefile, whose companion files may be missing or wrong."""

import re
import struct
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa

from zfl_geo.errors import InputError
from zfl_geo.files.encoding import decode, decode_guessed, guess_code_page, is_utf8
from zfl_geo.files.readers import gdal
from zfl_geo.files.stored import Entry, Stored
from zfl_geo.study.inputs.request import Request

_SHX_HEADER_BYTES = 100
_SHX_RECORD = struct.Struct(">II")  # a shape's start and length, in two-byte words
_DBF_HEADER = struct.Struct("<4xIHH17xB2x")  # rows, header bytes, row bytes, language
_DBF_FIELD_BYTES = 32
_DBF_NAME_BYTES = 11
_VAGUE_LANGUAGES = (0x00, 0x57)  # none, and "whatever this computer uses"
_BLOCK_ROWS = 1000
_SAMPLE_BYTES = 2**22


def entries(path: Path, request: Request) -> list[Entry]:
    gdal.check_opening(path)
    for suffix, content in ((".shx", "index"), (".dbf", "fields")):
        if _companion(path, suffix) is None:
            raise InputError(
                f"{path.name} needs {path.stem}{suffix} beside it, which holds its {content}. "
                "Copy all the files of the shapefile."
            )
    _check_complete(path)
    layers = gdal.layers_of(str(path.absolute()), path.name, request)
    return [replace(entry, load=partial(_load, path, request)) for entry in layers]


def _companion(path: Path, suffix: str) -> Path | None:
    return next(filter(Path.is_file, (path.with_suffix(suffix), path.with_suffix(suffix.upper()))), None)


def _check_complete(path: Path) -> None:
    """GDAL reads a file that was cut short as one with fewer rows, or with empty ones."""
    index, table = (_companion(path, suffix) or path for suffix in (".shx", ".dbf"))
    with index.open("rb") as file:
        shapes = max(index.stat().st_size - _SHX_HEADER_BYTES, 0) // _SHX_RECORD.size
        file.seek(_SHX_HEADER_BYTES + max(shapes - 1, 0) * _SHX_RECORD.size)
        last_start, last_length = _SHX_RECORD.unpack(file.read(_SHX_RECORD.size)) if shapes else (0, 0)
    with table.open("rb") as file:
        rows, header_bytes, row_bytes, _ = _dbf_header(file)
    if (
        rows != shapes
        or path.stat().st_size < 2 * (last_start + last_length)
        or table.stat().st_size < header_bytes + rows * row_bytes
    ):
        raise InputError(
            f"{path.name} is damaged: one of its files is cut short, or they do not belong together "
            f"({shapes:,} shapes, {rows:,} rows). Get a new copy."
        )


def _dbf_header(file: BinaryIO) -> tuple[int, int, int, int]:
    return _DBF_HEADER.unpack(file.read(_DBF_HEADER.size).ljust(_DBF_HEADER.size, b"\0"))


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
        _, header_bytes, row_bytes, language = _dbf_header(file)
        fields = file.read(max(header_bytes - _DBF_HEADER.size, 0))
        starts = range(0, len(fields), _DBF_FIELD_BYTES)
        blocks = [b"\0".join(fields[start : start + _DBF_NAME_BYTES] for start in starts)]
        while sum(map(len, blocks)) < _SAMPLE_BYTES and (block := file.read(row_bytes * _BLOCK_ROWS)):
            if not block.isascii():
                blocks.append(block)
    cells = re.split(rb"\0+|  +", b"\0".join(blocks))
    return language, b"\n".join(cell for cell in cells if not cell.isascii())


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
