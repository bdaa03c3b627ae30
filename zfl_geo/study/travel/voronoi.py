"""The land nearest to each facility: Voronoi cells, exact in either metric."""

from itertools import chain

import numpy as np
import shapely
from scipy.spatial import KDTree

from zfl_geo.arrays import Floats, Geometries, Ints
from zfl_geo.study.ground.plane import extent_of
from zfl_geo.study.ground.repair import polygonal

MARGIN = 0.03  # of the extent, around the customers and facilities
DISC_SEGMENTS = 16  # in each quarter of a service radius's circle
FIRST_RIVALS = 4  # the nearest; they bring most cells close to their final size
PROBES = 48  # round a cell's outline: more cost time, and fewer let in rivals that cut nothing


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

    cells = _voronoi(cells, sites, minkowski, extent)

    areas = np.full(len(facilities), shapely.Polygon())
    areas[distinct] = cells
    return areas


def _voronoi(cells: Geometries, sites: Floats, minkowski: int, extent: float) -> Geometries:
    """Each cell, less the land that is nearer to another site."""
    tree, count = KDTree(sites), len(sites)
    cells, applied = cells.copy(), [np.arange(count) * (count + 1)]  # pairs, as site × count + rival

    def cut(site: Ints, rival: Ints) -> Ints:
        """Cuts by each pair that is new, and returns the sites that had any."""
        pairs = np.setdiff1d(site * count + rival, np.concatenate(applied))
        applied.append(pairs)
        site, rival = np.divmod(pairs, count)
        turn = np.arange(len(site)) - np.searchsorted(site, site)
        for now in (turn == number for number in np.unique(turn)):
            nearer = _nearer_side(sites[site[now]], sites[rival[now]], minkowski, 4 * extent)
            cells[site[now]] = polygonal(shapely.intersection(cells[site[now]], nearer))
        return np.unique(site)

    first = min(FIRST_RIVALS + 1, count)
    active = cut(np.arange(count).repeat(first), tree.query(sites, first, p=minkowski)[1].ravel())
    # A convex cell is finished once no rival is nearest to any of its corners.
    while len(active):
        corners, cell = shapely.get_coordinates(cells[active], return_index=True)
        distance, rival = tree.query(corners, p=minkowski)
        nearest_first = np.lexsort((distance, cell))
        site, rival = active[cell][nearest_first], rival[nearest_first]
        new = ~np.isin(site * count + rival, np.concatenate(applied))
        site, chosen = np.unique(site[new], return_index=True)
        active = cut(site, rival[new][chosen])
    if minkowski == 1:
        cut(*_rivals_along_edges(cells, tree))
    return cells


def _rivals_along_edges(cells: Geometries, tree: KDTree) -> tuple[Ints, Ints]:
    """Every (site, rival) that might matter in Manhattan, whose borders can bend in between two corners."""
    steps = np.maximum(shapely.length(cells) / PROBES, np.finfo(float).tiny)
    probes, site = shapely.get_coordinates(
        shapely.segmentize(shapely.boundary(cells), steps), return_index=True
    )
    reach = np.abs(probes - tree.data[site]).sum(axis=1) + np.sqrt(2) * steps[site]
    rivals = tree.query_ball_point(probes, reach, p=1)
    return site.repeat([len(found) for found in rivals]), np.fromiter(chain.from_iterable(rivals), dtype=int)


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
