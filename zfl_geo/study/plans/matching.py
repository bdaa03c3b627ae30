"""Which of a plan's rows are today's sites, and which are candidates."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from zfl_geo.arrays import Bools, Column, Floats, Ints
from zfl_geo.study.geometry.plane import Plane
from zfl_geo.study.ground.given_sites import GivenSites
from zfl_geo.study.inputs.attributes.keys import NO_MATCH, key_text, match_keys

# A point is at a site if it is nearer than both of these, as one whose coordinates were rounded is.
SAME_METRES, SAME_SHARE = 10, 2e-4  # the share is of the customers' extent


@dataclass(frozen=True)
class Rows:
    """What a plan says of each of its sites."""

    projected: Floats | None  # None where it goes by ids alone
    ids: Column | None


def same_place(plane: Plane) -> float:
    """In the plane's units."""
    return min(SAME_SHARE * plane.extent, np.inf if plane.crs is None else SAME_METRES * plane.metre)


def match_sites(rows: Rows, wanted: Bools, sites: GivenSites, plane: Plane, may_repeat: bool) -> Ints:
    """For each row its site, or NO_MATCH. Of sites in one place, the id decides, and then the lower cost."""
    matches = np.full(len(wanted), NO_MATCH)
    for row, near in zip(np.flatnonzero(wanted), _options(rows, wanted, sites, plane), strict=True):
        free = [site for site in near if site not in matches]
        matches[row] = (free or (near if may_repeat else []) or [NO_MATCH])[0]
    return matches


def _options(rows: Rows, wanted: Bools, sites: GivenSites, plane: Plane) -> list[list[int]]:
    """The sites that each wanted row may be, the likeliest first."""
    if not wanted.any() or not len(sites.ids):
        return [[] for _ in np.flatnonzero(wanted)]
    if rows.projected is None:
        assert rows.ids is not None
        return [
            [site] * (site != NO_MATCH) for site in match_keys(rows.ids[wanted], sites.ids).positions.tolist()
        ]
    options, tree = [], KDTree(sites.projected)
    for row in np.flatnonzero(wanted):
        near = np.array(tree.query_ball_point(rows.projected[row], same_place(plane)), dtype=int)
        steps = np.round(np.hypot(*(sites.projected[near] - rows.projected[row]).T) / plane.hair)
        is_other = [rows.ids is None or key_text(rows.ids[row]) != key_text(each) for each in sites.ids[near]]
        options.append(near[np.lexsort((near, sites.costs[near], np.array(is_other), steps))].tolist())
    return options
