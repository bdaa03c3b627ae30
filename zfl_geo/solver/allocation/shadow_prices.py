"""Estimates of the transportation problem's shadow prices, from its dual smoothed by a log-sum-exp.

They are the prices that would keep every limit, were customers to choose a little at random.
"""

from functools import partial

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.allocation.menu import Menu
from zfl_geo.solver.allocation.parameters import Transportation
from zfl_geo.solver.model import Model
from zfl_geo.solver.numerics.lbfgs import lbfgs
from zfl_geo.solver.numerics.ragged import totals_by
from zfl_geo.solver.numerics.softmin import softmin


def estimated_prices(model: Model, menu: Menu, guess: Floats | None) -> Floats:
    """The multipliers are those of the capacities, of any limited sources, and of any least loads."""
    count, floored, sourcing = len(menu.capacities), np.flatnonzero(menu.min_loads), menu.sourcing
    most = np.append(menu.capacities, model.source_limits)
    limits = np.append(np.where(most < np.inf, most, 0.0), -menu.min_loads[floored])
    units = np.ones(len(limits))  # of each multiplier, in one of a capacity's
    if sourcing is not None:
        units[count : len(most)] = 1 / (float(np.average(sourcing.ratios, weights=menu.demands)) or 1.0)

    def prices_of(multipliers: Floats) -> Floats:
        return multipliers[: len(most)] - totals_by(floored, multipliers[len(most) :], len(most))

    def value_and_overload(
        facilities: Ints, unit_costs: Floats, temperature: float, multipliers: Floats
    ) -> tuple[float, Floats]:
        model.engine.monitor.check()
        prices, drawn = prices_of(multipliers), np.empty(0)
        priced, value = prices.take(facilities), -float((multipliers * limits).sum())
        if sourcing is not None:
            priced *= sourcing.has_load
            surcharges, mixes = softmin((sourcing.excesses + prices[count:]).T, temperature * units[count])
            priced += sourcing.ratios * np.append(surcharges, 0.0).take(facilities)
        least, shares = softmin(priced + unit_costs, temperature)
        shares *= menu.demands
        if sourcing is not None:
            throughputs = totals_by(facilities.ravel(), (shares * sourcing.ratios).ravel(), count)[:-1]
            drawn = (mixes * throughputs).sum(axis=1)
            shares *= sourcing.has_load
        loads = totals_by(facilities.ravel(), shares.ravel(), count)
        return value + (least * menu.demands).sum(), np.concatenate([loads, drawn, -loads[floored]]) - limits

    caps = (
        np.append((most < np.inf) * menu.unit_costs[:, -1].max(), np.full(len(floored), menu.big_m)) * units
    )
    costs, width = menu.unit_costs, Transportation.LIKELY_CHOICES
    typical = float(np.median(costs.min(axis=1))) or float(costs[np.isfinite(costs)].mean()) or 1.0
    known = np.zeros(len(most)) if guess is None else guess
    multipliers = np.append(known, -known[floored]).clip(0, caps)

    def fitted(columns: Ints, temperature: float) -> Floats:
        facilities = np.take_along_axis(menu.facilities, columns, 1).T.copy()
        unit_costs = np.take_along_axis(costs, columns, 1).T.copy()
        value = partial(value_and_overload, facilities, unit_costs, temperature)
        strides = units**2 * (temperature * count / menu.demands.sum())
        return lbfgs(value, multipliers, caps, strides, Transportation.STEPS)

    stages = 1 + int(np.log10(len(menu.demands) / count))
    for stage, share in enumerate(Transportation.TEMPERATURES[:stages]):
        # Once the prices are about right, only a customer's cheapest few choices matter.
        if (stage or guess is not None) and costs.shape[1] > 2 * width:
            likely = np.argpartition(menu.priced(prices_of(multipliers)), width, axis=1)[:, :width]
            trial = fitted(likely, share * typical)
            kept = (likely == menu.priced(prices_of(trial)).argmin(axis=1)[:, None]).any(axis=1)
            if menu.demands[~kept].sum() < Transportation.UNLIKELY * menu.demands.sum() / count:
                multipliers = trial
                continue
        multipliers = fitted(np.broadcast_to(np.arange(costs.shape[1]), costs.shape), share * typical)
    return prices_of(multipliers)
