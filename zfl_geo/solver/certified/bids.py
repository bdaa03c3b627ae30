"""What the price problem varies."""

from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.loading import Loading
from zfl_geo.solver.model import Model
from zfl_geo.solver.ragged import totals_by

BONUS_HEADROOM = 0.3  # how far a bonus may rise in one round


class Bids:
    """The variables of the price problem: a base price for each customer, then a bonus for each cut.

    A cut's bonus is its toll times its remainder: about what it adds to the worth of one more facility.
    The toll is added to its customers' prices, since either alone would upset the balance.
    """

    def __init__(self, model: Model) -> None:
        self._loading, self._size = model.loading, len(model.customers)
        self._lifted = model.customers.demands * np.isinf(model.customers.fallbacks)

    def of(self, prices: Floats) -> Floats:
        if self._loading is None or not self._loading.cuts:
            return prices
        cuts, tolls = self._loading.cuts, self._loading.cut_tolls
        return np.append(
            np.maximum(prices - self._lifted * cuts.summed_inward(tolls), 0), tolls * cuts.remainders
        )

    def bases(self, prices: Floats) -> Floats:
        return self.of(prices)[: self._size]

    def meaning(self, bids: Floats) -> tuple[Floats, Loading | None]:
        if self._loading is None or not self._loading.cuts:
            return bids, self._loading
        cuts = self._loading.cuts
        tolls = bids[self._size :] / cuts.remainders
        prices = bids[: self._size] + self._lifted * cuts.summed_inward(tolls)
        return prices, replace(self._loading, cut_tolls=tolls)

    def slope(self, unserved: Floats, beyond: Floats) -> Floats:
        """From each customer's share that is not served, and all the load beyond each cut's remainder."""
        if self._loading is None or not self._loading.cuts:
            return unserved
        cuts = self._loading.cuts
        lifts = cuts.summed_outward(totals_by(cuts.homes, self._lifted * unserved, len(cuts) + 1))
        return np.append(unserved, (beyond - cuts.allowed + lifts) / cuts.remainders)

    def bonus_caps(self, prices: Floats, unit: float) -> Floats:
        if self._loading is None or not self._loading.cuts:
            return np.empty(0)
        cuts, tolls = self._loading.cuts, self._loading.cut_tolls
        usual = cuts.summed_outward(totals_by(cuts.homes, prices, len(cuts) + 1)) / cuts.totals
        return tolls * cuts.remainders + BONUS_HEADROOM * np.minimum(2 * usual * cuts.remainders, unit / 2)
