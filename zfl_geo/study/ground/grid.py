"""Where the cells of a raster lie."""

from dataclasses import dataclass

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Geometries, Ints

_ROUND_A_CELL = np.array([[0, 0], [0, 1], [1, 1], [1, 0]])  # columns and rows on from its first corner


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

    def centres(self, cells: Ints) -> Floats:
        return self.at(self._first_corners(cells) + 0.5)

    def corners(self, cells: Ints) -> Floats:
        """(n, 4, 2). Neighbours share theirs to the last digit."""
        return self.at(self._first_corners(cells)[:, None] + _ROUND_A_CELL)

    def outlines(self, cells: Ints) -> Geometries:
        return shapely.polygons(self.corners(cells))

    def at(self, places: np.ndarray) -> Floats:
        """The coordinates of (…, 2) columns and rows."""
        return self.origin + places[..., :1] * self.across + places[..., 1:] * self.down

    def _first_corners(self, cells: Ints) -> Ints:
        return np.column_stack(np.divmod(cells, self.width)[::-1])
