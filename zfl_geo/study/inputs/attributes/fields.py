"""Finding a layer's fields by the names that people give, and keeping them apart from ours."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import lru_cache

import numpy as np

from zfl_geo import limits
from zfl_geo.arrays import Bools, Column, Floats, Ints
from zfl_geo.declaration import LARGEST_NUMBER, flag
from zfl_geo.errors import InputError
from zfl_geo.study.inputs.attributes.numbers import parse_numbers
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn, listed, named

SHAPEFILE_NAME_LENGTH = 10
FIELDS_LISTED = 40
NO_DATA = 1e38  # some programs write the largest float, 3.4e38 or 1.8e308, for 'unknown'


def default_ids(layer: Layer) -> Ints:
    """Each feature's place in its whole layer, from 1."""
    return np.arange(1, len(layer.geometry) + 1) if layer.positions is None else layer.positions


def row_numbers(layer: Layer) -> Ints:
    """Where messages say that each feature is."""
    return default_ids(layer) if layer.rows is None else layer.rows


def name_rows(layer: Layer, which: Bools | Ints) -> str:
    return named("row", row_numbers(layer)[which])


def list_fields(layer: Layer) -> str:
    if not layer.columns:
        return "It has no fields."
    return f"Its fields: {listed([repr(name) for name in layer.columns], FIELDS_LISTED)}."


def match_field(layer: Layer, wanted: str) -> str | None:
    """The field so named, forgiving letter case, stray spaces and a shapefile's cut names."""
    if wanted in layer.columns:
        return wanted
    for spelling in (_plain(wanted), _plain(wanted[:SHAPEFILE_NAME_LENGTH])):
        matches = [name for name in layer.columns if _plain(name) == spelling]
        if len(matches) > 1:
            raise InputError(
                f"{layer.name}: {wanted!r} could mean {listed([repr(name) for name in matches])}. "
                "Give the exact name."
            )
        if matches:
            return matches[0]
    return None


def find_field(layer: Layer, wanted: str, option: str, warn: Warn) -> str:
    """The field that an option names, or an error that lists the fields and suggests the nearest."""
    found = match_field(layer, wanted)
    if found is None:
        by_spelling = {_plain(name): name for name in layer.columns}
        nearest = difflib.get_close_matches(_plain(wanted), by_spelling, n=1, cutoff=0.5)
        hint = f" Did you mean {by_spelling[nearest[0]]!r}?" if nearest else ""
        raise InputError(
            f"{layer.name} has no field {wanted!r} for {flag(option)}.{hint} {list_fields(layer)}"
        )
    if _plain(found) != _plain(wanted):
        warn(f"{layer.name}: took {found!r} for {wanted!r}, as shapefiles cut names to ten characters.")
    return found


def require_field(layers: Sequence[Layer], wanted: str, option: str, warn: Warn) -> None:
    """For an option whose field may be in any of these layers, but must be in one."""
    if len(layers) == 1:
        find_field(layers[0], wanted, option, warn)
    elif not any(match_field(layer, wanted) for layer in layers):
        fields = " ".join(f"{layer.name}: {list_fields(layer)}" for layer in layers)
        raise InputError(f"No layer has a field {wanted!r} for {flag(option)}. {fields}")


def choose_field(
    layer: Layer, wanted: str | None, option: str, defaults: Sequence[str], warn: Warn
) -> str | None:
    """The field that an option names or, without the option, the first default that the layer has."""
    if wanted is not None:
        return find_field(layer, wanted, option, warn)
    return next(filter(None, (match_field(layer, name) for name in defaults)), None)


def read_amounts(layer: Layer, field: str, role: str | None = None) -> Floats:
    """A field of weights, costs or capacities: NaN where unusable, and an error where negative."""
    values = parse_numbers(layer.columns[field], layer_name=layer.name, field=field, rows=row_numbers(layer))
    negative = values < 0
    if negative.any():
        or_filter = f' To leave such rows out, use --{role}-where "{field}>=0".' if role else ""
        raise InputError(
            f"{layer.name}: {field!r} is negative in {name_rows(layer, negative)} "
            f"(first: {values[negative][0]:g}). Correct it, or empty the cell if it stands for 'unknown'."
            + or_filter
        )
    return np.where(values < NO_DATA, values, np.nan)


def given_number(layers: Sequence[Layer], text: str | None, option: str, least: float = 0) -> float | None:
    """The number that a FIELD|NUMBER option gives, unless a field has that name, as a year may."""
    if text is None or any(match_field(layer, text) for layer in layers):
        return None
    try:
        number = float(text)
    except ValueError:
        return None
    if not (least <= number and abs(number) < LARGEST_NUMBER):
        allowed = "a number of 0 or more" if least == 0 else "a number"
        names = "".join(f" of {layer.name}" for layer in layers[:1])
        raise InputError(f"{flag(option)} must be a field{names}, or {allowed}; not {text!r}.")
    return number


def read_ids(layer: Layer, field: str | None, warn: Warn) -> Column:
    """A field's values as ids or, with no field, row numbers from 1."""
    if field is None:
        return default_ids(layer)
    ids = layer.columns[field]
    if len(set(ids.tolist())) < len(ids):
        warn(f"{layer.name}: {field!r} repeats, so it does not tell every row apart in the output.")
    return ids


def rename_clashes(columns: dict[str, Column], ours: Collection[str], warn: Warn) -> dict[str, Column]:
    """The user's columns, under names that a case-blind format can tell from ours and from each other."""
    taken = {name.casefold() for name in ours}
    in_use = taken | {name.casefold() for name in columns}
    kept = {}
    for name, column in columns.items():
        new_name, copy = name, 0
        if name.casefold() in taken:
            while new_name.casefold() in in_use:
                copy += 1
                new_name = f"{name}_{copy}"
            warn(f"The customers' field {name!r} is written as {new_name!r}, since its name is taken.")
        taken.add(new_name.casefold())
        in_use.add(new_name.casefold())
        kept[new_name] = column
    return kept


@lru_cache(maxsize=2 * limits.MAX_COLUMNS)
def words_of(field: str) -> list[str]:
    """'decimalLatitude' gives ['decimal', 'latitude'], and 'Längengrad' gives ['langengrad']."""
    letters = unicodedata.normalize("NFKD", field.replace("ł", "l"))
    bare = unicodedata.normalize("NFC", "".join(sign for sign in letters if not unicodedata.combining(sign)))
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).casefold())


def _plain(name: str) -> str:
    return " ".join(name.split()).casefold()
