"""Scenarios: one study solved for each number of facilities and each rate."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, wait
from dataclasses import replace
from functools import partial

import numpy as np

from zfl_geo.errors import InputError, NoPlanError
from zfl_geo.interrupt import is_worker_interrupted
from zfl_geo.limits import MAX_FACILITIES
from zfl_geo.options import Options
from zfl_geo.progress import counting, phase
from zfl_geo.solver import Problem, Settings, Solution, solve
from zfl_geo.study.formulate import make_problem, make_settings
from zfl_geo.study.inputs.capacities import is_capacitated
from zfl_geo.study.inputs.combinations import check_count
from zfl_geo.study.layer import CrsFactory, Inputs
from zfl_geo.study.no_plan import check_feasible, explain
from zfl_geo.study.objectives.by_name import objective_of
from zfl_geo.study.prepare import prepare
from zfl_geo.study.results.assemble import assemble
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.sweep_runs import SweepRun
from zfl_geo.study.run import extras_after, pass_on_late_warnings, price_existing
from zfl_geo.study.study import Study
from zfl_geo.study.wording import Warn, counted

POLL_SECONDS = 0.2  # how soon a sweep on an executor notices a cancel
MOST_IDLE_RUNS = 50  # a range that goes farther than this past any use for a facility is cut short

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
    with phase("Solving"):
        for index, outcome in outcomes:
            study, problem, (_, rate) = studies[index], problems[index], scenarios[index]
            try:
                solution = outcome()
            except NoPlanError as error:
                record(index, None, explain(study, problem, error))
                continue
            extras = extras_after(solution, settings)
            before = (
                existing_costs[rate]
                if rate in existing_costs
                else price_existing(study, problem, settings, extras)
            )
            if not extras.skipped:  # or else the next run tries again
                existing_costs[rate] = before
            record(index, assemble(study, settings, solution, before, extras))
    ordered = [runs[index] for index in sorted(runs)]
    # The plane's distortion shows only in a plan, and most in the one with the fewest facilities.
    first = next((run.result for run in ordered if run.result is not None), None)
    if first is not None:
        pass_on_late_warnings(prepared, first, on_warning)
    return ordered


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
    for index, problem in counting(list(problems.items())):
        if cancelled():
            return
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
