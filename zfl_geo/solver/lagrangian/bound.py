"""The Lagrangian lower bound, over all open land.

Relax the constraint that customer j is served, with any multiplier λ_j between 0 and its penalty. A site x
with fixed cost f(x) then takes every customer that it can serve for less than λ_j, and has the reduced cost

    g(x) = f(x) − Σ_j max(0, λ_j − c_j(x))

A plan costs at least Σ_j λ_j plus, for each facility, f less Σ (λ_j − c_j) over its own customers. That sum
is at most what its site gains from everyone. So a plan with m facilities costs at least

    L(λ) = Σ_j λ_j + m · min_x g(x)

for any such λ. This is the bound of Cornuéjols, Fisher and Nemhauser (1977) for the p-median problem, with
the minimum taken over a continuum. Finding that minimum is the pricing problem. It is solved by branch and
bound over cells of land, and so the proof also rests on each space's lower bound on g in a cell.
"""

from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.lagrangian.duals import Duals
from zfl_geo.solver.lagrangian.parameters import Bounding
from zfl_geo.solver.model import Model, Pricing, Sites
from zfl_geo.solver.model.pricing import CellSet
from zfl_geo.solver.numerics.ragged import least_of_each

ROUNDING = 1e-12  # of the sums involved, taken off the bound


class Priced(NamedTuple):
    bound: float
    constant: float  # the part of it that does not depend on the new sites
    sites: Sites  # promising ones met on the way
    reduced_costs: Floats


def lower_bound(model: Model, duals: Duals, cutoff: float, tolerance: float) -> Priced:
    """Prove a bound from these duals.

    Land whose reduced cost is shown to be at least `cutoff` is not looked at further. Elsewhere the bound on
    the reduced cost is brought within `tolerance` of the truth.
    """
    model, customers = surcharged(model, duals), model.customers
    constant = constant_term(model, duals)
    assert (duals.multipliers <= duals.within(customers.penalties) * (1 + ROUNDING)).all()
    search = BranchAndBound(model, duals.pricing(useful_cutoff(model, cutoff), tolerance))
    plain = constant + search.least_sum()
    # In `plain`, min g counts m times. With the discounted multipliers, g is at least the cutoff everywhere.
    discounted = constant - search.discounts.sum() + search.least_sum(discounted=True)
    bound = max(plain, discounted)
    bound -= ROUNDING * (float(np.abs(duals.multipliers).sum()) + abs(duals.refund(model)) + abs(bound))
    bound -= _saving_on_borders(model, duals.multipliers)
    return Priced(float(bound), constant, Sites.join(*search.sites), np.concatenate(search.reduced_costs))


def useful_cutoff(model: Model, cutoff: float) -> float:
    """Above the least fixed cost of free land, no discount could lift a site to the cutoff."""
    return float(model.land.costs.min(initial=cutoff, where=~model.land.listed))


def _saving_on_borders(model: Model, multipliers: Floats) -> float:
    """The true borders may be nearer by the space's allowance. No trip counts past its multiplier."""
    space, customers, supply = model.space, model.customers, model.land.supply
    if not (allowance := space.allowance - customers.curve.allowance):
        return 0.0
    lengths = customers.service.radii(multipliers).clip(0, space.span) + allowance
    slopes = customers.curve.steepest(lengths) + (supply.sources.rate if supply else 0.0)
    return allowance * float((slopes * customers.weights).sum())


def surcharged(model: Model, duals: Duals) -> Model:
    """With the rows' multipliers added to the fixed costs, and the sources' to their prices. `Duals.refund`
    gives back what a plan may pay."""
    model = model.at_source_prices(duals.sources)
    return model.at_costs(model.land.costs + model.rows.surcharges(duals.rows)) if duals.rows.any() else model


def constant_term(model: Model, duals: Duals) -> float:
    """Σ λ_j, less the refunds and what the existing facilities gain. The model must be `surcharged`."""
    constant = float(duals.multipliers.sum()) - duals.refund(model) + model.base_cost
    if model.existing.size == 0:
        return constant
    return constant + float(model.space.reduced_costs(model.existing, duals.pricing()).sum())


def least_of_each_site(model: Model, plots: Ints, values: Floats) -> Floats:
    """For listed sites, the least value over the sizes of each, sorted."""
    return np.sort(values[least_of_each(model.land.grounds(plots), values)])


def least_sum(once: Floats, repeatable: float, least: int, most: int) -> float:
    """The least sum of `least` to `most` terms. Each of `once` is used at most once, and must be sorted."""
    sums = np.append(0.0, np.cumsum(once[once < repeatable][:most]))
    taken = len(sums) - 1
    padded = (sums[-1] + (count - taken) * repeatable for count in (max(least, taken), most))
    return float(min(sums[least:].min(initial=np.inf), *padded))


class BranchAndBound:
    """Solves a pricing problem. Every site under the cutoff is in a cell that has an entry in `bounds`."""

    def __init__(self, model: Model, pricing: Pricing) -> None:
        self._model, self._pricing, self._cells = model, pricing, model.space.cell_search(pricing)
        self.discounts = np.zeros(len(pricing.multipliers))
        beside = model.land.beside()
        beside = beside.take(model.space.allows(beside.points))
        facilities = model.land.facilities(beside)
        values = model.space.reduced_costs(facilities, pricing) if beside.size else np.empty(0)
        self.bounds, self.plots = [values], [beside.plots]
        self.sites, self.reduced_costs = [beside], [values]
        waiting = self._cells.everywhere() if model.max_count else []
        count = min(model.max_count, len(model.customers))
        budget = Bounding.CELLS_PER_SITE * (count + 100) + 4 * len(model.land)
        while waiting:
            budget -= len(cells := waiting.pop())
            if len(unsettled := self._settle(cells, last=budget < 0)):
                waiting += self._cells.split(unsettled)

    def least_sum(self, discounted: bool = False) -> float:
        """No plan of an allowed count has reduced costs that add up to less."""
        model, bounds, plots = self._model, np.concatenate(self.bounds), np.concatenate(self.plots)
        listed, cutoff = model.land.listed[plots], self._pricing.cutoff
        free = cutoff if discounted else bounds[~listed].min(initial=cutoff)
        once = least_of_each_site(model, plots[listed], bounds[listed])
        return least_sum(once, free, model.min_count, model.max_count)

    def _settle(self, cells: CellSet, last: bool) -> CellSet:
        """A cell is settled once its bound is near its sample's value. Returns those that must be split."""
        cells, (rows, bounds, samples, values, indivisible) = self._cells.examine(cells)
        if len(rows) == 0:
            return cells
        self.sites.append(samples.take(np.isfinite(values)))
        self.reduced_costs.append(values[np.isfinite(values)])
        depths = self._pricing.cutoff - bounds
        settled = values - bounds <= np.maximum(self._pricing.tolerance, Bounding.SLACK * depths)
        settled |= indivisible | last
        self.bounds.append(bounds[settled])
        self.plots.append(samples.plots[settled])
        if not self._model.land.discrete:
            gains = self._model.land.costs[samples.plots] - bounds
            self._discount(cells.take(rows[settled]), depths[settled] / gains[settled])
        return cells.take(np.delete(np.arange(len(cells)), rows[settled]))

    def _discount(self, cells: CellSet, shares: Floats) -> None:
        """Lower the multipliers until each cell has lost the share of its gain that lifts it to the cutoff.

        Lower multipliers raise every other reduced cost too, so all the bounds found still hold.
        """
        (members, _, counts), costs = self._cells.least_costs(cells)
        margins = self._pricing.multipliers[members] - costs
        np.maximum.at(self.discounts, members, margins * np.repeat(shares, counts))
