"""One facility moves or closes, the others stay, and the customers choose again.

Let each customer's multiplier be what it would cost without the facility. With that facility at any site, the
total is then a constant plus the site's reduced cost, which the space knows how to bound over all open land.

Capacities break this, as one customer's move makes room for another's. There the facility takes its own
customers and its own sources along, which overstates the cost of a move; the few sites that are reported
are then costed anew.
"""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.progress import counting
from zfl_geo.solver.allocation.plan import LOAD_ROUNDING
from zfl_geo.solver.allocation.true_costs import allocate_truly
from zfl_geo.solver.certified.aggregation import levels_of
from zfl_geo.solver.model import Facilities, Leeway, Model, Pricing, Sites, Space
from zfl_geo.solver.model.counts import ROUNDING
from zfl_geo.solver.model.supply import mixed
from zfl_geo.solver.numerics.ragged import Lists, sum_rows, totals_by
from zfl_geo.solver.solution import Solution
from zfl_geo.solver.what_if.runners_up import runners_up

TOLERANCE = 1e-6  # of the total: how near to its zone's best a runner-up is
SEED_RANKS = np.geomspace(1, 1e5, 70).astype(int) - 1  # by nearness: whose own land starts a search
LEEWAY_TOLERANCE = 0.15  # of the extra cost allowed: how far short of its true edge a leeway may stop
LEEWAY_MARGIN = 0.002  # likewise, for edges that bend a little in the output's CRS
CLUSTERS_PER_FACILITY, FEWEST_CLUSTERS = 200, 20_000
AGGREGATION_MARGIN = 0.03  # of the extra cost allowed, for what aggregation misjudges
# Customers × facilities up to which a plan under capacities is allocated again for each question.
MOST_REALLOCATED, MOST_REASSIGNED = 1_000_000, 10_000


class Move(NamedTuple):
    """The search for another site for one facility."""

    space: Space
    multipliers: Floats
    here: float  # the reduced cost of its own site
    allowed: Bools  # of each plot: it is free to use, and has the room


def facilities_of(solution: Solution) -> Facilities:
    columns = solution.fixed_costs, solution.capacities, solution.unit_costs, solution.min_loads
    return Facilities(solution.facilities, *columns, solution.attractions)


def moves_of(model: Model, solution: Solution) -> "Moves":
    """The existing facilities that the plan keeps are taken as given."""
    old = len(solution.kept)
    existing = facilities_of(solution).take(slice(old))._replace(fixed_costs=np.zeros(old))
    model = model.beside(existing, len(solution.facilities) - old)
    if model.capacitated:
        return LoadedMoves(model, solution)
    size = max(CLUSTERS_PER_FACILITY * len(solution.facilities), FEWEST_CLUSTERS)
    is_vast = len(model.customers) > 4 * size and model.space.may_cluster
    return AggregatedMoves(model, solution, size) if is_vast else Moves(model, solution)


class Moves:
    """Facilities are numbered as in the solution. All costs are by true distances."""

    shortlist = 0  # more runner-ups that are worth costing, where the search's own order may be wrong

    def __init__(self, model: Model, solution: Solution) -> None:
        self.model, self.solution, self.built = model, solution, facilities_of(solution)

    def savings(self) -> Floats:
        """How much the total would rise without each facility; inf where the others cannot do without it."""
        nearest, costs = self._two_cheapest
        rises = totals_by(nearest, costs[:, 1] - costs[:, 0], len(self.solution.facilities))
        return rises[: len(self.solution.facilities)] - self.solution.fixed_costs

    def runners_up(self, facility: int, count: int) -> Sites:
        """Its best sites in other zones, or its best other candidates, from which the limits can be met."""
        move, land = self._move(facility), self.model.land
        allowed = move.allowed & (land.origins != self.solution.origins[facility])
        if not allowed.any():
            return land.no_sites()
        cutoff, tolerance = move.here + self.model.big_m / 2, TOLERANCE * abs(self.solution.total_cost)
        seeds, owners = self._seeds
        count = min(count + self.shortlist, int(np.count_nonzero(np.bincount(land.origins[allowed] + 1))))
        pricing = Pricing(move.multipliers, cutoff, tolerance)
        own = seeds.take(owners == facility)
        return runners_up(self._within_reach(move.space), pricing, allowed, own, count)

    def extra_costs(self, facility: int, sites: Sites) -> Floats:
        """How much the total would rise with the facility at each site; inf where a limit would be broken."""
        move = self._move(facility)
        offered = move.space.land.facilities(sites)
        extras = offered.fixed_costs - _true_gains(move, offered) - move.here
        return np.where(extras < self.model.big_m / 2, extras, np.inf)

    def served_from(self, facility: int, sites: Sites) -> Lists:
        """The customers who would come to it at each site."""
        move = self._move(facility)
        lists, costs = move.space.pairs(move.space.land.facilities(sites), move.multipliers)
        comes = costs < np.inf
        return Lists.packed(lists.members[comes], sum_rows(1.0 * comes, lists.counts).astype(int))

    def leeway(self, facility: int, extra: float) -> Leeway:
        """The land where it would add no more than `extra` to the total."""
        move = self._move(facility)
        cutoff = move.here + min(extra, self.model.big_m / 2) * (1 - LEEWAY_MARGIN)
        pricing = Pricing(move.multipliers, cutoff, LEEWAY_TOLERANCE * extra)
        return self._within_reach(move.space).leeway(pricing, move.allowed)

    def _move(self, facility: int) -> Move:
        nearest, costs = self._two_cheapest
        multipliers = np.minimum(np.where(nearest == facility, costs[:, 1], costs[:, 0]), self.model.big_m)
        here = self.solution.fixed_costs[facility] - (multipliers - costs[:, 0]).sum()
        return Move(self.model.space, multipliers, float(here), self._free_plots(facility))

    def _free_plots(self, facility: int) -> Bools:
        """Those that no other facility has taken, and that the budget leaves room for."""
        land, others = (
            self.model.land,
            np.delete(np.arange(self.built.size), facility)[len(self.solution.kept) :],
        )
        is_taken = np.isin(land.origins, self.solution.origins[others]) & land.discrete
        return ~is_taken & (land.outlays + self.built.fixed_costs[others].sum() <= land.budget * ROUNDING)

    def _within_reach(self, space: Space) -> Space:
        """The best free site is often at the very edge of a radius, and must still be in it once written."""
        if space.land.discrete or np.array_equal(space.sure_reach, space.customers.reach):
            return space
        return replace(space, customers=replace(space.customers, reach=space.sure_reach))

    @cached_property
    def _two_cheapest(self) -> tuple[Ints, Floats]:
        """Each customer's nearest facility, and (n, 2) what it costs with that one and without."""
        space, service = self.model.space, self.model.customers.service
        nearest, lengths, _ = space.cheapest(self.built, 2)
        if not space.exact:
            found = np.nonzero(np.isfinite(lengths))
            lengths[found] = space.true_lengths(self.built.points, nearest[found], found[0])
        everyone, own = np.arange(len(lengths))[:, None], np.append(self.built.unit_costs, 0.0)[nearest]
        costs = service.costs(everyone, service.within_reach(everyone, lengths), own)
        costs = np.minimum(costs, space.customers.penalties[:, None])
        swapped = costs[:, 1] < costs[:, 0]
        costs[swapped], nearest[swapped] = costs[swapped, ::-1], nearest[swapped, ::-1]
        # Someone at the very edge of a radius may be out by rounding, and yet the plan serves them.
        lost = np.flatnonzero(np.isinf(costs[:, 0]))
        costs[lost, 0] = service.costs(lost, lengths[lost, 0], own[lost, 0])
        return nearest[:, 0], costs

    @cached_property
    def _seeds(self) -> tuple[Sites, Ints]:
        """Land at some of each facility's customers, most of them near it, and whose each is."""
        space, (nearest, costs) = self.model.space, self._two_cheapest
        lengths = costs[:, 0] / np.maximum(space.customers.weights, 1e-200)
        order = np.lexsort((lengths, nearest))
        ranks = np.arange(len(order)) - np.searchsorted(nearest[order], nearest[order])
        customers = np.sort(order[np.isin(ranks, SEED_RANKS)])
        sites, _ = space.nearest_land(customers, np.zeros(len(customers)))
        return sites.take(sites.plots >= 0), nearest[customers][sites.plots >= 0]


class AggregatedMoves(Moves):
    """For very many customers, sites are sought among clusters of them. The extra costs are still exact."""

    def __init__(self, model: Model, solution: Solution, size: int) -> None:
        super().__init__(model, solution)
        self._size = size

    def runners_up(self, facility: int, count: int) -> Sites:
        return self._aggregated.runners_up(facility, count + 1)

    def leeway(self, facility: int, extra: float) -> Leeway:
        return self._aggregated.leeway(facility, extra * (1 - AGGREGATION_MARGIN))

    @cached_property
    def _aggregated(self) -> Moves:
        return Moves(levels_of(self.model, [self._size])[0].model, self.solution)


class LoadedMoves(Moves):
    """Under capacities. No move costs more than is said of it, but one that is not listed may cost less."""

    shortlist = 2

    def savings(self) -> Floats:
        """NaN where that would take too long to work out."""
        solution, customers = self.solution, self.model.customers
        required, rises = customers.demands[customers.required].sum(), []
        for facility in counting(range(len(solution.facilities))):
            others = self.built.take(np.arange(self.built.size) != facility)
            if others.capacities.sum() < required * (1 - LOAD_ROUNDING):
                rises.append(np.inf)
            elif self._may_allocate:
                rises.append(self._rise(others))
            else:
                rises.append(np.nan)
        return np.array(rises) - solution.fixed_costs

    def extra_costs(self, facility: int, sites: Sites) -> Floats:
        extras, offered = super().extra_costs(facility, sites), self.model.land.facilities(sites)
        before, after = self.built.take(slice(facility)), self.built.take(slice(facility + 1, None))
        for row in range(sites.size if self._may_allocate else 0):
            rise = self._rise(Facilities.join(before, offered.take(slice(row, row + 1)), after))
            extras[row] = min(extras[row], offered.fixed_costs[row] - self.built.fixed_costs[facility] + rise)
        return extras

    def _move(self, facility: int) -> Move:
        solution, customers = self.solution, self.model.customers
        own = solution.facility == facility
        members = solution.customer[own]
        shares = totals_by(members, solution.share[own], len(customers))
        space = replace(self.model.space, customers=replace(customers, weights=customers.weights * shares))
        multipliers = np.where(shares > 0, self.model.big_m, 0.0)
        service = space.true_costs(self.built, solution.facility[own], members).sum()
        if (
            (supply := space.land.supply)
            and len(self.model.source_limits)
            and solution.inflows[facility].any()
        ):
            inflows = solution.inflows[facility]
            service += mixed(supply.excesses(self.built.points)[facility], inflows)
            space = replace(space, land=space.land.with_supply(replace(supply, mix=inflows / inflows.sum())))
        here = solution.fixed_costs[facility] + service - multipliers.sum()
        roomy = self.model.land.capacities >= shares @ customers.demands * (1 - LOAD_ROUNDING)
        return Move(space, multipliers, float(here), self._free_plots(facility) & roomy)

    @property
    def _may_allocate(self) -> bool:
        most = MOST_REASSIGNED if self.model.single_source else MOST_REALLOCATED
        return len(self.model.customers) * len(self.solution.facilities) <= most

    def _rise(self, facilities: Facilities) -> float:
        """How much more the customers would cost, served by these."""
        model = replace(self.model, existing=facilities)
        plan = allocate_truly(model, model.land.no_sites())
        before = self.solution.transport_cost + self.solution.unserved_cost
        return plan.cost - before if plan.feasible else np.inf


def _true_gains(move: Move, sites: Facilities) -> Floats:
    space, (lists, costs) = move.space, move.space.pairs(sites, move.multipliers)
    if not space.exact and len(costs):
        service, owners = space.customers.service, lists.owners()
        lengths = service.within_reach(lists.members, space.true_lengths(sites.points, owners, lists.members))
        costs = service.costs(lists.members, lengths, sites.unit_costs[owners])
    return sum_rows(np.maximum(move.multipliers[lists.members] - costs, 0.0), lists.counts)
