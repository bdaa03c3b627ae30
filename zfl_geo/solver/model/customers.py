"""The customers, as the methods see them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model.service import LINEAR, Curve, Service

COLUMNS = "points", "weights", "reach", "penalties", "demands"


@dataclass(frozen=True)
class Customers:
    points: Floats  # only the space knows what these mean
    weights: Floats
    reach: Floats  # the farthest that each may be from its facility
    penalties: Floats  # what each costs if no facility of the plan serves it; inf if one must
    demands: Floats  # the capacity that each takes up
    curve: Curve = LINEAR

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def service(self) -> Service:
        return Service(self.weights, self.reach, self.curve)

    @property
    def required(self) -> Bools:
        """Whether each must be served."""
        return np.isinf(self.penalties)

    def are_reached(self, lengths: Floats) -> Bools:
        """Whether each could be served from this far away."""
        return (lengths <= self.reach) & (lengths < np.inf)

    def take(self, chosen: Ints | Bools) -> "Customers":
        return self._with([getattr(self, name)[chosen] for name in COLUMNS])

    def with_dummies(self, points: Floats, radius: float) -> "Customers":
        """With more customers, who cost nothing but must each have a facility within the radius."""
        more = points, *(np.full(len(points), cell) for cell in (0.0, radius, np.inf, 0.0))
        return self._with(
            [np.concatenate([getattr(self, name), cells]) for name, cells in zip(COLUMNS, more, strict=True)]
        )

    def _with(self, columns: list[Any]) -> "Customers":
        return replace(self, **dict(zip(COLUMNS, columns, strict=True)))
