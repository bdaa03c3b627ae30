"""The cost of service, as every method takes it. Serving customer j from a site x costs

    c_j(x) = w_j · (φ(d(x, a_j)) + u(x))

where w_j is the customer's weight, φ is a rising function of distance (the `Curve`), and u(x) ≥ 0 is the
site's own cost for each unit. The weight includes the rate, so u is a distance: that cost over the rate.
It is handling and `supply.py`. With φ(d) = d and u = 0 this is the cost of the Weber and p-median problems.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from zfl_geo.arrays import Floats, Ints

REACH_ROUNDING = 1e-12  # so that a customer exactly at its reach is never left out


class Curve(Protocol):
    """φ. It is never negative and never falls, and it can be pickled."""

    @property
    def is_concave(self) -> bool:
        """If it is, some best site on a network is at a node."""

    @property
    def allowance(self) -> float:
        """A distance that it takes off every trip, which spares the bound that much of a space's own."""

    def __call__(self, lengths: Floats) -> Floats: ...

    def inverse(self, values: Floats) -> Floats:
        """The longest distance at which φ is at most each value. Values are never negative."""

    def line_under(self, near: Floats, far: Floats) -> tuple[Floats, Floats]:
        """The intercept and the slope, at least 0, of a line that is under φ between two distances."""

    def steepest(self, lengths: Floats) -> Floats:
        """The greatest slope of φ up to each distance."""


@dataclass(frozen=True)
class Linear:
    """φ(d) = d. The spaces have quicker kernels for it."""

    is_concave = True
    allowance = 0.0

    def __call__(self, lengths: Floats) -> Floats:
        return lengths

    def inverse(self, values: Floats) -> Floats:
        return values

    def line_under(self, near: Floats, far: Floats) -> tuple[Floats, Floats]:
        return np.zeros(len(near)), np.ones(len(near))

    def steepest(self, lengths: Floats) -> Floats:
        return np.ones(len(lengths))


LINEAR = Linear()


@dataclass(frozen=True)
class Service:
    """Its methods take trips as arrays of the customer, the length and the site's own cost, u."""

    weights: Floats
    reach: Floats
    curve: Curve

    @property
    def is_concave(self) -> bool:
        return self.curve.is_concave

    def rates(self, lengths: Floats, own: Floats | float = 0.0) -> Floats:
        """What each trip costs for each unit of weight."""
        return self.curve(lengths) + own if np.any(own) else self.curve(lengths)

    def costs(self, customers: Ints, lengths: Floats, own: Floats | float = 0.0) -> Floats:
        """What each trip costs, whatever the reach. It is inf with no route, or no supply."""
        with np.errstate(invalid="ignore"):
            costs = self.weights[customers] * self.rates(lengths, own)
        costs[(lengths == np.inf) | (own == np.inf) if np.ndim(own) else lengths == np.inf] = np.inf
        return costs

    def within_reach(self, customers: Ints, lengths: Floats) -> Floats:
        """The lengths, with inf for the trips that are too long."""
        return np.where(lengths <= self.reach[customers], lengths, np.inf)

    def radii(self, caps: Floats, own: float = 0.0) -> Floats:
        """How far a site can be and still serve each customer for less than its cap, or -1 if none can."""
        rates = np.divide(caps, self.weights, out=np.full(len(caps), np.inf), where=self.weights > 0) - own
        radii = np.minimum(self.curve.inverse(np.maximum(rates, 0.0)), self.reach * (1 + REACH_ROUNDING))
        return np.where((caps > 0) & (rates >= 0), radii, -1.0)

    def linearised(self, customers: Ints, near: Floats, far: Floats, own: Floats) -> tuple[Floats, Floats]:
        """For trips of a length between `near` and `far`, a and b such that each costs at least a + b · d."""
        intercepts, slopes = self.curve.line_under(near, far)
        return self.weights[customers] * (intercepts + own), self.weights[customers] * slopes
