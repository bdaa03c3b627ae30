"""Scenarios: one study solved for each number of facilities and each rate."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from zfl_geo.arrays import Column, Floats
from zfl_geo.errors import InputError, NoPlanError
from zfl_geo.interrupt import is_worker_interrupted
from zfl_geo.limits import MAX_FACILITIES
from zfl_geo.options import Options
from zfl_geo.solver import Problem, Settings, Solution, solve
from zfl_geo.study.formulate import make_problem, make_settings
from zfl_geo.study.inputs.capacities import is_capacitated
from zfl_geo.study.inputs.combinations import check_count
from zfl_geo.study.layer import CrsFactory, Inputs
from zfl_geo.study.no_plan import check_feasible, explain
from zfl_geo.study.objectives.choice import objective_of
from zfl_geo.study.prepare import Study, prepare
from zfl_geo.study.results.assemble import assemble
from zfl_geo.study.results.result import Result, SweepRun, Table
from zfl_geo.study.run import pass_on_late_warnings, price_existing
from zfl_geo.study.wording import Warn, counted

POLL_SECONDS = 0.2  # how soon a sweep on an executor notices a cancel
MOST_IDLE_RUNS = 50  # a range that goes farther than this past any use for a facility is cut short

# The end of the counts tried past which a cheaper plan may lie.
Edge = Literal["lower", "upper", "both"]

# For each problem's index, as it ends: a call that returns its solution, or raises its NoPlanError.
Outcomes = Iterator[tuple[int, Callable[[], Solution]]]


def run_sweep(
    inputs: Inputs,
    options: Options,
    rates: Sequence[float],
    make_crs: CrsFactory,
    *,
    executor: Executor | None = None,
    on_run: Callable[[SweepRun], None] | None = None,
    on_warning: Warn | None = None,
    cancelled: Callable[[], bool] | None = None,
    compiled: bool = True,
) -> list[SweepRun]:
    """The runs, by rate and then count. `on_run` hears of each as it ends; a cancel keeps those that have."""
    objective_of(options).check_sweep(len(set(rates)))
    if options.counts is None:
        raise InputError("A sweep needs the counts to try, such as --facilities 1..10.")
    if inputs.start is not None:
        raise InputError("A sweep cannot honour --start, which fixes one number of facilities.")
    check_count(inputs, options)
    fewest, most = options.counts
    rates = list(dict.fromkeys(replace(options, rate=rate).rate for rate in rates)) or [options.rate]
    prepared = prepare(inputs, replace(options, facilities=most), make_crs, on_warning)
    useful = _most_useful(prepared)
    if most > max(useful, fewest) + MOST_IDLE_RUNS:
        most = max(useful, fewest)
        remark = (
            f"The sweep stops at {most:,}, since these customers and sites leave no use for more than "
            f"{counted(useful, 'new facility')}."
        )
        prepared = replace(prepared, warnings=[*prepared.warnings, remark])
        if on_warning is not None:
            on_warning(remark)
    scenarios = [(count, rate) for rate in rates for count in range(fewest, most + 1)]
    studies = [
        replace(prepared, options=replace(prepared.options, facilities=count, rate=rate))
        for count, rate in scenarios
    ]
    runs: dict[int, SweepRun] = {}

    def record(index: int, result: Result | None, failure: NoPlanError | None = None) -> None:
        count, rate = scenarios[index]
        runs[index] = SweepRun(count, rate, result, str(failure) if failure else None, count >= useful)
        if on_run is not None:
            on_run(runs[index])

    problems = {}
    for index, study in enumerate(studies):
        problem = make_problem(study)
        try:
            check_feasible(study, problem)
            problems[index] = problem
        except NoPlanError as error:
            record(index, None, error)

    settings, cancelled = make_settings(prepared, compiled), cancelled or (lambda: False)
    if executor is None:
        outcomes = _solve_in_turn(problems, settings, cancelled)
    else:
        outcomes = _solve_on(executor, problems, settings, cancelled)
    existing_costs: dict[float, float | None] = {}
    for index, outcome in outcomes:
        try:
            solution = outcome()
        except NoPlanError as error:
            record(index, None, explain(studies[index], problems[index], error))
            continue
        _, rate = scenarios[index]
        if rate not in existing_costs:
            existing_costs[rate] = price_existing(studies[index], problems[index], settings, cancelled)
        record(index, assemble(studies[index], settings, solution, existing_costs[rate]))
    ordered = [runs[index] for index in sorted(runs)]
    # The plane's distortion shows only in a plan, and most in the one with the fewest facilities.
    first = next((run.result for run in ordered if run.result is not None), None)
    if first is not None:
        pass_on_late_warnings(prepared, first, on_warning)
    return ordered


def best_runs(runs: Sequence[SweepRun]) -> list[SweepRun]:
    """The best run at each rate; of equals, the one with the fewest facilities."""
    best: dict[float, tuple[float, SweepRun]] = {}
    for run in runs:
        if run.result is not None and _shortfall(run.result) < best.get(run.rate, (np.inf,))[0]:
            best[run.rate] = _shortfall(run.result), run
    return [run for _, run in best.values()]


def open_edge(best: SweepRun, runs: Sequence[SweepRun]) -> Edge | None:
    """The side of a rate's cheapest run on which the next count was not tried, and could cost less."""
    if best.result is not None and best.result.finding is not None:
        return None  # more is always better
    tried = {run.count for run in runs if run.rate == best.rate}
    upper = best.count + 1 not in tried and not best.is_saturated
    lower = best.count - 1 not in tried and (best.count > 1 or (best.count == 1 and _none_may_pay(best)))
    return "both" if lower and upper else "lower" if lower else "upper" if upper else None


def sweep_table(runs: Sequence[SweepRun]) -> Table:
    """One row for each run. The figures are empty, and `failure` says why, where a run has no plan."""

    def figures(read: Callable[[Result], float | None]) -> Column:
        return np.array([run.result and read(run.result) for run in runs], dtype=float)

    edges = {id(run): open_edge(run, runs) for run in best_runs(runs)}
    return Table(
        None,
        {
            "count": np.array([run.count for run in runs], dtype=int),
            "rate": np.array([run.rate for run in runs], dtype=float),
            "fixed_cost": figures(lambda result: result.fixed_cost),
            "trans_cost": figures(lambda result: result.transport_cost),
            "unsrv_cost": figures(lambda result: result.unserved_cost),
            "total_cost": figures(lambda result: result.total_cost),
            "bound": figures(lambda result: result.lower_bound),
            "gap": figures(lambda result: result.gap),
            "mean_dist": figures(lambda result: result.mean_distance),
            "max_dist": figures(lambda result: result.max_distance),
            "best": np.array([id(run) in edges for run in runs], dtype=bool),
            "failure": np.array([run.failure for run in runs], dtype=object),
            "edge": np.array([edges.get(id(run)) for run in runs], dtype=object),
            "obj_value": figures(lambda result: result.objective_value),
            "obj_bound": figures(lambda result: result.objective_bound),
        },
    )


def sweep_gains(runs: Sequence[SweepRun]) -> Floats:
    """At one rate: how much better each run does than one facility fewer. NaN where that is not known."""
    shortfalls = [np.nan if run.result is None else _shortfall(run.result) for run in runs]
    first, before = runs[0].result, np.nan
    if runs[0].count == 1 and first is not None and first.finding is not None:
        is_maximised = first.finding.gauge.is_maximised
        if first.finding.before is not None:
            before = -first.finding.before if is_maximised else first.finding.before
        elif is_maximised:
            before = 0.0
    return -np.diff(shortfalls, prepend=before)


def _shortfall(result: Result) -> float:
    """The objective's value, such that less is better."""
    return -result.objective_value if objective_of(result.options).is_maximised else result.objective_value


def _none_may_pay(run: SweepRun) -> bool:
    """Whether building nothing would cost less than this run's plan."""
    assert run.result is not None
    result, price = run.result, run.result.options.unserved_cost
    if result.existing_cost is not None:
        return result.existing_cost < result.total_cost
    return price is not None and price * float(result.customer_weights.sum()) < result.total_cost


def _most_useful(study: Study) -> int:
    """No plan is made cheaper by new facilities past this many."""
    loads, sites = study.customers.loads, study.candidates
    most = len(loads)
    if is_capacitated(study.options) and not study.options.single_source:
        # In a cheapest allocation that splits least, no more facilities are part full than are customers.
        own = study.land.capacities if sites is None else sites.capacities
        given = [size.capacity for size in study.options.size or ()]
        capacities = np.append(own, given or study.options.capacity or np.inf)
        most += int(min(loads.sum() / capacities[capacities > 0].min(), MAX_FACILITIES))
    return most if sites is None else min(most, len(sites.costs))


def _solve_in_turn(
    problems: dict[int, Problem], settings: Settings, cancelled: Callable[[], bool]
) -> Outcomes:
    for index, problem in problems.items():
        if not cancelled():
            yield index, partial(solve, problem, settings, None, cancelled)


def _solve_on(
    executor: Executor, problems: dict[int, Problem], settings: Settings, cancelled: Callable[[], bool]
) -> Outcomes:
    settings = replace(settings, threads=1)  # the executor decides how many cores are used
    pending = {
        executor.submit(solve, problem, settings, None, is_worker_interrupted): index
        for index, problem in problems.items()
    }
    try:
        while pending and not cancelled():
            for future in wait(pending, POLL_SECONDS, FIRST_COMPLETED).done:
                yield pending.pop(future), future.result
    finally:
        for future in pending:
            future.cancel()
