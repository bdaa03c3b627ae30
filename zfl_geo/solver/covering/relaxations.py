"""The Lagrangian relaxations of covering, where service is free and a site gains a plain sum."""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.special import expit

from zfl_geo.arrays import Floats
from zfl_geo.solver.numerics.lbfgs import lbfgs
from zfl_geo.solver.runtime.monitor import Monitor

STEPS = 30  # at least; more are taken while they pay
WORTHWHILE = 0.05  # gain in the bound, in temperatures for each facility, that earns more steps
NEGLIGIBLE = 60  # temperatures below the best
FEWEST_TEMPERATURES = (0.05, 0.015, 0.004, 0.001)
ROUNDING = 1e-11  # of a bound


def fit_multipliers(
    sets: csr_matrix, worth: Floats, count: int, start: Floats, temperature: float, monitor: Monitor
) -> Floats:
    """Lower Σ(worth - price) + count × the most that a site earns, with that maximum softened."""
    by_customer = sets.T

    def height_and_slope(multipliers: Floats) -> tuple[float, Floats]:
        monitor.check()
        earnings = sets @ multipliers
        shares = np.exp(np.maximum((earnings - earnings.max()) / temperature, -NEGLIGIBLE))
        most = earnings.max() + temperature * np.log(shares.sum())
        return float(multipliers.sum() - count * most), 1 - by_customer @ (shares * (count / shares.sum()))

    strides = worth * (temperature * count / worth.sum())
    return lbfgs(height_and_slope, start, worth, strides, STEPS, WORTHWHILE * temperature * count)


def most_covered(earnings: Floats, worth: Floats, multipliers: Floats, count: int) -> float:
    """No `count` of the sites that earn these amounts cover more."""
    return float((worth - multipliers).sum() + np.sort(earnings)[::-1][:count].sum()) * (1 + ROUNDING)


def fewest_needed(sets: csr_matrix, enough: int, monitor: Monitor) -> tuple[float, Floats]:
    """A bound on the sets that cover everyone, and what choosing each would add to it.

    It is Σ λ less what the sets earn over 1. The work ends once the bound passes `enough`, or cannot.
    """
    by_customer, ones = sets.T, np.ones(sets.shape[1])
    multipliers = ones / max(np.diff(sets.indptr).max(), 1)
    for temperature in FEWEST_TEMPERATURES:

        def height_and_slope(multipliers: Floats, temperature: float = temperature) -> tuple[float, Floats]:
            monitor.check()
            excess = (sets @ multipliers - 1) / temperature
            return float(
                multipliers.sum() - temperature * np.logaddexp(0, excess).sum()
            ), 1 - by_customer @ expit(excess)

        strides = ones * (temperature * multipliers.mean())
        multipliers = lbfgs(
            height_and_slope, multipliers, ones, strides, STEPS, WORTHWHILE * temperature * enough
        )
        scaled = multipliers / ((sets @ multipliers).max() or 1.0)
        bound = float(scaled.sum()) * (1 - ROUNDING)
        if bound > enough or bound * (1 + 2 * temperature) < enough - 1:
            break
    return bound, 1 - sets @ scaled
