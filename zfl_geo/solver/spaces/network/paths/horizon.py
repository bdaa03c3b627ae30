"""Searches that find the customers within their own radius of each site.

Neighbouring sites are first searched as one. That finds the few customers that any of them can have, and
each site is then searched for those alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists, sum_rows
from zfl_geo.solver.runtime.engine import Engine
from zfl_geo.solver.spaces.network.parameters import TABLE, Searches
from zfl_geo.solver.spaces.network.paths.links import Links
from zfl_geo.solver.spaces.network.paths.targets import Targets


@dataclass(frozen=True)
class Horizon:
    """What searches need for one set of radii. Their `starts` have the same rows for each way."""

    ways: Sequence[Targets]
    customers: Ints  # in rising order
    legs: Floats
    radii: Floats  # from the customers' nodes, so without their legs
    codes: Ints  # of all nodes; close codes are neighbours
    engine: Engine

    def trips(self, starts: list[Links]) -> Links:
        """For each row of starts, the customers within their radius, and the least that a trip can be."""
        lists, lengths = self.trips_by_end(starts, np.arange(len(starts[0].lists.counts))[:, None])
        return Links(lists, lengths[:, 0, 0] if len(starts) == 1 else lengths[:, 0, 0] + lengths[:, 1, 0])

    def trips_by_end(self, starts: list[Links], ends: Ints) -> Links:
        """The same for rows that may leave by any of their `ends`, which are rows of starts. The lengths
        are (entry, way, end), and the first way's hold the customers' legs."""
        self.engine.monitor.check()
        if len(ends) <= 1 or len(ends) * self.ways[0].size <= Searches.SMALL:
            return self._tabulate(starts, ends)
        lists = starts[0].lists
        order = np.argsort(self.codes[lists.members[lists.starts[ends[:, 0]]]], kind="stable")
        batches = np.array_split(order, -(-len(order) // Searches.BATCH))
        sizes = np.array([ends.shape[1] * len(batch) for batch in batches])
        near = self.trips([united(way.rows(ends[order].ravel()), sizes) for way in starts]).lists
        work = list(zip(batches, np.split(near.members, near.starts[1:]), strict=True))
        found = self.engine.map(lambda each: self._among(each[1])._tabulate(starts, ends[each[0]]), work)
        return Links.join(found).rows(np.argsort(order))

    def within(self, table: Floats) -> Links:
        """The trips of a (rows, customers) table that are within their radius, with the customers' legs."""
        lists, lengths = self._listed([[table]])
        return Links(lists, lengths[:, 0, 0])

    def _among(self, customers: Ints) -> "Horizon":
        kept = np.searchsorted(self.customers, customers)
        ways = [Targets(way.hierarchy, way.nodes[kept]) for way in self.ways]
        return replace(self, ways=ways, customers=customers, legs=self.legs[kept], radii=self.radii[kept])

    def _tabulate(self, starts: list[Links], ends: Ints) -> Links:
        if len(ends) > 1 and len(ends) * self.ways[0].size > TABLE:
            return Links.join([self._tabulate(starts, half) for half in np.array_split(ends, 2)])
        rows, limit = np.unique(ends), self.radii.max(initial=0.0)
        tables = (way.table(own.rows(rows), limit) for way, own in zip(self.ways, starts, strict=True))
        return self._listed([[table[end] for end in np.searchsorted(rows, ends.T)] for table in tables])

    def _listed(self, tables: list[list[Floats]]) -> Links:
        """From a (rows, customers) table for each way and end."""
        within = reduce(np.add, (reduce(np.minimum, way) for way in tables)) <= self.radii
        entries, counts, ends = np.flatnonzero(within), np.count_nonzero(within, axis=1), len(tables[0])
        columns = entries - np.repeat(np.arange(len(within)) * within.shape[1], counts)
        lengths = np.stack([table.take(entries) for way in tables for table in way], axis=1)
        lengths[:, :ends] += self.legs[columns, None]
        lists = Lists.packed(self.customers[columns], counts)
        return Links(lists, lengths.reshape(len(entries), len(tables), ends))


def united(starts: Links, sizes: Ints) -> Links:
    """With each run of so many rows made one."""
    (members, _, counts), lengths = starts
    return Links(Lists.packed(members, sum_rows(counts.astype(float), sizes).astype(np.intp)), lengths)
