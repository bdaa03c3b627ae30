"""Existing facilities and candidate sites, checked, with the zone, cost and capacity of each."""

from dataclasses import dataclass

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Column, Floats, Ints
from zfl_geo.limits import check_rows
from zfl_geo.options import Options
from zfl_geo.study.geometry.plane import Plane, require_finite
from zfl_geo.study.ground.open_land import OUTSIDE, OpenLand
from zfl_geo.study.inputs.attributes.fields import choose_field, find_field, name_rows, read_amounts, read_ids
from zfl_geo.study.inputs.capacities import own_capacities, with_default, with_existing_default
from zfl_geo.study.inputs.costs import read_costs
from zfl_geo.study.inputs.features import Points, read_points
from zfl_geo.study.inputs.placement.strays import warn_of_strays
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn, counted


@dataclass(frozen=True)
class GivenSites:
    points: Points
    projected: Floats  # (k, 2) in the plane
    zones: Ints  # each one's zone, or OUTSIDE
    costs: Floats
    capacities: Floats  # inf where unlimited
    ids: Column


def project_points(points: Points, plane: Plane, warn: Warn) -> Floats:
    projected = plane.project(points.xy, points.layer.crs)
    require_finite(projected, points.layer.name, plane.name)
    warn_of_strays(points, projected, warn)
    return projected


def read_existing(layer: Layer, land: OpenLand, plane: Plane, options: Options, warn: Warn) -> GivenSites:
    """They may stand on land that is closed to new ones. Their costs are those of running them."""
    points = read_points(layer, options.skip_invalid, warn)
    check_rows(len(points.xy), name=layer.name, role="existing")
    capacities = with_existing_default(points.column(own_capacities(layer, options, warn)), options)
    zones = land.zone_at(points.xy, layer.crs, plane)
    return GivenSites(
        points,
        project_points(points, plane, warn),
        zones,
        read_costs(points, options.running_cost, "running_cost", warn),
        capacities,
        _ids(points, options.existing_id, "existing_id", warn),
    )


def read_candidates(layer: Layer, land: OpenLand, plane: Plane, options: Options, warn: Warn) -> GivenSites:
    """The candidates, if any, that are not excluded and have a cost: their own, or else their zone's."""
    points = read_points(layer, options.skip_invalid, warn)
    zones = land.zone_at(points.xy, layer.crs, plane)
    costs = land.costs[zones]
    closed_reason = "on closed land"
    if options.candidate_cost is not None:
        field = find_field(layer, options.candidate_cost, "candidate_cost", warn)
        own = points.column(read_amounts(layer, field)) * options.cost_factor
        unpriced = np.isnan(own)
        # With no zones land is free, but an empty cell among prices does not mean that the plot is.
        has_prices = land.zoning is not None or options.outside_cost is not None
        costs = np.where(unpriced, costs if has_prices else np.nan, own)
        closed_reason = f"with no cost in {field!r} or from a zone"
        if (inherited := unpriced & ~np.isnan(costs)).any():
            rows = name_rows(layer, points.source[inherited])
            warn(f"{layer.name}: no usable cost in {field!r} in {rows}; the land's cost applies.")
    capacities = points.column(own_capacities(layer, options, warn))
    capacities = with_default(np.where(np.isnan(capacities), land.capacities[zones], capacities), options)

    excluded = land.is_excluded(points.xy, layer.crs)
    closed = np.isnan(costs) & ~excluded
    cramped = within_setback(points, zones, land, plane, options.setback) & ~(excluded | closed)
    reasons = ((excluded, "on excluded land"), (closed, closed_reason), (cramped, "within the --setback"))
    for dropped, reason in reasons:
        if dropped.any():
            rows = name_rows(layer, points.source[dropped])
            warn(f"{layer.name}: dropped {counted(int(dropped.sum()), 'candidate')} {reason}: {rows}.")
    kept = ~(excluded | closed | cramped)
    points = Points(layer, points.source[kept], points.xy[kept])
    return GivenSites(
        points,
        project_points(points, plane, warn),
        zones[kept],
        costs[kept],
        capacities[kept],
        _ids(points, options.candidate_id, "candidate_id", warn),
    )


def within_setback(points: Points, zones: Ints, land: OpenLand, plane: Plane, setback: float) -> Bools:
    """Whether each is nearer than that to its zone's border, or to an exclusion."""
    near = np.zeros(len(zones), bool)
    if setback:
        projected = plane.project(points.xy, points.layer.crs)
        spots, least = shapely.points(projected), setback * plane.scale_at(projected)
        zoned = np.flatnonzero(zones != OUTSIDE)
        near[zoned] = (
            shapely.distance(spots[zoned], shapely.boundary(land.extents[zones[zoned]])) < least[zoned]
        )
        for each in land.exclusions:
            tree = shapely.STRtree(plane.project_polygons(each.shapes, each.layer.crs, each.layer.name))
            (which, _), gaps = tree.query_nearest(spots, return_distance=True, all_matches=False)
            near[which] |= gaps < least[which]
    return near


def _ids(points: Points, wanted: str | None, option: str, warn: Warn) -> Column:
    field = choose_field(points.layer, wanted, option, (), warn)
    return points.column(read_ids(points.layer, field, warn))
