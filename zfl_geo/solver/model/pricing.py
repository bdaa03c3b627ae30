"""What a space must supply for pricing: lower bounds on the reduced cost over sets of sites, called cells.

The branch and bound that uses them is in `lagrangian/bound.py`.
"""

from abc import ABC, abstractmethod
from typing import Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.knapsack.continuous import Knapsack
from zfl_geo.solver.model.sites import Sites
from zfl_geo.solver.numerics.ragged import Lists, ranges, sum_rows


class Pairs(NamedTuple):
    """For each site, a packed list of customers and what serving each from there costs; inf out of reach."""

    lists: Lists
    costs: Floats

    def rows(self, chosen: Ints | Bools) -> "Pairs":
        counts = self.lists.counts[chosen]
        entries = ranges(self.lists.starts[chosen], counts)
        return Pairs(Lists.packed(self.lists.members[entries], counts), self.costs[entries])

    def where(self, kept: Bools) -> "Pairs":
        counts = np.diff(np.searchsorted(np.flatnonzero(kept), np.cumsum(self.lists.counts)), prepend=0)
        return Pairs(Lists.packed(self.lists.members[kept], counts), self.costs[kept])


class Pricing(NamedTuple):
    """A pricing problem: to find the sites of least reduced cost at these multipliers."""

    multipliers: Floats
    cutoff: float = 0.0  # land that is shown to be at this reduced cost or above is of no interest
    tolerance: float = 0.0  # how near to the truth a cell's bound need come
    knapsack: Knapsack | None = None  # where capacity is a limit

    def gains(self, pairs: Pairs, capacities: Floats, min_loads: Floats | None = None) -> Floats:
        """Each site's gain, Σ_j max(0, λ_j − c_j), or as much of that as the limits on its load allow."""
        (members, _, counts), costs = pairs
        margins = self.multipliers[members] - costs
        if self.knapsack is None:
            return sum_rows(np.maximum(margins, 0.0, out=margins), counts)
        return self.knapsack.fill(members, counts, margins, capacities, min_loads).gains


class CellSet(Protocol):
    def __len__(self) -> int: ...

    def take(self, chosen: Ints | Bools) -> Self: ...


Cells = TypeVar("Cells", bound=CellSet)


class Examined(NamedTuple):
    """What is known of the cells at `rows`. The others hold too many plots to tell, and must be split."""

    rows: Ints
    bounds: Floats  # under the reduced cost of every site in the cell, and under the cutoff
    samples: Sites  # one site on the cheapest plot of each cell, and about its best
    reduced_costs: Floats  # of the samples; inf where branching has barred one
    indivisible: Bools


class CellSearch(ABC, Generic[Cells]):
    """Open land as cells, for one pricing problem."""

    @abstractmethod
    def everywhere(self) -> list[Cells]:
        """Cells that together hold all open land."""

    def among(self, allowed: Bools) -> list[Cells]:
        """Cells that hold at least the `allowed` plots' sites under the cutoff, of which there are few."""
        return self.everywhere()

    @abstractmethod
    def examine(self, cells: Cells) -> tuple[Cells, Examined]:
        """The cells that may hold a site under the cutoff, and what is known of them."""

    @abstractmethod
    def split(self, cells: Cells) -> list[Cells]:
        """Smaller cells that hold the same sites, in batches that fit in memory."""

    @abstractmethod
    def least_costs(self, cells: Cells) -> Pairs:
        """For each cell, who may gain from a site in it, and the least that any such site would cost them."""

    @abstractmethod
    def sole_plots(self, cells: Cells) -> Ints:
        """The plot that holds all of each cell's sites, or -1."""
