"""Why no plan is possible, in the user's own units and ids."""

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.declaration import flag
from zfl_geo.errors import NoPlanError
from zfl_geo.solver import Problem, least_distances
from zfl_geo.study.counting import check_counts, load_word
from zfl_geo.study.inputs.capacities import with_default
from zfl_geo.study.objectives.by_name import objective_of
from zfl_geo.study.objectives.cost import LeastCost
from zfl_geo.study.study import Study
from zfl_geo.study.wording import format_number, named

ROUNDING = 1 + 1e-9  # a limit that is met exactly must not fail on the last digit


def check_feasible(study: Study, problem: Problem) -> None:
    """Raise NoPlanError for the causes that show without a search."""
    try:
        _check_plain_limits(study, problem)
    except NoPlanError as error:
        raise _advised(study, error) from None


def explain(study: Study, problem: Problem, error: NoPlanError) -> NoPlanError:
    """The solver's failure, with the limits in force, the customers to blame, and what to try."""
    unreached = _out_of_reach(study, problem, np.array(error.customers)) if error.customers else None
    return _advised(study, unreached or _with_limits(study, error))


def _advised(study: Study, error: NoPlanError) -> NoPlanError:
    """With the objective's own way to leave customers out."""
    message = str(error).replace(LeastCost.way_out, objective_of(study.options).way_out)
    return NoPlanError(message, error.proven, error.customers)


def _check_plain_limits(study: Study, problem: Problem) -> None:
    check_counts(study, problem)
    if problem.penalties is not None:
        return
    if problem.counts.both[1] + len(problem.staying) == 0:
        raise NoPlanError("With no facility at all, no customer can be served.")
    demand = study.customers.demand.sum()
    if study.sources is not None and (supply := study.sources.capacities.sum()) * ROUNDING < demand:
        raise NoPlanError(
            f"Demand is {format_number(demand)}, but the sources in {study.sources.points.layer.name} supply "
            f"only {format_number(supply)}. Raise their capacities, or allow --unserved-cost."
        )
    if problem.max_count is not None:
        study.travel.check_count(problem.max_count)
    if problem.demands is not None:
        _check_capacity(study, problem, problem.demands)


def _with_limits(study: Study, error: NoPlanError) -> NoPlanError:
    options = study.options
    against = f"against a {load_word(study)} of {format_number(study.customers.loads.sum())}"
    limits = [] if options.objective == "fewest" else [f"--facilities {options.facilities}"]
    if options.max_distance is not None:
        limits.append(f"--max-distance {format_number(options.max_distance)} {study.travel.account.unit}")
    if options.max_distance_field is not None:
        limits.append(f"--max-distance-field {options.max_distance_field}")
    if options.cover_share < 1:
        limits.append(f"--cover-share {options.cover_share:g}")
    if options.capacity is not None:
        limits.append(f"--capacity {format_number(options.capacity)} {against}")
    if options.capacity_field is not None:
        limits.append(f"--capacity-field {options.capacity_field} {against}")
    if options.size is not None:
        limits.append(f"--size {'; '.join(map(str, options.size))} {against}")
    given = options.changed()
    limits += [
        f"{flag(name)} {given[name]}" for name in ("close", "total", "source_capacity") if name in given
    ]
    limits += [
        f"{flag(name)} {format_number(given[name])}" for name in ("min_load", "budget") if name in given
    ]
    limits += ["a route from a source to each facility that serves anyone"] * (study.sources is not None)
    sentences = [f"{str(error).rstrip('.')}.", f"The limits: {', '.join(limits)}."]
    if error.customers:
        sentences.append(f"See {named('customer', study.customers.ids[error.customers])}.")
    if error.proven:
        sentences.append("This is proven: loosen a limit, or allow --unserved-cost.")
    else:
        sentences.append("One may still exist: allow more time, loosen a limit, or allow --unserved-cost.")
    return NoPlanError(" ".join(sentences), error.proven, error.customers)


def _check_capacity(study: Study, problem: Problem, demands: Floats) -> None:
    existing = np.empty(0) if study.existing is None else study.existing.capacities
    count = np.inf if problem.max_count is None else problem.max_count
    if study.candidates is not None:
        new = np.sort(study.candidates.capacities)[::-1][: problem.max_count]
        new_total, largest_new = new.sum(), new.max(initial=0)
    else:
        largest_new = 0.0 if count == 0 else with_default(np.array([np.nan]), study.options)[0]
        if problem.zones is not None and problem.zones.capacities is not None:
            largest_new = problem.zones.capacities.max()
        new_total = count * largest_new if largest_new else 0.0
    demand, capacity = demands.sum(), existing.sum() + new_total
    if demand > capacity * ROUNDING:
        raise NoPlanError(
            f"{load_word(study).capitalize()} is {format_number(demand)}, but with "
            f"--facilities {study.options.facilities} capacity is at most {format_number(capacity)}. "
            "Raise either, or allow --unserved-cost."
        )
    largest = max(existing.max(initial=0), largest_new)
    too_large = np.flatnonzero(demands > largest * ROUNDING)
    if problem.single_source and len(too_large):
        raise NoPlanError(
            f"With --single-source no facility can take {named('customer', study.customers.ids[too_large])}: "
            f"{load_word(study)} is up to {format_number(demands.max())}, "
            f"and the largest capacity is {format_number(largest)}.",
            customers=too_large.tolist(),
        )


def _out_of_reach(study: Study, problem: Problem, suspects: Ints) -> NoPlanError | None:
    """The error for those of these customers whom no site at all could serve, whatever its capacity."""
    scale = np.broadcast_to(study.travel.encoding.scale, len(problem.weights))[suspects]
    nearest, ids = least_distances(problem, suspects) / scale, study.customers.ids
    if len(cut_off := suspects[np.isinf(nearest)]):
        return NoPlanError(
            f"There is no route between any site and {named('customer', ids[cut_off])}. "
            "Give them a route or a site, leave them out, or allow --unserved-cost.",
            customers=cut_off.tolist(),
        )
    options, unit = study.options, study.travel.account.unit
    if not len(beyond := suspects[nearest > study.customers.radii[suspects]]):
        return None
    radius = f"--max-distance-field {options.max_distance_field}"
    if options.max_distance_field is None:
        radius = f"--max-distance {format_number(study.customers.widest_radius)} {unit}"
    return NoPlanError(
        f"No site is within {radius} of "
        f"{named('customer', ids[beyond])}. The farthest needs at least "
        f"{format_number(nearest.max())} {unit}. Widen the radius, or allow --unserved-cost.",
        customers=beyond.tolist(),
    )
