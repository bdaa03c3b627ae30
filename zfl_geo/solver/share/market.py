"""Huff's model. A customer divides its weight among the sites in proportion to their pulls, each
of which is attraction × decay. With A for our pull over the rivals', its **odds**, we win A / (1 + A).

A facility that is open in every plan counts as a rival of the others, and what it wins as a constant.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logsumexp

from zfl_geo.arrays import Floats
from zfl_geo.solver.model import Facilities, Model, Sites, Space
from zfl_geo.solver.model.decay import Decay

CERTAIN = 70.0  # log odds that win all of a customer, to the last digit
SURE = 0.995  # of the distance at which a pull ends. A longer trip is measured truly, as all may hang on it.
NO_PULL = -1e100  # a logarithm under that of any pull, which keeps the odds defined


@dataclass(frozen=True)
class Market:
    """The custom that is still to be won."""

    space: Space
    decay: Decay  # in the space's units
    weights: Floats
    rivals: Floats  # the logarithm of their pull on each customer
    won: float = 0.0

    @classmethod
    def of(cls, model: Model, decay: Decay, competitors: Floats) -> "Market":
        """Beside the model's existing facilities. Its penalties are the weights."""
        weights, rivals = model.customers.penalties, np.maximum(competitors, NO_PULL)
        market = cls(model.space, decay, weights, rivals)
        if model.existing.size == 0:
            return market
        ours = logsumexp(np.maximum(market._pulls(model.existing), 2 * NO_PULL), axis=0)
        won = float((weights * expit(ours - rivals)).sum())
        return cls(model.space, decay, weights * expit(rivals - ours), np.logaddexp(rivals, ours), won)

    @property
    def total(self) -> float:
        return self.won + float(self.weights.sum())

    def odds(self, model: Model, sites: Sites) -> Floats:
        """(sites, customers)."""
        logs = self._pulls(model.land.facilities(sites))
        logs -= self.rivals
        return np.exp(np.minimum(logs, CERTAIN, out=logs), out=logs)

    def wins(self, odds: Floats) -> Floats:
        """What is won in all by each row of odds."""
        return self.won + np.einsum("...j,j", odds / (1 + odds), self.weights)

    def beside(self, odds: Floats) -> "Market":
        """With facilities of these odds open. All other odds are then divided by 1 + these."""
        weights, rivals = self.weights / (1 + odds), self.rivals + np.log1p(odds)
        return replace(self, weights=weights, rivals=rivals, won=float(self.wins(odds)))

    def _pulls(self, facilities: Facilities) -> Floats:
        size, reach = len(self.weights), self.space.customers.reach
        pulls = np.full((facilities.size, size), -np.inf)
        if facilities.size:
            radii = np.minimum(reach, self.decay.distances(np.full(size, -np.inf)))
            lists, lengths = self.space.trips(facilities.points, radii)
            site, customer = lists.owners(), lists.members
            if not self.space.exact and len(edge := np.flatnonzero(lengths > radii[customer] * SURE)):
                true = self.space.true_lengths(facilities.points, site[edge], customer[edge])
                lengths[edge] = self.space.customers.service.within_reach(customer[edge], true)
            pulls[site, customer] = self.decay.logs(lengths)
        return pulls + np.log(facilities.attractions)[:, None]


def divided(pulls: Floats, competitors: Floats) -> Floats:
    """(sites, customers) shares, from the logarithms of the pulls. Nobody has a customer whom none pulls."""
    strongest = np.maximum(pulls.max(axis=0, initial=NO_PULL), competitors)
    shares = np.exp(pulls - strongest)
    return shares / np.maximum(shares.sum(axis=0) + np.exp(competitors - strongest), 1.0)
