"""Numba twins of `kernels.py` for the globe."""

from math import asin, sqrt

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.ellipsoid import FLATTEST
from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.solver.runtime.jit import kernel, members_of
from zfl_geo.solver.spaces.globe.globe import GlobeMetric
from zfl_geo.solver.spaces.surface.metric import TINY

_CURVE = 0.25 / FLATTEST**2
SERIES_UNTIL = 0.004  # of the squared half chord; up to there, 800 km, five terms are the arcsine


@kernel
def _stretch(square: float) -> float:
    """The arc over the chord."""
    s = square * _CURVE
    if s < SERIES_UNTIL:
        return 1 + s * (1 / 6 + s * (3 / 40 + s * (15 / 336 + s * (105 / 3456))))
    return asin(sqrt(s)) / sqrt(s)


@kernel
def narrow(lists: Lists, boxes: Floats, metric: GlobeMetric, limits: Floats) -> tuple[Ints, Ints]:
    x, y, z, _ = metric
    kept, counts = np.empty(lists.counts.sum(), np.intp), np.empty(len(boxes), np.intp)
    size = 0
    for row in range(len(boxes)):
        at_x, at_y, at_z, ball = boxes[row, 0], boxes[row, 1], boxes[row, 2], boxes[row, -1]
        first = size
        for j in members_of(lists, row):
            dx, dy, dz, reach = at_x - x[j], at_y - y[j], at_z - z[j], limits[j] + ball
            kept[size] = j
            size += dx * dx + dy * dy + dz * dz <= reach * abs(reach)
        counts[row] = size - first
    return kept[:size], counts


@kernel
def corner_gains(
    lists: Lists, boxes: Floats, metric: GlobeMetric, weights: Floats, multipliers: Floats
) -> Floats:
    x, y, z, _ = metric
    gains = np.empty((len(boxes), 4))
    for row in range(len(boxes)):
        at_x, at_y, at_z, ux, uy, uz, vx, vy, vz, departure, ball = boxes[row]
        south_west = south_east = north_west = north_east = 0.0
        for j in members_of(lists, row):
            dx, dy, dz = at_x - x[j], at_y - y[j], at_z - z[j]
            square = dx * dx + dy * dy + dz * dz
            chord, steepness = sqrt(square), weights[j] / sqrt(1 - square * _CURVE)
            pull = steepness / max(chord, ball + TINY)
            middle = multipliers[j] - weights[j] * chord * _stretch(square) - pull * square
            middle += steepness * (chord + departure)
            across, along = pull * (dx * ux + dy * uy + dz * uz), pull * (dx * vx + dy * vy + dz * vz)
            south_west += max(middle + along + across, 0.0)
            south_east += max(middle + along - across, 0.0)
            north_west += max(middle - along + across, 0.0)
            north_east += max(middle - along - across, 0.0)
        gains[row] = south_west, south_east, north_west, north_east
    return gains


@kernel
def transport(lists: Lists, sites: Floats, metric: GlobeMetric, weights: Floats) -> Floats:
    x, y, z, _ = metric
    found = np.empty((len(sites), 3))
    for row in range(len(sites)):
        at_x, at_y, at_z, ux, uy, uz, vx, vy, vz = sites[row]
        cost = fx = fy = fz = 0.0
        for j, weight in zip(members_of(lists, row), weights[lists.starts[row] :]):  # noqa: B905
            dx, dy, dz = at_x - x[j], at_y - y[j], at_z - z[j]
            square = dx * dx + dy * dy + dz * dz
            cost += weight * sqrt(square) * _stretch(square)
            pull = weight / max(sqrt(square * (1 - square * _CURVE)), TINY)
            fx, fy, fz = fx + dx * pull, fy + dy * pull, fz + dz * pull
        found[row] = cost, fx * ux + fy * uy + fz * uz, fx * vx + fy * vy + fz * vz
    return found


@kernel
def weiszfeld_terms(lists: Lists, sites: Floats, metric: GlobeMetric, weights: Floats) -> Floats:
    x, y, z, _ = metric
    terms = np.empty((len(sites), 5))
    for row in range(len(sites)):
        at_x, at_y, at_z, ux, uy, uz, vx, vy, vz = sites[row]
        least, nearest = np.inf, np.uintp(0)
        for j in members_of(lists, row):
            square = (at_x - x[j]) ** 2 + (at_y - y[j]) ** 2 + (at_z - z[j]) ** 2
            if square < least:
                least, nearest = square, j
        anchor = fx = fy = fz = stiffness = 0.0
        for j, weight in zip(members_of(lists, row), weights[lists.starts[row] :]):  # noqa: B905
            dx, dy, dz = at_x - x[j], at_y - y[j], at_z - z[j]
            square = dx * dx + dy * dy + dz * dz
            same = (x[j] == x[nearest]) & (y[j] == y[nearest]) & (z[j] == z[nearest])
            pull = weight * (not same) / max(sqrt(square * (1 - square * _CURVE)), TINY)
            anchor, stiffness = anchor + weight * same, stiffness + pull
            fx, fy, fz = fx + dx * pull, fy + dy * pull, fz + dz * pull
        metre = sqrt(ux * ux + uy * uy + uz * uz)
        slope_x, slope_y = fx * ux + fy * uy + fz * uz, fx * vx + fy * vy + fz * vz
        terms[row] = float(nearest), anchor * metre, slope_x, slope_y, stiffness * metre**2
    return terms
