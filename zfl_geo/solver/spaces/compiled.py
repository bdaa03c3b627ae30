"""Numba twins of `surface/kernels.py`. The loops are shared, and each metric says how to measure one trip.

All is in one file because Numba renews a cached kernel only when that kernel's own file changes.
"""

from collections.abc import Callable
from math import asin, sqrt
from typing import Any

import numpy as np
from numba.extending import overload

from zfl_geo.arrays import Floats, Ints
from zfl_geo.ellipsoid import FLATTEST
from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.solver.runtime.jit import kernel, members_of
from zfl_geo.solver.spaces.globe.globe import GlobeMetric
from zfl_geo.solver.spaces.plane.plane import PlaneMetric
from zfl_geo.solver.spaces.surface.metric import TINY, Metric

CURVE = 0.25 / FLATTEST**2
SERIES_UNTIL = 0.004  # of the squared half chord; up to there, 800 km, five terms are the arcsine


def _plane_within(metric: PlaneMetric, box: Floats, j: int, limit: float) -> bool:
    x, y = metric.x[j], metric.y[j]
    dx, dy = min(max(x, box[0]), box[2]) - x, min(max(y, box[1]), box[3]) - y
    return (abs(dx) + abs(dy) if metric.manhattan else sqrt(dx * dx + dy * dy)) <= limit


def _globe_within(metric: GlobeMetric, box: Floats, j: int, limit: float) -> bool:
    dx, dy, dz, reach = box[0] - metric.x[j], box[1] - metric.y[j], box[2] - metric.z[j], limit + box[10]
    return dx * dx + dy * dy + dz * dz <= reach * abs(reach)


def _plane_trip(metric: PlaneMetric, site: Floats, j: int) -> tuple[float, ...]:
    dx, dy = site[0] - metric.x[j], site[1] - metric.y[j]
    if metric.manhattan:
        return abs(dx) + abs(dy), np.sign(dx), np.sign(dy), 0.0, 1.0
    length = sqrt(dx * dx + dy * dy)
    pull = 1 / max(length, TINY)
    return length, dx * pull, dy * pull, pull, 1.0


def _globe_trip(metric: GlobeMetric, site: Floats, j: int) -> tuple[float, ...]:
    dx, dy, dz = site[0] - metric.x[j], site[1] - metric.y[j], site[2] - metric.z[j]
    square, metre = dx * dx + dy * dy + dz * dz, sqrt(site[3] ** 2 + site[4] ** 2 + site[5] ** 2)
    pull = 1 / max(sqrt(square * (1 - square * CURVE)), TINY)
    east, north = dx * site[3] + dy * site[4] + dz * site[5], dx * site[6] + dy * site[7] + dz * site[8]
    return sqrt(square) * _stretch(square), east * pull, north * pull, pull, metre


def _plane_under(metric: PlaneMetric, box: Floats, j: int) -> tuple[float, ...]:
    half_x, half_y = (box[2] - box[0]) / 2, (box[3] - box[1]) / 2
    dx, dy = box[0] - metric.x[j] + half_x, box[1] - metric.y[j] + half_y
    if metric.manhattan:
        slope_x, slope_y = dx / max(abs(dx), half_x + TINY), dy / max(abs(dy), half_y + TINY)
    else:
        pull = 1 / sqrt(max(dx * dx + dy * dy, half_x * half_x + half_y * half_y + TINY))
        slope_x, slope_y = dx * pull, dy * pull
    return slope_x * dx + slope_y * dy, slope_x * half_x, slope_y * half_y


def _globe_under(metric: GlobeMetric, box: Floats, j: int) -> tuple[float, ...]:
    dx, dy, dz = box[0] - metric.x[j], box[1] - metric.y[j], box[2] - metric.z[j]
    square, departure, ball = dx * dx + dy * dy + dz * dz, box[9], box[10]
    chord, steepness = sqrt(square), 1 / sqrt(1 - square * CURVE)
    pull = steepness / max(chord, ball + TINY)
    across, along = dx * box[3] + dy * box[4] + dz * box[5], dx * box[6] + dy * box[7] + dz * box[8]
    middle = chord * _stretch(square) + pull * square - steepness * (chord + departure)
    return middle, pull * across, pull * along


@kernel
def _stretch(square: float) -> float:
    """The arc over the chord."""
    s = square * CURVE
    if s < SERIES_UNTIL:
        return 1 + s * (1 / 6 + s * (3 / 40 + s * (15 / 336 + s * (105 / 3456))))
    return asin(sqrt(s)) / sqrt(s)


def _by_metric(plane: Callable[..., Any], globe: Callable[..., Any]) -> Callable[..., Any]:
    """A function that a kernel compiles as one or the other, by the type of its first argument."""

    def choose(metric: Any, *others: Any) -> Callable[..., Any]:
        return {PlaneMetric: plane, GlobeMetric: globe}[metric.instance_class]

    return overload(choose, {"error_model": "numpy", "forceinline": True}, strict=False)(choose)


# Whether a box comes within a limit of a customer, as in `Metric.within`.
_within = _by_metric(_plane_within, _globe_within)
# A trip's length, its slope in x and y, the inverse of its length, and the distance in one unit of x or y.
_trip = _by_metric(_plane_trip, _globe_trip)
# A plane under the distance in a box: its value at the centre, and its rise from there to the east and north.
_under = _by_metric(_plane_under, _globe_under)


@kernel
def narrow(lists: Lists, boxes: Floats, metric: Metric, limits: Floats) -> tuple[Ints, Ints]:
    kept, counts, size = np.empty(lists.counts.sum(), np.intp), np.empty(len(boxes), np.intp), 0
    for row, box in enumerate(boxes):
        first = size
        for j in members_of(lists, row):
            kept[size] = j
            size += _within(metric, box, j, limits[j])
        counts[row] = size - first
    return kept[:size], counts


@kernel
def lengths(lists: Lists, sites: Floats, metric: Metric, reach: Floats) -> Floats:
    found, size = np.empty(lists.counts.sum()), 0
    for row, site in enumerate(sites):
        for j in members_of(lists, row):
            length = _trip(metric, site, j)[0]
            found[size], size = length if length <= reach[j] else np.inf, size + 1
    return found


@kernel
def corner_gains(lists: Lists, boxes: Floats, metric: Metric, weights: Floats, multipliers: Floats) -> Floats:
    gains = np.empty((len(boxes), 4))
    for row, box in enumerate(boxes):
        south_west = south_east = north_west = north_east = 0.0
        for j in members_of(lists, row):
            length, east, north = _under(metric, box, j)
            middle = multipliers[j] - weights[j] * length
            across, along = weights[j] * east, weights[j] * north
            south_west += max(middle + along + across - weights[j] * box[-4], 0.0)
            south_east += max(middle + along - across - weights[j] * box[-3], 0.0)
            north_west += max(middle - along + across - weights[j] * box[-2], 0.0)
            north_east += max(middle - along - across - weights[j] * box[-1], 0.0)
        gains[row] = south_west, south_east, north_west, north_east
    return gains


@kernel
def transport(lists: Lists, sites: Floats, metric: Metric, weights: Floats) -> Floats:
    found = np.empty((len(sites), 3))
    for row, site in enumerate(sites):
        cost = slope_x = slope_y = 0.0
        for j, weight in zip(members_of(lists, row), weights[lists.starts[row] :]):  # noqa: B905
            length, east, north, _, _ = _trip(metric, site, j)
            cost, slope_x, slope_y = cost + weight * length, slope_x + weight * east, slope_y + weight * north
        found[row] = cost, slope_x, slope_y
    return found


@kernel
def weiszfeld_terms(lists: Lists, sites: Floats, metric: Metric, weights: Floats) -> Floats:
    terms = np.empty((len(sites), 5))
    for row, site in enumerate(sites):
        members = members_of(lists, row)
        least, nearest = np.inf, members[0]
        for j in members:
            trip = _trip(metric, site, j)
            if trip[0] < least:
                least, nearest = trip[0], j
        shortest = _trip(metric, site, nearest)
        anchor = slope_x = slope_y = stiffness = 0.0
        for j, weight in zip(members, weights[lists.starts[row] :]):  # noqa: B905
            length, east, north, pull, unit = _trip(metric, site, j)
            if (length, east, north, pull, unit) == shortest:  # the nearest customer, or one at its point
                anchor += weight
            else:
                slope_x, slope_y = slope_x + weight * east, slope_y + weight * north
                stiffness += weight * pull
        terms[row] = float(nearest), anchor * shortest[4], slope_x, slope_y, stiffness * shortest[4] ** 2
    return terms
