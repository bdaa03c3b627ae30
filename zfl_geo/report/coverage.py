"""How much of the demand is served from within each distance."""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.rules import ROUNDING


class Coverage:
    """Shares are of all the demand, so they stop short of 1 where some is unserved."""

    def __init__(self, result: Result) -> None:
        flows = result.allocations.columns
        order = np.argsort(flows["distance"])
        self._distances = flows["distance"][order]
        self._shares = flows["demand"][order].cumsum() / (result.customer_weights.sum() or 1)
        self.is_empty = not (flows["demand"] * flows["distance"]).any()

    def share_within(self, distances: Floats) -> Floats:
        """A trip that meets the radius may pass it by a rounding, and is within it here too."""
        trips = np.searchsorted(self._distances, distances * (1 + ROUNDING), side="right")
        return np.append(0, self._shares)[trips]

    def distance_for(self, share: float) -> float | None:
        """The least distance that takes in this share of the demand, or None if less is served."""
        reached = np.searchsorted(self._shares, share - 1e-12)
        return float(self._distances[reached]) if reached < len(self._distances) else None
