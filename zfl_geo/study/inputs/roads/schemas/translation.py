"""A roads layer with its meaning restated in fields that are named for OpenStreetMap's tags."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from zfl_geo.arrays import Bools, Column, Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.study.inputs.attributes.fields import match_field
from zfl_geo.study.layer import Layer


@dataclass(frozen=True)
class Translation:
    """A feature of the given layer may have become several rows, or none."""

    layer: Layer
    source: Ints  # each row's position in the given layer
    borrows_classes: bool = False  # the classes are OpenStreetMap's, but the lines and their habits are not
    credit: str = ""
    levels: Floats | None = None  # of each row, where its class tells what it passes over
    connectors: Lists | None = None  # of each row, where lines meet only if they have one in common

    @classmethod
    def of(cls, layer: Layer) -> "Translation":
        return cls(layer, np.arange(len(layer.geometry)))

    def take(self, rows: Bools | Ints) -> "Translation":
        return replace(
            self,
            layer=self.layer.take(rows),
            source=self.source[rows],
            levels=None if self.levels is None else self.levels[rows],
            connectors=None if self.connectors is None else self.connectors.rows(rows),
        )

    def with_fields(self, columns: Mapping[str, Column]) -> "Translation":
        """These replace any of the same name."""
        replaced = {match_field(self.layer, name) for name in columns}
        kept = {name: column for name, column in self.layer.columns.items() if name not in replaced}
        return replace(self, layer=replace(self.layer, columns=kept | dict(columns)))

    def with_defaults(self, columns: Mapping[str, Column]) -> "Translation":
        """These give way to any of the same name, which the user has added."""
        return self.with_fields(
            {name: column for name, column in columns.items() if not match_field(self.layer, name)}
        )
