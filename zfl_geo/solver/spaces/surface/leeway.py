"""The sublevel set of the reduced cost on a surface, as polygons: the land where g(x) is under a cutoff.

Boxes are split until a site's gain is known closely throughout each. Its upper bound is the one that pricing
uses. For a lower bound, the same customers are served from every site of a box. Their cost is convex, so it
lies under a plane that is over it at the corners, with an allowance for the curve of the earth.
"""

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Floats, Geometries
from zfl_geo.solver.model import Pricing
from zfl_geo.solver.model.service import LINEAR
from zfl_geo.solver.numerics.boxes import CORNERS
from zfl_geo.solver.numerics.ragged import Lists, sum_rows
from zfl_geo.solver.spaces.surface.evaluator import Evaluator
from zfl_geo.solver.spaces.surface.inbound import MostLengths
from zfl_geo.solver.spaces.surface.land import Land
from zfl_geo.solver.spaces.surface.parameters import Outline
from zfl_geo.solver.spaces.surface.quadtree import Quadtree

ROUND = [0, 1, 3, 2]  # the corners, anticlockwise


def land_under(
    evaluator: Evaluator, most_lengths: MostLengths, land: Land, pricing: Pricing, allowed: Bools
) -> Geometries:
    """A polygon for each of the `allowed` plots that has such land."""
    alike = (allowed & (land.unit_costs == own) for own in np.unique(land.unit_costs[allowed]))
    found = [_polygons(Quadtree(evaluator, land, pricing, plots), most_lengths) for plots in alike]
    return np.concatenate([np.empty(0, object), *found])


def _polygons(tree: Quadtree, most_lengths: MostLengths) -> Geometries:
    """For plots that all have the same cost for each unit."""
    land, pricing, (boxes, gains) = tree.land, tree.pricing, _refined(tree, most_lengths)
    rows, plots = land.plots_near(boxes)
    hopeful = tree.allowed[plots] & (land.costs[plots] - gains.max(axis=1)[rows] < pricing.cutoff)
    rows, plots = rows[hopeful], plots[hopeful]
    if not len(plots):
        return np.empty(0, object)
    costs = np.unique(land.costs[plots])
    if len(costs) > Outline.MOST_COSTS:
        costs = np.linspace(costs[0], costs[-1], Outline.MOST_COSTS)
    bands = np.minimum(np.searchsorted(costs, land.costs[plots]), len(costs) - 1)
    wanted, rows = np.unique(np.column_stack([bands, rows]), axis=0).T
    parts = _positive_parts(boxes[rows], gains[rows] + (pricing.cutoff - costs[wanted])[:, None])
    regions = np.array([shapely.union_all(parts[wanted == band]) for band in range(len(costs))])
    plots, first = np.unique(plots, return_index=True)
    if land.boundless:
        return regions
    return shapely.intersection(land.shapes[plots], regions[bands[first]])


def _refined(tree: Quadtree, most_lengths: MostLengths) -> tuple[Floats, Floats]:
    """Boxes that need no more splitting, and the corner values of a plane under the gain in each."""
    settled, gains, settled_area = [tree.boxes[:0]], [tree.most_gains[:0]], 0.0
    first = Outline.FIRST_SPLITS if len(tree.evaluator.customers) > Outline.MANY_CUSTOMERS else 0
    while len(tree.boxes) and (tree.depth < first or not tree.knows_plots):
        tree.split()
    while len(boxes := tree.boxes):
        least, areas = _least_gains(tree, most_lengths), (boxes[:, 2:] - boxes[:, :2]).prod(axis=1)
        may_fail = tree.land.costs[tree.plots] - least.min(axis=1)[tree.rows] > tree.pricing.cutoff
        doubtful = np.bincount(tree.rows, may_fail) > 0
        doubtful &= (tree.most_gains - least).max(axis=1) > tree.pricing.tolerance
        doubtful &= areas * Outline.RESOLUTION**2 > settled_area + areas.sum()
        doubtful &= tree.lists.counts[doubtful].sum() <= Outline.MOST_PAIRS
        doubtful &= tree.depth < Outline.MOST_SPLITS
        settled.append(boxes[~doubtful])
        gains.append(least[~doubtful])
        settled_area += areas[~doubtful].sum()
        if not doubtful.any():
            break
        tree.split(doubtful)
    return np.vstack(settled), np.vstack(gains)


def _least_gains(tree: Quadtree, most_lengths: MostLengths) -> Floats:
    """(k, 4) corner values of a plane under the gain. It counts the customers who gain on average."""
    customers, multipliers = tree.evaluator.customers, tree.pricing.multipliers

    def at_corners(lists: Lists, boxes: Floats) -> Floats:
        members = lists.flat()
        lengths = most_lengths(tree.evaluator.metric, members, lists.counts, boxes)
        inbound = tree.evaluator.inbound
        own = tree.unit_cost + (
            inbound.most(boxes, most_lengths).repeat(lists.counts, 1) if inbound else np.zeros(4)
        )
        longest = np.maximum.reduce(lengths)
        if customers.curve != LINEAR:  # it need not be convex, but it never falls
            lengths = [longest] * 4
        costs = [customers.service.costs(members, *corner) for corner in zip(lengths, own, strict=True)]
        margins = multipliers[members] - np.array(costs)
        coming = (margins.sum(axis=0) > 0) & (longest <= customers.reach[members])
        return np.column_stack([sum_rows(np.where(coming, each, 0.0), lists.counts) for each in margins])

    gains = tree.evaluator.engine.run(at_corners, tree.lists, tree.boxes)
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
