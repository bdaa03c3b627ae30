"""What a site earns at given prices: price minus cost, over the customers that it does best to serve."""

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver import kernels
from zfl_geo.solver.model import Model
from zfl_geo.solver.ragged import Lists, sum_rows


def gains_at_points(model: Model, prices: Floats, lists: Lists, points: Floats, capacities: Floats) -> Floats:
    engine, customers = model.engine, model.customers
    columns = (customers.x, customers.y, customers.weights, customers.reach)
    if not model.capacitated:
        return engine.run(engine.kernels.point_gains, lists, points, *columns, prices, model.manhattan)

    def limited(lists: Lists, rows: Floats) -> Floats:
        members = lists.flat()
        margins = prices[members] - kernels.pair_costs(lists, rows, *columns, model.manhattan)
        return knapsack(margins, customers.demands[members], lists.counts, rows[:, 2])[0]

    return engine.run(limited, lists, np.column_stack([points, capacities]))


def gains_at_corners(model: Model, prices: Floats, lists: Lists, boxes: Floats, capacities: Floats) -> Floats:
    """(rows, 4) corner values of a convex function that lies over the gain throughout each box."""
    engine, customers = model.engine, model.customers
    columns = (customers.x, customers.y, customers.weights, prices, model.manhattan)
    if not model.capacitated:
        return engine.run(engine.kernels.corner_gains, lists, boxes, *columns)

    def limited(lists: Lists, rows: Floats) -> Floats:
        demands = customers.demands[lists.flat()]
        corners = kernels.corner_margins(lists, rows[:, :4], *columns)
        return np.column_stack(
            [knapsack(margins, demands, lists.counts, rows[:, 4])[0] for margins in corners]
        )

    return engine.run(limited, lists, np.column_stack([boxes, capacities]))


def knapsack(margins: Floats, demands: Floats, counts: Ints, capacities: Floats) -> tuple[Floats, Floats]:
    """Fill each row's capacity by falling margin per unit of demand. Returns gains and shares taken."""
    taken = (margins > 0).astype(float)
    owners = np.repeat(np.arange(len(counts)), counts)
    crowded = sum_rows(taken * demands, counts) > capacities
    entries = np.flatnonzero(crowded[owners] & (margins > 0) & (demands > 0))
    ratios = margins[entries] / demands[entries]
    by_ratio = np.argsort(-ratios)
    queues = Lists.grouped(owners[entries[by_ratio]], len(counts))
    order = by_ratio[queues.members]
    entries, ratios = entries[order], ratios[order]
    used = np.cumsum(demands[entries]) - demands[entries]
    used -= used[np.repeat(queues.starts, queues.counts)]
    room = capacities[owners[entries]] - used
    taken[entries] = np.clip(room / demands[entries], 0, 1)
    # The gain is stated through a toll on capacity. Any toll overstates it, so rounding above is harmless.
    tolls = np.zeros(len(counts))
    admitted = sum_rows((room >= 0).astype(float), queues.counts).astype(np.intp)
    tolls[crowded] = ratios[(queues.starts + admitted - 1)[crowded]]
    gains = sum_rows(np.maximum(margins - tolls[owners] * demands, 0.0), counts)
    return gains + tolls * np.where(crowded, capacities, 0.0), taken
