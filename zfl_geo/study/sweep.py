"""One study solved for each step of its axis and each rate."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from zfl_geo.errors import InputError, NoPlanError
from zfl_geo.limits import MAX_FACILITIES
from zfl_geo.options import Options
from zfl_geo.progress import phase
from zfl_geo.solver import Solution, solve
from zfl_geo.study.executing import for_executor, outcomes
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
from zfl_geo.study.run import extras_after, pass_on_late_warnings, solve_today
from zfl_geo.study.study import Study
from zfl_geo.study.sweep_axis import CLOSURES, FACILITIES, choose_axis
from zfl_geo.study.wording import Warn, counted

MOST_IDLE_RUNS = 50  # a range that goes farther than this past any use for a facility is cut short


def run_sweep(
    inputs: Inputs,
    options: Options,
    rates: Sequence[float],
    make_crs: CrsFactory,
    *,
    budgets: Sequence[float] = (),
    executor: Executor | None = None,
    on_run: Callable[[SweepRun], None] | None = None,
    on_warning: Warn | None = None,
    cancelled: Callable[[], bool] | None = None,
    compiled: bool = True,
) -> list[SweepRun]:
    """The runs, by rate and then step. `on_run` hears of each as it ends; a cancel keeps those that have."""
    objective_of(options).check_sweep(len(set(rates)))
    axis, steps = choose_axis(options, budgets)
    if inputs.start is not None:
        raise InputError("A sweep cannot honour --start, which fixes one number of facilities.")
    check_count(inputs, options)
    options = replace(options, budget=budgets[0]) if budgets else options
    rates = list(dict.fromkeys(replace(options, rate=rate).rate for rate in rates)) or [options.rate]
    prepared = prepare(inputs, axis.applied(options, steps[-1]), make_crs, on_warning)
    useful = _most_useful(prepared) if axis == FACILITIES else np.inf
    if steps[-1] > max(useful, steps[0]) + MOST_IDLE_RUNS:
        steps = [step for step in steps if step <= max(useful, steps[0])]
        remark = (
            f"The sweep stops at {steps[-1]:,}, since these customers and sites leave no use for more than "
            f"{counted(int(useful), 'new facility')}."
        )
        prepared = replace(prepared, warnings=[*prepared.warnings, remark])
        if on_warning is not None:
            on_warning(remark)
    if axis == CLOSURES and prepared.closing is not None:
        steps = steps[: max(int(prepared.closing.allowed.sum() - steps[0]), 0) + 1]
    scenarios = [(step, rate) for rate in rates for step in steps]
    studies = [
        replace(prepared, options=replace(axis.applied(prepared.options, step), rate=rate))
        for step, rate in scenarios
    ]
    runs: dict[int, SweepRun] = {}

    def record(index: int, result: Result | None, failure: NoPlanError | None = None) -> None:
        step, rate = scenarios[index]
        runs[index] = SweepRun(step, rate, result, str(failure) if failure else None, step >= useful, axis)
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

    settings = make_settings(prepared, compiled)
    tasks = {
        index: partial(solve, each, for_executor(settings, executor)) for index, each in problems.items()
    }
    todays: dict[float, Solution | None] = {}
    with phase("Solving"):
        for index, outcome in outcomes(tasks, executor, cancelled or (lambda: False)):
            study, problem, (_, rate) = studies[index], problems[index], scenarios[index]
            try:
                solution = outcome()
            except NoPlanError as error:
                record(index, None, explain(study, problem, error))
                continue
            extras = extras_after(solution, settings)
            today = todays[rate] if rate in todays else solve_today(study, problem, settings, extras)
            if not extras.skipped:  # or else the next run tries again
                todays[rate] = today
            record(index, assemble(study, settings, solution, today, extras))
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
