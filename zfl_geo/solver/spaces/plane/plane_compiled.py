"""Numba twins of `kernels.py` for the plane."""

from math import sqrt

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.solver.runtime.jit import kernel, members_of
from zfl_geo.solver.spaces.plane.plane import PlaneMetric
from zfl_geo.solver.spaces.surface.metric import TINY


@kernel
def _distance(dx: float, dy: float, manhattan: bool) -> float:
    return abs(dx) + abs(dy) if manhattan else sqrt(dx * dx + dy * dy)


@kernel
def narrow(lists: Lists, boxes: Floats, metric: PlaneMetric, limits: Floats) -> tuple[Ints, Ints]:
    x, y, manhattan = metric
    kept, counts = np.empty(lists.counts.sum(), np.intp), np.empty(len(boxes), np.intp)
    size = 0
    for row in range(len(boxes)):
        west, south, east, north = boxes[row]
        first = size
        for j in members_of(lists, row):
            dx, dy = min(max(x[j], west), east) - x[j], min(max(y[j], south), north) - y[j]
            kept[size] = j
            size += _distance(dx, dy, manhattan) <= limits[j]
        counts[row] = size - first
    return kept[:size], counts


@kernel
def corner_gains(
    lists: Lists, boxes: Floats, metric: PlaneMetric, weights: Floats, multipliers: Floats
) -> Floats:
    x, y, manhattan = metric
    gains = np.empty((len(boxes), 4))
    for row in range(len(boxes)):
        west, south, east, north = boxes[row]
        half_x, half_y = (east - west) / 2, (north - south) / 2
        least = half_x * half_x + half_y * half_y + TINY
        south_west = south_east = north_west = north_east = 0.0
        for j in members_of(lists, row):
            dx, dy = west - x[j] + half_x, south - y[j] + half_y
            if manhattan:
                slope_x = weights[j] * dx / max(abs(dx), half_x + TINY)
                slope_y = weights[j] * dy / max(abs(dy), half_y + TINY)
            else:
                scale = weights[j] / sqrt(max(dx * dx + dy * dy, least))
                slope_x, slope_y = dx * scale, dy * scale
            middle = multipliers[j] - (slope_x * dx + slope_y * dy)
            across, along = slope_x * half_x, slope_y * half_y
            south_west += max(middle + along + across, 0.0)
            south_east += max(middle + along - across, 0.0)
            north_west += max(middle - along + across, 0.0)
            north_east += max(middle - along - across, 0.0)
        gains[row] = south_west, south_east, north_west, north_east
    return gains


@kernel
def transport(lists: Lists, points: Floats, metric: PlaneMetric, weights: Floats) -> Floats:
    x, y, manhattan = metric
    found = np.empty((len(points), 3))
    for row in range(len(points)):
        at_x, at_y = points[row]
        cost = slope_x = slope_y = 0.0
        for j, weight in zip(members_of(lists, row), weights[lists.starts[row] :]):  # noqa: B905
            dx, dy = at_x - x[j], at_y - y[j]
            length = _distance(dx, dy, manhattan)
            cost += weight * length
            scale = weight / max(length, TINY)
            slope_x += weight * np.sign(dx) if manhattan else dx * scale
            slope_y += weight * np.sign(dy) if manhattan else dy * scale
        found[row, 0], found[row, 1], found[row, 2] = cost, slope_x, slope_y
    return found


@kernel
def weiszfeld_terms(lists: Lists, points: Floats, metric: PlaneMetric, weights: Floats) -> Floats:
    x, y, _ = metric
    terms = np.empty((len(points), 5))
    for row in range(len(points)):
        at_x, at_y = points[row]
        least, nearest = np.inf, np.uintp(0)
        for j in members_of(lists, row):
            dx, dy = at_x - x[j], at_y - y[j]
            squared = dx * dx + dy * dy
            if squared < least:
                least, nearest = squared, j
        anchor = slope_x = slope_y = stiffness = 0.0
        for j, weight in zip(members_of(lists, row), weights[lists.starts[row] :]):  # noqa: B905
            dx, dy = at_x - x[j], at_y - y[j]
            same = (x[j] == x[nearest]) & (y[j] == y[nearest])
            scale = weight * (not same) / max(sqrt(dx * dx + dy * dy), TINY)
            anchor += weight * same
            slope_x += dx * scale
            slope_y += dy * scale
            stiffness += scale
        terms[row, 0], terms[row, 1] = nearest, anchor
        terms[row, 2], terms[row, 3], terms[row, 4] = slope_x, slope_y, stiffness
    return terms
