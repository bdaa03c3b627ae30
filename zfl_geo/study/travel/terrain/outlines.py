"""Sets of cells as polygons."""

import math

import numpy as np
import shapely

from zfl_geo.arrays import Geometries, Ints
from zfl_geo.study.geometry.plane import Plane
from zfl_geo.study.ground.terrain.terrain import Terrain

NONE = -1
MOST_CELLS = 250_000  # More are drawn in blocks, each as its middle cell.


def outlines(terrain: Terrain, labels: Ints, count: int, plane: Plane) -> Geometries:
    """For each of `count` labels, the nodes that have it, as one shape of the plane. It may be empty."""
    table, shapes = terrain.on_grid(labels, NONE), np.full(count, shapely.MultiPolygon())
    rows, columns = (np.flatnonzero((table != NONE).any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return shapes
    table = table[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    size, side = (
        np.array(table.shape[::-1]),
        math.ceil(math.sqrt(np.count_nonzero(table != NONE) / MOST_CELLS)),
    )
    table = table[np.ix_(*(np.minimum(np.arange(0, n, side) + side // 2, n - 1) for n in table.shape))]
    faces = shapely.get_parts(shapely.polygonize(_borders(table)))
    column, row = shapely.get_coordinates(shapely.point_on_surface(faces)).astype(np.intp).T
    owners = table[row, column]
    order = np.argsort(owners, kind="stable")[np.count_nonzero(owners == NONE) :]
    shapely.multipolygons(faces[order], indices=owners[order], out=shapes)
    grid, layer, corner = terrain.cells.grid, terrain.cells.layer, np.array([columns[0], rows[0]])
    on_map = shapely.transform(shapes, lambda places: grid.at(corner + np.minimum(places * side, size)))
    return plane.project_polygons(on_map, layer.crs, layer.name)


def _borders(table: Ints) -> Geometries:
    """The straight lines between unlike cells, each ending wherever another meets it."""
    rim = np.pad(table, 1, constant_values=NONE)
    level, upright = rim[1:] != rim[:-1], rim[:, 1:] != rim[:, :-1]
    found = []
    for along, across, axes in ((level, upright, [1, 0]), (upright.T, level.T, [0, 1])):
        is_met = across[1:] | across[:-1]
        starts, ends = np.argwhere(along[:, 1:] & is_met), np.argwhere(along[:, :-1] & is_met)
        found.append(np.stack([starts, ends], axis=1)[:, :, axes])
    return shapely.linestrings(np.vstack(found))
