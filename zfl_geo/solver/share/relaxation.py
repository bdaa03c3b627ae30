"""The relaxation of market share, and its dual over a pool of sites.

A customer gives h(A) = A / (1 + A) at odds A, which are the sum of each open site's a. Take any share s, and
the odds t = s / (1 − s) that give it. The tangent to h at t meets A = 0 at s², and

    ψ(a) = (1 − s)² a  up to t,   h(a) − s²  beyond

is concave, 0 at 0, and never under h − s². So h(Σ a_i) ≤ s² + Σ ψ(a_i), and m facilities win at most

    Σ_j w_j s_j² + m · max_x Σ_j w_j ψ_j(a_j(x))

That is the form of the Lagrangian bound, with s_j for the multiplier, and it is convex in s². A plain
tangent would let one near site win far more than a whole customer.
"""

from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.lagrangian.bound import ROUNDING
from zfl_geo.solver.lagrangian.opening import Opener
from zfl_geo.solver.model import Model
from zfl_geo.solver.numerics.lbfgs import lbfgs
from zfl_geo.solver.share.market import Market
from zfl_geo.solver.share.parameters import Loop

ALL = 1 - 1e-9  # the greatest share, whose odds are still finite
DEAREST_ROW = 1e3  # the highest multiplier of a row, in whole markets


class Multipliers(NamedTuple):
    shares: Floats  # s, for each customer
    rows: Floats

    def constant(self, market: Market, model: Model) -> float:
        """The part of the bound that does not depend on the sites."""
        refund = (self.rows * model.rows.limits).sum()
        rounding = ROUNDING * np.abs(self.rows * model.rows.limits).sum()
        return market.won + float((market.weights * self.shares**2).sum() + refund + rounding)


class Relaxed(NamedTuple):
    multipliers: Multipliers
    reduced_costs: Floats  # the rows' surcharges, less the gains
    opening: Floats
    break_even: float
    value: float  # about what the relaxed solution wins. No multipliers give a bound under that.


def relax(
    market: Market, model: Model, plots: Ints, odds: Floats, start: Multipliers, temperature: float
) -> Relaxed:
    """The multipliers that make the smoothed bound least, were the sites with these odds all the land."""
    weights, size, opener = market.weights, len(market.weights), Opener(model, plots, temperature)
    alone, capped, beyond = odds / (1 + odds), np.empty_like(odds), np.empty_like(odds)
    # The slope vanishes at a share of 0, from which a multiplier could never rise.
    floor = min(np.sqrt(Loop.WORTHWHILE * temperature / (weights.sum() or 1.0)), 0.1)

    def relaxed(vector: Floats) -> tuple[Relaxed, float]:
        model.engine.monitor.check()
        shares, rows = multipliers = Multipliers(vector[:size] + floor, vector[size:])
        np.minimum(odds, shares / (1 - shares), out=capped)
        np.maximum(alone, shares, out=beyond)
        gains = np.einsum("ij,j", capped, weights * (1 - shares) ** 2) + np.einsum("ij,j", beyond, weights)
        reduced_costs = model.rows.surcharges(rows, plots) - gains + np.einsum("j,j", shares, weights)
        (opening, break_even, smoothed), constant = opener(reduced_costs), multipliers.constant(market, model)
        value = constant - float((opening * reduced_costs).sum())
        return Relaxed(multipliers, reduced_costs, opening, break_even, value), smoothed - constant

    def value_and_slope(vector: Floats) -> tuple[float, Floats]:
        ((shares, _), _, opening, _, _), value = relaxed(vector)
        by_share = 2 * weights * ((1 - shares) * np.einsum("i,ij", opening, capped) - shares)
        return value, np.append(by_share, model.rows.excesses(plots, opening))

    rows = np.ones(len(model.rows))
    caps = np.append(np.full(size, ALL - floor), rows * DEAREST_ROW * weights.sum())
    least = 1e-9 * weights.mean() or 1.0
    strides = np.append(0.1 / np.maximum(weights, least), rows * temperature * 5)
    worthwhile = Loop.WORTHWHILE * temperature * max(model.min_count, 1)
    vector = np.append(start.shares - floor, start.rows)
    return relaxed(lbfgs(value_and_slope, vector, caps, strides, Loop.STEPS, worthwhile))[0]
