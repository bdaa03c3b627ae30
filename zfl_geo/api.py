"""`zfl_geo.solve` and `zfl_geo.sweep`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from typing import Any

from zfl_geo.answers import Plan, Sweep
from zfl_geo.errors import InputError, warn_caller
from zfl_geo.executors import open_executor
from zfl_geo.files.crs import make_crs
from zfl_geo.interrupt import cancel_on_interrupt
from zfl_geo.job import Job
from zfl_geo.keywords import Layer, with_study_keywords
from zfl_geo.options import DEFAULTS
from zfl_geo.progress import watching
from zfl_geo.solver import Step
from zfl_geo.study.results.sweep_runs import SweepRun
from zfl_geo.study.results.text.skipped import skipped_in_sweep, skipped_sentence
from zfl_geo.study.run import run_study
from zfl_geo.study.sweep import run_sweep

_ON_PHASE = "Gets a line of text as each phase begins, such as 'Building the road graph'."


@with_study_keywords(
    on_progress="Gets each step of the search.",
    on_phase=_ON_PHASE,
    cancelled="Once it returns true, or at Ctrl-C, the search ends with the best plan so far.",
)
def solve(
    customers: Layer,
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
    jobs="Solve this many runs at once, in local processes.",
    scheduler="Solve on the Dask cluster at this address.",
    executor="Solve on an executor of your own.",
    on_run="Gets each run as it ends.",
    on_phase=_ON_PHASE,
    cancelled="Once it returns true, or at Ctrl-C, the sweep ends with the runs that have ended.",
    out="File for the table: .csv, .xlsx, .gpkg or .parquet.",
)
def sweep(
    customers: Layer,
    zones: Layer | None = None,
    *,
    rate: float | Iterable[float] = DEFAULTS["rate"],
    budget: float | Iterable[float] | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    executor: Executor | None = None,
    on_run: Callable[[SweepRun], None] | None = None,
    on_phase: Callable[[str], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
    **options: Any,
) -> Sweep:
    """Solve each number of facilities or of closures, or each budget, at each rate, and compare."""
    if executor is not None and (jobs != 1 or scheduler is not None):
        raise InputError("Give one of executor, jobs and scheduler.")
    job = Job({"customers": customers, "zones": zones, **options}, is_sweep=True)
    with _telling(on_phase):
        inputs = job.read()
        with open_executor(jobs, scheduler) as opened, cancel_on_interrupt(cancelled) as stop:
            runs = run_sweep(
                inputs,
                job.options,
                _several(rate),
                make_crs,
                budgets=[] if budget is None else _several(budget),
                executor=executor or opened,
                on_run=on_run,
                on_warning=warn_caller,
                cancelled=stop,
            )
            job.save_sweep(runs)
    for sentence in skipped_in_sweep(runs):
        warn_caller(sentence)
    return Sweep(runs, job.input_paths)


def _several(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _telling(on_phase: Callable[[str], None] | None) -> AbstractContextManager[None]:
    return watching(None if on_phase is None else lambda phase: on_phase(str(phase)))
