"""Plans from a pool of sites, as rows of its table of odds: by rounding, and by interchange."""

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.heuristics.completion import Completer
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.share.market import Market

LEAST_GAIN = 1e-10  # relative; anything smaller is rounding


def rounded(market: Market, model: Model, pool: Sites, odds: Floats, opening: Floats, count: int) -> Ints:
    """Greedily, by what each site adds times how far it is open. Fewer if the rows allow no more."""
    completer, chosen = Completer(model, count), list[int]()
    held, is_free, listed = np.zeros(odds.shape[1]), np.ones(pool.size, bool), model.land.listed[pool.plots]
    for _ in range(count):
        model.engine.monitor.check()
        scores = (market.wins(odds + held) - market.wins(held)) * opening
        for row in np.flatnonzero(is_free)[np.argsort(-scores[is_free], kind="stable")].tolist():
            if len(model.rows) and completer.completed(pool.take(np.array([*chosen, row]))) is None:
                is_free[row] = False
                continue
            chosen.append(row)
            held, is_free[row] = held + odds[row], not listed[row]
            break
    return np.array(chosen, np.intp)


def interchange(market: Market, model: Model, plots: Ints, odds: Floats, chosen: Ints) -> Ints:
    """Give each facility in turn the pool's best site, and add any that the rows allow, until none gains."""
    value, turn, idle = float(market.wins(odds[chosen].sum(axis=0))), 0, 0
    while idle < min(len(chosen) + 1, model.max_count):
        model.engine.monitor.check()
        others = chosen[np.arange(len(chosen)) != turn]
        values = market.wins(odds + odds[others].sum(axis=0))
        values[~fitting(model, plots[others], plots)] = -np.inf
        idle += 1
        if values.max() > value * (1 + LEAST_GAIN):
            chosen, value, idle = np.insert(others, turn, values.argmax()), float(values.max()), 0
        turn = (turn + 1) % min(len(chosen) + 1, model.max_count)
    return chosen


def fitting(model: Model, built: Ints, plots: Ints) -> Bools:
    """Whether a facility on each plot could join those that are built, whatever the count."""
    excesses = model.rows.excesses(built)[:, None] + model.rows.coefficients[:, plots]
    return (excesses <= 0).all(axis=0) & ~(model.land.listed[plots] & np.isin(plots, built))
