"""All that the methods know of distance. Each kind of distance in `spaces/` is a `Space`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.solver.model.customers import Customers
from zfl_geo.solver.model.plots import Plots, Siting
from zfl_geo.solver.model.pricing import CellSearch, Pairs, Pricing
from zfl_geo.solver.model.sites import Facilities, Sites
from zfl_geo.solver.model.supply import Sources, Supply
from zfl_geo.solver.numerics.ragged import Lists, batches
from zfl_geo.solver.runtime.engine import Engine

TRIPS_AT_ONCE = 2_000_000  # bounds memory


class Ranked(NamedTuple):
    """(n, k) each customer's cheapest facilities. Where too few can serve it, the cost is inf."""

    facility: Ints  # may be the number of facilities, where the cost is inf
    lengths: Floats
    costs: Floats


class Groups(NamedTuple):
    """The customers of each facility, in packed lists of which none is empty."""

    lists: Lists
    weights: Floats  # of each entry, on each unit of its distance
    throughputs: Floats  # of each group: the weight that pays the site's own cost for each unit
    loads: Floats | None = None  # of each group, where land may be too small for it
    budgets: Floats | None = None  # the most that each group's plot may take of a budget
    inflows: Floats | None = None  # (groups, sources) the weight that each takes from each source


class Runs(NamedTuple):
    """Parts of a network's stretches, between two shares of the way along each."""

    stretches: Ints
    starts: Floats
    ends: Floats


class Leeway(NamedTuple):
    """The open land under some reduced cost, in the forms that its space has."""

    sites: Sites  # those that stand alone, such as candidates
    origins: Ints  # of those
    polygons: Geometries | None = None
    runs: Runs | None = None


@dataclass(frozen=True)
class Space(ABC):
    """Some customers, the open land, and the distances between them. Distance may depend on direction, and
    is inf where there is no way. A point is a row of numbers that only its space can read."""

    customers: Customers
    land: Plots
    engine: Engine
    barred: tuple[tuple[Floats, float], ...] = ()  # centres and radii of the circles closed by branching

    @abstractmethod
    def trips(self, points: Floats, radii: Floats) -> tuple[Lists, Floats]:
        """For each point, a packed list of the customers within their own radius of it, and the distances.

        A trip that is beyond its customer's reach is left out, or is inf.
        """

    @abstractmethod
    def nearest(self, facilities: Floats, count: int = 1) -> tuple[Floats, Ints]:
        """(n, count) distances from each customer's nearest facilities, and their indices.

        Where too few can serve it the distance is inf, and the index any up to `len(facilities)`.
        """

    @abstractmethod
    def lengths(self, facilities: Floats, facility: Ints, customer: Ints) -> Floats:
        """The distance of each trip from `facilities[facility]` to `customer`."""

    @abstractmethod
    def best_sites(self, groups: Groups, current: Sites, steps: int | None = None) -> Sites:
        """The cheapest site for each group, within reach of all its members; the current one on a tie.

        `steps` allows a quicker and rougher answer, for callers that will come back for more.
        """

    @abstractmethod
    def nearest_land(self, customers: Ints, loads: Floats) -> tuple[Sites, Floats]:
        """For each of these customers, the nearest site that can carry its load, and a distance that no
        such site is within. Where there is none, the plot is -1."""

    @abstractmethod
    def cell_search(self, pricing: Pricing) -> CellSearch:
        """The means to bound the reduced cost of all open land."""

    @property
    @abstractmethod
    def span(self) -> float:
        """No customer is farther than this from any facility worth building that can serve it."""

    @abstractmethod
    def separations(self, centres: Floats, points: Floats) -> Floats:
        """(c, k) how far apart sites are. A dummy customer at a centre must see the same distances."""

    @abstractmethod
    def thinned(self, sites: Sites, radii: Floats, fineness: Floats, size: int) -> Sites:
        """About `size` of the sites, which come best first, at most. Each stands for those that are within
        its `fineness` times the radius of the customers around it."""

    @abstractmethod
    def supply_from(self, sources: Sources) -> Supply:
        """The means to measure the inbound leg."""

    # What follows has an answer that suits most spaces.

    @property
    def connected(self) -> bool:
        """Whether there is a way from every site to every customer."""
        return True

    @property
    def exact(self) -> bool:
        """Otherwise its distances are a little short, which keeps bounds true. `nearest` still has every
        customer truly within reach, or not."""
        return True

    def true_lengths(self, facilities: Floats, facility: Ints, customer: Ints) -> Floats:
        return self.lengths(facilities, facility, customer)

    @property
    def allowance(self) -> float:
        """A distance by which the user's open land may be nearer than this space has it."""
        return 0.0

    @property
    def sure_reach(self) -> Floats:
        """For each customer, a distance that is truly within reach, with room to move off a border."""
        return self.customers.reach

    def leeway(self, pricing: Pricing, allowed: Bools) -> Leeway:
        """Land on the `allowed` plots that is certainly under the cutoff, and nearly all that is under it by
        the tolerance. This answer suits candidates."""
        search, found = self.cell_search(pricing), [self.land.no_sites()]
        waiting = search.everywhere()
        while waiting:
            cells, (rows, _, samples, reduced_costs, indivisible) = search.examine(waiting.pop())
            is_under = indivisible & (reduced_costs < pricing.cutoff)
            found.append(samples.take(is_under & allowed[samples.plots]))
            if len(cells := cells.take(np.delete(np.arange(len(cells)), rows[indivisible]))):
                waiting += search.split(cells)
        sites = Sites.join(*found)
        return Leeway(sites, self.land.origins[sites.plots])

    def plots_at(self, sites: Sites) -> tuple[Ints, Ints]:
        """Pairs of a row and a plot that its site may be charged for: on a border, those of both sides."""
        return np.arange(sites.size).repeat(self.land.size_count), self.land.in_every_size(sites).plots

    def dummy_at(self, site: Floats) -> Floats:
        """The point of a customer who stands at this site."""
        return site

    def spatial_order(self, customers: Ints) -> Ints:
        """These customers, with neighbours together, which is kinder to the processor's cache."""
        return customers

    @property
    def may_cluster(self) -> bool:
        """Whether a cluster can be served from just the sites that can serve each of its members."""
        return not self.limited_reach

    def clusters(self, sizes: list[int]) -> list[tuple[Ints, Floats]]:
        """Nested clusterings of the customers into about these numbers: each customer's cluster, and the
        clusters' points. A space that cannot cluster gives none."""
        return []

    def sites_on_every_plot(self) -> Sites:
        """For tiny problems: the nearest site to each customer on each plot."""
        return self.land.no_sites()

    def turning_sites(self, most: float) -> tuple[Sites, Lists, Lists] | None:
        """For covering a few customers: sites such that one of them reaches everyone whom any site does.
        With each, those in its reach, and those who may be but for rounding. None if they have no list,
        or it would hold more than about `most` pairs."""
        return None

    @property
    def is_continuous(self) -> bool:
        """Whether sites are free in two dimensions, with no list. Covering then needs `centred`."""
        return False

    def centred(self, members: Lists, current: Sites, precision: float) -> Sites:
        """The sites that leave the worst-placed customer of each list the most room within its reach."""
        raise NotImplementedError

    def sites_under(self, pricing: Pricing, most: int) -> Sites | None:
        """Where a finite set of sites holds some best plan, those of them that are under the cutoff. None
        if there is no such set, or if they are more than `most`."""
        return None

    def sites_near(self, points: Floats) -> Sites:
        """For Cooper's method: the open land nearest to each of these customers' or starting points."""
        raise NotImplementedError

    def centroids(self, groups: Groups) -> Floats:
        """For Cooper's method: the point at each group's weighted mean."""
        raise NotImplementedError

    # What follows is the same in every space.

    @cached_property
    def limited_reach(self) -> bool:
        """Whether some customer cannot be served from some site."""
        return not self.connected or bool(np.isfinite(self.customers.reach).any())

    def allows(self, points: Floats) -> Bools:
        """Whether each site is outside every barred circle."""
        allowed = np.ones(len(points), bool)
        for centre, radius in self.barred:
            allowed &= self.separations(centre[None], points)[0] >= radius
        return allowed

    def pairs(self, facilities: Facilities, caps: Floats) -> Pairs:
        """Every customer that each facility could serve for no more than that customer's cap."""
        service, own = self.customers.service, facilities.unit_costs
        least = float(own.min(initial=np.inf))
        lists, lengths = self.trips(facilities.points, service.radii(caps, least if least < np.inf else 0.0))
        costs = service.costs(lists.members, lengths, own.repeat(lists.counts) if own.any() else 0.0)
        pairs = Pairs(lists, costs)
        return pairs.where(costs <= caps[lists.members]) if (own > least).any() else pairs

    def reduced_costs(self, facilities: Facilities, pricing: Pricing) -> Floats:
        """Each one's fixed cost, less what it gains at the multipliers."""
        pairs = self.pairs(facilities, pricing.multipliers)
        return facilities.fixed_costs - pricing.gains(pairs, facilities.capacities, facilities.min_loads)

    def cheapest(self, facilities: Facilities, count: int = 1) -> Ranked:
        """The nearest facilities are the cheapest, unless their own costs differ. Then ever more of the
        nearest are compared, until no farther one could be cheaper."""
        service, everyone = self.customers.service, np.arange(len(self.customers))[:, None]
        own = np.append(facilities.unit_costs, facilities.unit_costs[:1])
        if (own == own[:1]).all():
            lengths, nearest = self.nearest(facilities.points, count)
        else:
            lengths, nearest = self._cheapest_among(facilities.points, own, count, 4 * count)
        reached = service.within_reach(everyone, lengths)
        return Ranked(nearest, lengths, service.costs(everyone, reached, own[nearest] if own.any() else 0.0))

    def _cheapest_among(self, points: Floats, own: Floats, count: int, width: int) -> tuple[Floats, Ints]:
        """It compares the nearest `width`, and goes on with the customers for whom those are too few."""
        everyone, service = np.arange(len(self.customers)), self.customers.service
        lengths, nearest = self.nearest(points, width := min(width, len(points) + count))
        reached = service.within_reach(everyone[:, None], lengths)
        rates = np.where(reached < np.inf, service.rates(reached, own[nearest]), np.inf)
        best = everyone[:, None], np.argsort(rates, axis=1, kind="stable")[:, :count]
        is_sure = np.isinf(reached[:, -1]) | (rates[best][:, -1] <= service.rates(reached[:, -1], own.min()))
        lengths, nearest, doubtful = lengths[best], nearest[best], everyone[~is_sure]
        if len(doubtful) and len(everyone) * width < TRIPS_AT_ONCE / 4:  # a space is slow to make anew
            return self._cheapest_among(points, own, count, 4 * width)
        for part in batches(np.full(len(doubtful), width), TRIPS_AT_ONCE // 4) if len(doubtful) else ():
            rows, space = doubtful[part], replace(self, customers=self.customers.take(doubtful[part]))
            lengths[rows], nearest[rows] = space._cheapest_among(points, own, count, 4 * width)
        return lengths, nearest

    def true_costs(self, facilities: Facilities, facility: Ints, customer: Ints) -> Floats:
        """What each trip costs by its true distance."""
        if len(customer) == 0:
            return np.empty(0)
        lengths = self.true_lengths(facilities.points, facility, customer)
        return self.customers.service.costs(customer, lengths, facilities.unit_costs[facility])


class Distance(Protocol):
    """A kind of distance. It says what the rows of a problem's points mean, and can be pickled."""

    def space(self, siting: Siting, customers: Customers, engine: Engine) -> Space: ...
