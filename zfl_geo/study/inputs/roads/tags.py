"""What a layer says of each line in OpenStreetMap's terms, in a field or among GDAL's `other_tags`."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from zfl_geo.arrays import Bools, Column, Ints
from zfl_geo.study.inputs.attributes.fields import match_field
from zfl_geo.study.layer import Layer

PACKED_FIELDS = ("other_tags", "all_tags")
PAIR = re.compile(r'"([^"]*)"\s*(?:=>|:)\s*"([^"]*)"')
NO = (
    *("", "no", "n", "f", "false", "0", "none", "null", "nan", "na", "n/a", "<null>", "-", "unknown"),
    *("nein", "non", "nee", "nej", "nei", "nie", "ne", "não", "nao", "ei", "нет", "falsch", "faux", "falso"),
)
YES = ("yes", "y", "t", "true", "1", "ja", "j", "oui", "si", "sí", "sì", "sim", "tak", "да", "wahr", "vrai")


@dataclass(frozen=True)
class Words:
    """A column as trimmed, lower-case text, empty where the cell is. A million lines use a few dozen."""

    distinct: list[str]
    codes: Ints

    @classmethod
    def of(cls, cells: Column | list[str]) -> "Words":
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf":
            values, codes = np.unique(cells, return_inverse=True)
            return cls([word(value) for value in values.tolist()], codes)
        seen: dict[Any, int] = {}
        keys = (cell if cell is None or isinstance(cell, str) else word(cell) for cell in cells)
        codes = np.fromiter((seen.setdefault(key, len(seen)) for key in keys), np.intp, len(cells))
        return cls([word(key) for key in seen], codes)

    def map(self, meaning: Callable[[str], Any]) -> Column:
        meanings = np.array([meaning(text) for text in self.distinct])
        return meanings.repeat(len(self.codes)) if len(meanings) == 1 else meanings[self.codes]

    def among(self, texts: Collection[str]) -> Bools:
        return self.map(lambda text: text in texts)

    @property
    def filled(self) -> Bools:
        return self.map(bool)

    def otherwise(self, other: "Words") -> "Words":
        """These words, and the other's where these are empty."""
        if not any(self.distinct):
            return other
        if not any(other.distinct):
            return self
        codes = np.where(self.filled, self.codes, other.codes + len(self.distinct))
        return Words(self.distinct + other.distinct, codes)

    def used(self, rows: Bools) -> list[str]:
        return sorted({self.distinct[code] for code in np.unique(self.codes[rows])})


class Tags:
    def __init__(self, layer: Layer) -> None:
        self.layer = layer
        self._packed_field = next(filter(None, (match_field(layer, name) for name in PACKED_FIELDS)), None)
        self.is_packed = self._packed_field is not None
        self._fields: dict[str, Words] = {}

    def __getitem__(self, key: str) -> Words:
        # GDAL and shapefiles write oneway:bicycle as oneway_bicycle.
        field = match_field(self.layer, key) or match_field(self.layer, key.replace(":", "_"))
        if field is None:
            return self.packed(key)
        if field not in self._fields:
            self._fields[field] = Words.of(self.layer.columns[field])
        return self._fields[field]

    def packed(self, key: str) -> Words:
        """From "key"=>"value" pairs, or from JSON."""
        if not self.is_packed or key not in self._unpacked[1]:
            return Words([""], np.zeros(len(self.layer.geometry), dtype=np.intp))
        texts, pairs = self._unpacked
        values = Words.of(["", *pairs[key].values()])
        codes = np.zeros(texts.max() + 1, dtype=np.intp)
        codes[list(pairs[key])] = values.codes[1:]
        return Words(values.distinct, codes[texts])

    def first_of(self, *keys: str) -> Words:
        """The value of the first of these keys that each line has."""
        return self[keys[0]] if len(keys) == 1 else self[keys[0]].otherwise(self.first_of(*keys[1:]))

    def says_yes(self, key: str) -> Bools:
        return ~self[key].among(NO)

    @cached_property
    def _unpacked(self) -> tuple[Ints, dict[str, dict[int, str]]]:
        """Which of the distinct texts each line has, and each key's value in those that have it."""
        seen: dict[str, int] = {}
        cells = self.layer.columns[self._packed_field or ""].tolist()
        texts = [
            seen.setdefault(cell if isinstance(cell, str) else _packed(cell), len(seen)) for cell in cells
        ]
        pairs: defaultdict[str, dict[int, str]] = defaultdict(dict)
        for number, text in enumerate(seen):
            for key, value in PAIR.findall(text):
                pairs[key][number] = value
        return np.array(texts, dtype=np.intp), pairs


def word(cell: Any) -> str:
    """1, 1.0 and '1.0' are one code."""
    if cell is None or (isinstance(cell, float) and np.isnan(cell)):
        return ""
    return re.sub(r"^([-+]?\d+)\.0$", r"\1", str(cell).strip().casefold().replace("−", "-"))


def _packed(cell: Any) -> str:
    return "".join(f'"{key}"=>"{value}",' for key, value in cell.items()) if isinstance(cell, dict) else ""
