"""L-BFGS (Liu and Nocedal, 1989), projected on a box, to maximise a concave function.

The direction is H·g, where the two-loop recursion builds H from the last few steps. SciPy's L-BFGS-B spends
longer on its bookkeeping than the Lagrangian dual takes to evaluate, and its sums go through BLAS, whose
rounding depends on the number of threads.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from zfl_geo.arrays import Floats

MEMORY = 6  # past steps that shape the next; more did not speed up the dual
ENOUGH_RISE = 1e-4  # Armijo's share of the rise that the slope predicts
MOST_BACKTRACKS = 12
WINDOW, MOST_CALLS = 15, 400

Concave = Callable[[Floats], tuple[float, Floats]]  # It gives the value and the slope at a point.


def _dot(a: Floats, b: Floats) -> float:
    return float(np.einsum("i,i", a, b))


def lbfgs(
    function: Concave, start: Floats, caps: Floats, strides: Floats, steps: int, worthwhile: float = np.inf
) -> Floats:
    """Climb from `start`, between 0 and `caps`, with `steps` calls of `function`.

    The first step is `strides` × slope. The climb goes on, a few more calls at a time, for as long as those
    few raise the value by a `worthwhile` amount.
    """
    point = np.clip(start, 0, caps)
    value, slope = function(point)
    past: deque[tuple[Floats, Floats, float]] = deque(maxlen=MEMORY)
    scale, values = 1.0, [value]
    while len(values) <= steps or (len(values) < MOST_CALLS and value - values[-WINDOW] > worthwhile):
        free = np.where(slope > 0, point < caps, point > 0)
        direction = _direction(slope * free, past, scale * strides) * free
        length = 1.0
        for _ in range(MOST_BACKTRACKS):
            trial = np.minimum(np.maximum(point + length * direction, 0), caps)
            move = trial - point
            predicted = _dot(slope, move)
            trial_value, trial_slope = function(trial)
            values.append(value)
            if predicted > 0 and trial_value >= value + ENOUGH_RISE * predicted:
                break
            shortfall = predicted - (trial_value - value)
            length *= min(max(predicted / (2 * shortfall), 0.1), 0.5) if shortfall > 0 else 0.5
        else:
            if not past:
                break
            past.clear()
            continue
        turn = (slope - trial_slope) * free
        if (curvature := _dot(move, turn)) > 1e-9 * predicted:
            past.append((move, turn, curvature))
            scale = curvature / _dot(turn, strides * turn)
        else:
            scale *= 4
        point, value, slope = trial, trial_value, trial_slope
    return point


def _direction(slope: Floats, past: deque[tuple[Floats, Floats, float]], strides: Floats) -> Floats:
    shares = []
    for move, turn, curvature in reversed(past):
        shares.append(_dot(move, slope) / curvature)
        slope -= shares[-1] * turn
    slope *= strides
    for move, turn, curvature in past:
        slope += (shares.pop() - _dot(turn, slope) / curvature) * move
    return slope
