"""The solver's entry point: run the chosen method, and turn its best plan into a solution."""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from functools import cache

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.errors import NoPlanError
from zfl_geo.solver.allocation.incumbent import Record
from zfl_geo.solver.allocation.plan import Plan, without_idle
from zfl_geo.solver.allocation.true_costs import allocate_truly, truly_priced
from zfl_geo.solver.certified.feasibility import refuse_hopeless
from zfl_geo.solver.certified.search import certified
from zfl_geo.solver.heuristics.relocation import loads_of
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.objectives.objective import Standing
from zfl_geo.solver.objectives.pursuit import pursue
from zfl_geo.solver.paper.annealing import anneal
from zfl_geo.solver.paper.cooper import cooper
from zfl_geo.solver.problem import Problem, Settings
from zfl_geo.solver.runtime.engine import Engine
from zfl_geo.solver.runtime.monitor import Interrupted, Monitor
from zfl_geo.solver.solution import Solution, Step, StopReason

COMPILED_FROM = 50_000  # customers; smaller runs finish before Numba would pay for its loading
RADIUS_BULK = 3  # a customer counts this many times under a radius, where none is merged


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
        model = Model.of(problem, engine)
        if on_model is not None:
            on_model(model)
        refuse_hopeless(model)
        if problem.objective is not None:
            return _pursued(*pursue(problem.objective, model, settings))
        record = Record(model.simplified(), model.existing)
        reason: StopReason = "cancelled"
        try:
            with suppress(Interrupted):
                reason = _search(record.model, settings, record)
        except KeyboardInterrupt:
            if record.best is None:
                raise
        reason, monitor.armed = monitor.interruption or reason, False
        assert record.best is not None
        plan = (
            truly_priced(model, record.best)
            if model.capacitated
            else allocate_truly(model, record.best.sites)
        )
        plan = without_idle(model, plan)
    if not plan.feasible:
        raise NoPlanError(_NONE_FOUND.get(reason, _NONE_FOUND["stalled"]), proven=False)
    if not record.history:
        record.history.append(
            monitor.announce(0, plan.cost, record.bound, np.vstack([model.existing, plan.sites.points]))
        )
    if reason == "stalled" and record.bound is not None and plan.cost * (1 - settings.gap) <= record.bound:
        reason = "gap"
    return _solution(model, plan, record, reason)


def engine_for(problem: Problem, settings: Settings, monitor: Monitor) -> Engine:
    bulk = len(problem.customers) * (1 if problem.reach is None else RADIUS_BULK)
    compiled = settings.compiled and bulk + problem.distance.bulk >= COMPILED_FROM
    return Engine(monitor, settings.threads, compiled)


def least_distances(problem: Problem, customers: Ints) -> Floats:
    """No facility, existing or new, can be nearer to each of these customers."""
    model = Model.of(problem, Engine(Monitor()))
    lengths = model.space.nearest(model.existing)[0][customers, 0]
    if model.max_count:
        sites, new = model.space.nearest_land(customers, np.zeros(len(customers)))
        lengths = np.minimum(lengths, np.where(sites.plots < 0, np.inf, new))
    return lengths


_NONE_FOUND = {
    "time_limit": "No plan that serves every customer was found in the time allowed, though one may exist.",
    "cancelled": "The run was cancelled before it found a plan that serves every customer.",
    "stalled": "The search found no plan that serves every customer, but could not prove that none exists.",
}


def _search(model: Model, settings: Settings, record: Record) -> StopReason:
    if settings.method == "certified":
        certified(model, settings, record)
        return "stalled"  # unless the plan's true cost shows the gap to be proven
    method = anneal if settings.method == "annealing" else cooper
    if settings.start is not None:
        method(model, len(settings.start), settings, record)
    else:
        _try_counts(lambda count: method(model, count, settings, record), model.min_count, model.max_count)
    return "converged"


def _try_counts(cost_of: Callable[[int], float], least: int, most: int) -> None:
    """For methods that need a count: stride while the cost falls, then close in on the cheapest."""
    cost_of = cache(cost_of)
    count, stride = least, 1
    cost_of(count)
    while stride:
        for trial in (min(count + stride, most), max(count - stride, least), min(count + 2 * stride, most)):
            if cost_of(trial) < cost_of(count):
                count, stride = trial, stride * 2
                break
        else:
            stride //= 2


def _pursued(standing: Standing, reason: StopReason) -> Solution:
    assert standing.plan is not None
    solution = _solution(standing.model, standing.plan, standing.record, reason)
    return replace(
        solution, unserved_cost=0.0, objective_value=standing.value, objective_bound=standing.bound
    )


def _solution(model: Model, plan: Plan, record: Record, reason: StopReason) -> Solution:
    land, existing = model.land, len(model.existing)
    plots = land.smallest_for(plan.sites, loads_of(model, plan)).plots
    served = plan.facility >= 0
    return Solution(
        facilities=np.vstack([model.existing, plan.sites.points]),
        origins=np.concatenate([np.full(existing, -1), land.origins[plots]]),
        sizes=np.concatenate([np.full(existing, -1), land.sizes[plots]]),
        fixed_costs=np.concatenate([np.zeros(existing), land.costs[plots]]),
        capacities=np.concatenate([model.existing_capacities, land.capacities[plots]]),
        customer=plan.customer,
        facility=plan.facility,
        share=plan.share,
        transport_cost=float(plan.flow_costs[served].sum()),
        unserved_cost=float(plan.flow_costs[~served].sum()),
        lower_bound=record.bound,
        stop_reason=reason,
        seconds=record.monitor.seconds,
        history=record.history,
    )
