"""What a file holds, a block at a time, whichever its format."""

from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Bools, Column, Ints
from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.study.layer.topology import Restriction

DEGREE = 10**7  # coordinates are whole numbers of these parts, as OpenStreetMap stores them


class DamageError(Exception):
    """The file breaks its format. The message completes "could not be read: …"."""


class TagLists(NamedTuple):
    """The tags of some elements, each element's together and in order."""

    counts: Ints
    keys: Column
    values: Column

    def owners(self) -> Ints:
        return np.repeat(np.arange(len(self.counts)), self.counts)

    def value(self, key: str) -> Column:
        """Each element's, or None."""
        values, found = np.full(len(self.counts), None), self.keys == key
        values[self.owners()[found]] = self.values[found]
        return values

    def take(self, chosen: Bools) -> "TagLists":
        kept = np.repeat(chosen, self.counts)
        return TagLists(self.counts[chosen], self.keys[kept], self.values[kept])

    def without(self, key: str) -> "TagLists":
        kept = self.keys != key
        counts = np.bincount(self.owners()[kept], minlength=len(self.counts))
        return TagLists(counts, self.keys[kept], self.values[kept])

    def packed(self) -> Column:
        """Each element's as one text, in the form of GDAL's `other_tags`; or None."""
        pairs = [
            f'"{_escaped(key)}"=>"{_escaped(value)}"'
            for key, value in zip(self.keys.tolist(), self.values.tolist(), strict=True)
        ]
        ends = np.cumsum(self.counts).tolist()
        texts = [",".join(pairs[start:end]) or None for start, end in zip([0, *ends], ends, strict=False)]
        return np.array(texts, dtype=object)


class Nodes(NamedTuple):
    ids: Ints
    places: Ints  # (n, 2) longitude and latitude
    tags: TagLists

    @classmethod
    def untagged(cls, ids: Ints, places: Ints) -> "Nodes":
        nothing = np.empty(0, dtype=object)
        return cls(ids, places, TagLists(np.zeros(len(ids), dtype=np.intp), nothing, nothing))


class Ways(NamedTuple):
    ids: Ints
    nodes: Lists  # their ids
    tags: TagLists


Block = Nodes | Ways | Restriction


def restriction(tags: dict[str, str], members: list[tuple[str, str, int]]) -> Restriction:
    """From a relation. Each member is a role, 'node' or 'way', and an id."""

    def having(role: str, kind: str) -> list[int]:
        return [member[2] for member in members if member[:2] == (role, kind)]

    return Restriction(
        tags, having("from", "way"), having("via", "node"), having("via", "way"), having("to", "way")
    )


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace('"', '\\"') if '"' in text or "\\" in text else text
