"""Text tables: CSV and its relatives."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, zip_longest
from pathlib import Path
from typing import BinaryIO, NamedTuple

import pyarrow as pa
import pyarrow.csv

from zfl_geo import limits
from zfl_geo.errors import InputError
from zfl_geo.files.encoding import to_utf8
from zfl_geo.files.layout import make_table
from zfl_geo.files.stored import Entry, Stored
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.inputs.tables.headers import HEAD_ROWS, Header, find_header
from zfl_geo.study.inputs.tables.location_columns import names_a_location
from zfl_geo.study.wording import named

_SEPARATORS = ",;\t|"
_BLOCK_BYTES = 2**24
PIECE_BYTES = 2**25
_HEAD_BYTES = 2**20  # enough for the titles, the header and a sample of rows
_BATCH_ROWS = 500  # few enough to be freed before the garbage collector comes round
_BINARY = re.compile(rb"[\x01-\x08]")
_DIGITS_TO_NINES = bytes.maketrans(b"012345678\r", b"999999999\n")
_NOT_OUTLINE = bytes(set(range(256)) - set(b'0123456789"\r\n'))
_VERTEX_END = re.compile(rb" (?<=\d )-?[\d.]+[,)]")  # the last ordinate of a vertex in WKT

csv.field_size_limit(2**31 - 1)  # the default refuses the WKT of a detailed polygon


def entries(path: Path, request: Request) -> list[Entry]:
    load, pieces = partial(_load, path, request=request), partial(_load_pieces, path, request=request)
    return [Entry(path.stem, "table", load, pieces=pieces)]


def _load(path: Path, name: str, request: Request) -> Stored:
    _check_size(path, name, request)
    return next(_tables(iter([path.read_bytes()]), name, request))


def _load_pieces(path: Path, name: str, request: Request) -> Iterator[Stored]:
    with path.open("rb") as file:
        yield from _tables(_whole_rows(file), name, request)


def _whole_rows(file: BinaryIO) -> Iterator[bytes]:
    """The file in pieces that end where rows do. UTF-16, known by its zero bytes, is not cut."""
    data = file.read(PIECE_BYTES)
    is_cut = b"\0" not in data[:_HEAD_BYTES]
    while more := file.read(PIECE_BYTES if is_cut else -1):
        end = data.rfind(b"\n") + 1 if is_cut else 0
        while data.count(b'"', 0, end) % 2:  # inside a quoted cell
            end = data.rfind(b"\n", 0, data.rfind(b'"', 0, end)) + 1
        if end:
            yield data[:end]
        data = data[end:] + more
    yield data


def _tables(pieces: Iterator[bytes], name: str, request: Request) -> Iterator[Stored]:
    """The rows of each piece, under the header that is in the first."""
    data, warnings = _text(next(pieces), name, request)
    if not data.strip():
        raise InputError(f"{name} is empty.")
    separator = _separator(data, request)
    header = _header(data, _head(data, separator), request)
    if header is None:
        raise InputError(f"{name} has no header in its first {HEAD_ROWS} rows.")
    titles, header_at, before = header.titles, header.end, 0
    limits.check_columns(len(titles), name=name, role=request.role)
    while True:
        columns = _split_regular(data, separator, header_at, len(titles))
        if columns is None:
            columns, doubts = _split_irregular(data, separator, header_at, titles, name, before)
            warnings = warnings + doubts
        stored = make_table(header, columns, before + header_at + 2, name)
        before, header_at = before + header_at + 1 + len(columns[0]), -1
        yield replace(stored, separator=separator, warnings=warnings + stored.warnings)
        if not (data := _text(next(pieces, b""), name, request)[0]):
            return


def _text(data: bytes, name: str, request: Request) -> tuple[bytes, list[str]]:
    data, warnings = to_utf8(data, name, request)
    data = data.rstrip(b"\x1a\0")  # DOS's end-of-file sign, or padding
    if b"\0" in data:
        if _BINARY.search(data, 0, _HEAD_BYTES):
            raise InputError(f"{name} is not a text file. Save it as CSV, or give it its real extension.")
        data = data.replace(b"\0", b"")  # left in a cell by a database export
    if b"\r\r\n" in data[:_HEAD_BYTES]:  # line ends converted twice
        data = data.replace(b"\r\r\n", b"\r\n")
    return data, warnings


def _check_size(path: Path, name: str, request: Request) -> None:
    """Count rows and vertices without holding the file. Titles aside, the counts can only fall short."""
    with path.open("rb") as file:
        lines = sum(block.count(b"\n") or block.count(b"\r") for block in _blocks(file))
        # Lines are quick to count, but empty ones and those inside a quoted cell are no rows.
        if lines > limits.max_rows(request.role):
            rows, in_quotes = -HEAD_ROWS, False
            for block in _blocks(file):
                pieces = block.translate(_DIGITS_TO_NINES, _NOT_OUTLINE).split(b'"')
                rows += b"9".join(pieces[in_quotes::2]).count(b"9\n")
                in_quotes ^= len(pieces) % 2 == 0
                limits.check_rows(rows, name=name, role=request.role)
        if request.wants_polygons and path.stat().st_size > limits.MAX_ZONE_VERTICES * len("0 0,"):
            vertices = 0
            for block in _blocks(file):
                vertices += len(_VERTEX_END.findall(block))
                limits.check_vertices(vertices, name=name)


def _blocks(file: BinaryIO) -> Iterator[bytes]:
    file.seek(0)
    while block := file.read(_BLOCK_BYTES):
        yield block


def _lines(data: bytes) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", errors="replace", newline="")


def _split(lines: Iterator[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _head(data: bytes, separator: str) -> list[list[str]]:
    return list(islice(_split(_lines(data[:_HEAD_BYTES]), separator), HEAD_ROWS))


def _header(data: bytes, head: list[list[str]], request: Request) -> Header | None:
    """R's `write.table` starts each row with its name, in quotes, and gives that column no title."""
    header = find_header(head, request)
    if header is None or header.end < 0:
        return header
    rows = [row for row in head[header.end + 1 : -1] or head[header.end + 1 :] if row]  # the last may be cut
    lines = islice(_lines(data[:_HEAD_BYTES]), header.end, header.end + len(rows) + 1)
    has_row_names = (
        {len(row) for row in rows} == {len(header.titles) + 1}
        and all(line.startswith('"') and line.rstrip("\r\n ")[-1] not in _SEPARATORS for line in lines)
        and (request.role == "matrix" or all(row[0].isdecimal() for row in rows))
    )
    return Header(["", *header.titles], header.end) if has_row_names else header


def _separator(data: bytes, request: Request) -> str:
    """Spaces, as NumPy and R write them, count only where nothing else does and no text is cut by them."""
    fits = {separator: _fit(data, separator, request) for separator in _SEPARATORS}
    best = max(fits, key=fits.__getitem__)
    may_be_spaced = not fits[best].splits and (request.role == "matrix" or data.startswith(b'"'))
    return " " if may_be_spaced and _fit(data, " ", request).splits else best


class _Fit(NamedTuple):
    """How well a separator explains the first rows; the greatest wins."""

    is_located: bool
    splits: bool
    regular_share: float
    is_no_comma: bool


def _fit(data: bytes, separator: str, request: Request) -> _Fit:
    head = _head(data, separator)
    header = _header(data, head, request) or Header(head[0], 0)
    widths = [len(row) for row in head[header.end + 1 :] if row]
    regular_share = widths.count(len(header.titles)) / len(widths) if widths else 1.0
    is_located, splits = names_a_location(header.titles, request), len(header.titles) > 1
    # Commas are common inside cells, in decimals and WKT, so another separator that fits as well is the one.
    return _Fit(
        is_located,
        splits and (is_located or regular_share >= 0.5),
        regular_share,
        splits and separator != ",",
    )


def _split_regular(data: bytes, separator: str, header_at: int, width: int) -> list[pa.Array] | None:
    """The fast way, for the usual file in which each line is one full row."""
    if b'"' in data and (f'{separator} "'.encode() in data or data.count(b'"') % 2):
        return None
    names = [str(position) for position in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, skip_rows=header_at + 1, block_size=_BLOCK_BYTES),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    lines = (data.count(b"\n") or data.count(b"\r")) + (not data.endswith((b"\n", b"\r")))
    return table.columns if table.num_rows + header_at + 1 == lines else None


def _split_irregular(
    data: bytes, separator: str, header_at: int, header: Sequence[str], name: str, before: int
) -> tuple[list[pa.Array], list[str]]:
    """The columns, and warnings. Short rows are padded, and a row with too many values is refused.

    `before` counts the file's rows that come before this data.
    """
    width = len(header)
    chunks: list[list[pa.Array]] = [[] for _ in header]
    overlong, may_end_empty = [], False
    records = islice(_checked_records(data, separator, name, before), header_at + 1, None)
    while batch := list(islice(records, _BATCH_ROWS)):
        for row, cells in batch:
            if len(cells) == width:
                may_end_empty = may_end_empty or (not cells[-1] and any(cells))
            elif len(cells) > width and any(cell.strip() for cell in cells[width:]):
                raise InputError(
                    f"Row {row} of {name} has {len(cells)} cells, but the header has {width}: "
                    f"{separator.join(cells)[:80]!r}. Put double quotes around cells that contain "
                    f"{separator!r}, or name the extra column."
                )
            elif len(cells) > width and cells[width - 1].strip():
                overlong.append(row)
        # The header goes first to make sure of the width.
        cells_by_column = zip_longest(header, *(cells for _, cells in batch), fillvalue="")
        for chunk, column in zip(chunks, cells_by_column, strict=False):
            chunk.append(pa.array(column[1:], pa.string()))
    columns = [pa.chunked_array(chunk, pa.string()) for chunk in chunks]
    # Where other rows end in an empty cell, a separator inside a value pushes only that cell off the end.
    if not (overlong and may_end_empty):
        return columns, []
    return columns, [
        f"{name} has more cells than its header in {named('row', overlong)}. If {separator!r} is part "
        "of a value there, the later values are in the wrong columns: put double quotes around it."
    ]


def _checked_records(data: bytes, separator: str, name: str, before: int) -> Iterator[tuple[int, list[str]]]:
    """Numbered rows. A stray quote would swallow the rows after it, so rows that span lines must be exact."""
    spanned: list[str] = []

    def lines() -> Iterator[str]:
        for line in _lines(data):
            spanned.append(line)
            yield line

    for row, cells in enumerate(_split(lines(), separator), start=before + 1):
        if len(spanned) > 1:
            try:
                next(_split(iter(spanned), separator, strict=True))
            except csv.Error as error:
                raise InputError(
                    f"Row {row} of {name} opens a double quote and does not close it: "
                    f"{spanned[0].strip()[:80]!r}. Close the quote, or remove it."
                ) from error
        spanned.clear()
        yield row, cells
