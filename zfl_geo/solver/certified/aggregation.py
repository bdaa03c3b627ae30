"""Fewer, heavier customers for the early rounds, and the way back from them to the real ones."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.model.model import Customers, Model
from zfl_geo.solver.model.plots import Sites
from zfl_geo.solver.numerics.ragged import totals_by


class Stage(NamedTuple):
    model: Model
    groups: Ints  # for each real customer, its merged one


def merged_stages(model: Model, sizes: list[int]) -> list[Stage]:
    """Nested mergers to about these rising numbers of customers, then the model itself."""
    stages = [
        Stage(replace(model.serving(_merged(model.customers, groups, points)), single_source=False), groups)
        for groups, points in (model.space.mergers(sizes) if sizes else [])
    ]
    return [*stages, Stage(model, np.arange(len(model.customers)))]


def _merged(customers: Customers, groups: Ints, points: Floats) -> Customers:
    weights, fallbacks, demands = (
        totals_by(groups, column) for column in (customers.weights, customers.fallbacks, customers.demands)
    )
    return Customers(points, weights, np.full(len(points), np.inf), fallbacks, demands)


def origins(coarse: Stage, fine: Stage) -> Ints:
    """For each of the finer customers, the coarser one that it is part of."""
    groups = np.empty(len(fine.model.customers), np.intp)
    groups[fine.groups] = coarse.groups
    return groups


def carry_prices(coarse: Stage, fine: Stage, prices: Floats, sites: Sites) -> Floats:
    """Price over weight is a radius that varies smoothly, between the distances to the two nearest sites."""
    groups = origins(coarse, fine)
    customers, merged = fine.model.customers, coarse.model.customers
    weightless = merged.weights == 0
    radii = prices / np.where(weightless, np.inf, merged.weights)
    carried = radii[groups]
    if sites.size >= 2:
        lengths, nearest = coarse.model.space.nearest(sites.points, 2)
        towards_second = np.clip(
            (radii - lengths[:, 0]) / np.maximum(lengths[:, 1] - lengths[:, 0], 1e-200), 0, 1
        )
        for rank, share in enumerate((1 - towards_second, towards_second)):
            own = fine.model.space.lengths(sites.points, nearest[groups, rank], np.arange(len(groups)))
            carried += share[groups] * (own - lengths[groups, rank])
    # Where travel is free, a price pays only for room.
    tolls = prices * weightless / np.where(merged.demands > 0, merged.demands, np.inf)
    return np.clip(carried * customers.weights + tolls[groups] * customers.demands, 0, fine.model.ceilings)
