"""Which customers are near which sites, without ever forming the customers-by-sites matrix."""

from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.geometry import merge_boxes, morton_codes
from zfl_geo.solver.model import Model
from zfl_geo.solver.ragged import Lists, ranges

FANOUT = 4
REACH_ROUNDING = 1e-12  # so that a customer exactly at its reach is never left out


class Pairs(NamedTuple):
    """For each site, a packed list of customers and what serving each from there costs."""

    lists: Lists
    costs: Floats

    def rows(self, chosen: Ints | Bools) -> "Pairs":
        counts = self.lists.counts[chosen]
        entries = ranges(self.lists.starts[chosen], counts)
        return Pairs(Lists.packed(self.lists.members[entries], counts), self.costs[entries])


def paying_radii(model: Model, prices: Floats) -> Floats:
    """How far away a site can be and still serve each customer for less than its price."""
    customers = model.customers
    radii = np.divide(
        prices, customers.weights, out=np.full(len(prices), np.inf), where=customers.weights > 0
    )
    return np.where(prices > 0, np.minimum(radii, customers.reach * (1 + REACH_ROUNDING)), -1.0)


def everyone(model: Model) -> Lists:
    size = len(model.customers)
    return Lists.packed(np.arange(size), np.array([size]))


def narrow(model: Model, lists: Lists, boxes: Floats, radii: Floats) -> Lists:
    """Keep in each list the customers within their own radius of the row's box."""
    engine, customers = model.engine, model.customers
    parts = engine.in_batches(
        engine.kernels.narrow, lists, boxes, customers.x, customers.y, radii, model.manhattan
    )
    return Lists.packed(*(parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))))


def find_pairs(model: Model, points: Floats, caps: Floats) -> Pairs:
    """Every customer that each point could serve for no more than that customer's cap."""
    radii, order = paying_radii(model, caps), np.argsort(morton_codes(points), kind="stable")
    levels = [np.hstack([points, points])[order]]
    while len(levels[-1]) > FANOUT:
        levels.append(merge_boxes(levels[-1], np.arange(0, len(levels[-1]), FANOUT)))
    lists = everyone(model)
    for boxes in reversed(levels[1:]):
        lists = narrow(model, lists.rows(np.arange(len(boxes)) // FANOUT), boxes, radii)
    lists = narrow(model, lists.rows(np.argsort(order) // FANOUT), np.hstack([points, points]), radii)
    engine, customers = model.engine, model.customers
    columns = (customers.x, customers.y, customers.weights, customers.reach, model.manhattan)
    return Pairs(lists, engine.run(engine.kernels.pair_costs, lists, points, *columns))
