"""The check of every finished plan, apart from the search. A plan that fails it is never shown."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.errors import InternalError
from zfl_geo.solver import Solution
from zfl_geo.study.inputs.capacities import is_capacitated, limits_loads, with_default
from zfl_geo.study.objectives.by_name import objective_of
from zfl_geo.study.objectives.objective import Measured
from zfl_geo.study.results.layers.plan_tables import Flows
from zfl_geo.study.results.layers.supply import Supply, measure_supply
from zfl_geo.study.study import Study
from zfl_geo.study.travel.off_borders import stands_in
from zfl_geo.study.travel.travel import Positions

ROUNDING = 1e-9  # of a sum or a distance
LOAD_ROUNDING = 2e-6  # of a capacity; HiGHS may overfill by a millionth


def check_plan(
    study: Study, solution: Solution, positions: Positions, flows: Flows, supply: Supply, plan: Measured
) -> None:
    """`plan` is what would be reported, summed from the distances that the travel measured."""
    # The search measured its facilities where they stood before they were moved off borders.
    unmoved, upstream = flows.distance, supply.total
    if not np.array_equal(positions.points, solution.facilities):
        found = positions.at(solution.facilities, study.travel)
        unmoved = study.travel.measure(found, flows.trips)
        upstream = measure_supply(
            study, solution, found, flows.by_facility(flows.demand, len(found.points))
        ).total
    faults = [
        *_site_faults(study, solution, positions),
        *_flow_faults(study, solution, positions, flows),
        *_supply_faults(study, flows, supply),
        *_total_faults(study, solution, flows, unmoved, upstream, plan.total_cost),
        *_objective_faults(study, solution, plan, replace(plan, distance=unmoved)),
    ]
    if faults:
        raise InternalError(f"The plan failed its check: {'; '.join(faults)}.")


def _site_faults(study: Study, solution: Solution, positions: Positions) -> Iterator[str]:
    new = ~positions.existing
    fewest, most = study.options.counts or (0, np.inf)
    if not fewest <= new.sum() <= most:
        yield f"it builds {new.sum()} facilities, not {study.options.facilities}"
    fewest, most = study.options.totals or (0, np.inf)
    if not fewest <= len(new) <= most:
        yield f"it has {len(new)} facilities, not {study.options.total}"
    yield from _closing_faults(study, solution, positions)
    origins, zones = solution.origins[new], positions.zones[new]
    if study.candidates is None:
        costs = study.land.costs[zones]
        if not stands_in(study, positions.projected[new], zones).all():
            yield "a facility is not on the open land that it pays for"
    else:
        costs = study.candidates.costs[origins]
        if len(np.unique(origins)) < len(origins):
            yield "a candidate is used twice"
        if not np.array_equal(positions.projected[new], study.candidates.projected[origins]):
            yield "a facility is not at its candidate"
    if study.options.size is not None:
        _, factors, builds = np.array(study.options.size)[solution.sizes[new]].T
        costs = costs * factors + builds
    if not np.array_equal(solution.fixed_costs[new], costs):
        yield "a facility does not pay the cost of its land"
    if study.options.budget is not None and costs.sum() > study.options.budget * (1 + ROUNDING):
        yield f"it spends {costs.sum():.12g}, which is over the budget"


def _closing_faults(study: Study, solution: Solution, positions: Positions) -> Iterator[str]:
    if study.existing is None or study.closing is None:
        return
    kept, old = solution.kept, positions.existing
    closed = np.delete(np.arange(len(study.existing.costs)), kept)
    fewest, most = study.options.closings or (0, np.inf)
    if (
        not np.array_equal(positions.projected[old], study.existing.projected[kept])
        or (np.diff(kept) <= 0).any()
    ):
        yield "an existing facility has moved"
    if not fewest <= len(closed) <= most or not study.closing.allowed[closed].all():
        yield "it closes sites that it may not, or too few"
    if not np.array_equal(solution.fixed_costs[old], study.existing.costs[kept]):
        yield "an existing facility does not pay its running cost"
    if solution.closing_cost != math.fsum(study.closing.costs[closed]):
        yield "it does not pay for what it closes"


def _flow_faults(study: Study, solution: Solution, positions: Positions, flows: Flows) -> Iterator[str]:
    options = study.options
    shares = np.bincount(solution.customer, solution.share, len(study.customers.demand))
    if not (np.abs(shares - 1) <= ROUNDING).all() or not (solution.share > 0).all():
        yield "some demand is not accounted for"
    if not options.allows_unserved and flows.unserved.any():
        yield "a customer is unserved"
    may_split = options.decay is not None or (limits_loads(options) and not options.single_source)
    if not may_split and len(solution.share) > len(shares):
        yield "a customer is split"
    if not np.isfinite(flows.distance).all():
        yield "a customer is served by no route"
    elif (beyond := flows.distance > study.customers.radii[flows.customer] * (1 + ROUNDING)).any():
        yield f"a trip of {flows.distance[beyond].max():.10g} is beyond the radius"
    if is_capacitated(options):
        new = ~positions.existing
        capacities = with_default(study.land.capacities[positions.zones], options)
        if study.candidates is not None:
            capacities[new] = study.candidates.capacities[solution.origins[new]]
        if options.size is not None:
            capacities = np.minimum(capacities, np.array(options.size)[solution.sizes, 0])
        if study.existing is not None:
            capacities[~new] = study.existing.capacities[solution.kept]
        if (np.bincount(flows.facility, flows.load, len(new)) > capacities * (1 + LOAD_ROUNDING)).any():
            yield "a facility is over its capacity"
    is_bound = ~positions.existing
    if study.closing is not None and options.may_close:
        is_bound[positions.existing] = study.closing.allowed[solution.kept]
    loads = np.bincount(flows.facility, flows.load, len(is_bound))
    if (loads[is_bound] < options.min_load * (1 - LOAD_ROUNDING)).any():
        yield "a facility is under its least load"


def _supply_faults(study: Study, flows: Flows, supply: Supply) -> Iterator[str]:
    if study.sources is None:
        return
    (source, facility), count = supply.trips, len(supply.inbound)
    served, slack = flows.by_facility(flows.demand, count), LOAD_ROUNDING * flows.demand.sum()
    if not np.allclose(np.bincount(facility, supply.demand, count), served, rtol=ROUNDING, atol=0):
        yield "a facility does not receive what it serves"
    if not np.isfinite(supply.distance).all():
        yield "a facility is supplied by no route"
    if (np.bincount(source, supply.demand, len(study.sources.ids)) > study.sources.capacities + slack).any():
        yield "a source is over its capacity"


def _total_faults(
    study: Study, solution: Solution, flows: Flows, unmoved: Floats, upstream: float, total: float
) -> Iterator[str]:
    unserved = (study.options.unserved_cost or 0.0) * flows.unserved @ study.customers.demand
    recomputed = (
        solution.fixed_costs.sum() + study.options.rate * flows.demand @ unmoved + upstream + unserved
    )
    gross, closing = max(total - solution.closing_cost, recomputed), solution.closing_cost
    recomputed += closing
    if not abs(recomputed - solution.total_cost) <= study.travel.precision * (gross + abs(closing)):
        yield f"the search found a total of {solution.total_cost:.12g}, but it is {recomputed:.12g}"
    if solution.lower_bound is not None and not solution.lower_bound <= total:
        yield f"its lower bound of {solution.lower_bound:.15g} does not fit its total of {total:.15g}"


def _objective_faults(study: Study, solution: Solution, plan: Measured, unmoved: Measured) -> Iterator[str]:
    objective, found, bound = objective_of(study.options), solution.objective_value, solution.objective_bound
    if found is None or bound is None:
        return
    if not objective.is_met(study, plan):
        yield f"it covers only {plan.covered:.12g}"
    if not abs((value := objective.value(study, unmoved)) - found) <= study.travel.precision * max(
        value, found
    ):
        yield f"the search found a value of {found:.12g}, but it is {value:.12g}"
    value = objective.value(study, plan)
    overfill = LOAD_ROUNDING if limits_loads(study.options) else 0.0
    if not (value * (1 - overfill) <= bound if objective.is_maximised else 0 <= bound <= value):
        yield f"its bound of {bound:.15g} does not fit its value of {value:.15g}"
