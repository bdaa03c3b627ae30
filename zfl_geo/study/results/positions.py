"""Where each facility of a solution is written, and in which zone."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Bools, Column, Floats, Ints
from zfl_geo.errors import InputError
from zfl_geo.solver.solution import Solution
from zfl_geo.study.ground.open_land import OUTSIDE
from zfl_geo.study.ground.plane import convert
from zfl_geo.study.inputs.fields import default_ids
from zfl_geo.study.prepare import Study
from zfl_geo.study.results.off_borders import place_inside


@dataclass(frozen=True)
class Positions:
    """One entry for each facility."""

    projected: Floats  # in the plane
    written: Floats  # in the output's CRS
    zones: Ints  # or OUTSIDE
    existing: Bools
    site_ids: Column  # its row, from 1, among the existing sites or the candidates; else None


def position_facilities(study: Study, solution: Solution) -> Positions:
    count = len(solution.facilities)
    existing = np.arange(count) < (0 if study.existing is None else len(study.existing.projected))
    new = np.flatnonzero(~existing)
    projected, zones = solution.facilities.copy(), np.full(count, OUTSIDE)
    if study.candidates is None and not study.land.is_unbounded and len(new):
        zones[new] = study.land.open[solution.origins[new]]
        projected[new] = place_inside(study, solution, new, zones[new])

    written = study.plane.unproject(projected, study.crs).copy()
    site_ids = np.full(count, None)
    for sites, rows, chosen in (
        (study.existing, existing, np.flatnonzero(existing)),
        (study.candidates, ~existing, solution.origins[new]),
    ):
        if sites is not None:
            # Given points skip the round trip through the plane, and so keep their very coordinates.
            written[rows] = convert(sites.points.xy[chosen], sites.points.layer.crs, study.crs)
            zones[rows] = sites.zones[chosen]
            site_ids[rows] = default_ids(sites.points.layer)[sites.points.source[chosen]].tolist()
    if not np.isfinite(written).all():
        raise InputError(
            f"The best plan has a facility beyond what the CRS of {study.inputs.customers.name} can show. "
            "Save the customers in EPSG:4326, or leave out the distant zones and sites."
        )
    return Positions(projected, written, zones, existing, site_ids)
