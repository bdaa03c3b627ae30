"""The competitors, checked, and how attractive each site is, theirs and ours."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Column, Floats
from zfl_geo.errors import InputError
from zfl_geo.limits import check_rows
from zfl_geo.options import Options
from zfl_geo.study.geometry.plane import Plane
from zfl_geo.study.ground.given_sites import GivenSites, project_points
from zfl_geo.study.ground.open_land import OUTSIDE, OpenLand
from zfl_geo.study.inputs.attributes.fields import (
    choose_field,
    match_field,
    name_rows,
    read_amounts,
    read_ids,
    require_field,
)
from zfl_geo.study.inputs.features import Points, Polygons, read_points
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn, format_number


@dataclass(frozen=True)
class Competitors:
    points: Points
    projected: Floats  # (k, 2) in the plane
    ids: Column


@dataclass(frozen=True)
class Attractions:
    competitors: Floats
    existing: Floats
    candidates: Floats
    zones: Floats  # as the arrays of `OpenLand`


def read_competitors(layer: Layer, plane: Plane, options: Options, warn: Warn) -> Competitors:
    points = read_points(layer, options.skip_invalid, warn)
    check_rows(len(points.xy), name=layer.name, role="competitors")
    ids = read_ids(layer, choose_field(layer, options.competitor_id, "competitor_id", (), warn), warn)
    return Competitors(points, project_points(points, plane, warn), points.column(ids))


def read_attractions(
    competitors: Competitors,
    land: OpenLand,
    existing: GivenSites | None,
    candidates: GivenSites | None,
    options: Options,
    warn: Warn,
) -> Attractions:
    """A new site has its candidate's, or else its zone's, or else --new-attraction."""
    wanted, default = options.attraction, options.new_attraction or 1.0
    zones = land.zoning.polygons if land.zoning else None
    if wanted is not None:
        layers = [each.points.layer for each in (competitors, existing, candidates) if each]
        require_field([*layers, *([zones.layer] if zones else [])], wanted, "attraction", warn)
    by_zone, by_candidate = np.full(len(land.costs), np.nan), np.empty(0)
    if zones is not None:
        by_zone[:OUTSIDE] = _own(zones, wanted)
    new = by_zone[[OUTSIDE] if land.is_unbounded else land.open]
    if candidates is not None:
        own = _own(candidates.points, wanted)
        new = by_candidate = np.where(np.isnan(own), by_zone[candidates.zones], own)
    if wanted and options.new_attraction is None and options.facilities != 0 and np.isnan(new).any():
        which = "A new site" if np.isnan(new).all() else f"A new site with no {wanted!r}"
        warn(f"{which} has an attraction of 1. For one in the terms of {wanted!r}, give --new-attraction.")
    return Attractions(
        _of_open_sites(competitors.points, wanted, warn),
        np.empty(0) if existing is None else _of_open_sites(existing.points, wanted, warn),
        np.nan_to_num(by_candidate, nan=default),
        np.nan_to_num(by_zone, nan=default),
    )


def _of_open_sites(points: Points, wanted: str | None, warn: Warn) -> Floats:
    layer, own = points.layer, _own(points, wanted)
    if wanted is not None and match_field(layer, wanted) is None:
        warn(f"{layer.name} has no field {wanted!r}, so each of its sites has an attraction of 1.")
    elif wanted is not None and (unknown := np.isnan(own)).any():
        median = None if unknown.all() else float(np.nanmedian(own))
        typical = "" if median is None else f", such as the others' median of {format_number(median)}"
        raise InputError(
            f"{layer.name}: {wanted!r} is empty or no number in {name_rows(layer, points.source[unknown])}. "
            f"--attraction needs one there{typical}."
        )
    return np.nan_to_num(own, nan=1.0)


def _own(features: Points | Polygons, wanted: str | None) -> Floats:
    """NaN where the layer gives none."""
    layer = features.layer
    if wanted is None or (field := match_field(layer, wanted)) is None:
        return np.full(len(features.source), np.nan)
    values = read_amounts(layer, field)[features.source]
    if (values == 0).any():
        raise InputError(
            f"{layer.name}: {field!r} is 0 in {name_rows(layer, features.source[values == 0])}, but an "
            "attraction must be above 0. Correct it, or leave those rows out."
        )
    return values
