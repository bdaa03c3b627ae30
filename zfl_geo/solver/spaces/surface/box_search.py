"""Pricing on a surface, by the big square small square method (Plastria, 1992).

In a box each distance is replaced by a plane ℓ_j under it, so that

    g(x) ≥ f − Σ_j max(0, λ_j − w_j ℓ_j(x))

Any other cost of service first gets a line under it. The right side is concave, so it is least at a vertex of
the open land in the box.
"""

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model import CellSearch, Examined, Pairs, Pricing, Sites, Space
from zfl_geo.solver.numerics.boxes import CORNERS
from zfl_geo.solver.numerics.ragged import Best, Lists, batches
from zfl_geo.solver.spaces.surface.cells import Cells, Splitter, least_on_land
from zfl_geo.solver.spaces.surface.evaluator import Evaluator
from zfl_geo.solver.spaces.surface.land import Land
from zfl_geo.solver.spaces.surface.quadtree import Quadtree

PAIRS_AT_ONCE = 4_000_000  # bounds memory: larger generations of cells are taken a part at a time
FEWEST_SHORTLISTED = 2_000_000  # plots × customers; with fewer, a quadtree saves nothing


class BoxSearch(CellSearch[Cells]):
    def __init__(self, space: Space, evaluator: Evaluator, land: Land, pricing: Pricing) -> None:
        self._space, self._evaluator, self._land, self._pricing = space, evaluator, land, pricing
        self._least_unit_cost = land.least_unit_cost
        self._limits = evaluator.limits(pricing.multipliers, self._least_unit_cost)
        self._splitter = Splitter(land.borders, evaluator.creases, space.span)

    def everywhere(self) -> list[Cells]:
        root = np.array([self._land.borders.root])
        return [Cells(self._land.borders.nodes.boxes[root], root, self._evaluator.everyone())]

    def among(self, allowed: Bools) -> list[Cells]:
        if len(self._land) * len(self._space.customers) < FEWEST_SHORTLISTED:
            return self.everywhere()
        quadtree = Quadtree(self._evaluator, self._land, self._pricing, allowed)
        while len(quadtree.boxes) and quadtree.plots_per_box > 1:
            if quadtree.lists.counts.sum() > max(PAIRS_AT_ONCE, 4 * len(self._space.customers)):
                return self.everywhere()
            quadtree.split()
        nodes = self._land.borders.plot_nodes[np.unique(quadtree.plots)]
        members = np.flatnonzero(np.bincount(quadtree.lists.flat()))
        lists = Lists(members, np.zeros(len(nodes), np.intp), np.full(len(nodes), len(members)))
        cells = Cells(self._land.borders.nodes.boxes[nodes], nodes, lists)
        if cells.lists.counts.sum() > 4 * PAIRS_AT_ONCE:
            return self.everywhere()
        return [cells.take(part) for part in batches(cells.lists.counts, PAIRS_AT_ONCE)] if len(nodes) else []

    def hopeful_plots(self) -> Bools:
        """Whether each may have a site under the cutoff, judged by its own box."""
        hopeful, waiting = np.zeros(len(self._land), bool), self.everywhere()
        while waiting:
            cells, found = self.examine(waiting.pop())
            hopeful[found.samples.plots] = True
            if len(cells := cells.take(np.delete(np.arange(len(cells)), found.rows))):
                waiting += self.split(cells)
        return hopeful

    def examine(self, cells: Cells) -> tuple[Cells, Examined]:
        tree, cutoff = self._land.borders, self._pricing.cutoff
        lists = self._evaluator.narrow(cells.lists, cells.boxes, self._limits)
        cells = Cells(cells.boxes, cells.nodes, lists)
        plots, capacities = self.sole_plots(cells), tree.nodes.capacities[cells.nodes]
        unit_costs = np.where(plots < 0, self._land.unit_costs.min(), self._land.unit_costs[plots])
        gains = self._evaluator.gains_at_corners(self._pricing, lists, cells.boxes, unit_costs, capacities)
        corners = tree.nodes.costs[cells.nodes][:, None] - gains
        alive = (corners.min(axis=1) < cutoff) & self._unbarred(cells.boxes)
        cells, corners = cells.take(alive), corners[alive]
        kept = tree.is_above_plots(cells.nodes)
        rows = np.flatnonzero(~kept)
        bounds, samples = least_on_land(self._land, cells.take(rows), corners[rows], cutoff)
        kept[rows] = low = bounds < cutoff
        rows, bounds, samples = rows[low], bounds[low], samples.take(low)
        values = self._sample_values(cells.take(rows), bounds, samples) if len(rows) else bounds
        indivisible = self._splitter.too_small(cells.boxes[rows])
        return cells.take(kept), Examined(np.cumsum(kept)[rows] - 1, bounds, samples, values, indivisible)

    def split(self, cells: Cells) -> list[Cells]:
        children = self._splitter.split(cells)
        return [children.take(part) for part in batches(children.lists.counts, PAIRS_AT_ONCE)]

    def least_costs(self, cells: Cells) -> Pairs:
        metric, lists = self._evaluator.metric, Lists.packed(cells.lists.flat(), cells.lists.counts)
        lengths = metric.least_lengths(lists.members, lists.counts, metric.over(cells.boxes))
        costs = self._space.customers.service.costs(lists.members, lengths, self._least_unit_cost)
        return Pairs(lists, costs)

    def sole_plots(self, cells: Cells) -> Ints:
        tree = self._land.borders
        return np.where(tree.is_above_plots(cells.nodes), -1, tree.edge_plots[tree.nodes.edges[cells.nodes]])

    def _sample_values(self, cells: Cells, bounds: Floats, samples: Sites) -> Floats:
        """The samples' reduced costs. Where another corner is a better sample, it takes their place."""
        values = self._reduced_costs(cells.lists, samples)
        if self._space.limited_reach or self._space.barred:
            # The lowest corner is often just beyond some customer's reach, where the others are not.
            best = Best(values, *samples)
            rows = np.flatnonzero(values - bounds > self._pricing.tolerance)
            rows, corners = np.repeat(rows, 4), cells.boxes[rows][:, CORNERS].reshape(-1, 2)
            on_land = self._land.contains(samples.plots[rows], corners)
            rows, trials = rows[on_land], Sites(corners, samples.plots[rows]).take(on_land)
            best.offer(rows, self._reduced_costs(cells.lists.rows(rows), trials), *trials)
        return values

    def _reduced_costs(self, lists: Lists, sites: Sites) -> Floats:
        facilities, inbound = self._land.with_supply(None).facilities(sites), self._evaluator.inbound
        if inbound is not None:
            facilities = facilities._replace(unit_costs=facilities.unit_costs + inbound.at(sites.points))
        gains = self._evaluator.gains_at_points(self._pricing, lists, facilities)
        return np.where(self._space.allows(sites.points), self._land.costs[sites.plots] - gains, np.inf)

    def _unbarred(self, boxes: Floats) -> Bools:
        unbarred = np.ones(len(boxes), bool)
        for centre, radius in self._space.barred:
            unbarred &= self._evaluator.metric.farthest(centre, boxes) >= radius
        return unbarred
