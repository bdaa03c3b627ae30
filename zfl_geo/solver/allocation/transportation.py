"""Allocation under capacities: the transportation problem.

    minimise Σ c_ij x_ij  such that  Σ_i x_ij = 1  and  L_i ≤ Σ_j q_j x_ij ≤ Q_i

Estimates of the capacities' shadow prices show where nearly every customer goes. Only those who are close to
indifferent are left to HiGHS, so the programmes stay small however many customers there are. The answer for
split demand is checked against its own shadow prices, and so is exact.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import bmat, identity

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.allocation.assignment import whole_shares
from zfl_geo.solver.allocation.menu import ROUNDING, Menu, incidence
from zfl_geo.solver.allocation.parameters import Transportation
from zfl_geo.solver.model import Facilities, Model
from zfl_geo.solver.numerics.lbfgs import lbfgs
from zfl_geo.solver.numerics.ragged import totals_by
from zfl_geo.solver.runtime.highs import run_highs


class Flows(NamedTuple):
    """`share` of `customer` goes to `facility`, or is unserved where that is -1. Sorted by customer."""

    customer: Ints
    facility: Ints
    share: Floats
    costs: Floats  # for the whole customer
    shadow_prices: Floats | None = None  # of a unit of load at each facility, were demand split


def route(model: Model, facilities: Facilities, guess: Floats | None = None) -> Flows:
    """The cheapest flows. Customers who must be served are left out only where there is no other way.

    A `guess` at the facilities' shadow prices saves time.
    """
    customers, count = model.customers, facilities.size
    needy = customers.demands > 0
    demands, width = customers.demands[needy], min(count, Transportation.FIRST_WIDTH)
    while True:
        nearest, _, costs = model.space.cheapest(facilities, width + 1)
        beyond = costs[needy, -1] / demands
        costs[:, -1], nearest[:, -1] = customers.penalties, count
        unit_costs = costs[needy] / demands[:, None]
        # Dearer than any chain of customers moving over to make room.
        stranding = 2 * (count + 1) * (unit_costs[np.isfinite(unit_costs)].max(initial=0.0) or 1.0)
        unit_costs[np.isinf(unit_costs[:, -1]), -1] = stranding
        limits = np.append(facilities.capacities, np.inf), np.append(facilities.min_loads, 0.0)
        menu = Menu(nearest[needy], unit_costs, demands, *limits, stranding)
        split, prices = _split(model, menu, guess)
        priced = unit_costs + prices[menu.facilities]
        if (priced.min(axis=1) <= beyond * (1 + ROUNDING) + prices.min()).all():
            break
        width, guess = min(2 * width, count), prices[:-1]
    shares = np.zeros(costs.shape)
    shares[needy] = whole_shares(model, menu, split, priced) if model.single_source else split
    others = costs[~needy]
    shares[~needy, np.where(np.isfinite(others.min(axis=1)), others.argmin(axis=1), width)] = 1.0
    rows, columns = np.nonzero(shares)
    facility = np.where(columns == width, -1, nearest[rows, columns])
    return Flows(rows, facility, shares[rows, columns], costs[rows, columns], prices[:-1])


def _split(model: Model, menu: Menu, guess: Floats | None) -> tuple[Floats, Floats]:
    """The optimal shares, and the shadow prices."""
    everyone = np.arange(len(menu.demands))
    choices, whole = menu.unit_costs.argmin(axis=1), np.eye(menu.unit_costs.shape[1])
    loads, is_stuck = menu.loads(everyone, choices), np.isinf(menu.unit_costs[:, :-1]).all()
    if is_stuck or ((menu.min_loads <= loads) & (loads <= menu.capacities)).all():
        return whole[choices], np.zeros(len(menu.capacities))
    size = menu.first_loose
    priced = menu.unit_costs
    if len(everyone) > size:
        priced = priced + _estimated_prices(model, menu, guess)[menu.facilities]
    choices, regrets = priced.argmin(axis=1), priced - priced.min(axis=1, keepdims=True)
    ranked = np.sort(regrets[np.isfinite(regrets)])[len(everyone) - 1 :]
    size = size if len(everyone) > size else len(ranked)
    while True:
        offered = regrets <= ranked[min(size, len(ranked) - 1)]
        size *= 2
        loose = offered.sum(axis=1) > 1
        settled = menu.loads(~loose, choices[~loose])
        if (settled > menu.capacities).any():
            continue
        offered[:, -1] = True
        shares = whole[choices]
        shares[loose], prices = _transport(model, menu, loose, offered[loose], settled)
        priced = menu.unit_costs + prices[menu.facilities]
        worst_used = np.where(shares > 0, priced, -np.inf).max(axis=1)
        passed_over = np.where(offered & loose[:, None], np.inf, priced).min(axis=1)
        if (worst_used <= passed_over + ROUNDING * np.abs(passed_over)).all():
            return shares, prices


def _estimated_prices(model: Model, menu: Menu, guess: Floats | None) -> Floats:
    """Prices that keep every load within its limits, were customers to choose a little at random.

    Each is the multiplier of a capacity, less that of any least load.
    """
    limited, floored = np.isfinite(menu.capacities), np.flatnonzero(menu.min_loads)
    limits, count = np.append(np.where(limited, menu.capacities, 0.0), -menu.min_loads[floored]), len(limited)

    def prices_of(multipliers: Floats) -> Floats:
        return multipliers[:count] - totals_by(floored, multipliers[count:], count)

    def value_and_overload(
        facilities: Ints, unit_costs: Floats, temperature: float, multipliers: Floats
    ) -> tuple[float, Floats]:
        model.engine.monitor.check()
        priced = unit_costs + prices_of(multipliers).take(facilities)
        least = priced.min(axis=0)
        odds = np.exp(np.maximum((least - priced) / temperature, -40))
        totals = odds.sum(axis=0)
        value = ((least - temperature * np.log(totals)) * menu.demands).sum() - (multipliers * limits).sum()
        loads = totals_by(facilities.ravel(), (odds * (menu.demands / totals)).ravel(), count)
        return value, np.append(loads, -loads[floored]) - limits

    caps = np.append(limited * menu.unit_costs[:, -1].max(), np.full(len(floored), menu.big_m))
    costs, width = menu.unit_costs, Transportation.LIKELY_CHOICES
    typical = float(np.median(costs.min(axis=1))) or float(costs[np.isfinite(costs)].mean()) or 1.0
    known = np.zeros(count) if guess is None else np.append(guess, 0.0)
    multipliers = np.append(known, -known[floored]).clip(0, caps)

    def fitted(columns: Ints, temperature: float) -> Floats:
        facilities = np.take_along_axis(menu.facilities, columns, 1).T.copy()
        unit_costs = np.take_along_axis(costs, columns, 1).T.copy()
        value = partial(value_and_overload, facilities, unit_costs, temperature)
        strides = np.full(len(caps), temperature * count / menu.demands.sum())
        return lbfgs(value, multipliers, caps, strides, Transportation.STEPS)

    stages = 1 + int(np.log10(len(menu.demands) / count))
    for stage, share in enumerate(Transportation.TEMPERATURES[:stages]):
        # Once the prices are about right, only a customer's cheapest few choices matter.
        if (stage or guess is not None) and costs.shape[1] > 2 * width:
            priced = costs + prices_of(multipliers)[menu.facilities]
            likely = np.argpartition(priced, width, axis=1)[:, :width]
            trial = fitted(likely, share * typical)
            kept = (likely == (costs + prices_of(trial)[menu.facilities]).argmin(axis=1)[:, None]).any(axis=1)
            if menu.demands[~kept].sum() < Transportation.UNLIKELY * menu.demands.sum() / count:
                multipliers = trial
                continue
        multipliers = fitted(np.broadcast_to(np.arange(costs.shape[1]), costs.shape), share * typical)
    return prices_of(multipliers)


def _transport(
    model: Model, menu: Menu, loose: Bools, offered: Bools, settled: Floats
) -> tuple[Floats, Floats]:
    """The loose customers' shares, beside the loads that are `settled`, and each facility's shadow price."""
    room, lacking = menu.capacities - settled, menu.min_loads - settled
    unit_costs, demands, limited = menu.unit_costs[loose], menu.demands[loose], np.isfinite(room)
    rows, columns = np.nonzero(offered)
    costs, ones = unit_costs[rows, columns], np.ones(len(rows))
    cost_scale, demand_scale = float(np.median(costs)) or 1.0, demands.mean()
    loads = incidence(menu.facilities[loose][rows, columns], ones, len(room))
    # A facility that cannot get its least load pays for what it lacks.
    short = np.flatnonzero(lacking > 0)
    limits, served = loads[np.flatnonzero(limited)], incidence(rows, ones, len(demands))
    if len(short):
        limits = bmat([[limits, None], [-loads[short], -identity(len(short))]], "csr")
    served.resize(len(demands), len(rows) + len(short))
    answer = run_highs(
        linprog,
        model.engine.monitor,
        {"primal_feasibility_tolerance": ROUNDING, "dual_feasibility_tolerance": ROUNDING, "presolve": False},
        c=np.append(costs, np.full(len(short), menu.big_m)) / cost_scale,
        A_ub=limits,
        b_ub=np.append(room[limited], -lacking[short]) / demand_scale,
        A_eq=served,
        b_eq=demands / demand_scale,
        method="highs-ds",
    )
    if answer.status != 0:
        raise RuntimeError(f"HiGHS could not allocate the customers: {answer.message}")
    prices, multipliers = np.zeros(len(room)), np.maximum(-answer.ineqlin.marginals * cost_scale, 0.0)
    prices[limited] = multipliers[: limited.sum()]
    prices[short] -= multipliers[limited.sum() :]
    shares = np.zeros(unit_costs.shape)
    shares[rows, columns] = answer.x[: len(rows)] * demand_scale / demands[rows]
    shares[shares < ROUNDING] = 0.0
    unseen = shares.sum(axis=1) == 0  # demand under HiGHS's tolerance
    shares[unseen, (unit_costs + prices[menu.facilities[loose]])[unseen].argmin(axis=1)] = 1.0
    return shares / shares.sum(axis=1, keepdims=True), prices
