"""Multipliers to start from, read off a plan."""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.allocation import Plan, TwoCheapest
from zfl_geo.solver.model import Model
from zfl_geo.solver.numerics.ragged import totals_by


def first_multipliers(model: Model, plan: Plan) -> Floats:
    """Each is between its customer's cheapest and second-cheapest cost, as at an optimum with no duality
    gap, and such that all facilities have about the same reduced cost."""
    facilities = model.facilities(plan.sites)
    if facilities.size == 0:
        return model.max_costs.copy()
    ranking, costs = TwoCheapest.of(model, facilities), facilities.fixed_costs
    fair_share = plan.cost / len(model.customers) if model.space.limited_reach or model.capacitated else 0.0
    room = np.minimum(ranking.second_cost - ranking.cost, model.dearest_trips + fair_share)
    losses = totals_by(ranking.first, room, facilities.size)
    break_even = max(float(np.median(costs - losses / 2)), -2 * plan.cost / facilities.size)
    if model.min_count < plan.sites.size < model.max_count:
        break_even = 0.0
    shares = np.clip((costs - break_even) / np.maximum(losses, 1e-200), 0, 1)
    return np.minimum(ranking.cost + shares[ranking.first] * room, model.max_costs)
