"""What a facility pays for each unit that passes through it, by the zone or the site where it stands."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.study.ground.given_sites import GivenSites
from zfl_geo.study.ground.open_land import OUTSIDE, OpenLand
from zfl_geo.study.inputs.attributes.fields import (
    given_number,
    match_field,
    name_rows,
    read_amounts,
    require_field,
)
from zfl_geo.study.inputs.features import Points, Polygons
from zfl_geo.study.wording import Warn, format_number


@dataclass(frozen=True)
class Handling:
    zones: Floats  # as the arrays of `OpenLand`
    existing: Floats
    candidates: Floats


def read_handling(
    land: OpenLand, existing: GivenSites | None, candidates: GivenSites | None, options: Options, warn: Warn
) -> Handling | None:
    """A site with no cost of its own has its zone's. To take a missing one for 0 would favour that place."""
    if (wanted := options.handling) is None:
        return None
    layers = [land.zoning.polygons.layer] if land.zoning else []
    layers += [sites.points.layer for sites in (existing, candidates) if sites]
    number = given_number(layers, wanted, "handling")
    if number is None and not layers:
        raise InputError("--handling needs a number, or --zones, --candidates or --existing with that field.")
    by_zone = np.full(len(land.costs), np.nan if number is None else number)
    if number is None:
        require_field(layers, wanted, "handling", warn)
        by_zone[:OUTSIDE] = _own(land.zoning.polygons, wanted) if land.zoning else ()
        if candidates is None and options.facilities != 0:
            by_zone[OUTSIDE] = _outside(land, by_zone, wanted, warn)

    def of_sites(sites: GivenSites | None) -> Floats:
        if sites is None:
            return np.empty(0)
        own = _own(sites.points, wanted)
        costs = np.where(np.isnan(own), by_zone[sites.zones], own)
        _require_known(sites.points, costs, wanted, " or from a zone")
        return costs

    return Handling(by_zone, of_sites(existing), of_sites(candidates))


def _outside(land: OpenLand, by_zone: Floats, field: str, warn: Warn) -> float:
    """Checks the open zones, and gives the cost for land that is in none."""
    if land.zoning is None:
        raise InputError(
            f"--handling {field} gives no cost for a new facility. Give a number, or --zones or --candidates "
            "with that field."
        )
    _require_known(land.zoning.polygons, np.where(np.isnan(land.costs), 0.0, by_zone)[:OUTSIDE], field, "")
    if np.isnan(land.costs[OUTSIDE]):
        return np.nan
    highest = float(np.nan_to_num(by_zone).max())
    warn(
        f"Land in no zone has no {field!r}, so its handling costs the zones' most: {format_number(highest)}."
    )
    return highest


def _own(features: Points | Polygons, wanted: str) -> Floats:
    field = match_field(features.layer, wanted)
    if field is None:
        return np.full(len(features.source), np.nan)
    return read_amounts(features.layer, field)[features.source]


def _require_known(features: Points | Polygons, costs: Floats, field: str, otherwise: str) -> None:
    if (unknown := np.isnan(costs)).any():
        layer = features.layer
        raise InputError(
            f"{layer.name} has no handling cost in {field!r}{otherwise} in "
            f"{name_rows(layer, features.source[unknown])}. --handling needs one there, which may be 0."
        )
