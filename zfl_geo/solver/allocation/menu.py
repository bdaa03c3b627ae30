"""The choices of the customers who have demand, as the programmes for allocation take them."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.allocation.parameters import Transportation
from zfl_geo.solver.numerics.ragged import totals_by

ROUNDING = 1e-9


class Menu(NamedTuple):
    """(n, k) choices of each customer with demand. The last facility has no limit and means unserved."""

    facilities: Ints
    unit_costs: Floats
    demands: Floats
    capacities: Floats
    min_loads: Floats
    big_m: float  # for a unit that is stranded, or that a facility lacks of its least load

    @property
    def first_loose(self) -> int:
        return Transportation.ALWAYS_LOOSE + Transportation.LOOSE_PER_FACILITY * len(self.capacities)

    def loads(self, rows: Ints | Bools, columns: Ints) -> Floats:
        return totals_by(self.facilities[rows, columns], self.demands[rows], len(self.capacities))


def incidence(labels: Ints, values: Floats, count: int) -> csr_matrix:
    return csr_matrix((values, (labels, np.arange(len(labels)))), shape=(count, len(labels)))
