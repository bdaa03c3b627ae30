"""Distances on a raster. Neighbouring sites are first searched as one, which finds the patch that any of them
can reach. Each is then searched on that patch alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.solver.spaces.network.parameters import TABLE
from zfl_geo.solver.spaces.network.paths.horizon import Horizon, united
from zfl_geo.solver.spaces.network.paths.links import Links, search, search_from_all
from zfl_geo.solver.spaces.network.paths.router import Router
from zfl_geo.solver.spaces.network.paths.targets import Targets
from zfl_geo.solver.spaces.raster.parameters import Patches
from zfl_geo.solver.spaces.raster.patch import Patch


class PlainTargets(Targets):
    """Found on the graph as it is, with no hierarchy."""

    def __init__(self, edges: Links, reverse: Links, nodes: Ints) -> None:
        self.edges, self.reverse, self.nodes, self.size = edges, reverse, nodes, len(edges.lists.counts)
        self._last: tuple[bytes, Floats, Ints] | None = None

    def table(self, starts: Links, limit: float = np.inf) -> Floats:
        return search(self.edges, starts, limit).take(self.nodes, axis=1)

    def nearest(self, starts: Links) -> tuple[Floats, Ints]:
        """A plan's sites are asked about several times running."""
        key, last = b"".join(each.tobytes() for each in (*starts.lists, starts.lengths)), self._last
        if last is None or last[0] != key:
            least, sources = search_from_all(self.edges, starts)
            last = self._last = key, least[self.nodes], sources[self.nodes]
        return last[1], last[2]


@dataclass(frozen=True)
class RasterHorizon(Horizon):
    ways: Sequence[PlainTargets]

    def trips(self, starts: list[Links]) -> Links:
        lists = starts[0].lists
        order = np.argsort(self.codes[lists.members[lists.starts]], kind="stable")
        found = [
            self._trips(patch, way.rows(order)) for patch, way in zip(self._patches, starts, strict=True)
        ]
        lists, lengths = reduce(self._there_and_back, found).rows(np.argsort(order))
        return Links(lists, lengths + self.legs[lists.members])

    @cached_property
    def _patches(self) -> list[Patch]:
        return [Patch.around(way.edges, way.reverse, way.nodes, self.radii) for way in self.ways]

    def _trips(self, patch: Patch, starts: Links) -> Links:
        self.engine.monitor.check()
        rows = len(starts.lists.counts)
        if rows <= Patches.GROUPS or rows * patch.size <= TABLE or not len(patch.targets):
            return patch.trips(starts) if rows and len(patch.targets) else _nobody(rows)
        groups, found = np.array_split(np.arange(rows), min(Patches.GROUPS, -(-rows // Patches.GROUPS))), []
        reached = np.isfinite(patch.search(united(starts, np.array([len(group) for group in groups]))))
        for group, kept in zip(groups, reached, strict=True):
            own = starts.rows(group)
            is_small = np.count_nonzero(kept) < Patches.WORTH_CUTTING * patch.size
            found.append(self._trips(*(patch.cut_to(kept, own) if is_small else (patch, own))))
        return Links.join(found)

    def _there_and_back(self, there: Links, back: Links) -> Links:
        keys, others = (
            way.lists.owners() * np.int64(len(self.radii)) + way.lists.members for way in (there, back)
        )
        twins = np.searchsorted(others, keys)
        lengths = there.lengths + np.append(back.lengths, np.inf)[twins]
        is_within = (np.append(others, -1)[twins] == keys) & (lengths <= self.radii[there.lists.members])
        return Links(there.lists, lengths).where(is_within)


class RasterRouter(Router):
    horizon_type = RasterHorizon

    def _targets(self) -> Sequence[PlainTargets]:
        ways = zip(self._graph.ways, self._graph.reversed_ways, strict=True)
        return [PlainTargets(Links.of(way), reverse, self._nodes) for way, reverse in ways]

    @cached_property
    def ranks(self) -> Ints:
        """The quickest cells come first, as the roads run through them."""
        paces = self._graph.least_paces
        return np.argsort(np.argsort(paces * np.random.default_rng(0).uniform(1, 2, len(paces))))

    def lengths(self, points: Floats, site: Ints, customer: Ints) -> Floats:
        """Most trips are from the nearest site, and one search finds those."""
        least, sources = self._least(self._graph.starts(points))
        lengths, rest = least[customer], np.any([way[customer] != site for way in sources], axis=0)
        if (rest := rest & np.isfinite(lengths)).any():
            lengths[rest] = super().lengths(points, site[rest], customer[rest])
        return lengths

    def _are_few(self, sites: int, count: int) -> bool:
        return sites <= 2 * count or sites * self._ways[0].size <= TABLE


def _nobody(rows: int) -> Links:
    return Links(Lists.packed(np.empty(0, np.intp), np.zeros(rows, np.intp)), np.empty(0))
