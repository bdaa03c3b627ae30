"""The Lagrange multipliers, or dual prices, and their form as the variables of the dual problem."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.knapsack.continuous import Knapsack
from zfl_geo.solver.lagrangian.parameters import TrustRegion
from zfl_geo.solver.model import Model, Pricing
from zfl_geo.solver.numerics.ragged import totals_by


class Duals(NamedTuple):
    multipliers: Floats  # λ, one for each customer, between 0 and the most that it can cost
    rows: Floats  # one for each of the model's rows but the count
    knapsack: Knapsack | None  # under capacities; it holds the cuts and their multipliers

    @classmethod
    def of(cls, model: Model, multipliers: Floats) -> "Duals":
        """With no cuts, and 0 for each row."""
        knapsack = Knapsack.plain(model.customers.demands) if model.capacitated else None
        return cls(multipliers, np.zeros(len(model.rows)), knapsack)

    def carried_to(self, model: Model, multipliers: Floats, origins: Ints) -> "Duals":
        """For a model that may have more rows. Each of its customers is part of the one at its origin, or
        of none at -1."""
        rows = np.append(self.rows, np.zeros(len(model.rows) - len(self.rows)))
        knapsack = self.knapsack and self.knapsack.over(origins, model.customers.demands)
        return Duals(multipliers, rows, knapsack)

    def pricing(self, cutoff: float = 0.0, tolerance: float = 0.0) -> Pricing:
        return Pricing(self.multipliers, cutoff, tolerance, self.knapsack)

    def refund(self, model: Model) -> float:
        """The most that the facilities of any plan are charged for the cuts and the rows."""
        return (self.knapsack.refund if self.knapsack else 0.0) + float((self.rows * model.rows.limits).sum())


class Variables:
    """Duals as one vector: a base for each customer, then the cuts' scaled multipliers, then the rows'.

    A customer's multiplier is its base plus what its cuts charge for its demand. The two would have to rise
    together in any case, and L-BFGS climbs far better when one variable moves both.
    """

    def __init__(self, model: Model, duals: Duals) -> None:
        self._model, self._duals = model, duals
        self._knapsack = duals.knapsack if duals.knapsack and len(duals.knapsack.cuts) else None
        self._lifted = model.customers.demands * model.customers.required

    @property
    def bases(self) -> Floats:
        multipliers, knapsack = self._duals.multipliers, self._knapsack
        return multipliers if knapsack is None else np.maximum(multipliers - self.lifts(knapsack), 0)

    @property
    def vector(self) -> Floats:
        cuts = self._knapsack.scaled_multipliers if self._knapsack else ()
        return np.concatenate([self.bases, cuts, self._duals.rows])

    def duals(self, vector: Floats) -> Duals:
        size, last = len(self._lifted), len(vector) - len(self._duals.rows)
        if (knapsack := self._knapsack) is None:
            return Duals(vector[:size], vector[last:], self._duals.knapsack)
        knapsack = replace(knapsack, cut_multipliers=vector[size:last] / knapsack.cuts.remainders)
        return Duals(vector[:size] + self.lifts(knapsack), vector[last:], knapsack)

    def lifts(self, knapsack: Knapsack) -> Floats:
        return self._lifted * knapsack.cuts.summed_inward(knapsack.cut_multipliers)

    def gradient(self, unserved: Floats, beyond: Floats, plots: Ints, opening: Floats) -> Floats:
        """How far the relaxed solution breaks each constraint, from each customer's unserved share, the
        load beyond each cut's remainder, and the opening of the sites on these plots."""
        by_cut = beyond
        if self._knapsack is not None:
            cuts = self._knapsack.cuts
            lifts = cuts.summed_outward(totals_by(cuts.homes, self._lifted * unserved, len(cuts) + 1))
            by_cut = (beyond - cuts.allowed + lifts) / cuts.remainders
        return np.concatenate([unserved, by_cut, self._model.rows.excesses(plots, opening)])

    def limits(self, width: Floats | float, scale: float) -> Floats:
        """How high each may go next, in a trust region of this relative width for the customers."""
        model, bases, rows = self._model, self.bases, self._duals.rows
        weights = model.customers.weights
        typical = weights * (max(bases.sum(), scale) / (weights.sum() or 1.0))  # so that a 0 can rise too
        limits = bases + width * (bases + np.minimum(typical, scale) / 10)
        # Past the cost of a customer's dearest trip, a higher limit lists no more pairs.
        limits = np.minimum(limits + (limits >= model.dearest_trips) * width * scale, model.max_costs)
        if self._knapsack is not None:
            cuts = self._knapsack.cuts
            sums = cuts.summed_outward(totals_by(cuts.homes, self._duals.multipliers, len(cuts) + 1))
            usual = sums / cuts.totals
            rises = TrustRegion.CONSTRAINT_WIDTH * np.minimum(2 * usual * cuts.remainders, scale / 2)
            limits = np.append(limits, self._knapsack.scaled_multipliers + rises)
        return np.append(limits, rows + TrustRegion.CONSTRAINT_WIDTH * (rows + scale))
