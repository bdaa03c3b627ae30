"""The customers as the map draws them: one dot each, or merged where there are too many."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Floats, Ints

# The canvas redraws this many dots and their lines in a fraction of a second, and they take about 2.5 MB.
MOST_DOTS = 25_000


@dataclass(frozen=True)
class Dots:
    """Each dot stands on its heaviest customer, and all its customers share a facility."""

    rows: Ints  # position of that customer
    points: Floats
    facility: Ints  # from 0; -1 if unserved
    counts: Ints
    weights: Floats

    @property
    def merged(self) -> bool:
        return bool((self.counts > 1).any())


def merge_into_dots(points: Floats, weights: Floats, facility: Ints) -> Dots:
    """Merge customers by the cells of a grid that coarsens until few enough dots are left.

    The heaviest dots come first, so that they are drawn beneath the small ones.
    """
    rows = np.argsort(-weights, kind="stable")
    counts, totals = np.ones(len(rows), dtype=int), weights[rows]
    unit_square = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1.0)
    cells_across = 4096
    while len(rows) > MOST_DOTS and cells_across:
        column, row = (unit_square[rows] * (cells_across - 1)).astype(np.int64).T
        cell = ((facility[rows].astype(np.int64) + 1) * cells_across + column) * cells_across + row
        _, first, dot = np.unique(cell, return_index=True, return_inverse=True)
        counts, totals = np.bincount(dot, counts).astype(int), np.bincount(dot, totals).astype(float)
        order = np.argsort(-totals, kind="stable")
        rows, counts, totals = rows[first][order], counts[order], totals[order]
        cells_across = int(cells_across / 1.5)
    return Dots(rows, points[rows], facility[rows], counts, totals)
