"""From partly open sites to a plan."""

import heapq

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.lagrangian.restricted_dual import Market, PriceProblem
from zfl_geo.solver.model.plots import Sites
from zfl_geo.solver.numerics.ragged import sum_rows

SITES_PER_FACILITY = 10  # the most open ones, which hold nearly all the openness
SHARPNESS = 8  # power of the likeness of two sites' customers: near copies count, mere neighbours do not


class Rounding:
    """Chooses the most open sites, marking down those whose customers are already taken."""

    def __init__(self, problem: PriceProblem, market: Market, pool: Sites) -> None:
        size = int(SITES_PER_FACILITY * (market.count + 2))
        order = np.argsort(market.reduced_costs, kind="stable")
        self.ranked, rows = pool.take(order), order[:size]
        self.shortlist, self.count = pool.take(rows), market.count
        self._shares, gains = problem.custom(market, rows)
        counts = np.diff(gains.indptr)
        self._interest = gains.data / np.repeat(sum_rows(gains.data, counts), counts)
        # Near copies of one site split its openness between them, so each is credited with its copies' too.
        gains.data = np.sqrt(self._interest)
        likeness = gains @ gains.T
        likeness.data **= SHARPNESS
        self._scores = likeness @ market.openness[rows]
        self.model, self.prices, self.temperature = (
            problem.model.loaded(market.loading),
            market.prices,
            problem.temperature,
        )

    def choose(self, count: int, luck: Floats | float = 1.0) -> Sites:
        """Up to `count` sites. `luck` multiplies the shortlist's scores."""
        scores, shares = self._scores * luck, self._shares
        free = np.ones(shares.shape[1])
        queue = list(zip((-scores).tolist(), range(len(scores)), strict=True))
        heapq.heapify(queue)
        chosen: list[int] = []
        land, used = self.model.land, set[int]()
        origins = land.origins[self.shortlist.plots].tolist()
        while queue and len(chosen) < count:
            row = heapq.heappop(queue)[1]
            if origins[row] in used:
                continue
            entries = slice(shares.indptr[row], shares.indptr[row + 1])
            customers, wanted = shares.indices[entries], shares.data[entries]
            score = (
                scores[row]
                * float((np.minimum(free[customers] / wanted, 1) * self._interest[entries]).sum()) ** 2
            )
            if queue and score < -queue[0][0]:
                heapq.heappush(queue, (-score, row))
                continue
            self.model.engine.monitor.check()
            chosen.append(row)
            free[customers] = np.maximum(free[customers] - wanted, 0.0)
            if land.discrete:
                used.add(origins[row])
            elif self.model.capacitated:
                heapq.heappush(queue, (-score, row))
        return self.shortlist.take(np.array(chosen, int))
