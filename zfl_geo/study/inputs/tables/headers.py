"""Which of a table's first rows is its header, and what the rows around it say."""

import operator
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import dropwhile, takewhile, zip_longest
from statistics import median_low

from zfl_geo.study.inputs.matrix.bare import are_default_titles, are_values, has_no_ids, is_number
from zfl_geo.study.inputs.matrix.units import unit_in_cell
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.inputs.tables.location_columns import names_a_location

Head = Sequence[Sequence[str]]

HEAD_ROWS = 100  # the header is looked for this far down
RULE = "[-=_+*|:─━═┼ ]+"  # a cell of a line drawn across the table

_YEAR = re.compile(r"(19|20)\d\d")
_HXL_TAG = re.compile(r"#[a-z]\w*(\s*\+\w+)*", re.IGNORECASE)  # as in humanitarian data: '#geo +lat'


@dataclass(frozen=True)
class Header:
    titles: list[str]
    end: int  # the position of the last row before the data, which is -1 if there is none
    unit_notes: list[str] = field(default_factory=list)  # for each column of a matrix: its unit, or the title


def find_header(head: Head, request: Request) -> Header | None:
    """The header among the first rows, or None if they are all empty."""
    if request.role == "matrix":
        return _matrix_header(head) if any(cell.strip() for row in head for cell in row) else None
    rows = [["" if re.fullmatch(RULE, cell) else cell.strip() for cell in row] for row in head]
    if not any(map(any, rows)):
        return None
    position = _layer_header(rows, request)
    has_tags = position + 1 < len(rows) and is_tag_row(rows[position + 1])
    return Header(list(head[position]), position + has_tags)


def is_tag_row(cells: Sequence[str]) -> bool:
    return any(cells) and all(_HXL_TAG.fullmatch(cell) for cell in cells if cell)


def _layer_header(rows: Head, request: Request) -> int:
    filled = [sum(map(bool, row)) for row in rows]
    usual = median_low([count for count in filled if count])
    wide = [position for position, count in enumerate(filled) if 2 * count > usual]
    located = [at for at in wide if names_a_location(rows[at], request) and _share_of_numbers(rows, at) != 1]
    if located:
        # A title can mention coordinates too, but it fills fewer cells.
        return next((position for position in located if filled[position] >= usual), located[0])
    return _header_over(rows, next(position for position in wide if filled[position] >= usual))


def _header_over(rows: Head, full: int) -> int:
    """The first full row is the header, unless it is data under one with gaps, as over pandas' index."""
    below = full
    for above in (position for position in reversed(range(full)) if any(rows[position])):
        share = _share_of_numbers(rows, below)
        if share == 0:
            break
        titles, width = rows[above], len(rows[full])
        if share is None:  # all is text, so only an empty corner shows that the row above is no title
            return above if len(titles) == width and not titles[0] and all(titles[1:]) else full
        if not _share_of_numbers(rows, above) and _may_be_titles(titles, rows[full]):
            return above
        below = above
    return full


def _may_be_titles(titles: Sequence[str], row: Sequence[str]) -> bool:
    """Whether they name most of the row's cells, or all but those of an index. R leaves out the corner."""
    named = [False] * (len(titles) == len(row) - 1 and row[0].isdecimal()) + list(map(bool, titles))
    is_named = [title for title, cell in zip_longest(named, row) if cell]
    return 2 * sum(map(bool, is_named)) > len(is_named) or (
        any(is_named) and all(dropwhile(operator.not_, is_named))
    )


def _share_of_numbers(rows: Head, position: int) -> float | None:
    """Of a row's cells that stand over numbers, the share that are numbers too. None if there is no such
    cell. Years are titles."""
    cells = []
    for column, cell in enumerate(rows[position]):
        below = [row[column] for row in rows[position + 1 :] if column < len(row) and row[column]]
        if cell and 2 * sum(map(is_number, below)) > len(below):
            cells.append(cell)
    numbers = list(filter(is_number, cells))
    if len(numbers) > 1 and all(map(_YEAR.fullmatch, numbers)):
        return 0
    return len(numbers) / len(cells) if cells else None


def _matrix_header(head: Head) -> Header:
    rows = [[cell.strip() for cell in row] for row in head]
    first = _first_full_row(rows)
    body = [row for row in rows[first:] if any(row)]
    if len(body[-1]) < len(body[0]):
        del body[-1]  # the head of a large file ends inside a row
    if are_default_titles(body):
        titles, end = [""] * len(rows[first]), first
    elif has_no_ids(body):
        titles, end = [""] * len(rows[first]), first - 1
    else:
        titles, end = list(head[first]), first
    title = " ".join(cell for row in rows[:first] for cell in row if cell)
    under = rows[end + 1] if end + 1 < len(rows) else []
    if is_tag_row(under):
        return Header(titles, end + 1, [title] * len(titles))
    if _are_units(under, rows[end + 2 :]):
        return Header(titles, end + 1, [cell if unit_in_cell(cell) else title for cell in under])
    return Header(titles, end, [title] * len(titles))


def _first_full_row(rows: Head) -> int:
    """The first row that is as full as any, but for an empty corner, or for pairs with no route."""
    filled = [list(map(bool, row)) for row in rows]
    widest = max(map(sum, filled))
    corner = min(row.index(True) for row in filled if sum(row) == widest)

    def is_full(position: int) -> bool:
        row = filled[position]
        gaps, lead = widest - sum(row), len(list(takewhile(operator.not_, row[corner:])))
        if gaps == 1:
            return widest > 3 or (widest > 1 and lead > 0)
        is_trips = 2 * gaps < widest and are_values(rows[position])
        return gaps == 0 or is_trips or (gaps == lead == 2 and widest > 4)  # pandas' index of two levels

    return next(filter(is_full, range(len(rows))))


def _are_units(row: Sequence[str], below: Head) -> bool:
    """A place may be called 'S' or 'Miles', so a unit counts only over a number."""
    return not any(map(is_number, row)) and any(
        unit_in_cell(cell) and is_number(under)
        for other in below
        for cell, under in zip(row, other, strict=False)
    )
