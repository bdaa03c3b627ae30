"""How deeply geometry is nested, measured before a parser that would recurse until the process dies."""

import re
import struct
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from zfl_geo import limits

_JSON_STRING = re.compile(rb'"(?:[^"\\]|\\.)*"', re.DOTALL)
_HEX_DIGITS = re.compile("[0-9a-fA-F]*")
_OPENERS, _CLOSERS = b"([{", b")]}"
_NOT_BRACKETS = bytes(set(range(256)) - set(_OPENERS + _CLOSERS))
_BRACKETS_TO_STEPS = bytes.maketrans(_OPENERS + _CLOSERS, b"\1\1\1\xff\xff\xff")

_WKB_HEADER_BYTES = 9  # the byte order, the type and a count
_POINT, _LINES, _POLYGONS = 1, (2, 8), (3, 17)  # WKB's types that hold no other geometry
_HAS_Z, _HAS_M, _HAS_SRID = 2**31, 2**30, 2**29  # PostGIS's flags


def check_cells(cells: Iterable[str], name: str) -> None:
    """Cells of WKT, GeoJSON or hexadecimal WKB."""
    for cell in cells:
        if len(cell) <= limits.MAX_NESTING:
            continue
        if cell.startswith("0") and (digits := _HEX_DIGITS.match(cell)):
            check_wkb([bytes.fromhex(cell[: digits.end() // 2 * 2])], name)
        elif sum(map(cell.count, "([{")) > limits.MAX_NESTING:
            check_brackets(cell.encode(errors="replace"), name)


def check_brackets(text: bytes, name: str) -> None:
    """WKT or JSON."""
    steps = np.frombuffer(_JSON_STRING.sub(b"", text).translate(_BRACKETS_TO_STEPS, _NOT_BRACKETS), np.int8)
    limits.check_nesting(int(steps.cumsum(dtype=np.int32).max(initial=0)), name=name)


def check_wkb(blobs: Iterable[bytes | None], name: str) -> None:
    for blob in blobs:
        if blob is not None and len(blob) > limits.MAX_NESTING * _WKB_HEADER_BYTES:
            with suppress(struct.error, IndexError):  # cut short, which its parser reports
                _walk(blob, name)


def _walk(wkb: bytes, name: str) -> None:
    at, unread = 0, [1]  # the members that are still to come in each open collection
    while unread:
        if not unread[-1]:
            unread.pop()
            continue
        unread[-1] -= 1
        limits.check_nesting(len(unread), name=name)
        whole = "<I" if wkb[at] else ">I"
        (code,) = struct.unpack_from(whole, wkb, at + 1)
        at += 9 if code & _HAS_SRID else 5
        extras, kind = divmod(code & 0xFFFF, 1000)
        has_z, has_m = extras in (1, 3) or bool(code & _HAS_Z), extras in (2, 3) or bool(code & _HAS_M)
        vertex_bytes = 8 * (2 + has_z + has_m)
        if kind == _POINT:
            at += vertex_bytes
            continue
        (count,) = struct.unpack_from(whole, wkb, at)
        at += 4
        if kind in _LINES:
            at += count * vertex_bytes
        elif kind in _POLYGONS:
            for _ in range(count):
                at += 4 + struct.unpack_from(whole, wkb, at)[0] * vertex_bytes
        else:
            unread.append(count)
