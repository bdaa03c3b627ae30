"""The choices of the customers who have demand, as the programmes for allocation take them."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.allocation.parameters import Transportation
from zfl_geo.solver.numerics.ragged import totals_by

ROUNDING = 1e-9
LP_OPTIONS = {
    "primal_feasibility_tolerance": ROUNDING,
    "dual_feasibility_tolerance": ROUNDING,
    "presolve": False,
}


class Sourcing(NamedTuple):
    """What limited sources add to a menu."""

    ratios: Floats  # (n,) each customer's weight for each unit of its demand
    excesses: Floats  # (facilities, sources) as `Supply.excesses`
    limits: Floats
    has_load: Bools  # (n,) or else its demand here only stands for its weight

    def surcharges(self, multipliers: Floats) -> Floats:
        """What a unit of weight pays at each facility, and then unserved, over the menu's own costs."""
        return np.append(np.nan_to_num((self.excesses + multipliers).min(axis=1), posinf=0.0), 0.0)


class Menu(NamedTuple):
    """(n, k) choices of each customer with demand. The last facility has no limit and means unserved."""

    required: Bools  # (n,)
    facilities: Ints
    unit_costs: Floats
    demands: Floats
    capacities: Floats
    min_loads: Floats
    big_m: float  # for a unit that is stranded, or that a facility lacks of its least load
    sourcing: Sourcing | None

    @property
    def first_loose(self) -> int:
        return Transportation.ALWAYS_LOOSE + Transportation.LOOSE_PER_FACILITY * len(self.capacities)

    @property
    def has_load(self) -> Bools:
        return np.ones(len(self.demands), bool) if self.sourcing is None else self.sourcing.has_load

    def loads(self, rows: Ints | Bools, columns: Ints) -> Floats:
        loads = (self.demands * self.has_load)[rows]
        return totals_by(self.facilities[rows, columns], loads, len(self.capacities))

    def throughputs(self, rows: Ints | Bools, columns: Ints) -> Floats:
        assert self.sourcing is not None
        weights = (self.demands * self.sourcing.ratios)[rows]
        return totals_by(self.facilities[rows, columns], weights, len(self.capacities))[:-1]

    def priced(self, prices: Floats) -> Floats:
        """The unit costs at these shadow prices: each facility's, and then each limited source's."""
        if (sourcing := self.sourcing) is None:
            return self.unit_costs + prices[self.facilities]
        by_weight = (
            sourcing.ratios[:, None] * sourcing.surcharges(prices[len(self.capacities) :])[self.facilities]
        )
        return self.unit_costs + sourcing.has_load[:, None] * prices[self.facilities] + by_weight

    def admits(self, choices: Ints) -> bool:
        """Whether these keep every limit, with each facility at its cheapest source."""
        everyone = np.arange(len(choices))
        if self.sourcing is not None:
            _, excesses, limits, _ = self.sourcing
            if (
                totals_by(excesses.argmin(axis=1), self.throughputs(everyone, choices), len(limits)) > limits
            ).any():
                return False
        loads = self.loads(everyone, choices)
        return bool(((self.min_loads <= loads) & (loads <= self.capacities)).all())


def incidence(labels: Ints, values: Floats, count: int) -> csr_matrix:
    return csr_matrix((values, (labels, np.arange(len(labels)))), shape=(count, len(labels)))
