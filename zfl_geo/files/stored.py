"""What each format's reader hands back."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal

import pyarrow as pa

from zfl_geo.arrays import Geometries, Ints
from zfl_geo.study.inputs.attributes.numbers import DecimalMark
from zfl_geo.study.layer.grid import Grid
from zfl_geo.study.layer.raster import Band
from zfl_geo.study.layer.topology import Topology

# A "table" has its geometry in columns, and a "bare table" seems to have none.
Kind = Literal["points", "lines", "polygons", "mixed", "raster", "table", "bare table"]

UNSAVED_FORMULA = "=(formula)"  # stands in a cell that no spreadsheet program has calculated yet


@dataclass(frozen=True)
class Stored:
    """A layer as its file holds it."""

    table: pa.Table
    geometry: Geometries | None = None  # None: look for it in the columns
    crs: str | None = None
    rows: Ints | None = None  # as a spreadsheet numbers them
    separator: str | None = None  # set where cells have no types: a text table's separator, "" in a workbook
    warnings: list[str] = field(default_factory=list)
    decimal_mark: DecimalMark | None = None  # where the format prescribes one
    hidden: Ints | None = None  # rows of a sheet
    band: Band | None = None  # of a raster, which has no table
    grid: Grid | None = None  # in its place, where only the header was read
    topology: Topology | None = None
    unit_notes: dict[str, str] = field(default_factory=dict)  # of a matrix: a column's unit, or the title


@dataclass(frozen=True, eq=False)
class Entry:
    """A layer that a file offers. `load` takes the name to use in messages."""

    name: str
    kind: Kind
    load: Callable[[str], Stored]
    within: tuple[str, ...] = ()  # the entries that include it, as a KML file does its folders
    pieces: Callable[[str], Iterator[Stored]] | None = None  # loads it bit by bit, where the format allows
