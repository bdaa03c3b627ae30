"""A given plan, priced under a study's own rules and held against the best."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from zfl_geo.arrays import Ints
from zfl_geo.errors import CountError, NoPlanError
from zfl_geo.options import Options
from zfl_geo.progress import Extras, phase
from zfl_geo.solver import Settings, Solution, Step
from zfl_geo.solver.given import Choice, price
from zfl_geo.study.formulate import make_problem, make_settings
from zfl_geo.study.layer import CrsFactory, Inputs, Layer
from zfl_geo.study.objectives.by_name import objective_of
from zfl_geo.study.plans.as_candidates import as_candidates
from zfl_geo.study.plans.given_plan import GivenPlan, read_plan
from zfl_geo.study.prepare import prepare
from zfl_geo.study.results.appraisal import appraised
from zfl_geo.study.results.assemble import assemble
from zfl_geo.study.results.facilities.numbering import in_order
from zfl_geo.study.results.result import Result
from zfl_geo.study.run import pass_on_late_warnings, solve_study, solve_today
from zfl_geo.study.study import Study
from zfl_geo.study.wording import Warn, once_each


@dataclass(frozen=True)
class Baseline:
    """A study that is solved, so that any number of plans can be priced against it with no further search."""

    study: Study
    settings: Settings
    best: Result | None
    solution: Solution | None  # that `best` was made of
    today: Solution | None
    failure: str | None = None  # why there is no best plan

    @classmethod
    def without_plan(cls, study: Study, settings: Settings, error: NoPlanError) -> "Baseline":
        today = solve_today(study, make_problem(_unlimited(study, 0)), settings, Extras())
        return cls(study, settings, None, None, today, str(error))


def evaluate_plan(
    inputs: Inputs,
    options: Options,
    make_crs: CrsFactory,
    plan: Layer,
    *,
    on_progress: Callable[[Step], None] | None = None,
    on_warning: Warn | None = None,
    cancelled: Callable[[], bool] | None = None,
    compiled: bool = True,
) -> Result:
    """Solve the study, and price the plan. A cancel ends only the search for the best."""
    baseline = solve_baseline(inputs, options, make_crs, [plan], on_progress, on_warning, cancelled, compiled)
    return price_plan(baseline, plan, make_crs, on_warning)


def solve_baseline(
    inputs: Inputs,
    options: Options,
    make_crs: CrsFactory,
    plans: Sequence[Layer],
    on_progress: Callable[[Step], None] | None = None,
    on_warning: Warn | None = None,
    cancelled: Callable[[], bool] | None = None,
    compiled: bool = True,
) -> Baseline:
    study, counted = prepare_for(plans, inputs, options, make_crs, on_warning)
    settings = make_settings(study, compiled)
    try:
        return Baseline(study, settings, *solve_study(counted, settings, on_progress, cancelled))
    except NoPlanError as error:
        return Baseline.without_plan(study, settings, error)


def prepare_for(
    plans: Sequence[Layer], inputs: Inputs, options: Options, make_crs: CrsFactory, on_warning: Warn | None
) -> tuple[Study, Study]:
    """The study, and the one to solve for the best plan. That builds as many as the largest of these plans,
    where the study needs a count and has none."""
    study = None
    try:
        study = prepare(inputs, options, make_crs, on_warning)
        make_problem(study)
        needs_count = False
    except CountError:
        if not plans or options.counts is not None:
            raise
        study, needs_count = (
            study or prepare(inputs, replace(options, facilities=1), make_crs, on_warning),
            True,
        )
    # Any fault in a plan shows here, before the search.
    counts = [len(read_plan(study, plan, make_crs, lambda _: None).rows) for plan in plans]
    if not needs_count:
        return study, study
    return _with_options(study, facilities="auto"), _with_options(study, facilities=max(counts))


def price_plan(
    baseline: Baseline, plan: Layer, make_crs: CrsFactory, on_warning: Warn | None = None
) -> Result:
    warnings = list(baseline.study.warnings)
    warn = once_each(warnings, on_warning)
    with phase("Pricing the plan"):
        given = read_plan(baseline.study, plan, make_crs, warn)
        (pricing,) = pricings_of(baseline, [given], warn)
        result = pricing.result(pricing.task(baseline.settings)(), warnings)
    pass_on_late_warnings(replace(baseline.study, warnings=warnings), result, on_warning)
    return result


@dataclass(frozen=True)
class Pricing:
    """One plan under one study, before and after the solver's part, which may run elsewhere."""

    baseline: Baseline
    plan: GivenPlan
    study: Study  # with the plan's sites among its candidates
    choice: Choice

    def task(self, settings: Settings) -> partial[Solution]:
        study = _unlimited(self.study, len(self.choice.chosen))
        problem = objective_of(study.options).pose_given(study, make_problem(study), self.baseline.solution)
        leniencies = study.travel.leniencies() * study.travel.encoding.scale
        reach = None if problem.reach is None else problem.reach + leniencies
        problem = replace(problem, reach=reach, budget=self.study.options.budget)
        if problem.closing is not None and not self.study.options.may_close:  # then no least load binds them
            problem = replace(
                problem, closing=replace(problem.closing, allowed=np.zeros_like(problem.closing.allowed))
            )
        return partial(price, problem, self.choice, settings)

    def result(self, solution: Solution, warnings: list[str]) -> Result:
        baseline, study, today = self.baseline, self.study, self.baseline.today
        if baseline.solution is not None and (order := self._order_in_best()) is not None:
            # Under limits on loads the allocation is a search, and the same sites must not get two prices.
            study, solution = baseline.study, in_order(baseline.study, baseline.solution).in_order(order)
        elif today is not None and study.travel.encoding.existing is not None:
            today = replace(today, facilities=study.travel.encoding.existing)
        study = replace(study, inputs=replace(study.inputs, plan=self.plan.layer), warnings=warnings)
        solution = replace(solution, lower_bound=None, objective_value=None, objective_bound=None, history=[])
        result = assemble(study, baseline.settings, solution, today, Extras())
        what_if = replace(
            result.what_if, study=_unlimited(study, len(self.plan.rows)), is_sound=not result.violations
        )
        result = replace(result, what_if=what_if, violations=[*self.plan.violations, *result.violations])
        return appraised(
            result, replace(baseline.study, inputs=study.inputs), baseline.best, baseline.failure
        )

    def _order_in_best(self) -> Ints | None:
        """Where the plan is the best one: which of that one's facilities each of its own is."""
        best, plan, plane = self.baseline.best, self.plan, self.study.plane
        if best is None or plan.violations or len(plan.rows) != best.new_count:
            return None
        solution, old = best.what_if.solution, len(plan.kept)
        if not np.array_equal(plan.kept, solution.kept):
            return None
        if self.baseline.study.candidates is not None:
            is_same = plan.sites.candidates[:, None] == solution.origins[old:]
        else:
            places = plane.project(shapely.get_coordinates(best.facilities.geometry)[old:], best.crs)
            is_same = cdist(plan.sites.projected, places) <= plane.hair / 100
        if plan.sizes is not None:
            is_same &= plan.sizes[:, None] == solution.sizes[old:]
        ours, theirs = linear_sum_assignment(is_same, maximize=True)
        return np.append(np.arange(old), old + theirs) if is_same[ours, theirs].all() else None


def pricings_of(baseline: Baseline, plans: Sequence[GivenPlan], warn: Warn) -> list[Pricing]:
    study, choices = as_candidates(baseline.study, plans, warn)
    return [Pricing(baseline, plan, study, choice) for plan, choice in zip(plans, choices, strict=True)]


def _unlimited(study: Study, count: int) -> Study:
    """With this many new facilities, and no other limit on what opens or closes."""
    return _with_options(study, facilities=count, close="auto", total=None, budget=None)


def _with_options(study: Study, **changes: int | str | None) -> Study:
    return replace(study, options=replace(study.options, **changes))  # type: ignore[arg-type]
