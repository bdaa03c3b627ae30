"""When cuts are worth renewing, and which of them stay. `separation.py` finds the new ones."""

from typing import NamedTuple

from zfl_geo.arrays import Floats
from zfl_geo.solver.knapsack.continuous import Loading
from zfl_geo.solver.lagrangian.duals import Bids
from zfl_geo.solver.lagrangian.restricted_dual import Market, PriceProblem
from zfl_geo.solver.lagrangian.separation import Separator
from zfl_geo.solver.model.plots import Sites

CUTTING_HEAT = 0.006  # below it, the open sites are sharp enough to show which cuts they break
PATIENCE, PROGRESS = 3, 0.15  # cuts are renewed while this many rounds close this share of the gap
IDLE_BONUS = 0.3  # temperatures; a cut with less is dropped


class Renewal(NamedTuple):
    prices: Floats  # without the tolls of the cuts that were dropped
    loading: Loading
    has_new: bool


class CutSchedule:
    def __init__(self) -> None:
        self._promises: list[float] = []

    def is_due(self, heat: float, promise: float, cost: float) -> bool:
        """Asked once a round."""
        if heat >= CUTTING_HEAT:
            return False
        self._promises.append(promise)
        if len(self._promises) <= PATIENCE:
            return True
        rise = max(self._promises[-PATIENCE:]) - max(self._promises[:-PATIENCE])
        return rise > PROGRESS * (cost - promise)


def renew_cuts(problem: PriceProblem, market: Market, pool: Sites) -> Renewal:
    model, loading = problem.model, market.loading
    assert loading is not None
    paying = loading.keeping(loading.bonuses > IDLE_BONUS * problem.temperature)
    prices = Bids(model.loaded(paying)).prices(Bids(model.loaded(loading)).bases(market.prices))
    renewed = Separator(problem, market, pool).added_to(paying)
    return Renewal(prices, renewed, len(renewed.cuts) > len(paying.cuts))
