"""Roads as straight edges between nodes of the plane."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from zfl_geo.arrays import Bools, Column, Floats, Geometries, Ints
from zfl_geo.solver.numerics.ragged import ranges
from zfl_geo.study.ground.roads.bans import Bans
from zfl_geo.study.ground.roads.search_graph import SearchGraph, Steps


@dataclass(frozen=True)
class Graph:
    """Every vertex of a road is a node. Edges keep the order of their lines, and hold only rates, so the
    parts of a cut edge are copies of it."""

    xy: Floats  # (nodes, 2)
    tail: Ints
    head: Ints
    line: Ints  # the road that each edge is part of
    forward: Floats  # travel in a metre from tail to head, in the reported unit; inf where forbidden
    backward: Floats
    scale: Floats  # metres on the ground in one plane unit
    frontage: Bools  # whether a point may attach to it, and a facility stand on it
    bans: Bans | None = None

    @cached_property
    def lengths(self) -> Floats:
        """In plane units."""
        moves = self.xy.take(self.head, axis=0) - self.xy.take(self.tail, axis=0)
        return np.sqrt(np.einsum("ij,ij->i", moves, moves))

    @property
    def metres(self) -> Floats:
        return self.lengths * self.scale

    @property
    def travel(self) -> Floats:
        """(edges, 2) along the whole of each, from its tail and from its head."""
        return np.column_stack([self.forward, self.backward]) * self.metres[:, None]

    def travel_of(self, steps: Ints) -> Floats:
        """Those entries of `travel`, counted row by row."""
        edges = steps // 2
        return np.where(steps % 2, self.backward[edges], self.forward[edges]) * (
            self.lengths[edges] * self.scale[edges]
        )

    def steps(self) -> Steps:
        return Steps(
            np.stack([self.tail, self.head], axis=1, dtype=np.int32), self.travel, len(self.xy), self.bans
        )

    @cached_property
    def search(self) -> SearchGraph:
        return self.steps().graph()

    def ends(self, edges: Ints) -> Floats:
        """(k, 2, 2) the tail and the head of each."""
        return self.xy.take(np.column_stack([self.tail[edges], self.head[edges]]), axis=0)

    def point_at(self, edges: Ints, shares: Floats) -> Floats:
        start = self.xy[self.tail[edges]]
        return start + shares[:, None] * (self.xy[self.head[edges]] - start)

    def polylines(self, edges: Ints, longest: int | None = None) -> tuple[Geometries, Ints]:
        """Runs of these edges that follow on along one line, and where in `edges` each run starts."""
        tail, head, place = self.tail[edges], self.head[edges], np.arange(len(edges))
        breaks = (tail != np.roll(head, 1)) | (np.diff(self.line[edges], prepend=-1) != 0)
        since_break = place - np.maximum.accumulate(np.where(breaks, place, 0))
        starts = np.flatnonzero(since_break % (longest or len(edges)) == 0)
        stops = np.append(starts[1:], len(edges))
        runs = np.repeat(np.arange(len(starts)), stops - starts + 1)
        return shapely.linestrings(self.xy[np.insert(tail, stops, head[stops - 1])], indices=runs), starts

    def paced(self, forward: Floats, backward: Floats) -> "Graph":
        """With each edge's travel multiplied."""
        return replace(self, forward=self.forward * forward, backward=self.backward * backward)

    def delayed(self, travel: Floats) -> "Graph":
        """With so much more travel along each edge, either way."""
        paces = travel / self.metres
        return replace(self, forward=self.forward + paces, backward=self.backward + paces)

    def take(self, edges: Ints | Bools) -> "Graph":
        """These edges alone. The nodes keep their numbers."""
        columns = {name: getattr(self, name)[edges] for name in _EDGE_COLUMNS}
        return Graph(self.xy, **columns, bans=self.bans and self.bans.take(edges))

    def plus(self, other: "Graph") -> "Graph":
        """With the edges of another graph over the same nodes, which no ban names."""
        columns: dict[str, Column] = {
            name: np.append(getattr(self, name), getattr(other, name)) for name in _EDGE_COLUMNS
        }
        return Graph(self.xy, **columns, bans=self.bans and self.bans.with_free_edges(len(other.tail)))

    def cut(self, edges: Ints, shares: Floats, snap: Floats | float) -> tuple["Graph", Ints]:
        """The graph with a node at each share of the way along these edges, and those nodes.

        A cut within `snap` of an end takes that end. Old nodes keep their numbers.
        """
        lengths = self.lengths[edges]
        nodes = np.where(shares < 0.5, self.tail[edges], self.head[edges])
        inner = np.flatnonzero(np.minimum(shares, 1 - shares) * lengths > snap)
        inner = inner[np.lexsort((shares[inner], edges[inner]))]
        is_new = np.ones(len(inner), dtype=bool)
        steps = np.diff(shares[inner]) * lengths[inner[1:]]
        is_new[1:] = (np.diff(edges[inner]) != 0) | (steps > self.rounding)
        nodes[inner] = len(self.xy) - 1 + np.cumsum(is_new)
        if not len(new := inner[is_new]):
            return self, nodes

        parts = self.take(np.sort(np.append(np.arange(len(self.tail)), edges[new]), kind="stable"))
        before = edges[new] + np.arange(len(new))  # the part that ends at each new node
        parts.head[before] = parts.tail[before + 1] = nodes[new]
        return replace(parts, xy=np.vstack([self.xy, self.point_at(edges[new], shares[new])])), nodes

    def divided(self, cuts: Ints) -> "Graph":
        """With so many nodes spread evenly along each edge."""
        edges = np.repeat(np.arange(len(cuts)), cuts)
        return self.cut(edges, ranges(np.ones_like(cuts), cuts) / (cuts[edges] + 1), 0.0)[0]

    def weld(self, first: Ints, second: Ints) -> "Graph":
        """With each of these pairs of nodes made one."""
        groups = label_groups(first, second, len(self.xy))
        kept = np.unique(groups, return_index=True)[1][groups]
        welded = replace(self, tail=kept[self.tail], head=kept[self.head])
        return welded.take(welded.lengths > 0)

    def without_doubles(self) -> "Graph":
        """One edge between any two nodes. Many layers draw a two-way street as two one-way lines on top of
        each other, and a customer must attach to both."""
        pairs = np.minimum(self.tail, self.head) * len(self.xy) + np.maximum(self.tail, self.head)
        _, first, group = np.unique(pairs, return_index=True, return_inverse=True)
        is_first = first[group] == np.arange(len(pairs))
        doubles = np.flatnonzero(~is_first)
        kept = first[group[doubles]]
        same_way = self.tail[doubles] == self.tail[kept]
        forward, backward, frontage = self.forward.copy(), self.backward.copy(), self.frontage.copy()
        np.minimum.at(forward, kept, np.where(same_way, self.forward[doubles], self.backward[doubles]))
        np.minimum.at(backward, kept, np.where(same_way, self.backward[doubles], self.forward[doubles]))
        frontage[kept[self.frontage[doubles]]] = True
        return replace(self, forward=forward, backward=backward, frontage=frontage).take(is_first)

    def without_loose_nodes(self) -> "Graph":
        used = np.zeros(len(self.xy), dtype=bool)
        used[self.tail] = used[self.head] = True
        number = np.cumsum(used) - 1
        bans = self.bans and self.bans.on_nodes(np.flatnonzero(used))
        return replace(self, xy=self.xy[used], tail=number[self.tail], head=number[self.head], bans=bans)

    @cached_property
    def rounding(self) -> float:
        """Points nearer than this differ only by the arithmetic that made them."""
        return 1e-13 * float(np.abs(self.xy).max(initial=0))


_EDGE_COLUMNS = [column.name for column in fields(Graph) if column.name not in ("xy", "bans")]


def label_groups(first: Ints, second: Ints, count: int) -> Ints:
    """For each of `count` things, the number of the group that these pairs join it into."""
    links = csr_matrix((np.ones(len(first), dtype=bool), (first, second)), (count, count))
    return connected_components(links, directed=False)[1].astype(np.intp)
