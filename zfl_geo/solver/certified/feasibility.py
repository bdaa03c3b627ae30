"""Finding a plan that serves everyone, or proving that there is none."""

from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Bools, Ints
from zfl_geo.errors import NoPlanError
from zfl_geo.solver.allocation.plan import Plan, allocate
from zfl_geo.solver.certified.loop import Rounds
from zfl_geo.solver.certified.primal import Planner
from zfl_geo.solver.heuristics.construction import filled, seed_plan, with_room_for_all
from zfl_geo.solver.milp.location import MOST_CAPACITATED_PAIRS, choose_exactly
from zfl_geo.solver.model.model import Model, useful_count
from zfl_geo.solver.model.plots import Sites


def refuse_hopeless(model: Model) -> None:
    """Raise NoPlanError where simple counting shows that no plan exists."""
    land = model.land
    if land.discrete and model.min_count > (offered := land.ground_count):
        raise NoPlanError(f"{_facilities(model.min_count)} cannot stand on only {offered:,} candidates.")
    if model.fewest_feasible > model.max_count:
        raise NoPlanError(f"{_facilities(model.max_count)} cannot hold all the demand.")
    if model.max_count and not model.space.limited_reach and not model.single_source:
        return
    required = np.flatnonzero(np.isinf(model.customers.fallbacks))
    stranded = required[out_of_reach(model, required)]
    if len(stranded):
        raise NoPlanError(
            "Some customers are out of reach of every site that could serve them.",
            customers=stranded.tolist(),
        )


def out_of_reach(model: Model, customers: Ints) -> Bools:
    """Whether each of these is certainly beyond every site, old or new, that has room for it."""
    loads, reach = model.least_loads[customers], model.customers.reach[customers]
    beyond = np.ones(len(customers), bool)
    for capacity in np.unique(model.existing_capacities):
        lengths = model.space.nearest(model.existing[model.existing_capacities == capacity])[0][customers, 0]
        beyond &= np.isinf(lengths) | (lengths > reach) | (loads > capacity)
    if model.max_count and beyond.any():
        nearest, lengths = model.space.nearest_land(customers[beyond], loads[beyond])
        beyond[beyond] = (nearest.plots < 0) | (lengths > reach[beyond])
    return beyond


def feasible_plan(model: Model, random: np.random.Generator) -> Plan:
    """A plan that serves everyone who must be served, found as the fewest facilities that can."""
    cover = _covering_model(model)
    plan = seed_plan(cover, random)
    if not plan.feasible and model.land.discrete:
        plan = allocate(cover, _every_candidate(model))
    elif model.capacitated and not model.space.limited_reach and not model.land.discrete:
        count = model.max_count if model.single_source else model.fewest_feasible
        packed = allocate(cover, _roomiest_sites(cover, count))
        plan = packed if packed.feasible else plan
    if not plan.feasible and not model.land.discrete:
        plan = with_room_for_all(cover, plan)
        cover = replace(cover, max_count=max(cover.max_count, plan.sites.size))
    needed = 0.0
    if plan.feasible and plan.sites.size > model.max_count:
        rounds = Rounds.starting_from(Planner(cover, plan, random))
        rounds.converge(
            0.0,
            enough=lambda: rounds.plan.sites.size <= model.max_count or rounds.bound > model.max_count,
            thorough=True,
        )
        plan, needed = rounds.plan, rounds.bound
    if plan.feasible and plan.sites.size <= model.max_count:
        return allocate(model, filled(model, plan.sites, model.min_count))
    hint = f" {plan.sites.size:,} would be enough." if plan.feasible else ""
    if needed > model.max_count:
        count = int(np.ceil(needed))
        raise NoPlanError(
            f"At least {_facilities(count)} {'is' if count == 1 else 'are'} needed to serve every customer, "
            f"but at most {model.max_count:,} may be built.{hint}"
        )
    if _proven_impossible(model, cover):
        raise NoPlanError(f"{_facilities(model.max_count)} cannot serve every customer within the limits.")
    raise NoPlanError(
        f"The search found no plan that serves every customer with {_facilities(model.max_count)}, "
        f"but could not prove that none exists.{hint}",
        proven=False,
    )


def _covering_model(model: Model) -> Model:
    """Only the customers who must be served, free transport, and a cost of 1 for each facility."""
    customers = model.customers.take(np.isinf(model.customers.fallbacks))
    customers = replace(customers, weights=np.zeros(len(customers)))
    land = model.land.at_uniform_cost(1.0)
    return replace(
        model,
        space=replace(model.space, customers=customers, land=land),
        min_count=0,
        max_count=useful_count(customers, land, model.capacitated),
    )


def _proven_impossible(model: Model, cover: Model) -> bool:
    """Where the sites worth trying can be listed, an integer programme settles the question."""
    if model.land.discrete:
        sites = _every_candidate(model)
        if not allocate(cover.with_split_demand, sites).feasible:
            return True
    elif model.max_count == 0:
        sites = model.land.no_sites()
        if not allocate(cover.with_split_demand, sites).feasible:
            return True
        if len(cover.customers) * len(model.existing) > MOST_CAPACITATED_PAIRS:
            return False
    elif model.single_source and not model.space.limited_reach:
        sites = _roomiest_sites(cover, model.max_count)
    else:
        return False
    limited = replace(cover, max_count=model.max_count)
    return (
        choose_exactly(limited, sites, cover.ceilings, max(model.max_count, 1), 0.0).bound > model.max_count
    )


def _every_candidate(model: Model) -> Sites:
    return model.land.largest(model.land.cheapest_sites(model.land.ground_count))


def _roomiest_sites(cover: Model, count: int) -> Sites:
    """Without a radius only packing is in question, not place, so no other sites can do better."""
    count = min(count, len(cover.customers)) if cover.single_source else count
    return cover.land.sites_on(np.full(count, cover.land.capacities.argmax()))


def _facilities(count: int) -> str:
    return "1 new facility" if count == 1 else f"{count:,} new facilities"
