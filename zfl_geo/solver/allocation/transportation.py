"""Allocation under capacities: the transportation problem or, with single sourcing, generalised assignment.

    minimise Σ c_ij x_ij  such that  Σ_i x_ij = 1  and  Σ_j q_j x_ij ≤ Q_i

Estimates of the capacities' shadow prices show where nearly every customer goes. Only those who are close to
indifferent are left to HiGHS, so the programmes stay small however many customers there are. The answer for
split demand is checked against its own shadow prices, and so is exact.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.allocation.parameters import SingleSourcing, Transportation
from zfl_geo.solver.model import Facilities, Model
from zfl_geo.solver.numerics.lbfgs import lbfgs
from zfl_geo.solver.numerics.ragged import totals_by
from zfl_geo.solver.runtime.highs import run_highs

ROUNDING = 1e-9


class Flows(NamedTuple):
    """`share` of `customer` goes to `facility`, or is unserved where that is -1. Sorted by customer."""

    customer: Ints
    facility: Ints
    share: Floats
    costs: Floats  # for the whole customer
    shadow_prices: Floats | None = None  # what a unit of room is worth at each facility, were demand split


class _Menu(NamedTuple):
    """(n, k) choices of each customer with demand. The last facility has no limit and means unserved."""

    facilities: Ints
    unit_costs: Floats
    demands: Floats
    capacities: Floats

    @property
    def first_loose(self) -> int:
        return Transportation.ALWAYS_LOOSE + Transportation.LOOSE_PER_FACILITY * len(self.capacities)

    def loads(self, rows: Ints | Bools, columns: Ints) -> Floats:
        return totals_by(self.facilities[rows, columns], self.demands[rows], len(self.capacities))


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
        menu = _Menu(nearest[needy], unit_costs, demands, np.append(facilities.capacities, np.inf))
        split, prices = _split(model, menu, guess)
        priced = unit_costs + prices[menu.facilities]
        if (priced.min(axis=1) <= beyond * (1 + ROUNDING)).all():
            break
        width, guess = min(2 * width, count), prices[:-1]
    shares = np.zeros(costs.shape)
    shares[needy] = _whole(model, menu, split, priced) if model.single_source else split
    others = costs[~needy]
    shares[~needy, np.where(np.isfinite(others.min(axis=1)), others.argmin(axis=1), width)] = 1.0
    rows, columns = np.nonzero(shares)
    facility = np.where(columns == width, -1, nearest[rows, columns])
    return Flows(rows, facility, shares[rows, columns], costs[rows, columns], prices[:-1])


def _split(model: Model, menu: _Menu, guess: Floats | None) -> tuple[Floats, Floats]:
    """The optimal shares, and the shadow prices."""
    everyone = np.arange(len(menu.demands))
    choices, identity = menu.unit_costs.argmin(axis=1), np.eye(menu.unit_costs.shape[1])
    if (menu.loads(everyone, choices) <= menu.capacities).all():
        return identity[choices], np.zeros(len(menu.capacities))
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
        room = menu.capacities - menu.loads(~loose, choices[~loose])
        if (room < 0).any():
            continue
        offered[:, -1] = True
        shares = identity[choices]
        shares[loose], prices = _transport(model, menu, loose, offered[loose], room)
        priced = menu.unit_costs + prices[menu.facilities]
        worst_used = np.where(shares > 0, priced, 0.0).max(axis=1)
        passed_over = np.where(offered & loose[:, None], np.inf, priced).min(axis=1)
        if (worst_used <= passed_over * (1 + ROUNDING)).all():
            return shares, prices


def _estimated_prices(model: Model, menu: _Menu, guess: Floats | None) -> Floats:
    """Prices that fill no facility past its capacity, were customers to choose a little at random."""
    limited = np.isfinite(menu.capacities)
    capacities = np.where(limited, menu.capacities, 0.0)

    def value_and_overload(
        facilities: Ints, unit_costs: Floats, temperature: float, prices: Floats
    ) -> tuple[float, Floats]:
        model.engine.monitor.check()
        priced = unit_costs + prices.take(facilities)
        least = priced.min(axis=0)
        odds = np.exp(np.maximum((least - priced) / temperature, -40))
        totals = odds.sum(axis=0)
        value = ((least - temperature * np.log(totals)) * menu.demands).sum() - (prices * capacities).sum()
        flows = odds * (menu.demands / totals)
        return value, totals_by(facilities.ravel(), flows.ravel(), len(prices)) - capacities

    caps = np.where(limited, menu.unit_costs[:, -1].max(), 0.0)
    costs, width = menu.unit_costs, Transportation.LIKELY_CHOICES
    typical = float(np.median(costs.min(axis=1))) or float(costs[np.isfinite(costs)].mean()) or 1.0
    prices = np.zeros(len(caps)) if guess is None else np.minimum(np.append(guess, 0.0), caps)

    def fitted(columns: Ints, temperature: float) -> Floats:
        facilities = np.take_along_axis(menu.facilities, columns, 1).T.copy()
        unit_costs = np.take_along_axis(costs, columns, 1).T.copy()
        value = partial(value_and_overload, facilities, unit_costs, temperature)
        strides = np.full(len(caps), temperature * len(caps) / menu.demands.sum())
        return lbfgs(value, prices, caps, strides, Transportation.STEPS)

    stages = 1 + int(np.log10(len(menu.demands) / len(caps)))
    for stage, share in enumerate(Transportation.TEMPERATURES[:stages]):
        # Once the prices are about right, only a customer's cheapest few choices matter.
        if (stage or guess is not None) and costs.shape[1] > 2 * width:
            likely = np.argpartition(costs + prices[menu.facilities], width, axis=1)[:, :width]
            trial = fitted(likely, share * typical)
            kept = (likely == (costs + trial[menu.facilities]).argmin(axis=1)[:, None]).any(axis=1)
            if menu.demands[~kept].sum() < Transportation.UNLIKELY * menu.demands.sum() / len(caps):
                prices = trial
                continue
        prices = fitted(np.broadcast_to(np.arange(costs.shape[1]), costs.shape), share * typical)
    return prices


def _incidence(labels: Ints, values: Floats, count: int) -> csr_matrix:
    return csr_matrix((values, (labels, np.arange(len(labels)))), shape=(count, len(labels)))


def _transport(
    model: Model, menu: _Menu, loose: Bools, offered: Bools, room: Floats
) -> tuple[Floats, Floats]:
    """The loose customers' shares of the room that is left, and each facility's shadow price."""
    unit_costs, demands, limited = menu.unit_costs[loose], menu.demands[loose], np.isfinite(room)
    rows, columns = np.nonzero(offered)
    costs, ones = unit_costs[rows, columns], np.ones(len(rows))
    cost_scale, demand_scale = float(np.median(costs)) or 1.0, demands.mean()
    answer = run_highs(
        linprog,
        model.engine.monitor,
        {"primal_feasibility_tolerance": ROUNDING, "dual_feasibility_tolerance": ROUNDING, "presolve": False},
        c=costs / cost_scale,
        A_ub=_incidence(menu.facilities[loose][rows, columns], ones, len(room))[np.flatnonzero(limited)],
        b_ub=room[limited] / demand_scale,
        A_eq=_incidence(rows, ones, len(demands)),
        b_eq=demands / demand_scale,
        method="highs-ds",
    )
    if answer.status != 0:
        raise RuntimeError(f"HiGHS could not allocate the customers: {answer.message}")
    prices = np.zeros(len(room))
    prices[limited] = np.maximum(-answer.ineqlin.marginals * cost_scale, 0.0)
    shares = np.zeros(unit_costs.shape)
    shares[rows, columns] = answer.x * demand_scale / demands[rows]
    shares[shares < ROUNDING] = 0.0
    unseen = shares.sum(axis=1) == 0  # demand under HiGHS's tolerance
    shares[unseen, (unit_costs + prices[menu.facilities[loose]])[unseen].argmin(axis=1)] = 1.0
    return shares / shares.sum(axis=1, keepdims=True), prices


def _whole(model: Model, menu: _Menu, split: Floats, priced: Floats) -> Floats:
    """Shares of 0 or 1, close in cost to the split ones."""
    loose = split.max(axis=1) < 1
    if not loose.any():
        return split
    required = model.customers.required[model.customers.demands > 0]
    choices, two = split.argmax(axis=1), np.partition(priced, 1, axis=1)
    by_doubt = np.argsort(two[:, 1] - two[:, 0], kind="stable")
    size = menu.first_loose
    if split[required, -1].any():  # no assignment can serve everyone, so none is worth a search
        return np.eye(split.shape[1])[np.where(loose, -1, choices)]
    total = (menu.unit_costs[np.arange(len(choices)), choices] * menu.demands).sum()
    for attempt in range(SingleSourcing.ATTEMPTS):
        loose[by_doubt[: size << attempt]] = True
        room = np.maximum(menu.capacities - menu.loads(~loose, choices[~loose]), 0.0)
        choices[loose] = _assign(model, menu, loose, room, required, priced, total)
        if loose.all() or (choices[required] < split.shape[1] - 1).all():
            break
    return np.eye(split.shape[1])[choices]


def _assign(
    model: Model, menu: _Menu, loose: Bools, room: Floats, required: Bools, priced: Floats, total: float
) -> Ints:
    """One column of the menu for each loose customer."""
    demands, limited = menu.demands[loose], np.isfinite(room)
    costs = menu.unit_costs[loose] * demands[:, None]
    costs[required[loose], -1] = menu.unit_costs[:, -1].max() * demands.sum()
    fits = demands[:, None] <= menu.capacities[menu.facilities[loose]] * (1 + ROUNDING)
    offered = (costs <= costs[:, -1:]) & fits
    gap = 1e-5
    if len(loose) > Transportation.ALWAYS_LOOSE:
        offered[:, :-1] &= np.argsort(np.argsort(priced[loose, :-1], axis=1), axis=1) < SingleSourcing.CHOICES
        gap = min(SingleSourcing.GAP * total / (costs.min(axis=1).sum() or 1.0), 0.05)
    rows, columns = np.nonzero(offered)
    costs = costs[rows, columns]
    # HiGHS may overfill by a millionth of a row's unit, so a small facility is measured in its own.
    units = np.where(menu.capacities > 0, np.minimum(menu.capacities, demands.mean()), 1.0)
    facilities = menu.facilities[loose][rows, columns]
    loads = _incidence(facilities, demands[rows] / units[facilities], len(room))
    answer = run_highs(
        milp,
        model.engine.monitor,
        {"node_limit": SingleSourcing.NODES, "mip_rel_gap": gap},
        c=costs / (float(np.median(costs)) or 1.0),
        constraints=[
            LinearConstraint(_incidence(rows, np.ones(len(rows)), len(demands)), 1, 1),
            LinearConstraint(loads[np.flatnonzero(limited)], -np.inf, (room / units)[limited]),
        ],
        integrality=np.ones(len(rows)),
        bounds=Bounds(0, 1),
    )
    choices = np.full(len(demands), menu.unit_costs.shape[1] - 1)
    if answer.x is not None:
        choices[rows[answer.x > 0.5]] = columns[answer.x > 0.5]
    return choices
