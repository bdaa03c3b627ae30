"""Trips between facilities and customers, searched on the whole graph and apart from the solver."""

from collections.abc import Iterator
from functools import cached_property
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from zfl_geo.arrays import Column, Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists, totals_by
from zfl_geo.solver.spaces.network.paths.links import Links
from zfl_geo.study.ground.roads.attachments import Stops
from zfl_geo.study.ground.roads.search_graph import SearchGraph

# A search is first limited to these multiples of a guess, as most of a large graph is far from any one site.
LIMITS = (1.5, 4.0, np.inf)


class Searchable(Protocol):
    """Roads, or terrain."""

    @property
    def xy(self) -> Floats: ...

    @property
    def search(self) -> SearchGraph: ...


Graph = TypeVar("Graph", bound=Searchable)


class Forest(NamedTuple):
    """The best routes one way between some facilities and the nodes of the search graph around them."""

    travel: Floats  # for each node, with the facility's leg; inf past where the search went
    toward: Ints  # for each node, the next on the way to its facility; negative at the facility
    facility: Ints  # for each node, or -1


class Routes(Generic[Graph]):
    """Most trips are to the nearest facility, and one search from all the facilities finds those."""

    def __init__(self, graph: Graph, direction: str, leg_pace: float, facilities: Stops) -> None:
        self.graph, self.facilities, self._leg_pace = graph, facilities, leg_pace
        self._places, self._arrivals = graph.search.places, graph.search.arrivals
        self._ways = graph.search.ways(direction)

    def legs(self, metres: Floats) -> Floats:
        """The travel that legs of these lengths add to a trip."""
        return metres * self._leg_pace * len(self._ways)

    def measure(self, facility: Ints, customers: Stops) -> Floats:
        """The travel of each trip, between `facility[i]` and `customers[i]`; inf where there is no route."""
        travel = self.legs(customers.metres)
        for trips, forests in self._forests(facility, customers.nodes):
            travel[trips] += sum(forest.travel[self._arrivals[customers.nodes[trips]]] for forest in forests)
        return travel

    def nearest(self, nodes: Ints) -> tuple[Floats, Ints]:
        """For each of these nodes, the travel to its nearest facility, and which that is; or inf and -1."""
        if not len(self.facilities.nodes):
            return np.full(len(nodes), np.inf), np.full(len(nodes), -1)
        nodes = self._arrivals[nodes]
        each_way = [
            (forest.travel[nodes], forest.facility[nodes].astype(np.intp)) for forest in self._from_all
        ]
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

    def paths(
        self, facility: Ints, customers: Stops, batch: int, tolerance: float = 0.0
    ) -> Iterator[tuple[Ints, Floats, Ints]]:
        """Some trips at a time, their vertices, and each vertex's place among those trips.

        A path runs from the customer to the facility, whichever way is travelled. A round trip runs on to
        the customer again, all in the direction of travel. Bends within the tolerance may be left out.
        """
        for served, forests in self._forests(facility, customers.nodes):
            towards = [
                self._straightened(each.toward, customers.nodes[served], tolerance) for each in forests
            ]
            for start in range(0, len(served), batch):
                trips = served[start : start + batch]
                own, ends = np.arange(len(trips)), customers.points[trips]
                nodes, owners = _walk(towards[-1], self._arrivals[customers.nodes[trips]])
                parts = [(ends, own), (self.graph.xy[self._places[nodes]], owners)]
                parts.append((self.facilities.points[facility[trips]], own))
                if len(forests) > 1:
                    nodes, owners = _walk(towards[0], self._arrivals[customers.nodes[trips]])
                    parts += [(self.graph.xy[self._places[nodes[::-1]]], owners[::-1]), (ends, own)]
                vertices, owners = map(np.concatenate, zip(*parts, strict=True))
                order = np.argsort(owners, kind="stable")
                yield trips, vertices[order], owners[order]

    def traffic(
        self, facility: Ints, customers: Stops, demand: Floats, tolerance: float = 0.0
    ) -> tuple[Ints, Ints, Floats]:
        """The (k, 2) pairs of nodes that the trips pass between, for which facility, and with what demand."""
        found: list[tuple[Column, ...]] = [
            (np.empty((0, 2), dtype=np.intp), np.empty(0, dtype=np.intp), np.empty(0))
        ]
        for trips, forests in self._forests(facility, customers.nodes):
            for _, every_step, owners in forests:
                toward = self._straightened(every_step, customers.nodes[trips], tolerance)
                ends = self._arrivals[customers.nodes[trips]]
                passed = _passed(toward, ends)
                loads = totals_by(np.searchsorted(passed, ends), demand[trips], len(passed))
                loads = _gathered(
                    loads, np.where(toward[passed] < 0, -1, np.searchsorted(passed, toward[passed]))
                )
                pairs = self._places[np.column_stack([passed, toward[passed].clip(min=0)])]
                used = (toward[passed] >= 0) & (pairs[:, 0] != pairs[:, 1])
                found.append((pairs[used], owners[passed[used]], loads[used]))
        pairs, owners, loads = map(np.concatenate, zip(*found, strict=True))
        return pairs, owners, loads

    def _forests(self, facility: Ints, nodes: Ints) -> Iterator[tuple[Ints, list[Forest]]]:
        """Some of the trips at a time, and a forest that holds them for each way that is travelled."""
        if len(facility) == 0:
            return
        nodes = self._arrivals[nodes]
        is_nearest = np.all([forest.facility[nodes] == facility for forest in self._from_all], axis=0)
        yield np.flatnonzero(is_nearest), self._from_all
        rest = Lists.grouped(np.where(is_nearest, -1, facility), len(self.facilities.nodes))
        for own in np.flatnonzero(rest.counts)[:, None]:
            trips, forests = rest.rows(own).flat(), []
            for way, nearest in zip(self._ways, self._from_all, strict=True):
                for multiple in LIMITS:
                    forest = self._search(way, own, multiple * (nearest.travel[nodes[trips]].max() or 1e-9))
                    if np.isfinite(forest.travel[nodes[trips]]).all():
                        break
                forests.append(forest)
            yield trips, forests

    @cached_property
    def _from_all(self) -> list[Forest]:
        return [self._search(way, np.arange(len(self.facilities.nodes))) for way in self._ways]

    def _search(self, way: csr_matrix, facilities: Ints, limit: float = np.inf) -> Forest:
        """Each facility becomes a node of its own, with its leg as the only edge."""
        (_, nodes, metres), size = self.facilities, way.shape[0]
        legs = Links(Lists.packed(nodes.astype(np.int32), np.ones_like(nodes)), metres * self._leg_pace)
        graph = Links.join([Links.of(way), legs]).matrix()
        found = dijkstra(
            graph, indices=size + facilities, limit=limit, min_only=True, return_predecessors=True
        )
        travel, toward, source = (each[:size] for each in found)
        return Forest(travel, np.where(toward < size, toward, -1), np.maximum(source - size, -1))

    def _straightened(self, toward: Ints, nodes: Ints, tolerance: float) -> Ints:
        """The next bend on the way from these nodes. Routes share most of their length, so each branch of
        their tree is simplified once, between its forks."""
        if not tolerance or not len(nodes):
            return toward
        passed = _passed(toward, ends := self._arrivals[nodes])
        passed = passed[toward[passed] >= 0]
        is_fork = np.bincount(toward[passed], minlength=len(toward)) != 1
        is_fork[ends] = True
        if not len(forks := passed[is_fork[passed]]):
            return toward
        steps, branches = _walk(np.where(is_fork, -1, toward), toward[forks])
        steps, branches = np.append(forks, steps), np.append(np.arange(len(forks)), branches)
        steps, branches = steps[np.argsort(branches, kind="stable")], np.sort(branches)
        # Each node's number goes along as its height.
        lines = shapely.linestrings(
            np.column_stack([self.graph.xy[self._places[steps]], steps]), indices=branches
        )
        lines = shapely.simplify(lines, tolerance, preserve_topology=False)
        bends, branches = shapely.get_coordinates(lines, include_z=True, return_index=True)
        steps, goes_on, toward = bends[:, 2].astype(np.intp), np.diff(branches) == 0, toward.copy()
        toward[steps[:-1][goes_on]] = steps[1:][goes_on]
        return toward


def _walk(toward: Ints, nodes: Ints) -> tuple[Ints, Ints]:
    """The nodes from each of these to its way's end, step by step, and which start each belongs to."""
    owners, steps = np.arange(len(nodes)), []
    while len(nodes):
        steps.append((nodes, owners))
        nodes = toward[nodes]
        nodes, owners = nodes[nodes >= 0], owners[nodes >= 0]
    nodes, owners = map(np.concatenate, zip(*steps, strict=True))
    return nodes, owners


def _passed(toward: Ints, nodes: Ints) -> Ints:
    """All the nodes on the ways from these to their facilities, in rising order."""
    passed = np.zeros(len(toward), dtype=bool)
    while len(nodes := np.unique(nodes[~passed[nodes]])):
        passed[nodes] = True
        nodes = toward[nodes][toward[nodes] >= 0]
    return np.flatnonzero(passed)


def _gathered(loads: Floats, parents: Ints) -> Floats:
    """Each node's load with all below it in the tree. Every round looks twice as far up as the last."""
    while len(below := np.flatnonzero(parents >= 0)):
        loads = loads + totals_by(parents[below], loads[below], len(loads))
        parents = np.where(parents >= 0, parents[parents], -1)
    return loads
