"""Where a plan's new sites stand, on whose terms, and which rules on where to build they break."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from zfl_geo.arrays import Bools, Column, Floats, Ints
from zfl_geo.errors import InputError
from zfl_geo.study.geometry.plane import convert
from zfl_geo.study.ground.open_land import OUTSIDE
from zfl_geo.study.inputs.attributes.keys import NO_MATCH
from zfl_geo.study.inputs.features import Points
from zfl_geo.study.plans.land import survey
from zfl_geo.study.study import Study

Faults = dict[str, Bools]  # which sites have each, by the words that follow "Facility 3 is"


@dataclass(frozen=True)
class NewSites:
    written: Floats  # in the output's CRS
    projected: Floats
    names: Column  # empty where one has none of its own
    zones: Ints
    candidates: Ints  # the one that each is, or NO_MATCH
    # Each has the cost and the other terms of this candidate or, with NO_MATCH, of this zone.
    like_candidates: Ints
    like_zones: Ints


def place_sites(
    study: Study,
    points: Points,
    projected: Floats,
    candidates: Ints,
    names: list[str],
    zone_ids: Column | None,
) -> tuple[NewSites, Faults]:
    written, nowhere = convert(points.xy, points.layer.crs, study.crs).copy(), np.full(len(names), OUTSIDE)
    sites = NewSites(
        written,
        projected.copy(),
        np.array(names, dtype=object),
        nowhere,
        candidates,
        candidates.copy(),
        nowhere.copy(),
    )
    faults = _onto_candidates(study, sites)
    if (candidates == NO_MATCH).any():
        faults |= _onto_land(study, sites, points, zone_ids)
    return sites, faults


def _onto_candidates(study: Study, sites: NewSites) -> Faults:
    """Those that are candidates take their very places and their names."""
    if (listed := study.candidates) is None:
        return {}
    is_listed = sites.candidates != NO_MATCH
    own = sites.candidates[is_listed]
    sites.written[is_listed] = convert(listed.points.xy[own], listed.points.layer.crs, study.crs)
    sites.projected[is_listed], sites.zones[is_listed] = listed.projected[own], listed.zones[own]
    sites.names[is_listed] = study.names.candidates.at(listed.points.source[own])
    is_repeat = is_listed.copy()
    is_repeat[np.unique(sites.candidates, return_index=True)[1]] = False
    return {
        "not at a candidate that may be built on": ~is_listed,
        "at a candidate that is used twice": is_repeat,
    }


def _onto_land(study: Study, sites: NewSites, points: Points, zone_ids: Column | None) -> Faults:
    """The others take their zones. A price must be found even for land that has none."""
    land, listed, is_free = study.land, study.candidates, sites.candidates == NO_MATCH
    free = Points(points.layer, points.source[is_free], points.xy[is_free])
    ground = survey(study, free, sites.projected[is_free], None if zone_ids is None else zone_ids[is_free])
    sites.zones[is_free], sites.like_zones[is_free] = ground.zones, ground.charged
    is_closed, is_excluded, is_cramped = np.zeros((3, len(is_free)), bool)
    is_closed[is_free], is_excluded[is_free] = ground.is_closed, ground.is_excluded
    is_cramped[is_free] = ground.is_cramped
    faults = {"on excluded land": is_excluded, "within the --setback of a border": is_cramped}
    if listed is not None and len(listed.ids):
        has_prices = land.zoning is not None or study.options.outside_cost is not None
        is_unpriced = is_closed if has_prices else is_free
        sites.like_candidates[is_unpriced] = KDTree(listed.projected).query(sites.projected[is_unpriced])[1]
        return {"charged as the nearest candidate, since that land has no price": is_unpriced} | faults
    if np.isnan(land.costs[ground.charged]).any():
        raise InputError(f"{points.layer.name} cannot be priced, since no land is open. See --outside-cost.")
    return {"on land that is not open, and charged as in the nearest open zone": is_closed} | faults
