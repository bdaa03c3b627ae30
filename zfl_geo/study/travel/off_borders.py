"""Moving facilities a hair off the borders where the solver likes to put them.

A point exactly on a border belongs to either side, or to neither, as rounding falls. Each such facility
gets trial spots at growing distances, and takes the nearest that the user's own layers put in its zone.
"""

from collections.abc import Callable

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.study.geometry.plane import convert
from zfl_geo.study.ground.open_land import OUTSIDE
from zfl_geo.study.layer import Crs
from zfl_geo.study.scene import Scene

# Half-widths of trial boxes, in hairs. The smallest serve facilities wedged between a border and the
# service radius, and the largest those at the tip of a spike, or on a border that projection has bent.
LADDER = 2.1 * 3.0 ** np.arange(-8, 11)
FARTHEST_SHARE = 1e-4  # of the data's extent: the most that a move may add to any distance
DIRECTIONS = 48  # tried at each distance under a service radius, which may leave only a narrow wedge


def place_inside(
    scene: Scene, spots: Floats, zones: Ints, keeps_reach: Callable[[int, Floats], Bools] | None
) -> Floats:
    """These (k, 2) spots of the plane, each moved into its zone (or OUTSIDE).

    Under a radius, `keeps_reach(which, trials)` says where one may go. The first trial is where it is.
    """
    spots = spots.copy()
    pieces = scene.land.pieces[zones]
    depths = shapely.distance(shapely.points(spots), shapely.boundary(pieces))
    settled = (depths >= scene.plane.hair) & joins_cleanly(scene, spots, zones).all(axis=0)
    moving = np.flatnonzero(~settled)
    if not len(moving):
        return spots

    farthest = max(FARTHEST_SHARE * scene.plane.extent, 5 * scene.land.tolerance)
    steps = scene.plane.hair * LADDER
    steps = steps[steps <= farthest]
    angles = np.linspace(0, 2 * np.pi, 0 if keeps_reach is None else DIRECTIONS, endpoint=False)
    rings = (steps[:, None, None] / 2 * np.column_stack([np.cos(angles), np.sin(angles)])).reshape(-1, 2)
    trials, depths = zip(*(_trial_spots(spots[i], pieces[i], steps, rings) for i in moving), strict=True)
    joins = joins_cleanly(scene, np.vstack(trials), np.repeat(zones[moving], len(trials[0])))
    for each, spot, depth, (agrees, alone, agrees_in_output) in zip(
        moving, trials, depths, np.split(joins, len(moving), axis=1), strict=True
    ):
        within_reach = np.ones(len(spot), bool) if keeps_reach is None else keeps_reach(int(each), spot)
        move = np.hypot(*(spot - spots[each]).T)
        clearance = np.round(np.minimum(depth / scene.plane.hair, 1), 6)
        # The last key counts most.
        comforts = (-clearance, ~alone, ~agrees_in_output)
        keys = (move, *comforts, ~agrees, ~within_reach)
        spots[each] = spot[np.lexsort(keys)[0]]
    return spots


def stands_in(scene: Scene, spots: Floats, zones: Ints) -> Bools:
    """Whether each spot is on its zone's open land: by the user's own layers or, where a radius holds it
    on a border, by the plane's copy of them."""
    land = scene.land
    if land.is_unbounded or not len(spots):
        return np.ones(len(spots), bool)
    on_piece = shapely.distance(shapely.points(spots), land.pieces[zones]) <= scene.plane.hair / 1000
    return ~np.isnan(land.costs[zones]) & (on_piece | joins_cleanly(scene, spots, zones)[0])


def _trial_spots(
    spot: Floats, piece: shapely.Geometry, steps: Floats, rings: Floats
) -> tuple[Floats, Floats]:
    """The spot, the middle of the land near it, and rings around it; and how deep in the piece each is."""
    nearby = piece & _boxes(spot, 2 * steps[-1:])[0]
    # The middle of what lies in a box is always on the land, even in a spike or a sliver.
    middles = shapely.point_on_surface(shapely.intersection(nearby, _boxes(spot, steps)))
    middles[shapely.is_empty(middles)] = shapely.Point(spot)
    trials = np.vstack([spot, shapely.get_coordinates(middles), spot + rings])
    inside = shapely.contains_xy(nearby, *trials.T)
    depths = np.zeros(len(trials))
    beyond = _boxes(spot, 3 * steps[-1:])[0] - nearby if nearby.area else shapely.Point(spot)
    depths[inside] = shapely.distance(shapely.points(trials[inside]), beyond)
    return trials, depths


def _boxes(centre: Floats, radii: Floats) -> Geometries:
    x, y = centre
    return shapely.box(x - radii, y - radii, x + radii, y + radii)


def joins_cleanly(scene: Scene, spots: Floats, zones: Ints) -> Bools:
    """(3, k) whether each spot, as written: is in its zone, and in no exclusion or zone that outranks it;
    is in no other zone at all; and is in its zone too when the join is made in the output's CRS."""
    land = scene.land
    written = scene.plane.unproject(spots, scene.crs)
    point, zone = land.zones_holding(written, scene.crs)

    def spots_with(pairs: Bools) -> Bools:
        return np.bincount(point[pairs], minlength=len(spots)) > 0

    own = zone == zones[point]
    outranked = spots_with(land.ranks[zone] < land.ranks[zones[point]])
    agrees = (spots_with(own) | (zones == OUTSIDE)) & ~outranked & ~land.is_excluded(written, scene.crs)
    return np.array([agrees, ~spots_with(~own), _in_zone_redrawn(scene, written, zones, scene.crs)])


def _in_zone_redrawn(scene: Scene, points: Floats, zones: Ints, crs: Crs | None) -> Bools:
    """GIS programs reproject a zone by its vertices alone, which shifts its long edges a little."""
    inside = np.ones(len(points), dtype=bool)
    if scene.land.zoning is not None:
        polygons = scene.land.zoning.polygons
        zoned = zones != OUTSIDE
        used, which = np.unique(zones[zoned], return_inverse=True)
        redrawn = shapely.transform(polygons.shapes[used], lambda xy: convert(xy, polygons.layer.crs, crs))
        shapely.prepare(redrawn)
        inside[zoned] = shapely.contains_xy(redrawn[which], *points[zoned].T)
    return inside
