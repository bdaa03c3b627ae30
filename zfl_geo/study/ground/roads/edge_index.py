"""Which edges are near a point, a polygon or a segment, and where along them."""

from typing import NamedTuple

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Geometries, Ints
from zfl_geo.solver.numerics.ragged import first_least, ranges
from zfl_geo.study.ground.roads.graph import Graph

RUN = 8  # edges that share one entry of the tree, which is then several times smaller and quicker to build
BATCH = 100_000  # questions asked at once, which bounds the memory


class Spots(NamedTuple):
    """Points of the graph, each the answer to one of the things asked about."""

    asked: Ints
    edges: Ints
    shares: Floats  # of the way from the edge's tail

    @classmethod
    def joined(cls, parts: "list[Spots]") -> "Spots":
        nothing = cls(np.empty(0, dtype=np.intp), np.empty(0, dtype=np.intp), np.empty(0))
        return cls(*map(np.concatenate, zip(nothing, *parts, strict=True)))

    def take(self, chosen: Ints) -> "Spots":
        return Spots(self.asked[chosen], self.edges[chosen], self.shares[chosen])


class EdgeIndex:
    """A search tree over some edges of a graph."""

    def __init__(self, graph: Graph, edges: Ints) -> None:
        self.graph, self._edges = graph, edges
        runs, self._starts = graph.polylines(edges, RUN)
        self._counts = np.diff(self._starts, append=len(edges))
        self._tree = shapely.STRtree(runs)

    def nearest(self, points: Floats) -> Spots:
        """The nearest spot to each point, in their order."""
        found = []
        for start in range(0, len(points), BATCH):
            batch = shapely.points(points[start : start + BATCH])
            asked, runs = self._tree.query_nearest(batch, all_matches=False)
            asked, edges = self._edges_of(start + asked, runs)
            shares, gaps = feet(points[asked], self.graph.ends(edges))
            found.append(Spots(asked, edges, shares).take(first_least(gaps, self._counts[runs])))
        return Spots.joined(found)

    def gaps(self, shapes: Geometries) -> Floats:
        """How far each is from the nearest edge."""
        (asked, _), found = self._tree.query_nearest(shapes, return_distance=True, all_matches=False)
        gaps = np.full(len(shapes), np.inf)
        gaps[asked] = found
        return gaps

    def edges_near(self, segments: Floats, distances: Floats) -> tuple[Ints, Ints]:
        """Pairs of one of these (k, 2, 2) segments and an edge within its distance of it."""
        found: list[tuple[Ints, Ints]] = [(self._edges[:0], self._edges[:0])]
        for start in range(0, len(segments), BATCH):
            batch = slice(start, start + BATCH)
            lines = shapely.linestrings(segments[batch])
            asked, runs = self._tree.query(lines, predicate="dwithin", distance=distances[batch])
            asked, edges = self._edges_of(start + asked, runs)
            theirs, ours = segments[asked], self.graph.ends(edges)
            gaps = [
                feet(one[:, end], other)[1]
                for one, other in ((theirs, ours), (ours, theirs))
                for end in (0, 1)
            ]
            near = (np.min(gaps, axis=0) <= distances[asked]) | np.isfinite(crossings(ours, theirs))
            found.append((asked[near], edges[near]))
        asked, edges = map(np.concatenate, zip(*found, strict=True))
        return asked, edges

    def within(self, points: Floats, distance: float) -> tuple[Spots, Floats]:
        """The nearest spot of every edge that is within the distance of a point, and how far it is."""
        found = []
        all_gaps: list[Floats] = [np.empty(0)]
        for start in range(0, len(points), BATCH):
            batch = points[start : start + BATCH]
            asked, runs = self._tree.query(shapely.box(*(batch - distance).T, *(batch + distance).T))
            asked, edges = self._edges_of(start + asked, runs)
            shares, gaps = feet(points[asked], self.graph.ends(edges))
            near = np.flatnonzero(gaps <= distance)
            found.append(Spots(asked, edges, shares).take(near))
            all_gaps.append(gaps[near])
        return Spots.joined(found), np.concatenate(all_gaps)

    def contacts(self, segments: Floats, distance: float) -> Spots:
        """Where edges cross these (k, 2, 2) segments, and where either has an end within the distance of
        the other."""
        found = []
        for start in range(0, len(segments), BATCH):
            batch = shapely.linestrings(segments[start : start + BATCH])
            asked, runs = self._tree.query(batch, predicate="dwithin", distance=distance)
            asked, edges = self._edges_of(start + asked, runs)
            theirs, ours = segments[asked], self.graph.ends(edges)
            shares = crossings(ours, theirs)
            touches = [(shares, np.isfinite(shares))]
            for end in (0, 1):
                shares, gaps = feet(theirs[:, end], ours)
                touches.append((shares, gaps <= distance))
                touches.append((np.full(len(edges), float(end)), feet(ours[:, end], theirs)[1] <= distance))
            found += [Spots(asked, edges, shares).take(np.flatnonzero(real)) for shares, real in touches]
        return Spots.joined(found)

    def count_near(self, box: Floats) -> int:
        """How many edges a search in these bounds has to look at."""
        return int(self._counts[self._tree.query(shapely.box(*box))].sum())

    def _edges_of(self, asked: Ints, runs: Ints) -> tuple[Ints, Ints]:
        counts = self._counts[runs]
        return asked.repeat(counts), self._edges[ranges(self._starts[runs], counts)]


def feet(points: Floats, segments: Floats) -> tuple[Floats, Floats]:
    """For pairs of a point and a segment: the share along it of its nearest point, and the distance."""
    along, offset = segments[:, 1] - segments[:, 0], points - segments[:, 0]
    squares = np.maximum(np.einsum("ij,ij->i", along, along), np.finfo(float).tiny)
    shares = np.clip(np.einsum("ij,ij->i", offset, along) / squares, 0, 1)
    return shares, np.hypot(*(offset - shares[:, None] * along).T)


def point_on(segments: Floats, shares: Floats) -> Floats:
    return segments[:, 0] + shares[:, None] * (segments[:, 1] - segments[:, 0])


def crossings(segments: Floats, others: Floats) -> Floats:
    """For pairs of segments, the share along the first at which they cross; NaN where they do not."""

    def cross(first: Floats, second: Floats) -> Floats:
        return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]

    along, other_along = segments[:, 1] - segments[:, 0], others[:, 1] - others[:, 0]
    offset, turn = others[:, 0] - segments[:, 0], cross(along, other_along)
    parallel = np.abs(turn) <= 1e-9 * np.hypot(*along.T) * np.hypot(*other_along.T)
    turn = np.where(parallel, np.nan, turn)
    shares, other_shares = cross(offset, other_along) / turn, cross(offset, along) / turn
    return np.where((np.abs(shares - 0.5) <= 0.5) & (np.abs(other_shares - 0.5) <= 0.5), shares, np.nan)
