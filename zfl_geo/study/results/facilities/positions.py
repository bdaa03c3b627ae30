"""Where each facility of a solution is written, and in which zone."""

import numpy as np

from zfl_geo.errors import InputError
from zfl_geo.solver.solution import Solution
from zfl_geo.study.geometry.plane import convert
from zfl_geo.study.ground.open_land import OUTSIDE
from zfl_geo.study.study import Study
from zfl_geo.study.travel.travel import Positions


def position_facilities(study: Study, solution: Solution) -> Positions:
    count = len(solution.facilities)
    existing = np.arange(count) < len(solution.kept)
    new = np.flatnonzero(~existing)
    points, zones = solution.facilities.copy(), np.full(count, OUTSIDE)
    is_zoned = study.candidates is None and not study.land.is_unbounded and len(new)
    if is_zoned:
        zones[new] = study.land.open[solution.origins[new]]
        points[new] = study.travel.off_borders(solution, new, zones[new])

    projected = study.travel.in_plane(points)
    if is_zoned:
        projected[new] = study.travel.into_zones(projected[new], zones[new])
    written = study.plane.unproject(projected, study.crs).copy()
    site_ids = np.full(count, None)
    for sites, rows, chosen in (
        (study.existing, existing, solution.kept),
        (study.candidates, ~existing, solution.origins[new]),
    ):
        if sites is not None:
            # Given points skip the round trip through the plane, and so keep their very coordinates.
            written[rows] = convert(sites.points.xy[chosen], sites.points.layer.crs, study.crs)
            zones[rows] = sites.zones[chosen]
            site_ids[rows] = sites.ids[chosen].tolist()
    return Positions(points, projected, written, zones, existing, site_ids, solution.kept)


def require_shown(study: Study, positions: Positions) -> None:
    if not np.isfinite(positions.written).all():
        raise InputError(
            f"The best plan has a facility beyond what the CRS of {study.inputs.customers.name} can show. "
            "Save the customers in EPSG:4326, or leave out the distant zones and sites."
        )
