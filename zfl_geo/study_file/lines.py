"""The line on which a key stands, which `tomllib` does not tell."""

import tomllib
from collections.abc import Sequence
from typing import Any

MOST_TRIED = 200  # lines, since each is a parse of all that comes before it


def line_of(text: str, keys: Sequence[str]) -> int | None:
    """The last line that mentions the key, and before which the document is whole and still lacks it."""
    lines = text.split("\n")
    mentions = [number for number, line in enumerate(lines) if keys[-1] in line]
    for number in reversed(mentions[:MOST_TRIED]):
        try:
            before = tomllib.loads("\n".join(lines[:number]) + "\n")
        except tomllib.TOMLDecodeError:
            continue
        if not _holds(before, keys):
            return number + 1
    return None


def _holds(table: Any, keys: Sequence[str]) -> bool:
    return not keys or (isinstance(table, dict) and keys[0] in table and _holds(table[keys[0]], keys[1:]))
