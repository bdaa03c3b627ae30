"""A plan whose sites are given. Only the allocation is left to find, and any sizes that were not given."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.errors import NoPlanError
from zfl_geo.solver.certified.feasibility import ANY_BOUND
from zfl_geo.solver.methods import solve
from zfl_geo.solver.model.plots import Places
from zfl_geo.solver.problem import Closing, Problem
from zfl_geo.solver.runtime.engine import Engine
from zfl_geo.solver.runtime.monitor import Monitor
from zfl_geo.solver.settings import Settings
from zfl_geo.solver.solution import Solution


@dataclass(frozen=True)
class Choice:
    kept: Ints  # of the existing facilities, rising
    chosen: Ints  # of the candidates, which may repeat
    sizes: Ints | None = None  # of those; None: the cheapest that will do


def price(problem: Problem, choice: Choice, settings: Settings) -> Solution:
    """The best use of these sites, in their given order. Its bounds say nothing of other sites.

    The problem's counts do not apply. Where the sites cannot meet its other limits, those are lifted.
    """
    # A search that was cut short would make the plan look worse than it is.
    settings = replace(settings, method="certified", start=None, restarts=1, time_limit=None)
    if problem.demands is None:  # then the first plan is the only one, and its proof is not worth a search
        settings = replace(settings, gap=ANY_BOUND)
    failure = None
    for attempt in _ever_looser(_restricted(problem, choice)):
        try:
            return _in_terms_of(problem, choice, solve(attempt, settings), attempt)
        except NoPlanError as error:
            failure = error
    raise NoPlanError(f"The plan cannot be priced, even with its limits lifted. {failure}")


def _restricted(problem: Problem, choice: Choice) -> Problem:
    """The problem whose only plan is this one."""
    count, kept = len(choice.chosen), choice.kept
    existing = problem.existing.take(kept) if problem.existing and len(kept) else None
    new = problem.candidates.take(choice.chosen) if problem.candidates and count else None
    if new is not None and choice.sizes is not None:
        new = _in_sizes(problem, new, choice.sizes)
    terms = None
    if problem.min_load and problem.closing and existing:  # it binds only those that could have closed
        terms = Closing(problem.closing.allowed[kept], np.zeros(len(kept)), 0, 0)
    fixed = replace(problem, min_count=count, max_count=count, total=None, closing=terms)
    fixed = replace(fixed, zones=None, candidates=new, existing=existing)
    return (
        fixed if new and problem.sizes and choice.sizes is None else replace(fixed, sizes=None, budget=None)
    )


def _in_sizes(problem: Problem, places: Places, sizes: Ints) -> Places:
    capacities, factors, builds = np.array(problem.sizes)[sizes].T
    limits = capacities if places.capacities is None else np.minimum(places.capacities, capacities)
    return replace(places, costs=places.costs * factors + builds, capacities=limits)


def _ever_looser(problem: Problem) -> Iterator[Problem]:
    """The problem itself, then without one limit at a time, and at last without more and more of them."""
    yield problem
    if (reachable := _for_the_stranded(problem)) is not problem:
        yield (problem := reachable)
    lifts = [lift for lift in _LIFTS if lift(problem) is not None]
    yield from filter(None, (lift(problem) for lift in lifts))
    for number, lift in enumerate(lifts):
        problem = lift(problem) or problem
        if number:
            yield problem


def _for_the_stranded(problem: Problem) -> Problem:
    """Whoever must be served, and is out of reach, goes beyond the radius. With no route it is left out."""
    if problem.penalties is not None:
        return problem
    trips, reach = _shortest_trips(problem), problem.reach
    if reach is not None and (trips > reach).any():
        problem = replace(problem, reach=np.where(trips > reach, np.inf, reach))
    if np.isinf(trips).any():
        problem = replace(problem, objective=None, penalties=np.where(np.isinf(trips), 0.0, np.inf))
    return problem


def _shortest_trips(problem: Problem) -> Floats:
    groups = [np.asarray(each.points, float) for each in (problem.existing, problem.candidates) if each]
    if not groups:
        return np.full(len(problem.customers), np.inf)
    with closing(Engine(Monitor())) as engine:
        space, points = replace(problem, reach=None).model(engine).space, np.vstack(groups)
        lengths, nearest = space.nearest(points)
        trips = lengths[:, 0].copy()
        routed = np.flatnonzero(np.isfinite(trips))
        trips[routed] = space.true_lengths(points, nearest[routed, 0], routed)
    return trips


def _without_budget(problem: Problem) -> Problem | None:
    return None if problem.budget is None else replace(problem, budget=None)


def _without_least_load(problem: Problem) -> Problem | None:
    return replace(problem, min_load=0.0, closing=None) if problem.min_load else None


def _without_source_limits(problem: Problem) -> Problem | None:
    sources = problem.sources
    if sources is None or np.isinf(sources.capacities).all():
        return None
    return replace(problem, sources=replace(sources, capacities=np.full(len(sources.capacities), np.inf)))


def _without_capacities(problem: Problem) -> Problem | None:
    """Where sizes are still to choose, each site takes the largest."""
    if problem.demands is None:
        return None
    existing, new = problem.existing, problem.candidates
    if new is not None and problem.sizes is not None:
        new = _in_sizes(problem, new, np.full(len(new.costs), _largest_size(problem)))
    existing, new = (each and replace(each, capacities=None) for each in (existing, new))
    return replace(problem, existing=existing, candidates=new, sizes=None, budget=None)


def _without_radius(problem: Problem) -> Problem | None:
    """For a customer whose only site within reach has no supply."""
    return None if problem.reach is None or problem.sources is None else replace(problem, reach=None)


_LIFTS = (_without_budget, _without_least_load, _without_source_limits, _without_capacities, _without_radius)


def _largest_size(problem: Problem) -> int:
    return int(np.array(problem.sizes)[:, 0].argmax())


def _in_terms_of(problem: Problem, choice: Choice, solution: Solution, solved: Problem) -> Solution:
    """With the whole problem's numbers for sites, and the capacities that they truly have."""
    old = len(choice.kept)
    solution = solution.in_order(np.append(np.arange(old), old + np.argsort(solution.origins[old:])))
    sizes, capacities = solution.sizes.copy(), np.full(len(solution.facilities), np.inf)
    if problem.existing is not None and problem.existing.capacities is not None:
        capacities[:old] = problem.existing.capacities[choice.kept]
    if problem.candidates is not None and len(choice.chosen):
        new = problem.candidates.take(choice.chosen)
        if problem.sizes is not None:
            if solved.sizes is None:
                sizes[old:] = _largest_size(problem) if choice.sizes is None else choice.sizes
            new = _in_sizes(problem, new, sizes[old:])
        capacities[old:] = np.inf if new.capacities is None else new.capacities
    return replace(
        solution,
        kept=choice.kept,
        origins=np.append(np.full(old, -1), choice.chosen),
        sizes=sizes,
        capacities=capacities,
        closing_cost=math.fsum(np.delete(problem.closing.costs, choice.kept)) if problem.closing else 0.0,
    )
