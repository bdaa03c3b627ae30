"""The customers, as the methods see them."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints

REACH_ROUNDING = 1e-12  # so that a customer exactly at its reach is never left out


@dataclass(frozen=True)
class Customers:
    """Columns of equal length. `fallbacks` is what each costs if no facility of the plan serves it: its
    penalty, the trip to an existing facility that has no capacity, or inf."""

    points: Floats  # only the space knows what these mean
    weights: Floats
    reach: Floats
    fallbacks: Floats
    demands: Floats

    def __len__(self) -> int:
        return len(self.weights)

    def take(self, chosen: Ints | Bools) -> "Customers":
        return Customers(*(column[chosen] for column in vars(self).values()))

    def with_sentinel(self, point: Floats, radius: float) -> "Customers":
        """One more customer, who costs nothing but must have a facility within the radius."""
        row = (point, 0.0, radius, np.inf, 0.0)
        return Customers(
            *(np.concatenate([column, [cell]]) for column, cell in zip(vars(self).values(), row, strict=True))
        )

    def paying_radii(self, prices: Floats) -> Floats:
        """How far away a site can be and still serve each customer for less than its price."""
        radii = np.divide(prices, self.weights, out=np.full(len(prices), np.inf), where=self.weights > 0)
        return np.where(prices > 0, np.minimum(radii, self.reach * (1 + REACH_ROUNDING)), -1.0)

    def serving_costs(self, lengths: Floats) -> Floats:
        """Weight × distance for (n,) or (n, k) distances; inf beyond a customer's reach."""
        possible = (self.reach >= lengths.T) & np.isfinite(lengths.T)
        return np.multiply(self.weights, lengths.T, out=np.full(possible.shape, np.inf), where=possible).T
