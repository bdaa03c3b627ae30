"""Matching two columns of ids as people mean them: 'Store 1' and 'store 1', 7 and '007', 12 and '12.0'."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from zfl_geo.arrays import Bools, Column, Ints
from zfl_geo.errors import InputError
from zfl_geo.study.wording import listed

NO_MATCH = -1
IDS_SHOWN = 4

_EXACT_BELOW = 2**53  # a larger float has lost digits, and may equal its neighbour's id
_NUMBER = re.compile(r"[-+]?\d+(\.\d*)?|\d(\.\d{1,14})?e\+\d\d", re.ASCII)  # R writes 100000 as 1e+05


@dataclass(frozen=True)
class Keys:
    """A column of ids as its distinct values, so that each is looked at once however often it occurs."""

    texts: list[str]
    codes: Ints  # each cell's place in `texts`, or NO_MATCH where it is empty


@dataclass(frozen=True)
class Matching:
    """Where each cell was found among some ids."""

    positions: Ints  # the first row with that id; NO_MATCH for a cell that is empty, unknown or ambiguous
    is_exact: Bools
    ambiguous: dict[str, list[str]]  # the cells that fit several ids equally well, with those ids

    def refuse_ambiguity(self, cells_name: str, ids_name: str) -> None:
        """The names say where each side is, such as "'zip' of prices.csv"."""
        if self.ambiguous:
            cell, ids = next(iter(self.ambiguous.items()))
            others = len(self.ambiguous) - 1
            raise InputError(
                f"{cell!r} in {cells_name} could mean {listed([repr(each) for each in ids])} in {ids_name}"
                f"{f', and {others:,} more are as doubtful' if others else ''}. Spell the ids alike in both."
            )


def match_keys(cells: Column, ids: Column) -> Matching:
    """Look each cell up among the ids: as it is, then forgiving case and spaces, then as a number.

    >>> match_keys(np.array([7.0, 12.0, 5.0]), np.array(["12", "007"], dtype=object)).positions
    array([ 1,  0, -1])
    """
    wanted, known = distinct_keys(cells), distinct_keys(ids)
    # The last entry of each array stands for the empty cell.
    found = np.full(len(wanted.texts) + 1, NO_MATCH)
    is_exact = np.zeros(len(found), dtype=bool)
    ambiguous: dict[str, list[str]] = {}
    left = list(range(len(wanted.texts)))
    for spelling in _SPELLINGS:
        if not left:
            break
        first, shared = _by_spelling(known.texts, spelling)
        searched, left = left, []
        for code in searched:
            key = spelling(wanted.texts[code])
            if key in shared:
                ambiguous[wanted.texts[code]] = shared[key]
            elif key in first:
                found[code], is_exact[code] = first[key], spelling is str
            else:
                left.append(code)
    return Matching(_first_rows(known)[found][wanted.codes], is_exact[wanted.codes], ambiguous)


def distinct_keys(column: Column) -> Keys:
    if column.dtype.kind in "biuf":
        distinct, codes = np.unique(column, return_inverse=True)
        # As text, a float32 keeps the few digits that it was typed with.
        values = (distinct.astype(str).astype(float) if column.dtype == np.float32 else distinct).tolist()
    else:
        cells = column.tolist()
        places = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
        values, codes = list(places), np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))
    texts = {"": NO_MATCH}
    merged = [texts.setdefault(key_text(value), len(texts) - 1) for value in values]
    return Keys(list(texts)[1:], np.array(merged, dtype=np.int32)[codes])


def key_text(cell: Any) -> str:
    """An id as people write it: 12, not 12.0. An empty cell is ''."""
    if isinstance(cell, str):
        return cell if cell.strip() else ""
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell)) if abs(cell) < _EXACT_BELOW else f"{cell:.16e}"
    return str(cell)


def repeated_keys(column: Column) -> list[str]:
    """The ids that more than one row has."""
    keys = distinct_keys(column)
    counts = np.bincount(keys.codes[keys.codes != NO_MATCH], minlength=len(keys.texts))
    return [keys.texts[code] for code in np.flatnonzero(counts > 1)]


def some_keys(column: Column) -> str:
    """A few of a column's ids, for a message that shows both sides of a failed match."""
    return listed([repr(text) for text in distinct_keys(column).texts], IDS_SHOWN) or "none"


def _first_rows(keys: Keys) -> Ints:
    rows = np.full(len(keys.texts) + 1, NO_MATCH)
    rows[keys.codes[::-1]] = np.arange(len(keys.codes))[::-1]  # the last assignment to each stands
    rows[NO_MATCH] = NO_MATCH
    return rows


def _by_spelling(
    texts: list[str], spelling: Callable[[str], str]
) -> tuple[dict[str, int], dict[str, list[str]]]:
    """The first text that is spelt each way, and all the texts of each spelling that several share."""
    first: dict[str, int] = {}
    shared: dict[str, list[str]] = {}
    for code, key in enumerate(map(spelling, texts)):
        if first.setdefault(key, code) != code:
            shared.setdefault(key, [texts[first[key]]]).append(texts[code])
    return first, shared


def trimmed_key(text: str) -> str:
    """Less the differences that cannot be seen: odd spaces, and the two ways to store an accent."""
    return " ".join(unicodedata.normalize("NFKC", text).split())


def _caseless(text: str) -> str:
    return trimmed_key(text).casefold()


def _bare(text: str) -> str:
    """Without spaces, a spreadsheet's leading apostrophe, or the zeros that a number drops."""
    text = _caseless(text).replace(" ", "").removeprefix("'")
    if not _NUMBER.fullmatch(text):
        return text
    digits = f"{Decimal(text):f}"
    return digits.rstrip("0").rstrip(".") if "." in digits else digits


_SPELLINGS: tuple[Callable[[str], str], ...] = (str, trimmed_key, _caseless, _bare)
