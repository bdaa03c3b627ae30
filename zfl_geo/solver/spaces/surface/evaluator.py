"""Finds who is near each site or box and what it gains, without a matrix of all customers by all sites."""

from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from types import ModuleType

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.model import Customers, Facilities, Pairs, Pricing
from zfl_geo.solver.model.service import LINEAR
from zfl_geo.solver.numerics.boxes import merge_boxes, morton_codes
from zfl_geo.solver.numerics.ragged import Lists, sum_rows
from zfl_geo.solver.runtime.engine import Engine
from zfl_geo.solver.spaces.surface import kernels
from zfl_geo.solver.spaces.surface.inbound import Inbound
from zfl_geo.solver.spaces.surface.metric import Metric

FANOUT = 4


@dataclass(frozen=True)
class Evaluator:
    customers: Customers  # with a reach that errs on the long side, as the bound needs
    metric: Metric
    engine: Engine
    inbound: Inbound | None = None

    @cached_property
    def kernels(self) -> ModuleType:
        return import_module("zfl_geo.solver.spaces.compiled") if self.engine.compiled else kernels

    @cached_property
    def creases(self) -> tuple[Floats, Floats]:
        """The coordinates of the customers and the sources, sorted."""
        sources = [self.inbound.supply.sources.points] if self.inbound else []
        x, y = np.vstack([self.customers.points, *sources]).T
        return np.sort(x), np.sort(y)

    def limits(self, multipliers: Floats, unit_cost: float) -> Floats:
        return self.metric.limits(self.customers.service.radii(multipliers, unit_cost))

    def everyone(self) -> Lists:
        size = len(self.customers)
        return Lists.packed(np.arange(size, dtype=np.intp), np.array([size], np.intp))

    def narrow(self, lists: Lists, boxes: Floats, limits: Floats) -> Lists:
        """Keep in each list the customers within their own radius of the row's box."""
        rows = self.metric.over(boxes)
        parts = self.engine.in_batches(self.kernels.narrow, lists, rows, self.metric, limits)
        return Lists.packed(*(parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts, strict=True))))

    def trips(self, points: Floats, radii: Floats) -> tuple[Lists, Floats]:
        """As `Space.trips`. The lists of customers are narrowed down a tree of boxes over the points."""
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
        return lists, self.engine.run(self.kernels.lengths, lists, sites, self.metric, reach)

    def gains_at_points(self, pricing: Pricing, lists: Lists, sites: Facilities) -> Floats:
        service, rows = self.customers.service, self.metric.at(sites.points)

        def gains(lists: Lists, part: Ints) -> Floats:
            lengths, members = (
                self.kernels.lengths(lists, rows[part], self.metric, service.reach),
                lists.flat(),
            )
            own = sites.unit_costs[part].repeat(lists.counts) if sites.unit_costs.any() else 0.0
            costs = service.costs(members, lengths, own)
            return pricing.gains(Pairs(Lists.packed(members, lists.counts), costs), sites.capacities[part])

        return self.engine.run(gains, lists, np.arange(sites.size))

    def gains_at_corners(
        self, pricing: Pricing, lists: Lists, boxes: Floats, unit_costs: Floats, capacities: Floats
    ) -> Floats:
        """(rows, 4) corner values of a convex function that lies over the gain throughout each box, for any
        site there with these `unit_costs` or higher before its supply, and these `capacities` or lower."""
        metric, weights, rows = self.metric, self.customers.weights, self.metric.over(boxes)
        multipliers, _, _, knapsack = pricing
        service, is_linear = self.customers.service, self.customers.curve == LINEAR
        inbound = self.inbound.least(boxes) if self.inbound else np.zeros((4, len(boxes)))
        own = np.ascontiguousarray((inbound + unit_costs if is_linear else inbound).T)
        radii = service.reach if is_linear else service.radii(multipliers)
        if knapsack is None and is_linear:
            return self.engine.run(
                self.kernels.corner_gains, lists, np.hstack([rows, own]), metric, weights, multipliers
            )

        def gains(lists: Lists, part: Ints) -> Floats:
            members, counts = lists.flat(), lists.counts
            slopes, margins = weights[members], multipliers[members]
            if not is_linear:  # a line goes under the cost of service, and then a plane under the distance
                near = metric.least_lengths(members, counts, rows[part])
                far = metric.farthest(self.customers.points[members], boxes[part].repeat(counts, axis=0))
                far = np.maximum(np.minimum(far, radii[members]), near)  # Farther sites gain nothing.
                fixed, slopes = service.linearised(members, near, far, unit_costs[part].repeat(counts))
                margins -= fixed
            corners = metric.corner_margins(members, counts, rows[part], slopes, margins)
            kernels.charge_own(corners, weights[members], own[part], counts)
            if knapsack is None:
                return np.column_stack([sum_rows(np.maximum(corner, 0.0), counts) for corner in corners])
            return knapsack.corner_gains(members, counts, corners, capacities[part])

        return self.engine.run(gains, lists, np.arange(len(boxes)))
