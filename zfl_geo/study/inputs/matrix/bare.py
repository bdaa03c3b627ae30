"""Whether the first rows of a table are a matrix with no ids, which is read by position."""

import re
from collections.abc import Sequence

from zfl_geo.study.inputs.matrix.values import NO_ROUTE_WORDS

_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*(e[-+]?\d+)?", re.IGNORECASE)
_WIDEST_LONG = 5  # columns of a long matrix that has no header


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def are_values(row: Sequence[str]) -> bool:
    return any(map(is_number, row)) and all(is_number(cell) or cell.lower() in NO_ROUTE_WORDS for cell in row)


def are_default_titles(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first row only numbers the columns, as pandas and R do, and the rows have no ids."""
    titles, firsts = list(rows[0]), [row[0] for row in rows[1:]]
    if titles == [f"V{number + 1}" for number in range(len(titles))]:
        return all(map(are_values, rows[1:])) and not _are_pairs(rows[1:])
    return (
        titles == list(map(str, range(len(titles))))
        and all(map(are_values, rows[1:]))
        and firsts != [str(number + 1) for number in range(len(firsts))]
        and not (_has_zero_diagonal(rows) or _are_pairs(rows[1:]))
    )


def has_no_ids(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the table is nothing but trips, as NumPy saves an array. In doubt, numbers are ids: those
    must then match, or the run stops."""
    if len(rows[0]) < 2 or rows[0][0].lower() in ("", "x") or not all(map(are_values, rows)):
        return False
    if len({len(row) for row in rows}) > 1:
        return False
    if _has_zero_diagonal(rows):
        return True
    has_corner = rows[0][0] == "0" and _could_be_ids(rows[0]) and _could_be_ids([row[0] for row in rows])
    rising = [_could_be_ids(row) and sorted(row, key=int) == list(row) for row in rows]
    has_header = len(rows[0]) > 3 and rising[0] and not any(rising[1:])
    return not (has_corner or has_header or _are_pairs(rows))


def _has_zero_diagonal(rows: Sequence[Sequence[str]]) -> bool:
    diagonal = [row[position] for position, row in enumerate(rows) if position < len(row)]
    return len(diagonal) > 1 and all(re.fullmatch(r"0([.,]0+)?(e\+0+)?", cell) for cell in diagonal)


def _could_be_ids(cells: Sequence[str]) -> bool:
    return all(cell.isdecimal() for cell in cells) and len(set(cells)) == len(cells)


def _are_pairs(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the first two columns could be the ends of trips: no pair repeats, but the ids of one do."""
    ends = [tuple(row[:2]) for row in rows]
    if not rows or not 2 < len(rows[0]) <= _WIDEST_LONG or len(set(ends)) < len(ends):
        return False
    return any(2 * len(set(ids)) <= len(ends) for ids in zip(*ends, strict=False))
