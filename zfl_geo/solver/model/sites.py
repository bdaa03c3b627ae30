"""Sites, where facilities could stand, and facilities, which serve customers."""

from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints


class Sites(NamedTuple):
    """Points on open land, each with the plot that it is charged for."""

    points: Floats  # only the space knows what the columns mean
    plots: Ints

    @property
    def size(self) -> int:
        return len(self.plots)

    def take(self, chosen: Ints | Bools | slice) -> "Sites":
        return Sites(self.points[chosen], self.plots[chosen])

    def distinct(self) -> "Sites":
        rows = np.column_stack([self.points, self.plots])
        return self.take(np.sort(np.unique(rows, axis=0, return_index=True)[1]))

    @staticmethod
    def join(*parts: "Sites") -> "Sites":
        return Sites(*map(np.concatenate, zip(*parts, strict=True)))


class Facilities(NamedTuple):
    """All that allocation needs to know of sites, whether they are built already or only thought of."""

    points: Floats
    fixed_costs: Floats
    capacities: Floats  # inf where unlimited
    unit_costs: Floats  # u in the cost of service
    min_loads: Floats
    attractions: Floats

    @property
    def size(self) -> int:
        return len(self.points)

    def take(self, chosen: Ints | Bools | slice) -> "Facilities":
        return Facilities._make(column[chosen] for column in self)

    @staticmethod
    def join(*parts: "Facilities") -> "Facilities":
        return Facilities(*map(np.concatenate, zip(*parts, strict=True)))
