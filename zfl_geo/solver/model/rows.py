"""Linear constraints on the open sites. Each is a row

    least ≤ Σ over the open sites of a coefficient of the site's plot ≤ most

The count of facilities is the row whose coefficients are all 1. The relaxation keeps that one, and gives each
of the others a multiplier. A budget and the limits on closing are rows, and branching adds more. The
integer programmes take them all.
"""

from dataclasses import dataclass, replace

import numpy as np

from zfl_geo.arrays import Floats, Ints


@dataclass(frozen=True)
class Rows:
    """All but the count are held as `coefficients · y ≤ limits`."""

    min_count: int
    max_count: int
    coefficients: Floats  # (rows, plots)
    limits: Floats

    @classmethod
    def counting(cls, least: int, most: int, plots: int) -> "Rows":
        return cls(least, most, np.empty((0, plots)), np.empty(0))

    def __len__(self) -> int:
        return len(self.limits)

    def adding(self, coefficients: Floats, least: float = -np.inf, most: float = np.inf) -> "Rows":
        if (coefficients == 1).all():
            least, most = max(least, self.min_count), min(most, self.max_count)
            return replace(self, min_count=int(np.ceil(least)), max_count=int(most))
        sides = np.isfinite([most, least])
        rows = np.vstack([self.coefficients, np.array([coefficients, -coefficients])[sides]])
        limits = np.append(self.limits, np.array([most, -least])[sides])
        return replace(self, coefficients=rows, limits=limits)

    def with_min_load(self, most: float) -> "Rows":
        """A least load limits the count to `most`. That is also made the first row, whose multiplier the
        knapsacks share: see `Duals`."""
        ones, count = np.ones((1, self.coefficients.shape[1])), min(self.max_count, int(most))
        return Rows(self.min_count, count, np.vstack([ones, self.coefficients]), np.append(most, self.limits))

    def allow(self, plots: Ints) -> bool:
        """Whether facilities on these plots keep every row but the count."""
        return bool((self.excesses(plots) <= 0).all())

    def after(self, plots: Ints) -> "Rows":
        """The rows for the rest of a plan that has facilities on these plots."""
        least, most = max(self.min_count - len(plots), 0), self.max_count - len(plots)
        return Rows(least, most, self.coefficients, -self.excesses(plots))

    def excesses(self, plots: Ints, opening: Floats | float = 1.0) -> Floats:
        """How far each limit is passed, where sites on these plots are this far open."""
        return (self.coefficients[:, plots] * opening).sum(axis=1) - self.limits

    def surcharges(self, multipliers: Floats, plots: Ints | slice = slice(None)) -> Floats:
        """What these multipliers add to the cost of each plot."""
        return (multipliers[:, None] * self.coefficients[:, plots]).sum(axis=0)

    def on(self, plots: Ints) -> tuple[Floats, Floats, Floats]:
        """Every row, the count first, for sites on these plots: the matrix and its two limits."""
        matrix = np.vstack([np.ones(len(plots)), self.coefficients[:, plots]])
        lows = np.append(self.min_count, np.full(len(self), -np.inf))
        return matrix, lows, np.append(self.max_count, self.limits)
