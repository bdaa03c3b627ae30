"""The Lagrange multipliers, or dual prices, and their form as the variables of the dual problem."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.knapsack.continuous import Knapsack
from zfl_geo.solver.lagrangian.parameters import TrustRegion
from zfl_geo.solver.model import Model, Pricing
from zfl_geo.solver.model.supply import mixed
from zfl_geo.solver.numerics.ragged import totals_by


class Duals(NamedTuple):
    """Under a least load L, the first row's multiplier is L times the knapsack's own, ν. A customer who is
    left out is charged ν for its demand too, so its multiplier may pass its penalty by that much."""

    multipliers: Floats  # λ, one for each customer, between 0 and the most that it can cost
    rows: Floats  # one for each of the model's rows but the count
    knapsack: Knapsack | None  # under capacities; it holds the cuts and their multipliers
    sources: Floats = np.empty(0)  # added to each one's price, where any is limited

    @classmethod
    def of(cls, model: Model, multipliers: Floats, sources: Floats | None = None) -> "Duals":
        """With no cuts, and 0 for each row."""
        knapsack = (
            Knapsack.plain(model.customers.demands, model.land.min_load) if model.limits_loads else None
        )
        sources = np.zeros(len(model.source_limits)) if sources is None else sources
        return cls(multipliers, np.zeros(len(model.rows)), knapsack, sources)

    def carried_to(self, model: Model, multipliers: Floats, origins: Ints) -> "Duals":
        """For a model that may have more rows. Each of its customers is part of the one at its origin, or
        of none at -1."""
        rows = np.append(self.rows, np.zeros(len(model.rows) - len(self.rows)))
        knapsack = self.knapsack and self.knapsack.over(origins, model.customers.demands)
        return Duals(multipliers, rows, knapsack, self.sources)

    def within(self, penalties: Floats) -> Floats:
        """The highest multipliers of customers with these penalties."""
        knapsack = self.knapsack
        return penalties if knapsack is None else penalties + knapsack.load_multiplier * knapsack.demands

    def pricing(self, cutoff: float = 0.0, tolerance: float = 0.0) -> Pricing:
        return Pricing(self.multipliers, cutoff, tolerance, self.knapsack)

    def refund(self, model: Model) -> float:
        """The most that the facilities of any plan are charged for the cuts, the rows and the sources."""
        refund = self.knapsack.refund if self.knapsack else 0.0
        refund += float((self.rows * model.rows.limits).sum())
        return refund + float(mixed(model.source_limits, self.sources)) if len(self.sources) else refund


class Variables:
    """Duals as one vector: a base for each customer, then the multipliers of the cuts, rows and sources.

    A customer's multiplier is its base plus what its cuts charge for its demand. The two would have to rise
    together in any case, and L-BFGS climbs far better when one variable moves both. A change in the
    multiplier of a least load is added in the same way.
    """

    def __init__(self, model: Model, duals: Duals) -> None:
        self._model, self._duals = model, duals
        self._knapsack = duals.knapsack if duals.knapsack and len(duals.knapsack.cuts) else None
        self._lifted = model.customers.demands * model.customers.required
        # A source's variable is what its multiplier comes to on all that it can give.
        whole = float(model.customers.weights.sum()) or 1.0
        self._outputs = model.source_limits.clip(whole / 100, whole)

    @property
    def bases(self) -> Floats:
        multipliers, knapsack = self._duals.multipliers, self._knapsack
        return np.maximum(multipliers if knapsack is None else multipliers - self.lifts(knapsack), 0)

    @property
    def vector(self) -> Floats:
        cuts = self._knapsack.scaled_multipliers if self._knapsack else ()
        return np.concatenate([self.bases, cuts, self._duals.rows, self._duals.sources * self._outputs])

    def duals(self, vector: Floats) -> Duals:
        end = len(vector) - len(self._outputs)
        vector, sources = vector[:end], vector[end:]
        size, last = len(self._lifted), len(vector) - len(self._duals.rows)
        multipliers, knapsack = vector[:size], self._duals.knapsack
        if self._knapsack is not None:
            by_unit = vector[size:last] / self._knapsack.cuts.remainders
            knapsack = replace(self._knapsack, cut_multipliers=by_unit)
            multipliers = multipliers + self.lifts(knapsack)
        if knapsack is not None and knapsack.min_load:
            before, after = knapsack.load_multiplier, vector[last] / knapsack.min_load
            knapsack = replace(knapsack, load_multiplier=after)
            multipliers = multipliers + (after - before) * knapsack.demands
        return Duals(multipliers, vector[last:], knapsack, sources / self._outputs)

    def lifts(self, knapsack: Knapsack) -> Floats:
        return self._lifted * knapsack.cuts.summed_inward(knapsack.cut_multipliers)

    def gradient(
        self, unserved: Floats, beyond: Floats, drawn: Floats, plots: Ints, opening: Floats
    ) -> Floats:
        """How far the relaxed solution breaks each constraint, from each customer's unserved share, the
        load beyond each cut's remainder, what is drawn from each source, and the opening of these plots."""
        by_row, knapsack = self._model.rows.excesses(plots, opening), self._duals.knapsack
        if knapsack is not None and knapsack.min_load:
            beyond, beyond_min_load = beyond[:-1], beyond[-1]
            by_row[0] += (beyond_min_load + (knapsack.demands * unserved).sum()) / knapsack.min_load
        by_cut = beyond
        if self._knapsack is not None:
            cuts = self._knapsack.cuts
            lifts = cuts.summed_outward(totals_by(cuts.homes, self._lifted * unserved, len(cuts) + 1))
            by_cut = (beyond - cuts.allowed + lifts) / cuts.remainders
        by_source = np.maximum((drawn - self._model.source_limits) / self._outputs, -1.0)
        return np.concatenate([unserved, by_cut, by_row, by_source])

    def limits(self, width: Floats | float, scale: float) -> Floats:
        """How high each may go next, in a trust region of this relative width for the customers."""
        model, bases, rows = self._model, self.bases, self._duals.rows
        weights = model.customers.weights
        typical = weights * (max(bases.sum(), scale) / (weights.sum() or 1.0))  # so that a 0 can rise too
        limits = bases + width * (bases + np.minimum(typical, scale) / 10)
        # Past the cost of a customer's dearest trip, a higher limit lists no more pairs.
        limits = np.minimum(
            limits + (limits >= model.dearest_trips) * width * scale, self._duals.within(model.max_costs)
        )
        if self._knapsack is not None:
            cuts = self._knapsack.cuts
            sums = cuts.summed_outward(totals_by(cuts.homes, self._duals.multipliers, len(cuts) + 1))
            usual = sums / cuts.totals
            rises = TrustRegion.CONSTRAINT_WIDTH * np.minimum(2 * usual * cuts.remainders, scale / 2)
            limits = np.append(limits, self._knapsack.scaled_multipliers + rises)
        others, is_live = np.append(rows, self._duals.sources * self._outputs), np.ones(len(rows), bool)
        highest = others + TrustRegion.CONSTRAINT_WIDTH * (others + scale)
        return np.append(limits, highest * np.append(is_live, model.source_limits < np.inf))
