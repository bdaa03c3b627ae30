"""The lower bound: branch and bound over all open land for the least reduced cost. Valid for any prices."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Bools, Floats
from zfl_geo.solver import kernels
from zfl_geo.solver.certified.cells import Cells, Splitter, least_on_land
from zfl_geo.solver.certified.gains import gains_at_corners, gains_at_points
from zfl_geo.solver.certified.pairs import everyone, find_pairs, narrow, paying_radii
from zfl_geo.solver.geometry import CORNERS
from zfl_geo.solver.land import NO_SITES, Sites
from zfl_geo.solver.model import Model
from zfl_geo.solver.ragged import Best, Lists, batches

PAIRS_AT_ONCE = 4_000_000  # bounds memory: larger generations of cells are taken a part at a time
SLACK_SHARE = 0.2  # a floor far under the level may be loose by this share of its depth
CELLS_PER_SITE = 3000  # a guard against flat landscapes; past it, cells keep the floors that they have
ROUNDING = 1e-12  # of the sums involved, taken off the bound


class Survey(NamedTuple):
    bound: float
    earned: float  # the prices' sum, less what the existing facilities gain
    sites: Sites  # promising ones met on the way
    reduced_costs: Floats


def survey(model: Model, prices: Floats, level: float, tolerance: float) -> Survey:
    """Prove a bound from these prices, which lie between 0 and the customers' ceilings.

    Land whose reduced cost is shown to be at least `level` is not looked at further. Elsewhere the floor
    under the reduced cost is brought within `tolerance` of the truth.
    """
    if not model.land.discrete:
        level = min(level, float(model.land.costs.min()))  # which a site that serves nobody achieves
    search = _Search(model, prices, level, tolerance)
    if model.max_count:
        search.run()
    floors = np.concatenate(search.floors)
    earned = float(prices.sum()) - _existing_gains(model, prices)
    if model.land.discrete:
        cheapest = np.concatenate([np.sort(floors), np.full(model.max_count, level)])[: model.max_count]
        bound = earned + np.concatenate([[0.0], np.cumsum(cheapest)])[model.min_count :].min()
    else:
        plain = earned + _worst_count(model, floors.min(initial=level))
        discounted = earned - search.discounts.sum() + _worst_count(model, level)
        bound = max(plain, discounted)
    bound -= ROUNDING * (float(prices.sum()) + abs(bound))
    return Survey(float(bound), earned, Sites.join(*search.sites), np.concatenate(search.reduced_costs))


def possible_candidates(model: Model, prices: Floats, cost: float) -> Sites:
    """The candidates that a plan of at most this cost could use, the likeliest first."""
    sites = model.land.cheapest_sites(len(model.land.plots))
    lists = find_pairs(model, sites.points, prices).lists
    reduced_costs = _reduced_costs(model, prices, lists, sites)
    order = np.argsort(reduced_costs, kind="stable")
    others = np.append(0.0, np.cumsum(reduced_costs[order]))[
        max(model.min_count - 1, 0) : model.max_count
    ].min()
    floors = prices.sum() - _existing_gains(model, prices) + others + reduced_costs[order]
    return sites.take(order[floors <= cost + ROUNDING * (cost + prices.sum())])


def _reduced_costs(model: Model, prices: Floats, lists: Lists, sites: Sites) -> Floats:
    gains = gains_at_points(model, prices, lists, sites.points, model.land.capacities[sites.plots])
    return np.where(model.allows(sites.points), model.land.costs[sites.plots] - gains, np.inf)


def _worst_count(model: Model, reduced_cost: float) -> float:
    return float(reduced_cost) * (model.min_count if reduced_cost > 0 else model.max_count)


def _existing_gains(model: Model, prices: Floats) -> float:
    if len(model.existing) == 0:
        return 0.0
    lists = find_pairs(model, model.existing, prices).lists
    return float(gains_at_points(model, prices, lists, model.existing, model.existing_capacities).sum())


@dataclass
class _Search:
    model: Model
    prices: Floats
    level: float
    tolerance: float

    def __post_init__(self) -> None:
        self.radii = paying_radii(self.model, self.prices)
        self.discounts = np.zeros(len(self.prices))
        self.floors: list[Floats] = [np.empty(0)]
        self.sites: list[Sites] = [NO_SITES]
        self.reduced_costs: list[Floats] = [np.empty(0)]
        self.splitter = Splitter(self.model)

    def run(self) -> None:
        model, tree = self.model, self.model.land.borders
        root = np.array([tree.root])
        waiting = [Cells(tree.nodes.boxes[root], root, everyone(model))]
        allowance = CELLS_PER_SITE * (min(model.max_count, len(model.customers)) + 100) + 4 * tree.plot_count
        while waiting:
            cells = waiting.pop()
            allowance -= len(cells.nodes)
            unsettled = self._examine(cells, last=allowance < 0)
            if len(unsettled.nodes):
                children = self.splitter.split(unsettled)
                waiting += [children.take(part) for part in batches(children.lists.counts, PAIRS_AT_ONCE)]

    def _examine(self, cells: Cells, last: bool) -> Cells:
        """Settle what can be settled, and return the cells that must be split."""
        model, tree = self.model, self.model.land.borders
        cells = cells._replace(lists=narrow(model, cells.lists, cells.boxes, self.radii))
        gains = gains_at_corners(
            model, self.prices, cells.lists, cells.boxes, tree.nodes.capacities[cells.nodes]
        )
        corners = tree.nodes.costs[cells.nodes][:, None] - gains
        alive = (corners.min(axis=1) < self.level) & model.allows(cells.boxes[:, CORNERS])
        cells, corners = cells.take(alive), corners[alive]
        keep = tree.is_above_plots(cells.nodes)
        rows = np.flatnonzero(~keep)
        floors, witnesses = least_on_land(model.land, cells.take(rows), corners[rows], self.level)
        low = floors < self.level
        rows, floors, witnesses = rows[low], floors[low], witnesses.take(low)
        if len(rows):
            keep[rows] = ~self._settle(cells.take(rows), floors, witnesses, last)
        return cells.take(keep)

    def _settle(self, cells: Cells, floors: Floats, witnesses: Sites, last: bool) -> Bools:
        """Price each cell's witness truly. A cell is settled once its floor is near that truth."""
        model, land = self.model, self.model.land
        costs, truths = (
            land.costs[witnesses.plots],
            _reduced_costs(model, self.prices, cells.lists, witnesses),
        )
        if model.has_radius or model.barred:
            # The lowest corner is often just beyond some customer's reach, where the others are not.
            best = Best(truths, *witnesses)
            rows = np.flatnonzero(truths - floors > self.tolerance)
            rows, corners = np.repeat(rows, 4), cells.boxes[rows][:, CORNERS].reshape(-1, 2)
            on_land = land.contains(witnesses.plots[rows], corners)
            rows, trials = rows[on_land], Sites(corners, witnesses.plots[rows]).take(on_land)
            best.offer(rows, _reduced_costs(model, self.prices, cells.lists.rows(rows), trials), *trials)
        self.sites.append(witnesses.take(np.isfinite(truths)))
        self.reduced_costs.append(truths[np.isfinite(truths)])
        slack = np.maximum(self.tolerance, SLACK_SHARE * (self.level - floors))
        settled = (truths - floors <= slack) | self.splitter.too_small(cells.boxes) | last
        self.floors.append(floors[settled])
        if not land.discrete:
            self._discount(cells.take(settled), (self.level - floors[settled]) / (costs - floors)[settled])
        return settled

    def _discount(self, cells: Cells, shares: Floats) -> None:
        """Lower prices until each cell has lost this share of its gain, which lifts it to the level."""
        customers, members, counts = self.model.customers, cells.lists.flat(), cells.lists.counts
        nearest = kernels.box_distances(
            members, counts, cells.boxes, customers.x, customers.y, self.model.manhattan
        )
        best_margins = self.prices[members] - customers.weights[members] * nearest
        np.maximum.at(self.discounts, members, best_margins * np.repeat(shares, counts))
