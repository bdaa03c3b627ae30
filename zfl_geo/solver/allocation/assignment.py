"""Allocation under single sourcing: the generalised assignment problem, near its linear relaxation.

Customers whom the relaxation splits, and those who are nearly indifferent, are left to HiGHS.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import hstack

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.allocation.menu import ROUNDING, Menu, incidence
from zfl_geo.solver.allocation.parameters import SingleSourcing, Transportation
from zfl_geo.solver.model import Model
from zfl_geo.solver.runtime.highs import run_highs


def whole_shares(model: Model, menu: Menu, split: Floats, prices: Floats) -> Floats:
    """Shares of 0 or 1, close in cost to the split ones."""
    loose = split.max(axis=1) < 1
    if not loose.any():
        return split
    priced, required = menu.priced(prices), menu.required
    choices, two = split.argmax(axis=1), np.partition(priced, 1, axis=1)
    by_doubt = np.argsort(two[:, 1] - two[:, 0], kind="stable")
    size = menu.first_loose
    if split[required, -1].any():  # no assignment can serve everyone, so none is worth a search
        return np.eye(split.shape[1])[np.where(loose, -1, choices)]
    total = (menu.unit_costs[np.arange(len(choices)), choices] * menu.demands).sum()
    for attempt in range(SingleSourcing.ATTEMPTS):
        loose[by_doubt[: size << attempt]] = True
        choices[loose] = _assign(model, menu, loose, choices[~loose], prices, total)
        are_filled = (menu.loads(np.arange(len(choices)), choices) >= menu.min_loads * (1 - ROUNDING)).all()
        if loose.all() or ((choices[required] < split.shape[1] - 1).all() and are_filled):
            break
    return np.eye(split.shape[1])[choices]


def _assign(model: Model, menu: Menu, loose: Bools, settled: Ints, prices: Floats, total: float) -> Ints:
    """One column of the menu for each loose customer. Limited sources count at their shadow prices."""
    held, priced, sourcing = menu.loads(~loose, settled), menu.priced(prices), menu.sourcing
    room, lacking = np.maximum(menu.capacities - held, 0.0), menu.min_loads - held
    demands, limited, short = menu.demands[loose], np.isfinite(room), np.flatnonzero(lacking > 0)
    by_source, taken = np.append(np.zeros(len(room)), prices[len(room) :]), demands * menu.has_load[loose]
    costs = menu.priced(by_source)[loose] * demands[:, None]
    costs[menu.required[loose], -1] = menu.unit_costs[:, -1].max() * demands.sum()
    fits = taken[:, None] <= menu.capacities[menu.facilities[loose]] * (1 + ROUNDING)
    offered = (np.isfinite(costs) if len(short) else costs <= costs[:, -1:]) & fits
    gap = 1e-5
    if len(loose) > Transportation.ALWAYS_LOOSE:
        offered[:, :-1] &= np.argsort(np.argsort(priced[loose, :-1], axis=1), axis=1) < SingleSourcing.CHOICES
        gap = min(SingleSourcing.GAP * total / (costs.min(axis=1).sum() or 1.0), 0.05)
    rows, columns = np.nonzero(offered)
    costs = costs[rows, columns]
    # HiGHS may overfill by a millionth of a row's unit, so a small facility is measured in its own.
    units = np.where(menu.capacities > 0, np.minimum(menu.capacities, demands.mean()), 1.0)
    facilities = menu.facilities[loose][rows, columns]
    loads = incidence(facilities, taken[rows] / units[facilities], len(room))
    # A facility that cannot get its least load pays a big M, whatever it lacks.
    slacks, big_m = incidence(short, lacking[short] / units[short], len(room)), menu.big_m * demands.sum()
    served = incidence(rows, np.ones(len(rows)), len(demands))
    served.resize(len(demands), len(rows) + len(short))
    supplied = []
    if (
        sourcing is not None
        and (left := sourcing.limits.sum() - menu.throughputs(~loose, settled).sum()) < np.inf
    ):
        weights = (demands * sourcing.ratios[loose])[rows] * (facilities < len(room) - 1)
        unit = weights.max() or 1.0
        supplied = [
            LinearConstraint(np.append(weights, np.zeros(len(short))) / unit, ub=max(left, 0.0) / unit)
        ]
    answer = run_highs(
        milp,
        model.engine.monitor,
        {"node_limit": SingleSourcing.NODES, "mip_rel_gap": gap},
        c=np.append(costs, np.full(len(short), big_m)) / (float(np.median(costs)) or 1.0),
        constraints=[
            *supplied,
            LinearConstraint(served, 1, 1),
            LinearConstraint(
                hstack([loads, 0 * slacks], "csr")[np.flatnonzero(limited)], ub=(room / units)[limited]
            ),
            LinearConstraint(hstack([loads, slacks], "csr")[short], lb=(lacking / units)[short]),
        ],
        integrality=np.ones(len(rows) + len(short)),
        bounds=Bounds(0, 1),
    )
    choices = np.full(len(demands), menu.unit_costs.shape[1] - 1)
    if answer.x is not None:
        taken = answer.x[: len(rows)] > 0.5
        choices[rows[taken]] = columns[taken]
    return choices
