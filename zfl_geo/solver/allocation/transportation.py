"""Allocation under capacities: the transportation problem.

    minimise Σ c_ij x_ij  such that  Σ_i x_ij = 1  and  L_i ≤ Σ_j q_j x_ij ≤ Q_i

Where sources are limited, each facility's weight must also come from them.

Estimates of the capacities' shadow prices show where nearly every customer goes. Only those who are close to
indifferent are left to HiGHS, so the programmes stay small however many customers there are. The answer for
split demand is checked against its own shadow prices, and so is exact.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import bmat, csr_matrix

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.allocation.assignment import whole_shares
from zfl_geo.solver.allocation.menu import LP_OPTIONS, ROUNDING, Menu, Sourcing, incidence
from zfl_geo.solver.allocation.parameters import Transportation
from zfl_geo.solver.allocation.shadow_prices import estimated_prices
from zfl_geo.solver.allocation.sourcing import inbound_columns
from zfl_geo.solver.model import Facilities, Model
from zfl_geo.solver.numerics.ragged import totals_by
from zfl_geo.solver.runtime.highs import run_highs


class Flows(NamedTuple):
    """`share` of `customer` goes to `facility`, or is unserved where that is -1. Sorted by customer."""

    customer: Ints
    facility: Ints
    share: Floats
    costs: Floats  # for the whole customer
    shadow_prices: Floats | None = None  # as `Menu.priced` takes them, were demand split


def route(model: Model, facilities: Facilities, guess: Floats | None = None) -> Flows:
    """The cheapest flows. Customers who must be served are left out only where there is no other way.

    A `guess` at the shadow prices saves time.
    """
    customers, count = model.customers, facilities.size
    demands = _demands(model)
    needy, width = demands > 0, min(count, Transportation.FIRST_WIDTH)
    while True:
        nearest, _, costs = model.space.cheapest(facilities, width + 1)
        beyond = costs[needy, -1] / demands[needy]
        costs[:, -1], nearest[:, -1] = customers.penalties, count
        shares, others = np.zeros(costs.shape), costs[~needy]
        shares[~needy, np.where(np.isfinite(others.min(axis=1)), others.argmin(axis=1), width)] = 1.0
        menu = _menu(model, facilities, nearest, costs, demands)
        split, prices = _split(model, menu, guess)
        priced = menu.priced(prices)
        if (priced.min(axis=1) <= beyond * (1 + ROUNDING) + prices.min()).all():
            break
        width, guess = min(2 * width, count), prices
    shares[needy] = whole_shares(model, menu, split, prices) if model.single_source else split
    rows, columns = np.nonzero(shares)
    facility = np.where(columns == width, -1, nearest[rows, columns])
    return Flows(rows, facility, shares[rows, columns], costs[rows, columns], prices)


def _demands(model: Model) -> Floats:
    """0 for a customer who takes nothing that is limited. One with weight and no load still takes supply."""
    demands, weights = model.customers.demands, model.customers.weights
    if not len(model.source_limits) or not weights.any():
        return demands
    return np.where(demands > 0, demands, weights * ((demands.sum() or 1.0) / weights.sum()))


def _menu(model: Model, facilities: Facilities, nearest: Ints, costs: Floats, demands: Floats) -> Menu:
    customers, supply, sourcing = model.customers, model.land.supply, None
    needy, demands = demands > 0, demands[demands > 0]
    unit_costs = costs[needy] / demands[:, None]
    dearest = unit_costs[np.isfinite(unit_costs)].max(initial=0.0)
    if supply is not None and len(model.source_limits):
        ratios, has_load = customers.weights[needy] / demands, customers.demands[needy] > 0
        sourcing = Sourcing(ratios, supply.excesses(facilities.points), model.source_limits, has_load)
        dearest += supply.dearest * ratios.max(initial=0.0)
    # Dearer than any chain of customers moving over to make room.
    stranding = 2 * (facilities.size + 1) * (dearest or 1.0)
    unit_costs[np.isinf(unit_costs[:, -1]), -1] = stranding
    limits = np.append(facilities.capacities, np.inf), np.append(facilities.min_loads, 0.0)
    return Menu(customers.required[needy], nearest[needy], unit_costs, demands, *limits, stranding, sourcing)


def _split(model: Model, menu: Menu, guess: Floats | None) -> tuple[Floats, Floats]:
    """The optimal shares, and the shadow prices."""
    count, size = len(menu.demands), menu.first_loose
    choices, whole = menu.unit_costs.argmin(axis=1), np.eye(menu.unit_costs.shape[1])
    if np.isinf(menu.unit_costs[:, :-1]).all() or menu.admits(choices):
        return whole[choices], np.zeros(len(menu.capacities) + len(model.source_limits))
    priced = menu.priced(estimated_prices(model, menu, guess)) if count > size else menu.unit_costs
    choices, regrets = priced.argmin(axis=1), priced - priced.min(axis=1, keepdims=True)
    ranked = np.sort(regrets[np.isfinite(regrets)])[count - 1 :]
    size = size if count > size else len(ranked)
    while True:
        offered = regrets <= ranked[min(size, len(ranked) - 1)]
        size *= 2
        loose = offered.sum(axis=1) > 1
        if (menu.loads(~loose, choices[~loose]) > menu.capacities).any():
            continue
        offered[:, -1] = True
        shares = whole[choices]
        shares[loose], prices = _transport(model, menu, loose, offered[loose], choices[~loose])
        priced = menu.priced(prices)
        worst_used = np.where(shares > 0, priced, -np.inf).max(axis=1)
        passed_over = np.where(offered & loose[:, None], np.inf, priced).min(axis=1)
        if (worst_used <= passed_over + ROUNDING * np.abs(passed_over)).all():
            return shares, prices


def _transport(
    model: Model, menu: Menu, loose: Bools, offered: Bools, settled: Ints
) -> tuple[Floats, Floats]:
    """The loose customers' shares, beside the `settled` choices of the others, and the shadow prices.

    After the flows come variables for what a facility lacks of its least load, and then the inbound ones.
    """
    held, demands, (rows, columns) = menu.loads(~loose, settled), menu.demands[loose], np.nonzero(offered)
    limited, short = np.flatnonzero(menu.capacities < np.inf), np.flatnonzero(held < menu.min_loads)
    facilities, ones = menu.facilities[loose][rows, columns], np.ones(len(rows))
    costs, loads = (
        menu.unit_costs[loose][rows, columns],
        incidence(facilities, ones * menu.has_load[loose][rows], len(held)),
    )
    cost_scale, demand_scale = float(np.median(costs)) or 1.0, demands.mean()
    blocks = [
        [loads[limited], None],
        [-loads[short], -incidence(np.arange(len(short)), np.ones(len(short)), len(short))],
    ]
    highs: list[Floats] = [(menu.capacities - held)[limited], (held - menu.min_loads)[short]]
    costs = np.append(costs, np.full(len(short), menu.big_m))
    if (sourcing := menu.sourcing) is not None:
        # Weight is measured in the units of demand, and to lack it costs more than to strand a customer.
        unit, least = (
            float(sourcing.ratios.mean()) or 1.0,
            sourcing.ratios[sourcing.ratios > 0].min(initial=np.inf),
        )
        inbound, taken, given = inbound_columns(sourcing.excesses, sourcing.limits)
        weights = incidence(facilities, sourcing.ratios[loose][rows] / unit, len(held))[:-1]
        blocks = [*([*row, None] for row in blocks), [weights, None, -taken], [None, None, given]]
        highs += [-menu.throughputs(~loose, settled) / unit, sourcing.limits[sourcing.limits < np.inf] / unit]
        costs = np.append(costs, np.minimum(inbound * unit, 2 * menu.big_m * max(unit / least, 1.0)))
    answer = run_highs(
        linprog,
        model.engine.monitor,
        LP_OPTIONS,
        c=costs / cost_scale,
        A_ub=bmat(blocks) if len(costs) > len(rows) else loads[limited],
        b_ub=np.concatenate(highs) / demand_scale,
        A_eq=csr_matrix((ones, (rows, np.arange(len(rows)))), (len(demands), len(costs))),
        b_eq=demands / demand_scale,
        method="highs-ds",
    )
    if answer.status != 0:
        raise RuntimeError(f"HiGHS could not allocate the customers: {answer.message}")
    multipliers = np.maximum(-answer.ineqlin.marginals * cost_scale, 0.0)
    by_row = np.split(multipliers, np.cumsum([len(each) for each in highs]))
    prices = totals_by(np.append(limited, short), np.append(by_row[0], -by_row[1]), len(held))
    if sourcing is not None:
        by_source = totals_by(
            np.flatnonzero(sourcing.limits < np.inf), by_row[3] / unit, len(sourcing.limits)
        )
        prices = np.append(prices, by_source)
    shares = np.zeros(offered.shape)
    shares[rows, columns] = answer.x[: len(rows)] * demand_scale / demands[rows]
    shares[shares < ROUNDING] = 0.0
    if (unseen := shares.sum(axis=1) == 0).any():  # demand under HiGHS's tolerance
        shares[unseen, menu.priced(prices)[loose][unseen].argmin(axis=1)] = 1.0
    return shares / shares.sum(axis=1, keepdims=True), prices
