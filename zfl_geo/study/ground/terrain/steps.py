"""The steps between neighbouring cells, and how long each takes."""

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.study.ground.terrain.overlay import Overlay

NEIGHBOURS = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1) if down or across]
STEEPEST = 3  # A cliff counts as this slope, which is 36,000 times as slow as the flat.


def step_minutes(surface: Overlay, width: int, centres: Floats, heights: Floats | None) -> csr_matrix:
    """Between the passable cells, in their order. `centres` are theirs in space, in metres."""
    cells = np.flatnonzero(np.isfinite(surface.paces))
    paces, is_walked = surface.paces[cells], surface.is_walked[cells]
    heads = _neighbours(surface, cells, width)
    minutes = np.zeros(heads.shape)
    for column, all_heads in zip(minutes.T, heads.T, strict=True):
        head = all_heads[tail := np.flatnonzero(all_heads >= 0)]
        metres = np.linalg.norm(centres[head] - centres[tail], axis=1)
        slowing = (
            1.0 if heights is None else _slowing(np.nan_to_num((heights[head] - heights[tail]) / metres))
        )
        start, end = (paces[each] * np.where(is_walked[each], slowing, 1.0) for each in (tail, head))
        column[tail] = metres * (start + end) / 2
    exists = heads >= 0
    pointers = np.append(0, np.cumsum(exists.sum(axis=1))).astype(np.int32)
    return csr_matrix((minutes[exists], heads[exists], pointers), (len(cells),) * 2)


def _slowing(slopes: Floats) -> Floats:
    """Tobler's hiking function (1993), as a multiple of the time on the flat."""
    return np.exp(3.5 * np.abs(np.clip(slopes, -STEEPEST, STEEPEST) + 0.05) - 0.175)


def _neighbours(surface: Overlay, cells: Ints, width: int) -> Ints:
    """(cells, 8) where a step from each leads, or -1.

    No diagonal step passes between two closed cells, unless it follows a drawn road, or goes onto or off a
    road of the land cover: AccessMod's merged rasters have their bridges so.
    """

    def at(values: np.ndarray, down: int, across: int) -> np.ndarray:
        rim = np.pad(values.reshape(-1, width), 1)
        return rim[1 + down :, 1 + across :][: len(rim) - 2, :width].ravel()[cells]

    numbers = np.zeros(len(surface.paces), np.int32)  # from 1, as the rim is of zeros
    numbers[cells] = np.arange(1, len(cells) + 1)
    is_open: Bools = (numbers > 0) & ~surface.is_barred
    road_steps = np.vstack([surface.road_steps, surface.road_steps[:, ::-1]])
    road_moves = np.column_stack([np.diff(axis)[:, 0] for axis in np.divmod(road_steps, width)])
    heads = np.empty((len(cells), len(NEIGHBOURS)), np.int32)
    for column, (down, across) in zip(heads.T, NEIGHBOURS, strict=True):
        allowed = is_open[cells] & at(is_open, down, across)
        if down and across:
            is_bridged = surface.is_road[cells] | at(surface.is_road, down, across)
            allowed &= at(is_open, down, 0) | at(is_open, 0, across) | is_bridged
        allowed[numbers[road_steps[(road_moves == (down, across)).all(axis=1), 0]] - 1] = True
        column[:] = at(numbers, down, across) * allowed - 1
    return heads
