"""What one column of a matrix's table is for, by its name and its cells."""

import re
from collections.abc import Sequence
from itertools import takewhile

import numpy as np

from zfl_geo.study.inputs.attributes.fields import words_of
from zfl_geo.study.inputs.attributes.keys import key_text
from zfl_geo.study.inputs.matrix.sheet import Sheet
from zfl_geo.study.inputs.matrix.units import kind_of, measure_named, unit_in_cell
from zfl_geo.study.inputs.matrix.values import NO_ROUTE_WORDS, holds_numbers

_KEY = "(id|oid|fid|no|nr|code|key|index|idx|node|zone|zip|geoid)?(name)?"
_SITE = "site|facility|candidate|store|depot|warehouse|dc"
SITE = re.compile(f"(id)?({_SITE}){_KEY}")
FROM = re.compile(
    f"(id)?(from|origin|orig|source|src|start|input|in(?=.)|o|von|origen|origem|origine|"
    f"{_SITE}|plant|supply){_KEY}"
)
TO = re.compile(
    f"(id)?(to|destination|dest|dst|target|near(?=.)|end|d|nach|ziel|destino|"
    f"customer|cust|client|incident|demand(?=.)(point)?){_KEY}"
)
_TOTAL = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt)\W*", re.IGNORECASE)
_UNNAMED = re.compile(r"(column_|[Ff]ield_?|Unnamed: )\d+")
# What programs call the row numbers that they add. R reads an unnamed column back as 'X' or '...1'.
_ROW_NUMBER = re.compile(
    r"((ogc|ogr)?f|o|g|object|row)?id\d?|index|idx|level\d|row(name|num|number|no)?s?|n[or]?"
)
_R_ROW_NUMBER = re.compile(r"X(\.?1)?|\.\.\.1|#")
_ID = re.compile(r"\w*id|name|code|key|zip|zone")
_UNIT_FIELD = {"unit", "units", "uom", "einheit", "unite", "unidad"}
_SAMPLE = 200


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label))


def is_unnamed(field: str) -> bool:
    return bool(_UNNAMED.fullmatch(field))


def index_levels(sheet: Sheet) -> list[str]:
    """pandas' index of several levels, where the ids come after it."""
    levels = list(takewhile(is_unnamed, sheet.fields[:-1]))
    return levels if len(levels) > 1 and names_ids(sheet.fields[len(levels)]) else []


def names_ids(field: str) -> bool:
    return bool(_ID.fullmatch(plain(field)) or named_like([field], FROM) or named_like([field], TO))


def numbers_the_rows(sheet: Sheet, field: str) -> bool:
    """Whether a column is named like a program's row numbers, and has another whole number in each row."""
    is_first = field == sheet.fields[0]
    if not (
        is_unnamed(field)
        or _ROW_NUMBER.fullmatch(plain(field))
        or (is_first and _R_ROW_NUMBER.fullmatch(field))
    ):
        return False
    sample = sheet.texts(field, np.arange(min(len(sheet.rows), _SAMPLE)))
    if not all(key_text(cell).isdecimal() for cell in sample.tolist()):
        return False
    cells = sheet.cells([field])  # as numbers, a million are far quicker to tell apart
    return len(sheet.keys(field).texts if cells.dtype == object else np.unique(cells)) == len(cells)


def are_ends(sheet: Sheet, first: str, second: str) -> bool:
    """Whether two columns hold each pair of their ids once, but for a few that are missing."""
    origins, destinations = sheet.keys(first), sheet.keys(second)
    pairs = len(origins.texts) * len(destinations.texts)
    if min(len(origins.texts), len(destinations.texts)) < 2 or not 0.8 * pairs <= len(sheet.rows) <= pairs:
        return False
    return bool(np.diff(np.sort(origins.codes.astype(np.int64) * pairs + destinations.codes)).all())


def holds_units(sheet: Sheet, field: str) -> bool:
    return bool(_UNIT_FIELD & set(words_of(field))) and any(
        map(unit_in_cell, sheet.keys(field).texts[:_SAMPLE])
    )


def unit_field(sheet: Sheet, fields: list[str], value: str) -> str | None:
    """Of 'time_unit' and 'distance_unit', the one that goes with the value."""
    measure = measure_named(value)
    for field in fields if measure.unit is None else []:
        kinds = {kind_of(unit) for text in sheet.keys(field).texts[:_SAMPLE] if (unit := unit_in_cell(text))}
        if measure.kind in kinds or (measure.kind is None and measure_named(field).kind is None):
            return field
    return None


def plain(field: str) -> str:
    return "".join(words_of(field))


def named_like(fields: Sequence[str], pattern: re.Pattern[str]) -> list[str]:
    """Ids before names. One letter alone may as well be a place in a wide table."""
    found = [field for field in fields if len(field) > 1 and pattern.fullmatch(plain(field))]
    return sorted(found, key=lambda field: plain(field).endswith("name"))


def repeats(sheet: Sheet, field: str) -> bool:
    keys = sheet.keys(field)
    return 2 * len(keys.texts) <= (keys.codes >= 0).sum() + 1 and len(keys.texts) < len(keys.codes)


def holds_names(sheet: Sheet, field: str) -> bool:
    cells = sheet.texts(field, np.arange(min(len(sheet.rows), _SAMPLE)))
    is_worded = any(str(cell).strip().lower() not in NO_ROUTE_WORDS for cell in cells.tolist())
    return is_worded and not holds_numbers(cells)
