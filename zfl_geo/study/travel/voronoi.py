"""The land nearest to each facility: Voronoi cells, exact in straight lines and along a grid."""

from abc import ABC, abstractmethod
from itertools import chain

import numpy as np
import shapely
from scipy.spatial import KDTree

from zfl_geo.arrays import Floats, Geometries, Ints
from zfl_geo.study.geometry.plane import extent_of
from zfl_geo.study.geometry.repair import polygonal

MARGIN = 0.03  # of the extent, around the customers and facilities
DISC_SEGMENTS = 16  # in each quarter of a service radius's circle
FIRST_RIVALS = 4  # the nearest; they bring most cells close to their final size
PROBES = 48  # round a cell's outline: more cost time, and fewer let in rivals that cut nothing


class Geometry(ABC):
    """The shapes that a kind of distance draws in the plane."""

    order = 2  # of the norm, as SciPy names it

    def ranked(self, points: Floats) -> Floats:
        """Coordinates in which the nearer is the nearer by that norm."""
        return points

    def outline(self, hull: shapely.Geometry, margin: float) -> shapely.Geometry:
        return hull.buffer(margin, quad_segs=4)

    @abstractmethod
    def discs(self, centres: Floats, radii: Floats) -> Geometries:
        """Polygons that just cover each radius, which is in the plane's units at its centre."""

    @abstractmethod
    def nearer_side(self, sites: Floats, rivals: Floats, cells: Geometries, far: float) -> Geometries:
        """For each pair, the land that is nearer to the site than to its rival, within `far` or the cell."""


class Flat(Geometry):
    def discs(self, centres: Floats, radii: Floats) -> Geometries:
        return shapely.buffer(shapely.points(centres), radii * 1.002, quad_segs=DISC_SEGMENTS)

    def nearer_side(self, sites: Floats, rivals: Floats, cells: Geometries, far: float) -> Geometries:
        along = (rivals - sites) / np.hypot(*(rivals - sites).T)[:, None]
        return _side(sites, rivals, along, along[:, ::-1] * [-1, 1], np.zeros((len(sites), 1)), far)


class Grid(Geometry):
    order = 1

    def discs(self, centres: Floats, radii: Floats) -> Geometries:
        return shapely.buffer(shapely.points(centres), radii * 1.001, quad_segs=1)

    def nearer_side(self, sites: Floats, rivals: Floats, cells: Geometries, far: float) -> Geometries:
        """The border crosses the axis on which the two differ more, with a 45° step between them."""
        offset = rivals - sites
        major, signs = np.eye(2)[np.abs(offset).argmax(axis=1)], np.where(offset < 0, -1.0, 1.0)
        bend = np.abs(offset).min(axis=1, keepdims=True) / 2
        return _side(sites, rivals, signs * major, signs * (1 - major), bend, far)


def service_areas(
    facilities: Floats, customers: Floats, radii: Floats | None, least_extent: float, geometry: Geometry
) -> Geometries:
    """(m,) polygons in the plane, cut to the data's outline and to each radius. A facility at the same
    spot as an earlier one gets an empty polygon."""
    hull = shapely.convex_hull(shapely.linestrings(np.vstack([customers, facilities, facilities[:1]])))
    extent = max(extent_of(shapely.get_coordinates(hull)), least_extent)
    distinct = np.unique(facilities, axis=0, return_index=True)[1]
    sites = facilities[distinct]
    cells = np.full(len(sites), geometry.outline(hull, MARGIN * extent))
    if radii is not None:
        cells = shapely.intersection(cells, geometry.discs(sites, radii[distinct]))

    cells = _voronoi(cells, sites, geometry, extent)

    areas = np.full(len(facilities), shapely.Polygon())
    areas[distinct] = cells
    return areas


def _voronoi(cells: Geometries, sites: Floats, geometry: Geometry, extent: float) -> Geometries:
    """Each cell, less the land that is nearer to another site."""
    tree, count = KDTree(geometry.ranked(sites)), len(sites)
    cells, applied = cells.copy(), [np.arange(count) * (count + 1)]  # pairs, as site × count + rival

    def cut(site: Ints, rival: Ints) -> Ints:
        """Cuts by each pair that is new, and returns the sites that had any."""
        pairs = np.setdiff1d(site * count + rival, np.concatenate(applied))
        applied.append(pairs)
        site, rival = np.divmod(pairs, count)
        turn = np.arange(len(site)) - np.searchsorted(site, site)
        for now in (turn == number for number in np.unique(turn)):
            nearer = geometry.nearer_side(sites[site[now]], sites[rival[now]], cells[site[now]], 4 * extent)
            cells[site[now]] = polygonal(shapely.intersection(cells[site[now]], nearer))
        return np.unique(site)

    first = min(FIRST_RIVALS + 1, count)
    active = cut(np.arange(count).repeat(first), tree.query(tree.data, first, p=geometry.order)[1].ravel())
    # A convex cell is finished once no rival is nearest to any of its corners.
    while len(active):
        corners, cell = shapely.get_coordinates(cells[active], return_index=True)
        distance, rival = tree.query(geometry.ranked(corners), p=geometry.order)
        nearest_first = np.lexsort((distance, cell))
        site, rival = active[cell][nearest_first], rival[nearest_first]
        new = ~np.isin(site * count + rival, np.concatenate(applied))
        site, chosen = np.unique(site[new], return_index=True)
        active = cut(site, rival[new][chosen])
    if geometry.order == 1:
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


def _side(
    sites: Floats, rivals: Floats, along: Floats, across: Floats, bend: Floats, far: float
) -> Geometries:
    outline: list[tuple[Floats | float, Floats | float]] = [
        (bend, -far),
        (bend, -bend),
        (-bend, bend),
        (-bend, far),
        (-far, far),
        (-far, -far),
    ]
    middle = (sites + rivals) / 2
    return shapely.polygons(np.stack([middle + a * along + b * across for a, b in outline], axis=1))
