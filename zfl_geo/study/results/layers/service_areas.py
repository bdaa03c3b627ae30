"""The land that each facility serves."""

from contextlib import suppress

import numpy as np
import shapely

from zfl_geo.arrays import Geometries, Ints
from zfl_geo.study.geometry.repair import polygonal
from zfl_geo.study.inputs.capacities import limits_loads
from zfl_geo.study.study import Study
from zfl_geo.study.travel.catchments import catchments
from zfl_geo.study.travel.travel import Positions, Trips

SAMPLE = 500  # customers
LAND_SHARE = 0.9  # zones that hold this share of the customers are the land itself, not a few plots on it
MOST_VERTICES = 500_000  # of zones that are joined to cut the areas to


def service_areas(study: Study, positions: Positions, trips: Trips, owners: Ints) -> Geometries:
    """A polygon of the plane for each facility, which may be empty. `owners` has each customer's, or -1."""
    areas = study.travel.service_areas(positions, trips)
    may_pass = limits_loads(study.options) or study.has_chain or study.competitors is not None
    if may_pass and (owners != study.travel.nearest(positions.points)).any():
        # Some customers pass their nearest facility, so the land goes with the customer nearest to it.
        reached = shapely.union_all(areas) if np.isfinite(study.customers.radii).all() else None
        areas = catchments(study.projected, owners, len(areas), study.plane.extent)
        areas = areas if reached is None else polygonal(shapely.intersection(areas, reached))
    land = _land(study)
    return areas if land is None else polygonal(shapely.intersection(areas, land))


def _land(study: Study) -> shapely.Geometry | None:
    zoning, zones = study.land.zoning, study.land.extents[:-1]
    if zoning is None:
        return None
    if (
        study.options.outside_cost is not None
        or not 0 < shapely.get_num_coordinates(zones).sum() <= MOST_VERTICES
    ):
        return None
    sample = shapely.points(study.projected[:: len(study.projected) // SAMPLE + 1])
    if len(np.unique(shapely.STRtree(zones).query(sample, "intersects")[0])) < LAND_SHARE * len(sample):
        return None
    polygons = zoning.polygons
    land = np.array([_joined(polygons.shapes)])
    return study.plane.project_polygons(land, polygons.layer.crs, polygons.layer.name)[0]


def _joined(zones: Geometries) -> shapely.Geometry:
    with suppress(shapely.errors.GEOSException):  # far quicker, where the zones' borders match
        if (land := shapely.coverage_union_all(zones)).is_valid:
            return land
    return shapely.union_all(zones)
