"""Some rows of a matrix's table. Files hand over many in turn, so that ten million rows never meet."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from zfl_geo.arrays import Column, Ints
from zfl_geo.study.inputs.attributes.fields import row_numbers
from zfl_geo.study.inputs.attributes.filters import Condition, NoRowLeftError, filtered
from zfl_geo.study.inputs.attributes.keys import Keys, distinct_keys
from zfl_geo.study.layer import Layer


class Sheet(Protocol):
    @property
    def fields(self) -> list[str]: ...

    @property
    def rows(self) -> Ints:
        """Where messages say that each row is."""

    @property
    def warnings(self) -> list[str]: ...

    @property
    def unit_notes(self) -> dict[str, str]:
        """By field: what a row of units says of it, or else the table's title."""

    def meeting(self, condition: Condition, name: str) -> "Sheet": ...

    def keys(self, field: str) -> Keys: ...

    def texts(self, field: str, positions: Ints) -> Column:
        """A few cells as they are stored."""

    def cells(self, fields: Sequence[str]) -> Column:
        """These columns end to end: as numbers where that is quick and sure, or else as they are stored."""


@dataclass(frozen=True)
class LayerSheet:
    """A layer as one sheet."""

    layer: Layer
    unit_notes: dict[str, str]

    @cached_property
    def fields(self) -> list[str]:
        return list(self.layer.columns)

    @property
    def rows(self) -> Ints:
        return row_numbers(self.layer)

    @property
    def warnings(self) -> list[str]:
        return self.layer.warnings

    def meeting(self, condition: Condition, name: str) -> "LayerSheet":
        return LayerSheet(filtered(self.layer, [condition]), self.unit_notes)

    def keys(self, field: str) -> Keys:
        return distinct_keys(self.layer.columns[field])

    def texts(self, field: str, positions: Ints) -> Column:
        return self.layer.columns[field][positions]

    def cells(self, fields: Sequence[str]) -> Column:
        columns = [self.layer.columns[field] for field in fields]
        # A column of text has its table's decimal mark in its type.
        kind = next((column.dtype for column in columns if column.dtype == object), None)
        return np.concatenate(columns) if kind is None else np.concatenate(columns, dtype=object).astype(kind)


def sheets_meeting(where: Sequence[Condition], sheets: Iterable[Sheet], name: str) -> Iterator[Sheet]:
    """The sheets, less the rows that fail a condition."""
    emptied, any_left = None, False
    for sheet in sheets:
        try:
            for condition in where:
                sheet = sheet.meeting(condition, name)
        except NoRowLeftError as error:
            emptied = emptied or error
        else:
            any_left = True
            yield sheet
    if emptied and not any_left:
        raise emptied
