"""The cells of a matrix as numbers. However a tool says that there is no route, it never becomes one."""

import re
from collections.abc import Sequence

import numpy as np

from zfl_geo.arrays import Column, Floats
from zfl_geo.errors import InputError
from zfl_geo.study.inputs.fields import NO_DATA
from zfl_geo.study.inputs.matrix.sheet import Sheet
from zfl_geo.study.inputs.numbers import parse_numbers
from zfl_geo.study.wording import Warn, counted

NO_ROUTE_WORDS = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "null", "<null>", "<na>", "none", "nil", "\\n", "."}
    | {"inf", "+inf", "infinity", "∞", "-", "--", "–", "—", "x"}
    | {"no route", "noroute", "unreachable", "zero_results", "not_found"}
)
_LARGEST_INTEGERS = (2**15 - 1, 2**16 - 1, 2**31 - 1, 2**32 - 1, 2**63, 2**64)  # R5, for one, writes these
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")


def read_values(sheet: Sheet, fields: Sequence[str], name: str) -> tuple[Floats, bool]:
    """These columns end to end, with NaN for no route; and whether they were h:mm:ss, and are now seconds."""
    cells = sheet.cells(fields)
    label = fields[0] if len(fields) == 1 else f"{fields[0]}' to '{fields[-1]}"
    if cells.dtype.kind in "iuf":
        return cells.astype(float, copy=False), False
    rows = np.tile(sheet.rows, len(fields))
    values = parse_numbers(cells, layer_name=name, field=label, rows=rows)
    unread = np.flatnonzero(np.isnan(values))
    clocked = 0
    for position, cell in zip(unread.tolist(), cells[unread].tolist(), strict=True):
        text = str(cell).strip().lower()
        if text in NO_ROUTE_WORDS:
            continue
        if not (clock := _CLOCK.fullmatch(text)):
            raise InputError(
                f"{name} has {str(cell)[:40]!r} in row {rows[position]} of "
                f"{fields[position // len(sheet.rows)]!r}, which is not a number. Correct it, or empty the "
                "cell if there is no route."
            )
        days, hours, minutes, seconds = map(float, clock.groups("0"))
        values[position], clocked = ((days * 24 + hours) * 60 + minutes) * 60 + seconds, clocked + 1
    if clocked and np.nan_to_num(np.delete(values, unread)).any():
        raise InputError(f"{name} mixes plain numbers with times such as 0:12:30. Write them all one way.")
    return values, clocked > 0


def holds_numbers(cells: Column) -> bool:
    """Whether some of these cells are numbers or times."""
    try:
        numbers = parse_numbers(cells, layer_name="", field="")
    except InputError:  # numbers, but doubtful ones
        return True
    return bool(np.isfinite(numbers).any()) or any(_CLOCK.fullmatch(str(cell)) for cell in cells.tolist())


def no_route_numbers(values: Floats, name: str, warn: Warn) -> list[float]:
    """The numbers that stand for 'no route': -1 or -999, and a 99999 that is far above all the rest."""
    found = [
        number for number in np.unique(values[values < 0]).tolist() if re.fullmatch("-1|-9+", f"{number:.0f}")
    ]
    found = [number for number in found if number.is_integer()]
    largest = float(values.max(initial=0))
    runner_up = float(values.max(initial=0, where=values < largest))
    if largest >= NO_DATA or (runner_up > 0 and _stands_out(largest, runner_up)):
        found.append(largest)
    for number in found:
        pairs = counted(int((values == number).sum()), "pair")
        warn(f"{name}: took {number:.12g} for 'no route', in {pairs}.")
    return found


def _stands_out(largest: float, runner_up: float) -> bool:
    digits = f"{largest:.0f}"
    if largest in _LARGEST_INTEGERS or re.fullmatch(r"9{3,}(\.9+)?", f"{largest:.15g}"):
        return largest > 2 * runner_up
    return bool(re.fullmatch("10{5,}", digits) or largest >= 1e15) and largest > 100 * runner_up
