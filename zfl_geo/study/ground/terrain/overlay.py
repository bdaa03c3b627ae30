"""Barriers and roads drawn into the cells.

A barrier closes every cell that it passes through. A road opens such a cell to all sides only where it truly
crosses the barrier. Elsewhere the cell can only be passed along the road, so one beside a river is no bridge.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.solver.numerics.ragged import ranges
from zfl_geo.study.ground.terrain.cells import Cells
from zfl_geo.study.inputs.roads.lines import Roads
from zfl_geo.study.inputs.terrain.surface import PACE_AT_1_KMH, Surface
from zfl_geo.study.layer import Crs
from zfl_geo.study.layer.grid import Grid

SLIVER = 1e-5  # of a cell's side: a line or a polygon that enters a cell by less only touches it


@dataclass(frozen=True)
class Overlay(Surface):
    is_barred: Bools  # by a barrier; a road may still lead through
    road_steps: Ints  # (k, 2) cells that follow one another on a road


def overlay(
    surface: Surface,
    cells: Cells,
    barriers: list[tuple[Geometries, Crs | None]],
    roads: Roads | None,
    on_foot: bool,
) -> Overlay:
    grid = cells.grid
    shapes = np.concatenate([np.empty(0, object), *(cells.drawn(*each)[0] for each in barriers)])
    lines, is_barred = _barred(shapes, grid)
    paces, is_walked = np.where(is_barred, np.inf, surface.paces), surface.is_walked
    steps: Ints = np.empty((0, 2), np.intp)
    # A road that is a class of the land cover has no line to tell where it crosses, so all of it is a bridge.
    paces[surface.is_road], is_barred[surface.is_road] = surface.paces[surface.is_road], False
    if roads is not None:
        drawn, owners = cells.drawn(
            shapely.linestrings(roads.vertices, indices=roads.line_of), roads.layer.crs
        )
        passed, line = cells_along(drawn, grid)
        speeds = np.maximum(roads.speeds * roads.forward, roads.back_speeds * roads.backward)[owners]
        on_road = np.full(len(paces), np.inf)
        np.minimum.at(on_road, passed, PACE_AT_1_KMH / speeds[line])
        is_walked = np.where(on_road < paces, on_foot, is_walked)
        paces, steps = np.minimum(paces, on_road), _steps_along(passed, line, grid)
        is_barred[_bridges(drawn, lines, grid)] = False
    return Overlay(paces, is_walked, surface.is_road, is_barred, steps)


def cells_along(lines: Geometries, grid: Grid) -> tuple[Ints, Ints]:
    """The cells that the lines pass through, in order, and the line of each."""
    vertices, line = shapely.get_coordinates(lines, return_index=True)
    firsts = np.flatnonzero(np.diff(line) == 0)
    starts, moves = vertices[firsts], vertices[firsts + 1] - vertices[firsts]
    each = np.arange(len(firsts))
    segments, shares = [each, each], [np.zeros(len(each)), np.ones(len(each))]
    for start, move in zip(starts.T, moves.T, strict=True):
        low, high = (np.floor(ends).astype(np.intp) for ends in np.sort([start, start + move], axis=0))
        segments.append(crossing := each.repeat(high - low))
        shares.append((ranges(low + 1, high - low) - start[crossing]) / move[crossing])
    order = np.lexsort((np.concatenate(shares), np.concatenate(segments)))
    segment, share = np.concatenate(segments)[order], np.concatenate(shares)[order]
    # Between two crossings of the grid's lines, a segment is in one cell.
    is_piece = np.diff(share) * np.hypot(*moves.T)[segment[1:]] > SLIVER / 10
    segment, middles = segment[1:][is_piece], ((share[1:] + share[:-1]) / 2)[is_piece]
    passed, line = grid.cells_at(starts[segment] + middles[:, None] * moves[segment]), line[firsts[segment]]
    kept = (passed >= 0) & ((np.diff(passed, prepend=-1) != 0) | (np.diff(line, prepend=-1) != 0))
    return passed[kept], line[kept]


def _barred(shapes: Geometries, grid: Grid) -> tuple[Geometries, Bools]:
    """The barriers' lines and outlines, and the cells that they close."""
    dimensions, is_barred = shapely.get_dimensions(shapes), np.zeros(grid.width * grid.height, bool)
    areas = shapely.get_parts(shapely.buffer(shapes[dimensions == 2], -SLIVER, join_style="mitre"))
    lines = np.append(shapes[dimensions == 1], shapely.get_rings(areas))
    is_barred[cells_along(lines, grid)[0]] = True
    table, size = is_barred.reshape(grid.height, grid.width), (grid.width, grid.height)
    for area in areas[shapely.area(areas) >= 1]:  # a smaller one holds no cell that its outline misses
        left, top, right, bottom = np.clip(np.round(area.bounds), 0, size * 2).astype(int)
        shapely.prepare(area)
        rows, columns = np.ogrid[top:bottom, left:right]
        table[top:bottom, left:right] |= shapely.contains_xy(area, columns + 0.5, rows + 0.5)
    return lines, is_barred


def _steps_along(passed: Ints, line: Ints, grid: Grid) -> Ints:
    """To the next cell, and to the one after where that cuts a corner."""
    pairs = np.vstack(
        [np.column_stack([passed[:-by], passed[by:]])[line[:-by] == line[by:]] for by in (1, 2)]
    )
    apart = np.maximum(*(np.abs(np.diff(axis)[:, 0]) for axis in np.divmod(pairs, grid.width)))
    return pairs[apart == 1]


def _bridges(roads: Geometries, barriers: Geometries, grid: Grid) -> Ints:
    road, barrier = shapely.STRtree(barriers).query(roads, "intersects")
    crossings: Floats = shapely.get_coordinates(shapely.intersection(roads[road], barriers[barrier]))
    return (cells := grid.cells_at(crossings))[cells >= 0]
