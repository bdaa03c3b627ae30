"""The tier above the facilities. Each unit of weight that a site x serves comes from its cheapest source:

    u(x) = handling(x) + min_s (p_s + ρ · d(s, x))

Like u, the price p_s is a distance, and ρ is the inbound rate over the outbound one. A source's capacity is
relaxed with a multiplier that is added to its price.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from zfl_geo.arrays import Floats


@dataclass(frozen=True)
class Sources:
    """Given places that deliver only through facilities."""

    points: Floats
    prices: Floats
    capacities: Floats  # in weight; inf where unlimited
    rate: float  # ρ


@dataclass(frozen=True)
class Supply:
    """The sources, with the means to measure from them."""

    sources: Sources
    lengths: Callable[[Floats], Floats]  # from any sites' points to (sites, sources) true distances, or inf
    longest: float  # no finite distance is longer
    mix: Floats | None = None  # each source's share, where a site may not choose

    def __len__(self) -> int:
        return len(self.sources.prices)

    @property
    def dearest(self) -> float:
        return float(self.sources.prices.max() + self.sources.rate * self.longest)

    def offers(self, lengths: Floats) -> Floats:
        """(…, sources) what a unit from each would cost, over these distances."""
        has_route = lengths < np.inf
        return np.where(
            has_route, self.sources.prices + self.sources.rate * np.where(has_route, lengths, 0), np.inf
        )

    def chosen(self, offers: Floats) -> Floats:
        """What a site pays for a unit. It is concave in the offers, and never falls as they rise."""
        return offers.min(axis=-1) if self.mix is None else mixed(offers, self.mix)

    def costs(self, points: Floats) -> Floats:
        return self.chosen(self.offers(self.lengths(points)))

    def excesses(self, points: Floats) -> Floats:
        """(sites, sources) how much dearer each source is than the site's cheapest."""
        offers = self.offers(self.lengths(points))
        return offers - np.nan_to_num(offers.min(axis=1, keepdims=True), posinf=0.0)

    def surcharged(self, multipliers: Floats) -> "Supply":
        return replace(self, sources=replace(self.sources, prices=self.sources.prices + multipliers))


def mixed(values: Floats, amounts: Floats) -> Floats:
    """The sum of their products over the last axis, in which an amount of 0 cancels even inf."""
    return (np.where(amounts > 0, values, 0.0) * amounts).sum(axis=-1)
