"""Fewer, heavier customers for the early rounds, and the way back from them to the real ones."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.geometry import distance, morton_codes
from zfl_geo.solver.land import Sites
from zfl_geo.solver.model import Customers, Model
from zfl_geo.solver.ragged import totals_by

SPLIT_SHARE = 0.25  # of the cells, the worst, that are split at a time


class Stage(NamedTuple):
    model: Model
    groups: Ints  # for each real customer, its merged one


def merged_stages(model: Model, sizes: list[int]) -> list[Stage]:
    """Nested mergers to about these rising numbers of customers, then the model itself."""
    stages = []
    if sizes:
        codes = morton_codes(model.customers.points)
        order = np.argsort(codes, kind="stable")
        codes, running = codes[order], np.append(0.0, np.cumsum(model.customers.weights[order]))
        cuts = np.array([0, len(codes)])
        for size in sizes:
            cuts = _split_cells(codes, running, cuts, size)
            groups = np.empty(len(codes), np.intp)
            groups[order] = np.repeat(np.arange(len(cuts) - 1), np.diff(cuts))
            customers = _merge(model.customers, groups)
            stages.append(Stage(replace(model, customers=customers, single_source=False), groups))
    return [*stages, Stage(model, np.arange(len(model.customers)))]


def _split_cells(codes: Ints, running: Floats, cuts: Ints, size: int) -> Ints:
    """Halve the cells with the most weight × width, which is what merging can misjudge."""
    while (wanted := size - len(cuts) + 1) > 0:
        first, last = codes[cuts[:-1]], codes[cuts[1:] - 1]
        bits = np.frexp((first ^ last).astype(float))[1].astype(np.int64)
        bits -= (bits > 0) & ((first ^ last) >> np.maximum(bits - 1, 0) == 0)  # the float was rounded up
        errors = np.where(bits > 0, np.diff(running[cuts]) * 2.0 ** (bits / 2), 0.0)
        worst = np.argsort(-errors, kind="stable")[: min(wanted, int(SPLIT_SHARE * len(errors)) + 1)]
        worst = worst[errors[worst] > 0]
        if len(worst) == 0:
            break
        halves = last[worst] >> (bits[worst] - 1) << (bits[worst] - 1)
        cuts = np.sort(np.append(cuts, np.searchsorted(codes, halves)))
    return cuts


def _merge(customers: Customers, groups: Ints) -> Customers:
    weights = totals_by(groups, customers.weights)
    pulls = np.where(weights[groups] > 0, customers.weights, 1.0)
    x, y = (
        totals_by(groups, pulls * column) / totals_by(groups, pulls) for column in (customers.x, customers.y)
    )
    fallbacks, demands = (totals_by(groups, column) for column in (customers.fallbacks, customers.demands))
    return Customers(x, y, weights, np.full(len(x), np.inf), fallbacks, demands)


def carry_prices(coarse: Stage, fine: Stage, prices: Floats, sites: Sites) -> Floats:
    """Price over weight is a radius that varies smoothly, between the distances to the two nearest sites."""
    groups = np.empty(len(fine.model.customers), np.intp)
    groups[fine.groups] = coarse.groups
    customers, merged = fine.model.customers, coarse.model.customers
    weightless = merged.weights == 0
    radii = prices / np.where(weightless, np.inf, merged.weights)
    carried = radii[groups]
    if sites.size >= 2:
        lengths, nearest = coarse.model.nearest(sites.points, 2)
        towards_second = np.clip(
            (radii - lengths[:, 0]) / np.maximum(lengths[:, 1] - lengths[:, 0], 1e-200), 0, 1
        )
        for rank, share in enumerate((1 - towards_second, towards_second)):
            x, y = sites.points[nearest[:, rank]].T
            own = distance(customers.x - x[groups], customers.y - y[groups], fine.model.manhattan)
            carried += share[groups] * (own - lengths[groups, rank])
    # Where travel is free, a price pays only for room.
    tolls = prices * weightless / np.where(merged.demands > 0, merged.demands, np.inf)
    return np.clip(carried * customers.weights + tolls[groups] * customers.demands, 0, fine.model.ceilings)
