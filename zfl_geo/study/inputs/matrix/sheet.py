"""Some rows of a matrix's table. Files hand over many in turn, so that ten million rows never meet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from zfl_geo.arrays import Column, Ints
from zfl_geo.study.inputs.fields import row_numbers
from zfl_geo.study.inputs.keys import Keys, distinct_keys
from zfl_geo.study.layer import Layer


class Sheet(Protocol):
    @property
    def fields(self) -> list[str]: ...

    @property
    def rows(self) -> Ints:
        """Where messages say that each row is."""

    @property
    def warnings(self) -> list[str]: ...

    def keys(self, field: str) -> Keys: ...

    def texts(self, field: str, positions: Ints) -> Column:
        """A few cells as they are stored."""

    def cells(self, fields: Sequence[str]) -> Column:
        """These columns end to end: as numbers where that is quick and sure, or else as they are stored."""


@dataclass(frozen=True)
class LayerSheet:
    """A whole layer as one sheet."""

    layer: Layer

    @property
    def fields(self) -> list[str]:
        return list(self.layer.columns)

    @property
    def rows(self) -> Ints:
        return row_numbers(self.layer)

    @property
    def warnings(self) -> list[str]:
        return self.layer.warnings

    def keys(self, field: str) -> Keys:
        return distinct_keys(self.layer.columns[field])

    def texts(self, field: str, positions: Ints) -> Column:
        return self.layer.columns[field][positions]

    def cells(self, fields: Sequence[str]) -> Column:
        columns = [self.layer.columns[field] for field in fields]
        # A column of text has its table's decimal mark in its type.
        kind = next((column.dtype for column in columns if column.dtype == object), None)
        return np.concatenate(columns) if kind is None else np.concatenate(columns, dtype=object).astype(kind)
