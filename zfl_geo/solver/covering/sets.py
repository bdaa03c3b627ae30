"""Sites as the sets of customers that they reach: a row for each site, with a 1 for each customer."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, vstack

from zfl_geo.arrays import Ints
from zfl_geo.solver.model import Sites, Space
from zfl_geo.solver.model.service import REACH_ROUNDING
from zfl_geo.solver.numerics.dominance import as_matrix, undominated

DOUBTFUL = 0.98  # of the reach: no space's distances are short by more than the rest


class Sets(NamedTuple):
    """`sure` is what each site reaches. A site may stand for others nearby, which reach only the `possible`:
    plans are made of the first, and proofs of the second."""

    sites: Sites
    sure: csr_matrix
    possible: csr_matrix

    def take(self, chosen: Ints) -> "Sets":
        sure = self.sure[chosen]
        return Sets(self.sites.take(chosen), sure, sure if self.is_tight else self.possible[chosen])

    def among(self, customers: Ints) -> "Sets":
        sure = self.sure[:, customers]
        return Sets(self.sites, sure, sure if self.is_tight else self.possible[:, customers])

    def greatest(self) -> "Sets":
        """Without the sites that another makes needless."""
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


class Reach:
    """Tells whom sites truly reach, also where the space's own distances are a little short."""

    def __init__(self, space: Space) -> None:
        self._space = space

    def of(self, sites: Sites, wanted: Ints | None = None) -> Sets:
        """Among the `wanted` customers, or all."""
        space, reach = self._space, self._space.customers.reach
        radii, asked = np.full(len(reach), -1.0), slice(None) if wanted is None else wanted
        radii[asked] = reach[asked] * (1 + REACH_ROUNDING)
        members = csr_matrix((0, len(reach)))
        if sites.size:
            lists, lengths = space.trips(sites.points, radii)
            if not space.exact and len(near := np.flatnonzero(lengths > DOUBTFUL * reach[lists.members])):
                lengths[near] = space.true_lengths(sites.points, lists.owners()[near], lists.members[near])
            members = as_matrix(lists, len(reach), (lengths <= reach[lists.members]) & (lengths < np.inf))
        sets = Sets(sites, members, members)
        return sets if wanted is None else sets.among(wanted)
