"""Runs the kernels: who is near which sites and what those earn, with no customers-by-sites matrix."""

from dataclasses import dataclass
from functools import cached_property
from types import ModuleType

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.model import Customers, Facilities, Pairs, Pricing
from zfl_geo.solver.model.service import LINEAR
from zfl_geo.solver.numerics.boxes import merge_boxes, morton_codes
from zfl_geo.solver.numerics.ragged import Lists, sum_rows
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

    def limits(self, multipliers: Floats, unit_cost: float) -> Floats:
        return self.metric.limits(self.customers.service.radii(multipliers, unit_cost))

    def everyone(self) -> Lists:
        size = len(self.customers)
        return Lists.packed(np.arange(size, dtype=np.intp), np.array([size], np.intp))

    def narrow(self, lists: Lists, boxes: Floats, limits: Floats) -> Lists:
        """Keep in each list the customers within their own radius of the row's box."""
        parts = self.engine.in_batches(
            self.kernels.narrow, lists, self.metric.over(boxes), self.metric, limits
        )
        return Lists.packed(*(parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))))

    def trips(self, points: Floats, radii: Floats) -> tuple[Lists, Floats]:
        """Narrows the customers down a tree of boxes over the points."""
        if not len(points):
            return Lists.packed(np.empty(0, np.intp), np.empty(0, np.intp)), np.empty(0)
        limits, order = self.metric.limits(radii), np.argsort(morton_codes(points), kind="stable")
        levels = [np.hstack([points, points])[order]]
        while len(levels[-1]) > FANOUT:
            levels.append(merge_boxes(levels[-1], np.arange(0, len(levels[-1]), FANOUT)))
        lists = self.everyone()
        for boxes in reversed(levels[1:]):
            lists = self.narrow(lists.rows(np.arange(len(boxes)) // FANOUT), boxes, limits)
        lists = self.narrow(lists.rows(np.argsort(order) // FANOUT), np.hstack([points, points]), limits)
        sites, reach = self.metric.at(points), self.customers.reach
        return lists, self.engine.run(self.kernels.trip_lengths, lists, sites, self.metric, reach)

    def gains_at_points(self, pricing: Pricing, lists: Lists, sites: Facilities) -> Floats:
        customers, metric, rows = self.customers, self.metric, self.metric.at(sites.points)
        if pricing.knapsack is None and self._is_plain(sites.unit_costs):
            columns = (metric, customers.weights, customers.reach, pricing.multipliers)
            return self.engine.run(self.kernels.point_gains, lists, rows, *columns)

        def gains(lists: Lists, part: Ints) -> Floats:
            lengths, members = kernels.trip_lengths(lists, rows[part], metric, customers.reach), lists.flat()
            costs = customers.service.costs(members, lengths, sites.unit_costs[part].repeat(lists.counts))
            return pricing.gains(Pairs(Lists.packed(members, lists.counts), costs), sites.capacities[part])

        return self.engine.run(gains, lists, np.arange(sites.size))

    def gains_at_corners(
        self, pricing: Pricing, lists: Lists, boxes: Floats, unit_costs: Floats, capacities: Floats
    ) -> Floats:
        """(rows, 4) corner values of a convex function that lies over the gain throughout each box, for any
        site there with these `unit_costs` or higher, and these `capacities` or lower."""
        metric, weights, rows = self.metric, self.customers.weights, self.metric.over(boxes)
        multipliers, _, _, knapsack = pricing
        if knapsack is None and self._is_plain(unit_costs):
            return self.engine.run(self.kernels.corner_gains, lists, rows, metric, weights, multipliers)

        def gains(lists: Lists, part: Ints) -> Floats:
            members, counts = lists.flat(), lists.counts
            if self._is_plain(unit_costs):
                corners = metric.corner_margins(
                    members, counts, rows[part], weights[members], multipliers[members]
                )
            else:  # a line under the cost of service, and then a plane under the distance
                near = metric.least_lengths(members, counts, rows[part])
                far = metric.farthest(self.customers.points[members], boxes[part].repeat(counts, axis=0))
                fixed, slopes = self.customers.service.linearised(
                    members, near, far, unit_costs[part].repeat(counts)
                )
                corners = metric.corner_margins(
                    members, counts, rows[part], slopes, multipliers[members] - fixed
                )
            if knapsack is None:
                return np.column_stack([sum_rows(np.maximum(margins, 0.0), counts) for margins in corners])
            return knapsack.corner_gains(members, counts, corners, capacities[part])

        return self.engine.run(gains, lists, np.arange(len(boxes)))

    def _is_plain(self, unit_costs: Floats) -> bool:
        return self.customers.curve == LINEAR and not unit_costs.any()
