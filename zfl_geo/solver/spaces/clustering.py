"""Demand point aggregation: neighbouring customers are clustered by the cells of a quadtree."""

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.numerics.boxes import morton_codes
from zfl_geo.solver.numerics.ragged import weighted_means

SPLIT_SHARE = 0.25  # of the cells, the worst, that are split at a time


def clusters(points: Floats, weights: Floats, sizes: list[int]) -> list[tuple[Ints, Floats]]:
    """For each rising size: each point's group, and the groups' weighted centres."""
    codes = morton_codes(points)
    order = np.argsort(codes, kind="stable")
    codes, running = codes[order], np.append(0.0, np.cumsum(weights[order]))
    cuts = np.array([0, len(codes)])
    found: list[tuple[Ints, Floats]] = []
    for size in sizes:
        cuts = _split_cells(codes, running, cuts, size)
        groups = np.empty(len(codes), np.intp)
        groups[order] = np.repeat(np.arange(len(cuts) - 1), np.diff(cuts))
        found.append((groups, weighted_means(groups, weights, points)))
    return found


def _split_cells(codes: Ints, running: Floats, cuts: Ints, size: int) -> Ints:
    """Halve the cells with the most weight × width, which is what aggregation can misjudge."""
    while (wanted := size - len(cuts) + 1) > 0:
        first, last = codes[cuts[:-1]], codes[cuts[1:] - 1]
        bits = np.frexp((first ^ last).astype(float))[1].astype(np.int64)
        bits -= (bits > 0) & ((first ^ last) >> np.maximum(bits - 1, 0) == 0)  # the float was rounded up
        errors = np.where(bits > 0, np.diff(running[cuts]) * 2.0 ** (bits / 2), 0.0)
        worst = np.argsort(-errors, kind="stable")[: min(wanted, int(SPLIT_SHARE * len(errors)) + 1)]
        worst = worst[errors[worst] > 0]
        if len(worst) == 0:
            break
        halves = last[worst] >> (bits[worst] - 1) << (bits[worst] - 1)
        cuts = np.sort(np.append(cuts, np.searchsorted(codes, halves)))
    return cuts
