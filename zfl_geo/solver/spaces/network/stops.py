"""A finite dominating set under a radius: the ends of each stretch, and where a customer is just in reach.

Between two such stops the same customers are in reach, and each one's distance is concave. So any cost
that rises with distance, a reduced cost included, is least at a stop.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists, batches
from zfl_geo.solver.spaces.network.parameters import TABLE
from zfl_geo.solver.spaces.network.paths.graph import Graph
from zfl_geo.solver.spaces.network.paths.horizon import Horizon
from zfl_geo.solver.spaces.network.paths.links import Links

ROUNDING = 8  # grains by which the distance at a stop may be off


class Stops(NamedTuple):
    rows: Ints  # each one's stretch, among those given
    shares: Floats
    trips: Links  # to all the customers that its stretch has; some are beyond their radius here


class Profiles:
    """The distance from every point of some stretches to the customers within their radius of any."""

    def __init__(self, graph: Graph, stretches: Ints, by_end: Links) -> None:
        self._graph, self._stretches, self._by_end = graph, stretches, by_end

    @classmethod
    def searched(cls, graph: Graph, stretches: Ints, horizon: Horizon) -> "Profiles":
        nodes, ends = np.unique(graph.ends[stretches], return_inverse=True)
        starts = Links(Lists.packed(nodes, np.ones(len(nodes), np.intp)), np.zeros(len(nodes)))
        return cls(graph, stretches, horizon.trips_by_end([starts] * len(graph.ways), ends.reshape(-1, 2)))

    @cached_property
    def least_trips(self) -> Links:
        lists, lengths = self._by_end
        return Links(lists, _trip_lengths(lengths))

    def stops(self, rows: Ints, reach: Floats) -> Iterator[Stops]:
        """Those of the stretches at `rows`, in order and in batches."""
        rows, shares = self._shares(rows, reach)
        for part in batches(self._by_end.lists.counts[rows], TABLE // 4):
            yield Stops(rows[part], shares[part], self.trips_at(rows[part], shares[part]))

    def trips_at(self, rows: Ints, shares: Floats) -> Links:
        lists, lengths = self._by_end.rows(rows)
        lengths += np.repeat(self._graph.exits(self._stretches[rows], shares), lists.counts, axis=0)
        return Links(lists, _trip_lengths(lengths))

    def trips_by_one_route(self, rows: Ints, shares: Floats) -> tuple[Lists, list[Floats]]:
        """The trips from both ends of these (k, 2) parts of stretches, by the best route from the
        middle of each part. The entries are those of `trips_at`."""
        lists, lengths = self._by_end.rows(rows)

        def from_shares(shares: Floats) -> Floats:
            return lengths + np.repeat(self._graph.exits(self._stretches[rows], shares), lists.counts, axis=0)

        middle = from_shares(shares.mean(axis=1))
        by_tail = middle[:, :, 0] <= middle[:, :, 1]
        trips = [np.where(by_tail, each[:, :, 0], each[:, :, 1]) for each in map(from_shares, shares.T)]
        return lists, [each.sum(axis=1) for each in trips]

    def _shares(self, rows: Ints, reach: Floats) -> tuple[Ints, Floats]:
        """A trip grows along a stretch only while every way of it leaves by the same end."""
        graph, (lists, lengths) = self._graph, self._by_end.rows(rows)
        owners, reach = rows[lists.owners()], graph.rounded(reach)[lists.members]
        slopes, at_ends = graph.slopes[self._stretches[owners]].sum(axis=1), lengths.sum(axis=1)
        entries, ends = np.nonzero(
            (at_ends < reach[:, None]) & (reach[:, None] < at_ends + slopes) & np.isfinite(slopes)
        )
        parts = (reach[entries] - at_ends[entries, ends]) / slopes[entries, ends]
        owners, shares = owners[entries], np.where(ends == 0, parts, 1 - parts)
        trips = _trip_lengths(lengths[entries] + graph.exits(self._stretches[owners], shares))
        real = trips >= reach[entries] - ROUNDING * graph.grain  # Or else the other end is nearer.
        owners = np.concatenate([rows, rows, owners[real]])
        shares = np.concatenate([np.zeros(len(rows)), np.ones(len(rows)), shares[real]])
        order = np.lexsort((shares, owners))
        order = order[(np.diff(owners[order], prepend=-1) != 0) | (np.diff(shares[order], prepend=-1) != 0)]
        return owners[order], shares[order]


def _trip_lengths(by_end: Floats) -> Floats:
    ways = np.minimum(by_end[:, :, 0], by_end[:, :, 1])
    return ways[:, 0] if ways.shape[1] == 1 else ways[:, 0] + ways[:, 1]
