"""The curves of the cost of service under fading coverage and under equity."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.model.decay import Decay

Tangents = Callable[[Floats], tuple[Floats, Floats]]  # It gives a curve's values and slopes.


def line_under(tangents: Tangents, near: Floats, far: Floats, bend: Floats | float) -> tuple[Floats, Floats]:
    """As `Curve.line_under`, for a rising curve that is convex up to its bend and concave from there.

    The convex part lies over its tangent in the middle, and the concave part over its chord.
    """
    turn = np.clip(bend, near, far)
    half = (turn - near) / 2
    middle, slopes = tangents(near + half)
    first, second = middle - slopes * half, middle + slopes * half
    if (is_bent := turn < far).any():
        np.divide(np.maximum(tangents(far)[0] - first, 0.0), far - near, out=slopes, where=is_bent)
    return np.minimum(first - slopes * near, second - slopes * turn), slopes


@dataclass(frozen=True)
class Faded:
    """φ = 1 − decay: the share of a customer that is lost."""

    decay: Decay
    allowance: float = 0.0

    @property
    def is_concave(self) -> bool:
        return self._bend == 0

    def __call__(self, lengths: Floats) -> Floats:
        return -np.expm1(self.decay.logs(self._shortened(lengths)))

    def inverse(self, values: Floats) -> Floats:
        """At a value of just 1 it ends where nothing is left, since a farther site gains nothing."""
        logs = np.log1p(-values, out=np.full(len(values), -np.inf), where=values < 1)
        return np.where(values > 1, np.inf, self.decay.distances(logs) + self.allowance)

    def line_under(self, near: Floats, far: Floats) -> tuple[Floats, Floats]:
        return line_under(self._tangents, near, far, self._bend)

    def steepest(self, lengths: Floats) -> Floats:
        return np.full(len(lengths), self.decay.rates(self.decay.distances(np.zeros(1)))[0])

    @property
    def _bend(self) -> float:
        return self.decay.bend + self.allowance

    def _shortened(self, lengths: Floats) -> Floats:
        return np.maximum(lengths - self.allowance, 0.0)

    def _tangents(self, lengths: Floats) -> tuple[Floats, Floats]:
        left = self.decay(shortened := self._shortened(lengths))
        return 1 - left, left * self.decay.rates(shortened) * (lengths >= self.allowance)


@dataclass(frozen=True)
class Exponential:
    """φ = exp(κd) − 1, over exp(κ · usual) so that it cannot overflow. Past `longest` it follows its tangent,
    which is under the true curve, and so keeps every bound true."""

    kappa: float
    usual: float
    longest: float
    is_concave = False
    allowance = 0.0

    def __call__(self, lengths: Floats) -> Floats:
        return self._tangents(lengths)[0]

    def inverse(self, values: Floats) -> Floats:
        most, slope = self._tangents(np.array([self.longest]))
        return np.where(values < most, self.distances(values), self.longest + (values - most) / slope)

    def distances(self, values: Floats) -> Floats:
        """The inverse of the true curve."""
        with np.errstate(divide="ignore"):
            return np.logaddexp(0.0, np.log(values) + self.kappa * self.usual) / self.kappa

    def line_under(self, near: Floats, far: Floats) -> tuple[Floats, Floats]:
        return line_under(self._tangents, near, far, np.inf)

    def steepest(self, lengths: Floats) -> Floats:
        return self._tangents(lengths)[1]

    def _tangents(self, lengths: Floats) -> tuple[Floats, Floats]:
        curved = np.minimum(lengths, self.longest)
        growth = np.exp(self.kappa * (curved - self.usual))
        values = growth * (self.kappa * (lengths - curved) - np.expm1(-self.kappa * curved))
        return values, self.kappa * growth
