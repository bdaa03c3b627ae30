"""The inner loops, in NumPy. `compiled.py` holds their Numba twins.

Each takes lists of customers, one list a row, then one array with a value for each row, then columns of
the customers. Rows never affect each other, so any split of them between threads gives the same answer.
"""

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.geometry import distance
from zfl_geo.solver.ragged import Lists, first_least, sum_rows

TINY = 1e-150  # stands in for a zero divisor; its square is still a normal number


def offsets(members: Ints, counts: Ints, points: Floats, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    return np.repeat(points[:, 0], counts) - x[members], np.repeat(points[:, 1], counts) - y[members]


def box_distances(
    members: Ints, counts: Ints, boxes: Floats, x: Floats, y: Floats, manhattan: bool
) -> Floats:
    """The distance from each listed customer to the nearest point of its row's box."""
    gaps = []
    for axis, position in enumerate((x[members], y[members])):
        gap = np.maximum(np.repeat(boxes[:, axis], counts), position)
        np.minimum(gap, np.repeat(boxes[:, axis + 2], counts), out=gap)
        gaps.append(gap - position)
    return distance(gaps[0], gaps[1], manhattan)


def narrow(
    lists: Lists, boxes: Floats, x: Floats, y: Floats, radii: Floats, manhattan: bool
) -> tuple[Ints, Ints]:
    """The members and counts of the lists, cut to the customers within their own radius of the box."""
    members = lists.flat()
    kept = np.flatnonzero(box_distances(members, lists.counts, boxes, x, y, manhattan) <= radii[members])
    return members[kept], np.diff(np.searchsorted(kept, np.cumsum(lists.counts)), prepend=0)


def pair_costs(
    lists: Lists, points: Floats, x: Floats, y: Floats, weights: Floats, reach: Floats, manhattan: bool
) -> Floats:
    """What serving each listed customer from its row's point costs; inf beyond its reach."""
    members = lists.flat()
    lengths = distance(*offsets(members, lists.counts, points, x, y), manhattan)
    costs = weights[members] * lengths
    costs[lengths > reach[members]] = np.inf
    return costs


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
    """What a site at each point earns: the sum of price minus cost, where that is positive."""
    margins = prices[lists.flat()] - pair_costs(lists, points, x, y, weights, reach, manhattan)
    return sum_rows(np.maximum(margins, 0.0), lists.counts)


def corner_margins(
    lists: Lists, boxes: Floats, x: Floats, y: Floats, weights: Floats, prices: Floats, manhattan: bool
) -> list[Floats]:
    """Price minus cost at the SW, SE, NW and NE corners, with each distance replaced by a plane under it.

    The plane is the tangent at the box's centre. For a customer near the centre it is flattened, which
    keeps it under the distance and stops it from dipping far below zero.
    """
    members, counts = lists.flat(), lists.counts
    half = (boxes[:, 2:] - boxes[:, :2]) / 2
    half_x, half_y = np.repeat(half[:, 0], counts), np.repeat(half[:, 1], counts)
    # Measured from a corner, so that the centre is not rounded to the coarse grid of large coordinates.
    dx, dy = offsets(members, counts, boxes, x, y)
    dx += half_x
    dy += half_y
    if manhattan:
        slope_x = dx / np.maximum(np.abs(dx), half_x + TINY)
        slope_y = dy / np.maximum(np.abs(dy), half_y + TINY)
        slope_x *= weights[members]
        slope_y *= weights[members]
    else:
        least = np.repeat((half * half).sum(axis=1) + TINY, counts)
        scale = weights[members] / np.sqrt(np.maximum(dx * dx + dy * dy, least))
        slope_x, slope_y = dx * scale, dy * scale
    middle = prices[members] - (slope_x * dx + slope_y * dy)
    slope_x *= half_x
    slope_y *= half_y
    south, north = middle + slope_y, middle - slope_y
    return [south + slope_x, south - slope_x, north + slope_x, north - slope_x]


def corner_gains(
    lists: Lists, boxes: Floats, x: Floats, y: Floats, weights: Floats, prices: Floats, manhattan: bool
) -> Floats:
    """(rows, 4) sums of the positive `corner_margins`."""
    corners = corner_margins(lists, boxes, x, y, weights, prices, manhattan)
    return np.column_stack(
        [sum_rows(np.maximum(margins, 0.0, out=margins), lists.counts) for margins in corners]
    )


def transport(lists: Lists, points: Floats, x: Floats, y: Floats, weights: Floats, manhattan: bool) -> Floats:
    """(rows, 3): the cost of serving each list from its point, and the slope of that cost in x and y."""
    members, counts = lists.flat(), lists.counts
    dx, dy = offsets(members, counts, points, x, y)
    lengths, weight = distance(dx, dy, manhattan), weights[members]
    if manhattan:
        slope_x, slope_y = weight * np.sign(dx), weight * np.sign(dy)
    else:
        scale = weight / np.maximum(lengths, TINY)
        slope_x, slope_y = dx * scale, dy * scale
    return np.column_stack([sum_rows(values, counts) for values in (weight * lengths, slope_x, slope_y)])


def weiszfeld_terms(lists: Lists, points: Floats, x: Floats, y: Floats, weights: Floats) -> Floats:
    """(rows, 6): the nearest customer's x, y and weight (with its duplicates), then the other customers'
    slope in x and y and their sum of weight / distance. No list may be empty."""
    members, counts = lists.flat(), lists.counts
    dx, dy = offsets(members, counts, points, x, y)
    lengths, weight = distance(dx, dy, False), weights[members]
    nearest = first_least(lengths, counts)
    same = (dx == np.repeat(dx[nearest], counts)) & (dy == np.repeat(dy[nearest], counts))
    scale = np.where(same, 0.0, weight) / np.maximum(lengths, TINY)
    sums = [sum_rows(values, counts) for values in (weight * same, dx * scale, dy * scale, scale)]
    return np.column_stack([x[members[nearest]], y[members[nearest]], *sums])


def pair_gains(lists: Lists, costs: Floats, prices: Floats, taken: Floats) -> Floats:
    """`point_gains` for consecutive packed rows whose `costs` are known. Marks in `taken` who pays."""
    entries = slice(lists.starts[0], lists.starts[-1] + lists.counts[-1])
    margins = prices[lists.members[entries]]
    margins -= costs[entries]
    np.greater(margins, 0, out=taken[entries])
    return sum_rows(np.maximum(margins, 0, out=margins), lists.counts)
