"""Which of a table's first rows is its header, and what the rows around it say."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import median_low

from zfl_geo.study.inputs.location import names_a_location
from zfl_geo.study.inputs.matrix.units import unit_in_cell
from zfl_geo.study.inputs.matrix.values import NO_ROUTE_WORDS
from zfl_geo.study.inputs.request import Request

Head = Sequence[Sequence[str]]

HEAD_ROWS = 100  # the header is looked for this far down
RULE = "[-=_+*|:─━═┼ ]+"  # a cell of a line drawn across the table

_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*(e[-+]?\d+)?", re.IGNORECASE)
_YEAR = re.compile(r"(19|20)\d\d")
_HXL_TAG = re.compile(r"#[a-z]\w*(\s*\+\w+)*", re.IGNORECASE)  # as in humanitarian data: '#geo +lat'
_WIDEST_LONG = 5  # columns of a long matrix that has no header


@dataclass(frozen=True)
class Header:
    titles: list[str]
    end: int  # the position of the last row before the data, which is -1 if there is none
    unit_notes: list[str] = field(default_factory=list)  # for each column of a matrix: its unit, or the title


def find_header(head: Head, request: Request) -> Header | None:
    """The header among the first rows, or None if they are all empty."""
    rows = [["" if re.fullmatch(RULE, cell) else cell.strip() for cell in row] for row in head]
    if not any(map(any, rows)):
        return None
    if request.role == "matrix":
        return _matrix_header(head)
    position = _layer_header(rows, request)
    has_tags = position + 1 < len(rows) and is_tag_row(rows[position + 1])
    return Header(list(head[position]), position + has_tags)


def is_tag_row(cells: Sequence[str]) -> bool:
    return any(cells) and all(_HXL_TAG.fullmatch(cell) for cell in cells if cell)


def _layer_header(rows: Head, request: Request) -> int:
    filled = [sum(map(bool, row)) for row in rows]
    usual = median_low([count for count in filled if count])
    wide = [position for position, count in enumerate(filled) if 2 * count > usual]
    located = [at for at in wide if names_a_location(rows[at], request) and not _is_data(rows, at)]
    if located:
        # A title can mention coordinates too, but it fills fewer cells.
        return next((position for position in located if filled[position] >= usual), located[0])
    position = next(position for position in wide if filled[position] >= usual)
    above = _row_above(rows, position)
    if above in wide and _is_data(rows, position):
        return above
    return _over_an_index(rows, position)


def _over_an_index(rows: Head, position: int) -> int:
    """The first full row is data if the one above it names all columns but those of an index, as pandas
    and R write them."""
    above = _row_above(rows, position)
    if above < 0:
        return position
    width = len(rows[position])
    titles = [""] * (len(rows[above]) == width - 1) + list(rows[above])  # R leaves out the corner
    unnamed = next(column for column, title in enumerate(titles) if title)
    if not all(
        titles[column : column + 1] > [""] for column in range(unnamed, width) if rows[position][column]
    ):
        return position
    is_data = _is_data(rows, position)
    is_in_doubt = is_data is None and unnamed == 1 and len(rows[above]) == width
    return above if unnamed and (is_data or is_in_doubt) else position


def _row_above(rows: Head, position: int) -> int:
    return next((above for above in reversed(range(position)) if any(rows[above])), -1)


def _is_data(rows: Head, position: int) -> bool | None:
    """Whether a row has numbers where the rows below it do. None if they have none."""
    cells = []
    for column, cell in enumerate(rows[position]):
        below = [row[column] for row in rows[position + 1 :] if column < len(row) and row[column]]
        if cell.lower() not in NO_ROUTE_WORDS - {"x"} and 2 * sum(map(_is_number, below)) > len(below):
            if not _is_number(cell):
                return False
            cells.append(cell)
    if len(cells) > 1 and all(map(_YEAR.fullmatch, cells)):
        return False
    return True if cells else None


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def _matrix_header(head: Head) -> Header:
    rows = [[cell.strip() for cell in row] for row in head]
    position = _first_full_row(rows)
    first = next((at for at in range(position) if len(rows[at]) > 1 and _are_values(rows[at])), position)
    body = [row for row in rows[first:] if any(row)]
    if _are_default_titles(body):
        titles, end = [""] * len(rows[first]), first
    elif _has_no_ids(body):
        titles, end = [""] * len(rows[first]), first - 1
    else:
        first = end = _over_an_index(rows, position)
        titles = list(head[first])
    title = " ".join(cell for row in rows[:first] for cell in row if cell)
    under = rows[end + 1] if end + 1 < len(rows) else []
    if is_tag_row(under):
        return Header(titles, end + 1, [title] * len(titles))
    if _are_units(under, rows[end + 2 :]):
        return Header(titles, end + 1, [cell if unit_in_cell(cell) else title for cell in under])
    return Header(titles, end, [title] * len(titles))


def _first_full_row(rows: Head) -> int:
    """The first row that is as full as any. A wide table's header may have an empty corner."""
    filled = [list(map(bool, row)) for row in rows]
    widest = max(map(sum, filled))
    corner = min(row.index(True) for row in filled if sum(row) == widest)
    return next(
        position
        for position, row in enumerate(filled)
        if sum(row) == widest or (sum(row) == widest - 1 > 0 and (widest > 3 or not any(row[: corner + 1])))
    )


def _are_units(row: Sequence[str], below: Head) -> bool:
    """A place may be called 'S' or 'Miles', so a unit counts only over a number."""
    return not any(map(_is_number, row)) and any(
        unit_in_cell(cell) and _is_number(under)
        for other in below
        for cell, under in zip(row, other, strict=False)
    )


def _are_values(row: Sequence[str]) -> bool:
    return (
        bool(row[0])
        and any(map(_is_number, row))
        and all(_is_number(cell) or cell.lower() in NO_ROUTE_WORDS for cell in row)
    )


def _are_default_titles(rows: Head) -> bool:
    """Whether the first row only numbers the columns, as pandas and R do, and the rows have no ids."""
    titles, firsts = list(rows[0]), [row[0] for row in rows[1:]]
    if titles == [f"V{number + 1}" for number in range(len(titles))]:
        return all(map(_are_values, rows[1:])) and not _are_pairs(rows[1:])
    return (
        titles == list(map(str, range(len(titles))))
        and all(map(_are_values, rows[1:]))
        and firsts != [str(number + 1) for number in range(len(firsts))]
        and not (_has_zero_diagonal(rows) or _are_pairs(rows[1:]))
    )


def _has_no_ids(rows: Head) -> bool:
    """Whether the table is nothing but trips, as NumPy saves an array. In doubt, numbers are ids: those
    must then match, or the run stops."""
    if len(rows[0]) < 2 or rows[0][0].lower() == "x" or not all(map(_are_values, rows)):
        return False
    if len({len(row) for row in rows}) > 1:
        return False
    if _has_zero_diagonal(rows):
        return True
    has_corner = rows[0][0] == "0" and _could_be_ids(rows[0]) and _could_be_ids([row[0] for row in rows])
    rising = [_could_be_ids(row) and sorted(row, key=int) == list(row) for row in rows]
    has_header = len(rows[0]) > 3 and rising[0] and not any(rising[1:])
    return not (has_corner or has_header or _are_pairs(rows))


def _has_zero_diagonal(rows: Head) -> bool:
    diagonal = [row[position] for position, row in enumerate(rows) if position < len(row)]
    return len(diagonal) > 1 and all(re.fullmatch(r"0([.,]0+)?(e\+0+)?", cell) for cell in diagonal)


def _could_be_ids(cells: Sequence[str]) -> bool:
    return all(cell.isdecimal() for cell in cells) and len(set(cells)) == len(cells)


def _are_pairs(rows: Head) -> bool:
    """Whether the first two columns could be the ends of trips: no pair repeats, but the ids of one do."""
    ends = [tuple(row[:2]) for row in rows]
    if not rows or not 2 < len(rows[0]) <= _WIDEST_LONG or len(set(ends)) < len(ends):
        return False
    return any(2 * len(set(ids)) <= len(ends) for ids in zip(*ends, strict=False))
