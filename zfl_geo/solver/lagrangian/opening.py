"""How far each site of a pool is open in the relaxed solution, where the choice is smoothed.

A site on free land is open in proportion to exp(−g / T), for its reduced cost g and a temperature T. A listed
site can be open only once, and has the logistic function in its place.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, logsumexp

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.model import Model

NEGLIGIBLE = 60  # temperatures over the break-even, where a site's opening is as good as 0


class Opened(NamedTuple):
    opening: Floats
    break_even: float
    value: float  # the sites' part of the dual's


class Opener:
    def __init__(self, model: Model, plots: Ints, temperature: float, bias: float = 0.0) -> None:
        """`bias` is the break-even of free land while the count is free."""
        self._model, self._temperature, self._bias = model, temperature, bias
        self._listed = model.land.listed[plots]
        self._grounds = np.unique(model.land.grounds(plots[self._listed]), return_inverse=True)[1]

    def __call__(self, reduced_costs: Floats) -> Opened:
        return (self._with_listed if self._listed.any() else self._on_free_land)(reduced_costs)

    def _on_free_land(self, reduced_costs: Floats) -> Opened:
        least = float(reduced_costs.min())
        weights = np.exp(np.maximum((least - reduced_costs) / self._temperature, -NEGLIGIBLE))
        total = float(weights.sum())
        wanted = total * np.exp(min(max((self._bias - least) / self._temperature, -NEGLIGIBLE), NEGLIGIBLE))
        count = min(max(wanted, self._model.min_count), self._model.max_count)
        break_even = least + self._temperature * np.log(count / total)
        value = count * (break_even - self._bias - self._temperature)
        return Opened(weights * (count / total), break_even, value)

    def _with_listed(self, reduced_costs: Floats) -> Opened:
        """No listed site can be more than fully open, in all its sizes together. The break-even, in
        temperatures, is then the root of an equation."""
        listed, opening = self._listed, np.empty(len(reduced_costs))
        once, shares = _smooth_least(reduced_costs[listed] / self._temperature, self._grounds)
        free = reduced_costs[~listed] / self._temperature
        least_free = -float(logsumexp(-free)) if len(free) else np.inf

        def free_count(level: float) -> float:
            return math.exp(min(level - least_free, NEGLIGIBLE))

        level, wanted = 0.0, float(expit(-once).sum()) + free_count(0.0)
        count = min(max(wanted, self._model.min_count), self._model.max_count)
        if count != wanted:
            target = count if len(free) else min(count, len(once) - 1e-6)
            low, high = min(once.min(), least_free), least_free if len(free) else once.max()

            def excess(level: float) -> float:
                return expit(level - once).sum() + free_count(level) - target

            level = brentq(excess, low - NEGLIGIBLE, high + NEGLIGIBLE, maxiter=500, disp=False)
        value = count * level - np.logaddexp(0, level - once).sum() - free_count(level)
        opening[listed] = expit(level - once)[self._grounds] * shares
        opening[~listed] = free_count(level) * np.exp(least_free - free)
        return Opened(opening, level * self._temperature, value * self._temperature)


def _smooth_least(values: Floats, groups: Ints) -> tuple[Floats, Floats]:
    """The log-sum-exp minimum of each group, and each value's share in its group's."""
    least = np.empty(groups.max() + 1)
    if len(least) == len(values):
        least[groups] = values
        return least, np.ones(len(values))
    order = np.argsort(-values)
    least[groups[order]] = values[order]  # the last assignment to each group stands
    weights = np.exp(least[groups] - values)
    totals = np.bincount(groups, weights)
    return least - np.log(totals), weights / totals[groups]
