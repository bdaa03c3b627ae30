"""Counts, budgets and least loads that rule out every plan, or every new facility, with no search."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.errors import NoPlanError
from zfl_geo.solver import Problem
from zfl_geo.solver.model.counts import ROUNDING
from zfl_geo.study.study import Study
from zfl_geo.study.wording import counted, format_number


def check_counts(study: Study, problem: Problem) -> None:
    """Raise NoPlanError with the numbers that clash."""
    for reason in _clashes(study, problem):
        raise NoPlanError(reason)


def why_nothing_is_built(study: Study, problem: Problem) -> str | None:
    """A warning, where a plan needs no new facility and the budget or the least load allows none."""
    reason = problem.counts.new[1] > 0 and (_too_dear(problem, 1) or _too_thin(study, problem, 1))
    return f"{reason} Nothing new can be built." if reason else None


def load_word(study: Study) -> str:
    return "demand" if study.options.load is None else "load"


def _clashes(study: Study, problem: Problem) -> Iterator[str]:
    counts, closing = problem.counts, problem.closing
    offered = math.inf if problem.candidates is None else len(problem.candidates.points)
    if problem.min_count > offered:
        sites = counted(int(offered), "candidate")
        yield f"--facilities asks for {problem.min_count:,}, but open land holds only {sites}."
    if closing and closing.min_count > (allowed := int(closing.allowed.sum())):
        held = len(closing.allowed) - allowed
        since = f", since --keep holds {held:,} of the {len(closing.allowed):,}" if held else ""
        sites = counted(allowed, "existing site")
        yield f"--close asks for {closing.min_count:,}, but only {sites} may close{since}."
    if not counts.are_possible or counts.new[0] > offered:
        yield _total_clash(study, problem, offered)
    if reason := _too_dear(problem, int(counts.new[0])):
        yield f"{reason} Raise it, or build fewer."
    if reason := _too_thin(study, problem, int(counts.both[0])):
        yield f"{reason} Lower it, or have fewer facilities."


def _total_clash(study: Study, problem: Problem, offered: float) -> str:
    options, (new, kept, _) = study.options, replace(problem, total=None).counts
    least, most = (len(problem.staying) + kept[end] + min(new[end], offered) for end in (0, 1))
    span = f"{least:,}" if least == most else f"{least:,} to {most:,}".replace("to inf", "or more")
    given = f"--facilities {options.facilities}"
    if offered < math.inf:
        given += f" among {counted(int(offered), 'candidate')}"
    if study.existing is not None:
        given = f"{counted(len(study.existing.costs), 'existing site')}, --close {options.close} and {given}"
    return f"--total {options.total} cannot be met: with {given}, the plan has {span} open."


def _too_dear(problem: Problem, count: int) -> str | None:
    if (
        problem.budget is None
        or (cost := float(_cheapest(problem, count).sum())) <= problem.budget * ROUNDING
    ):
        return None
    sites = "site costs" if count == 1 else f"{count:,} sites cost"
    return f"--budget is {format_number(problem.budget)}, but the cheapest {sites} {format_number(cost)}."


def _cheapest(problem: Problem, count: int) -> Floats:
    """The least fixed costs of so many new facilities."""
    if problem.candidates is not None:
        land = np.sort(problem.candidates.costs)[:count]
    else:
        land = np.full(count, 0.0 if problem.zones is None else problem.zones.costs.min())
    return (
        np.min([land * size.factor + size.build for size in problem.sizes], axis=0) if problem.sizes else land
    )


def _too_thin(study: Study, problem: Problem, count: int) -> str | None:
    least, demand = problem.min_load, float(study.customers.loads.sum())
    if least * count <= demand * ROUNDING:
        return None
    needed = f", so {count:,} facilities need {format_number(least * count)}" if count > 1 else ""
    whole = f"the whole {load_word(study)} is {format_number(demand)}"
    return f"--min-load is {format_number(least)}{needed}, but {whole}."
