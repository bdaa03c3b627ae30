"""Numbers, counts and lists as messages show them."""

import math
import re
import textwrap
from collections.abc import Callable, Sequence
from typing import Any

from zfl_geo.arrays import Column

Warn = Callable[[str], None]

LISTED = 8  # enough to find the fault in the file, and short enough for one line
WIDTH = 80  # of a summary's lines


def once_each(warnings: list[str], on_warning: Warn | None) -> Warn:
    """Adds each new message to the list, and passes it on."""

    def warn(message: str) -> None:
        if message not in warnings:
            warnings.append(message)
            if on_warning is not None:
                on_warning(message)

    return warn


def counted(count: int, noun: str) -> str:
    """'1 zone', '2 facilities'."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {noun[:-1]}ies" if noun.endswith("y") else f"{count:,} {noun}s"


def listed(items: Sequence[Any] | Column, most: int = LISTED) -> str:
    """'3, 5 and 8', or the first few and how many more."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def named(noun: str, items: Sequence[Any] | Column) -> str:
    """'row 3', 'rows 3 and 5'."""
    return f"{noun}{'' if len(items) == 1 else 's'} {listed(items)}"


def facilities_are(rows: Sequence[int] | Column) -> str:
    """'Facility 3 is', 'Facilities 3 and 5 are'. The rows count from 0."""
    numbers = listed([row + 1 for row in rows])
    return f"Facility {numbers} is" if len(rows) == 1 else f"Facilities {numbers} are"


def one_line(text: str) -> str:
    """A user's text, without line breaks or the codes that steer a terminal."""
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text).strip()


def format_number(value: float) -> str:
    """A cost, demand or distance to five figures or so, never in scientific notation."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    decimals = min(max(4 - math.floor(math.log10(abs(value))), 0), 12)
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def format_cost(cost: float, total: float) -> str:
    """Costs that stand together get the same decimals, which their total decides."""
    total = abs(total)
    if 0 < total < 1:
        return format_number(cost)
    return f"{cost:,.{0 if total >= 10_000 else 2}f}"


def aligned(rows: Sequence[Sequence[str]], left: Sequence[int] = ()) -> list[str]:
    """Rows as right-aligned columns, but for those that go to the `left`."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = [cell.rjust(width) for cell, width in zip(row, widths, strict=True)]
        for column in left:
            cells[column] = row[column].ljust(widths[column])
        lines.append(("  " + "  ".join(cells)).rstrip())
    return lines


def fitted(rows: Sequence[Sequence[str]], left: Sequence[int] = ()) -> list[str]:
    """As `aligned`. Columns that would pass WIDTH go in a further table, which repeats the first column."""
    widths = [2 + max(map(len, column)) for column in zip(*rows, strict=True)]
    tables = [[0]]
    for column, width in enumerate(widths[1:], 1):
        if len(tables[-1]) > 1 and sum(widths[each] for each in tables[-1]) + width > WIDTH:
            tables.append([0])
        tables[-1].append(column)
    lines = []
    for table in tables:
        own = [place for place, column in enumerate(table) if column in left]
        lines += ["", *aligned([[row[column] for column in table] for row in rows], own)]
    return lines[1:]


def wrapped(text: str, indent: str = "") -> list[str]:
    """Lines within WIDTH. A sentence starts a new one unless it fits whole."""
    if len(text) <= WIDTH:
        return [text]
    lines: list[str] = []
    for sentence in re.split(r"(?<=\.) (?=[A-Z])", text):
        if lines and len(lines[-1]) + 1 + len(sentence) <= WIDTH:
            lines[-1] += f" {sentence}"
        else:
            first = indent if lines else ""
            lines += textwrap.wrap(
                sentence, WIDTH, initial_indent=first, subsequent_indent=indent, break_on_hyphens=False
            )
    return lines
