"""Finding the rows of one layer along one side of a matrix."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Bools, Column, Ints
from zfl_geo.declaration import flag
from zfl_geo.errors import InputError
from zfl_geo.study.inputs.attributes.fields import default_ids, words_of
from zfl_geo.study.inputs.attributes.keys import NO_MATCH, Matching, key_text, match_keys, repeated_keys
from zfl_geo.study.layer import Layer
from zfl_geo.study.layer.given_matrix import BY_ORDER, Namings
from zfl_geo.study.wording import Warn

ID_OPTIONS = {
    "customers": "customer_id",
    "candidates": "candidate_id",
    "existing": "existing_id",
    "sources": "source_id",
    "competitors": "competitor_id",
}

_LIKE_AN_ID = re.compile(
    r"\w*id|name|code|key|no|nr|number|index|zip|postcode|fips|tract|node|zone"
    r"|site|station|store|depot|facility|customer"
)
_FORMATS_OWN_KEYS = ("fid", "objectid")
_MOST_GUESSES = 8


@dataclass(frozen=True)
class Lookup:
    """One way to find a layer's rows: by a field or by row numbers, under one naming of the side."""

    role: str
    layer: Layer
    field: str | None  # None: row numbers
    ids: Column
    naming: str
    labels: Column
    matching: Matching
    is_guess: bool

    @property
    def places(self) -> Ints:
        """Each row's place along the side, or NO_MATCH."""
        return self.matching.positions

    @property
    def is_found(self) -> Bools:
        return self.places != NO_MATCH

    @property
    def share(self) -> float:
        return float(self.is_found.mean())

    @property
    def source(self) -> str:
        return f"{'the row numbers' if self.field is None else repr(self.field)} of {self.layer.name}"


def look_up(role: str, layer: Layer, field: str | None, namings: Namings) -> list[Lookup]:
    """The ways that find the most rows, the likeliest first. Without a field, each likely one is tried."""
    lookups = [
        Lookup(role, layer, name, ids, naming, labels, _one_to_one(ids, labels), field is None)
        for name, ids in ([(field, layer.columns[field])] if field else _likely_ids(layer))
        # Where a tool lists both its own row numbers and the user's names, a field holds the names.
        for naming, labels in reversed(namings.items())
    ]
    is_named = any(lookup.share for lookup in lookups if lookup.naming != BY_ORDER)
    if BY_ORDER in namings:
        if not is_named:
            lookups.append(_by_row_numbers(role, layer, BY_ORDER, namings[BY_ORDER]))
    elif field is None:
        numbered = [_by_row_numbers(role, layer, *naming) for naming in namings.items()]
        lookups.append(next((lookup for lookup in numbered if lookup.share), numbered[0]))
    most = max(lookup.share for lookup in lookups)
    best = [lookup for lookup in lookups if lookup.share == most]
    return best if most else best[-1:]


def settle(lookups: list[Lookup], matrix_name: str, warn: Warn) -> Lookup:
    """The likeliest way, unless another field fits as well and means other pairs."""
    best = lookups[0]
    option = flag(ID_OPTIONS[best.role])
    best.matching.refuse_ambiguity(best.source, f"{best.naming} of {matrix_name}")
    for rival in lookups[1:]:
        if rival.field not in (None, best.field) and not np.array_equal(rival.places, best.places):
            raise InputError(
                f"The ids in {matrix_name} fit both {best.field!r} and {rival.source}. Choose with {option}."
            )
    if best.is_guess and best.share and (doubt := _doubt(best, lookups[-1], option)):
        warn(f"{matrix_name}: {doubt}")
    return best


def by_row_number(layer: Layer, places: Ints) -> Ints:
    """Row numbers still hold when later checks skip some rows."""
    numbers = default_ids(layer)
    by_row = np.full(numbers.max() + 1, NO_MATCH)
    by_row[numbers] = places
    return by_row


def _doubt(best: Lookup, last: Lookup, option: str) -> str | None:
    """What to say of a way that the user did not choose."""
    if best.field is not None:
        is_reordered = best.naming == BY_ORDER and not np.array_equal(best.places, last.places)
        if best.field.lower() == "id" and not is_reordered:
            return None
        return f"matched its ids with {best.source}. {option} names another field."
    if best.naming == BY_ORDER:
        return (
            f"took its places to be in the order of the rows of {best.layer.name}, as no ids say otherwise."
        )
    if best.ids[0] != default_ids(best.layer)[0]:
        return f"took its ids for {best.source}, from 0. If they are not, give {option}."
    if any(_likely_ids(best.layer)):
        return f"took its ids for {best.source}. If they are not, give {option}."
    return None


def _by_row_numbers(role: str, layer: Layer, naming: str, labels: Column) -> Lookup:
    ids = _row_numbers(layer, labels)
    fits = _are_row_numbers(labels, ids) and not (naming == BY_ORDER and len(ids) > len(labels))
    return Lookup(
        role, layer, None, ids, naming, labels, match_keys(ids, labels if fits else labels[:0]), True
    )


def _one_to_one(ids: Column, labels: Column) -> Matching:
    """Where '1' is in the matrix and the layer has both '1' and '01', the latter is another place."""
    matching = match_keys(ids, labels)
    is_taken = np.isin(matching.positions, matching.positions[matching.is_exact]) & ~matching.is_exact
    return Matching(np.where(is_taken, NO_MATCH, matching.positions), matching.is_exact, matching.ambiguous)


def _likely_ids(layer: Layer) -> Iterator[tuple[str, Column]]:
    def is_named_so(field: str) -> bool:
        return any(map(_LIKE_AN_ID.fullmatch, words_of(field)))

    fields = [field for field, cells in layer.columns.items() if is_named_so(field) or cells.dtype == object]
    fields.sort(key=lambda field: (not is_named_so(field), field.lower() in _FORMATS_OWN_KEYS))
    for field in fields[:_MOST_GUESSES]:
        if not repeated_keys(layer.columns[field]):
            yield field, layer.columns[field]


def _row_numbers(layer: Layer, labels: Column) -> Ints:
    """From 1, or from 0 as programs count."""
    return default_ids(layer) - int("0" in labels)


def _are_row_numbers(labels: Column, rows: Ints) -> bool:
    """A number past the last row shows that they are not, unless the layer is a part of one."""
    numbers = [int(text) for text in map(key_text, labels.tolist()) if text.isdecimal()]
    is_part = np.ptp(rows) >= len(rows) or rows.min() > 1
    return bool(is_part or max(numbers, default=0) <= rows.max())
