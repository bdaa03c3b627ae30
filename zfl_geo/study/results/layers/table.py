"""The rows of an output layer, some of which are built only when they are wanted."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from zfl_geo.arrays import Bools, Column, Geometries


@dataclass(frozen=True)
class Table:
    """Rows of one output layer, in the result's CRS. An empty whole number, such as an unserved
    customer's `fac_id`, is None in an object column."""

    geometry: Geometries | None
    columns: dict[str, Column]

    def take(self, rows: Bools) -> "Table":
        geometry = None if self.geometry is None else self.geometry[rows]
        return Table(geometry, {name: column[rows] for name, column in self.columns.items()})


class DeferredTable(Table):
    """A table built on first use: a million lines cost seconds, and many runs want only the totals."""

    def __init__(self, build: Callable[[], Table]) -> None:
        self._build = build

    @cached_property
    def _built(self) -> Table:
        return self._build()

    @property
    def geometry(self) -> Geometries | None:
        return self._built.geometry

    @property
    def columns(self) -> dict[str, Column]:
        return self._built.columns


class UndrawnTable(Table):
    """Its geometry is built on first use: routes take a search, and charts want only the columns."""

    def __init__(self, draw: Callable[[], Geometries], columns: dict[str, Column]) -> None:
        vars(self).update(_draw=draw, columns=columns)

    @cached_property
    def geometry(self) -> Geometries:
        return vars(self)["_draw"]()
