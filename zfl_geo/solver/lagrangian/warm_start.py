"""Prices to start from, read off a plan."""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.allocation.plan import Plan
from zfl_geo.solver.heuristics.interchange import Ranking
from zfl_geo.solver.heuristics.relocation import LOAD_ROUNDING
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.numerics.ragged import totals_by


def first_prices(model: Model, plan: Plan) -> Floats:
    """Between each customer's nearest and second-nearest cost, such that all facilities earn alike."""
    facilities = np.vstack([model.existing, plan.sites.points])
    if len(facilities) == 0:
        return model.ceilings.copy()
    ranking = Ranking.of(model, facilities)
    trips = model.customers.weights * np.minimum(model.customers.reach, model.space.span)
    fair_share = plan.cost / len(model.customers) if model.space.limited_reach or model.capacitated else 0.0
    room = np.minimum(ranking.second_cost - ranking.cost, trips + fair_share)
    losses = totals_by(ranking.first, room, len(facilities))
    costs = np.concatenate([np.zeros(len(model.existing)), model.land.costs[plan.sites.plots]])
    level = max(float(np.median(costs - losses / 2)), -2 * plan.cost / len(facilities))
    if model.min_count < plan.sites.size < model.max_count:
        level = 0.0
    shares = np.clip((costs - level) / np.maximum(losses, 1e-200), 0, 1)
    prices = ranking.cost + shares[ranking.first] * room
    if not model.capacitated or plan.sites.size == 0:
        return prices
    # Where room is short its worth may dwarf any trip, and prices would take too many rounds to climb there.
    capacity = model.land.capacities[plan.sites.plots].sum()
    whole = capacity + model.existing_capacities.sum()
    prices = np.maximum(prices, _scarcity_prices(model, ranking.cost, model.ceilings, whole))
    if len(model.existing):
        new, old = (Ranking.of(model, points).cost for points in (plan.sites.points, model.existing))
        prices = np.maximum(prices, _scarcity_prices(model, new, old, capacity))
    return prices


def _scarcity_prices(model: Model, costs: Floats, otherwise: Floats, capacity: float) -> Floats:
    """Costs plus the toll that turns away what exceeds the capacity, to pay `otherwise`. Zero if all fits."""
    demands = model.customers.demands
    keen = np.flatnonzero((otherwise > costs) & (demands > 0))
    bids = (otherwise - costs)[keen] / demands[keen]
    order = np.argsort(-bids, kind="stable")
    refused = order[np.cumsum(demands[keen[order]]) > capacity * (1 + LOAD_ROUNDING)]
    if len(refused) == 0:
        return np.zeros(len(costs))
    return np.minimum(costs + bids[refused[0]] * demands, otherwise)
