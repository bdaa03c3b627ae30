"""Columns of the page's tables: text to show, and numbers to sort by."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from zfl_geo.arrays import Floats

MISSING = "–"


@dataclass(frozen=True)
class TableColumn:
    label: str
    texts: list[str]
    values: list[float] | None = None  # None: sorted as text
    overall: str = ""  # for the table's last row
    meters: list[int] | None = None  # percent of a small bar beside each value

    @property
    def characters(self) -> int:
        """The least width that it can be wrapped to, with the gap before the next column."""
        return 1 + max(len(word) for text in (self.label, self.overall, *self.texts) for word in text.split())


def number_column(
    label: str, values: Floats, write: Callable[[float], str], overall: float | None = None
) -> TableColumn:
    """A missing number, NaN, shows as a dash and sorts first."""
    texts = [MISSING if math.isnan(value) else write(value) for value in values.tolist()]
    sortable = np.nan_to_num(values, nan=-1).tolist()
    return TableColumn(label, texts, sortable, "" if overall is None else write(overall))


def with_meters(column: TableColumn, full: float) -> TableColumn:
    filled = 100 * np.maximum(np.array(column.values), 0) / (full or 1)
    return replace(column, meters=filled.round().astype(int).tolist())
