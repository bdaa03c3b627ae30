"""The customers layer, checked: a point, a demand and an id for each customer."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Column, Floats
from zfl_geo.errors import InputError
from zfl_geo.limits import check_rows
from zfl_geo.options import Options
from zfl_geo.study.inputs.attributes.fields import (
    choose_field,
    find_field,
    name_rows,
    read_amounts,
    read_ids,
    rename_clashes,
)
from zfl_geo.study.inputs.features import Points, read_points, reject_rows
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn

WEIGHT_FIELDS = ("weight", "demand")


@dataclass(frozen=True)
class Customers:
    points: Points
    demand: Floats
    loads: Floats  # what each takes of a capacity
    radii: Floats  # in the reported unit; inf where there is none
    ids: Column
    weight_field: str | None
    id_field: str | None
    own_columns: dict[str, Column]  # for each feature of the layer, under the names that the output uses

    @property
    def widest_radius(self) -> float:
        return float(self.radii.max())


def read_customers(layer: Layer, options: Options, warn: Warn, has_chain: bool = False) -> Customers:
    check_rows(len(layer.geometry), name=layer.name, role="customers")
    weight_field = choose_field(layer, options.weight, "weight", WEIGHT_FIELDS, warn)
    id_field = choose_field(layer, options.customer_id, "customer_id", (), warn)
    weights = (
        np.ones(len(layer.geometry))
        if weight_field is None
        else read_amounts(layer, weight_field, "customers")
    )
    unweighted = np.isnan(weights)
    reject_rows(layer, unweighted, f"no usable weight in {weight_field!r}", options.skip_invalid, warn)
    radii = _read_radii(layer, options, warn)
    loads = weights if options.load is None else _read_loads(layer, options.load, options.skip_invalid, warn)
    points = read_points(layer, options.skip_invalid, warn, wanted=~np.isnan(weights + radii + loads))
    check_rows(len(points.xy), name=layer.name, role="customers")  # MultiPoints may have added some

    demand = points.column(weights)
    parts = np.bincount(points.source, minlength=len(weights))
    if parts.max() > 1:
        sharing = "" if weight_field is None else ", with an equal share of the row's weight"
        warn(f"{layer.name}: several points in {name_rows(layer, parts > 1)}; each is a customer{sharing}.")
        if weight_field is not None:
            demand = demand / points.column(parts)
    loads = demand if options.load is None else points.column(loads) / points.column(parts)
    if not demand.any():
        warn(f"{layer.name}: every weight in {weight_field!r} is 0, so distance costs nothing.")

    ours = ["cust_id", "fac_id", "distance", "geometry"]
    if options.allows_unserved:
        ours.append("unserved")
    if options.may_close:
        ours += ["was_site", "extra_dist"]
    if options.decay is not None:
        ours += ["share", "was_share"]
    if has_chain:
        ours.append("serve_cost")
    theirs = {name: column for name, column in layer.columns.items() if not name == id_field == "cust_id"}
    ids = points.column(read_ids(layer, id_field, warn))
    columns = rename_clashes(theirs, ours, warn)
    return Customers(points, demand, loads, points.column(radii), ids, weight_field, id_field, columns)


def _read_loads(layer: Layer, wanted: str, skip_invalid: bool, warn: Warn) -> Floats:
    """For each feature. NaN where it has none, and is to be skipped."""
    field = find_field(layer, wanted, "load", warn)
    loads = read_amounts(layer, field, "customers")
    reject_rows(layer, np.isnan(loads), f"no usable load in {field!r}", skip_invalid, warn)
    if not (loads > 0).any():
        warn(f"{layer.name}: every load in {field!r} is 0, so no capacity limits anything.")
    return loads


def _read_radii(layer: Layer, options: Options, warn: Warn) -> Floats:
    """For each feature. NaN where it has none, and is to be skipped."""
    if options.max_distance_field is None:
        return np.full(len(layer.geometry), options.max_distance or np.inf)
    field = find_field(layer, options.max_distance_field, "max_distance_field", warn)
    radii = read_amounts(layer, field, "customers")
    if (radii == 0).any():
        raise InputError(
            f"{layer.name}: {field!r} is 0 in {name_rows(layer, radii == 0)}, but a radius must be above 0. "
            "If 0 stands for 'unknown', empty the cell and give --max-distance."
        )
    if options.max_distance is None:
        lack = f"no usable radius in {field!r} (and no --max-distance for it)"
        reject_rows(layer, np.isnan(radii), lack, options.skip_invalid, warn)
        return radii
    if np.isnan(radii).any():
        rows = name_rows(layer, np.isnan(radii))
        warn(f"{layer.name}: no usable radius in {field!r} in {rows}; --max-distance applies.")
    return np.where(np.isnan(radii), options.max_distance, radii)
