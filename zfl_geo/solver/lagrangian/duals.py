"""What the price problem varies."""

from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.knapsack.continuous import Loading
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.numerics.ragged import totals_by

BONUS_HEADROOM = 0.3  # how far a bonus or a premium may rise in one round


class Bids:
    """The variables of the price problem: a base price for each customer, a bonus for each cut, and a
    premium for each quota.

    A cut's bonus is its toll times its remainder: about what it adds to the worth of one more facility.
    The toll is added to its customers' prices, since either alone would upset the balance.
    """

    def __init__(self, model: Model) -> None:
        self._loading, self._size = model.loading, len(model.customers)
        self._lifted = model.customers.demands * np.isinf(model.customers.fallbacks)
        # None where the bids are just the prices.
        self._rules = (
            model.loading if model.loading and (model.loading.cuts or model.loading.quotas) else None
        )

    def of(self, prices: Floats) -> Floats:
        if (rules := self._rules) is None:
            return prices
        return np.concatenate([self.bases(prices), rules.bonuses, rules.quotas.premiums])

    def bases(self, prices: Floats) -> Floats:
        return prices if self._rules is None else np.maximum(prices - self._lifts(self._rules), 0)

    def prices(self, bases: Floats) -> Floats:
        return bases if self._rules is None else bases + self._lifts(self._rules)

    def meaning(self, bids: Floats) -> tuple[Floats, Loading | None]:
        if (rules := self._rules) is None:
            return bids, self._loading
        last = self._size + len(rules.cuts)
        tolls, quotas = bids[self._size : last] / rules.cuts.remainders, rules.quotas
        rules = replace(rules, cut_tolls=tolls, quotas=replace(quotas, premiums=bids[last:]))
        return bids[: self._size] + self._lifts(rules), rules

    def slope(self, unserved: Floats, beyond: Floats, plots: Ints, openness: Floats) -> Floats:
        """From each customer's share that is not served, all the load beyond each cut's remainder, and how
        far the sites on these plots are open."""
        if (rules := self._rules) is None:
            return unserved
        cuts = rules.cuts
        lifts = cuts.summed_outward(totals_by(cuts.homes, self._lifted * unserved, len(cuts) + 1))
        by_cut = (beyond - cuts.allowed + lifts) / cuts.remainders
        return np.concatenate([unserved, by_cut, rules.quotas.excesses(plots, openness)])

    def rule_caps(self, prices: Floats, unit: float) -> Floats:
        """How high the bonuses and premiums may go next."""
        if (rules := self._rules) is None:
            return np.empty(0)
        cuts, premiums = rules.cuts, rules.quotas.premiums
        usual = cuts.summed_outward(totals_by(cuts.homes, prices, len(cuts) + 1)) / cuts.totals
        bonuses = rules.bonuses + BONUS_HEADROOM * np.minimum(2 * usual * cuts.remainders, unit / 2)
        return np.append(bonuses, premiums + BONUS_HEADROOM * (premiums + unit))

    def _lifts(self, rules: Loading) -> Floats:
        return self._lifted * rules.cuts.summed_inward(rules.cut_tolls)
