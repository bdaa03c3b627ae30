"""Demand aggregation: clusters stand for the customers at first, and ever finer levels lead back to them.

A level gives only a start for the next. Every cost and bound that is reported is for the real customers.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.certified.parameters import Aggregation
from zfl_geo.solver.model import Customers, Model, Sites
from zfl_geo.solver.numerics.ragged import totals_by


class Level(NamedTuple):
    model: Model
    clusters: Ints  # for each real customer, the one that stands for it here

    def origins(self, coarse: "Level") -> Ints:
        """For each of its customers, the coarser one that it is part of."""
        origins = np.empty(len(self.model.customers), np.intp)
        origins[self.clusters] = coarse.clusters
        return origins


def first_size(model: Model, count: int) -> int:
    """Enough clusters to plan this many new facilities by."""
    return max(Aggregation.PER_FACILITY * (count + model.existing.size), Aggregation.FEWEST)


def levels_of(model: Model, sizes: list[int]) -> list[Level]:
    """Nested levels with about these rising numbers of customers, and then the model itself."""
    split = replace(model, single_source=False)
    levels = [
        Level(split.serving(_summed(model.customers, clusters, points)), clusters)
        for clusters, points in (model.space.clusters(sizes) if sizes else [])
    ]
    return [*levels, Level(model, np.arange(len(model.customers)))]


def _summed(customers: Customers, clusters: Ints, points: Floats) -> Customers:
    columns = customers.weights, customers.penalties, customers.demands
    weights, penalties, demands = (totals_by(clusters, column) for column in columns)
    return Customers(points, weights, np.full(len(points), np.inf), penalties, demands, customers.curve)


def carry_multipliers(coarse: Level, fine: Level, multipliers: Floats, sites: Sites) -> Floats:
    """A multiplier over its weight varies smoothly, between the rates from the two cheapest sites."""
    origins, customers, clusters = fine.origins(coarse), fine.model.customers, coarse.model.customers
    weightless, rates = clusters.weights == 0, customers.service.rates
    paid = multipliers / np.where(weightless, np.inf, clusters.weights)
    carried, facilities = paid[origins], coarse.model.land.facilities(sites)
    if sites.size >= 2:
        nearest, lengths, _ = coarse.model.space.cheapest(facilities, 2)
        # On an island a cluster may have only one facility, or none.
        lone = np.isinf(lengths[:, 1])
        nearest[lone, 1], lengths[lone] = nearest[lone, 0], np.nan_to_num(lengths[lone, :1], posinf=0.0)
        first, second = rates(lengths, np.nan_to_num(facilities.unit_costs, posinf=0.0)[nearest]).T
        towards_second = np.clip((paid - first) / np.maximum(second - first, 1e-200), 0, 1)
        for rank, share in enumerate((1 - towards_second, towards_second)):
            own = fine.model.space.lengths(sites.points, nearest[origins, rank], np.arange(len(origins)))
            own[np.isinf(own)] = 0.0
            carried += share[origins] * (rates(own) - rates(lengths[origins, rank]))
    # Where service is free, a multiplier pays only for room.
    by_demand = multipliers * weightless / np.where(clusters.demands > 0, clusters.demands, np.inf)
    carried = carried * customers.weights + by_demand[origins] * customers.demands
    return np.clip(carried, 0, fine.model.max_costs)
