"""One study from layers to result: what the command line, Python and QGIS all call."""

from collections.abc import Callable
from dataclasses import replace

from zfl_geo.errors import NoPlanError
from zfl_geo.options import Options
from zfl_geo.progress import Extras, phase, skip_if_late
from zfl_geo.solver import Problem, Settings, Solution, Step, solve
from zfl_geo.solver.model import Model
from zfl_geo.study.formulate import make_problem, make_settings
from zfl_geo.study.layer import CrsFactory, Inputs
from zfl_geo.study.no_plan import check_feasible, explain
from zfl_geo.study.objectives.by_name import objective_of
from zfl_geo.study.prepare import prepare
from zfl_geo.study.results.assemble import assemble
from zfl_geo.study.results.placeless import step_without_stand_ins
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.text.against_best import NO_LAND
from zfl_geo.study.study import Study
from zfl_geo.study.wording import Warn, once_each


def run_study(
    inputs: Inputs,
    options: Options,
    make_crs: CrsFactory,
    *,
    on_progress: Callable[[Step], None] | None = None,
    on_warning: Warn | None = None,
    cancelled: Callable[[], bool] | None = None,
    compiled: bool = True,
) -> Result:
    """Check the inputs, solve, and build the output layers. A cancelled run gives its best plan so far."""
    study = prepare(inputs, options, make_crs, on_warning)
    if study.land.zoning is not None and study.options.only_prices_today:
        once_each(study.warnings, on_warning)(NO_LAND)
    result, _, _ = solve_study(study, make_settings(study, compiled), on_progress, cancelled)
    pass_on_late_warnings(study, result, on_warning)
    return result


def solve_study(
    study: Study,
    settings: Settings,
    on_progress: Callable[[Step], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> tuple[Result, Solution, Solution | None]:
    """The result, the solution that it was made of, and that of today's sites."""

    def report(step: Step) -> None:
        if on_progress is not None:
            places = study.plane.unproject(study.travel.in_plane(step.facilities), study.crs)
            on_progress(step_without_stand_ins(replace(step, facilities=places), study.inputs))

    models: list[Model] = []
    with phase("Solving"):
        problem = make_problem(study)
        check_feasible(study, problem)
        try:
            solution = solve(problem, settings, report, cancelled, models.append)
        except NoPlanError as error:
            raise explain(study, problem, error) from None
    extras = extras_after(solution, settings)
    is_today = problem.existing is not None and problem.max_count == 0 and problem.closing is None
    today = solution if is_today else solve_today(study, problem, settings, extras)
    result = assemble(study, settings, solution, today, extras)
    return replace(result, what_if=replace(result.what_if, model=models[0])), solution, today


def pass_on_late_warnings(study: Study, result: Result, on_warning: Warn | None) -> None:
    """Those that arose after the study was prepared."""
    if on_warning is not None:
        for message in result.warnings[len(study.warnings) :]:
            on_warning(message)


def extras_after(solution: Solution, settings: Settings) -> Extras:
    extras = Extras.after_search(settings.time_limit, solution.seconds)
    if solution.stop_reason == "cancelled":
        extras.cancel()
    return extras


def solve_today(study: Study, problem: Problem, settings: Settings, extras: Extras) -> Solution | None:
    """The plan of the existing facilities alone, if there are any and they can meet the constraints."""
    if problem.existing is None:
        return None
    alone = objective_of(study.options).pose_before(study, problem.unchanged())
    # A search that was cut short would make them look worse than they are, so it has no limit of its own.
    settings = replace(settings, start=None, restarts=1, time_limit=None)

    @phase("Pricing the existing sites")
    def price() -> Solution | None:
        skip_if_late()
        try:
            check_feasible(study, alone)
            return solve(alone, settings)
        except NoPlanError:
            return None

    return extras.attempt("existing_cost", price)
