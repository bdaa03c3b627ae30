"""The space of a road network: customers a leg from its nodes, and open land along its roads."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from scipy.spatial import cKDTree

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model import CellSearch, Groups, Leeway, Pricing, Sites, Space
from zfl_geo.solver.model.supply import Sources, Supply
from zfl_geo.solver.numerics.ragged import Lists, least_of_each, reduce_rows, totals_by, weighted_means
from zfl_geo.solver.spaces.clustering import clusters
from zfl_geo.solver.spaces.network.inbound import supply_on
from zfl_geo.solver.spaces.network.land import RoadLand
from zfl_geo.solver.spaces.network.leeway import leeway
from zfl_geo.solver.spaces.network.parameters import TABLE
from zfl_geo.solver.spaces.network.paths.graph import Graph
from zfl_geo.solver.spaces.network.paths.links import Links, search, search_from_all
from zfl_geo.solver.spaces.network.paths.roads import Positions, points_at
from zfl_geo.solver.spaces.network.paths.router import Router
from zfl_geo.solver.spaces.network.road_search import RoadSearch
from zfl_geo.solver.spaces.network.single_facility import best_sites
from zfl_geo.solver.spaces.network.turning import turning_sites
from zfl_geo.solver.spaces.thinning import thin_by_grid


@dataclass(frozen=True)
class NetworkSpace(Space):
    land: RoadLand
    graph: Graph = field(kw_only=True)
    given: Floats = field(kw_only=True)  # the points of facilities that may stand off the land
    turned: Graph | None = field(default=None, kw_only=True)  # for the inbound leg

    @cached_property
    def span(self) -> float:
        graph, sites = self.graph, np.vstack([self.land.spots.points, self.given])
        legs = graph.legs(self.customers.points).max(initial=0.0) + graph.legs(sites).max()
        return float(len(graph.ways) * graph.longest + legs) or 1.0

    @cached_property
    def connected(self) -> bool:
        points = np.vstack([self.customers.points, self.land.spots.points, self.given])
        return np.ptp(self.graph.components[Positions.of(points).nodes]) == 0

    def trips(self, points: Floats, radii: Floats) -> tuple[Lists, Floats]:
        return self._router.horizon(np.minimum(radii, self.customers.reach)).trips(self.graph.starts(points))

    def nearest(self, facilities: Floats, count: int = 1) -> tuple[Floats, Ints]:
        return self._router.nearest(facilities, count)

    def lengths(self, facilities: Floats, facility: Ints, customer: Ints) -> Floats:
        return self._router.lengths(facilities, facility, customer)

    def best_sites(self, groups: Groups, current: Sites, steps: int | None = None) -> Sites:
        return best_sites(self, self._router, self.land, groups, current, quick=steps is not None)

    def nearest_land(self, customers: Ints, loads: Floats) -> tuple[Sites, Floats]:
        """Distance is concave along a stretch, so the nearest site is a spot."""
        land, lengths = self.land, np.full(len(customers), np.inf)
        sites = land.spots.take(np.zeros(len(customers), np.intp))
        sizes = np.unique(land.capacities)
        needs = np.searchsorted(sizes, loads)
        for need in np.unique(needs[needs < len(sizes)]):
            is_roomy = land.capacities[land.spots.plots] >= sizes[need]
            if (key := self.customers.points.tobytes() + np.packbits(is_roomy).tobytes()) not in land.nearest:
                found, nearest = self.nearest((spots := land.spots.take(is_roomy)).points)
                land.nearest[key] = spots.take(nearest[:, 0]), found[:, 0]
            rows, (spots, found) = needs == need, land.nearest[key]
            sites.points[rows], sites.plots[rows] = spots.take(customers[rows])
            lengths[rows] = found[customers[rows]]
        sites.plots[np.isinf(lengths)] = -1
        return sites, lengths

    def cell_search(self, pricing: Pricing) -> CellSearch:
        return RoadSearch(self, self._router, self.land, pricing, every_stop=bool(self.barred))

    def leeway(self, pricing: Pricing, allowed: Bools) -> Leeway:
        if self.land.discrete:
            return super().leeway(pricing, allowed)
        return leeway(self, self._router, self.land, pricing, allowed)

    def plots_at(self, sites: Sites) -> tuple[Ints, Ints]:
        return super().plots_at(sites) if self.land.discrete else self.land.plots_at(sites.points)

    def separations(self, centres: Floats, points: Floats) -> Floats:
        """The trips from the points to the centres' nodes. Where there is none, twice the span."""
        starts, lengths = self.graph.starts(points), np.zeros((len(centres), len(points)))
        for row, node in zip(lengths, self.graph.arrivals[Positions.of(centres).nodes].tolist(), strict=True):
            self.engine.monitor.check()
            for (lists, offsets), to_node in zip(starts, self._ways_to(node), strict=True):
                row += reduce_rows(np.minimum, to_node[lists.members] + offsets, lists.counts)
        return np.minimum(lengths, 2 * self.span)

    def thinned(self, sites: Sites, radii: Floats, fineness: Floats, size: int) -> Sites:
        xy = self.graph.coordinates(sites.points)
        spacing = radii[self._customer_tree.query(xy)[1]] * fineness / self.graph.pace
        return sites.take(thin_by_grid(xy, spacing, size, self.engine.monitor))

    def supply_from(self, sources: Sources) -> Supply:
        assert self.turned is not None
        legs = self.graph.legs(np.vstack([self.land.spots.points, self.given]))
        return supply_on(self.turned, sources, float(legs.max()))

    def dummy_at(self, site: Floats) -> Floats:
        return points_at(Positions.of(site[None]).nodes)[0]

    def spatial_order(self, customers: Ints) -> Ints:
        nodes = Positions.of(self.customers.points[customers]).nodes
        return customers[np.argsort(self.graph.codes[nodes], kind="stable")]

    @property
    def may_cluster(self) -> bool:
        return bool(np.isinf(self.customers.reach).all())

    def clusters(self, sizes: list[int]) -> list[tuple[Ints, Floats]]:
        """A group keeps to one island. It stands at its most central member's node, with their mean leg."""
        xy, weights, at = self._customer_xy, self.customers.weights, Positions.of(self.customers.points)
        levels, islands = list[tuple[Ints, Floats]](), self.graph.components
        for groups, centres in clusters(xy, weights, sizes):
            offsets = np.hypot(*(xy - centres[groups]).T)
            groups = np.unique(groups * np.int64(len(islands)) + islands[at.nodes], return_inverse=True)[1]
            central = least_of_each(groups, offsets)
            legs = totals_by(groups, weights * at.legs) / np.maximum(totals_by(groups, weights), 1e-200)
            levels.append((groups, points_at(at.nodes[central], legs)))
        return levels

    def sites_on_every_plot(self) -> Sites:
        spots = self.land.spots
        plots = Lists.grouped(spots.plots, len(self.land))
        on_plots = [spots.take(members) for members in np.split(plots.members, plots.starts[1:])]
        return Sites.join(*(sites.take(self.nearest(sites.points)[1][:, 0]) for sites in on_plots)).distinct()

    def turning_sites(self, most: float) -> tuple[Sites, Lists, Lists] | None:
        return turning_sites(self.land, self.customers, most, self.engine.monitor)

    def sites_under(self, pricing: Pricing, most: int) -> Sites | None:
        if not self.customers.service.is_concave:
            return None
        return RoadSearch(self, self._router, self.land, pricing, every_stop=True).listed(most)

    def sites_near(self, points: Floats) -> Sites:
        return self.land.spots.take(self._nearest_spots[Positions.of(points).nodes])

    def centroids(self, groups: Groups) -> Floats:
        """The node nearest to each group's mean position."""
        means = weighted_means(groups.lists.owners(), groups.weights, self._customer_xy[groups.lists.members])
        return points_at(self._node_tree.query(means)[1])

    @cached_property
    def _ways_to(self) -> Callable[[int], list[Floats]]:
        """For each way, every node's distance to one. Those of barred circles are asked for often."""
        ways, keep = self.graph.reversed_ways, lru_cache(len(self.barred) + TABLE // len(self.graph.xy))
        return keep(lambda node: [search(way, Links.single(np.array([node])))[0] for way in ways])

    @cached_property
    def _router(self) -> Router:
        return Router(self.graph, self.customers.points, self.span, self.engine)

    @cached_property
    def _nearest_spots(self) -> Ints:
        graph, starts = self.graph, self.graph.starts(self.land.spots.points)[0]
        return search_from_all(Links.of(graph.ways[0]), starts)[1][graph.arrivals]

    @cached_property
    def _customer_xy(self) -> Floats:
        return self.graph.coordinates(self.customers.points)

    @cached_property
    def _customer_tree(self) -> cKDTree:
        return cKDTree(self._customer_xy, balanced_tree=False)

    @cached_property
    def _node_tree(self) -> cKDTree:
        return cKDTree(self.graph.xy, balanced_tree=False)
