"""Constructing a plan, and completing one that has too few facilities or too little room.

New sites are drawn at customers in proportion to what those cost, as in the seeding of k-means++ (Arthur and
Vassilvitskii, 2007).
"""

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.errors import InputError
from zfl_geo.limits import MAX_FACILITIES
from zfl_geo.solver.allocation import Plan, allocate, without_idle
from zfl_geo.solver.heuristics.completion import Completer
from zfl_geo.solver.heuristics.parameters import Construction
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.numerics.ragged import totals_by


def sample_sites(model: Model, plan: Plan, random: np.random.Generator, count: int | None = None) -> Sites:
    """Open land at or near customers, drawn in proportion to what they cost in this plan."""
    count = count or Construction.SAMPLE_PER_FACILITY * (plan.sites.size + 3)
    costs = totals_by(plan.customer, plan.flow_costs, len(model.customers))
    if plan.sites.size == 0 and not model.space.limited_reach and model.customers.weights.any():
        costs = np.minimum(costs, model.dearest_trips)
    return model.land.largest(drawn_sites(model, costs, count, random))


def drawn_sites(model: Model, odds: Floats, count: int, random: np.random.Generator) -> Sites:
    """The open land nearest to `count` customers, who are drawn by these odds and without replacement."""
    waits = random.exponential(size=len(odds)) / np.maximum(odds, 1e-200)
    sites, _ = model.nearest_land(np.sort(np.argpartition(waits, min(count, len(waits)) - 1)[:count]))
    return sites.take(sites.plots >= 0)


def seed_plan(model: Model, random: np.random.Generator) -> Plan:
    """Where facilities may close, it starts from today's, as far as the rows allow."""
    plan = allocate(model, model.land.no_sites())
    if not model.is_plain:
        today = model.land.fillers(model.max_count, are_new=False)
        count = max(today.size, model.fewest_feasible)
        sites = Sites.join(today, sample_sites(model, allocate(model, today), random, max(count, 1)))
        plan = allocate(model, filled(model, sites.take(slice(count)), count))
    return grow(model, plan, random)


def grow(model: Model, plan: Plan, random: np.random.Generator, until_feasible: bool = False) -> Plan:
    """Add facilities where customers are worst off, up to the least count and then while that saves."""
    growth = Construction.REPAIR_GROWTH if until_feasible else Construction.GROWTH
    while (size := plan.sites.size) < model.max_count and not (until_feasible and plan.feasible):
        room = model.min_count - size
        if room <= 0:  # a facility at a customer who costs nothing would stand idle
            room = min(model.max_count - size, max(int(np.count_nonzero(plan.flow_costs)), 1))
        wave = min(int(growth * size) + 1, room)
        sites = Sites.join(plan.sites, sample_sites(model, plan, random, wave))
        grown = allocate(model, filled(model, sites, size + wave))
        if size >= model.min_count and not grown.beats(plan):
            break
        plan = grown
        if size > max(model.min_count, MAX_FACILITIES):
            raise too_many()
    return plan


def too_many() -> InputError:
    return InputError(
        f"This study calls for more than {MAX_FACILITIES:,} facilities, which is the limit. Check the units "
        "of --rate, --cost-factor, --max-distance and --capacity, or give a number with --facilities."
    )


def filled(model: Model, sites: Sites, count: int) -> Sites:
    """These sites, with no listed one used twice, made up to `count` on the cheapest land.

    Any that would break a row are replaced.
    """
    land, sites = model.land, model.land.one_each(sites)
    repaired = Completer(model, max(count, sites.size)).repaired(sites) if len(model.rows) else None
    sites = repaired or land.made_up(sites, count)
    return land.cheapest_for(sites, land.capacities[sites.plots])  # no size that another beats outright


def enlarged(model: Model, sites: Sites) -> Sites:
    """The same sites, in larger sizes where room is cheapest, until they hold all that must be served."""
    land, plots = model.land, sites.plots.copy()
    choices = land.in_every_size(sites).plots.reshape(sites.size, land.size_count)
    while (shortage := model.shortage - land.capacities[plots].sum()) > 0:
        room = np.minimum(land.capacities[choices] - land.capacities[plots, None], shortage)
        rows, sizes = np.nonzero(room > 0)
        if len(rows) == 0:
            break
        best = ((land.costs[choices[rows, sizes]] - land.costs[plots[rows]]) / room[rows, sizes]).argmin()
        plots[rows[best]] = choices[rows[best], sizes[best]]
    return Sites(sites.points, plots)


def with_room_for_all(model: Model, plan: Plan) -> Plan:
    """With every listed site, and on free land facilities of their own for those who are still unserved."""
    customers, land, listed = model.customers, model.land, np.flatnonzero(model.land.listed)
    if len(listed):
        every = land.one_each(land.sites_on(listed[np.argsort(land.costs[listed], kind="stable")]))
        free = plan.sites.take(~land.listed[plan.sites.plots])
        plan = allocate(model, Sites.join(land.largest(every), free))
    else:
        plan = without_idle(model, plan)
    for _ in range(0 if land.discrete else Construction.PACKING_ATTEMPTS):
        lacking = (plan.facility < 0) & (plan.flow_costs > 0)
        sites = _roomiest_in_reach(model, plan.customer[lacking])
        loads = (plan.share * customers.demands[plan.customer])[lacking][sites.plots >= 0]
        sites = sites.take(sites.plots >= 0)
        copies = np.maximum(np.ceil(loads / land.capacities[sites.plots].clip(min=1e-200)), 1)
        if not 0 < copies.sum() <= MAX_FACILITIES:
            break
        added = sites.take(np.arange(sites.size).repeat(copies.astype(int)))
        plan = allocate(model, Sites.join(plan.sites, added))
    return plan


def _roomiest_in_reach(model: Model, customers: Ints) -> Sites:
    """On free land, by bisection over the capacities. The plot is -1 where no site in reach is of use."""
    capacities, reach = np.unique(model.space.land.capacities), model.customers.reach[customers]
    low = np.searchsorted(capacities, model.needed_room[customers])
    high = np.full(len(customers), len(capacities))
    found = Sites(model.land.sites_on(np.zeros_like(customers)).points, np.full(len(customers), -1))
    while len(rows := np.flatnonzero(low < high)):
        middle = (low[rows] + high[rows]) // 2
        sites, lengths = model.space.nearest_land(customers[rows], capacities[middle])
        near = (sites.plots >= 0) & (lengths <= reach[rows])
        found.points[rows[near]], found.plots[rows[near]] = sites.take(near)
        low[rows[near]], high[rows[~near]] = middle[near] + 1, middle[~near]
    return found
