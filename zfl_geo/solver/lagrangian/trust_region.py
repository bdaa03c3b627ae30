"""The boxstep method (Marsten, Hogan and Blankenship, 1975): the dual is maximised in a box that follows it.

An upper limit on λ_j limits how far away a site can be and still gain from j. So only the pairs of a site
and a customer that are near each other need be listed.
"""

import numpy as np

from zfl_geo.solver.lagrangian.duals import Duals, Variables
from zfl_geo.solver.lagrangian.parameters import TrustRegion
from zfl_geo.solver.lagrangian.restricted_dual import Effort, Relaxed, RestrictedDual
from zfl_geo.solver.model import Model, Sites


class Boxstep:
    def __init__(self, model: Model) -> None:
        self.held_back = 0.0  # what the multipliers that ended on their limits might yet add to the bound
        self._model, self._widths, self._bias = model, np.full(len(model.customers), TrustRegion.WIDTH), 0.0

    def step(
        self, pool: Sites, duals: Duals, smoothing: float, scale: float, count: int, effort: Effort
    ) -> tuple[RestrictedDual, Relaxed]:
        """`scale` is the cost for each of `count` facilities."""
        model, before, size = self._model, Variables(self._model, duals), len(self._widths)
        limits = before.limits(self._widths, scale)
        if effort is Effort.CAREFUL:  # few customers make few pairs, so the box can be wide
            limits += scale * ((limits > 0) | (np.arange(len(limits)) < size))
            limits[:size] = np.minimum(limits[:size], duals.within(model.max_costs))
        dual = RestrictedDual(model, pool, duals, limits, smoothing * scale, self._bias)
        relaxed = dual.solve(count, effort)
        after = Variables(model, relaxed.duals).bases
        limited = after >= limits[:size] * (1 - 1e-12)
        limited &= relaxed.duals.multipliers < relaxed.duals.within(model.max_costs) * (1 - 1e-12)
        self.held_back = float((after - before.bases)[limited].sum()) * TrustRegion.GROWTH
        self._widths = np.where(limited, self._widths * TrustRegion.GROWTH, TrustRegion.WIDTH)
        self._bias = TrustRegion.BIAS_SHARE * (relaxed.break_even - relaxed.mean_reduced_cost())
        return dual, relaxed
