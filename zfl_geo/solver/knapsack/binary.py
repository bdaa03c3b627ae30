"""A site's gain where customers come whole: the 0-1 knapsack problem, by dynamic programming.

The best gain from the first j customers within a room of q is the greater of best(j − 1, q) and
best(j − 1, q − q_j) + λ_j − c_j. All sites are worked at once.
"""

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.numerics.ragged import sum_rows

STEPS = 300  # in a capacity. Demands are rounded down to whole steps, which can only raise the gain
FITS = 1 + 2e-6  # a plan may overfill by a millionth


def fill_whole(
    margins: Floats, demands: Floats, counts: Ints, capacities: Floats, free: Floats, charge: float
) -> tuple[Floats, Floats]:
    """Each row's gain, and whether each entry is taken. A unit beyond its `free` load pays the `charge`."""
    rows = np.repeat(np.arange(len(counts)), counts)
    taken = (margins > 0) & (demands <= capacities[rows] * FITS)
    loads, paid = sum_rows(taken * demands, counts), np.zeros(len(counts))
    crowded = (loads > capacities * FITS) | ((loads > free) & (charge > 0))
    if crowded.any():
        entries = np.flatnonzero(taken & crowded[rows])
        sizes = np.bincount(rows[entries], minlength=len(counts))[crowded]
        limits = np.minimum(capacities, loads)[crowded] * FITS, free[crowded], charge
        taken[entries], paid[crowded] = _best_subsets(margins[entries], demands[entries], sizes, *limits)
    return sum_rows(np.where(taken, margins, 0.0), counts) - paid, taken.astype(float)


def _best_subsets(
    margins: Floats, demands: Floats, counts: Ints, capacities: Floats, free: Floats, charge: float
) -> tuple[np.ndarray, Floats]:
    exact = capacities.max() <= STEPS and (demands == np.round(demands)).all()
    step = np.ones(len(counts)) if exact else capacities / (STEPS + 1 - 1e-9)
    room = (capacities / step).astype(np.intp)
    sizes = (demands / np.repeat(step, counts)).astype(np.intp)
    # The longest rows come first, so those that still have an item are always the first few.
    order, width = np.argsort(-counts, kind="stable"), int(room.max()) + 1
    starts = (np.cumsum(counts) - counts)[order]
    active = np.searchsorted(-counts[order], -np.arange(counts.max()))
    table = np.zeros((len(counts), 2 * width))
    table[:, :width] = -np.inf
    windows = np.lib.stride_tricks.sliding_window_view(table, width, axis=1)
    choices = []
    for item, live in enumerate(active):
        entries, best = starts[:live] + item, table[:live, width:]
        with_it = windows[np.arange(live), width - sizes[entries]]
        with_it += margins[entries, None]
        choices.append(with_it > best)
        np.maximum(best, with_it, out=best)
    rooms, left, paid = np.arange(width), room[order], np.zeros(len(counts))
    if charge:
        charges = charge * np.maximum(rooms * step[order, None] - free[order, None], 0.0)
        left = np.where(rooms <= left[:, None], table[:, width:] - charges, -np.inf).argmax(axis=1)
        paid[order] = charges[np.arange(len(counts)), left]
    taken = np.zeros(len(margins), bool)
    for item, live in reversed(list(enumerate(active))):
        entries = starts[:live] + item
        taken[entries] = chosen = choices[item][np.arange(live), left[:live]]
        left[:live] -= sizes[entries] * chosen
    return taken, paid
