"""Cells that hold lists and objects. QGIS and data frames hand them over whole, and files as text."""

import ast
import json
import re
from typing import Any

import numpy as np

from zfl_geo.arrays import Column, Ints

_GDAL_LIST = re.compile(r"\(\d+:(.*)\)", re.DOTALL)
# A quoted text, which is left alone, or what NumPy and DuckDB print that Python cannot read.
_PRINTED = re.compile(
    r"""(?P<text>'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")|(?P<array>array\(|,\s*dtype=\w+\)|(?<=\])\))"""
    r"|(?P<word>(?<![\w.])[A-Za-z_][\w/]*)"
)
_CONSTANTS = {"none": "None", "null": "None", "nan": "None", "true": "True", "false": "False"}


def unpacked(cell: Any) -> Any:
    """The list or object in a cell, or else the cell. Raises ValueError if it only begins like one.

    >>> [unpacked(cell) for cell in ('["a", "b"]', "['a' 'b']", "(2:a,b)", "a")]
    [['a', 'b'], ['a', 'b'], ['a', 'b'], 'a']
    """
    if not isinstance(cell, str):
        return cell.tolist() if isinstance(cell, np.ndarray) else cell
    text = cell.strip()
    if items := _GDAL_LIST.fullmatch(text):
        return items[1].split(",")
    if not text.startswith(("[", "{")):
        return cell
    try:
        try:
            return json.loads(text)
        except ValueError:
            return ast.literal_eval(_as_python(text))
    except (SyntaxError, TypeError, RecursionError, MemoryError) as error:
        raise ValueError("not a list or an object") from error


def distinct_cells(column: Column) -> tuple[list[Any], Ints]:
    """Each different cell once, with lists and objects as JSON, and the position of each row's."""
    seen: dict[Any, int] = {}
    codes = np.fromiter(
        (seen.setdefault(_key(cell), len(seen)) for cell in column.tolist()), np.intp, len(column)
    )
    return list(seen), codes


def spread(values: list[Any], codes: Ints) -> Column:
    return np.fromiter(values, dtype=object, count=len(values))[codes]


def _key(cell: Any) -> Any:
    if isinstance(cell, list | tuple | dict | np.ndarray):
        return json.dumps(cell, default=lambda part: part.tolist() if hasattr(part, "tolist") else None)
    return None if isinstance(cell, float) and np.isnan(cell) else cell


def _as_python(text: str) -> str:
    def mended(found: re.Match[str]) -> str:
        if found["word"]:
            return _CONSTANTS.get(found["word"].lower(), repr(found["word"]))
        return found["text"] or ""

    # NumPy prints no commas between the items of an array.
    return re.sub(r"(?<=\})\s+(?=\{)|(?<=\w')\s+(?='\w)", ", ", _PRINTED.sub(mended, text))
