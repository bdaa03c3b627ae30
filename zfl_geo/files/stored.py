"""What each format's reader is asked for, and what it hands back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import pyarrow as pa

from zfl_geo import limits
from zfl_geo.arrays import Geometries, Ints
from zfl_geo.study.inputs.numbers import DecimalMark

Role = Literal["customers", "zones", "existing", "candidates", "exclude", "start"]
# A "table" has its geometry in columns, and a "bare table" seems to have none.
Kind = Literal["points", "lines", "polygons", "mixed", "table", "bare table"]


@dataclass(frozen=True)
class Request:
    """The role of a layer, and what the user said about it."""

    role: Role
    crs: str | None = None
    encoding: str | None = None
    x: str | None = None
    y: str | None = None
    decimal_mark: DecimalMark | None = None

    @property
    def wants_polygons(self) -> bool:
        return self.role in limits.POLYGON_ROLES

    def flag(self, option: str) -> str:
        return f"--{self.role}-{option}"


@dataclass(frozen=True)
class Stored:
    """A layer as its file holds it."""

    table: pa.Table
    geometry: Geometries | None = None  # None: look for it in the columns
    crs: str | None = None
    rows: Ints | None = None  # as a spreadsheet numbers them
    separator: str | None = None  # set where cells have no types: a text table's separator, "" in a workbook
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Entry:
    """A layer that a file offers. `load` takes the name to use in messages."""

    name: str
    kind: Kind
    load: Callable[[str], Stored]
