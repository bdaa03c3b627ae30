"""Where the cells of a raster lie."""

import gc
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Geometries, Ints

MOST_CELLS_DRAWN = 40_000  # on a map; more are drawn in blocks
_ROUND_A_CELL = np.array([[0, 0], [0, 1], [1, 1], [1, 0]])  # columns and rows on from its first corner


class Window(NamedTuple):
    """A block of a raster's cells."""

    left: int
    top: int
    width: int
    height: int

    @property
    def size(self) -> int:
        return self.width * self.height


@dataclass(frozen=True)
class Grid:
    """Cells are numbered from 0, row by row. Coordinates are in the raster's CRS."""

    width: int
    height: int
    origin: tuple[float, float]  # the outer corner of the first cell
    across: tuple[float, float]  # the step to the next column
    down: tuple[float, float]  # and to the next row

    @property
    def is_placed(self) -> bool:
        """GDAL gives a picture with no place on a map unit cells that run down from 0, 0."""
        steps = np.array([self.across, self.down])
        is_default = self.origin == (0, 0) and np.array_equal(steps, np.eye(2))
        return bool(np.isfinite(steps).all() and np.linalg.det(steps)) and not is_default

    @property
    def whole(self) -> Window:
        return Window(0, 0, self.width, self.height)

    @property
    def for_gdal(self) -> tuple[float, ...]:
        """The six numbers of its geotransform."""
        return tuple(each for axis in zip(self.origin, self.across, self.down, strict=True) for each in axis)

    def within(self, window: Window) -> "Grid":
        x, y = self.at(np.array([window.left, window.top])).tolist()
        return replace(self, width=window.width, height=window.height, origin=(x, y))

    def places(self, xy: Floats) -> Floats:
        """The columns and rows of (n, 2) coordinates, as fractions."""
        return (xy - self.origin) @ np.linalg.inv([self.across, self.down])

    def cells_at(self, places: Floats) -> Ints:
        """The cell that holds each place, or -1."""
        inside = ((places >= 0) & (places < (self.width, self.height))).all(axis=1)
        columns, rows = np.where(inside, places.T, 0).astype(np.intp)
        return np.where(inside, rows * self.width + columns, -1)

    def centres(self, cells: Ints) -> Floats:
        return self.at(self._first_corners(cells) + 0.5)

    def corners(self, cells: Ints) -> Floats:
        """(n, 4, 2). Neighbours share theirs to the last digit."""
        return self.at(self._first_corners(cells)[:, None] + _ROUND_A_CELL)

    def outlines(self, cells: Ints) -> Geometries:
        return polygons_of(self.corners(cells))

    def rings(self, cells: Ints, steps: int) -> tuple[Floats, Ints]:
        """The cells' borders with each side in `steps`: the distinct vertices, and (n, 4 × steps) indices."""
        sides = np.roll(_ROUND_A_CELL, -1, axis=0) - _ROUND_A_CELL
        around = (steps * _ROUND_A_CELL[:, None] + sides[:, None] * np.arange(steps)[:, None]).reshape(-1, 2)
        lattice = np.array([1, steps * self.width + 1])  # numbers the vertices, row by row
        numbers = (steps * self._first_corners(cells) @ lattice) + (around @ lattice)[:, None]
        ordered = np.sort(numbers.ravel(), kind="stable")  # quick, as each row of numbers is in order
        distinct = ordered[np.diff(ordered, prepend=-1) > 0]
        vertices = self.at(np.column_stack(np.divmod(distinct, lattice[1])[::-1]) / steps)
        return vertices, np.searchsorted(distinct, numbers).T

    def blocks(self, cells: Ints, side: int) -> tuple[Ints, Geometries]:
        """The square of `side` cells each way that holds each cell, and the squares, cut to their cells."""
        places = self._first_corners(cells)
        numbers, block = np.unique(places // side @ np.array([1, self.width]), return_inverse=True)
        order = np.argsort(block, kind="stable")
        starts = np.searchsorted(block[order], np.arange(len(numbers)))
        low, high = np.minimum.reduceat(places[order], starts), np.maximum.reduceat(places[order], starts) + 1
        return block, polygons_of(self.at(low[:, None] + (high - low)[:, None] * _ROUND_A_CELL))

    def at(self, places: np.ndarray) -> Floats:
        """The coordinates of (…, 2) columns and rows."""
        columns, rows = places[..., 0], places[..., 1]
        axes = zip(self.origin, self.across, self.down, strict=True)
        return np.stack([start + columns * across + rows * down for start, across, down in axes], axis=-1)

    def _first_corners(self, cells: Ints) -> Ints:
        return np.column_stack(np.divmod(cells, self.width)[::-1])


def polygons_of(rings: Floats) -> Geometries:
    """From (n, k, 2) open rings, in half the time of `shapely.polygons`."""
    count, size, _ = rings.shape
    closed = np.concatenate([rings, rings[:, :1]], axis=1).reshape(-1, 2)
    ends = np.arange(count + 1)
    was_collecting = gc.isenabled()
    gc.disable()  # or it would look the new polygons over for cycles, again and again
    try:
        return shapely.from_ragged_array(shapely.GeometryType.POLYGON, closed, (ends * (size + 1), ends))
    finally:
        if was_collecting:
            gc.enable()
