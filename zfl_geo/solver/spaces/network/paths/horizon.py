"""Searches that find the customers within their own radius of each site, and visit little else.

SciPy pays for the whole graph on every search. So neighbouring sites are searched together, on the part that
any of them can reach.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.solver.runtime.engine import Engine
from zfl_geo.solver.spaces.network.paths.links import Links
from zfl_geo.solver.spaces.network.paths.patch import Patch

TABLE = 1_000_000  # searches × nodes at once
BATCH = 64  # searches; fewer do not repay cutting out their part of the graph
FANOUT = 8


class Sought(NamedTuple):
    """Customers, in rising order. Their radii are measured from their nodes, so without their legs."""

    customers: Ints
    legs: Floats
    radii: Floats

    def take(self, chosen: Bools) -> "Sought":
        return Sought(self.customers[chosen], self.legs[chosen], self.radii[chosen])


class Horizon(NamedTuple):
    """What searches need for one set of radii. Their `starts` have the same rows for each way."""

    patches: list[Patch]  # one for each way
    sought: Sought
    codes: Ints  # of all nodes; close codes are neighbours
    engine: Engine

    def trips(self, starts: list[Links]) -> Links:
        """For each row of starts, the customers within their radius, and the least that a trip can be."""
        lists, lengths = self.trips_by_end(starts, np.arange(len(starts[0].lists.counts))[:, None])
        return Links(lists, lengths[:, 0, 0] if len(starts) == 1 else lengths[:, 0, 0] + lengths[:, 1, 0])

    def trips_by_end(self, starts: list[Links], ends: Ints) -> Links:
        """The same for rows that may leave by any of their `ends`, which are rows of starts. The lengths
        are (entry, way, end), and the first way's hold the customers' legs."""
        if len(ends) == 0:
            return self._nobody(ends)
        lists = starts[0].lists
        order = np.argsort(self.codes[lists.members[lists.starts[ends[:, 0]]]], kind="stable")
        batches = self._batches(starts, ends, order)
        found = self.engine.map(lambda batch: batch[0]._tabulate(starts, ends[batch[1]]), batches)
        return Links.join(found).rows(np.argsort(np.concatenate([rows for _, rows in batches])))

    def _batches(self, starts: list[Links], ends: Ints, order: Ints) -> list[tuple["Horizon", Ints]]:
        """Runs of neighbouring rows, each with a horizon on which they are quick to search."""
        waiting, ready, few = [(self, order)], [], BATCH // 2
        while waiting:
            parts: list[tuple[Horizon, Ints]] = []
            for horizon, rows in waiting:
                at_once = max(TABLE // max(1, *(len(patch.nodes) for patch in horizon.patches)), 1)
                if len(rows) <= max(at_once, few) or len(horizon.sought.customers) == 0:
                    ready += [(horizon, part) for part in np.array_split(rows, -(-len(rows) // at_once))]
                else:
                    count = min(max(len(rows) // BATCH, 1), FANOUT)
                    parts += [(horizon, part) for part in np.array_split(rows, count)]
            waiting = self.engine.map(lambda part: (part[0]._narrowed(starts, ends[part[1]]), part[1]), parts)
            few = 2 * BATCH
        return ready

    def _narrowed(self, starts: list[Links], ends: Ints) -> "Horizon":
        """The part that matters to these rows. On a round trip, each way leaves less for the other."""
        reached = []
        for patch, way in zip(self.patches, starts, strict=True):
            lists, offsets = way.rows(np.unique(ends))
            reached.append(patch.search(Links.single(lists.members, offsets), slice(None))[0])
        least = [lengths[patch.targets] for patch, lengths in zip(self.patches, reached, strict=True)]
        spare = self.sought.radii - sum(least)
        near = spare >= 0
        patches = [
            patch.cut(lengths < np.inf, near) for patch, lengths in zip(self.patches, reached, strict=True)
        ]
        if len(patches) > 1:
            patches = [
                patch.within(own[near] + spare[near]) for patch, own in zip(patches, least, strict=True)
            ]
        return self._replace(patches=patches, sought=self.sought.take(near))

    def _tabulate(self, starts: list[Links], ends: Ints) -> Links:
        if len(self.sought.customers) == 0:
            return self._nobody(ends)
        rows = np.unique(ends)
        # For each way and end, (rows, customers).
        tables = [
            [table[end] for end in np.searchsorted(rows, ends.T)]
            for patch, way in zip(self.patches, starts, strict=True)
            for table in [patch.search(way.rows(rows), patch.targets)]
        ]
        within = reduce(np.add, (reduce(np.minimum, way) for way in tables)) <= self.sought.radii
        entries, counts = np.flatnonzero(within), np.count_nonzero(within, axis=1)
        columns = entries - np.repeat(np.arange(len(ends)) * within.shape[1], counts)
        lengths = np.stack([table.take(entries) for way in tables for table in way], axis=1)
        lengths[:, : ends.shape[1]] += self.sought.legs[columns, None]
        lists = Lists.packed(self.sought.customers[columns], counts)
        return Links(lists, lengths.reshape(len(entries), len(tables), ends.shape[1]))

    def _nobody(self, ends: Ints) -> Links:
        lists = Lists.packed(np.empty(0, np.intp), np.zeros(len(ends), np.intp))
        return Links(lists, np.empty((0, len(self.patches), ends.shape[1])))
