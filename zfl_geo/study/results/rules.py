"""The study's rules that a plan breaks, in the user's own terms. A plan of the search's may break none."""

from collections.abc import Iterator

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver import Solution
from zfl_geo.study.counting import load_word
from zfl_geo.study.inputs.capacities import is_capacitated, with_default
from zfl_geo.study.objectives.by_name import objective_of
from zfl_geo.study.objectives.objective import Measured, percentage
from zfl_geo.study.results.layers.plan_tables import Flows
from zfl_geo.study.results.layers.supply import Supply
from zfl_geo.study.study import Study
from zfl_geo.study.travel.travel import Positions
from zfl_geo.study.wording import counted, facilities_are, format_number, listed, named

ROUNDING = 1e-9  # of a sum or a distance
LOAD_ROUNDING = 2e-6  # of a capacity; HiGHS may overfill by a millionth


def broken_rules(
    study: Study, solution: Solution, positions: Positions, flows: Flows, supply: Supply, plan: Measured
) -> list[str]:
    return [
        *_counts(study, solution, plan),
        *_trips(study, flows, plan),
        *_loads(study, solution, positions, flows),
        *_sources(study, flows, supply),
    ]


def _counts(study: Study, solution: Solution, plan: Measured) -> Iterator[str]:
    options, count = study.options, len(solution.facilities)
    if not _is_within(plan.new, options.counts):
        yield f"The plan builds {counted(plan.new, 'facility')}, but --facilities is {options.facilities}."
    if not _is_within(count, options.totals):
        yield f"The plan has {counted(count, 'facility')}, but --total is {options.total}."
    if study.existing is not None and study.closing is not None:
        if not _is_within(plan.closed, options.closings):
            yield f"The plan closes {plan.closed:,} of today's sites, but --close is {options.close}."
        if len(held := np.setdiff1d(np.flatnonzero(~study.closing.allowed), solution.kept)):
            yield f"The plan closes today's {named('site', study.existing.ids[held])}, which --keep holds."
    spent = solution.fixed_costs[len(solution.kept) :].sum()
    if options.budget is not None and spent > options.budget * (1 + ROUNDING):
        yield f"The plan spends {format_number(spent)}, over the --budget of {format_number(options.budget)}."


def _is_within(count: int, ends: tuple[int, int] | None) -> bool:
    return ends is None or ends[0] <= count <= ends[1]


def _trips(study: Study, flows: Flows, plan: Measured) -> Iterator[str]:
    options, customers, unit = study.options, study.customers, study.travel.account.unit

    def whom(rows: Ints) -> str:
        demand = format_number(customers.demand[rows].sum())
        return f"{counted(len(rows), 'customer')} with a demand of {demand} ({listed(customers.ids[rows])})"

    if not options.allows_unserved and flows.unserved.any():
        missed = whom(np.flatnonzero(flows.unserved))
        yield f"The plan leaves unserved {missed}, out of its reach or its capacity."
    elif not objective_of(options).is_met(study, plan):
        share = percentage(plan.covered / customers.demand.sum())
        yield f"The plan covers {share} of the demand, but --cover-share is {options.cover_share:g}."
    radii = customers.radii + (0.0 if study.inputs.plan is None else study.travel.leniencies())
    if (beyond := flows.distance > radii[flows.customer] * (1 + ROUNDING)).any():
        option = "--max-distance" if options.max_distance_field is None else "--max-distance-field"
        yield (
            f"The plan serves {whom(np.unique(flows.customer[beyond]))} from beyond the radius of {option}. "
            f"The longest such trip is {format_number(flows.distance[beyond].max())} {unit}."
        )


def _loads(study: Study, solution: Solution, positions: Positions, flows: Flows) -> Iterator[str]:
    options, word = study.options, load_word(study)
    loads = flows.by_facility(flows.load, len(positions.existing))
    if is_capacitated(options):
        capacities = _capacities(study, solution, positions)
        for row in np.flatnonzero(loads > capacities * (1 + LOAD_ROUNDING)):
            held = f"{format_number(capacities[row])}, with a {word} of {format_number(loads[row])}"
            yield f"{facilities_are([int(row)])} over its capacity of {held}."
    is_bound = ~positions.existing
    if study.closing is not None and options.may_close:
        is_bound[positions.existing] = study.closing.allowed[solution.kept]
    if len(thin := np.flatnonzero(is_bound & (loads < options.min_load * (1 - LOAD_ROUNDING)))):
        least, held = format_number(options.min_load), listed([*map(format_number, loads[thin])])
        yield f"{facilities_are(thin)} under the --min-load of {least}, with a {word} of {held}."


def _capacities(study: Study, solution: Solution, positions: Positions) -> Floats:
    options, new = study.options, ~positions.existing
    capacities = with_default(study.land.capacities[positions.zones], options)
    if study.candidates is not None:
        capacities[new] = study.candidates.capacities[solution.origins[new]]
    if options.size is not None:
        capacities = np.minimum(capacities, np.array(options.size)[solution.sizes, 0])
    if study.existing is not None:
        capacities[~new] = study.existing.capacities[solution.kept]
    return capacities


def _sources(study: Study, flows: Flows, supply: Supply) -> Iterator[str]:
    if (sources := study.sources) is None:
        return
    drawn = np.bincount(supply.trips.customer, supply.demand, len(sources.ids))
    for row in np.flatnonzero(drawn > sources.capacities + LOAD_ROUNDING * flows.demand.sum()):
        yield (
            f"Source {sources.ids[row]} supplies {format_number(drawn[row])}, which is over its "
            f"--source-capacity of {format_number(sources.capacities[row])}."
        )
