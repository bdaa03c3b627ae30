"""What the solver answers."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from zfl_geo.arrays import Floats, Ints

# gap: the target gap is proven. stalled: progress ended. converged: Cooper or annealing ran its course.
StopReason = Literal["gap", "stalled", "converged", "time_limit", "cancelled"]

_BY_FACILITY = (
    "facilities",
    "origins",
    "sizes",
    "fixed_costs",
    "capacities",
    "min_loads",
    "unit_costs",
    "attractions",
    "inflows",
)


@dataclass(frozen=True)
class Step:
    """The search at one moment: an entry of the history, and what a progress callback receives."""

    iteration: int  # the start is 0
    seconds: float
    total_cost: float
    lower_bound: float | None
    facilities: Floats  # (m, d), the existing ones first
    objective_value: float | None = None  # these two where the objective is not the cost
    objective_bound: float | None = None


@dataclass(frozen=True)
class LeastTravel:
    """The trips of the plan with the least travel, which equity is measured against."""

    weights: Floats
    lengths: Floats  # in the unit that is reported
    kappa: float


@dataclass(frozen=True)
class Solution:
    """A plan. Its open facilities are numbered from 0, the existing ones first and in their given order."""

    facilities: Floats  # (m, d)
    kept: Ints  # the index of each existing one
    origins: Ints  # (m,) index of each one's zone or candidate; -1 if existing, or if all land is free
    sizes: Ints  # (m,) index of each one's size; -1 if existing, or if there are no sizes
    fixed_costs: Floats  # (m,) for an existing one, its running cost
    capacities: Floats  # (m,) inf where unlimited
    min_loads: Floats  # (m,)
    unit_costs: Floats  # (m,) u in the cost of service, at its cheapest source
    attractions: Floats  # (m,)
    inflows: Floats  # (m, sources) the weight that each takes from each source
    # Flows, sorted by customer: `share` of `customer`'s demand goes to `facility`; -1 leaves it unserved.
    # Each customer's shares sum to 1.
    customer: Ints
    facility: Ints
    share: Floats
    transport_cost: float  # the whole cost of service
    unserved_cost: float
    closing_cost: float
    lower_bound: float | None  # proven for the problem as given, or None
    stop_reason: StopReason
    seconds: float
    history: list[Step]
    objective_value: float | None = None  # these two where the problem has an objective
    objective_bound: float | None = None
    least_travel: LeastTravel | None = None  # under equity

    @property
    def total_cost(self) -> float:
        return float(self.fixed_costs.sum()) + self.transport_cost + self.unserved_cost + self.closing_cost

    def in_order(self, order: Ints) -> "Solution":
        """With its facilities in this order, which must leave the existing ones first."""
        columns = {name: getattr(self, name)[order] for name in _BY_FACILITY}
        return replace(self, **columns, facility=np.append(np.argsort(order), -1)[self.facility])
