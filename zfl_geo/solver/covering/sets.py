"""Sites as the sets of customers that they reach: a row for each site, with a 1 for each customer."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, vstack

from zfl_geo.arrays import Ints
from zfl_geo.solver.allocation import Plan
from zfl_geo.solver.model import Sites, Space
from zfl_geo.solver.model.service import REACH_ROUNDING
from zfl_geo.solver.numerics.dominance import alike, as_matrix, undominated

DOUBTFUL = 0.98  # a trip within this share of the reach is truly within it, in every space

# It is given each better solution, or None, with the bound so far. It may end the search by raising.
# Under capacities a solution is a whole plan, since its flows cannot always be found again from its sites.
Callback = Callable[[Sites | Plan | None, float], None]


class Sets(NamedTuple):
    """`sure` is what each site reaches. A site may stand for others nearby, which reach at most the
    `possible`. Plans are made of the first, and proofs of the second."""

    sites: Sites
    sure: csr_matrix
    possible: csr_matrix

    @staticmethod
    def at(space: Space, sites: Sites) -> "Sets":
        """Whom these sites truly reach, also where the space's own distances are a little short."""
        reach = space.customers.reach
        members = csr_matrix((0, len(reach)))
        if sites.size:
            lists, lengths = space.trips(sites.points, reach * (1 + REACH_ROUNDING))
            if not space.exact and len(near := np.flatnonzero(lengths > DOUBTFUL * reach[lists.members])):
                lengths[near] = space.true_lengths(sites.points, lists.owners()[near], lists.members[near])
            members = as_matrix(lists, len(reach), (lengths <= reach[lists.members]) & (lengths < np.inf))
        return Sets(sites, members, members)

    def take(self, chosen: Ints) -> "Sets":
        sure = self.sure[chosen]
        return Sets(self.sites.take(chosen), sure, sure if self.is_tight else self.possible[chosen])

    def distinct(self) -> "Sets":
        return self.take(np.sort(alike(self.sure)[0]))

    def undominated(self) -> "Sets":
        rows = undominated(self.sure)
        return self.take(rows if self.is_tight else np.union1d(rows, undominated(self.possible)))

    @property
    def is_tight(self) -> bool:
        return self.sure.nnz == self.possible.nnz

    @staticmethod
    def join(*parts: "Sets") -> "Sets":
        sure = possible = vstack([part.sure for part in parts], "csr")
        if not all(part.is_tight for part in parts):
            possible = vstack([part.possible for part in parts], "csr")
        return Sets(Sites.join(*(part.sites for part in parts)), sure, possible)
