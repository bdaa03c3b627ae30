"""Plants, ports and suppliers, checked, with the price and the capacity of each."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Column, Floats
from zfl_geo.errors import InputError
from zfl_geo.limits import check_rows
from zfl_geo.options import Options
from zfl_geo.study.geometry.plane import Plane, require_finite
from zfl_geo.study.inputs.attributes.fields import choose_field, find_field, name_rows, read_amounts, read_ids
from zfl_geo.study.inputs.costs import read_costs
from zfl_geo.study.inputs.features import Points, read_points
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn


@dataclass(frozen=True)
class GivenSources:
    points: Points
    projected: Floats  # (s, 2) in the plane
    prices: Floats  # for each unit of weight
    capacities: Floats  # in weight; inf where unlimited
    ids: Column


def read_sources(layer: Layer, plane: Plane, options: Options, warn: Warn) -> GivenSources:
    points = read_points(layer, options.skip_invalid, warn)
    check_rows(len(points.xy), name=layer.name, role="sources")
    projected = plane.project(points.xy, layer.crs)
    require_finite(projected, layer.name, plane.name)
    ids = read_ids(layer, choose_field(layer, options.source_id, "source_id", (), warn), warn)
    prices = read_costs(points, options.source_cost, "source_cost", warn)
    return GivenSources(points, projected, prices, _capacities(points, options, warn), points.column(ids))


def _capacities(points: Points, options: Options, warn: Warn) -> Floats:
    layer = points.layer
    if options.source_capacity is None:
        return np.full(len(points.xy), np.inf)
    if (is_multiple := np.bincount(points.source) > 1).any():
        raise InputError(
            f"{layer.name} has several points in {name_rows(layer, np.flatnonzero(is_multiple))}, so it is "
            "not clear which has the capacity. Give each source a row of its own."
        )
    field = find_field(layer, options.source_capacity, "source_capacity", warn)
    capacities = points.column(read_amounts(layer, field))
    if (empty := np.isnan(capacities)).any():
        rows = name_rows(layer, points.source[empty])
        warn(f"{layer.name}: no usable capacity in {field!r} in {rows}, so there is no limit there.")
    return np.where(empty, np.inf, capacities)
