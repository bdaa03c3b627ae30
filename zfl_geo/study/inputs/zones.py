"""The zones layer, checked: a cost, a capacity and an id for each zone."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Column, Floats
from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.study.inputs.capacities import own_capacities
from zfl_geo.study.inputs.features import Polygons, read_polygons
from zfl_geo.study.inputs.fields import choose_field, list_fields, read_amounts, read_ids
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn, named

COST_FIELDS = ("fixed_cost", "cost")


@dataclass(frozen=True)
class Zoning:
    polygons: Polygons
    costs: Floats  # with the cost factor applied; NaN where closed
    capacities: Floats  # NaN where the layer gives none
    ids: Column
    cost_field: str
    id_field: str | None


def read_zones(layer: Layer, options: Options, warn: Warn) -> Zoning:
    cost_field = choose_field(layer, options.cost, "cost", COST_FIELDS, warn)
    if cost_field is None:
        raise InputError(
            f"{layer.name} has no field named 'fixed_cost' or 'cost'. "
            f"Name the cost field with --cost. {list_fields(layer)}"
        )
    id_field = choose_field(layer, options.zone_id, "zone_id", (), warn)
    polygons = read_polygons(layer, options.skip_invalid, warn)
    costs = read_amounts(layer, cost_field)[polygons.source]
    ids = read_ids(layer, id_field, warn)[polygons.source]

    closed, free = np.isnan(costs), costs == 0
    if closed.all() and options.outside_cost is None and options.candidate_cost is None:
        raise InputError(
            f"{layer.name}: {cost_field!r} holds no number, so every zone is closed. "
            f"Name another field with --cost. {list_fields(layer)}"
        )
    if closed.any():
        warn(
            f"{layer.name}: closed {named('zone', ids[closed])}, where {cost_field!r} is empty or no number."
        )
    if free.any() and (costs > 0).any():
        warn(
            f"{layer.name}: {cost_field!r} is 0 in {named('zone', ids[free])}, so building there is free. "
            "If 0 stands for 'unknown', empty the cell to close the zone."
        )
    capacities = own_capacities(layer, options, warn)[polygons.source]
    return Zoning(polygons, costs * options.cost_factor, capacities, ids, cost_field, id_field)
