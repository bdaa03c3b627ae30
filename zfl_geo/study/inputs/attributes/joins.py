"""Another layer's fields and geometry, added by a key: prices to boundaries, or places to postcodes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Column, Ints
from zfl_geo.errors import InputError
from zfl_geo.study.inputs.attributes.fields import (
    default_ids,
    find_field,
    list_fields,
    match_field,
    name_rows,
)
from zfl_geo.study.inputs.attributes.filters import Condition, filtered, left_out, rows_meeting
from zfl_geo.study.inputs.attributes.keys import NO_MATCH, key_text, match_keys, some_keys
from zfl_geo.study.inputs.attributes.numbers import with_origin
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn, listed

_MOST_KEYS_READ = 10_000  # to name some in a message


@dataclass(frozen=True)
class Join:
    table: Layer
    keys: Sequence[str]  # each 'A', or 'A=B' where the table's name for it differs; all must match
    role: str
    skip_invalid: bool = False


def joined(layer: Layer, join: Join, conditions: Sequence[Condition] = ()) -> Layer:
    """The layer's rows, each with its one row of the table. A condition may be on a field of either."""
    for side in (layer, join.table):
        if not len(side.geometry):
            raise InputError(f"{side.name} is empty: there are no rows to join.")
    on_table = [
        each
        for each in conditions
        if not match_field(layer, each.field) and match_field(join.table, each.field)
    ]
    whole, layer = layer, filtered(layer, [each for each in conditions if each not in on_table])
    table, warnings = join.table, [*layer.warnings, *join.table.warnings]
    warn = warnings.append
    ours, theirs = _key_fields(layer, join, warn)
    notes = [*layer.notes, f"joined to {table.name} by {listed([repr(field) for field in ours])}"]
    asked_for, offered = _key_codes(whole, ours, table, theirs)
    wanted = asked_for[np.isin(default_ids(whole), default_ids(layer))]

    # As in SQL, a condition on the table settles between its rows, and drops ours that are left with none.
    for condition in on_table:
        passes = rows_meeting(table, condition, warn)
        kept = np.isin(wanted, offered[passes]) | ~np.isin(wanted, offered)
        layer, wanted, table, offered = layer.take(kept), wanted[kept], table.take(passes), offered[passes]
        notes.append(left_out(kept, condition.text))
    partners, is_doubtful = _partners(wanted, offered, table, theirs)
    is_unmatched = (partners == NO_MATCH) & ~is_doubtful
    if is_unmatched.all():
        raise InputError(
            f"No row of {layer.name} matches one of {table.name}. {_examples(layer, ours)}; "
            f"{_examples(table, theirs)}. Name other fields with --{join.role}-key."
        )

    dropped = is_doubtful.copy()
    if is_doubtful.any():
        rivals = name_rows(table, offered == wanted[is_doubtful.argmax()])
        fault = f"{_keys_in(layer, ours, is_doubtful)} matches several rows of {table.name} (first: {rivals})"
        fix = f"Keep one with --{join.role}-where, or add a second --{join.role}-key"
        _reject(fault, fix, layer, join, warn)
    is_placed = ~shapely.is_missing(layer.geometry)
    if is_unmatched.any():
        fault = f"{_keys_in(layer, ours, is_unmatched)} matches no row of {table.name}"
        if (is_unmatched & is_placed).any():
            warn(f"{layer.name}: {fault}, so the joined fields are empty there.")
        if (is_unmatched & ~is_placed).any():
            _reject(fault, "Correct the keys", layer, join, warn)
            dropped |= is_unmatched & ~is_placed
    # A file of all places has many to spare, but a price, a plot or a demand that went nowhere is lost.
    is_gazetteer = join.role == "customers" and not shapely.is_missing(table.geometry).all()
    if not is_gazetteer and (is_unused := ~np.isin(offered, asked_for)).any():
        unused = _keys_in(table, theirs, is_unused)
        warn(f"{table.name}: {unused} matches no row of {layer.name}, and is not used.")

    layer, partners = layer.take(~dropped), partners[~dropped]
    columns = _with_fields(layer, table, partners, dict(zip(theirs, ours, strict=True)), warn)
    layer = _with_geometry(layer, table, partners, join, warn)
    return replace(layer, columns=columns, warnings=warnings, notes=notes)


def _key_fields(layer: Layer, join: Join, warn: Warn) -> tuple[list[str], list[str]]:
    table, option, keys = join.table, f"{join.role}_key", join.keys
    if not keys:
        keys = [field for field in layer.columns if field.casefold() in map(str.casefold, table.columns)]
        if len(keys) != 1:
            raise InputError(
                f"--{join.role}-join needs --{join.role}-key: the field that both files have, or A=B where "
                f"its names differ. {layer.name}: {list_fields(layer)} {table.name}: {list_fields(table)}"
            )
        warn(f"{layer.name}: joined to {table.name} by {keys[0]!r}, the only field that both have.")
    pairs = [(key, key) if key in layer.columns or "=" not in key else key.split("=", 1) for key in keys]
    return (
        [find_field(layer, ours.strip(), option, warn) for ours, _ in pairs],
        [find_field(table, theirs.strip(), option, warn) for _, theirs in pairs],
    )


def _key_codes(layer: Layer, ours: list[str], table: Layer, theirs: list[str]) -> tuple[Ints, Ints]:
    """A number for each row of either side, equal where all keys match. Rows with no key share none."""
    count = len(layer.geometry)
    codes = np.zeros(count + len(table.geometry), dtype=np.int64)
    lacks_key = np.zeros(len(codes), dtype=bool)
    for our_field, their_field in zip(ours, theirs, strict=True):
        ids = table.columns[their_field]
        matching = match_keys(layer.columns[our_field], ids)
        matching.refuse_ambiguity(f"{our_field!r} of {layer.name}", f"{their_field!r} of {table.name}")
        first_rows = np.concatenate([matching.positions, match_keys(ids, ids).positions]).astype(np.int64)
        lacks_key |= first_rows == NO_MATCH
        codes = np.unique(codes * (len(ids) + 1) + first_rows + 1, return_inverse=True)[1]
    codes[lacks_key] = len(codes) + np.arange(lacks_key.sum())
    return codes[:count], codes[count:]


def _partners(wanted: Ints, offered: Ints, table: Layer, keys: list[str]) -> tuple[Ints, Bools]:
    """The table's row for each of ours, and which of ours match several that differ."""
    size = max(wanted.max(initial=0), offered.max(initial=0)) + 1
    first = np.full(size, NO_MATCH)
    first[offered[::-1]] = np.arange(len(offered))[::-1]  # the last assignment to each stands
    repeats = np.flatnonzero((first[offered] != np.arange(len(offered))) & np.isin(offered, wanted))
    originals = first[offered[repeats]]
    differs = shapely.to_wkb(table.geometry[repeats]) != shapely.to_wkb(table.geometry[originals])
    for field, column in table.columns.items():
        if field not in keys:
            differs |= column[repeats].astype(str) != column[originals].astype(str)
    is_doubtful = np.isin(wanted, offered[repeats[differs]])
    return np.where(is_doubtful, NO_MATCH, first[wanted]), is_doubtful


def _with_fields(
    layer: Layer, table: Layer, partners: Ints, keys: dict[str, str], warn: Warn
) -> dict[str, Column]:
    columns = dict(layer.columns)
    for field, column in table.columns.items():
        if keys.get(field, "").casefold() == field.casefold():
            continue
        name, copy = field, 1
        while name.casefold() in map(str.casefold, columns):
            copy += 1
            name = f"{field}_{copy}"
        if name != field:
            warn(f"{layer.name} has a field {field!r} of its own, so that of {table.name} is now {name!r}.")
        columns[name] = with_origin(_looked_up(column, partners), table.name)
    return columns


def _with_geometry(layer: Layer, table: Layer, partners: Ints, join: Join, warn: Warn) -> Layer:
    """A row's own location goes first."""
    theirs, is_unplaced = _looked_up(table.geometry, partners), shapely.is_missing(layer.geometry)
    taken = is_unplaced & ~shapely.is_missing(theirs)
    if is_unplaced.all():
        if shapely.is_missing(table.geometry).all():
            wanted = "polygons" if join.role == "zones" else "coordinates"
            raise InputError(
                f"Neither {layer.name} nor {table.name} has {wanted}. {table.name}: {list_fields(table)}"
            )
        return replace(layer, geometry=theirs, crs=table.crs or layer.crs)
    source, target = table.crs, layer.crs
    if not taken.any() or (source is None) != (target is None):
        return layer
    if source is not None and target is not None:
        theirs[taken] = shapely.transform(theirs[taken], lambda xy: source.transform(xy, target))
    warn(f"{layer.name}: took the location of {name_rows(layer, taken)} from {table.name}.")
    return replace(layer, geometry=np.where(taken, theirs, layer.geometry))


def _looked_up(column: Column, rows: Ints) -> Column:
    values, is_missing = column[rows], rows == NO_MATCH
    if is_missing.any():
        values = values if values.dtype.kind in "fO" else values.astype(object)
        values[is_missing] = np.nan if values.dtype.kind == "f" else None
    return values


def _reject(fault: str, fix: str, layer: Layer, join: Join, warn: Warn) -> None:
    if not join.skip_invalid:
        raise InputError(f"{layer.name}: {fault}. {fix}; or drop such rows with --skip-invalid.")
    warn(f"{layer.name}: skipped what could not be joined: {fault}.")


def _keys_in(layer: Layer, fields: list[str], which: Bools) -> str:
    """Such as "the key in rows 3 and 5 ('A1' and 'B7')"."""
    cells = zip(*(layer.columns[field][which][:_MOST_KEYS_READ].tolist() for field in fields), strict=True)
    keys = list(dict.fromkeys(repr(", ".join(map(key_text, row))) for row in cells))
    return f"the key in {name_rows(layer, which)} ({listed(keys)})"


def _examples(layer: Layer, fields: list[str]) -> str:
    return "; ".join(f"{field!r} of {layer.name} has {some_keys(layer.columns[field])}" for field in fields)
