"""The roads as the searches need them."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.numerics.boxes import morton_codes
from zfl_geo.solver.numerics.ragged import Lists, reduce_rows
from zfl_geo.solver.runtime.monitor import Monitor
from zfl_geo.solver.spaces.network.paths.contraction import Hierarchy, contract
from zfl_geo.solver.spaces.network.paths.links import Links, search
from zfl_geo.solver.spaces.network.paths.roads import Direction, Positions, Splits, Stretches

GRAIN_BITS = 48  # below the longest way; the other five of a float's 53 are room for sums


class Graph:
    """Every length is rounded down to a multiple of `grain`. Sums of them are then exact, so all searches
    agree to the last bit on who is within a radius."""

    def __init__(
        self,
        matrix: csr_matrix,
        xy: Floats,
        direction: Direction,
        stretches: Stretches | None,
        splits: Splits,
    ) -> None:
        edges = csr_matrix(matrix, dtype=float, copy=True)
        tails = np.repeat(np.arange(edges.shape[0]), np.diff(edges.indptr))
        self.xy = np.asarray(xy, float)
        self.components = connected_components(edges, connection="strong")[1]
        nobody = np.empty(0, np.intp)
        self.stretches = stretches or Stretches(nobody, nobody, np.empty(0), np.empty(0), nobody)
        both = np.column_stack([self.stretches.backward, self.stretches.forward]).astype(float)
        # From any point of a road to any node.
        self.longest = _longest_way(edges, tails, self.components) + both[np.isfinite(both)].max(initial=0.0)
        self.components[splits.nodes] = self.components[splits.passages]
        self.arrivals = splits.twins(len(self.xy))  # where a search finds the customers of each node
        self.grain = 2.0 ** (np.ceil(np.log2(self.longest or 1.0)) - GRAIN_BITS)
        edges.data = self.rounded(edges.data)
        self.codes = morton_codes(self.xy)
        straight = np.hypot(*(self.xy[tails] - self.xy[edges.indices]).T).sum()
        self.pace = float(edges.data.sum() / straight) if straight else 1.0  # travel for each unit of xy

        self.ends = np.column_stack([self.stretches.tails, self.stretches.heads]).astype(np.intp)
        chosen = {"outbound": [0], "inbound": [1], "round-trip": [0, 1]}[direction]
        # For each way of travel, the edges that lead away from the facility, whichever way the vehicle goes.
        self.ways = [splits.against(edges) if way else edges for way in chosen]
        # (stretch, way, end): travel along the whole stretch, for a search that leaves by its tail or head.
        self.slopes = self.rounded(np.stack([both, both[:, ::-1]], axis=1)[:, chosen])
        self._hierarchies: list[Hierarchy] = []

    def rounded(self, lengths: Floats) -> Floats:
        return np.floor(lengths / self.grain) * self.grain

    def legs(self, points: Floats) -> Floats:
        """Each point's leg, counted once for each way."""
        return self.rounded(Positions.of(points).legs) * len(self.ways)

    def exits(self, stretches: Ints, shares: Floats) -> Floats:
        """(k, way, end) travel between a point of each stretch and its ends. From inside it is a grain
        short, so that two radii that truly meet there are not parted by rounding."""
        parts = np.column_stack([shares, 1 - shares])[:, None]
        lengths = self.rounded(np.where(parts > 0, self.slopes[stretches], 0.0) * parts)
        return np.maximum(lengths - self.grain * (parts < 1), 0.0)

    def starts(self, points: Floats) -> list[Links]:
        """For each way, the nodes by which a search leaves each point."""
        at = Positions.of(points)
        inside = np.flatnonzero((at.shares > 0) & (at.shares < 1))
        nodes = np.repeat(at.nodes[:, None], 2, axis=1)
        nodes[inside] = self.ends[at.stretches[inside]]
        lengths = np.full((len(points), len(self.ways), 2), np.inf)
        lengths[:, :, 0] = self.rounded(at.legs)[:, None]
        lengths[inside] = self.exits(at.stretches[inside], at.shares[inside])
        lists = Lists.packed(nodes.ravel(), np.full(len(points), 2))
        return [Links(lists, way.ravel()).where(np.isfinite(way.ravel())) for way in lengths.swapaxes(0, 1)]

    def coordinates(self, points: Floats) -> Floats:
        """Roughly where the points are: legs and bends are ignored."""
        at = Positions.of(points)
        xy, along = self.xy[at.nodes], np.flatnonzero(at.stretches >= 0)
        tails, heads = self.xy[self.ends[at.stretches[along]].T]
        xy[along] = tails + at.shares[along, None] * (heads - tails)
        return xy

    def hierarchies(self, monitor: Monitor) -> list[Hierarchy]:
        """There is one for each way, and they serve every set of customers."""
        self._hierarchies = self._hierarchies or [contract(way, monitor) for way in self.ways]
        return self._hierarchies

    @cached_property
    def least_paces(self) -> Floats:
        """For each node, the `pace` of its quickest edge."""
        (heads, _, counts), lengths = Links.of(self.ways[0])
        x, y = (axis[heads] - axis.repeat(counts) for axis in self.xy.T)
        return reduce_rows(np.minimum, lengths / np.hypot(x, y), counts, self.pace)

    @cached_property
    def reversed_ways(self) -> list[Links]:
        """For a search from a customer to all sites."""
        return [Links.of(way.T.tocsr()) for way in self.ways]


def _longest_way(edges: csr_matrix, tails: Ints, components: Ints) -> float:
    """No shortest way is longer: at worst it goes through a hub of each component, and takes every link,
    though only one of those that start where no edge leads."""
    inner = components[tails] == components[edges.indices]
    within = csr_matrix((edges.data[inner], (tails[inner], edges.indices[inner])), edges.shape)
    hubs = np.unique(components, return_index=True)[1]
    is_first = np.bincount(edges.indices, minlength=edges.shape[0])[tails] == 0
    total = float(edges.data[~inner & ~is_first].sum() + edges.data[is_first].max(initial=0.0))
    for way in map(Links.of, (within, within.T.tocsr())):
        farthest = np.zeros(len(hubs))
        np.maximum.at(farthest, components, search(way, Links.single(hubs))[0])
        total += float(farthest.sum())
    return total
