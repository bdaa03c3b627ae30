"""The land under a plan's sites, where they are no candidates."""

from typing import NamedTuple

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Column, Floats, Ints
from zfl_geo.study.ground.given_sites import within_setback
from zfl_geo.study.ground.open_land import OUTSIDE
from zfl_geo.study.inputs.attributes.keys import key_text
from zfl_geo.study.inputs.features import Points
from zfl_geo.study.scene import Scene


class Ground(NamedTuple):
    """For each site."""

    zones: Ints  # where it stands
    charged: Ints  # the zone whose terms it has: its own or, where that is closed, the nearest open one
    is_closed: Bools
    is_excluded: Bools
    is_cramped: Bools  # within the setback


def survey(scene: Scene, points: Points, projected: Floats, zone_ids: Column | None) -> Ground:
    """A site on a border is on the open side. Where both are open, it is in the zone that the plan names."""
    land, plane, crs = scene.land, scene.plane, points.layer.crs
    zones = land.zone_at(points.xy, crs, plane)
    is_excluded = land.is_excluded(points.xy, crs)
    is_cramped = within_setback(points, zones, land, plane, scene.options.setback)
    tree, spots = shapely.STRtree(land.pieces[land.open]), shapely.points(projected)
    site, piece = tree.query(shapely.buffer(spots, plane.hair), "intersects")
    for row in np.unique(site):
        touched = land.open[piece[site == row]]
        touched = touched[np.argsort(land.costs[touched], kind="stable")]
        named = (
            [] if zone_ids is None else [each for each in touched if _is_called(scene, each, zone_ids[row])]
        )
        if named or np.isnan(land.costs[zones[row]]) or is_excluded[row] or is_cramped[row]:
            zones[row], is_excluded[row], is_cramped[row] = (named or touched)[0], False, False
    charged, is_closed = zones.copy(), np.isnan(land.costs[zones])
    if is_closed.any() and len(land.open):
        charged[is_closed] = land.open[tree.nearest(spots[is_closed])]
    return Ground(zones, charged, is_closed, is_excluded, is_cramped & ~is_closed & ~is_excluded)


def _is_called(scene: Scene, zone: int, zone_id: object) -> bool:
    zoning = scene.land.zoning
    return key_text(zone_id) == ("" if zoning is None or zone == OUTSIDE else key_text(zoning.ids[zone]))
