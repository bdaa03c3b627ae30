"""Moving facilities a hair off the borders where the solver likes to put them.

A point exactly on a border belongs to either side, or to neither, as rounding falls. Each such facility
gets trial spots at growing distances, and takes the nearest that the user's own layers put in its zone.
"""

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.solver.solution import Solution
from zfl_geo.study.ground.open_land import OUTSIDE
from zfl_geo.study.ground.plane import convert
from zfl_geo.study.layer import Crs
from zfl_geo.study.no_plan import ROUNDING
from zfl_geo.study.prepare import Study

# Half-widths of trial boxes, in hairs. The smallest serve facilities wedged between a border and the
# service radius, and the largest those at the tip of a spike, or on a border that projection has bent.
LADDER = 2.1 * 3.0 ** np.arange(-8, 11)
FARTHEST_SHARE = 1e-4  # of the data's extent: the most that a move may add to any distance
DIRECTIONS = 48  # tried at each distance under a service radius, which may leave only a narrow wedge


def place_inside(study: Study, solution: Solution, facilities: Ints, zones: Ints) -> Floats:
    """(k, 2) spots in the plane for these facilities of the solution, each in its zone (or OUTSIDE)."""
    spots = solution.facilities[facilities]
    pieces = study.land.pieces[zones]
    depths = shapely.distance(shapely.points(spots), shapely.boundary(pieces))
    settled = (depths >= study.plane.hair) & _joins_cleanly(study, spots, zones).all(axis=0)
    moving = np.flatnonzero(~settled)
    if not len(moving):
        return spots

    farthest = max(FARTHEST_SHARE * study.plane.extent, 5 * study.land.tolerance)
    steps = study.plane.hair * LADDER
    steps = steps[steps <= farthest]
    angles = np.linspace(0, 2 * np.pi, 0 if study.reach is None else DIRECTIONS, endpoint=False)
    rings = (steps[:, None, None] / 2 * np.column_stack([np.cos(angles), np.sin(angles)])).reshape(-1, 2)
    trials, depths = zip(*(_trial_spots(spots[i], pieces[i], steps, rings) for i in moving), strict=True)
    joins = _joins_cleanly(study, np.vstack(trials), np.repeat(zones[moving], len(trials[0])))
    for each, spot, depth, (agrees, alone, agrees_in_output) in zip(
        moving, trials, depths, np.split(joins, len(moving), axis=1), strict=True
    ):
        within_reach = _within_reach(study, solution, facilities[each], spot, farthest)
        move = np.hypot(*(spot - spots[each]).T)
        clearance = np.round(np.minimum(depth / study.plane.hair, 1), 6)
        # The last key counts most. Where the radius cannot be kept, it is passed by as little as possible.
        comforts = (-clearance, ~alone, ~agrees_in_output)
        keys = (move, *(key * within_reach for key in comforts), ~within_reach, ~agrees)
        spots[each] = spot[np.lexsort(keys)[0]]
    return spots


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


def _within_reach(study: Study, solution: Solution, facility: int, trials: Floats, farthest: float) -> Bools:
    reach = study.reach
    if reach is None:
        return np.ones(len(trials), dtype=bool)
    served = solution.customer[solution.facility == facility]
    now = study.distances(study.projected[served] - solution.facilities[facility])
    at_risk = now > reach[served] - 3 * farthest
    limits = np.maximum(now, reach[served] * ROUNDING)[at_risk]
    return (study.distances(trials[:, None] - study.projected[served[at_risk]]) <= limits).all(axis=1)


def _joins_cleanly(study: Study, spots: Floats, zones: Ints) -> Bools:
    """(3, k) whether each spot, as written: is in its zone, and in no exclusion or zone that outranks it;
    is in no other zone at all; and is in its zone too when the join is made in the output's CRS."""
    land = study.land
    written = study.plane.unproject(spots, study.crs)
    point, zone = land.zones_holding(written, study.crs)

    def spots_with(pairs: Bools) -> Bools:
        return np.bincount(point[pairs], minlength=len(spots)) > 0

    own = zone == zones[point]
    outranked = spots_with(land.ranks[zone] < land.ranks[zones[point]])
    agrees = (spots_with(own) | (zones == OUTSIDE)) & ~outranked & ~land.is_excluded(written, study.crs)
    return np.array([agrees, ~spots_with(~own), _in_zone_redrawn(study, written, zones, study.crs)])


def _in_zone_redrawn(study: Study, points: Floats, zones: Ints, crs: Crs | None) -> Bools:
    """GIS programs reproject a zone by its vertices alone, which shifts its long edges a little."""
    inside = np.ones(len(points), dtype=bool)
    if study.land.zoning is not None:
        polygons = study.land.zoning.polygons
        zoned = zones != OUTSIDE
        used, which = np.unique(zones[zoned], return_inverse=True)
        redrawn = shapely.transform(polygons.shapes[used], lambda xy: convert(xy, polygons.layer.crs, crs))
        shapely.prepare(redrawn)
        inside[zoned] = shapely.contains_xy(redrawn[which], *points[zoned].T)
    return inside
