"""The zones layer, checked: a cost, a capacity and an id for each zone."""

from dataclasses import dataclass

import numpy as np
import shapely

from zfl_geo.arrays import Column, Floats
from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.study.inputs.attributes.fields import (
    choose_field,
    given_number,
    list_fields,
    read_amounts,
    read_ids,
)
from zfl_geo.study.inputs.capacities import own_capacities
from zfl_geo.study.inputs.features import Polygons, read_polygons
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn, named

COST_FIELDS = ("fixed_cost", "cost")


@dataclass(frozen=True)
class Zoning:
    polygons: Polygons
    costs: Floats  # with the cost factor applied; NaN where closed
    capacities: Floats  # NaN where the layer gives none
    ids: Column
    cost_field: str  # or the one price, as it was given
    id_field: str | None


def check_not_points(layer: Layer) -> None:
    if layer.is_placed and shapely.get_dimensions(layer.geometry).max(initial=-1) == 0:
        raise InputError(
            f"{layer.name} holds only points, but zones must be polygons. Are --customers and --zones "
            "swapped? If these are sites to choose from, give them as --candidates."
        )


def read_zones(layer: Layer, options: Options, warn: Warn, needs_prices: bool = True) -> Zoning:
    price = given_number([layer], options.cost, "cost")
    cost_field = (
        options.cost if price is not None else choose_field(layer, options.cost, "cost", COST_FIELDS, warn)
    )
    if cost_field is None and not needs_prices:
        price, cost_field = 0.0, "0"
    if cost_field is None:
        raise InputError(
            f"{layer.name} has no field named 'fixed_cost' or 'cost'. "
            "Name the cost field with --cost, give one price with --cost NUMBER, or add a table of prices "
            f"with --zones-join. {list_fields(layer)}"
        )
    id_field = choose_field(layer, options.zone_id, "zone_id", (), warn)
    polygons = read_polygons(layer, options.skip_invalid, warn)
    costs = read_amounts(layer, cost_field, "zones") if price is None else np.full(len(layer.geometry), price)
    costs = costs[polygons.source]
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
