"""From the sheets of a table to a matrix, keeping only three numbers for each pair."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo import limits
from zfl_geo.arrays import Bools, Column, Floats, Ints
from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.study.inputs.attributes.fields import words_of
from zfl_geo.study.inputs.attributes.filters import Condition
from zfl_geo.study.inputs.attributes.keys import NO_MATCH, key_text, match_keys, trimmed_key
from zfl_geo.study.inputs.matrix.column_roles import FROM, SITE, TO, is_total, named_like, plain
from zfl_geo.study.inputs.matrix.long_or_wide import Long, Wide, recognise
from zfl_geo.study.inputs.matrix.no_route import no_route_numbers, warn_of_placeholders
from zfl_geo.study.inputs.matrix.sheet import Sheet, sheets_meeting
from zfl_geo.study.inputs.matrix.units import (
    Measure,
    kind_of,
    measure_named,
    settle_unit,
    unit_in_cell,
    with_doubt,
    with_note,
)
from zfl_geo.study.inputs.matrix.values import ValueReader
from zfl_geo.study.layer.given_matrix import BY_ORDER, Matrix, Namings
from zfl_geo.study.wording import Warn, counted, named

_ROUTE_JOINT = " - "
_COUNTS_PLACES = re.compile("(from|to|origin|destination|source|target) index")
_R_PREFIX = re.compile(r"^[XV](?=\d)")


class _Pairs(NamedTuple):
    origins: Ints
    destinations: Ints
    values: Floats
    rows: Ints

    def take(self, chosen: Ints) -> "_Pairs":
        return _Pairs(self.origins[chosen], self.destinations[chosen], self.values[chosen], self.rows[chosen])


class _Side:
    """Numbers the ids of one side as they turn up, and notes what else the first row of each calls it."""

    def __init__(self, fields: list[str], route: str | None = None, route_end: int = 0) -> None:
        self._fields, self._route, self._route_end = fields, route, route_end
        self._ids: list[str] = []
        self._codes: dict[str, int] = {}  # under every spelling of each
        self._aliases: dict[str, list[str]] = {field: [] for field in filter(None, [*fields[1:], route])}

    def codes_in(self, sheet: Sheet) -> Ints:
        keys, known = sheet.keys(self._fields[0]), len(self._ids)
        numbers = [self._code(text) for text in keys.texts]
        codes = np.array([*numbers, NO_MATCH], dtype=np.int32)[keys.codes]
        if self._aliases and len(self._ids) > known:
            distinct, firsts = np.unique(codes, return_index=True)
            for field, aliases in self._aliases.items():
                cells = sheet.texts(field, firsts[distinct >= known]).tolist()
                aliases += [self._alias(field, key_text(cell)) for cell in cells]
        return codes

    def are_totals(self, codes: Ints) -> Bools:
        return np.isin(codes, [code for text, code in self._codes.items() if is_total(text)])

    def namings(self) -> Namings:
        columns = {self._fields[0]: self._ids, **self._aliases}
        return {
            BY_ORDER if _COUNTS_PLACES.fullmatch(" ".join(words_of(field))) else repr(field): np.array(
                texts, dtype=object
            )
            for field, texts in columns.items()
        }

    def _code(self, text: str) -> int:
        if text not in self._codes:
            self._codes[text] = self._codes.setdefault(trimmed_key(text), len(self._ids))
            if self._codes[text] == len(self._ids):
                self._ids.append(text)
        return self._codes[text]

    def _alias(self, field: str, text: str) -> str:
        if field != self._route:
            return text
        ends = text.split(_ROUTE_JOINT)
        return ends[self._route_end] if len(ends) == 2 else ""


def collect_matrix(
    sheets: Iterable[Sheet],
    name: str,
    options: Options,
    where: Sequence[Condition],
    main: Matrix | None = None,
) -> Matrix:
    """Given the `main` one, it collects an inbound matrix."""
    warnings: list[str] = []
    warn, sheets = warnings.append, sheets_meeting(where, sheets, name)
    first = next(sheets)
    if main is not None:
        options = _for_inbound(options, first.fields, main)
    layout = recognise(first, name, options, warn)
    what = f"{layout.value!r} of {name}" if isinstance(layout, Long) else name
    heading = layout.value if isinstance(layout, Long) else "".join(layout.ids[:1])  # a corner may say 'km'
    measure = _measure(layout, heading, first, what, name, options, warn)
    values = ValueReader(name, heading, measure, warn)
    reading = (
        _LongReading(layout, values, name) if isinstance(layout, Long) else _WideReading(layout, values, name)
    )
    parts = []
    for sheet in chain([first], sheets):
        warnings += sheet.warnings
        parts.append(reading.pairs_in(sheet))
        limits.check_pairs(sum(len(part.values) for part in parts), name=name)
    pairs = _Pairs(*map(np.concatenate, zip(*parts, strict=True)))
    del parts, first, sheet

    origins, destinations = reading.namings()
    for side in (origins, destinations):
        _warn_of_twins(next(iter(side.values())), name, warn)
    pairs = _in_order(_with_routes(pairs, name, warn), origins, destinations, name)
    measure = values.stated or measure
    unit, factor = settle_unit(measure, what, options, warn)
    shape = tuple(len(next(iter(side.values()))) for side in (origins, destinations))
    warn_of_placeholders(pairs.values, min(shape), name, warn)
    starts = np.searchsorted(pairs.origins, np.arange(shape[0] + 1))
    trips = csr_matrix((pairs.values * factor, pairs.destinations, starts), shape=shape)
    warnings = list(dict.fromkeys(warnings))
    if isinstance(layout, Long):
        return Matrix(name, origins, destinations, trips, unit, measure.unit is not None, warnings)
    matrix = Matrix(
        name, origins, destinations, trips, unit, measure.unit is not None, warnings, corner=heading
    )
    return matrix if layout.rows_are_origins else matrix.turned()


def _for_inbound(options: Options, fields: list[str], main: Matrix) -> Options:
    """The main matrix's columns are used if this has them too. Here a site is where a trip ends."""
    plain_fields = set(map(plain, fields))
    origin, destination, value = (
        name if name and plain(name) in plain_fields else None
        for name in (options.matrix_from, options.matrix_to, options.matrix_value)
    )
    if not (origin and destination):
        sites = named_like(fields, SITE)
        others = [field for end in (FROM, TO) for field in named_like(fields, end) if field not in sites]
        destination = sites[0] if sites and (others or sites[0] != fields[0]) else None
        origin = others[0] if destination and others else None
    unit = options.unit if main.unit == "units" else main.unit
    return replace(options, matrix_from=origin, matrix_to=destination, matrix_value=value, unit=unit)


def _measure(
    layout: Long | Wide, heading: str, sheet: Sheet, what: str, name: str, options: Options, warn: Warn
) -> Measure:
    """By the option, the heading, a row of units or a title, and last the name of the file."""
    if options.matrix_unit != "auto":
        return Measure(kind_of(options.matrix_unit), options.matrix_unit)
    measure = measure_named(heading)
    fields = [layout.value] if isinstance(layout, Long) else layout.values
    notes = list(dict.fromkeys(filter(None, map(sheet.unit_notes.get, fields))))
    if len({unit_in_cell(note) for note in notes} - {None}) > 1:
        raise InputError(f"{name} has columns in {notes[0]!r} and in {notes[1]!r}. Convert them to one unit.")
    measure = with_note(measure, next(filter(unit_in_cell, notes), "".join(notes)), what, options, warn)
    if isinstance(layout, Wide) and measure.kind is None and "minutes" in words_of(name):
        measure = Measure("time")
    return with_doubt(measure, name)


class _LongReading:
    def __init__(self, layout: Long, values: ValueReader, name: str) -> None:
        self._layout, self._values, self._name = layout, values, name
        self._sides = _Side(layout.origins, layout.route, 0), _Side(layout.destinations, layout.route, 1)
        self._fields = layout.origins[0], layout.destinations[0]

    def pairs_in(self, sheet: Sheet) -> _Pairs:
        origins, destinations = (side.codes_in(sheet) for side in self._sides)
        values = self._values.read(sheet, [self._layout.value], self._layout.unit)
        unnamed = ((origins == NO_MATCH) | (destinations == NO_MATCH)) & ~np.isnan(values)
        if unnamed.any():
            totals = unnamed & (self._sides[0].are_totals(origins) | self._sides[1].are_totals(destinations))
            values, unnamed = np.where(totals, np.nan, values), unnamed & ~totals
        if unnamed.any():
            raise InputError(
                f"{self._name} has a value but no {self._fields[0]!r} or {self._fields[1]!r} in "
                f"{named('row', sheet.rows[unnamed])}. Give each row both ids."
            )
        return _Pairs(origins, destinations, values, sheet.rows.astype(np.int32)).take(
            np.flatnonzero(np.isfinite(values))
        )

    def namings(self) -> tuple[Namings, Namings]:
        return self._sides[0].namings(), self._sides[1].namings()


class _WideReading:
    def __init__(self, layout: Wide, values: ValueReader, name: str) -> None:
        if not layout.values:
            raise InputError(f"{name} holds no matrix: no column after {layout.ids[0]!r} has numbers.")
        self._layout, self._values, self._name, self._side = layout, values, name, _Side(layout.ids)
        self._rows_read = 0

    def pairs_in(self, sheet: Sheet) -> _Pairs:
        if self._layout.ids:
            codes = self._side.codes_in(sheet)
        else:
            codes = np.arange(len(sheet.rows), dtype=np.int32) + self._rows_read
        self._rows_read += len(codes)
        values = self._values.read(sheet, self._layout.values)
        is_place = ~self._side.are_totals(codes)
        filled = np.flatnonzero(np.isfinite(values).reshape(len(self._layout.values), -1) & is_place)
        columns, positions = (part.astype(np.int32) for part in np.divmod(filled, max(len(codes), 1)))
        rows = sheet.rows.astype(np.int32)[positions]
        if (unnamed := codes[positions] == NO_MATCH).any():
            raise InputError(
                f"{self._name} has values but no id in {named('row', np.unique(rows[unnamed]))}. "
                "Start each row with its id."
            )
        return _Pairs(codes[positions], columns, values[filled], rows)

    def namings(self) -> tuple[Namings, Namings]:
        if not self._layout.ids:
            return _counted(self._rows_read), _counted(len(self._layout.values))
        (_, ids), *aliases = self._side.namings().items()
        return {"the rows": ids, **dict(aliases)}, _header_namings(self._layout.values, ids)


def _counted(count: int) -> Namings:
    return {BY_ORDER: np.arange(count).astype(str).astype(object)}


def _header_namings(titles: list[str], row_ids: Column) -> Namings:
    """R puts an X before a title that is a number, and a point for each space."""
    header = np.array(titles, dtype=object)
    restored = np.array(
        [
            _R_PREFIX.sub("", title) if _R_PREFIX.match(title) else re.sub(r"(?<=[^\W\d])\.", " ", title)
            for title in titles
        ],
        dtype=object,
    )
    if (restored == header).all():
        return {"the header": header}
    namings = [("the header", header), ("the header, less R's changes", restored)]
    # In a matrix between all places, the rows show which spelling is meant.
    return dict(
        sorted(namings, key=lambda naming: (match_keys(naming[1], row_ids).positions == NO_MATCH).sum())
    )


def _warn_of_twins(ids: Column, name: str, warn: Warn) -> None:
    first: dict[str, str] = {}
    for text in ids.tolist():
        if (twin := first.setdefault(text.casefold(), text)) != text:
            return warn(f"{name} has both {twin!r} and {text!r}, which are taken to be different places.")


def _with_routes(pairs: _Pairs, name: str, warn: Warn) -> _Pairs:
    while found := no_route_numbers(pairs.values, name, warn):
        pairs = pairs.take(np.flatnonzero(~np.isin(pairs.values, found)))
    if (negative := pairs.values < 0).any():
        raise InputError(
            f"{name} is negative in {named('row', np.unique(pairs.rows[negative]))} (first: "
            f"{pairs.values[negative][0]:g}). Correct it, or empty the cell if there is no route."
        )
    if not len(pairs.values):
        raise InputError(f"{name} has no pair with a route: all its values are empty.")
    return pairs


def _in_order(pairs: _Pairs, origins: Namings, destinations: Namings, name: str) -> _Pairs:
    """Sorted by origin and destination, with each pair once. Copies that disagree are an error."""
    keys = pairs.origins.astype(np.int64) << 32 | pairs.destinations
    if (keys[1:] > keys[:-1]).all():
        return pairs
    order = np.argsort(keys, kind="stable")
    keys, values = keys[order], pairs.values[order]
    is_copy = keys[1:] == keys[:-1]
    clashes = np.flatnonzero(is_copy & (values[1:] != values[:-1]))
    if len(clashes):
        clash = pairs.take(order[clashes[0] :][:2])
        origin = next(iter(origins.values()))[clash.origins[0]]
        destination = next(iter(destinations.values()))[clash.destinations[0]]
        raise InputError(
            f"{name} gives {counted(len(np.unique(keys[clashes])), 'pair')} more than one value: from "
            f"{origin!r} to {destination!r} is {clash.values[0]:g} in row {clash.rows[0]}, and "
            f"{clash.values[1]:g} in row {clash.rows[1]}. Keep one for each pair, as with "
            "--matrix-where mode=car."
        )
    del keys, values
    return pairs.take(order[np.append(True, ~is_copy)])
