"""Fitting prices round after round, each time within caps that follow them up."""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.lagrangian.duals import Bids
from zfl_geo.solver.lagrangian.restricted_dual import Effort, Market, PriceProblem, price_caps
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites

HEADROOM = 0.12  # how far a price may rise in one round; the pairs to list grow with its square
HEADROOM_GROWTH = 3  # for a price that ran into its cap
NEUTRAL_SHARE = 0.7  # of the softening, given back while the count is free


class PriceFitter:
    def __init__(self, customers: int) -> None:
        self.held_back = 0.0  # what the prices that ran into their caps might yet add
        self._headroom = np.full(customers, HEADROOM)
        self._neutral = 0.0

    def fit(
        self, model: Model, pool: Sites, prices: Floats, heat: float, unit: float, count: int, effort: Effort
    ) -> tuple[PriceProblem, Market]:
        """`unit` is the cost for each of `count` facilities."""
        caps = price_caps(model, prices, self._headroom, unit)
        if effort is Effort.CAREFUL:  # few customers make few pairs, so a price need not creep
            caps += unit
            caps[: len(prices)] = np.minimum(caps[: len(prices)], model.ceilings)
        problem = PriceProblem(model, pool, caps, heat * unit, self._neutral)
        market = problem.solve(prices, count, effort)
        before, after = problem.bids.bases(prices), Bids(model.loaded(market.loading)).bases(market.prices)
        capped = (after >= caps[: len(after)] * (1 - 1e-12)) & (market.prices < model.ceilings)
        self.held_back = float((after - before)[capped].sum()) * HEADROOM_GROWTH
        self._headroom = np.where(capped, self._headroom * HEADROOM_GROWTH, HEADROOM)
        self._neutral = NEUTRAL_SHARE * (market.level - market.mean_reduced_cost)
        return problem, market
