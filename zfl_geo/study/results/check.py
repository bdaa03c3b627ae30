"""The check of every finished plan, apart from the search. A plan that fails it is never shown."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.errors import InternalError
from zfl_geo.solver import Solution
from zfl_geo.study.inputs.capacities import limits_loads
from zfl_geo.study.objectives.by_name import objective_of
from zfl_geo.study.objectives.objective import Measured
from zfl_geo.study.results.layers.plan_tables import Flows
from zfl_geo.study.results.layers.supply import Supply, measure_supply
from zfl_geo.study.results.rules import LOAD_ROUNDING, ROUNDING, broken_rules
from zfl_geo.study.study import Study
from zfl_geo.study.travel.off_borders import stands_in
from zfl_geo.study.travel.travel import Positions


def check_plan(
    study: Study, solution: Solution, positions: Positions, flows: Flows, supply: Supply, plan: Measured
) -> list[str]:
    """`plan` is what would be reported, summed from the distances that the travel measured.

    Only a given plan may break the study's rules, and those that it breaks are returned.
    """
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
        *_flow_faults(study, solution, flows),
        *_supply_faults(study, flows, supply),
        *_total_faults(study, solution, flows, unmoved, upstream, plan.total_cost),
        *_objective_faults(study, solution, plan, replace(plan, distance=unmoved)),
    ]
    broken = broken_rules(study, solution, positions, flows, supply, plan)
    faults += [rule.removesuffix(".") for rule in broken if study.inputs.plan is None]
    if faults:
        raise InternalError(f"The plan failed its check: {'; '.join(faults)}.")
    return broken


def _site_faults(study: Study, solution: Solution, positions: Positions) -> Iterator[str]:
    new = ~positions.existing
    yield from _closing_faults(study, solution, positions)
    origins, zones = solution.origins[new], positions.zones[new]
    if study.candidates is None:
        costs = study.land.costs[zones]
        if not stands_in(study, positions.projected[new], zones).all():
            yield "a facility is not on the open land that it pays for"
    else:
        costs = study.candidates.costs[origins]
        if len(np.unique(origins)) < len(origins) and study.inputs.plan is None:
            yield "a candidate is used twice"
        if not np.array_equal(positions.projected[new], study.candidates.projected[origins]):
            yield "a facility is not at its candidate"
    if study.options.size is not None:
        _, factors, builds = np.array(study.options.size)[solution.sizes[new]].T
        costs = costs * factors + builds
    if not np.array_equal(solution.fixed_costs[new], costs):
        yield "a facility does not pay the cost of its land"


def _closing_faults(study: Study, solution: Solution, positions: Positions) -> Iterator[str]:
    if study.existing is None or study.closing is None:
        return
    kept, old = solution.kept, positions.existing
    closed = np.delete(np.arange(len(study.existing.costs)), kept)
    if (
        not np.array_equal(positions.projected[old], study.existing.projected[kept])
        or (np.diff(kept) <= 0).any()
    ):
        yield "an existing facility has moved"
    if not np.array_equal(solution.fixed_costs[old], study.existing.costs[kept]):
        yield "an existing facility does not pay its running cost"
    if solution.closing_cost != math.fsum(study.closing.costs[closed]):
        yield "it does not pay for what it closes"


def _flow_faults(study: Study, solution: Solution, flows: Flows) -> Iterator[str]:
    options = study.options
    shares = np.bincount(solution.customer, solution.share, len(study.customers.demand))
    if not (np.abs(shares - 1) <= ROUNDING).all() or not (solution.share > 0).all():
        yield "some demand is not accounted for"
    may_split = options.decay is not None or (limits_loads(options) and not options.single_source)
    if not may_split and len(solution.share) > len(shares):
        yield "a customer is split"
    if not np.isfinite(flows.distance).all():
        yield "a customer is served by no route"


def _supply_faults(study: Study, flows: Flows, supply: Supply) -> Iterator[str]:
    if study.sources is None:
        return
    facility, count = supply.trips.facility, len(supply.inbound)
    served = flows.by_facility(flows.demand, count)
    if not np.allclose(np.bincount(facility, supply.demand, count), served, rtol=ROUNDING, atol=0):
        yield "a facility does not receive what it serves"
    if not np.isfinite(supply.distance).all():
        yield "a facility is supplied by no route"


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
    if not abs((value := objective.value(study, unmoved)) - found) <= study.travel.precision * max(
        value, found
    ):
        yield f"the search found a value of {found:.12g}, but it is {value:.12g}"
    value = objective.value(study, plan)
    overfill = LOAD_ROUNDING if limits_loads(study.options) else 0.0
    if not (value * (1 - overfill) <= bound if objective.is_maximised else 0 <= bound <= value):
        yield f"its bound of {bound:.15g} does not fit its value of {value:.15g}"
