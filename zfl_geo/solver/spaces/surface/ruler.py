"""Runs the kernels: who is near which sites and what those earn, with no customers-by-sites matrix."""

from dataclasses import dataclass
from functools import cached_property
from types import ModuleType

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.model.customers import Customers
from zfl_geo.solver.model.space import Bid, Pairs
from zfl_geo.solver.numerics.boxes import merge_boxes, morton_codes
from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.solver.runtime.engine import Engine
from zfl_geo.solver.spaces.surface import kernels
from zfl_geo.solver.spaces.surface.metric import Metric

FANOUT = 4


@dataclass(frozen=True)
class Ruler:
    customers: Customers  # with a reach that errs on the long side, as the bound needs
    metric: Metric
    engine: Engine

    @cached_property
    def kernels(self) -> ModuleType:
        return self.metric.twins() if self.engine.compiled else kernels

    @cached_property
    def creases(self) -> tuple[Floats, Floats]:
        """The customers' coordinates, sorted."""
        x, y = self.customers.points.T
        return np.sort(x), np.sort(y)

    def limits(self, prices: Floats) -> Floats:
        return self.metric.limits(self.customers.paying_radii(prices))

    def everyone(self) -> Lists:
        size = len(self.customers)
        return Lists.packed(np.arange(size, dtype=np.intp), np.array([size], np.intp))

    def narrow(self, lists: Lists, boxes: Floats, limits: Floats) -> Lists:
        """Keep in each list the customers within their own radius of the row's box."""
        parts = self.engine.in_batches(
            self.kernels.narrow, lists, self.metric.over(boxes), self.metric, limits
        )
        return Lists.packed(*(parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))))

    def pairs(self, points: Floats, caps: Floats) -> Pairs:
        """Narrows the customers down a tree of boxes over the points."""
        if not len(points):
            return Pairs(Lists.packed(np.empty(0, np.intp), np.empty(0, np.intp)), np.empty(0))
        limits, order = self.limits(caps), np.argsort(morton_codes(points), kind="stable")
        levels = [np.hstack([points, points])[order]]
        while len(levels[-1]) > FANOUT:
            levels.append(merge_boxes(levels[-1], np.arange(0, len(levels[-1]), FANOUT)))
        lists = self.everyone()
        for boxes in reversed(levels[1:]):
            lists = self.narrow(lists.rows(np.arange(len(boxes)) // FANOUT), boxes, limits)
        lists = self.narrow(lists.rows(np.argsort(order) // FANOUT), np.hstack([points, points]), limits)
        columns = (self.metric, self.customers.weights, self.customers.reach)
        return Pairs(lists, self.engine.run(self.kernels.pair_costs, lists, self.metric.at(points), *columns))

    def gains_at_points(self, bid: Bid, lists: Lists, points: Floats, capacities: Floats) -> Floats:
        customers, sites = self.customers, self.metric.at(points)
        columns = (self.metric, customers.weights, customers.reach)
        prices, loading = bid.prices, bid.loading
        if loading is None:
            return self.engine.run(self.kernels.point_gains, lists, sites, *columns, prices)

        def limited(lists: Lists, rows: Floats) -> Floats:
            members = lists.flat()
            margins = prices[members] - kernels.pair_costs(lists, rows[:, :-1], *columns)
            return loading.gains(members, lists.counts, margins, rows[:, -1])

        return self.engine.run(limited, lists, np.column_stack([sites, capacities]))

    def gains_at_corners(
        self, bid: Bid, lists: Lists, boxes: Floats, capacities: Floats | None = None
    ) -> Floats:
        """(rows, 4) corner values of a convex function that lies over the gain throughout each box."""
        customers, boxes = self.customers, self.metric.over(boxes)
        prices, loading = bid.prices, bid.loading
        if loading is None or capacities is None:
            return self.engine.run(
                self.kernels.corner_gains, lists, boxes, self.metric, customers.weights, prices
            )

        def limited(lists: Lists, rows: Floats) -> Floats:
            members, counts = lists.flat(), lists.counts
            corners = self.metric.corner_margins(members, counts, rows[:, :-1], customers.weights, prices)
            return loading.corner_gains(members, counts, corners, rows[:, -1])

        return self.engine.run(limited, lists, np.column_stack([boxes, capacities]))
