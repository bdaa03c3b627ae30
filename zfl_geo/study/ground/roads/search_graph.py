"""The directed graph that routes are searched on: the roads, with nodes split where turns are banned.

A split node has a copy for each state in which a trip may pass it. Trips start at the node itself, which none
enters, and end at a last copy, which none leaves. So it stays one place for facilities and customers.

The nodes on the two-way roads around it are split too, as far as the next turning place. Otherwise a trip
would dodge the ban by turning round at the first bend, or at a customer's door.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists, least_of_each
from zfl_geo.solver.spaces.network.paths.roads import Splits
from zfl_geo.study.ground.roads.bans import BANNED, NO_LABEL, Bans, Rules


class Arcs(NamedTuple):
    """The moves that a trip may make, each along an edge of the roads or else between copies of a node."""

    start: Ints
    end: Ints
    travel: Floats

    @classmethod
    def joined(cls, *parts: "Arcs") -> "Arcs":
        return cls._make(map(np.concatenate, zip(*parts, strict=True)))

    def matrix(self, nodes: int) -> csr_matrix:
        """The least travel over one arc from each node to each other, as SciPy's searches take it."""
        start, end, travel = self
        if (loops := start == end).any():
            start, end, travel = start[~loops], end[~loops], travel[~loops]
        # Old SciPy searches only matrices with 32-bit indices.
        matrix = csr_matrix(
            (travel, (np.asarray(start, np.int32), np.asarray(end, np.int32))), (nodes, nodes)
        )
        if matrix.nnz < len(travel):  # SciPy has added up the arcs that join the same two nodes.
            keys = start.astype(np.int64) * nodes + end
            order = np.argsort(keys, kind="stable")
            matrix.data = np.minimum.reduceat(travel[order], np.flatnonzero(np.diff(keys[order], prepend=-1)))
        return matrix


@dataclass(frozen=True)
class SearchGraph:
    """Its first nodes are those of the roads."""

    matrix: csr_matrix
    places: Ints  # for each node, the node of the roads that it stands for
    splits: Splits

    @cached_property
    def inward(self) -> csr_matrix:
        """For a search against the traffic."""
        return self.splits.against(self.matrix)

    @cached_property
    def arrivals(self) -> Ints:
        """For each node of the roads, where a search finds it, with the traffic or against it."""
        return self.splits.twins(len(self.places))

    def ways(self, direction: str) -> list[csr_matrix]:
        """For each way that is travelled, the arcs that lead away from a facility."""
        outward = [] if direction == "inbound" else [self.matrix]
        return outward if direction == "outbound" else [*outward, self.inward]

    def with_spurs(self, nodes: Ints, legs: Floats) -> "SearchGraph":
        """With a dead end off each of these nodes, numbered next. It is split where its node is, so that it
        is no place to turn round."""
        if not len(nodes):
            return self
        count, old = len(self.places), self.matrix.tocoo()
        spurs, split = count + np.arange(len(nodes)), np.flatnonzero(self.arrivals[nodes] != nodes)
        arrivals = spurs.copy()
        arrivals[split] = count + len(nodes) + np.arange(len(split))
        arcs = Arcs.joined(
            Arcs(old.row, old.col, old.data),
            Arcs(spurs, nodes, legs),
            Arcs(self.arrivals[nodes], arrivals, legs),
            Arcs(spurs, arrivals, np.zeros(len(spurs))),
        )
        passages = self.splits.passages[np.searchsorted(self.splits.nodes, nodes[split])]
        added = (spurs[split], arrivals[split], passages)
        places = np.concatenate([self.places, nodes, nodes[split]])
        splits = Splits._make(map(np.concatenate, zip(self.splits, added, strict=True)))
        return SearchGraph(arcs.matrix(len(places)), places, splits)

    def components(self, connection: str) -> Ints:
        """Of the nodes of the roads, as if no turn were banned: 'weak' or 'strong'."""
        arcs = self.matrix.tocoo()
        links = csr_matrix((np.ones(arcs.nnz), (self.places[arcs.row], self.places[arcs.col])), arcs.shape)
        return connected_components(links, connection=connection)[1]


class Steps:
    """The steps of some roads as arcs. `ends` and `travel` are (edges, 2); travel is inf where barred."""

    def __init__(self, ends: Ints, travel: Floats, nodes: int, bans: Bans | None) -> None:
        steps = np.flatnonzero(np.isfinite(travel)).astype(np.int32)
        self.arcs = Arcs(ends.ravel()[steps], ends.ravel()[steps ^ 1], travel.ravel()[steps])
        self.edges = steps // 2  # that each arc runs along; those between copies come after
        self.places, self.splits = np.arange(nodes), Splits.none()
        if bans is not None:
            is_two_way = np.isfinite(travel).all(axis=1)
            self._split(steps, bans, ends[is_two_way])

    def graph(self) -> SearchGraph:
        matrix, (nodes, arrivals, _) = self.arcs.matrix(len(self.places)), self.splits
        if not len(nodes):
            return SearchGraph(matrix, self.places, self.splits)
        copies = np.append(nodes, np.arange(arrivals[-1] + 1, len(self.places)))
        passages = copies[least_of_each(self.places[copies], -1.0 * pieces_by_size(matrix)[copies])]
        return SearchGraph(matrix, self.places, Splits(nodes, arrivals, passages))

    def _split(self, steps: Ints, bans: Bans, two_way_ends: Ints) -> None:
        (start, end, travel), count, rules = self.arcs, len(self.places), bans.rules
        labels, may_turn = bans.labels.ravel()[steps], np.zeros(count, dtype=bool)
        may_turn[bans.turning_places] = True
        is_watched = (labels != NO_LABEL) & (rules.states.counts[labels] > 0)  # a ban may go on from it
        is_split = _with_roads_around(end[is_watched], two_way_ends, may_turn)
        split = np.flatnonzero(is_split)
        copies = _Copies.of(rules, labels, is_watched, is_split[end])
        first_copy = count + len(split)  # the arrivals come before

        def reached(arcs: Ints, states: Ints) -> Ints:
            nodes, entering = end[arcs], is_split[end[arcs]]
            nodes[entering] = first_copy + copies.find(arcs[entering], states[entering])
            return nodes

        # Each copy with each arc that leaves its node, less the turns that are not allowed.
        leaving = Lists.grouped(np.where(is_split[start], start, -1), count).rows(end[copies.arcs])
        copy, onward = leaving.owners(), leaving.flat()
        came_by, states = copies.arcs[copy], copies.states[copy]
        goes_on = labels[onward] == labels[came_by]  # along the parts of one edge
        states = np.where(goes_on, states, rules.after(states, labels[onward]))
        allowed = (states != BANNED) & ((steps[onward] != steps[came_by] ^ 1) | may_turn[start[onward]])
        copy, onward, states = copy[allowed], onward[allowed], states[allowed]

        arrivals, copied = count + np.arange(len(split)), np.append(split, end[copies.arcs])
        ending = np.append(split, first_copy + np.arange(len(copies.arcs)))
        self.arcs = Arcs.joined(
            Arcs(start, reached(np.arange(len(end)), labels), travel),
            Arcs(first_copy + copy, reached(onward, states), travel[onward]),
            Arcs(ending, arrivals[np.searchsorted(split, copied)], np.zeros(len(copied))),
        )
        self.edges = np.append(self.edges, self.edges[onward])
        self.places, self.splits = np.append(self.places, copied), Splits(split, arrivals, split)


class _Copies(NamedTuple):
    """One for each arc into a split node, and each state that a trip may be in on that arc; in that order."""

    arcs: Ints
    states: Ints

    @classmethod
    def of(cls, rules: Rules, labels: Ints, is_watched: Bools, enters_split: Bools) -> "_Copies":
        watched, plain = np.flatnonzero(is_watched), np.flatnonzero(enters_split & ~is_watched)
        known = rules.states.rows(labels[watched])
        arcs, states = np.append(watched[known.owners()], plain), np.append(known.flat(), labels[plain])
        order = np.lexsort((states, arcs))
        return cls(arcs[order], states[order])

    def find(self, arcs: Ints, states: Ints) -> Ints:
        width = int(self.states.max(initial=0)) - NO_LABEL + 1
        return np.searchsorted(self.arcs * width + self.states, arcs * width + states)


def pieces_by_size(matrix: csr_matrix) -> Ints:
    """The strong component of each node. One with more nodes has a higher number."""
    piece = connected_components(matrix, connection="strong")[1]
    return np.argsort(np.argsort(np.bincount(piece), kind="stable"))[piece]


def _with_roads_around(nodes: Ints, two_way_ends: Ints, may_turn: Bools) -> Bools:
    """These nodes, and those that two-way roads lead to from them before any turning place."""
    marked = np.zeros(len(may_turn), dtype=bool)
    marked[nodes] = True
    tail, head = two_way_ends[(marked | ~may_turn)[two_way_ends].all(axis=1)].T
    links = csr_matrix((np.ones(len(tail), dtype=bool), (tail, head)), (len(marked),) * 2)
    count, group = connected_components(links, directed=False)
    return (np.bincount(group[nodes], minlength=count) > 0)[group]
