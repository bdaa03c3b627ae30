"""`zfl_geo.solve`, `sweep`, `evaluate` and `compare`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from typing import Any

from zfl_geo.answers import Comparison, Plan, Sweep
from zfl_geo.errors import InputError, warn_caller
from zfl_geo.executors import open_executor
from zfl_geo.file_options import PLAN
from zfl_geo.files.crs import make_crs
from zfl_geo.interrupt import cancel_on_interrupt
from zfl_geo.job import Job
from zfl_geo.keywords import Layer, with_study_keywords
from zfl_geo.options import DEFAULTS
from zfl_geo.progress import watching
from zfl_geo.solver import Step
from zfl_geo.study.compare import as_layer, compare_plans
from zfl_geo.study.evaluate import evaluate_plan
from zfl_geo.study.results.sweep_runs import SweepRun
from zfl_geo.study.results.text.skipped import skipped_in_sweep, skipped_sentence
from zfl_geo.study.run import run_study
from zfl_geo.study.sweep import run_sweep

_ON_PHASE = "Gets a line of text as each phase begins, such as 'Building the road graph'."
_EXECUTORS = {
    "jobs": "Solve this many runs at once, in local processes. Default: 1.",
    "scheduler": "Solve on the Dask cluster at this address.",
    "executor": "Solve on an executor of your own.",
}


@with_study_keywords(
    on_progress="Gets each step of the search.",
    on_phase=_ON_PHASE,
    cancelled="Once it returns true, or at Ctrl-C, the search ends with the best plan so far.",
)
def solve(
    customers: Layer | None = None,
    zones: Layer | None = None,
    *,
    on_progress: Callable[[Step], None] | None = None,
    on_phase: Callable[[str], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    **options: Any,
) -> Plan:
    """Find where to build, and how many, for the least fixed plus transport cost.

    Layers are paths, GeoDataFrames or DataFrames with coordinate columns. Bad input raises `InputError`,
    and constraints that no plan can meet raise `NoPlanError`.

    >>> import pandas as pd
    >>> towns = pd.DataFrame({"x": [0, 4, 10], "y": [0, 0, 0], "weight": [1, 5, 1]})
    >>> round(solve(towns, facilities=1).total_cost, 3)
    10.0
    """
    job = Job({"customers": customers, "zones": zones, **options})
    with _telling(on_phase):
        inputs = job.read()
        with cancel_on_interrupt(cancelled) as stop:
            result = run_study(
                inputs, job.options, make_crs, on_progress=on_progress, on_warning=warn_caller, cancelled=stop
            )
            job.save(result)
    if sentence := skipped_sentence(result):
        warn_caller(sentence)
    return Plan(result, job.input_paths)


@with_study_keywords(
    facilities="The numbers of new facilities to try, such as '1..10'.",
    rate="Cost per unit of weight per unit of distance. Several go in a list.",
    budget="The most that the new facilities' fixed costs may add up to. Several go in a list.",
    **_EXECUTORS,
    on_run="Gets each run as it ends.",
    on_phase=_ON_PHASE,
    cancelled="Once it returns true, or at Ctrl-C, the sweep ends with the runs that have ended.",
    out="File for the table: .csv, .xlsx, .gpkg or .parquet.",
)
def sweep(
    customers: Layer | None = None,
    zones: Layer | None = None,
    *,
    rate: float | Iterable[float] = DEFAULTS["rate"],
    budget: float | Iterable[float] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    on_run: Callable[[SweepRun], None] | None = None,
    on_phase: Callable[[str], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    **options: Any,
) -> Sweep:
    """Solve each number of facilities or of closures, or each budget, at each rate, and compare."""
    options |= {"rate": rate, "budget": budget, "jobs": _jobs(jobs, scheduler, executor)}
    job = Job({"customers": customers, "zones": zones, **options}, "sweep")
    with _telling(on_phase):
        inputs = job.read()
        with open_executor(job.jobs, scheduler) as opened, cancel_on_interrupt(cancelled) as stop:
            runs = run_sweep(
                inputs,
                job.options,
                job.rates,
                make_crs,
                budgets=job.budgets,
                executor=executor or opened,
                on_run=on_run,
                on_warning=warn_caller,
                cancelled=stop,
            )
            job.save_sweep(runs)
    for sentence in skipped_in_sweep(runs):
        warn_caller(sentence)
    return Sweep(runs, job.input_paths)


@with_study_keywords(
    plan=f"{PLAN} It may be a `Plan`.",
    on_progress="Gets each step of the search for the best plan.",
    on_phase=_ON_PHASE,
    cancelled="Once it returns true, or at Ctrl-C, that search ends with the best plan so far.",
)
def evaluate(
    customers: Layer | None = None,
    zones: Layer | None = None,
    *,
    plan: Layer | Plan | None = None,
    on_progress: Callable[[Step], None] | None = None,
    on_phase: Callable[[str], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    **options: Any,
) -> Plan:
    """Price a given plan under the same rules as `solve`, land included, and hold it against the best.

    A plan that breaks rules is still priced, and its `violations` name them.

    >>> import pandas as pd
    >>> towns = pd.DataFrame({"x": [0, 400, 1000], "y": [0, 0, 0], "weight": [1, 5, 1]})
    >>> mine = evaluate(towns, plan=pd.DataFrame({"x": [0], "y": [0]}))
    >>> round(mine.total_cost), round(mine.regret)
    (3000, 2000)
    """
    job = Job({"customers": customers, "zones": zones, "plan": _layers(plan), **options}, "evaluate")
    with _telling(on_phase):
        inputs, (given,) = job.read(), job.read_plans().values()
        with cancel_on_interrupt(cancelled) as stop:
            result = evaluate_plan(
                inputs,
                job.options,
                make_crs,
                given,
                on_progress=on_progress,
                on_warning=warn_caller,
                cancelled=stop,
            )
            job.save(result)
    return Plan(result, job.input_paths)


@with_study_keywords(
    plan=f"{PLAN} It may be a `Plan`. Several go in a list, or in a dict by name.",
    scenarios="By name, the keywords that each scenario changes. These replace a study file's.",
    **_EXECUTORS,
    on_phase=_ON_PHASE,
    cancelled="Once it returns true, or at Ctrl-C, only the scenarios that are solved are compared.",
    out="File for the table: .csv, .xlsx, .gpkg or .parquet.",
)
def compare(
    customers: Layer | None = None,
    zones: Layer | None = None,
    *,
    plan: Layer | Plan | Sequence[Layer | Plan] | Mapping[str, Layer | Plan] | None = None,
    scenarios: Mapping[str, Mapping[str, Any]] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    on_phase: Callable[[str], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    **options: Any,
) -> Comparison:
    """Price the given plans and each scenario's best under every scenario, and find the least regret."""
    options |= {"plan": _layers(plan), "jobs": _jobs(jobs, scheduler, executor)}
    if scenarios is not None:
        if not isinstance(scenarios, Mapping) or not all(
            isinstance(each, Mapping) for each in scenarios.values()
        ):
            raise InputError(
                "scenarios must be a dict of dicts, such as {'today': {}, 'dear': {'rate': 0.03}}."
            )
        options["scenarios"] = {str(name): dict(changes) for name, changes in scenarios.items()}
    job = Job({"customers": customers, "zones": zones, **options}, "compare")
    with _telling(on_phase):
        studies, plans = job.read_scenarios(), job.read_plans()
        with open_executor(job.jobs, scheduler) as opened, cancel_on_interrupt(cancelled) as stop:
            table = compare_plans(
                studies, make_crs, plans, executor=executor or opened, on_warning=warn_caller, cancelled=stop
            )
            job.save_comparison(table)
    return Comparison(table, job.input_paths)


def _jobs(jobs: int | None, scheduler: str | None, executor: Executor | None) -> int | None:
    """A cluster or an executor sets a study file's `jobs` aside."""
    if executor is not None and (jobs not in (None, 1) or scheduler is not None):
        raise InputError("Give one of executor, jobs and scheduler.")
    return 1 if jobs is None and (executor is not None or scheduler is not None) else jobs


def _layers(plan: Any) -> Any:
    if isinstance(plan, Mapping):
        return {name: _layers(each) for name, each in plan.items()}
    if isinstance(plan, list | tuple):
        return list(map(_layers, plan))
    return as_layer(plan._result, "plan") if isinstance(plan, Plan) else plan


def _telling(on_phase: Callable[[str], None] | None) -> AbstractContextManager[None]:
    return watching(None if on_phase is None else lambda phase: on_phase(str(phase)))
