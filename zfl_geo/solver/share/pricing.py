"""The greatest gain over all open land, by the spaces' own branch and bound.

To them a site's gain is Σ max(0, λ_j − c_j). So λ_j is the weight, and c_j is the weight times 1 − ψ_j.
"""

from dataclasses import dataclass, replace

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.lagrangian.bound import BranchAndBound, useful_cutoff
from zfl_geo.solver.model import Customers, Model, Pricing
from zfl_geo.solver.model.curves import Faded, line_under
from zfl_geo.solver.model.decay import Decay
from zfl_geo.solver.model.service import REACH_ROUNDING, Service
from zfl_geo.solver.share.market import CERTAIN, Market

NEGLECTED = 0.1  # of the tolerance: what a site may gain from all who are too far from it to be listed


@dataclass(frozen=True)
class _Shortfall(Service):
    """A site's own cost stands for how far the logarithm of its attraction is under the greatest."""

    decay: Decay
    log_odds: Floats  # of the most attractive site, at no distance
    shares: Floats
    allowance: float  # the true borders may be nearer by this

    @property
    def is_concave(self) -> bool:
        return False

    def costs(self, customers: Ints, lengths: Floats, own: Floats | float = 0.0) -> Floats:
        odds, shares = self._odds(self.log_odds[customers] - own, lengths), self.shares[customers]
        return self.weights[customers] * _lost(odds, shares)

    def radii(self, caps: Floats, own: float = 0.0) -> Floats:
        """ψ is under its first part, which is linear."""
        wanted = 1 - np.divide(caps, self.weights, out=np.zeros(len(caps)), where=self.weights > 0)
        with np.errstate(divide="ignore"):
            logs = np.log(wanted) - 2 * np.log1p(-self.shares) - self.log_odds + own
        radii = np.minimum(self.decay.distances(logs) + self.allowance, self.reach * (1 + REACH_ROUNDING))
        return np.where((caps > 0) & (logs <= 0), radii, -1.0)

    def linearised(self, customers: Ints, near: Floats, far: Floats, own: Floats) -> tuple[Floats, Floats]:
        log_odds, shares = self.log_odds[customers] - own, self.shares[customers]

        def tangents(lengths: Floats) -> tuple[Floats, Floats]:
            odds = self._odds(log_odds, lengths)
            by_log = odds * np.minimum(1 - shares, 1 / (1 + odds)) ** 2
            return _lost(odds, shares), by_log * self.decay.rates(lengths - self.allowance)

        with np.errstate(divide="ignore"):
            bends = self.decay.share_bends(log_odds, np.log(self.shares / (1 - self.shares))[customers])
        intercepts, slopes = line_under(tangents, near, far, bends + self.allowance)
        return self.weights[customers] * intercepts, self.weights[customers] * slopes

    def _odds(self, log_odds: Floats, lengths: Floats) -> Floats:
        return np.exp(np.minimum(log_odds + self.decay.logs(lengths - self.allowance), CERTAIN))


def _lost(odds: Floats, shares: Floats) -> Floats:
    """1 − ψ."""
    alone = odds / (1 + odds)
    return 1 - np.where(alone > shares, alone - shares * shares, odds * (1 - shares) ** 2)


@dataclass(frozen=True)
class _Shoppers(Customers):
    shortfall: Service | None = None

    @property
    def service(self) -> Service:
        assert self.shortfall is not None
        return replace(self.shortfall, reach=self.reach)


def price(
    market: Market, model: Model, shares: Floats, cutoff: float, tolerance: float
) -> tuple[BranchAndBound, float]:
    """The search at the model's fixed costs, and what each site may gain beyond what the search finds."""
    customers, weights, land = model.customers, market.weights, model.land
    most, curve = np.log(land.attractions.max()), Faded(market.decay)
    reach, allowance = customers.reach, model.space.allowance
    if model.space.is_continuous:  # The gain may have a step where the pull ends, as it has at a radius.
        reach = np.minimum(reach, market.decay.distances(np.full(len(reach), -np.inf)))
    service = _Shortfall(weights, reach, curve, market.decay, most - market.rivals, shares, allowance)
    shoppers = _Shoppers(customers.points, weights, reach, weights, customers.demands, curve, service)
    model = model.serving(shoppers).at_unit_costs(most - np.log(land.attractions))
    neglected = min(NEGLECTED * tolerance / (float(weights.sum()) or 1.0), 1.0)
    pricing = Pricing(weights * (1 - neglected), useful_cutoff(model, cutoff), tolerance)
    return BranchAndBound(model, pricing), neglected * float(weights.sum())
