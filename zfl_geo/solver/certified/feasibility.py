"""Phase one: finding a plan that serves everyone, or proving that there is none.

The same loop looks for the fewest facilities that can, with free service and a fixed cost of 1. A bound
above the allowed count is the proof.
"""

from dataclasses import replace

import numpy as np

from zfl_geo.errors import NoPlanError
from zfl_geo.solver.allocation import Plan, allocate
from zfl_geo.solver.certified.branching import branch
from zfl_geo.solver.certified.loop import LagrangianLoop
from zfl_geo.solver.certified.primal import PrimalSearch
from zfl_geo.solver.heuristics.construction import filled, seed_plan, with_room_for_all
from zfl_geo.solver.milp.location import choose_exactly
from zfl_geo.solver.milp.parameters import Location
from zfl_geo.solver.model import Model, Sites

ANY_BOUND = 1 - 1e-6  # as a target gap
ROUNDING = 1e-9


def refuse_hopeless(model: Model) -> None:
    """Raise NoPlanError where simple counting shows that no plan exists."""
    if model.land.discrete and model.min_count > (offered := model.land.ground_count):
        raise NoPlanError(f"{_facilities(model.min_count)} cannot stand on only {offered:,} candidates.")
    if model.min_count > model.max_count:
        raise NoPlanError("No number of facilities meets all the limits.")
    if model.fewest_feasible > model.max_count:
        most = _facilities(model.max_count) if model.land.new.all() else "So few facilities"
        raise NoPlanError(f"{most} cannot hold all the demand.")
    if model.max_count and not model.space.limited_reach and not model.single_source:
        return
    required = np.flatnonzero(model.customers.required)
    if len(required) and len(stranded := required[model.out_of_reach(required)]):
        message = "Some customers are out of reach of every site that could serve them."
        raise NoPlanError(message, customers=stranded.tolist())


def feasible_plan(model: Model, random: np.random.Generator) -> Plan:
    """A plan that serves everyone who must be served, and keeps the rows."""
    if not model.is_plain:
        return _plan_within_rows(model, random)
    cover = model.serving(model.customers.take(model.customers.required)).with_free_service(1.0)
    cover = cover.with_count(0, cover.useful_count)
    plan, needed = seed_plan(cover, random), 0.0
    if model.capacitated and not model.space.limited_reach and not model.land.discrete:
        count = model.max_count if model.single_source else model.fewest_feasible
        packed = allocate(cover, _roomiest_sites(cover, count))
        plan = packed if packed.feasible else plan
    if not plan.feasible:
        plan = with_room_for_all(cover, plan)
        cover = cover.with_count(0, max(cover.max_count, plan.sites.size))
    if plan.feasible and plan.sites.size > model.max_count:
        loop = LagrangianLoop.starting_from(PrimalSearch(cover, plan, random))
        most = model.max_count
        loop.converge(0.0, enough=lambda: not loop.bound <= most < loop.plan.sites.size, thorough=True)
        plan, needed = loop.plan, loop.bound
    if plan.feasible and plan.sites.size <= model.max_count:
        return allocate(model, filled(model, plan.sites, model.min_count))
    hint = f" {plan.sites.size:,} would be enough." if plan.feasible else ""
    if needed > model.max_count:
        count = int(np.ceil(needed))
        raise NoPlanError(
            f"At least {_facilities(count)} {'is' if count == 1 else 'are'} needed to serve every customer, "
            f"but at most {model.max_count:,} may be built.{hint}"
        )
    if _proven_impossible(cover.with_count(0, model.max_count)):
        raise NoPlanError(f"{_facilities(model.max_count)} cannot serve every customer within the limits.")
    raise NoPlanError(
        f"The search found no plan that serves every customer with {_facilities(model.max_count)}, "
        f"but could not prove that none exists.{hint}",
        proven=False,
    )


def _plan_within_rows(model: Model, random: np.random.Generator) -> Plan:
    """Leaving out a customer who must be served costs 1, and all else is free. A bound above 0 proves
    that there is no plan."""
    cover = model.serving(replace(model.customers, penalties=1.0 * model.customers.required))
    cover = cover.with_free_service().simplified()
    primal = PrimalSearch(cover, seed_plan(cover, random), random)
    loop = LagrangianLoop.starting_from(primal)
    loop.converge(ANY_BOUND, thorough=True)
    bound = branch(loop, ANY_BOUND, lambda _: None)
    if (plan := allocate(model, primal.best.sites)).feasible:
        return plan
    if bound > ROUNDING:
        raise NoPlanError("No plan serves every customer within the limits.")
    raise NoPlanError(
        "The search found no plan within the limits, but could not prove that none exists.", proven=False
    )


def _proven_impossible(cover: Model) -> bool:
    """Where the sites worth trying can be listed, an integer programme settles the question."""
    land, count = cover.land, cover.max_count
    if land.discrete or count == 0:
        sites = land.largest(land.cheapest_sites(land.ground_count if count else 0))
        if not allocate(cover.with_split_demand, sites).feasible:
            return True
        if count == 0 and len(cover.customers) * cover.existing.size > Location.CAPACITATED_PAIRS:
            return False
    elif cover.single_source and not cover.space.limited_reach:
        sites = _roomiest_sites(cover, count)
    else:
        return False
    return choose_exactly(cover, sites, cover.max_costs, max(count, 1), 0.0).bound > count


def _roomiest_sites(cover: Model, count: int) -> Sites:
    """Without a radius only packing is in question, not place, so no other sites can do better."""
    count = min(count, len(cover.customers)) if cover.single_source else count
    return cover.land.first_sites(-cover.land.capacities, count)


def _facilities(count: int) -> str:
    return "1 new facility" if count == 1 else f"{count:,} new facilities"
