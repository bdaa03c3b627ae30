"""Open land less a strip along its borders, of one width on the ground."""

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Geometries
from zfl_geo.solver.spaces.globe.chart import FARTHEST
from zfl_geo.study.geometry.plane import Plane
from zfl_geo.study.geometry.repair import polygonal

QUARTER_SEGMENTS = 16  # round a corner
CHORD_MARGIN = 1 / np.cos(1.5 * np.pi / 4 / QUARTER_SEGMENTS)  # GEOS may make a segment half as long again
EVEN_SCALE = 1.005  # over a piece whose scale varies more, the strip is drawn a stretch at a time


def set_back(
    pieces: Geometries, metres: float, plane: Plane, border_error: float
) -> tuple[Geometries, float]:
    """The pieces of the plane, and the most by which their borders have moved farther than was asked."""
    vertices, owners = shapely.get_coordinates(pieces, return_index=True)
    is_real = np.abs(vertices).max(axis=1) < FARTHEST  # the whole globe's edge is no border
    scales = plane.scale_at(vertices[is_real]) if is_real.any() else np.empty(0)
    least, most = np.full(len(pieces), np.inf), np.zeros(len(pieces))
    np.minimum.at(least, owners[is_real], scales)
    np.maximum.at(most, owners[is_real], scales)
    ratios = most / least
    shrunk, is_even = pieces.copy(), ratios <= EVEN_SCALE
    shrunk[is_even] = _eroded(pieces[is_even], metres * most[is_even] + border_error)
    for index in np.flatnonzero(~is_even):
        shrunk[index] = pieces[index] - _strip(pieces[index], metres * CHORD_MARGIN, plane, border_error)
    ratio = ratios.max(initial=1) if is_even.all() else EVEN_SCALE**2
    return polygonal(shrunk), metres * plane.metre * (CHORD_MARGIN * ratio - 1) + border_error


def _eroded(pieces: Geometries, widths: Floats) -> Geometries:
    """Only the arcs round inward corners get the chords' margin. Along a straight border it would cost a
    sharp tip many times its own width, and a narrow zone all its land."""
    eroded = shapely.buffer(pieces, -widths, join_style="mitre")
    dented = shapely.area(pieces) < shapely.area(shapely.convex_hull(pieces)) * (1 - 1e-12)
    rounded = shapely.buffer(pieces[dented], -widths[dented] * CHORD_MARGIN, quad_segs=QUARTER_SEGMENTS)
    eroded[dented] = shapely.union(eroded[dented], rounded)
    return eroded


def _strip(piece: shapely.Geometry, metres: float, plane: Plane, margin: float) -> shapely.Geometry:
    rings = shapely.get_rings(shapely.get_parts(piece))
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    edges: Floats = np.stack([vertices[:-1], vertices[1:]], axis=1)[np.diff(ring) == 0]
    edges = edges[np.abs(edges).max(axis=(1, 2)) < FARTHEST]
    scales = plane.scale_at(edges.reshape(-1, 2)).reshape(-1, 2).max(axis=1)
    steps = np.ceil(np.log(scales) / np.log(EVEN_SCALE))
    strips = [
        shapely.line_merge(shapely.multilinestrings(edges[steps == step])).buffer(
            metres * EVEN_SCALE**step + margin, quad_segs=QUARTER_SEGMENTS
        )
        for step in np.unique(steps)
    ]
    return shapely.union_all(strips)
