"""The land on a surface whose reduced cost is under a cutoff, as polygons.

Boxes are split until what a site earns is known closely throughout each. From above, that is the bound's own
floor. From below: if the same customers come to every site of a box, their cost lies under any plane that is
over it at the corners, with room for the curve of the earth. The land where that plane is low enough is
certain.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.solver.model import Pricing
from zfl_geo.solver.numerics.boxes import CORNERS
from zfl_geo.solver.numerics.ragged import Lists, sum_rows
from zfl_geo.solver.spaces.surface.land import Land
from zfl_geo.solver.spaces.surface.quadtree import Quadtree
from zfl_geo.solver.spaces.surface.ruler import Ruler

RESOLUTION = 50  # boxes across the land that is in question. A radius makes steps that no split removes
FEWEST_SPLITS, MOST_SPLITS = 4, 60
MANY_CUSTOMERS = 5_000  # with more, the first boxes are split without a closer look
MOST_PAIRS = 4_000_000  # of a box and a customer at one time, which bounds memory
MOST_PRICES = 200  # each has its own outline; more are rounded up
ROUND = [0, 1, 3, 2]  # the corners, anticlockwise

MostLengths = Callable[[Ints, Ints, Floats], list[Floats]]  # as `Surface.most_lengths`, given its metric


class _Boxes(NamedTuple):
    boxes: Floats
    gains: Floats  # (k, 4) at the corners, of a plane that lies under the gain


def land_under(
    ruler: Ruler, most_lengths: MostLengths, land: Land, pricing: Pricing, allowed: Bools
) -> Geometries:
    """A polygon for each of the `allowed` plots that has such land."""
    if not allowed.any():
        return np.empty(0, object)
    known = _survey(ruler, most_lengths, land, pricing, allowed)
    rows, plots = land.plots_near(known.boxes)
    hopeful = allowed[plots] & (land.costs[plots] - known.gains.max(axis=1)[rows] < pricing.cutoff)
    rows, plots = rows[hopeful], plots[hopeful]
    if not len(plots):
        return np.empty(0, object)
    prices = np.unique(land.costs[plots])
    if len(prices) > MOST_PRICES:
        prices = np.linspace(prices[0], prices[-1], MOST_PRICES)
    bands = np.minimum(np.searchsorted(prices, land.costs[plots]), len(prices) - 1)
    wanted, rows = np.unique(np.column_stack([bands, rows]), axis=0).T
    parts = _positive_parts(known.boxes[rows], known.gains[rows] + (pricing.cutoff - prices[wanted])[:, None])
    regions = np.array([shapely.union_all(parts[wanted == band]) for band in range(len(prices))])
    plots, first = np.unique(plots, return_index=True)
    if land.boundless:
        return regions
    return shapely.intersection(land.shapes[plots], regions[bands[first]])


def _survey(ruler: Ruler, most_lengths: MostLengths, land: Land, pricing: Pricing, allowed: Bools) -> _Boxes:
    tree, settled, settled_area = Quadtree(ruler, land, pricing, allowed), [], 0.0
    fewest = FEWEST_SPLITS if len(ruler.customers) > MANY_CUSTOMERS else 0
    while len(tree.boxes) and (tree.depth < fewest or not tree.knows_plots):
        tree.split()
    while len(boxes := tree.boxes):
        least = _least_gains(ruler, most_lengths, tree.lists, boxes, pricing.multipliers)
        doubtful = (
            np.bincount(tree.rows, land.costs[tree.plots] - least.min(axis=1)[tree.rows] > pricing.cutoff) > 0
        )
        doubtful &= (tree.most_gains - least).max(axis=1) > pricing.tolerance
        areas = (boxes[:, 2:] - boxes[:, :2]).prod(axis=1)
        doubtful &= areas * RESOLUTION**2 > settled_area + areas.sum()
        doubtful &= tree.depth < MOST_SPLITS and tree.lists.counts[doubtful].sum() <= MOST_PAIRS
        settled.append(_Boxes(boxes[~doubtful], least[~doubtful]))
        settled_area += areas[~doubtful].sum()
        if not doubtful.any():
            break
        tree.split(doubtful)
    return _Boxes(*map(np.vstack, zip(_Boxes(np.empty((0, 4)), np.empty((0, 4))), *settled, strict=True)))


def _least_gains(
    ruler: Ruler, most_lengths: MostLengths, lists: Lists, boxes: Floats, prices: Floats
) -> Floats:
    """(k, 4) corner values of a plane under the gain: from those who do best to come, on average."""
    customers = ruler.customers

    def at_corners(lists: Lists, boxes: Floats) -> Floats:
        members = lists.flat()
        lengths, paid, weights = (
            most_lengths(members, lists.counts, boxes),
            prices[members],
            customers.weights[members],
        )
        margins = [paid - weights * each for each in lengths]
        coming = (sum(margins) > 0) & (np.maximum.reduce(lengths) <= customers.reach[members])
        return np.column_stack([sum_rows(np.where(coming, each, 0.0), lists.counts) for each in margins])

    gains = ruler.engine.run(at_corners, lists, boxes)
    twist = (gains @ [1, -1, -1, 1] / 4)[:, None]
    return gains - twist * [1, -1, -1, 1] - np.abs(twist)


def _positive_parts(boxes: Floats, values: Floats) -> Geometries:
    """The part of each box where the plane through its corners' values is over 0, or None."""
    starts, values = boxes[:, CORNERS[ROUND]], values[:, ROUND]
    ends, next_values = np.roll(starts, -1, axis=1), np.roll(values, -1, axis=1)
    inside = values > 0
    crosses = inside != (next_values > 0)
    shares = values / np.where(crosses, values - next_values, np.inf)
    points = np.stack([starts, starts + shares[..., None] * (ends - starts)], axis=2)
    kept, parts = np.stack([inside, crosses], axis=2), np.full(len(boxes), None)
    if kept.any():
        rows, owners = np.unique(np.nonzero(kept)[0], return_inverse=True)
        parts[rows] = shapely.convex_hull(shapely.linestrings(points[kept], indices=owners))
    return np.where(shapely.area(parts) > 0, parts, np.array(None))
