"""The customers layer, checked: a point, a demand and an id for each customer."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Column, Floats
from zfl_geo.limits import check_rows
from zfl_geo.options import Options
from zfl_geo.study.inputs.features import Points, read_points, reject_rows
from zfl_geo.study.inputs.fields import choose_field, name_rows, read_amounts, read_ids, rename_clashes
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn

WEIGHT_FIELDS = ("weight", "demand")


@dataclass(frozen=True)
class Customers:
    points: Points
    demand: Floats
    ids: Column
    weight_field: str | None
    id_field: str | None
    own_columns: dict[str, Column]  # for each feature of the layer, under the names that the output uses


def read_customers(layer: Layer, options: Options, warn: Warn) -> Customers:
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
    points = read_points(layer, options.skip_invalid, warn, wanted=~unweighted)
    check_rows(len(points.xy), name=layer.name, role="customers")  # MultiPoints may have added some

    demand = points.column(weights)
    parts = np.bincount(points.source, minlength=len(weights))
    if parts.max() > 1:
        sharing = "" if weight_field is None else ", with an equal share of the row's weight"
        warn(f"{layer.name}: several points in {name_rows(layer, parts > 1)}; each is a customer{sharing}.")
        if weight_field is not None:
            demand = demand / points.column(parts)
    if not demand.any():
        warn(f"{layer.name}: every weight in {weight_field!r} is 0, so distance costs nothing.")

    ours = ["cust_id", "fac_id", "distance", "geometry"]
    if options.unserved_cost is not None:
        ours.append("unserved")
    theirs = {name: column for name, column in layer.columns.items() if not name == id_field == "cust_id"}
    ids = points.column(read_ids(layer, id_field, warn))
    return Customers(points, demand, ids, weight_field, id_field, rename_clashes(theirs, ours, warn))
