"""Distances between sites and one set of customers, with no customers-by-nodes matrix."""

from collections.abc import Iterator, Sequence

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists, first_least
from zfl_geo.solver.runtime.engine import Engine
from zfl_geo.solver.spaces.network.parameters import Searches
from zfl_geo.solver.spaces.network.paths.graph import Graph
from zfl_geo.solver.spaces.network.paths.horizon import Horizon
from zfl_geo.solver.spaces.network.paths.links import Links
from zfl_geo.solver.spaces.network.paths.roads import Positions
from zfl_geo.solver.spaces.network.paths.targets import Targets


class Router:
    horizon_type: type[Horizon] = Horizon

    def __init__(self, graph: Graph, customers: Floats, span: float, engine: Engine) -> None:
        """No trip that can be made is longer than `span`."""
        self._graph, self._span, self._engine = graph, span, engine
        self._nodes, self._legs = graph.arrivals[Positions.of(customers).nodes], graph.legs(customers)
        self._ways = self._targets()

    def _targets(self) -> Sequence[Targets]:
        return [Targets(each, self._nodes) for each in self._graph.hierarchies(self._engine.monitor)]

    @property
    def ranks(self) -> Ints:
        """Of the nodes: main junctions come first."""
        return self._ways[0].hierarchy.numbers

    def horizon(self, radii: Floats) -> Horizon:
        """For finding the customers within these radii. A negative radius leaves its customer out."""
        radii = self._graph.rounded(np.minimum(radii, 2 * self._span)) - self._legs
        return self.horizon_type(
            self._ways, np.arange(len(radii)), self._legs, radii, self._graph.codes, self._engine
        )

    def nearest(self, points: Floats, count: int) -> tuple[Floats, Ints]:
        """As `Space.nearest`."""
        size = len(self._nodes)
        lengths, nearest = np.full((size, count), np.inf), np.zeros((size, count), np.intp)
        if len(points) == 0:
            return lengths, nearest
        starts, waiting = self._graph.starts(points), np.ones(size, bool)
        least = None
        if count == 1 or not self._are_few(len(points), count):
            least, sources = self._least(starts)
            waiting &= np.isfinite(least)
            if count == 1:  # a site that is the nearest each way is the nearest
                lengths[:, 0], nearest[:, 0] = least, sources[0]
                waiting &= sources[0] != sources[-1]
                lengths[waiting] = np.inf
        for lists, found in self._widening(starts, least, count, waiting):
            offers = Lists.grouped(np.where(waiting[lists.members], lists.members, -1), size)
            rows, offered, sites = np.flatnonzero(offers.counts), found[offers.members], lists.owners()
            for rank in range(min(count, offers.counts.max())):
                firsts = first_least(offered, offers.counts[rows])
                lengths[rows, rank], nearest[rows, rank] = offered[firsts], sites[offers.members[firsts]]
                offered[firsts] = np.inf
            waiting &= offers.counts < min(count, len(points))
        return lengths, nearest

    def lengths(self, points: Floats, site: Ints, customer: Ints) -> Floats:
        size, lengths = len(self._nodes), np.full(len(customer), np.inf)
        starts, waiting = self._graph.starts(points), np.bincount(customer, minlength=size) > 0
        least = None if self._are_few(len(points), 1) else self._least(starts)[0]
        asked = site.astype(np.int64) * size + customer
        for lists, found in self._widening(starts, least, 1, waiting):
            keys = np.append(lists.owners().astype(np.int64) * size + lists.members, len(points) * size)
            entries = np.searchsorted(keys, asked)
            hits = keys[entries] == asked
            lengths[hits] = found[entries[hits]]
            waiting &= np.bincount(customer[np.isinf(lengths)], minlength=size) > 0
        return lengths

    def _are_few(self, sites: int, count: int) -> bool:
        return sites <= Searches.FEW * count or sites * self._ways[0].size <= Searches.SMALL

    def _least(self, starts: list[Links]) -> tuple[Floats, list[Ints]]:
        """A lower bound on each customer's shortest trip, and its nearest row on each way."""
        found = [way.nearest(rows) for way, rows in zip(self._ways, starts, strict=True)]
        return self._legs + sum(lengths for lengths, _ in found), [sources for _, sources in found]

    def _widening(
        self, starts: list[Links], least: Floats | None, count: int, waiting: Bools
    ) -> Iterator[Links]:
        """Trips within wider and wider radii, until the caller has struck every customer off `waiting`."""
        if not waiting.any():
            return
        if least is None or self._are_few(len(starts[0].lists.counts), count):
            yield self.horizon(np.full(len(waiting), np.inf)).trips(starts)
            return
        roads = (least - self._legs)[waiting & np.isfinite(least)]
        typical = float(np.median(roads)) if len(roads) else self._span
        margin = max(typical * (np.sqrt(count) - 0.75), self._span * 1e-4)
        while waiting.any():
            yield self.horizon(np.where(waiting, least + margin, -1.0)).trips(starts)
            waiting &= least + margin < self._span
            margin *= Searches.WIDENING
