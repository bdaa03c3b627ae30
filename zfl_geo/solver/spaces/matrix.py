"""Distances given in a table, from listed sites to customers."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial.distance import cdist

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model import CellSearch, Customers, Groups, Pricing, Sites, Siting, Space
from zfl_geo.solver.model.plots import Candidates, Places
from zfl_geo.solver.model.supply import Sources, Supply, mixed
from zfl_geo.solver.numerics.ragged import Lists, batches, first_least, ranges
from zfl_geo.solver.runtime.engine import Engine
from zfl_geo.solver.spaces.listed import ListedSearch

ENTRIES_AT_ONCE = 2_000_000  # bounds memory
SPARSE = 8  # with fewer than one pair in this many given, sorting them is quicker than filling in the rest
LANDMARKS = 256  # destinations whose distances tell how alike two sites are


@dataclass(frozen=True, eq=False)
class Table:
    """A site's point is its row, and a customer's point its column. Several may share one.

    A stored 0 is a distance, and a pair that is not stored cannot be travelled. The problem needs
    candidates, unless it only evaluates its existing facilities.
    """

    lengths: csr_matrix
    inbound: Floats | None = None  # (sites, sources), with inf where there is no way

    @classmethod
    def of_array(cls, lengths: Floats, inbound: Floats | None = None) -> "Table":
        """From a full (sites, customers) array, with inf where there is no way."""
        given = np.isfinite(lengths)
        pointers = np.append(0, np.cumsum(given.sum(axis=1)))
        return cls(csr_matrix((lengths[given], np.nonzero(given)[1], pointers), lengths.shape), inbound)

    def space(self, siting: Siting, customers: Customers, engine: Engine) -> Space:
        places = siting.candidates or Places(np.zeros((1, 1)), np.zeros(1))
        # The site that stands in for no candidates needs a row, even where there is no existing site.
        table = self if self.lengths.shape[0] else Table(csr_matrix((1, self.lengths.shape[1])))
        return TableSpace(customers, Candidates(siting, places), engine, table=table)

    @cached_property
    def by_customer(self) -> csr_matrix:
        return self.lengths.T.tocsr()

    @cached_property
    def longest(self) -> float:
        return float(self.lengths.data.max(initial=0)) or 1.0

    @cached_property
    def profiles(self) -> Floats:
        """For each site, its distances to some customers, such that two differ by their mean difference."""
        sample = self.by_customer[:: self.lengths.shape[1] // LANDMARKS + 1].tocoo()
        profiles = np.full(sample.shape[::-1], self.longest)
        profiles[sample.col, sample.row] = sample.data
        return profiles / sample.shape[0]


@dataclass(frozen=True)
class TableSpace(Space):
    land: Candidates
    table: Table = field(kw_only=True)

    @property
    def span(self) -> float:
        return self.table.longest

    @property
    def connected(self) -> bool:
        sites, customers = self.table.lengths.shape
        return self.table.lengths.nnz == sites * customers

    def trips(self, points: Floats, radii: Floats) -> tuple[Lists, Floats]:
        site, customer, lengths = self._trips(points, radii)
        lists = Lists.packed(customer, np.bincount(site, minlength=len(points)))
        return lists, self.customers.service.within_reach(customer, lengths)

    def nearest(self, facilities: Floats, count: int = 1) -> tuple[Floats, Ints]:
        size, width = len(self.customers), max(len(facilities), count)
        given = self.table.lengths[_index(facilities)]
        if given.nnz * SPARSE < width * size or self._dummies.any():
            return _least_of_few(*self._trips(facilities, np.full(size, np.inf)), size, count)
        lengths = np.full((given.shape[1], width), np.inf)
        lengths[given.indices, np.repeat(np.arange(len(facilities)), np.diff(given.indptr))] = given.data
        return _least_of_full(lengths[self._columns], count, len(facilities))

    def lengths(self, facilities: Floats, facility: Ints, customer: Ints) -> Floats:
        given = self.table.lengths[_index(facilities)]
        given.sort_indices()
        rows = np.repeat(np.arange(len(facilities)), np.diff(given.indptr))
        keys = rows * np.int64(given.shape[1]) + given.indices
        wanted = facility * np.int64(given.shape[1]) + self._columns[customer]
        found = np.searchsorted(keys, wanted)
        return np.where(np.append(keys, -1)[found] == wanted, np.append(given.data, np.inf)[found], np.inf)

    def best_sites(self, groups: Groups, current: Sites, steps: int | None = None) -> Sites:
        plots = current.plots.copy()
        for part in batches(np.full(len(plots), len(self.land)), ENTRIES_AT_ONCE):
            self.engine.monitor.check()
            totals = self._group_costs(groups, part) + self.land.costs
            totals += groups.throughputs[part, None] * self.land.unit_costs
            if self.land.supply is not None and groups.inflows is not None:
                totals += mixed(
                    self.land.supply.offers(self._inbound(self.land.points)), groups.inflows[part, None]
                )
            if groups.loads is not None:
                totals[self.land.capacities < groups.loads[part, None]] = np.inf
            if groups.budgets is not None:
                totals[self.land.outlays > groups.budgets[part, None]] = np.inf
            rows, best = np.arange(len(totals)), totals.argmin(axis=1)
            plots[part] = np.where(totals[rows, best] < totals[rows, plots[part]], best, plots[part])
        return self.land.sites_on(plots)

    def nearest_land(self, customers: Ints, loads: Floats) -> tuple[Sites, Floats]:
        by_room = np.argsort(self.land.capacities, kind="stable")
        roomiest = np.full(self.table.lengths.shape[0], -1)
        roomiest[_index(self.land.points)[by_room]] = by_room  # the last assignment to each row stands
        given = self.table.by_customer[self._columns[customers]]
        counts, plots = np.diff(given.indptr), roomiest[given.indices]
        suits = (plots >= 0) & (self.land.capacities[plots] >= np.repeat(loads, counts))
        best = first_least(np.where(suits, given.data, np.inf), counts[counts > 0])
        reached, best = np.flatnonzero(counts)[suits[best]], best[suits[best]]
        found, lengths = np.full(len(customers), -1), np.full(len(customers), np.inf)
        found[reached], lengths[reached] = plots[best], given.data[best]
        return self.land.sites_on(found), lengths

    def cell_search(self, pricing: Pricing) -> CellSearch:
        return ListedSearch(self, pricing, np.diff(self.table.lengths.indptr)[_index(self.land.points)])

    def separations(self, centres: Floats, points: Floats) -> Floats:
        profiles = self.table.profiles
        return cdist(profiles[_index(centres)], profiles[_index(points)], "cityblock")

    def thinned(self, sites: Sites, radii: Floats, fineness: Floats, size: int) -> Sites:
        return sites  # their pairs are never more than the table's

    def supply_from(self, sources: Sources) -> Supply:
        lengths = self._inbound(np.arange(self.table.lengths.shape[0], dtype=float)[:, None])
        return Supply(sources, self._inbound, float(lengths.max(initial=0.0, where=lengths < np.inf)))

    def _inbound(self, points: Floats) -> Floats:
        assert self.table.inbound is not None
        return self.table.inbound[_index(points)]

    def dummy_at(self, site: Floats) -> Floats:
        return -1 - site

    @cached_property
    def _columns(self) -> Ints:
        return _index(self.customers.points)

    @cached_property
    def _dummies(self) -> Bools:
        return self._columns < 0

    @cached_property
    def _customers_by_column(self) -> Lists:
        return Lists.grouped(np.maximum(self._columns, -1), self.table.lengths.shape[1])

    @cached_property
    def _within_reach(self) -> csr_matrix:
        """1 for each pair of `by_customer` that every customer in its column may travel."""
        given, reach = self.table.by_customer, np.full(self.table.lengths.shape[1], np.inf)
        np.minimum.at(reach, self._columns, self.customers.reach)
        within = given.data <= np.repeat(reach, np.diff(given.indptr))
        return csr_matrix((within.astype(np.int32), given.indices, given.indptr), given.shape)

    def _trips(self, points: Floats, radii: Floats) -> tuple[Ints, Ints, Floats]:
        """Site, customer and length of each trip within the customer's radius, sorted by site."""
        lengths, real = self.table.lengths, ~self._dummies
        widest = np.full(lengths.shape[1], -1.0)
        np.maximum.at(widest, self._columns[real], radii[real])
        rows, found = _index(points), []
        for part in batches(np.diff(lengths.indptr)[rows], ENTRIES_AT_ONCE):
            self.engine.monitor.check()
            given = lengths[rows[part]]
            near = np.flatnonzero(given.data <= widest[given.indices])
            sharing = self._customers_by_column.rows(given.indices[near])
            site = part.start + np.arange(given.shape[0]).repeat(np.diff(np.searchsorted(near, given.indptr)))
            copies = sharing.counts
            found.append((site.repeat(copies), sharing.flat(), given.data[near].repeat(copies)))
        for dummy in np.flatnonzero(self._dummies):
            apart = self.separations(self.dummy_at(self.customers.points[dummy, None]), points)[0]
            found.append((np.arange(len(points)), np.full(len(points), dummy), apart))
        site, customer, length = map(np.concatenate, zip(*found, strict=True))
        kept = np.flatnonzero(length <= radii[customer])
        kept = kept if real.all() else kept[np.argsort(site[kept], kind="stable")]
        return site[kept], customer[kept], length[kept]

    def _group_costs(self, groups: Groups, part: slice) -> Floats:
        """(groups, plots) transport costs; inf where some member is out of reach."""
        lists, rows = groups.lists.rows(part), _index(self.land.points)
        entries, shape = lists.entries(), (len(lists.counts), self.table.lengths.shape[1])
        layout = self._columns[lists.members[entries]], np.append(0, np.cumsum(lists.counts))
        costs = (csr_matrix((groups.weights[entries], *layout), shape) @ self.table.by_customer).toarray()
        if self.limited_reach:
            reached = csr_matrix((np.ones(len(entries), np.int32), *layout), shape) @ self._within_reach
            costs[reached.toarray() < lists.counts[:, None]] = np.inf
        return costs[:, rows]


def _index(points: Floats) -> Ints:
    return points[:, 0].astype(np.intp)


def _least_of_full(lengths: Floats, count: int, missing: int) -> tuple[Floats, Ints]:
    """The `count` least of each row, which is overwritten, and their columns."""
    if count > 2:
        order = np.argsort(lengths, axis=1, kind="stable")[:, :count]
        return np.take_along_axis(lengths, order, axis=1), np.minimum(order, missing)
    rows = np.arange(len(lengths))
    least, order = np.empty((len(rows), count)), np.empty((len(rows), count), np.intp)
    for rank in range(count):
        order[:, rank] = column = lengths.argmin(axis=1)
        least[:, rank], lengths[rows, column] = lengths[rows, column], np.inf
    return least, order


def _least_of_few(site: Ints, customer: Ints, lengths: Floats, size: int, count: int) -> tuple[Floats, Ints]:
    order, counts = np.lexsort((lengths, customer)), np.bincount(customer, minlength=size)
    ranks = ranges(np.zeros_like(counts), counts)
    order, ranks = order[ranks < count], ranks[ranks < count]
    least, nearest = np.full((size, count), np.inf), np.zeros((size, count), np.intp)
    least[customer[order], ranks], nearest[customer[order], ranks] = lengths[order], site[order]
    return least, nearest
