"""The land nearest to each facility: Voronoi cells, exact in either metric."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from zfl_geo.arrays import Floats, Geometries
from zfl_geo.study.plane import extent_of
from zfl_geo.study.repair import polygonal

MARGIN = 0.03  # of the extent, around the customers and facilities
DISC_SEGMENTS = 16  # in each quarter of a service radius's circle


def service_areas(
    facilities: Floats, customers: Floats, minkowski: int, radii: Floats | None, least_extent: float
) -> Geometries:
    """(m,) polygons in the plane, cut to the data's outline and to each radius. A facility at the same
    spot as an earlier one gets an empty polygon."""
    hull = shapely.convex_hull(shapely.linestrings(np.vstack([customers, facilities, facilities[:1]])))
    extent = max(extent_of(shapely.get_coordinates(hull)), least_extent)
    distinct = np.unique(facilities, axis=0, return_index=True)[1]
    sites = facilities[distinct]
    cells = np.full(len(sites), hull.buffer(MARGIN * extent, quad_segs=4))
    if radii is not None:
        cells = shapely.intersection(cells, _discs(sites, radii[distinct], minkowski))

    # Cut each cell by its nearest rival, then its next nearest, until the rest are too far to matter.
    # The jitter fixes the order of rivals at equal distances, which each query might otherwise shuffle.
    tree = KDTree(sites + 1e-9 * extent * np.random.default_rng(0).random(sites.shape))
    active = np.arange(len(sites))
    for rank in range(2, len(sites) + 1):
        distance, rival = (found[:, 0] for found in tree.query(tree.data[active], k=[rank], p=minkowski))
        corners, cell = shapely.get_coordinates(cells[active], return_index=True)
        own = np.linalg.norm(corners - sites[active][cell], ord=minkowski, axis=1)
        matters = np.unique(cell[2 * own > distance[cell]])
        active, rival = active[matters], rival[matters]
        if not len(active):
            break
        nearer = _nearer_side(sites[active], sites[rival], minkowski, 4 * extent)
        cells[active] = polygonal(shapely.intersection(cells[active], nearer))

    areas = np.full(len(facilities), shapely.Polygon())
    areas[distinct] = cells
    return areas


def _discs(centres: Floats, radii: Floats, minkowski: int) -> Geometries:
    """Polygons that just cover each radius. A buffer with one segment a quarter is Manhattan's diamond."""
    if minkowski == 1:
        return shapely.buffer(shapely.points(centres), radii * 1.001, quad_segs=1)
    return shapely.buffer(shapely.points(centres), radii * 1.002, quad_segs=DISC_SEGMENTS)


def _nearer_side(sites: Floats, rivals: Floats, minkowski: int, far: float) -> Geometries:
    """For each pair, the land within `far` that is nearer to the site than to its rival."""
    offset = rivals - sites
    if minkowski == 2:
        along = offset / np.hypot(*offset.T)[:, None]
        across, bend = along[:, ::-1] * [-1, 1], np.zeros((len(sites), 1))
    else:
        # This border crosses the axis on which the two differ more, with a 45° step between them.
        major = np.eye(2)[np.abs(offset).argmax(axis=1)]
        signs = np.where(offset < 0, -1.0, 1.0)
        along, across = signs * major, signs * (1 - major)
        bend = np.abs(offset).min(axis=1, keepdims=True) / 2
    outline = [(bend, -far), (bend, -bend), (-bend, bend), (-bend, far), (-far, far), (-far, -far)]
    middle = (sites + rivals) / 2
    return shapely.polygons(np.stack([middle + a * along + b * across for a, b in outline], axis=1))
