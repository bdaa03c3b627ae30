"""The height of each cell, from an elevation raster on any grid."""

from itertools import product

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.errors import InputError
from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.study.ground.terrain.cells import Cells
from zfl_geo.study.layer import Crs, Layer
from zfl_geo.study.layer.grid import Window
from zfl_geo.study.wording import Warn, counted

TILE = 2_048  # cells each way that are read at once, as the raster may be far finer than the study's
LOWEST, HIGHEST = -500, 9_000  # metres; beyond is the sea bed, or a code for 'unknown'


def heights_at(layer: Layer, points: Floats, crs: Crs | None, warn: Warn) -> Floats:
    """Interpolated between the four nearest centres. NaN where none of them has a height."""
    whole = Cells.all_of(layer)
    size = np.array([whole.grid.width, whole.grid.height])
    places, heights = whole.places(points, crs), np.full(len(points), np.nan)
    inside = np.flatnonzero(((places >= 0) & (places <= size)).all(axis=1))
    places = np.clip(places[inside] - 0.5, 0, size - 1)
    tiles, tile = np.unique((places // TILE) @ np.array([1, size[0]]), return_inverse=True)
    members = Lists.grouped(tile, len(tiles))
    for own in np.split(members.members, members.starts[1:])[: len(tiles)]:
        low, high = np.floor(places[own].min(axis=0)), np.ceil(places[own].max(axis=0))
        window = Window(*map(int, (*low, *(high - low + 1))))
        values = Cells(layer, window).read(warn).reshape(window.height, window.width)
        heights[inside[own]] = _interpolated(values, places[own] - low)
    if (missing := np.isnan(heights)).all():
        raise InputError(
            f"{layer.name} has no height in metres for any passable cell of the study. Give the elevation of "
            "its area, or correct its CRS with --elevation-crs."
        )
    if missing.any():
        warn(
            f"{layer.name} has no height from {LOWEST} to {HIGHEST:,} m for {missing.sum():,} of "
            f"{counted(len(heights), 'passable cell')}. Steps there are taken as flat."
        )
    return heights


def _interpolated(values: Floats, places: Floats) -> Floats:
    totals, weights, shares = np.zeros(len(places)), np.zeros(len(places)), places % 1
    across = ((np.floor(places[:, 0]), 1 - shares[:, 0]), (np.ceil(places[:, 0]), shares[:, 0]))
    down = ((np.floor(places[:, 1]), 1 - shares[:, 1]), (np.ceil(places[:, 1]), shares[:, 1]))
    for (columns, x_share), (rows, y_share) in product(across, down):
        corner = values[rows.astype(np.intp), columns.astype(np.intp)]
        is_known = (corner >= LOWEST) & (corner <= HIGHEST)
        totals += np.where(is_known, corner, 0.0) * x_share * y_share
        weights += is_known * x_share * y_share
    return totals / np.where(weights > 0, weights, np.nan)
