"""All that the methods know of distance and of sites."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.solver.knapsack.continuous import Loading
from zfl_geo.solver.model.customers import Customers
from zfl_geo.solver.model.plots import Plots, Sites
from zfl_geo.solver.numerics.ragged import Lists, ranges
from zfl_geo.solver.runtime.engine import Engine


class Pairs(NamedTuple):
    """For each site, a packed list of customers and what serving each from there costs; inf out of reach."""

    lists: Lists
    costs: Floats

    def rows(self, chosen: Ints | Bools) -> "Pairs":
        counts = self.lists.counts[chosen]
        entries = ranges(self.lists.starts[chosen], counts)
        return Pairs(Lists.packed(self.lists.members[entries], counts), self.costs[entries])


class Groups(NamedTuple):
    """The customers of each facility, in packed lists of which none is empty."""

    lists: Lists
    weights: Floats  # of each entry: the customer's, times its share
    loads: Floats | None = None  # of each group, where land may be too small for it


class Bid(NamedTuple):
    """What a search for the least reduced cost is given."""

    prices: Floats
    level: float  # land that is shown to be at this reduced cost or above is of no interest
    tolerance: float  # how near to the truth a floor need come
    loading: Loading | None = None  # where capacity is a limit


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


class CellSet(Protocol):
    def __len__(self) -> int: ...

    def take(self, chosen: Ints | Bools) -> Self: ...


Cells = TypeVar("Cells", bound=CellSet)


class Examined(NamedTuple):
    """What is known of the cells at `rows`. The others hold too many plots to tell, and must be split."""

    rows: Ints
    floors: Floats  # under the reduced cost of every site in the cell, and under the level
    witnesses: Sites  # a site in each, about the best
    truths: Floats  # the witnesses' reduced costs; inf where barred
    indivisible: Bools


class CellSearch(ABC, Generic[Cells]):
    """Open land as cells, which are sets of sites, at one set of prices. `certified/bound.py` drives it."""

    @abstractmethod
    def everywhere(self) -> list[Cells]:
        """Cells that together hold all open land."""

    def among(self, allowed: Bools) -> list[Cells]:
        """Cells that hold at least the `allowed` plots' sites under the level, of which there are few."""
        return self.everywhere()

    @abstractmethod
    def examine(self, cells: Cells) -> tuple[Cells, Examined]:
        """The cells that may hold a site under the level, and what is known of them."""

    @abstractmethod
    def split(self, cells: Cells) -> list[Cells]:
        """Smaller cells that hold the same sites, in batches that fit in memory."""

    @abstractmethod
    def least_costs(self, cells: Cells) -> Pairs:
        """For each cell, who may pay for a site in it, and the least that any of those would cost them."""

    @abstractmethod
    def sole_plots(self, cells: Cells) -> Ints:
        """The plot that holds all of each cell's sites, or -1."""


@dataclass(frozen=True)
class Space(ABC):
    """Some customers, the open land, and the distances between them. Distance may depend on direction, and
    is inf where there is no way. A point is a row of numbers that only its space can read."""

    customers: Customers
    land: Plots
    engine: Engine
    barred: tuple[tuple[Floats, float], ...] = ()  # centres and radii of the circles closed by branching

    @abstractmethod
    def pairs(self, points: Floats, caps: Floats) -> Pairs:
        """Every customer that each point could serve for no more than that customer's cap."""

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
    def cell_search(self, bid: Bid) -> CellSearch:
        """The means to prove a floor under the reduced cost of all open land."""

    @property
    @abstractmethod
    def span(self) -> float:
        """No customer is farther than this from any facility worth building that can serve it."""

    @abstractmethod
    def separations(self, centres: Floats, points: Floats) -> Floats:
        """(c, k) how far apart sites are. A sentinel at a centre must see the same distances."""

    @abstractmethod
    def thinned(self, sites: Sites, radii: Floats, fineness: Floats, size: int) -> Sites:
        """About `size` of the sites, which come best first, at most. Each stands for those that are within
        its `fineness` times the paying radius of the customers around it."""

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

    def leeway(self, bid: Bid, allowed: Bools) -> Leeway:
        """Land on the `allowed` plots that is certainly under the level, and nearly all that is under it by
        the tolerance. This answer suits candidates."""
        search, found = self.cell_search(bid), [self.land.no_sites()]
        waiting = search.everywhere()
        while waiting:
            cells, (rows, _, witnesses, truths, indivisible) = search.examine(waiting.pop())
            found.append(witnesses.take(indivisible & (truths < bid.level) & allowed[witnesses.plots]))
            if len(cells := cells.take(np.delete(np.arange(len(cells)), rows[indivisible]))):
                waiting += search.split(cells)
        sites = Sites.join(*found)
        return Leeway(sites, self.land.origins[sites.plots])

    def plots_at(self, sites: Sites) -> tuple[Ints, Ints]:
        """Pairs of a row and a plot that its site may be charged for: on a border, those of both sides."""
        plots = self.land.in_every_size(sites).plots
        return np.arange(sites.size).repeat(self.land.size_count), plots

    def sentinel_at(self, site: Floats) -> Floats:
        """The point of a customer who stands at this site."""
        return site

    def neighbourly_order(self, customers: Ints) -> Ints:
        """These customers, with neighbours together, which is kinder to the processor's cache."""
        return customers

    def mergers(self, sizes: list[int]) -> list[tuple[Ints, Floats]]:
        """Nested mergers to about these numbers of customers: each customer's group, and the groups'
        points. A space that cannot merge gives none."""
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

    def centred(self, groups: Groups, current: Sites, precision: float) -> Sites:
        """The sites that leave each group's worst-placed member the most room within its reach."""
        raise NotImplementedError

    @property
    def listable(self) -> bool:
        """Whether there is a finite list of sites, whatever the prices, that holds some best plan."""
        return False

    def sites_under(self, bid: Bid, most: int) -> Sites | None:
        """Those of that list whose reduced cost is under the level, unless there are more than `most`."""
        raise NotImplementedError

    def sites_near(self, points: Floats) -> Sites:
        """For Cooper's method: the open land nearest to each of these customers' or starting points."""
        raise NotImplementedError

    def centroids(self, groups: Groups) -> Floats:
        """For Cooper's method: the point at each group's weighted mean."""
        raise NotImplementedError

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
