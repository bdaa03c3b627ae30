"""Algorithm 1: the best site for one facility, land cost included, for many groups of customers at once.

Transport cost is convex. So the best site is the free optimum, or lies on the border of land that is
cheaper than the land at the free optimum.
"""

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model import Sites
from zfl_geo.solver.numerics.ragged import Best
from zfl_geo.solver.spaces.surface.land import Land
from zfl_geo.solver.spaces.surface.weber import Hauls, weber_points

PRECISION = 1e-11  # relative; a stretch of border that cannot gain this much is dropped
MOST_BISECTIONS = 60  # by then an interval is narrower than rounding
QUICK_BISECTIONS = 10


def best_sites(groups: Hauls, land: Land, current: Sites, steps: int | None = None) -> Sites:
    """The cheapest site for each group on land that can carry its load; the current one on a tie.

    `steps` cuts the search short, for callers that will come back for more.
    """
    free = weber_points(groups, current.points, steps)
    if land.boundless and groups.reach is None and not groups.metric.manhattan:
        return Sites(free, current.plots)
    rows = np.arange(len(groups))
    costs = groups.cost(rows, current.points)[0] + groups.site_costs(land, rows, current.plots)
    best = Best(costs, current.points.copy(), current.plots.copy())
    plots = np.full(len(rows), -1) if land.discrete else land.locate(free, groups.loads)
    land_costs = np.where(plots < 0, np.inf, groups.site_costs(land, rows, plots))
    free_costs = groups.cost(rows, free)[0]
    best.offer(rows, free_costs + land_costs, free, plots)
    if not land.boundless:
        hopeful, edges = _promising_edges(groups, land, best, land_costs, free_costs)
        _bisect(groups, land, best, hopeful, edges, MOST_BISECTIONS if steps is None else QUICK_BISECTIONS)
    return Sites(best.points, best.labels)


def _promising_edges(
    groups: Hauls, land: Land, best: Best, land_costs: Floats, free_costs: Floats
) -> tuple[Ints, Ints]:
    """The groups and edges that might beat `best`, which meanwhile takes the vertices tried."""
    tree, loads, priced = land.borders, groups.loads, _LastLevel(groups)
    least_handling = groups.throughputs * land.unit_costs.min()

    def keep(rows: Ints, nodes: Ints) -> Bools:
        costs = tree.nodes.costs[nodes] + least_handling[rows]
        kept = (costs < land_costs[rows]) & (costs + free_costs[rows] < best.values[rows])
        if loads is not None:
            kept &= tree.nodes.capacities[nodes] >= loads[rows]
        rows, nodes, costs = rows[kept], nodes[kept], costs[kept]
        edges, boxes = tree.nodes.edges[nodes], tree.nodes.boxes[nodes]
        vertices, plots = tree.edge_starts[edges], tree.edge_plots[edges]
        transport, slopes = priced.at(rows, edges, vertices)
        totals = transport + groups.site_costs(land, rows, plots)
        if loads is not None:
            totals[land.capacities[plots] < loads[rows]] = np.inf
        best.offer(rows, totals, vertices, plots)
        # The tangent plane at the vertex lies under the transport cost in the whole box.
        drop = np.minimum(slopes * (boxes[:, :2] - vertices), slopes * (boxes[:, 2:] - vertices)).sum(axis=1)
        kept[kept] = costs + transport + drop < best.values[rows] * (1 - PRECISION)
        return kept

    return tree.descend(np.arange(len(groups)), np.full(len(groups), tree.root), keep)


class _LastLevel:
    """Remembers the costs from one level of the tree, since a node's vertex is one of its children's too."""

    def __init__(self, groups: Hauls) -> None:
        self._groups, self._keys, self._found = groups, np.array([-1]), np.zeros((1, 3))

    def at(self, rows: Ints, edges: Ints, vertices: Floats) -> tuple[Floats, Floats]:
        keys = edges.astype(np.int64) * len(self._groups) + rows
        before = np.searchsorted(self._keys, keys, side="right") - 1
        found, new = self._found[before], self._keys[before] != keys
        found[new, 0], found[new, 1:] = self._groups.cost(rows[new], vertices[new])
        order = np.argsort(keys)
        self._keys, self._found = np.append(-1, keys[order]), np.vstack([np.zeros(3), found[order]])
        return found[:, 0], found[:, 1:]


def _bisect(groups: Hauls, land: Land, best: Best, rows: Ints, edges: Ints, steps: int) -> None:
    """Halve each edge towards its downhill side, for as long as it might beat `best`.

    The ends need no trial: each is the start of an edge, which `_promising_edges` has tried or ruled out.
    """
    tree = land.borders
    starts, ends, plots = tree.edge_starts[edges], tree.edge_ends[edges], tree.edge_plots[edges]
    for _ in range(steps):
        if len(rows) == 0:
            return
        middles = (starts + ends) / 2
        transport, slopes = groups.cost(rows, middles)
        totals = transport + groups.site_costs(land, rows, plots)
        best.offer(rows, totals, middles, plots)
        rise = (slopes * (ends - middles)).sum(axis=1)
        kept = totals - np.abs(rise) < best.values[rows] * (1 - PRECISION)
        starts, ends = middles[kept], np.where((rise > 0)[:, None], starts, ends)[kept]
        rows, plots = rows[kept], plots[kept]
