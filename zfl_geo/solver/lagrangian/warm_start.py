"""Multipliers to start from, read off a plan."""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.allocation import Plan, TwoCheapest
from zfl_geo.solver.allocation.plan import LOAD_ROUNDING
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
    multipliers = ranking.cost + shares[ranking.first] * room
    if not model.capacitated or plan.sites.size == 0:
        return multipliers
    # Where room is short its worth may dwarf any trip, and the box would take too long to climb there.
    new = model.land.facilities(plan.sites)
    whole = new.capacities.sum() + model.existing.capacities.sum()
    multipliers = np.maximum(multipliers, _with_scarcity(model, ranking.cost, model.max_costs, whole))
    if model.existing.size:
        trips, otherwise = (TwoCheapest.of(model, each).cost for each in (new, model.existing))
        multipliers = np.maximum(multipliers, _with_scarcity(model, trips, otherwise, new.capacities.sum()))
    return multipliers


def _with_scarcity(model: Model, costs: Floats, otherwise: Floats, capacity: float) -> Floats:
    """Costs plus the shadow price that turns away what exceeds the capacity, to pay `otherwise`. It is 0
    if everyone fits."""
    demands = model.customers.demands
    keen = np.flatnonzero((otherwise > costs) & (demands > 0))
    savings = (otherwise - costs)[keen] / demands[keen]
    order = np.argsort(-savings, kind="stable")
    refused = order[np.cumsum(demands[keen[order]]) > capacity * (1 + LOAD_ROUNDING)]
    if len(refused) == 0:
        return np.zeros(len(costs))
    return np.minimum(costs + savings[refused[0]] * demands, otherwise)
