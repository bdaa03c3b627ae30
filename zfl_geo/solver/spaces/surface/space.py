"""The space of a surface: customers at points, and open land as polygons or candidate points."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy.spatial import cKDTree

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model import CellSearch, Customers, Groups, Leeway, Pricing, Sites, Siting, Space
from zfl_geo.solver.model.supply import Sources, Supply
from zfl_geo.solver.numerics.boxes import CORNERS, bounding_box, morton_codes
from zfl_geo.solver.numerics.ragged import Lists, batches, weighted_means
from zfl_geo.solver.runtime.engine import Engine
from zfl_geo.solver.spaces.clustering import clusters
from zfl_geo.solver.spaces.surface.box_search import BoxSearch
from zfl_geo.solver.spaces.surface.evaluator import Evaluator
from zfl_geo.solver.spaces.surface.inbound import Inbound
from zfl_geo.solver.spaces.surface.land import Land
from zfl_geo.solver.spaces.surface.leeway import land_under
from zfl_geo.solver.spaces.surface.metric import Metric
from zfl_geo.solver.spaces.surface.single_facility import best_sites
from zfl_geo.solver.spaces.surface.weber import WeberProblems
from zfl_geo.solver.spaces.thinning import thin_by_grid

THREADED_QUERY = 10_000  # customers from which a k-d tree query is worth splitting between threads
TRIPS_AT_ONCE = 20_000  # keeps the many steps of a geodesic in the cache
BORDER_ROUNDING = 1e-14  # of the coordinates' size: how far a point computed on a border may be off
SPAN_MARGIN = 1.01  # a true length is never so much more than the metric's
SITE_PRECISION = 1e-8  # of the span: how far a site that was searched for may be from the best


@dataclass(frozen=True)
class Surface(ABC):
    """A kind of distance whose points are (x, y)."""

    allowance: float = field(default=0.0, kw_only=True)  # how far the user's borders may be from the zones'
    exact: ClassVar[bool] = True  # otherwise the metric gives a little less than the true lengths

    @abstractmethod
    def metric(self, customers: Floats) -> Metric: ...

    @abstractmethod
    def surroundings(self, customers: Floats) -> Floats:
        """A box such that a facility outside it can move inside, and be nearer to every customer."""

    @abstractmethod
    def true_lengths(self, first: Floats, second: Floats) -> Floats: ...

    def sure_reach(self, reach: Floats) -> Floats:
        """Lengths by the metric that are truly within reach, with room to move off a border."""
        return reach - 3 * self.allowance

    def most_lengths(self, metric: Metric, members: Ints, counts: Ints, boxes: Floats) -> list[Floats]:
        """For packed lists of customers, a length at each corner of the row's box. No true length from a
        site in the box is more than the bilinear interpolation of those. This suits convex, exact metrics."""
        return [metric.lengths(members, counts, metric.at(boxes[:, corner])) for corner in CORNERS]

    def space(self, siting: Siting, customers: Customers, engine: Engine) -> Space:
        sources = [siting.sources.points] if siting.sources else []
        land = Land(siting, self.surroundings(np.vstack([customers.points, *sources])))
        given = np.vstack([np.empty((0, 2)) if siting.given is None else siting.given, *sources])
        return SurfaceSpace(customers, land, engine, surface=self, given=given)


@dataclass(frozen=True)
class SurfaceSpace(Space):
    land: Land
    surface: Surface = field(kw_only=True)
    given: Floats = field(kw_only=True)  # the points of facilities and sources, which may stand off the land

    @cached_property
    def metric(self) -> Metric:
        return self.surface.metric(self.customers.points)

    @cached_property
    def span(self) -> float:
        land = self.land.borders.nodes.boxes[self.land.borders.root].reshape(2, 2)
        corners = np.vstack([bounding_box(self.customers.points).reshape(2, 2), land, self.given])
        return self.metric.widest(bounding_box(corners)) or 1.0

    @property
    def allowance(self) -> float:
        return self.surface.allowance

    @property
    def exact(self) -> bool:
        return self.surface.exact

    @cached_property
    def sure_reach(self) -> Floats:
        return self.surface.sure_reach(self.customers.reach)

    def trips(self, points: Floats, radii: Floats) -> tuple[Lists, Floats]:
        widened = np.where(radii < self.customers.reach, radii, radii + self.allowance)
        return self._evaluator.trips(points, widened)

    def nearest(self, facilities: Floats, count: int = 1) -> tuple[Floats, Ints]:
        size = len(self.customers)
        if len(facilities) == 0:
            return np.full((size, count), np.inf), np.zeros((size, count), np.intp)
        if len(facilities) == count == 1:
            lengths = self.metric.lengths(np.arange(size), np.array([size]), self.metric.at(facilities))
            indices: Ints = np.zeros(size, np.intp)
        else:
            threads = self.engine.threads if size >= THREADED_QUERY else 1
            lengths, indices = self.metric.nearest(facilities, count, threads)
        lengths, indices = lengths.reshape(size, count), indices.reshape(size, count)
        if self.limited_reach and not self.exact:
            rows = self._lengthen_beyond_reach(facilities, np.arange(size), lengths, indices)
            if len(rows) and len(facilities) > 1:  # one that seemed farther may be within reach
                every = self.metric.separations(self.customers.points[rows, None], facilities)
                self._lengthen_beyond_reach(facilities, rows, every, np.indices(every.shape)[1])
                order = np.argsort(every, axis=1, kind="stable")[:, :count]
                lengths[rows, : order.shape[1]] = np.take_along_axis(every, order, axis=1)
                indices[rows, : order.shape[1]] = order
        return lengths, indices

    def lengths(self, facilities: Floats, facility: Ints, customer: Ints) -> Floats:
        sites = self.metric.at(facilities)[:, :3][facility]
        return self.metric.lengths(customer, np.ones(len(customer), np.intp), sites)

    def true_lengths(self, facilities: Floats, facility: Ints, customer: Ints) -> Floats:
        points, parts = self.customers.points, batches(np.ones(len(customer), np.intp), TRIPS_AT_ONCE)

        def measure(part: slice) -> Floats:
            return self.surface.true_lengths(facilities[facility[part]], points[customer[part]])

        return np.concatenate(self.engine.map(measure, parts))

    def best_sites(self, groups: Groups, current: Sites, steps: int | None = None) -> Sites:
        space = self
        if groups.inflows is not None:
            space, groups = self._with_sources, self._joined_by_sources(groups, groups.inflows)
        reach = space.sure_reach if self.limited_reach else None
        return best_sites(WeberProblems(groups, space._evaluator, reach), self.land, current, steps)

    def supply_from(self, sources: Sources) -> Supply:
        def lengths(points: Floats) -> Floats:
            count, ends = len(sources.points), np.tile(sources.points, (len(points), 1))
            return self.surface.true_lengths(points.repeat(count, axis=0), ends).reshape(-1, count)

        return Supply(sources, lengths, self.span * SPAN_MARGIN)

    @property
    def is_continuous(self) -> bool:
        return not self.land.discrete

    def centred(self, members: Lists, current: Sites, precision: float) -> Sites:
        reach = self.sure_reach - self.sure_reach.min()  # so that somebody always strays, and pulls
        groups = Groups(members, np.zeros(len(members.members)), np.zeros(len(members.counts)))
        return best_sites(WeberProblems(groups, self._evaluator, reach), self.land, current, None, precision)

    def nearest_land(self, customers: Ints, loads: Floats) -> tuple[Sites, Floats]:
        points = self.customers.points[customers]
        sites = self.land.nearest_sites(points, self.metric, loads)
        lengths = self.metric.separations(points, sites.points)
        if not self.land.discrete:
            lengths -= self.allowance + BORDER_ROUNDING * max(self.span, np.abs(sites.points).max(initial=0))
        return sites, lengths

    def cell_search(self, pricing: Pricing) -> CellSearch:
        return BoxSearch(self, self._evaluator, self.land, pricing)

    def leeway(self, pricing: Pricing, allowed: Bools) -> Leeway:
        if self.land.discrete:
            return super().leeway(pricing, allowed)
        if np.ptp(self.land.unit_costs):
            allowed = allowed & BoxSearch(self, self._evaluator, self.land, pricing).hopeful_plots()
        sites = self.land.no_sites()
        polygons = land_under(self._evaluator, self.surface.most_lengths, self.land, pricing, allowed)
        return Leeway(sites, sites.plots, polygons)

    def plots_at(self, sites: Sites) -> tuple[Ints, Ints]:
        if self.land.discrete or self.land.boundless:
            return super().plots_at(sites)
        return self.land.plots_within(sites.points, self.allowance + SITE_PRECISION * self.span)

    def separations(self, centres: Floats, points: Floats) -> Floats:
        return self.metric.separations(centres[:, None], points)

    def thinned(self, sites: Sites, radii: Floats, fineness: Floats, size: int) -> Sites:
        spacing = radii[self._customer_tree.query(sites.points)[1]] * fineness
        spacing *= self.metric.stretch(sites.points)
        return sites.take(thin_by_grid(sites.points, spacing, size, self.engine.monitor))

    def spatial_order(self, customers: Ints) -> Ints:
        return customers[np.argsort(morton_codes(self.customers.points[customers]), kind="stable")]

    def clusters(self, sizes: list[int]) -> list[tuple[Ints, Floats]]:
        return clusters(self.customers.points, self.customers.weights, sizes)

    def sites_on_every_plot(self) -> Sites:
        return self.land.nearest_on_each_plot(self.customers.points)

    def sites_near(self, points: Floats) -> Sites:
        return self.land.nearest_sites(points, self.metric)

    def centroids(self, groups: Groups) -> Floats:
        return weighted_means(
            groups.lists.owners(), groups.weights, self.customers.points[groups.lists.members]
        )

    def _lengthen_beyond_reach(self, sites: Floats, customers: Ints, lengths: Floats, site: Ints) -> Ints:
        """Gives the trips that only seem within reach their true length, and returns whose they are.
        `lengths` and `site` have a row for each of the customers."""
        reach, sure = self.customers.reach[customers, None], self.sure_reach[customers, None]
        rows, columns = np.nonzero((lengths > sure) & (lengths <= reach))
        if len(rows) == 0:
            return rows
        true = self.true_lengths(sites, site[rows, columns], customers[rows])
        beyond = true > reach[rows, 0]
        lengths[rows[beyond], columns[beyond]] = true[beyond]
        return customers[np.unique(rows[beyond])]

    @cached_property
    def _evaluator(self) -> Evaluator:
        customers = replace(self.customers, reach=self.customers.reach + self.allowance)
        supply = self.land.supply
        inbound = Inbound(supply, self.surface.metric(supply.sources.points)) if supply else None
        return Evaluator(customers, self.metric, self.engine, inbound)

    @cached_property
    def _with_sources(self) -> "SurfaceSpace":
        """With the sources as further customers."""
        assert self.land.supply is not None
        return replace(self, customers=self.customers.with_dummies(self.land.supply.sources.points, np.inf))

    def _joined_by_sources(self, groups: Groups, inflows: Floats) -> Groups:
        """Each source that a group draws on is one more member, whose weight is the inflow times the rate."""
        assert self.land.supply is not None
        (members, starts, counts), (group, source) = groups.lists, np.nonzero(inflows)
        members = np.insert(members, starts[group], len(self.customers) + source)
        pulls = inflows[group, source] * self.land.supply.sources.rate
        lists = Lists.packed(members, counts + np.bincount(group, minlength=len(counts)))
        return groups._replace(lists=lists, weights=np.insert(groups.weights, starts[group], pulls))

    @cached_property
    def _customer_tree(self) -> cKDTree:
        return cKDTree(self.customers.points, balanced_tree=False)
