"""The most worth from a number of sets, by annealing.

Each step lifts one facility and sets it down anywhere, at odds of exp(gain / temperature). No step is
wasted on a refusal, and a facility can cross the map as easily as the street.
"""

import heapq
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.covering.sets import merged, row
from zfl_geo.solver.monitor import Monitor
from zfl_geo.solver.ragged import ranges

WHOLE = 2**22  # the best set's worth, in whole units: single floats then sum exactly, in any order
CACHED_ENTRIES = 40_000_000
STEP_ENTRIES = 60_000  # of a block, that take as long as the rest of a step
NOISE = 20_000


def greedy(sets: csr_matrix, worth: Floats, count: int) -> Ints:
    """Up to `count` sets, each the one that adds most."""
    left, chosen = worth.copy(), list[int]()
    queue = list(zip((-(sets @ worth)).tolist(), range(sets.shape[0]), strict=True))
    heapq.heapify(queue)
    while queue and len(chosen) < count:
        number = heapq.heappop(queue)[1]
        gain = float(left[row(sets, number)].sum())
        if queue and gain < -queue[0][0]:
            heapq.heappush(queue, (-gain, number))
        else:
            chosen.append(number)
            left[row(sets, number)] = 0
    return np.array(chosen, np.intp)


class Annealer:
    def __init__(
        self, sets: csr_matrix, worth: Floats, random: np.random.Generator, monitor: Monitor
    ) -> None:
        self._random, self._monitor = random, monitor
        self._sets, worth = merged(sets, worth)
        self._by_customer = self._sets.T.tocsr()
        self._unit = float((self._sets @ worth).max()) / WHOLE or 1.0
        self._worth = np.ceil(worth / self._unit)
        sample = range(0, sets.shape[0], sets.shape[0] // 8 + 1)
        entries = np.mean([self._overlaps(number)[2].size for number in sample]) + 1
        self._cached = lru_cache(int(CACHED_ENTRIES / entries) + 1)(self._overlaps)
        self._step_cost = 1 + (entries + 10 * sets.shape[0]) / STEP_ENTRIES

    def run(self, start: Ints, steps: int, hot: float, cold: float) -> Ints:
        """The best sets met in about this many steps, or fewer where the sets are large."""
        chosen, size = start.tolist(), self._sets.shape[0]
        cover = np.bincount(self._sets[start].indices, minlength=len(self._worth))
        gains = (self._sets @ (self._worth * (cover == 0))).astype(np.float32)
        best, lead = chosen.copy(), 0.0
        gumbel = self._random.gumbel(size=NOISE + size).astype(np.float32)
        sweeps = max(int(steps / self._step_cost / len(chosen)), 2)
        for temperature in np.append(np.geomspace(hot, cold, sweeps), [0, 0]):
            self._monitor.check()
            noise = gumbel * np.float32(temperature / self._unit)
            for slot, offset in enumerate(self._random.integers(NOISE, size=len(chosen)).tolist()):
                old = chosen[slot]
                own, near, block = self._cached(old)
                counts, before = cover[own], gains[near]
                gains[near] = before + (counts == 1).astype(np.float32) @ block
                new = int((gains + noise[offset : offset + size]).argmax())
                if new == old:
                    gains[near] = before
                    continue
                lead += float(gains[new] - gains[old])
                cover[own], chosen[slot] = counts - 1, new
                own, near, block = self._cached(new)
                counts = cover[own]
                gains[near] -= (counts == 0).astype(np.float32) @ block
                cover[own] = counts + 1
                if lead > 0:
                    best, lead = chosen.copy(), 0.0
        return np.unique(best)

    def _overlaps(self, number: int) -> tuple[Ints, Ints, np.ndarray]:
        """A set's customers, the sets that share any, and each customer's worth to each of those."""
        own, by_customer = row(self._sets, number).astype(np.intp), self._by_customer
        counts = by_customer.indptr[own + 1] - by_customer.indptr[own]
        sharers = by_customer.indices[ranges(by_customer.indptr[own], counts)]
        is_near = np.bincount(sharers, minlength=self._sets.shape[0]) > 0
        block = np.zeros((len(own), is_near.sum()), np.float32)
        block[np.arange(len(own)).repeat(counts), (np.cumsum(is_near) - 1)[sharers]] = self._worth[
            own
        ].repeat(counts)
        return own, np.flatnonzero(is_near), block
