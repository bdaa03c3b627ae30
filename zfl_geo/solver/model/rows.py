"""Limits on how many facilities are of some sizes, which branching adds."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Floats, Ints


@dataclass(frozen=True)
class Quotas:
    """A plan keeps a quota if its facilities' marks add up to no more than the limit. The bound charges
    each site a premium for its mark and gives back the premium for the limit, so no such plan costs more."""

    marks: Floats  # (quotas, sizes)
    limits: Floats
    premiums: Floats

    @classmethod
    def none(cls) -> "Quotas":
        return cls(np.empty((0, 1)), np.empty(0), np.empty(0))

    def __len__(self) -> int:
        return len(self.limits)

    def adding(self, marks: Floats, limit: float) -> "Quotas":
        rows = np.vstack([self.marks.reshape(len(self), len(marks)), marks])
        return Quotas(rows, np.append(self.limits, limit), np.append(self.premiums, 0.0))

    @property
    def refund(self) -> float:
        return float((self.premiums * self.limits).sum())

    def surcharges(self, plots: Ints) -> Floats:
        return (self.premiums[:, None] * self.marks).sum(axis=0)[plots % self.marks.shape[1]]

    def excesses(self, plots: Ints, openness: Floats) -> Floats:
        """How far facilities that are so far open on these plots pass each limit."""
        sizes = self.marks.shape[1]
        return (self.marks * np.bincount(plots % sizes, openness, sizes)).sum(axis=1) - self.limits
