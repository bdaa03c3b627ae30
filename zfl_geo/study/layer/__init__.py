"""A layer as files and QGIS both hand it over: columns, Shapely geometries and a CRS."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from zfl_geo.arrays import Bools, Column, Floats, Geometries, Ints
from zfl_geo.study.layer.given_matrix import Matrix
from zfl_geo.study.layer.grid import Grid
from zfl_geo.study.layer.raster import Raster
from zfl_geo.study.layer.topology import Topology


class Crs(Protocol):
    """A coordinate reference system, backed by pyproj for files and by QGIS's own classes in QGIS."""

    @property
    def name(self) -> str:
        """A short form for people: 'EPSG:4326' where there is a code."""

    @property
    def wkt(self) -> str: ...

    @property
    def is_geographic(self) -> bool: ...

    def transform(self, points: Floats, target: "Crs") -> Floats:
        """(n, 2) points, always x or longitude first, in the target CRS; inf where that fails."""


# Makes a CRS of the same backing from a code, a PROJ string or WKT, or raises InputError.
CrsFactory = Callable[[str], Crs]


@dataclass(frozen=True)
class Layer:
    """One input layer, unchecked. Curves are already segmentised; a missing geometry is None."""

    name: str  # for messages and the report: the file's name (and layer), or the QGIS layer's
    geometry: Geometries
    columns: dict[str, Column]  # as stored: a table's cells may all be text
    crs: Crs | None
    rows: Ints | None = None  # where messages say each feature is (a table's line); default: its position
    warnings: list[str] = field(default_factory=list)  # what reading it had to assume
    positions: Ints | None = None  # where this is part of a layer: each feature's place in the whole, from 1
    read_with: dict[str, str] = field(default_factory=dict)  # the reading options that were given, by keyword
    notes: list[str] = field(default_factory=list)  # for the summary: what was left out or added, as asked
    grid: Grid | None = None  # where the features are a raster's cells, numbered by `positions`
    is_placed: bool = True  # or else it has no coordinates, and each geometry is a stand-in
    topology: Topology | None = None  # of the roads of an OpenStreetMap file
    is_order_guessed: bool = False  # nothing in its table says whether latitude or longitude comes first
    raster: Raster | None = None  # of terrain, which is read later; the one geometry is its outline

    def take(self, which: Bools | Ints) -> "Layer":
        """These features, under the row numbers and default ids that they have in the whole."""
        positions = np.arange(1, len(self.geometry) + 1) if self.positions is None else self.positions
        return replace(
            self,
            geometry=self.geometry[which],
            columns={name: column[which] for name, column in self.columns.items()},
            rows=None if self.rows is None else self.rows[which],
            positions=positions[which],
            topology=self.topology and self.topology.take(which),
        )


@dataclass(frozen=True)
class Inputs:
    """All the layers of one study."""

    customers: Layer
    zones: Layer | None = None
    existing: Layer | None = None
    candidates: Layer | None = None
    exclude: tuple[Layer, ...] = ()
    start: Layer | None = None
    roads: Layer | None = None
    matrix: Matrix | None = None
    sources: Layer | None = None
    inbound_matrix: Matrix | None = None
    friction: Layer | None = None
    land_cover: Layer | None = None
    land_speeds: Layer | None = None
    elevation: Layer | None = None
    barriers: tuple[Layer, ...] = ()
    competitors: Layer | None = None
    plan: Layer | None = None  # `evaluate` puts it here, once the rest is solved

    @property
    def has_placed_sites(self) -> bool:
        return all(layer.is_placed for layer in (self.existing, self.candidates) if layer is not None)

    @property
    def has_map(self) -> bool:
        return self.customers.is_placed and self.has_placed_sites
