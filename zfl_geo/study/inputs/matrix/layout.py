"""Which columns of a table hold a matrix: one row for each pair (long), or one for each origin (wide)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.study.inputs.fields import find_field, list_fields, words_of
from zfl_geo.study.inputs.matrix.sheet import Sheet
from zfl_geo.study.inputs.matrix.units import kind_of, measure_named
from zfl_geo.study.inputs.matrix.values import NO_ROUTE_WORDS, holds_numbers
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn, listed

_KEY = "(id|oid|fid|no|nr|code|key|index|idx|node|zone|zip|geoid)?(name)?"
_FROM = re.compile(
    f"(id)?(from|origin|orig|source|src|start|input|o|von|origen|origem|origine|"
    f"site|facility|candidate|store|depot|warehouse|plant|dc|supply){_KEY}"
)
_TO = re.compile(
    f"(id)?(to|destination|dest|dst|target|end|d|nach|ziel|destino|"
    f"customer|cust|client|incident|demand(?=.)(point)?){_KEY}"
)
_OTHER_VALUES = ("totalcost", "aggcost", "cost", "value", "impedance")  # QNEAT3's total has its legs
_NEVER_VALUES = {"snap", "snapped", "shape", "departure", "arrival", "start", "end", "entry", "exit"}
# Columns that a wide table may have beside the matrix.
_ATTRIBUTE = re.compile("weight|demand|population|capacity|(fixed)?cost|lat(itude)?|lo?ng?|longitude")
_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt)\W*", re.IGNORECASE)
_UNNAMED = re.compile(r"(column_|[Ff]ield_?|Unnamed: )\d+")
_SAMPLE = 200


@dataclass(frozen=True)
class Long:
    origins: list[str]  # the ids, then other columns that name the same places
    destinations: list[str]
    value: str
    route: str | None = None  # ArcGIS's 'Name', as 'Store 1 - Tract 7'


@dataclass(frozen=True)
class Wide:
    ids: list[str]
    values: list[str]
    rows_are_origins: bool


def matrix_header(head: Sequence[Sequence[str]]) -> int | None:
    """The first row that is as full as any. A wide table's header may have an empty corner."""
    filled = [[bool(cell.strip()) for cell in row] for row in head]
    widest = max(map(sum, filled), default=0)
    if not widest:
        return None
    corner = min(row.index(True) for row in filled if sum(row) == widest)
    return next(
        position
        for position, row in enumerate(filled)
        if sum(row) == widest or (sum(row) == widest - 1 > 0 and (widest > 3 or not any(row[: corner + 1])))
    )


def names_a_matrix(fields: Sequence[str]) -> bool:
    """Whether these read like the header of a long matrix, or of a wide one with an empty corner."""
    return bool(_named(fields, _FROM) and _named(fields, _TO)) or (len(fields) > 2 and not fields[0].strip())


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label))


def is_unnamed(field: str) -> bool:
    return bool(_UNNAMED.fullmatch(field))


def recognise(sheet: Sheet, name: str, options: Options, warn: Warn) -> Long | Wide:
    """By the options, then the columns' names, and then what the first rows hold."""
    header = Layer(name, np.empty(0, dtype=object), dict.fromkeys(sheet.fields, np.empty(0)), None)
    source, target, value = (
        wanted and find_field(header, wanted, option, warn)
        for option in ("matrix_from", "matrix_to", "matrix_value")
        for wanted in [getattr(options, option)]
    )
    if len(sheet.fields) < 2 or not len(sheet.rows):
        raise InputError(f"{name} holds no matrix: it needs rows of ids and numbers. {list_fields(header)}")
    free = [field for field in sheet.fields if field not in (source, target, value)]
    origins = [source] if source else _named(free, _FROM)
    destinations = [target] if target else _named(free, _TO)
    ids = source or target or _corner(sheet)
    if not (value or (origins and destinations) or _may_be_long(sheet, source or target)):
        rows_are_origins = bool(source) or not (target or _TO.fullmatch(_plain(ids)))
        return _wide(sheet, ids, rows_are_origins, options)

    free = [field for field in free if field not in (*origins, *destinations)]
    value = value or _value_field(free, header, options)
    if value is not None and value in free:
        free.remove(value)
    free = [field for field in free if not is_unnamed(field) or _repeats(sheet, field)]
    if not origins and not destinations and len(free) == 2 + (value is None):
        if value is None and holds_numbers(np.array(free[-1:])):
            raise InputError(f"{name} has no header. Put one above its first row, such as from,to,distance.")
        origins, destinations, free = free[:1], free[1:2], free[2:]
    elif bool(origins) != bool(destinations):
        partner = _partner(sheet, (origins or destinations)[0], free if value else free[:-1])
        origins, destinations = origins or partner, destinations or partner
        free = [field for field in free if field not in partner]
    if value is None and len(free) == 1:
        value = free[0]
    if not (origins and destinations and value):
        missing = {"--matrix-from": origins, "--matrix-to": destinations, "--matrix-value": value}
        flags = listed([flag for flag, found in missing.items() if not found])
        raise InputError(
            f"{name} has a row for each pair, but its columns are not recognised. Name them with {flags}. "
            f"{list_fields(header)}"
        )
    return Long(origins, destinations, value, "Name" if "Name" in free and not (source or target) else None)


def _corner(sheet: Sheet) -> str:
    """Where a wide table has its ids: in the first column, unless only another is unnamed and holds text."""
    unnamed = [field for field in sheet.fields if is_unnamed(field)]
    has_moved = (
        len(unnamed) == 1 and _holds_names(sheet, unnamed[0]) and not _holds_names(sheet, sheet.fields[0])
    )
    return unnamed[0] if has_moved else sheet.fields[0]


def _plain(field: str) -> str:
    return "".join(words_of(field))


def _named(fields: Sequence[str], pattern: re.Pattern[str]) -> list[str]:
    """Ids before names. One letter alone may as well be a place in a wide table."""
    found = [field for field in fields if len(field) > 1 and pattern.fullmatch(_plain(field))]
    return sorted(found, key=lambda field: _plain(field).endswith("name"))


def _repeats(sheet: Sheet, field: str) -> bool:
    keys = sheet.keys(field)
    return 2 * len(keys.texts) <= (keys.codes >= 0).sum() + 1 and len(keys.texts) < len(keys.codes)


def _may_be_long(sheet: Sheet, ids: str | None) -> bool:
    """A wide table has each id in one row only, and no column that is called a distance or a time."""
    if len(sheet.fields) < 3:
        return False
    first = ids or sheet.fields[0]
    # A wide table's corner may say what it measures, but then no other column is called an origin.
    has_end = _named(sheet.fields[1:], _FROM) or _named(sheet.fields[1:], _TO)
    measured = [field for field in sheet.fields[0 if has_end else 1 :] if measure_named(field).kind]
    # Sorted by the other id, the first rows of a large table need not repeat this one.
    return _repeats(sheet, first) or (0 < len(measured) < len(sheet.fields) - 1 and len(sheet.fields) < 10)


def _value_field(fields: list[str], header: Layer, options: Options) -> str | None:
    fields = [field for field in fields if not _NEVER_VALUES & set(words_of(field))]
    kinds = {field: kind for field in fields if (kind := measure_named(field).kind)}
    wanted = kind_of(options.unit if options.matrix_unit == "auto" else options.matrix_unit)
    others = [field for known in _OTHER_VALUES for field in fields if _plain(field) == known]
    found = [field for field in kinds if kinds[field] == wanted] or others[:1] or list(kinds)
    if len(found) > 1:
        raise InputError(
            f"{header.name} could be read by {listed([repr(field) for field in found])}. "
            "Choose one with --matrix-value."
        )
    return found[0] if found else None


def _partner(sheet: Sheet, known: str, fields: list[str]) -> list[str]:
    """The column that tells apart the rows of each known id, if only one does."""
    fields = [field for field in fields if not measure_named(field).kind]
    codes = sheet.keys(known).codes.astype(np.int64)
    found = [
        field
        for field in fields
        if len(fields) == 1
        or (
            _repeats(sheet, field)
            and len(np.unique(codes * (len(codes) + 1) + sheet.keys(field).codes)) > 0.9 * len(codes)
        )
    ]
    return found if len(found) == 1 else []


def _wide(sheet: Sheet, ids: str, rows_are_origins: bool, options: Options) -> Wide:
    own = (ids, options.weight, options.load, options.candidate_cost, options.capacity_field)
    fields = [
        field
        for field in sheet.fields
        if field not in own and not (_ATTRIBUTE.fullmatch(_plain(field)) or is_total(field))
    ]
    if {"x", "y"} <= set(fields) and "z" not in fields:
        fields = [field for field in fields if field not in ("x", "y")]
    names = list(takewhile(lambda field: _holds_names(sheet, field), fields))
    return Wide([ids, *names], [field for field in fields if field not in names], rows_are_origins)


def _holds_names(sheet: Sheet, field: str) -> bool:
    cells = sheet.texts(field, np.arange(min(len(sheet.rows), _SAMPLE)))
    is_worded = any(str(cell).strip().lower() not in NO_ROUTE_WORDS for cell in cells.tolist())
    return is_worded and not holds_numbers(cells)
