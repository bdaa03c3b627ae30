"""Which columns of a table hold a matrix: one row for each pair (long), or one for each origin (wide)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.study.inputs.attributes.fields import find_field, list_fields, words_of
from zfl_geo.study.inputs.matrix.column_roles import (
    FROM,
    TO,
    are_ends,
    holds_names,
    holds_units,
    index_levels,
    is_total,
    is_unnamed,
    named_like,
    names_ids,
    numbers_the_rows,
    plain,
    repeats,
    unit_field,
)
from zfl_geo.study.inputs.matrix.sheet import Sheet
from zfl_geo.study.inputs.matrix.units import kind_of, measure_named, names_a_measure
from zfl_geo.study.inputs.matrix.values import holds_numbers
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn, listed

_OTHER_VALUES = ("totalcost", "aggcost", "cost", "value", "impedance")  # QNEAT3's total has its legs
_NEVER_VALUES = {"snap", "snapped", "shape", "departure", "arrival", "start", "end", "entry", "exit"}
# Columns that a wide table may have beside the matrix.
_ATTRIBUTE = re.compile("weight|demand|population|capacity|(fixed)?cost|lat(itude)?|lo?ng?|longitude")


@dataclass(frozen=True)
class Long:
    origins: list[str]  # the ids, then other columns that name the same places
    destinations: list[str]
    value: str
    route: str | None = None  # ArcGIS's 'Name', as 'Store 1 - Tract 7'
    unit: str | None = None  # a column that gives each row's unit


@dataclass(frozen=True)
class Wide:
    ids: list[str]  # none, where the table is nothing but trips
    values: list[str]
    rows_are_origins: bool


def names_a_matrix(fields: Sequence[str]) -> bool:
    """Whether these read like the header of a long matrix, or of a wide one with an empty corner."""
    return bool(named_like(fields, FROM) and named_like(fields, TO)) or (
        len(fields) > 2 and not fields[0].strip()
    )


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
    if all(map(is_unnamed, sheet.fields)) and not (
        source or target or value or holds_names(sheet, sheet.fields[0])
    ):
        return Wide([], sheet.fields, rows_are_origins=True)
    numbering = index_levels(sheet) or [field for field in sheet.fields if numbers_the_rows(sheet, field)]
    fields = _from_the_ids(sheet, numbering)
    free = [field for field in sheet.fields if field not in (source, target, value)]
    origins = [source] if source else _ends(free, FROM, numbering)
    destinations = [target] if target else _ends(free, TO, numbering)
    ids = source or target or _corner(sheet, fields)
    if not (value or (origins and destinations) or _may_be_long(sheet, fields, source or target)):
        rows_are_origins = bool(source) or not (target or TO.fullmatch(plain(ids)))
        return _wide(sheet, ids, numbering, rows_are_origins, options)

    free = [field for field in free if field not in (*origins, *destinations)]
    unit_fields = [field for field in free if holds_units(sheet, field)]
    free = [field for field in free if field not in unit_fields]
    value = value or _value_field(free, header, options)
    if value is not None and value in free:
        free.remove(value)
    if len(sheet.fields) > 3:  # with one site, an 'id' further on may be the customers'
        rest = [field for field in sheet.fields[1:] if plain(field) == "id"]
        free = [field for field in free if field not in numbering or field in rest]
    free = [field for field in free if not is_unnamed(field) or repeats(sheet, field)]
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
    route = "Name" if "Name" in free and not (source or target) else None
    return Long(origins, destinations, value, route, unit_field(sheet, unit_fields, value))


def _from_the_ids(sheet: Sheet, numbering: list[str]) -> list[str]:
    """The fields, less the row numbers that come before a column of ids."""
    first = len(list(takewhile(numbering.__contains__, sheet.fields[:-1])))
    if first and len(sheet.fields) == first + 3 and are_ends(sheet, *sheet.fields[first : first + 2]):
        return sheet.fields[first:]
    for start in range(first, 0, -1):
        field = sheet.fields[start]
        is_filled = (sheet.keys(field).codes >= 0).all()
        # Names that repeat are no ids of a wide table, but they are of a long one.
        is_distinct = len(sheet.keys(field).texts) == len(sheet.rows) or repeats(sheet, field)
        is_own = plain(sheet.fields[start - 1]) != "id" or repeats(sheet, field)
        if (names_ids(field) or holds_names(sheet, field)) and is_filled and is_distinct and is_own:
            return sheet.fields[start:]
    return sheet.fields


def _ends(fields: Sequence[str], pattern: re.Pattern[str], numbering: list[str]) -> list[str]:
    """ArcGIS's row number, 'OID_', is no 'o' + 'id'."""
    return [field for field in named_like(fields, pattern) if field not in numbering]


def _corner(sheet: Sheet, fields: list[str]) -> str:
    """Where a wide table has its ids: in the first column, unless only another is unnamed and holds text."""
    unnamed = [field for field in fields if is_unnamed(field)]
    has_moved = len(unnamed) == 1 and holds_names(sheet, unnamed[0]) and not holds_names(sheet, fields[0])
    return unnamed[0] if has_moved else fields[0]


def _may_be_long(sheet: Sheet, fields: list[str], ids: str | None) -> bool:
    """A wide table has each id in one row only, and no column that is called a distance or a time."""
    if len(fields) < 3:
        return False
    # A wide table's corner may say what it measures, but then no other column is called an origin.
    has_end = named_like(fields[1:], FROM) or named_like(fields[1:], TO)
    measured = [field for field in fields[0 if has_end else 1 :] if names_a_measure(field)]
    if repeats(sheet, ids or fields[0]):
        return True
    # Sorted by the other id, the first rows of a large table need not repeat this one.
    if not (0 < len(measured) < len(fields) - 1 and len(fields) < 10):
        return False
    others = [field for field in fields[1:] if field not in measured]  # 'Times Square' may be a place
    return bool(has_end) or any(
        holds_names(sheet, field) or names_ids(field) or repeats(sheet, field) for field in others
    )


def _value_field(fields: list[str], header: Layer, options: Options) -> str | None:
    fields = [field for field in fields if not _NEVER_VALUES & set(words_of(field))]
    kinds = {field: kind for field in fields if (kind := measure_named(field).kind)}
    sure = [field for field in kinds if names_a_measure(field)]
    wanted = kind_of(options.unit if options.matrix_unit == "auto" else options.matrix_unit)
    others = [field for known in _OTHER_VALUES for field in fields if plain(field) == known]
    suited = [field for field in kinds if kinds[field] == wanted]
    found = [field for field in suited if field in sure] or others[:1] or suited or sure or list(kinds)
    if len(found) > 1:
        raise InputError(
            f"{header.name} could be read by {listed([repr(field) for field in found])}. "
            "Choose one with --matrix-value."
        )
    return found[0] if found else None


def _partner(sheet: Sheet, known: str, fields: list[str]) -> list[str]:
    """The column that tells apart the rows of each known id, if only one does."""
    fields = [field for field in fields if not names_a_measure(field)]
    codes = sheet.keys(known).codes.astype(np.int64)
    found = [
        field
        for field in fields
        if len(fields) == 1
        or (
            repeats(sheet, field)
            and len(np.unique(codes * (len(codes) + 1) + sheet.keys(field).codes)) > 0.9 * len(codes)
        )
    ]
    return found if len(found) == 1 else []


def _wide(sheet: Sheet, ids: str, numbering: list[str], rows_are_origins: bool, options: Options) -> Wide:
    own = (ids, options.weight, options.load, options.candidate_cost, options.capacity_field)
    fields = [
        field
        for field in sheet.fields
        if field not in own and not (_ATTRIBUTE.fullmatch(plain(field)) or is_total(field))
    ]
    before = [field for field in sheet.fields[: sheet.fields.index(ids)] if field in numbering]
    fields = [
        field for field in fields if field not in before and not (field in numbering and _is_a_tools(field))
    ]
    if {"x", "y"} <= set(fields) and "z" not in fields:
        fields = [field for field in fields if field not in ("x", "y")]
    names = list(takewhile(lambda field: holds_names(sheet, field), fields))
    # Row numbers can name the places too, unless they could be taken for the ids.
    aliases = [*(before if len(before) == 1 and holds_names(sheet, ids) else []), *names]
    return Wide([ids, *aliases], [field for field in fields if field not in names], rows_are_origins)


def _is_a_tools(field: str) -> bool:
    """'N' and 'No' may be places."""
    return is_unnamed(field) or len(plain(field)) > 2
