"""Row-weighting local search for unicost set covering (Gao and others, 2015).

Whenever it has a cover it drops a set. It then swaps sets to minimise Σ u_j over the uncovered customers.
Their weights u_j rise when no swap gains, which drives the search out of a local minimum.
"""

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.covering.parameters import Rows
from zfl_geo.solver.numerics.dominance import row
from zfl_geo.solver.numerics.ragged import ranges, totals_by
from zfl_geo.solver.runtime.monitor import Monitor


class RowWeighting:
    """Every customer must be in some set."""

    def __init__(self, sets: csr_matrix, start: Ints, random: np.random.Generator, monitor: Monitor) -> None:
        self._sets, self._by_customer, self._random, self._monitor = sets, sets.T.tocsr(), random, monitor
        self._sizes = np.diff(sets.indptr)
        self._weights = np.ones(sets.shape[1])
        self._chosen: list[int] = []
        self._cover = np.zeros(sets.shape[1], np.intp)
        self._slots = np.zeros(sets.shape[1], np.intp)  # the sum of the slots that cover each customer
        for number in start.tolist():
            self._add(number)

    def shrink(self, enough: int, patience: int) -> Ints:
        """The smallest cover found, stopping at `enough` sets or after `patience` swaps without gain."""
        while len(uncovered := np.flatnonzero(self._cover == 0)):
            sets = row(self._by_customer, uncovered[0])
            self._add(int(sets[self._tally(sets, (self._cover > 0).astype(np.intp), 2)[:, 0].argmax()]))
        while True:
            best = np.array(self._chosen, np.intp)
            if len(best) <= max(enough, 1):
                return best
            self._drop(int(self._losses(self._owners()).argmin()))
            if not any(self._swap() for _ in range(patience)):
                return best

    def _swap(self) -> bool:
        """Make the best swap that covers a random uncovered customer. Returns True if there is none."""
        uncovered = np.flatnonzero(self._cover == 0)
        if len(uncovered) == 0:
            return True
        self._monitor.check()
        draws, owners = self._random.random(2), self._owners()
        sets = row(self._by_customer, uncovered[int(draws[0] * len(uncovered))])
        if len(sets) > Rows.SETS_PER_SWAP:
            sets = self._random.choice(sets, Rows.SETS_PER_SWAP, replace=False)
        tally = self._tally(sets, owners, len(self._chosen) + 2)
        gains = tally[:, :1] + tally[:, 1:-1] - self._losses(owners)
        ties = np.flatnonzero(gains == gains.max())
        which, slot = divmod(int(ties[int(draws[1] * len(ties))]), len(self._chosen))
        if gains[which, slot] <= 0:
            self._weights[uncovered] += 1
        old, new = self._chosen[slot], int(sets[which])
        self._count(old, slot, -1)
        self._count(new, slot, 1)
        self._chosen[slot] = new
        return False

    def _owners(self) -> Ints:
        """For each customer: 0 if it is uncovered, 1 + the slot that alone covers it, or else one more."""
        return np.where(self._cover > 1, len(self._chosen) + 1, self._slots + self._cover)

    def _losses(self, owners: Ints) -> Floats:
        return totals_by(owners, self._weights, len(self._chosen) + 2)[1:-1]

    def _tally(self, sets: Ints, labels: Ints, width: int) -> Floats:
        """(sets, width) the weight of each set's customers under each label."""
        sizes = self._sizes[sets]
        members = self._sets.indices[ranges(self._sets.indptr[sets], sizes)]
        cells = np.repeat(np.arange(0, len(sets) * width, width), sizes) + labels[members]
        return totals_by(cells, self._weights[members], len(sets) * width).reshape(-1, width)

    def _add(self, number: int) -> None:
        self._count(number, len(self._chosen), 1)
        self._chosen.append(number)

    def _drop(self, slot: int) -> None:
        last = len(self._chosen) - 1
        self._count(self._chosen[slot], slot, -1)
        moved = self._chosen.pop()
        if slot < last:
            self._slots[row(self._sets, moved)] += slot - last
            self._chosen[slot] = moved

    def _count(self, number: int, slot: int, sign: int) -> None:
        members = row(self._sets, number)
        self._cover[members] += sign
        self._slots[members] += sign * slot
