"""Numba twins of `kernels.py`, which documents them and is their test oracle. Compiled once, then cached."""

from math import sqrt

import numpy as np
from numba import njit

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.kernels import TINY
from zfl_geo.solver.ragged import Lists

kernel = njit(cache=True, nogil=True, error_model="numpy")


@kernel
def _distance(dx: float, dy: float, manhattan: bool) -> float:
    return abs(dx) + abs(dy) if manhattan else sqrt(dx * dx + dy * dy)


@kernel
def _row(lists: Lists, row: int) -> Ints:
    """Unsigned, which spares Numba a test for negative indices at every use."""
    return lists.members[lists.starts[row] : lists.starts[row] + lists.counts[row]].view(np.uintp)


@kernel
def narrow(
    lists: Lists, boxes: Floats, x: Floats, y: Floats, radii: Floats, manhattan: bool
) -> tuple[Ints, Ints]:
    kept, counts = np.empty(lists.counts.sum(), np.intp), np.empty(len(boxes), np.intp)
    size = 0
    for row in range(len(boxes)):
        west, south, east, north = boxes[row]
        first = size
        for j in _row(lists, row):
            dx, dy = min(max(x[j], west), east) - x[j], min(max(y[j], south), north) - y[j]
            kept[size] = j
            size += _distance(dx, dy, manhattan) <= radii[j]
        counts[row] = size - first
    return kept[:size], counts


@kernel
def pair_costs(
    lists: Lists, points: Floats, x: Floats, y: Floats, weights: Floats, reach: Floats, manhattan: bool
) -> Floats:
    costs = np.empty(lists.counts.sum())
    size = 0
    for row in range(len(points)):
        at_x, at_y = points[row]
        for j in _row(lists, row):
            length = _distance(at_x - x[j], at_y - y[j], manhattan)
            costs[size] = weights[j] * length if length <= reach[j] else np.inf
            size += 1
    return costs


@kernel
def point_gains(
    lists: Lists,
    points: Floats,
    x: Floats,
    y: Floats,
    weights: Floats,
    reach: Floats,
    prices: Floats,
    manhattan: bool,
) -> Floats:
    gains = np.empty(len(points))
    for row in range(len(points)):
        at_x, at_y = points[row]
        gain = 0.0
        for j in _row(lists, row):
            length = _distance(at_x - x[j], at_y - y[j], manhattan)
            gain += max(prices[j] - weights[j] * length, 0.0) * (length <= reach[j])
        gains[row] = gain
    return gains


@kernel
def corner_gains(
    lists: Lists, boxes: Floats, x: Floats, y: Floats, weights: Floats, prices: Floats, manhattan: bool
) -> Floats:
    gains = np.empty((len(boxes), 4))
    for row in range(len(boxes)):
        west, south, east, north = boxes[row]
        half_x, half_y = (east - west) / 2, (north - south) / 2
        least = half_x * half_x + half_y * half_y + TINY
        south_west = south_east = north_west = north_east = 0.0
        for j in _row(lists, row):
            dx, dy = west - x[j] + half_x, south - y[j] + half_y
            if manhattan:
                slope_x = weights[j] * dx / max(abs(dx), half_x + TINY)
                slope_y = weights[j] * dy / max(abs(dy), half_y + TINY)
            else:
                scale = weights[j] / sqrt(max(dx * dx + dy * dy, least))
                slope_x, slope_y = dx * scale, dy * scale
            middle = prices[j] - (slope_x * dx + slope_y * dy)
            across, along = slope_x * half_x, slope_y * half_y
            south_west += max(middle + along + across, 0.0)
            south_east += max(middle + along - across, 0.0)
            north_west += max(middle - along + across, 0.0)
            north_east += max(middle - along - across, 0.0)
        gains[row, 0], gains[row, 1], gains[row, 2], gains[row, 3] = (
            south_west,
            south_east,
            north_west,
            north_east,
        )
    return gains


@kernel
def transport(lists: Lists, points: Floats, x: Floats, y: Floats, weights: Floats, manhattan: bool) -> Floats:
    found = np.empty((len(points), 3))
    for row in range(len(points)):
        at_x, at_y = points[row]
        cost = slope_x = slope_y = 0.0
        for j in _row(lists, row):
            dx, dy = at_x - x[j], at_y - y[j]
            length = _distance(dx, dy, manhattan)
            cost += weights[j] * length
            scale = weights[j] / max(length, TINY)
            slope_x += weights[j] * np.sign(dx) if manhattan else dx * scale
            slope_y += weights[j] * np.sign(dy) if manhattan else dy * scale
        found[row, 0], found[row, 1], found[row, 2] = cost, slope_x, slope_y
    return found


@kernel
def weiszfeld_terms(lists: Lists, points: Floats, x: Floats, y: Floats, weights: Floats) -> Floats:
    terms = np.empty((len(points), 6))
    for row in range(len(points)):
        at_x, at_y = points[row]
        least, nearest = np.inf, np.uintp(0)
        for j in _row(lists, row):
            dx, dy = at_x - x[j], at_y - y[j]
            squared = dx * dx + dy * dy
            if squared < least:
                least, nearest = squared, j
        anchor = slope_x = slope_y = stiffness = 0.0
        for j in _row(lists, row):
            dx, dy = at_x - x[j], at_y - y[j]
            same = (x[j] == x[nearest]) & (y[j] == y[nearest])
            scale = weights[j] * (not same) / max(sqrt(dx * dx + dy * dy), TINY)
            anchor += weights[j] * same
            slope_x += dx * scale
            slope_y += dy * scale
            stiffness += scale
        terms[row, 0], terms[row, 1], terms[row, 2] = x[nearest], y[nearest], anchor
        terms[row, 3], terms[row, 4], terms[row, 5] = slope_x, slope_y, stiffness
    return terms


@kernel
def pair_gains(lists: Lists, costs: Floats, prices: Floats, taken: Floats) -> Floats:
    gains = np.empty(len(lists.counts))
    for row in range(len(gains)):
        gain = 0.0
        for entry in range(lists.starts[row], lists.starts[row] + lists.counts[row]):
            margin = prices[lists.members[entry]] - costs[entry]
            taken[entry] = margin > 0
            gain += max(margin, 0.0)
        gains[row] = gain
    return gains
