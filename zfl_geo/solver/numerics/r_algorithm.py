"""Shor's r-algorithm (Shor, 1985), to maximise a concave function that is not smooth, in a box.

After each step it dilates space along the difference of the last two subgradients, ξ:
B ← B (I + (1/α − 1) ξ ξᵀ). So it climbs along the creases at which L-BFGS comes to a halt.
A step costs the square of the number of variables, and it needs several steps for each.
"""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.numerics.lbfgs import Concave

DILATION = 3.0
FIRST_STEP = 0.05  # of the widths
LONGER, SHORTER = 1.2, 0.95  # for the step, after a search along a line that took many, or just one
MOST_LINE_STEPS = 30
WINDOW = 40  # calls, plus one for each variable, that must raise the value by a worthwhile amount
MOST_WINDOWS = 12


def r_algorithm(function: Concave, start: Floats, caps: Floats, worthwhile: float) -> Floats:
    """The best point met between 0 and `caps`. The function's slope must be about 1 at most."""
    best, values = np.clip(start, 0, caps), [-np.inf]

    def slope_at(point: Floats) -> Floats:
        nonlocal best
        inside = np.minimum(np.maximum(point, 0), caps)
        value, slope = function(inside)
        best = inside if value > values[-1] else best
        values.append(max(value, values[-1]))
        return np.where(point < 0, np.maximum(slope, 1), np.where(point > caps, np.minimum(slope, -1), slope))

    point, step, window = best, FIRST_STEP * len(caps) ** 0.5, WINDOW + len(caps)
    axes, slope = np.diag(caps), slope_at(point)
    while len(values) <= window or (
        len(values) < MOST_WINDOWS * window and values[-1] - values[-window] > worthwhile
    ):
        if (uphill := _unit(axes, slope)) is None:
            break
        direction = np.einsum("ij,j", axes, uphill)
        for taken in range(1, MOST_LINE_STEPS + 1):
            point = point + step * direction
            turned = slope_at(point)
            step *= LONGER if taken % 3 == 0 else 1.0
            if np.einsum("i,i", turned, direction) <= 0:
                break
        step *= SHORTER if taken == 1 else 1.0
        if (across := _unit(axes, turned - slope)) is not None:
            axes += np.outer((1 / DILATION - 1) * np.einsum("ij,j", axes, across), across)
        slope = turned
    return best


def _unit(axes: Floats, slope: Floats) -> Floats | None:
    """The slope's direction in the stretched space. `einsum`, unlike BLAS, rounds alike on any threads."""
    stretched = np.einsum("ij,i", axes, slope)
    length = float(np.sqrt(np.einsum("i,i", stretched, stretched)))
    return stretched / length if length > 0 else None
