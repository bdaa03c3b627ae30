"""A leeway on the map: a strip of open land along the roads that qualify.

Where that would take too many vertices, it is the cells of a grid in which every open road qualifies.
"""

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.solver.model.space import Runs
from zfl_geo.solver.numerics.ragged import ranges
from zfl_geo.study.geometry.repair import polygonal
from zfl_geo.study.ground.roads.attachments import Attachments
from zfl_geo.study.ground.roads.edge_index import point_on
from zfl_geo.study.ground.roads.layout import nominal_metre
from zfl_geo.study.scene import Scene

DEPTH_METRES = 15  # on each side of the road's line
VERTICES_PER_BEND = 6  # A strip has two, and is several times slower to make than cells are.
VERTICES_PER_CELL = 4
ROADS_PER_CELL = 8  # The first grid that is tried would fit if so many roads crossed each cell.
COARSENING = 1.5  # of the grid, until few enough cells are left
ROW = 2**31  # A cell's key is its row times this, plus its column.
AROUND = np.add.outer(np.array([-ROW, 0, ROW], dtype=np.int64), [-1, 0, 1]).ravel()


def draw_leeway(
    scene: Scene, attached: Attachments, runs: Runs, gates: Floats, gate_zones: Ints, most_vertices: int
) -> shapely.Geometry:
    """In the plane. `gates` are the sites that qualify alone. Zones are counted among the open ones."""
    land, depth = scene.land, DEPTH_METRES * nominal_metre(scene.plane)
    vertices, owners = _vertices(attached, runs)
    lines, zones = np.empty(0, dtype=object), attached.stretches.plots[runs.stretches]
    if len(owners):
        lines = shapely.simplify(
            shapely.linestrings(vertices, indices=owners), depth / 3, preserve_topology=False
        )
    fits = (
        np.append(shapely.get_num_coordinates(lines), np.full(len(gates), 3)).cumsum() * VERTICES_PER_BEND
        <= most_vertices
    )
    if not fits.all() and len(lines):
        cells = _cells(
            attached, runs, _segments(vertices, owners), 2 * depth, most_vertices // VERTICES_PER_CELL
        )
        if not land.is_unbounded:
            cells = shapely.union_all(
                polygonal(shapely.intersection(land.pieces[land.open[np.unique(zones)]], cells))
            )
        if not cells.is_empty:
            return cells
    on_roads, alone = np.split(fits, [len(lines)])
    return _strips(scene, lines[on_roads], zones[on_roads], gates[alone], gate_zones[alone], depth)


def _strips(
    scene: Scene, lines: Geometries, zones: Ints, gates: Floats, gate_zones: Ints, depth: float
) -> shapely.Geometry:
    land, strips = scene.land, []
    for zone in np.union1d(zones, gate_zones):
        roads = shapely.line_merge(shapely.multilinestrings(lines[zones == zone]))
        strip = (
            shapely.buffer(roads, depth, quad_segs=1, cap_style="flat", join_style="bevel") if roads else None
        )
        discs = shapely.buffer(shapely.points(gates[gate_zones == zone]), depth, quad_segs=4)
        strip = shapely.union_all([strip, *discs])
        strips.append(strip if land.is_unbounded else strip & land.pieces[land.open[zone]])
    return shapely.union_all(polygonal(np.array(strips, dtype=object)))


def _cells(attached: Attachments, runs: Runs, segments: Floats, side: float, most: int) -> shapely.Geometry:
    """The cells that the runs cross or enclose, less those that any other open road crosses."""
    most = max(most, 4)
    side = max(side, np.hypot(*(segments[:, 1] - segments[:, 0]).T).sum() / (ROADS_PER_CELL * most))
    while len(keys := _crossed(segments, side)) > most:
        side *= max(COARSENING, np.sqrt(len(keys) / most))
    widened = np.unique(keys[:, None] + AROUND)
    keys = widened[np.isin(widened[:, None] + AROUND, widened).all(axis=1)]
    low, high = segments.min(axis=(0, 1)) - 2 * side, segments.max(axis=(0, 1)) + 2 * side
    others = _segments(
        *_vertices(attached, _gaps(runs, attached.chains.may_enter(low, high)[attached.stretches.chains]))
    )
    keys = np.setdiff1d(keys, _crossed(others, side))
    firsts, lasts = keys[~np.isin(keys - 1, keys)], keys[~np.isin(keys + 1, keys)]
    south, west = np.divmod(firsts + ROW // 2, ROW)
    corners = np.array([west - ROW // 2, south, west - ROW // 2 + lasts - firsts + 1, south + 1])
    return shapely.simplify(shapely.union_all(shapely.box(*corners * side)), 0)


def _crossed(segments: Floats, side: float) -> Ints:
    """The keys of all the cells that these (k, 2, 2) segments cross, and of a few beside those."""
    counts = (np.hypot(*(segments[:, 1] - segments[:, 0]).T) // side).astype(np.intp) + 1
    segments, steps, counts = (
        segments.repeat(counts, axis=0),
        ranges(counts * 0, counts),
        counts.repeat(counts),
    )
    ends = [np.floor(point_on(segments, (steps + end) / counts) / side).astype(np.int64) for end in (0, 1)]
    keys = np.concatenate([one[:, 1] * ROW + other[:, 0] for one in ends for other in ends])
    return np.unique(keys[np.diff(keys, prepend=keys[:1] + 1) != 0])


def _gaps(runs: Runs, among: Bools) -> Runs:
    """The parts of the marked stretches that the runs leave out."""
    marked = 2.0 * np.flatnonzero(among)  # Stretch s is laid out on one line, from 2s to 2s + 1.
    starts, ends = (np.concatenate([marked, marked + 1, 2 * runs.stretches + shares]) for shares in runs[1:])
    order = np.argsort(starts, kind="stable")
    starts, ends = np.maximum.accumulate(ends[order])[:-1], starts[order][1:]
    real = (ends > starts + 1e-6) & (starts // 2 == ends // 2)
    return Runs((starts[real] // 2).astype(np.intp), starts[real] % 2, ends[real] % 2)


def _vertices(attached: Attachments, runs: Runs) -> tuple[Floats, Ints]:
    """Of each run, on the road or on a front beside it, and whose each is."""
    chains, offsets = attached.stretches.chains[runs.stretches], attached.stretches.offsets[runs.stretches]
    vertices, owners = attached.chains.vertices(chains, runs.starts, runs.ends)
    return vertices + offsets.mean(axis=1)[owners], owners


def _segments(vertices: Floats, owners: Ints) -> Floats:
    return np.stack([vertices[:-1], vertices[1:]], axis=1)[np.diff(owners) == 0]
