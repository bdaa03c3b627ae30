"""The solver's entry point: run the chosen method, and turn its best plan into a solution."""

import math
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from functools import cache

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.errors import NoPlanError
from zfl_geo.solver.allocation import Incumbent, Plan, loads_of, without_idle
from zfl_geo.solver.allocation.true_costs import allocate_truly, truly_priced
from zfl_geo.solver.certified.feasibility import refuse_hopeless
from zfl_geo.solver.certified.search import certified
from zfl_geo.solver.model import Model
from zfl_geo.solver.objectives.search import optimise
from zfl_geo.solver.paper.annealing import anneal
from zfl_geo.solver.paper.cooper import cooper
from zfl_geo.solver.problem import Problem
from zfl_geo.solver.runtime.engine import Engine
from zfl_geo.solver.runtime.monitor import Interrupted, Monitor
from zfl_geo.solver.settings import Settings
from zfl_geo.solver.solution import Solution, Step, StopReason

COMPILED_FROM = 50_000  # customers; smaller runs finish before Numba would pay for its loading
RADIUS_BULK = 3  # a customer counts this many times under a radius, where there is no aggregation

_NONE_FOUND = {
    "time_limit": "No plan that serves every customer was found in the time allowed, though one may exist.",
    "cancelled": "The run was cancelled before it found a plan that serves every customer.",
    "stalled": "The search found no plan that serves every customer, but could not prove that none exists.",
}


def solve(
    problem: Problem,
    settings: Settings | None = None,
    on_progress: Callable[[Step], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    on_model: Callable[[Model], None] | None = None,
) -> Solution:
    """The best plan found. A time limit, a cancel or Ctrl-C ends the search and returns the best so far.

    `on_model` may keep the model for later questions, as one with a million plots takes seconds to build.
    """
    settings = settings or Settings()
    monitor = Monitor(settings.time_limit, on_progress, cancelled)
    with closing(engine_for(problem, settings, monitor)) as engine:
        model = problem.model(engine)
        if on_model is not None:
            on_model(model)
        refuse_hopeless(model)
        if problem.objective is None:
            return _cheapest(problem, model, settings)
        best, reason = optimise(problem.objective, model, settings)
    assert best.plan is not None
    solution = _solution(problem, model, best.plan, None, best.history, reason)
    solution = replace(solution, objective_value=best.value, objective_bound=best.bound)
    return replace(solution, unserved_cost=0.0, least_travel=best.objective.least_travel)


def engine_for(problem: Problem, settings: Settings, monitor: Monitor) -> Engine:
    bulk = len(problem.customers) * (1 if problem.reach is None else RADIUS_BULK)
    compiled = settings.compiled and bulk >= COMPILED_FROM
    return Engine(monitor, settings.threads, compiled)


def least_distances(problem: Problem, customers: Ints) -> Floats:
    """No facility, existing or new, can be nearer to each of these customers, whatever room it has."""
    return (
        replace(problem, demands=None, min_load=0.0, sources=None)
        .model(Engine(Monitor()))
        .least_lengths(customers)
    )


def _cheapest(problem: Problem, model: Model, settings: Settings) -> Solution:
    incumbent, monitor = Incumbent(model.simplified(), model), model.engine.monitor
    reason: StopReason = "cancelled"
    try:
        with suppress(Interrupted):
            reason = _search(incumbent.model, settings, incumbent)
    except KeyboardInterrupt:
        if incumbent.plan is None:
            raise
    reason, monitor.armed = monitor.interruption or reason, False
    plan, bound = incumbent.plan, incumbent.bound
    assert plan is not None
    plan = truly_priced(model, plan) if model.capacitated else allocate_truly(model, plan.sites)
    plan = without_idle(model, plan)
    if not plan.feasible:
        raise NoPlanError(_NONE_FOUND.get(reason, _NONE_FOUND["stalled"]), proven=False)
    total, bound = plan.cost + model.shift, None if bound is None else bound + model.shift
    if reason == "stalled" and bound is not None and total - settings.gap * abs(total) <= bound:
        reason = "gap"
    points = model.facilities(plan.sites).points
    history = incumbent.history or [monitor.announce(0, total, bound, points)]
    return _solution(problem, model, plan, bound, history, reason)


def _search(model: Model, settings: Settings, incumbent: Incumbent) -> StopReason:
    if settings.method == "certified":
        certified(model, settings, incumbent)
        return "stalled"  # unless the plan's true cost shows the gap to be proven
    method = anneal if settings.method == "annealing" else cooper
    if settings.start is not None:
        method(model, len(settings.start), settings, incumbent)
    else:
        _try_counts(lambda count: method(model, count, settings, incumbent), model.min_count, model.max_count)
    return "converged"


def _try_counts(cost_of: Callable[[int], float], least: int, most: int) -> None:
    """For methods that need a count: stride while the cost falls, then close in on the cheapest."""
    cost_of, count, stride = cache(cost_of), least, 1
    cost_of(count)
    while stride:
        for trial in (min(count + stride, most), max(count - stride, least), min(count + 2 * stride, most)):
            if cost_of(trial) < cost_of(count):
                count, stride = trial, stride * 2
                break
        else:
            stride //= 2


def _solution(
    problem: Problem, model: Model, plan: Plan, bound: float | None, history: list[Step], reason: StopReason
) -> Solution:
    land, served, none = model.land, plan.facility >= 0, np.full(model.existing.size, -1)
    sites = land.smallest_for(plan.sites, loads_of(model, plan))
    facilities, origins = model.facilities(sites), np.append(none, land.origins[sites.plots])
    is_old = np.append(none < 0, ~land.new[sites.plots])
    kept = np.append(problem.staying, problem.closable[land.origins[sites.plots[~land.new[sites.plots]]]])
    if problem.existing is not None:
        facilities.fixed_costs[is_old] = problem.existing.costs[kept]
    solution = Solution(
        facilities=facilities.points,
        kept=np.sort(kept),
        origins=np.where(is_old, -1, origins),
        sizes=np.append(none, land.sizes[sites.plots]),
        fixed_costs=facilities.fixed_costs,
        capacities=facilities.capacities,
        min_loads=facilities.min_loads,
        unit_costs=facilities.unit_costs,
        attractions=facilities.attractions,
        customer=plan.customer,
        facility=plan.facility,
        share=plan.share,
        inflows=plan.inflows.weights if plan.inflows else np.empty((facilities.size, 0)),
        transport_cost=plan.service_cost,
        unserved_cost=float(plan.flow_costs[~served].sum()),
        closing_cost=math.fsum(np.delete(problem.closing.costs, kept)) if problem.closing else 0.0,
        lower_bound=bound,
        stop_reason=reason,
        seconds=model.engine.monitor.seconds,
        history=history,
    )
    return solution.in_order(np.append(np.flatnonzero(is_old)[np.argsort(kept)], np.flatnonzero(~is_old)))
