"""The lower bound: branch and bound over all open land for the least reduced cost. Valid for any prices."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.knapsack.gains import gains_of
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites
from zfl_geo.solver.model.space import Bid, CellSet

SLACK_SHARE = 0.2  # a floor far under the level may be loose by this share of its depth
CELLS_PER_SITE = 3000  # a guard against flat landscapes; past it, cells keep the floors that they have
ROUNDING = 1e-12  # of the sums involved, taken off the bound


class Survey(NamedTuple):
    bound: float
    earned: float  # the prices' sum, less what the existing facilities gain and the cuts and quotas allow
    sites: Sites  # promising ones met on the way
    reduced_costs: Floats


def survey(model: Model, prices: Floats, level: float, tolerance: float) -> Survey:
    """Prove a bound from these prices, which lie between 0 and the customers' ceilings.

    Land whose reduced cost is shown to be at least `level` is not looked at further. Elsewhere the floor
    under the reduced cost is brought within `tolerance` of the truth.
    """
    model = _surcharged(model)
    if not model.land.discrete:
        level = min(level, float(model.land.costs.min()))  # which a site that serves nobody achieves
    search = _Search(model, Bid(prices, level, tolerance, model.loading))
    if model.max_count:
        search.run()
    floors, earned = np.concatenate(search.floors), _earned(model, prices)
    if model.land.discrete:
        floors = _least_of_each_candidate(model, np.concatenate(search.plots), floors)
        cheapest = np.concatenate([floors, np.full(model.max_count, level)])[: model.max_count]
        bound = earned + np.concatenate([[0.0], np.cumsum(cheapest)])[model.min_count :].min()
    else:
        plain = earned + _worst_count(model, floors.min(initial=level))
        discounted = earned - search.discounts.sum() + _worst_count(model, level)
        bound = max(plain, discounted)
    bound -= ROUNDING * (float(prices.sum()) + abs(bound))
    bound -= model.space.allowance * float(model.customers.weights.sum())
    return Survey(float(bound), earned, Sites.join(*search.sites), np.concatenate(search.reduced_costs))


def possible_candidates(model: Model, prices: Floats, cost: float) -> Sites:
    """The candidates that a plan of at most this cost could use, the likeliest first."""
    land = model.land
    sites = land.on_every_plot()
    gains = _gains(model, prices, sites.points, land.capacities[sites.plots])
    reduced_costs = np.where(model.space.allows(sites.points), land.costs[sites.plots] - gains, np.inf)
    order = np.argsort(reduced_costs, kind="stable")
    least = _least_of_each_candidate(model, sites.plots, reduced_costs)
    others = np.append(0.0, np.cumsum(least))[max(model.min_count - 1, 0) : model.max_count].min()
    floors = _earned(model, prices) + others + reduced_costs[order]
    return sites.take(order[floors <= cost + ROUNDING * (cost + prices.sum())])


def level_of_use(model: Model, prices: Floats, cost: float, known: Sites) -> float:
    """A plan with a site at this reduced cost or above costs at least `cost`. `known` sites speed it up."""
    gains = _gains(model, prices, known.points, model.land.capacities[known.plots])
    level = float((model.land.costs[known.plots] - gains).min(initial=model.land.costs.min()))
    search = _Search(model, Bid(prices, level, 0.0, model.loading))
    search.run()
    least = float(np.concatenate(search.floors).min(initial=level))
    others = least * (max(model.min_count - 1, 0) if least > 0 else model.max_count - 1)
    return cost - _earned(model, prices) - others + ROUNDING * (cost + float(prices.sum()))


def _surcharged(model: Model) -> Model:
    if not (model.loading and model.loading.quotas):
        return model
    costs = model.land.costs + model.loading.quotas.surcharges(np.arange(len(model.land)))
    return replace(model, space=replace(model.space, land=model.land.at_costs(costs)))


def _least_of_each_candidate(model: Model, plots: Ints, values: Floats) -> Floats:
    """Over its sizes, and sorted."""
    order = np.argsort(values, kind="stable")
    return np.sort(values[order[np.unique(model.land.origins[plots[order]], return_index=True)[1]]])


def _worst_count(model: Model, reduced_cost: float) -> float:
    return float(reduced_cost) * (model.min_count if reduced_cost > 0 else model.max_count)


def _earned(model: Model, prices: Floats) -> float:
    earned = float(prices.sum()) - (model.loading.refund if model.loading else 0.0)
    if len(model.existing) == 0:
        return earned
    return earned - float(_gains(model, prices, model.existing, model.existing_capacities).sum())


def _gains(model: Model, prices: Floats, points: Floats, capacities: Floats) -> Floats:
    pairs = model.space.pairs(points, prices)
    return gains_of(*pairs, prices, model.loading, capacities)


class _Search:
    def __init__(self, model: Model, bid: Bid) -> None:
        self.model, self.bid, self.cells = model, bid, model.space.cell_search(bid)
        self.discounts = np.zeros(len(bid.prices))
        self.floors: list[Floats] = [np.empty(0)]
        self.plots: list[Ints] = [np.empty(0, np.intp)]  # of the floors' witnesses
        self.sites: list[Sites] = [model.land.no_sites()]
        self.reduced_costs: list[Floats] = [np.empty(0)]

    def run(self) -> None:
        model, waiting = self.model, self.cells.everywhere()
        allowance = CELLS_PER_SITE * (min(model.max_count, len(model.customers)) + 100) + 4 * len(model.land)
        while waiting:
            cells = waiting.pop()
            allowance -= len(cells)
            if len(unsettled := self._settle(cells, last=allowance < 0)):
                waiting += self.cells.split(unsettled)

    def _settle(self, cells: CellSet, last: bool) -> CellSet:
        """A cell is settled once its floor is near its witness's truth. Returns those that must be split."""
        cells, (rows, floors, witnesses, truths, indivisible) = self.cells.examine(cells)
        if len(rows) == 0:
            return cells
        self.sites.append(witnesses.take(np.isfinite(truths)))
        self.reduced_costs.append(truths[np.isfinite(truths)])
        depths = self.bid.level - floors
        settled = (
            (truths - floors <= np.maximum(self.bid.tolerance, SLACK_SHARE * depths)) | indivisible | last
        )
        self.floors.append(floors[settled])
        self.plots.append(witnesses.plots[settled])
        if not self.model.land.discrete:
            gains = self.model.land.costs[witnesses.plots] - floors
            self._discount(cells.take(rows[settled]), depths[settled] / gains[settled])
        return cells.take(np.delete(np.arange(len(cells)), rows[settled]))

    def _discount(self, cells: CellSet, shares: Floats) -> None:
        """Lower prices until each cell has lost this share of its gain, which lifts it to the level."""
        (members, _, counts), costs = self.cells.least_costs(cells)
        np.maximum.at(self.discounts, members, (self.bid.prices[members] - costs) * np.repeat(shares, counts))
