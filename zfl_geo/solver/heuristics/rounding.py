"""Greedy rounding of the relaxed solution: from partly open sites to a plan."""

import heapq

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.heuristics.completion import Completer
from zfl_geo.solver.heuristics.parameters import Rounding
from zfl_geo.solver.lagrangian.restricted_dual import Relaxed, RestrictedDual
from zfl_geo.solver.model import Sites
from zfl_geo.solver.numerics.ragged import sum_rows


class Rounder:
    """It chooses the most open sites, and marks down those whose customers are already taken."""

    def __init__(self, dual: RestrictedDual, relaxed: Relaxed) -> None:
        self.model, self.temperature = dual.model, dual.temperature
        self.duals, self.count = relaxed.duals, relaxed.count
        order = np.argsort(relaxed.reduced_costs, kind="stable")
        is_likely = np.arange(len(order)) < int(Rounding.SITES_PER_FACILITY * (relaxed.count + 2))
        rows = order[is_likely | ~dual.model.land.new[relaxed.pool.plots[order]]]
        self.ranked, self.shortlist = relaxed.pool.take(order), relaxed.pool.take(rows)
        self._shares, gains = dual.shares_and_gains(relaxed, rows)
        counts = np.diff(gains.indptr)
        self._interest = gains.data / np.repeat(sum_rows(gains.data, counts), counts)
        # Near copies of one site split its opening between them, so each is credited with its copies' too.
        gains.data = np.sqrt(self._interest)
        likeness = gains @ gains.T
        likeness.data **= Rounding.SHARPNESS
        self._scores = likeness @ relaxed.opening[rows]

    def choose(self, count: int, noise: Floats | float = 1.0, first: int | None = None) -> Sites:
        """Up to `count` sites that can be completed to so many within the rows, or the `first` of those.

        `noise` multiplies the shortlist's scores.
        """
        completer = Completer(self.model, count) if len(self.model.rows) else None
        if completer and completer.completed(self.shortlist.take(slice(0))) is None:
            completer = None
        scores, shares, land = self._scores * noise, self._shares, self.model.land
        unserved, chosen, used = np.ones(shares.shape[1]), list[int](), set[int]()
        queue = list(zip((-scores).tolist(), range(len(scores)), strict=True))
        heapq.heapify(queue)
        grounds, listed = land.grounds(self.shortlist.plots).tolist(), land.listed[self.shortlist.plots]
        while queue and len(chosen) < (first or count):
            row = heapq.heappop(queue)[1]
            if grounds[row] in used:
                continue
            entries = slice(shares.indptr[row], shares.indptr[row + 1])
            customers, wanted = shares.indices[entries], shares.data[entries]
            left = float((np.minimum(unserved[customers] / wanted, 1) * self._interest[entries]).sum())
            if (score := scores[row] * left**2) < (-queue[0][0] if queue else 0):
                heapq.heappush(queue, (-score, row))
                continue
            self.model.engine.monitor.check()
            if completer and completer.completed(self.shortlist.take(np.array([*chosen, row]))) is None:
                continue
            chosen.append(row)
            unserved[customers] = np.maximum(unserved[customers] - wanted, 0.0)
            if listed[row]:
                used.add(grounds[row])
            elif self.model.capacitated:  # a second facility may stand beside it
                heapq.heappush(queue, (-score, row))
        return self.shortlist.take(np.array(chosen, int))
