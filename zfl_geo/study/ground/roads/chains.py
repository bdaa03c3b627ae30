"""Runs of edges with nothing of note between their ends, merged: the solver's graph is a third the size."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.study.ground.roads.graph import Graph, label_groups
from zfl_geo.study.ground.roads.search_graph import SearchGraph, Steps


@dataclass(frozen=True)
class Chains:
    """A step is an edge taken one way: 2 × edge from its tail, and 2 × edge + 1 from its head.

    Along a chain, travel one way is a fixed multiple of travel the other way.
    """

    graph: Graph
    nodes: Ints  # of the graph, in rising order: the ends of chains
    tail: Ints  # positions in `nodes`
    head: Ints
    forward: Floats  # travel from tail to head; always finite
    backward: Floats
    first_step: Ints
    next_step: Ints  # for every step; -1 at the end of a chain

    @property
    def frontage(self) -> Bools:
        return self.graph.frontage[self.first_step // 2]

    def search(self) -> SearchGraph:
        bans = self.graph.bans
        if bans is not None:
            labels = bans.labels.ravel()[np.column_stack([self.first_step, self.first_step ^ 1])]
            bans = replace(bans.on_nodes(self.nodes), labels=labels)
        ends, travel = np.column_stack([self.tail, self.head]), np.column_stack([self.forward, self.backward])
        return Steps(ends, travel, len(self.nodes), bans).graph()

    def number(self, nodes: Ints) -> Ints:
        """The positions in `nodes` of these nodes of the graph."""
        return np.searchsorted(self.nodes, nodes)

    def inner_points(self, chains: Ints) -> Floats:
        """A point of each that is neither of its ends: a node if it has one."""
        steps = self.first_step[chains]
        return self.graph.point_at(steps // 2, np.where(self.next_step[steps] < 0, 0.5, 1.0 - steps % 2))

    def may_enter(self, low: Floats, high: Floats) -> Bools:
        """Whether each is long enough to reach the box between these corners."""
        x, y, length = self._extents
        return (
            (x + length >= low[0])
            & (x - length <= high[0])
            & (y + length >= low[1])
            & (y - length <= high[1])
        )

    @cached_property
    def _extents(self) -> Floats:
        """(3, chains) where each starts, and the most that its length in the plane can be."""
        graph = self.graph
        quickest = (np.minimum(graph.forward, graph.backward) * graph.scale).min()
        return np.array([*graph.xy[self.nodes[self.tail]].T, self.forward / quickest])

    def locate(self, chains: Ints, shares: Floats) -> tuple[Ints, Floats]:
        """The edges, and the shares along them, that lie at these shares of the chains' travel."""
        travel = self.graph.travel_of
        steps, left, rows = self.first_step[chains], shares * self.forward[chains], np.arange(len(chains))
        while len(rows := rows[(left[rows] > travel(steps[rows])) & (self.next_step[steps[rows]] >= 0)]):
            left[rows] -= travel(steps[rows])
            steps[rows] = self.next_step[steps[rows]]
        along = np.minimum(left / travel(steps), 1)
        return steps // 2, np.where(steps % 2, 1 - along, along)

    def vertices(self, chains: Ints, starts: Floats, ends: Floats) -> tuple[Floats, Ints]:
        """The points of each chain between two shares of its travel, in order, and whose each is."""
        graph, rows = self.graph, np.arange(len(chains))
        found = [(graph.point_at(*self.locate(chains, starts)), rows)]
        steps, gone = self.first_step[chains], np.zeros(len(chains))
        while (onward := self.next_step[steps] >= 0).any():
            steps, rows = steps[onward], rows[onward]
            gone = gone[onward] + graph.travel_of(steps) / self.forward[chains[rows]]
            within = (gone > starts[rows]) & (gone < ends[rows])
            nodes = np.where(steps % 2, graph.tail[steps // 2], graph.head[steps // 2])
            found.append((graph.xy[nodes[within]], rows[within]))
            steps = self.next_step[steps]
        found.append((graph.point_at(*self.locate(chains, ends)), np.arange(len(chains))))
        points, owners = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(owners, kind="stable")
        return points[order], owners[order]


def merge_chains(graph: Graph, pinned: Ints) -> Chains:
    """The graph's chains, which end at junctions, at the pinned nodes and where the kind of road changes."""
    start = np.column_stack([graph.tail, graph.head]).ravel()
    next_step = _next_steps(graph, start, pinned)
    through = np.flatnonzero(next_step >= 0)
    walk = label_groups(through, next_step[through], len(start))  # a chain is two walks, one each way
    lasts = np.flatnonzero(next_step < 0)
    if len(lasts) <= walk.max():  # a ring that meets no other road has no end yet
        rings = np.setdiff1d(walk, walk[lasts])
        return merge_chains(graph, np.append(pinned, start[np.unique(walk, return_index=True)[1][rings]]))

    travel = np.bincount(walk, graph.travel.ravel())
    last_of = np.empty(len(travel), dtype=np.intp)
    last_of[walk[lasts]] = lasts
    firsts = lasts ^ 1
    there, back = travel[walk[firsts]], travel[walk[lasts]]
    chosen = np.where(np.isinf(there) == np.isinf(back), walk[firsts] < walk[lasts], np.isfinite(there))
    firsts = firsts[chosen]
    nodes, ends = np.unique(start[np.append(firsts, last_of[walk[firsts]] ^ 1)], return_inverse=True)
    tail, head = ends.reshape(2, -1)
    return Chains(graph, nodes, tail, head, there[chosen], back[chosen], firsts, next_step)


def _next_steps(graph: Graph, start: Ints, pinned: Ints) -> Ints:
    passable = np.bincount(start, minlength=len(graph.xy)) == 2
    passable[pinned] = False
    if graph.bans is not None:
        passable[graph.bans.turning_places] = False
    leaving = np.flatnonzero(passable[start])
    one, other = leaving[np.argsort(start[leaving], kind="stable")].reshape(-1, 2).T
    paces = np.column_stack([graph.forward, graph.backward]).ravel()
    alike = paces[one ^ 1] / paces[one] == paces[other] / paces[other ^ 1]
    alike &= graph.frontage[one // 2] == graph.frontage[other // 2]
    if graph.bans is not None:
        labels = graph.bans.labels.ravel()
        alike &= labels[one ^ 1] == labels[other]
    one, other = one[alike], other[alike]
    next_step = np.full(len(start), -1)
    next_step[one ^ 1], next_step[other ^ 1] = other, one
    return next_step
