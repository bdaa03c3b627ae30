"""A sweep's runs compared: the best at each rate, and whether a better one may lie past those tried."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from zfl_geo.arrays import Column, Floats
from zfl_geo.study.results.layers.table import Table
from zfl_geo.study.results.result import Result
from zfl_geo.study.sweep_axis import FACILITIES, Axis

# The end of the counts tried past which a cheaper plan may lie.
Edge = Literal["lower", "upper", "both"]


@dataclass(frozen=True)
class SweepRun:
    """One step and rate of a sweep: its result, or why it has none."""

    step: float  # on the axis
    rate: float
    result: Result | None
    failure: str | None = None
    is_saturated: bool = False  # any further facility would stand idle, or have no site
    axis: Axis = FACILITIES

    @property
    def count(self) -> int:
        """Of new facilities: those that were asked for, or else those that were built."""
        if self.axis == FACILITIES:
            return int(self.step)
        return 0 if self.result is None else int((~self.result.facilities.columns["existing"]).sum())


def best_runs(runs: Sequence[SweepRun]) -> list[SweepRun]:
    """The best run at each rate; of equals, the first."""
    best: dict[float, tuple[float, SweepRun]] = {}
    for run in runs:
        if run.result is not None and shortfall(run.result) < best.get(run.rate, (np.inf,))[0]:
            best[run.rate] = shortfall(run.result), run
    return [run for _, run in best.values()]


def open_edge(best: SweepRun, runs: Sequence[SweepRun]) -> Edge | None:
    """The side of a rate's cheapest run on which the next count was not tried, and could cost less."""
    if best.axis != FACILITIES or (best.result is not None and best.result.finding is not None):
        return None  # the sweep shows what each step gains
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
            **{run.axis.column: np.array([each.step for each in runs]) for run in runs[:1]},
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
            "run_cost": figures(lambda result: result.running_cost),
            "close_cost": figures(lambda result: result.closing_cost),
            "closed": figures(lambda result: result.change.closed if result.change else 0),
            "inb_cost": figures(lambda result: result.inbound_cost),
            "hand_cost": figures(lambda result: result.handling_cost),
        },
    )


def sweep_gains(runs: Sequence[SweepRun]) -> Floats:
    """At one rate: how much better each run does than the step before. NaN where that is not known."""
    shortfalls = [np.nan if run.result is None else shortfall(run.result) for run in runs]
    first, before = runs[0].result, np.nan
    if runs[0].axis == FACILITIES and runs[0].count == 1 and first is not None and first.finding is not None:
        is_maximised = first.finding.gauge.is_maximised
        if first.finding.before is not None:
            before = -first.finding.before if is_maximised else first.finding.before
        elif is_maximised and "existing_cost" not in first.skipped:
            before = 0.0
    return -np.diff(shortfalls, prepend=before)


def shortfall(result: Result) -> float:
    """The objective's value, such that less is better."""
    return -result.objective_value if result.is_maximised else result.objective_value


def _none_may_pay(run: SweepRun) -> bool:
    """Whether building nothing would cost less than this run's plan, or is not known not to."""
    assert run.result is not None
    result, price = run.result, run.result.options.unserved_cost
    if "existing_cost" in result.skipped:
        return True
    if result.existing_cost is not None:
        return result.existing_cost < result.total_cost
    return price is not None and price * float(result.customer_weights.sum()) < result.total_cost
