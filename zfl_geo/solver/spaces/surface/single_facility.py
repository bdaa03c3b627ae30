"""The Weber problem with zone-dependent fixed costs, by Algorithm 1 of the source paper, for many groups:

    minimise f(x) + Σ_j w_j d(x, a_j)  over open land, where f is constant on each plot

The sum is convex. So the best site is its unconstrained minimum, or lies on the border of land that is
cheaper than the land there. The borders are searched by branch and bound, with tangent planes as bounds.
"""

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model import Sites
from zfl_geo.solver.numerics.ragged import Best
from zfl_geo.solver.spaces.surface.land import Land
from zfl_geo.solver.spaces.surface.parameters import Weber
from zfl_geo.solver.spaces.surface.weber import WeberProblems, weber_points


def best_sites(
    groups: WeberProblems, land: Land, current: Sites, steps: int | None = None, precision: float = 1e-10
) -> Sites:
    """The cheapest site for each group on land that can carry its load; the current one on a tie.

    `steps` cuts the search short, for callers that will come back for more. `precision` is relative.
    """
    free = weber_points(groups, current.points, steps, precision)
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
        bisections = Weber.BISECTIONS if steps is None else Weber.QUICK_BISECTIONS
        _bisect(groups, land, best, hopeful, edges, bisections)
    return Sites(best.points, best.labels)


def _promising_edges(
    groups: WeberProblems, land: Land, best: Best, land_costs: Floats, free_costs: Floats
) -> tuple[Ints, Ints]:
    """The groups and edges that might beat `best`, which meanwhile takes the vertices tried."""
    tree, loads = land.borders, groups.loads
    least_handling = groups.throughputs * land.unit_costs.min()

    def keep(rows: Ints, nodes: Ints) -> Bools:
        costs = tree.nodes.costs[nodes] + least_handling[rows]
        kept = (costs < land_costs[rows]) & (costs + free_costs[rows] < best.values[rows])
        if loads is not None:
            kept &= tree.nodes.capacities[nodes] >= loads[rows]
        rows, nodes, costs = rows[kept], nodes[kept], costs[kept]
        edges, boxes = tree.nodes.edges[nodes], tree.nodes.boxes[nodes]
        vertices, plots = tree.edge_starts[edges], tree.edge_plots[edges]
        transport, slopes = groups.cost(rows, vertices)
        totals = transport + groups.site_costs(land, rows, plots)
        if loads is not None:
            totals[land.capacities[plots] < loads[rows]] = np.inf
        best.offer(rows, totals, vertices, plots)
        # The tangent plane at the vertex lies under the transport cost in the whole box.
        drop = np.minimum(slopes * (boxes[:, :2] - vertices), slopes * (boxes[:, 2:] - vertices)).sum(axis=1)
        kept[kept] = costs + transport + drop < best.values[rows] * (1 - Weber.BORDER_PRECISION)
        return kept

    return tree.descend(np.arange(len(groups)), np.full(len(groups), tree.root), keep)


def _bisect(groups: WeberProblems, land: Land, best: Best, rows: Ints, edges: Ints, steps: int) -> None:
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
        kept = totals - np.abs(rise) < best.values[rows] * (1 - Weber.BORDER_PRECISION)
        starts, ends = middles[kept], np.where((rise > 0)[:, None], starts, ends)[kept]
        rows, plots = rows[kept], plots[kept]
