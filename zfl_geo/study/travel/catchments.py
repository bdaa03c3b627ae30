"""Service areas where only some points' facilities are known: land goes with the point nearest to it."""

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree

from zfl_geo.arrays import Floats, Geometries, Ints
from zfl_geo.study.geometry.plane import extent_of
from zfl_geo.study.geometry.repair import polygonal
from zfl_geo.study.travel.voronoi import MARGIN

NOBODY = -1
MOST_CELLS = 10_000  # more would only add detail that no map shows
GRID = 1e-6  # of the extent: nearer points count as one, which keeps the triangulation sound
NUDGE = 2e-8  # of the extent


def catchments(customers: Floats, owners: Ints, count: int, least_extent: float) -> Geometries:
    """A polygon for each of `count` facilities. `owners` has each customer's, or -1 if it is unserved."""
    extent = max(extent_of(customers), least_extent)
    evenly = np.arange(0, len(customers), len(customers) // MOST_CELLS + 1)
    kept = np.union1d(evenly, np.unique(owners, return_index=True)[1])
    kept = kept[np.unique(np.round(customers[kept] / (GRID * extent)), axis=0, return_index=True)[1]]
    return land_nearest(customers[kept], owners[kept], count, outline_of(customers, least_extent))


def outline_of(points: Floats, least_extent: float) -> shapely.Polygon:
    hull = shapely.convex_hull(shapely.linestrings(np.vstack([points, points[:1]])))
    return hull.buffer(MARGIN * max(extent_of(points), least_extent), quad_segs=4)


def land_nearest(points: Floats, owners: Ints, count: int, outline: shapely.Polygon) -> Geometries:
    """For each of `count` owners, the part of the outline that is nearest to its points. It may be empty."""
    cells, owners = _merged_cells(points, owners, outline)
    areas = np.full(count, shapely.Polygon())
    for owner in np.unique(owners[owners != NOBODY]):
        areas[owner] = shapely.union_all(cells[owners == owner])
    return polygonal(shapely.intersection(areas, outline))


def _merged_cells(points: Floats, owners: Ints, outline: shapely.Polygon) -> tuple[Geometries, Ints]:
    """The points' Voronoi cells, with neighbours of one owner made one, and their owners."""
    middle = points.mean(axis=0)
    far = 10 * extent_of(np.vstack([points, shapely.get_coordinates(outline)]))
    # Streets on a grid put four points on a circle, and only a nudge makes their cells certain.
    nudges = (
        np.random.default_rng(0).uniform(-1, 1, points.shape)
        * NUDGE
        * extent_of(np.reshape(outline.bounds, (2, 2)))
    )
    points = np.vstack([points - middle + nudges, far * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])])
    owners = np.append(owners, [NOBODY] * 4)
    mesh = Delaunay(points)
    # Across from each corner of a triangle lies a side, and the ridge between the cells of that side's ends.
    corners = owners[mesh.simplices]
    differs = np.roll(corners, 1, axis=1) != np.roll(corners, 2, axis=1)
    triangle, corner = np.nonzero(differs & (mesh.neighbors > np.arange(len(corners))[:, None]))
    ridges = mesh.simplices[np.column_stack([triangle, mesh.neighbors[triangle, corner]])]
    lines = shapely.linestrings(_circumcentres(points[ridges]))
    cells = shapely.get_parts(shapely.polygonize([shapely.union_all(lines)]))
    inner = shapely.get_coordinates(shapely.point_on_surface(cells))
    return shapely.transform(cells, lambda xy: xy + middle), owners[KDTree(points).query(inner)[1]]


def _circumcentres(triangles: Floats) -> Floats:
    """Of (…, 3, 2) corners."""
    a, b, c = np.moveaxis(triangles[..., 0] + 1j * triangles[..., 1], -1, 0)
    b, c = b - a, c - a
    centres = a + (np.abs(b) ** 2 * c - np.abs(c) ** 2 * b) / (b.conj() * c - b * c.conj())
    return np.stack([centres.real, centres.imag], axis=-1)
