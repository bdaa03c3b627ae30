"""The cells of a matrix as numbers, also where they are written with a unit or as on a clock."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Column, Floats, Ints
from zfl_geo.errors import InputError
from zfl_geo.study.inputs.attributes.fields import words_of
from zfl_geo.study.inputs.attributes.numbers import parse_numbers
from zfl_geo.study.inputs.matrix.sheet import Sheet
from zfl_geo.study.inputs.matrix.units import SIZES, UNITS, Kind, Measure, kind_of, unit_in_cell
from zfl_geo.study.wording import Warn

NO_ROUTE_WORDS = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "null", "<null>", "<na>", "none", "nil", "\\n", "."}
    | {"inf", "+inf", "infinity", "∞", "-", "--", "–", "—", "x"}
    | {"no route", "noroute", "no_route", "no path", "unreachable", "not reachable"}
    | {"zero_results", "not_found", "not found", "route_not_found", "nat"}
)
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d):([0-5]\d(?:\.\d+)?)")
_SHORT_CLOCK = re.compile(r"(\d+):([0-5]\d)")
_ISO_8601 = re.compile(r"p(?:(\d+)d)?t(?=\d)(?:([\d.]+)h)?(?:([\d.]+)m)?(?:([\d.]+)s)?")
_HOURS_AND_MINUTES = re.compile(r"(\d+) ?h ?([0-5]\d)")  # 1h05
_AMOUNT = re.compile(r"(\d(?:[\d.,]*\d)?) ?([^\W\d]+)\.?,? *")

_Amounts = list[tuple[str, str]]  # '1 hour 5 mins' is [('1', 'h'), ('5', 'min')]


class _Example(NamedTuple):
    cell: str
    row: int
    field: str

    def __str__(self) -> str:
        return f"{self.cell[:40]!r} in row {self.row} of {self.field!r}"


class ValueReader:
    """Reads the values of sheet after sheet. Those that state their unit come out in seconds or metres."""

    def __init__(self, name: str, heading: str, measure: Measure, warn: Warn) -> None:
        self._name, self._measure, self._warn = name, measure, warn
        self._in_minutes = measure.unit in ("min", "s") if measure.unit else "ss" in words_of(heading)
        self._examples: dict[Kind | None, _Example] = {}  # of each kind of value, with None for plain numbers

    @property
    def stated(self) -> Measure | None:
        """What the values so far are in, if they said so themselves."""
        kind = next(iter(self._examples), None)
        return kind and Measure(kind, "s" if kind == "time" else "m")

    def read(self, sheet: Sheet, fields: Sequence[str], unit_field: str | None = None) -> Floats:
        """These columns end to end, with NaN for no route."""
        cells = sheet.cells(fields)

        def example(position: int) -> _Example:
            column, row = divmod(position, len(sheet.rows))
            return _Example(str(cells[position]), sheet.rows[row], fields[column])

        label = fields[0] if len(fields) == 1 else f"{fields[0]}' to '{fields[-1]}"
        if cells.dtype.kind in "iuf":
            values, unread = cells.astype(float, copy=False), np.empty(0, dtype=int)
        else:
            rows = np.tile(sheet.rows, len(fields))
            values = parse_numbers(cells, layer_name=self._name, field=label, rows=rows)
            unread = np.flatnonzero(np.isnan(values))
        if unit_field is not None:
            values = self._in_units_of(unit_field, sheet, values)
        elif (is_plain := np.isfinite(values) & (values > 0)).any():
            self._note(None, example(int(is_plain.argmax())))

        positions: dict[str, list[int]] = {}
        for position, cell in zip(unread.tolist(), cells[unread].tolist(), strict=True):
            if (text := " ".join(str(cell).lower().split())) not in NO_ROUTE_WORDS:
                positions.setdefault(text, []).append(position)
        if positions:
            examples = {text: example(places[0]) for text, places in positions.items()}
            for places, value in zip(positions.values(), self._worded(examples, cells, label), strict=True):
                values[places] = value
        return values

    def _worded(self, examples: dict[str, _Example], cells: Column, label: str) -> Floats:
        amounts = [self._amounts(text, example) for text, example in examples.items()]
        owners: Ints = np.repeat(np.arange(len(amounts)), list(map(len, amounts)))
        digits, units = zip(*(amount for each in amounts for amount in each), strict=True)
        rows = np.array([example.row for example in examples.values()])[owners]
        # The cells' type carries their table's decimal mark.
        texts = np.array(digits, dtype=cells.dtype if cells.dtype == object else object)
        numbers = parse_numbers(texts, layer_name=self._name, field=label, rows=rows)
        if np.isnan(numbers).any():
            raise self._no_number(list(examples.values())[owners[np.isnan(numbers).argmax()]])
        return np.bincount(owners, numbers * [SIZES[unit] for unit in units]).astype(float)

    def _amounts(self, text: str, example: _Example) -> _Amounts:
        amounts = _amounts_in(text, self._measure.kind == "time", self._in_minutes)
        if not amounts:
            raise self._no_number(example)
        if _SHORT_CLOCK.fullmatch(text) and not self._examples:
            taken, other = ("minutes and seconds", "h") if self._in_minutes else ("hours and minutes", "min")
            self._warn(
                f"{self._name}: took {example} for {taken}. If that is wrong, give --matrix-unit {other}."
            )
        self._note(kind_of(amounts[0][1]), example)
        return amounts

    def _in_units_of(self, field: str, sheet: Sheet, values: Floats) -> Floats:
        keys, values = sheet.keys(field), values.copy()
        for code in np.unique(keys.codes[values > 0]).tolist():
            own = (keys.codes == code) & (values > 0)
            example = _Example(keys.texts[code] if code >= 0 else "", sheet.rows[own.argmax()], field)
            if (unit := unit_in_cell(example.cell)) is None:
                raise InputError(f"{self._name} has {example}, which is no unit. Correct it.")
            self._note(kind_of(unit), example)
            values[own] *= SIZES[unit]
        return values

    def _note(self, kind: Kind | None, example: _Example) -> None:
        self._examples.setdefault(kind, example)
        if len(self._examples) > 1:
            first, second = self._examples.values()
            mixed = (
                "plain numbers with values that have a unit"
                if None in self._examples
                else "times and lengths"
            )
            raise InputError(f"{self._name} mixes {mixed}: {first}, and {second}. Write them all one way.")

    def _no_number(self, example: _Example) -> InputError:
        return InputError(
            f"{self._name} has {example}, which is not a number. Correct it, or empty the cell if there is "
            "no route."
        )


def holds_numbers(cells: Column) -> bool:
    """Whether some of these cells are numbers, or most are times or lengths."""
    try:
        numbers = parse_numbers(cells, layer_name="", field="")
    except InputError:  # numbers, but doubtful ones
        return True
    texts = {str(cell).strip().lower() for cell in cells.tolist()} - NO_ROUTE_WORDS
    return bool(
        np.isfinite(numbers).any() or (texts and 2 * sum(map(bool, map(_amounts_in, texts))) > len(texts))
    )


def _amounts_in(text: str, is_time: bool = False, in_minutes: bool = False) -> _Amounts:
    """The parts of a time or a length, or none if the text is neither."""
    for pattern, units in (
        (_CLOCK, ("days", "h", "min", "s")),
        (_ISO_8601, ("days", "h", "min", "s")),
        (_SHORT_CLOCK, ("min", "s") if in_minutes else ("h", "min")),
        (_HOURS_AND_MINUTES, ("h", "min")),
    ):
        if parts := pattern.fullmatch(text):
            # A fourth decimal keeps 1.234 seconds from being doubted as 1234.
            numbers = [part and part + "0" * ("." in part) for part in parts.groups()]
            return [(number, unit) for number, unit in zip(numbers, units, strict=True) if number]
    found = _AMOUNT.findall(text)
    if _AMOUNT.sub("", text) or not all(word in UNITS for _, word in found):
        return []
    amounts = [(number, UNITS[word]) for number, word in found]
    if is_time or any(kind_of(unit) == "time" for _, unit in amounts):  # '1h 5m'
        amounts = [(number, "min" if unit == "m" else unit) for number, unit in amounts]
    return amounts if len({kind_of(unit) for _, unit in amounts}) == 1 else []
