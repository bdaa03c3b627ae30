"""The world's land and borders, for a map that has neither zones nor roads to show where it is."""

import json
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.report.frame import Frame
from zfl_geo.study.results.result import Result

COUNTRIES = Path(__file__).parent / "world" / "countries-10m.json"  # TopoJSON
NARROWEST_VIEW = 0.3  # degrees; closer in, coasts drawn for 1:10 million would put customers in the sea
DETAIL = 1 / 1_200  # of the view's width
FAR_DETAIL = 1 / 100  # of the distance from the view
SOUTH_POLE = -89.0


def coastline_data(result: Result, frame: Frame) -> dict[str, Any] | None:
    """Rings as `Frame.paths` packs them. They are fine within the first view, and coarser away from it."""
    (south, west), (north, east) = frame.bounds
    width = max(east - west, north - south)
    if frame.on_plane or result.zones or result.times or "roads" in result.inputs or width < NARROWEST_VIEW:
        return None
    points, arc_of, rings = _world()
    middle, step = np.array([west + east, south + north]) / 2, DETAIL * width / 4
    offsets = np.abs((points - middle + 180) % 360 - 180)
    remoteness = np.maximum(offsets - [(east - west) / 2, (north - south) / 2], 0).max(axis=1)
    # One vertex is kept in each cell of a grid. Countries share their arcs, so borders still match.
    sizes = 2.0 ** np.round(np.log2(np.maximum(DETAIL * width, FAR_DETAIL * remoteness)))
    is_first = np.diff(arc_of, prepend=-1) != 0
    kept = is_first | np.roll(is_first, -1) | np.diff(points // sizes[:, None], axis=0, prepend=0).any(axis=1)
    arcs = np.split(points[kept], np.flatnonzero(is_first[kept])[1:])
    paths = []
    for ring in rings:
        if sum(len(arcs[max(arc, ~arc)]) - 1 for arc in ring) > 4:
            outline = np.vstack([arcs[arc] if arc >= 0 else arcs[~arc][::-1] for arc in ring])
            whole = np.round(_in_one_piece(outline, middle[0])[:, ::-1] / step).astype(np.int64)
            paths.append(np.diff(whole, axis=0, prepend=0).ravel().tolist())
    return {"step": step, "paths": paths}


def _in_one_piece(ring: Floats, longitude: float) -> Floats:
    """Unbroken at 180°, and as near as can be to this longitude. Antarctica is closed through the pole."""
    x, y = np.unwrap(ring[:, 0], period=360), ring[:, 1]
    if abs(x[-1] - x[0]) > 180:
        x, y = np.append(x, [x[-1], x[0]]), np.append(y, [SOUTH_POLE] * 2)
    return np.column_stack([x + 360 * np.round((longitude - (x.min() + x.max()) / 2) / 360), y])


@cache
def _world() -> tuple[Floats, np.ndarray, list[list[int]]]:
    """All vertices, the arc of each, and the arcs of each ring, of which ~n is arc n backwards."""
    topology = json.loads(COUNTRIES.read_bytes())
    arcs, transform = topology["arcs"], topology["transform"]
    moves = np.fromiter(chain.from_iterable(chain.from_iterable(arcs)), np.int64).reshape(-1, 2)
    counts = np.array([len(arc) for arc in arcs])
    sums, starts = moves.cumsum(axis=0), counts.cumsum() - counts
    whole = sums - (sums - moves)[starts].repeat(counts, axis=0)
    rings = [
        ring
        for country in topology["objects"]["countries"]["geometries"]
        for polygon in (country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]])
        for ring in polygon
    ]
    return whole * transform["scale"] + transform["translate"], np.arange(len(arcs)).repeat(counts), rings
