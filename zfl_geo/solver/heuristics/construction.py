"""A first plan, and making up a plan that has too few facilities."""

from collections.abc import Iterator

import numpy as np

from zfl_geo.arrays import Ints
from zfl_geo.errors import InputError
from zfl_geo.limits import MAX_FACILITIES
from zfl_geo.solver.allocation.plan import Plan, allocate, without_idle
from zfl_geo.solver.heuristics.alternation import polish
from zfl_geo.solver.heuristics.interchange import improve_by_swaps
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites
from zfl_geo.solver.numerics.ragged import totals_by

GROWTH = 0.5  # facilities are seeded in waves of this share of those already placed
REPAIR_GROWTH = 0.02  # a plan that strands a few customers needs only a few more
PACKING_ATTEMPTS = 3  # split demand needs one; whole customers may be packed otherwise than was meant
SAMPLE_PER_FACILITY = 12  # in the first pool: enough for a plan within about 1%


def sample_sites(model: Model, plan: Plan, random: np.random.Generator, count: int | None = None) -> Sites:
    """Open land at or near customers, drawn in proportion to what they cost in this plan."""
    count = count or SAMPLE_PER_FACILITY * (plan.sites.size + 3)
    costs = totals_by(plan.customer, plan.flow_costs, len(model.customers))
    if plan.sites.size == 0 and not model.space.limited_reach and model.customers.weights.any():
        costs = np.minimum(costs, model.customers.weights * model.space.span)
    waits = random.exponential(size=len(costs)) / np.maximum(costs, 1e-200)
    drawn = np.sort(np.argpartition(waits, min(count, len(waits)) - 1)[:count])
    sites, _ = model.space.nearest_land(drawn, model.least_loads[drawn])
    return model.land.largest(sites.take(sites.plots >= 0))


def seed_plan(model: Model, random: np.random.Generator) -> Plan:
    return grow(model, allocate(model, model.land.no_sites()), random)


def grow(model: Model, plan: Plan, random: np.random.Generator, until_feasible: bool = False) -> Plan:
    """Add facilities where customers are worst off, up to the least count and then while that saves."""
    while (size := plan.sites.size) < model.max_count and not (until_feasible and plan.feasible):
        room = (model.min_count if size < model.min_count else model.max_count) - size
        wave = min(int((REPAIR_GROWTH if until_feasible else GROWTH) * size) + 1, room)
        if size >= model.min_count:  # a facility at a customer who costs nothing would stand idle
            wave = min(wave, max(int(np.count_nonzero(plan.flow_costs)), 1))
        sites = Sites.join(plan.sites, sample_sites(model, plan, random, wave))
        grown = allocate(model, filled(model, sites, size + wave))
        if size >= model.min_count and not grown.beats(plan):
            break
        plan = grown
        if size > max(model.min_count, MAX_FACILITIES):
            raise InputError(
                f"This study calls for more than {MAX_FACILITIES:,} facilities, which is the limit. Check "
                "the units of --rate, --cost-factor, --max-distance and --capacity, or give a number with "
                "--facilities."
            )
    return plan


def with_room_for_all(model: Model, plan: Plan) -> Plan:
    """On free land, with facilities of their own for the unserved, as roomy as any in their reach."""
    customers, plan = model.customers, without_idle(model, plan)
    for _ in range(PACKING_ATTEMPTS):
        lacking = (plan.facility < 0) & (plan.flow_costs > 0)
        wanting = plan.customer[lacking]
        sites = _roomiest_in_reach(model, wanting)
        loads = (plan.share[lacking] * customers.demands[wanting])[sites.plots >= 0]
        sites = sites.take(sites.plots >= 0)
        copies = np.maximum(np.ceil(loads / model.land.capacities[sites.plots].clip(min=1e-200)), 1)
        if not 0 < copies.sum() <= MAX_FACILITIES:
            break
        sites = sites.take(np.arange(sites.size).repeat(copies.astype(int)))
        plan = allocate(model, Sites.join(plan.sites, sites))
    return plan


def _roomiest_in_reach(model: Model, customers: Ints) -> Sites:
    """By bisection over the capacities. The plot is -1 where no site in reach is of use."""
    capacities, reach = np.unique(model.land.capacities), model.customers.reach[customers]
    low = np.searchsorted(capacities, model.least_loads[customers])
    high = np.full(len(customers), len(capacities))
    found = Sites(model.land.sites_on(np.zeros_like(customers)).points, np.full(len(customers), -1))
    while len(rows := np.flatnonzero(low < high)):
        middle = (low[rows] + high[rows]) // 2
        sites, lengths = model.space.nearest_land(customers[rows], capacities[middle])
        near = (sites.plots >= 0) & (lengths <= reach[rows])
        found.points[rows[near]], found.plots[rows[near]] = sites.take(near)
        low[rows[near]], high[rows[~near]] = middle[near] + 1, middle[~near]
    return found


def improved_plans(model: Model, plan: Plan, random: np.random.Generator) -> Iterator[Plan]:
    """Better and better plans, by quick means."""
    yield (plan := polish(model, plan.sites, 1e-2))
    if model.space.limited_reach and not model.capacitated:  # swaps quickly bring everyone within reach
        pool = sample_sites(model, plan, random)
        yield polish(model, improve_by_swaps(model, plan.sites, pool), 1e-3)


def filled(model: Model, sites: Sites, count: int) -> Sites:
    """These sites, with no candidate used twice, made up to `count` on the cheapest land."""
    land = model.land
    sites = land.made_up(land.one_each(sites), count)
    return land.cheapest_for(sites, land.capacities[sites.plots])  # no size that another beats outright
