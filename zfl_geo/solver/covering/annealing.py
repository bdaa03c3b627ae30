"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) for maximal covering, with heat-bath moves.

Each step removes one facility and puts it at any site, with a probability in proportion to exp(gain / T).
The draw is the greatest of the gains plus Gumbel noise. No step is rejected, and a move may go any distance.
"""

import heapq
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.covering.parameters import Annealing
from zfl_geo.solver.numerics.dominance import as_matrix, merged, row
from zfl_geo.solver.numerics.ragged import Lists, ranges
from zfl_geo.solver.runtime.monitor import Monitor

WHOLE = 2**22  # the best set's worth, in whole units: single floats then sum exactly, in any order
CACHED_ENTRIES = 40_000_000  # bounds memory
NOISE = 20_000  # random numbers that are drawn once, and read from a random offset at each step


def greedy(sets: csr_matrix, worth: Floats, count: int) -> Ints:
    """Choose up to `count` sets, each the one that adds most. Gains are brought up to date lazily."""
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
        self, sets: csr_matrix, worth: Floats, scale: float, random: np.random.Generator, monitor: Monitor
    ) -> None:
        self._scale, self._random, self._monitor = scale, random, monitor
        self.work = 0.0  # in steps on small sets
        self._sets, worth = merged(sets, worth)
        self._by_customer = self._sets.T.tocsr()
        self._unit = float((self._sets @ worth).max()) / WHOLE or 1.0
        self._worth = np.ceil(worth / self._unit)
        sample = range(0, sets.shape[0], sets.shape[0] // 8 + 1)
        entries = np.mean([self._overlaps(number)[2].size for number in sample]) + 1
        self._cached = lru_cache(int(CACHED_ENTRIES / entries) + 1)(self._overlaps)
        self._step_cost = 1 + (entries + 10 * sets.shape[0]) / Annealing.STEP_ENTRIES

    def run(self, start: Ints, sweeps: int, moving: int | None = None, afresh: bool = False) -> Ints:
        """The best sets met in this many sweeps over the facilities, or fewer where they are slow.

        With `moving`, only a neighbourhood of that many is lifted. `afresh` forgets the start.
        """
        size = self._sets.shape[0]
        start = self._random.integers(size, size=len(start)) if afresh else start
        chosen = start.tolist()
        slots = list(range(len(chosen))) if moving is None else self._neighbours(chosen, moving)
        cover = np.bincount(self._sets[start].indices, minlength=len(self._worth))
        gains = (self._sets @ (self._worth * (cover == 0))).astype(np.float32)
        best, lead = chosen.copy(), 0.0
        gumbel = self._random.gumbel(size=NOISE + size).astype(np.float32)
        sweeps = max(min(sweeps, int(Annealing.RUN_STEPS / self._step_cost / len(slots))), 6)
        self.work += sweeps * len(slots) * self._step_cost
        shaping = np.geomspace(Annealing.HOT, Annealing.SETTING, sweeps - sweeps // 5)
        settling = np.geomspace(Annealing.SETTING, Annealing.COLD, sweeps // 5)
        for temperature in np.concatenate([shaping, settling, [0, 0]]) * self._scale:
            self._monitor.check()
            noise = gumbel * np.float32(temperature / self._unit)
            offsets = self._random.integers(NOISE, size=len(slots)).tolist()
            for slot, offset in zip(slots, offsets, strict=True):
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
        return np.array(best)

    def _neighbours(self, chosen: list[int], count: int) -> list[int]:
        """The slots of some facilities that vie for the same sites, and of a few from anywhere."""
        near = [self._cached(number)[1] for number in chosen]
        lists = Lists.packed(np.concatenate(near), np.array([len(each) for each in near]))
        rivals = as_matrix(lists, self._sets.shape[0])
        closeness, slots = self._random.random(len(chosen)), list[int]()
        for _ in range(count - Annealing.STRANGERS):
            slots.append(int(closeness.argmax()))
            marks = np.zeros(rivals.shape[1])
            marks[near[slots[-1]]] = 1
            closeness += rivals @ marks
            closeness[slots[-1]] = -np.inf
        others = self._random.permutation(np.flatnonzero(closeness >= 0))
        return slots + others[: Annealing.STRANGERS].tolist()

    def _overlaps(self, number: int) -> tuple[Ints, Ints, np.ndarray]:
        """A set's customers, the sets that share any, and each customer's worth to each of those."""
        own, by_customer = row(self._sets, number).astype(np.intp), self._by_customer
        counts = by_customer.indptr[own + 1] - by_customer.indptr[own]
        sharers = by_customer.indices[ranges(by_customer.indptr[own], counts)]
        is_near = np.bincount(sharers, minlength=self._sets.shape[0]) > 0
        block = np.zeros((len(own), is_near.sum()), np.float32)
        rows = np.arange(len(own)).repeat(counts)
        block[rows, (np.cumsum(is_near) - 1)[sharers]] = self._worth[own].repeat(counts)
        return own, np.flatnonzero(is_near), block
