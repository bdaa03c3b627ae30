"""Trips between facilities and customers, searched on the whole graph and apart from the solver."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from zfl_geo.arrays import Column, Floats, Ints
from zfl_geo.solver.numerics.ragged import totals_by
from zfl_geo.study.ground.roads.attachments import Stops
from zfl_geo.study.ground.roads.graph import Graph

# A search is first limited to these multiples of a guess, as most of a large graph is far from any one site.
LIMITS = (1.0, 3.0, np.inf)
USUAL_DETOUR = 2.0


class Tree(NamedTuple):
    """The best routes one way between a facility and the nodes of the search graph around it."""

    trips: Ints  # the ones that this facility makes
    travel: Floats  # for each node; inf past where the search went
    toward: Ints  # for each node, the next on the way to the facility; negative at the facility


class Routes:
    def __init__(self, graph: Graph, direction: str, leg_pace: float, facilities: Stops) -> None:
        self.graph, self.facilities = graph, facilities
        self._places, self._arrivals = graph.search.places, graph.search.arrivals
        self._ways = [graph.search.matrix] if direction != "inbound" else []
        if direction != "outbound":
            self._ways.append(graph.search.inward)
        self._leg_pace = leg_pace
        self._usual_pace = float(np.median(np.minimum(graph.forward, graph.backward) * graph.scale))

    def legs(self, metres: Floats) -> Floats:
        """The travel that legs of these lengths add to a trip."""
        return metres * self._leg_pace * len(self._ways)

    def measure(self, facility: Ints, customers: Stops) -> Floats:
        """The travel of each trip, between `facility[i]` and `customers[i]`; inf where there is no route."""
        travel = self.legs(self.facilities.metres[facility] + customers.metres)
        for trees in self._trees(facility, customers.nodes):
            for tree in trees:
                travel[tree.trips] += tree.travel[self._arrivals[customers.nodes[tree.trips]]]
        return travel

    def nearest(self, nodes: Ints) -> tuple[Floats, Ints]:
        """For each of these nodes, the travel to its nearest facility, and which that is; or inf and -1."""
        if not len(self.facilities.nodes):
            return np.full(len(nodes), np.inf), np.full(len(nodes), -1)
        nodes = self._arrivals[nodes]
        each_way = [self._nearest_one_way(way, nodes) for way in self._ways]
        if len(each_way) == 1:
            return each_way[0]
        # The nearest there need not be the nearest back, so each facility is searched from in turn.
        at_least = each_way[0][0] + each_way[1][0]
        reachable = np.isfinite(at_least)
        least, nearest = np.full(len(nodes), np.inf), np.full(len(nodes), -1)
        for limit in at_least[reachable].max(initial=1e-9) * np.array(LIMITS[1:]) / 2:
            for facility, leg in enumerate(self.legs(self.facilities.metres)):
                start = self.facilities.nodes[facility]
                travel = leg + sum(dijkstra(way, indices=start, limit=limit)[nodes] for way in self._ways)
                nearest[travel < least] = facility
                least = np.minimum(least, travel)
            if (least[reachable] <= limit).all():
                break
        return least, nearest

    def paths(self, facility: Ints, customers: Stops, batch: int) -> Iterator[tuple[Ints, Floats, Ints]]:
        """Some trips at a time, their vertices, and each vertex's place among those trips.

        A path runs from the customer to the facility, whichever way is travelled. A round trip runs on to
        the customer again, all in the direction of travel.
        """
        for trees in self._trees(facility, customers.nodes):
            for start in range(0, len(trees[0].trips), batch):
                trips = trees[0].trips[start : start + batch]
                own, ends = np.arange(len(trips)), customers.points[trips]
                nodes, owners = self._walk(trees[-1].toward, customers.nodes[trips])
                parts = [(ends, own), (self.graph.xy[nodes], owners)]
                parts.append((self.facilities.points[facility[trips]], own))
                if len(trees) > 1:
                    nodes, owners = self._walk(trees[0].toward, customers.nodes[trips])
                    parts += [(self.graph.xy[nodes[::-1]], owners[::-1]), (ends, own)]
                vertices, owners = map(np.concatenate, zip(*parts, strict=True))
                order = np.argsort(owners, kind="stable")
                yield trips, vertices[order], owners[order]

    def traffic(self, facility: Ints, customers: Stops, demand: Floats) -> tuple[Ints, Ints, Floats]:
        """The (k, 2) pairs of nodes that the trips pass between, for which facility, and with what demand."""
        found: list[tuple[Column, ...]] = [
            (np.empty((0, 2), dtype=np.intp), np.empty(0, dtype=np.intp), np.empty(0))
        ]
        for trees in self._trees(facility, customers.nodes):
            for trips, _, toward in trees:
                reached = np.flatnonzero(toward >= 0)
                # A customer with no demand has a route all the same.
                ends = self._arrivals[customers.nodes[trips]]
                loads = totals_by(ends, np.maximum(demand[trips], 1e-300), len(toward))
                loads = _gathered(loads[reached], _places(reached, toward[reached]))
                pairs = self._places[np.column_stack([reached, toward[reached]])]
                used = (loads > 0) & (pairs[:, 0] != pairs[:, 1])
                found.append((pairs[used], np.full(used.sum(), facility[trips[0]]), loads[used]))
        pairs, owners, loads = map(np.concatenate, zip(*found, strict=True))
        return pairs, owners, loads

    def _trees(self, facility: Ints, nodes: Ints) -> Iterator[list[Tree]]:
        """For each facility that makes a trip, a tree for each way that is travelled."""
        order = np.argsort(facility, kind="stable")
        used, starts = np.unique(facility[order], return_index=True)
        for each, trips in zip(used, np.split(order, starts[1:]), strict=False):
            yield [
                Tree(trips, *self._search(way, self.facilities.nodes[each], nodes[trips]))
                for way in self._ways
            ]

    def _search(self, way: csr_matrix, start: int, targets: Ints) -> tuple[Floats, Ints]:
        farthest = np.hypot(*(self.graph.xy[targets] - self.graph.xy[start]).T).max()
        guess = max(USUAL_DETOUR * self._usual_pace * farthest, np.finfo(float).tiny)
        for multiple in LIMITS:
            travel, toward = dijkstra(way, indices=start, limit=guess * multiple, return_predecessors=True)
            if np.isfinite(travel[self._arrivals[targets]]).all():
                break
        return travel, toward

    def _nearest_one_way(self, way: csr_matrix, nodes: Ints) -> tuple[Floats, Ints]:
        """Each facility becomes a node of its own, with its leg as the only edge, and one search does all."""
        count, size = len(self.facilities.nodes), way.shape[0]
        with_legs = csr_matrix(
            (
                np.append(way.data, self.facilities.metres * self._leg_pace),
                np.append(way.indices, self.facilities.nodes).astype(np.int32),
                np.append(way.indptr, way.nnz + np.arange(1, count + 1)).astype(np.int32),
            ),
            (size + count, size + count),
        )
        starts = size + np.arange(count)
        travel, _, source = dijkstra(with_legs, indices=starts, min_only=True, return_predecessors=True)
        return travel[nodes], np.where(source[nodes] < 0, -1, source[nodes] - size)

    def _walk(self, toward: Ints, nodes: Ints) -> tuple[Ints, Ints]:
        """The nodes from each of these to the facility, step by step, and which start each belongs to."""
        nodes, owners, steps = self._arrivals[nodes], np.arange(len(nodes)), []
        while len(nodes):
            steps.append((nodes, owners))
            nodes = toward[nodes]
            nodes, owners = nodes[nodes >= 0], owners[nodes >= 0]
        nodes, owners = map(np.concatenate, zip(*steps, strict=True))
        return self._places[nodes], owners


def _places(sorted_values: Ints, wanted: Ints) -> Ints:
    """Where each wanted value is, or -1."""
    places = np.minimum(np.searchsorted(sorted_values, wanted), len(sorted_values) - 1)
    return np.where(sorted_values[places] == wanted, places, -1)


def _gathered(loads: Floats, parents: Ints) -> Floats:
    """Each node's load with all below it in the tree. Every round looks twice as far up as the last."""
    while len(below := np.flatnonzero(parents >= 0)):
        loads = loads + totals_by(parents[below], loads[below], len(loads))
        parents = np.where(parents >= 0, parents[parents], -1)
    return loads
