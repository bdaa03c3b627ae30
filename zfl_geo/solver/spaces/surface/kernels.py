"""The inner loops, in NumPy. `spaces/compiled.py` has their Numba twins.

Each takes lists of customers, one list a row, then the metric's rows, the metric, and columns of the
customers. Rows never affect each other, so any split of them between threads gives the same answer.
"""

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists, sum_rows
from zfl_geo.solver.spaces.surface.metric import Metric


def narrow(lists: Lists, boxes: Floats, metric: Metric, limits: Floats) -> tuple[Ints, Ints]:
    """The members and counts of the lists, cut to the customers within their own radius of the box."""
    members = lists.flat()
    kept = np.flatnonzero(metric.within(members, lists.counts, boxes, limits))
    return members[kept], np.diff(np.searchsorted(kept, np.cumsum(lists.counts)), prepend=0)


def lengths(lists: Lists, sites: Floats, metric: Metric, reach: Floats) -> Floats:
    """The distance of each listed customer from its row's site, or inf beyond its reach."""
    members = lists.flat()
    found = metric.lengths(members, lists.counts, sites)
    found[found > reach[members]] = np.inf
    return found


def corner_gains(lists: Lists, boxes: Floats, metric: Metric, weights: Floats, multipliers: Floats) -> Floats:
    """(rows, 4) sums of the positive `corner_margins`. A box's row ends in its four costs for a unit."""
    members = lists.flat()
    weights = weights[members]
    corners = metric.corner_margins(members, lists.counts, boxes[:, :-4], weights, multipliers[members])
    charge_own(corners, weights, boxes[:, -4:], lists.counts)
    return np.column_stack([sum_rows(np.maximum(each, 0.0, out=each), lists.counts) for each in corners])


def charge_own(corners: list[Floats], weights: Floats, own: Floats, counts: Ints) -> None:
    """Takes from each corner's margins what a site there pays for each unit. It has no twin."""
    for margins, costs in zip(corners, own.T, strict=True) if own.any() else ():
        margins -= weights * costs.repeat(counts)


def transport(lists: Lists, sites: Floats, metric: Metric, weights: Floats) -> Floats:
    """Here and below, the weights are in the order of `lists.members`, since a customer may be shared."""
    entries = lists.entries()
    return metric.transport(lists.members.take(entries), lists.counts, sites, weights.take(entries))


def weiszfeld_terms(lists: Lists, sites: Floats, metric: Metric, weights: Floats) -> Floats:
    entries = lists.entries()
    return metric.weiszfeld_terms(lists.members.take(entries), lists.counts, sites, weights.take(entries))
