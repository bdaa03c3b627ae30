"""One colour for each facility, shared by the report, the output layers and QGIS."""

import heapq
from collections import Counter

import numpy as np
from scipy.spatial import Delaunay

from zfl_geo.arrays import Floats, Ints

# Six of Okabe and Ito's colours for colour-blind readers, then two dark ones of Paul Tol's.
# Yellow is left out because it vanishes on pale land, and black because it marks unserved customers.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#332288", "#882255")

# Enough customers to trace the borders between service areas, and triangulated in a fraction of a second.
CUSTOMER_SAMPLE = 20_000


def facility_colours(points: Floats, customers_xy: Floats, facility_of_customer: Ints) -> list[str]:
    """A hex colour for each of the (m, 2) facilities, different from its neighbours'.

    Facilities are neighbours when they stand next to each other or when their customers do; capacities
    can make the two differ. Coordinates are in a plane, and facility -1 marks an unserved customer.
    """
    count = len(points)
    if count <= len(PALETTE):
        return list(PALETTE[:count])

    served = np.flatnonzero(facility_of_customer >= 0)
    sample = served[:: len(served) // CUSTOMER_SAMPLE + 1]
    pairs = np.vstack([_adjacent(points), facility_of_customer[sample][_adjacent(customers_xy[sample])]])
    neighbours: list[set[int]] = [set() for _ in range(count)]
    for one, other in pairs[pairs[:, 0] != pairs[:, 1]].tolist():
        neighbours[one].add(other)
        neighbours[other].add(one)

    colours = [""] * count
    uses: Counter[str] = Counter()
    for facility in _smallest_last(neighbours):
        clashes = Counter(colours[other] for other in neighbours[facility])
        colours[facility] = min(PALETTE, key=lambda colour: (clashes[colour], uses[colour]))
        uses[colours[facility]] += 1
    return colours


def _adjacent(points: Floats) -> Ints:
    """(k, 2) positions of the points that the Delaunay triangulation joins."""
    if len(points) < 4:
        return np.column_stack(np.triu_indices(len(points), 1))
    centred = points - points.mean(axis=0)
    # A tiny shake parts points that coincide or lie on one line, which have no triangulation.
    shake = np.random.default_rng(0).normal(size=points.shape) * 1e-6 * (np.abs(centred).max() or 1.0)
    triangles = Delaunay(centred + shake).simplices
    return triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)


def _smallest_last(neighbours: list[set[int]]) -> list[int]:
    """Matula and Beck's order, in which greedy colouring needs at most six colours for any planar map."""
    degree = {node: len(others) for node, others in enumerate(neighbours)}
    queue = sorted((size, node) for node, size in degree.items())
    removed = []
    while queue:
        _, node = heapq.heappop(queue)
        if degree.pop(node, None) is None:
            continue
        removed.append(node)
        for other in neighbours[node]:
            if other in degree:
                degree[other] -= 1
                heapq.heappush(queue, (degree[other], other))
    return removed[::-1]
