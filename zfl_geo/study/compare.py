"""Given plans and each scenario's best, each priced under every scenario."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import numpy as np

from zfl_geo.errors import InputError, NoPlanError
from zfl_geo.options import Options
from zfl_geo.progress import phase
from zfl_geo.solver import Problem, solve
from zfl_geo.study.evaluate import Baseline, Pricing, prepare_for, pricings_of
from zfl_geo.study.executing import for_executor, outcomes
from zfl_geo.study.formulate import make_problem, make_settings
from zfl_geo.study.layer import CrsFactory, Inputs, Layer
from zfl_geo.study.no_plan import check_feasible, explain
from zfl_geo.study.plans.given_plan import read_plan
from zfl_geo.study.results.assemble import assemble
from zfl_geo.study.results.regret import BASE, Pair, PlanName, RegretTable
from zfl_geo.study.results.result import Result
from zfl_geo.study.run import extras_after, solve_today
from zfl_geo.study.study import Study
from zfl_geo.study.wording import Warn, listed, once_each

Scenario = tuple[Inputs, Options]
BEST = "best"  # the name of the search's plan, where the study has no scenarios


def compare_plans(
    scenarios: Mapping[str, Scenario],
    make_crs: CrsFactory,
    plans: Mapping[str, Layer],
    *,
    executor: Executor | None = None,
    on_warning: Warn | None = None,
    cancelled: Callable[[], bool] | None = None,
    compiled: bool = True,
) -> RegretTable:
    """A study with no scenarios is the one scenario `BASE`. A cancel keeps the scenarios that are solved."""
    _check_alike(scenarios, plans)
    warnings: list[str] = []
    warn, studies = once_each(warnings, on_warning), {}
    for name, (inputs, options) in scenarios.items():
        with blaming(name):
            studies[name] = prepare_for(list(plans.values()), inputs, options, make_crs, warn)
    with phase("Solving the scenarios"):
        solved = dict(_baselines(studies, executor, cancelled or (lambda: False), compiled))
    baselines = {name: solved[name] for name in scenarios if name in solved}
    if not baselines:
        raise NoPlanError("The run was cancelled before any scenario was solved.", proven=False)
    if left_out := [name for name in scenarios if name not in solved]:
        warn(f"The run was cancelled, so it leaves out {listed(left_out)}.")

    layers = {PlanName(name, None): layer for name, layer in plans.items()}
    for name, baseline in baselines.items():
        if baseline.best is None:
            which = "The study" if name == BASE else f"Scenario {name!r}"
            warn(f"{which} has no best plan. {baseline.failure}")
        else:
            plan = PlanName(BEST if list(scenarios) == [BASE] else name, name)
            layers[plan] = as_layer(baseline.best, plan.label)
    if not layers:
        raise NoPlanError(f"No scenario has a plan. The last: {baseline.failure}")
    with phase("Pricing each plan under each scenario"):
        pairs = list(_pairs(baselines, layers, make_crs, executor, warn))
    for message in (each for pair in pairs if pair.result for each in pair.result.warnings):
        warn(message)
    return RegretTable.of(list(layers), list(baselines), pairs, warnings)


def as_layer(result: Result, name: str) -> Layer:
    """A result's facilities, as a plan."""
    table = result.facilities
    nowhere = np.full(len(table.columns["fac_id"]), None)
    return Layer(name, nowhere if table.geometry is None else table.geometry, table.columns, result.crs)


@contextmanager
def blaming(scenario: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if scenario == BASE:
            raise
        raise InputError(f"Scenario {scenario!r}: {error}") from error


def _check_alike(scenarios: Mapping[str, Scenario], plans: Mapping[str, Layer]) -> None:
    if len(scenarios) + len(plans) < 2:
        raise InputError(
            "There is nothing to compare. Give a --plan, or two [scenarios.NAME] in a study file."
        )
    if taken := plans.keys() & ({BEST} if list(scenarios) == [BASE] else scenarios.keys()):
        raise InputError(f"A scenario's best plan is called {taken.pop()!r}, so a given plan cannot be.")
    every = [options for _, options in scenarios.values()]
    for name in ("objective", "currency", "period", *(["unit"] * (every[0].objective != "cost"))):
        if len({getattr(options, name) for options in every}) > 1:
            raise InputError(f"The scenarios differ in {name!r}, so their regrets could not be compared.")


def _baselines(
    studies: dict[str, tuple[Study, Study]],
    executor: Executor | None,
    cancelled: Callable[[], bool],
    compiled: bool,
) -> Iterator[tuple[str, Baseline]]:
    problems: dict[str, Problem] = {}
    settings = {name: make_settings(study, compiled) for name, (study, _) in studies.items()}
    for name, (study, counted) in studies.items():
        try:
            check_feasible(counted, problem := make_problem(counted))
            problems[name] = problem
        except NoPlanError as error:
            yield name, Baseline.without_plan(study, settings[name], error)
    tasks = {
        name: partial(solve, each, for_executor(settings[name], executor)) for name, each in problems.items()
    }
    for name, outcome in outcomes(tasks, executor, cancelled):
        (study, counted), problem, own = studies[name], problems[name], settings[name]
        try:
            solution = outcome()
        except NoPlanError as error:
            yield name, Baseline.without_plan(study, own, explain(counted, problem, error))
            continue
        extras = extras_after(solution, own)
        today = solve_today(counted, problem, own, extras)
        yield name, Baseline(study, own, assemble(counted, own, solution, today, extras), solution, today)


def _pairs(
    baselines: dict[str, Baseline],
    layers: dict[PlanName, Layer],
    make_crs: CrsFactory,
    executor: Executor | None,
    warn: Warn,
) -> Iterator[Pair]:
    pricings: dict[tuple[PlanName, str], Pricing] = {}
    for scenario, baseline in baselines.items():
        given = {}
        for plan, layer in layers.items():
            if plan.best_for == scenario and baseline.best is not None:
                yield Pair(plan, scenario, replace(baseline.best, best=baseline.best))
                continue
            if plan.best_for is not None:
                layer = _as_decided(layer, baselines[plan.best_for].study, baseline.study)
            try:
                given[plan, scenario] = read_plan(baseline.study, layer, make_crs, warn)
            except InputError as error:  # another scenario's best, with a site that this one's matrix lacks
                yield Pair(plan, scenario, None, str(error))
        with blaming(scenario):
            pricings |= zip(given, pricings_of(baseline, list(given.values()), warn), strict=True)
    tasks = {key: each.task(for_executor(each.baseline.settings, executor)) for key, each in pricings.items()}
    for key, outcome in outcomes(tasks, executor, None):
        try:
            yield Pair(*key, pricings[key].result(outcome(), pricings[key].baseline.study.warnings))
        except NoPlanError as error:
            yield Pair(*key, None, str(error))


def _as_decided(layer: Layer, home: Study, away: Study) -> Layer:
    """Where nothing may close, which sites exist is up to the scenario, and a plan is only its new ones."""
    is_free = home.options.may_close or away.options.may_close
    return layer if is_free else layer.take(~layer.columns["existing"])
