"""The fields that say what zones, sites, streets and customers are called."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from zfl_geo.arrays import Column, Ints
from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.study.inputs.attributes.fields import find_field, match_field, require_field
from zfl_geo.study.inputs.attributes.keys import key_text
from zfl_geo.study.layer import Inputs, Layer
from zfl_geo.study.wording import Warn, one_line

# Patterns for a field's name in small letters, the likeliest first.
NAME = "name|nom|nombre|nome|naam|navn|namn|nazwa|name_?en|label|title"
AREA = (
    "neighbou?rhood|quartier|barrio|bairro|suburb|ward|village|town|city|commune|municipality|municipio"
    "|gemeinde|borough|district|county|place"
)
SITE = "site|plot|parcel|depot|store|warehouse|facility|clinic|branch|location"
ZONE_NAMES = (NAME, rf"(zone|area|nta|geo|{AREA})[_ ]?(name|nm)|namelsad\d*|name_?\d+|nom_?com|libgeo", AREA)
SITE_NAMES = (NAME, f"({SITE})[_ ]?name", SITE, "address", AREA)
SOURCE_NAMES = (NAME, "(source|plant|port|supplier|factory)([_ ]?name)?", *SITE_NAMES[1:])
STREET_NAMES = ("name|street|(street|st|road|rd|full)_?name|nom|nombre",)
SAMPLE = 200  # cells that show whether a field holds words


@dataclass(frozen=True)
class Names:
    """A layer's field of names, or none."""

    cells: Column | None = None

    def at(self, rows: Ints) -> list[str]:
        """Empty where a feature has no name."""
        return [""] * len(rows) if self.cells is None else [_text(cell) for cell in self.cells[rows].tolist()]

    def or_ids(self, rows: Ints, ids: Column, noun: str) -> Column:
        """Where a feature has no name its id stands in, after the noun if that is a bare number."""
        plain = [
            f"{noun} {text}" if text.isdecimal() else one_line(text) for text in map(key_text, ids.tolist())
        ]
        return np.array(
            [name or other for name, other in zip(self.at(rows), plain, strict=True)], dtype=object
        )


@dataclass(frozen=True)
class Namebook:
    zones: Names
    existing: Names
    candidates: Names
    streets: Names
    customers: Names  # only when asked for: customers' fields may be private
    sources: Names
    competitors: Names


def read_names(inputs: Inputs, options: Options, warn: Warn) -> Namebook:
    def given(layer: Layer, wanted: str, option: str) -> Names:
        return Names(layer.columns[find_field(layer, wanted, option, warn)])

    _check_site_name(inputs, options.site_name, warn)
    zones = _guess(inputs.zones, ZONE_NAMES)
    if inputs.zones and options.zone_name:
        zones = given(inputs.zones, options.zone_name, "zone_name")
    customers = (
        given(inputs.customers, options.customer_name, "customer_name") if options.customer_name else None
    )
    streets = _guess(inputs.roads, STREET_NAMES)
    return Namebook(
        zones,
        site_names(inputs.existing, options),
        site_names(inputs.candidates, options),
        streets,
        customers or Names(),
        _guess(inputs.sources, SOURCE_NAMES),
        site_names(inputs.competitors, options),
    )


def site_names(layer: Layer | None, options: Options) -> Names:
    field = layer and options.site_name and match_field(layer, options.site_name)
    return Names(layer.columns[field]) if layer and field else _guess(layer, SITE_NAMES)


def _check_site_name(inputs: Inputs, field: str | None, warn: Warn) -> None:
    layers = [
        layer for layer in (inputs.candidates, inputs.existing, inputs.competitors) if layer is not None
    ]
    if not field:
        return
    if not layers:
        raise InputError("--site-name names a field of --candidates or --existing, and neither is given.")
    require_field(layers, field, "site_name", warn)


def _guess(layer: Layer | None, patterns: Sequence[str]) -> Names:
    for pattern in patterns:
        for field, cells in layer.columns.items() if layer else ():
            if re.fullmatch(pattern, field.strip().casefold()) and _holds_words(cells):
                return Names(cells)
    return Names()


def _holds_words(cells: Column) -> bool:
    sample = cells[:: len(cells) // SAMPLE + 1].tolist()
    return any(isinstance(cell, str) and any(map(str.isalpha, cell)) for cell in sample)


def _text(cell: Any) -> str:
    return "" if cell is None or cell != cell else one_line(cell if isinstance(cell, str) else key_text(cell))
