"""A quadtree that closes in on the land whose reduced cost may be under a cutoff."""

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model import Pricing
from zfl_geo.solver.numerics.boxes import bounding_box
from zfl_geo.solver.spaces.surface.evaluator import Evaluator
from zfl_geo.solver.spaces.surface.land import Land
from zfl_geo.solver.spaces.surface.parameters import Outline


class Quadtree:
    """One generation of boxes. `rows` and `plots` pair each with the plots in it that may be low enough."""

    rows: Ints
    plots: Ints
    most_gains: Floats  # (k, 4) at the corners, of a convex function that lies over the gain

    def __init__(self, evaluator: Evaluator, land: Land, pricing: Pricing, allowed: Bools) -> None:
        """Some plot must be `allowed`."""
        self.evaluator, self.land, self.pricing, self.allowed = evaluator, land, pricing, allowed
        self.unit_cost = float(land.unit_costs[allowed].min())
        self._limits = evaluator.limits(
            pricing.multipliers, self.unit_cost + land.least_unit_cost - land.unit_costs.min()
        )
        self._cheapest = np.where(allowed, land.costs, np.inf).argmin()
        self.boxes, self.depth = land.borders.nodes.boxes[[land.borders.root]], 0
        self.lists = evaluator.everyone()
        if np.ptp(land.unit_costs):  # there is then a tree for each of those, over only a few plots
            corners = land.borders.nodes.boxes[land.borders.plot_nodes[allowed]]
            self.boxes = bounding_box(corners.reshape(-1, 2))[None]
        if land.boundless:  # its box holds the best sites, but those nearly as good go on past it
            width = np.ptp(self.boxes.reshape(2, 2), axis=0).max()
            self.boxes = self.boxes + width * np.array([-1, -1, 1, 1])
        self._prune()

    @property
    def plots_per_box(self) -> float:
        return len(self.land) / 4.0**self.depth

    @property
    def knows_plots(self) -> bool:
        """Otherwise the cheapest of all stands for them."""
        return self.plots_per_box <= Outline.PLOTS_PER_BOX

    def split(self, chosen: Bools | slice = slice(None)) -> None:
        """Goes on to the parts of the chosen boxes, which are cut across their longer sides."""
        boxes = self.boxes[chosen]
        sides, parents = boxes[:, 2:] - boxes[:, :2], np.arange(len(boxes))
        long = sides >= sides.max(axis=1, keepdims=True) / 1.5
        for axis in (0, 1):
            cut = long[parents, axis]
            lower, upper = boxes.copy(), boxes[cut]
            lower[cut, axis + 2] = upper[:, axis] = (upper[:, axis] + upper[:, axis + 2]) / 2
            boxes, parents = np.vstack([lower, upper]), np.append(parents, parents[cut])
        self.boxes, self.lists, self.depth = boxes, self.lists.rows(chosen).rows(parents), self.depth + 1
        self._prune()

    def _prune(self) -> None:
        land, count = self.land, len(self.boxes)
        lists = self.evaluator.narrow(self.lists, self.boxes, self._limits)
        unit_costs, capacities = np.full(count, self.unit_cost), np.full(count, np.inf)
        most = self.evaluator.gains_at_corners(self.pricing, lists, self.boxes, unit_costs, capacities)
        rows: Ints = np.arange(count)
        plots: Ints = np.full(count, self._cheapest)
        if self.knows_plots and not land.boundless:
            rows, plots = land.plots_near(self.boxes)
        hopeful = self.allowed[plots] & (land.costs[plots] - most.max(axis=1)[rows] < self.pricing.cutoff)
        alive, self.rows = np.unique(rows[hopeful], return_inverse=True)
        self.boxes, self.lists, self.most_gains = self.boxes[alive], lists.rows(alive), most[alive]
        self.plots = plots[hopeful]
