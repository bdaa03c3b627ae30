"""Distance decay: the share of a site's pull, or of a customer's demand, that is left at a distance.

It is worked in logarithms, since steep decays reach shares that a float cannot hold.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Floats

LEAST_LEFT = 1e-9  # A linear decay ends here, so that a trip of exactly its range counts nothing anywhere.


class Decay(ABC):
    """It is 1 at first, then concave up to its `bend`, and convex from there."""

    def __call__(self, lengths: Floats) -> Floats:
        return np.exp(self.logs(lengths))

    @abstractmethod
    def logs(self, lengths: Floats) -> Floats: ...

    @abstractmethod
    def rates(self, lengths: Floats) -> Floats:
        """How fast the logarithm falls just past each distance."""

    @abstractmethod
    def distances(self, logs: Floats) -> Floats:
        """The longest distance that leaves a share with each logarithm, which is taken as at most 0."""

    @abstractmethod
    def scaled(self, scale: float) -> "Decay":
        """For distances that are this many times as large."""

    @property
    def bend(self) -> float:
        return float(self.distances(np.zeros(1))[0])

    @abstractmethod
    def share_bends(self, log_odds: Floats, log_tangents: Floats) -> Floats:
        """The same bend for a / (1 + a), where a is the odds times the decay, and where that function of a
        is replaced by its tangent's slope below some value."""


@dataclass(frozen=True)
class LinearDecay(Decay):
    full: float  # Up to here nothing is lost,
    gone: float  # and from here all.

    def logs(self, lengths: Floats) -> Floats:
        left = np.minimum((self.gone - lengths) / (self.gone - self.full), 1.0)
        return np.log(left, out=np.full(left.shape, -np.inf), where=lengths < self.bend)

    def rates(self, lengths: Floats) -> Floats:
        is_falling = (lengths >= self.full) & (lengths < self.bend)
        return np.divide(1.0, self.gone - lengths, out=np.zeros(lengths.shape), where=is_falling)

    def distances(self, logs: Floats) -> Floats:
        return self.gone - (self.gone - self.full) * np.maximum(np.exp(np.minimum(logs, 0.0)), LEAST_LEFT)

    def scaled(self, scale: float) -> Decay:
        return LinearDecay(self.full * scale, self.gone * scale)

    @property
    def bend(self) -> float:
        return self.gone - (self.gone - self.full) * LEAST_LEFT

    def share_bends(self, log_odds: Floats, log_tangents: Floats) -> Floats:
        return np.full(len(log_odds), self.bend)


@dataclass(frozen=True)
class ExponentialDecay(Decay):
    length: float

    def logs(self, lengths: Floats) -> Floats:
        return lengths / -self.length

    def rates(self, lengths: Floats) -> Floats:
        return np.full(lengths.shape, 1 / self.length)

    def distances(self, logs: Floats) -> Floats:
        return -self.length * np.minimum(logs, 0.0)

    def scaled(self, scale: float) -> Decay:
        return ExponentialDecay(self.length * scale)

    def share_bends(self, log_odds: Floats, log_tangents: Floats) -> Floats:
        return self.distances(np.maximum(log_tangents, 0.0) - log_odds)


@dataclass(frozen=True)
class PowerDecay(Decay):
    power: float
    near: float  # Up to here nothing is lost.

    def logs(self, lengths: Floats) -> Floats:
        return -self.power * np.log(np.maximum(lengths / self.near, 1.0))

    def rates(self, lengths: Floats) -> Floats:
        return (lengths >= self.near) * self.power / np.maximum(lengths, self.near)

    def distances(self, logs: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self.near * np.exp(np.minimum(logs, 0.0) / -self.power)

    def scaled(self, scale: float) -> Decay:
        return PowerDecay(self.power, self.near * scale)

    def share_bends(self, log_odds: Floats, log_tangents: Floats) -> Floats:
        turn = np.log((self.power + 1) / (self.power - 1)) if self.power > 1 else np.inf
        return self.distances(np.maximum(log_tangents, turn) - log_odds)
