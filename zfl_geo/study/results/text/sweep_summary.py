"""A sweep's runs in words."""

import math
from collections.abc import Sequence
from functools import partial

from zfl_geo.arrays import Column
from zfl_geo.study.objectives.objective import Gauge
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.sweep_runs import (
    SweepRun,
    best_runs,
    open_edge,
    sweep_gains,
    sweep_table,
)
from zfl_geo.study.results.text.money import money
from zfl_geo.study.results.text.skipped import skipped_in_sweep
from zfl_geo.study.results.text.summary import gap_percentage, reading_lines
from zfl_geo.study.results.time_margin import margin_text
from zfl_geo.study.sweep_axis import FACILITIES
from zfl_geo.study.wording import fitted, format_cost, format_number

EDGE_REMARKS = {
    "upper": "the total is lowest at the largest number tried, so more facilities may cost less",
    "lower": "the total is lowest at the smallest number tried, so fewer facilities may cost less",
    "both": "no number next to the cheapest was tried, so more or fewer facilities may cost less",
}


def gauge_of(run: SweepRun) -> Gauge | None:
    """How a sweep shows what each step gains. None where it weighs land against transport instead."""
    result = run.result
    if result is None or result.finding is not None or run.axis == FACILITIES:
        return result.finding.gauge if result and result.finding else None
    write = partial(money, result)
    return Gauge("Total cost", "", 1.0, write, write, write)


def run_text(run: SweepRun) -> str:
    """A line of progress for a sweep."""
    if run.result is not None and run.result.finding is not None:
        return f"{run.axis.text(run.step)}: {run.result.finding.headline}"
    outcome = "no plan" if run.result is None else f"cost {format_number(run.result.total_cost)}"
    return f"{run.axis.text(run.step)} at rate {run.rate:g}: {outcome}"


def sweep_text(runs: Sequence[SweepRun]) -> str:
    results = [run.result for run in runs if run.result is not None]
    if gauge := next(filter(None, map(gauge_of, runs)), None):
        return _gains_text(runs, results[0], gauge)
    edges = {id(run): open_edge(run, runs) for run in best_runs(runs)}
    marks = {run_id: "cheapest tried" if edge else "best" for run_id, edge in edges.items()}
    parts = [*(results[0].cost_parts if results else ["fixed", "transport"]), "total"]
    costs = {part.capitalize(): f"{part}_cost" for part in parts}
    largest = max((result.total_cost for result in results), default=0)
    rows = [["Rate", "New", *costs, "Gap", f"Mean {results[0].unit if results else ''}", ""]]
    for run in runs:
        figures = ["-"] * (len(costs) + 2) + ["no plan"]
        if (result := run.result) is not None:
            figures = [format_cost(getattr(result, name), largest) for name in costs.values()]
            gap = "-" if result.gap is None else gap_percentage(result.gap)
            figures += [gap, f"{result.mean_distance:,.2f}", marks.get(id(run), "")]
        rows.append([f"{run.rate:g}", str(run.count), *figures])
    notes = [f"{_step_text(run)} at rate {run.rate:g}: {run.failure}" for run in runs if run.failure]
    notes += [
        f"At rate {run.rate:g}, {EDGE_REMARKS[edge]}. Widen the range to find out."
        for run in runs
        if (edge := edges.get(id(run)))
    ]
    notes += _margin_notes(runs) + skipped_in_sweep(runs)
    read = [*reading_lines(results[0]), ""] if results else []
    return "\n".join([*read, *fitted(rows), *([""] if notes else []), *notes])


def _gains_text(runs: Sequence[SweepRun], first: Result, gauge: Gauge) -> str:
    axis, rates = runs[0].axis, dict.fromkeys(run.rate for run in runs)
    counts = {} if axis == FACILITIES else changed_sites(runs)
    step = "New" if axis == FACILITIES else axis.label
    rows = [["Rate", step, *counts, gauge.name, "Gain", "Proven limit", f"Mean {first.unit}"]]
    gains = [
        gain for rate in rates for gain in sweep_gains([run for run in runs if run.rate == rate]).tolist()
    ]
    for row, (run, gain) in enumerate(zip(runs, gains, strict=True)):
        figures = [*["-"] * len(counts), "no plan", "-", "-", "-"]
        if (result := run.result) is not None:
            figures = [
                *(f"{column[row]:,.0f}" for column in counts.values()),
                gauge.write(result.objective_value),
                "-" if math.isnan(gain) else gauge.write_gain(gain),
                "-" if result.objective_bound is None else gauge.write_bound(result.objective_bound),
                f"{result.mean_distance:,.2f}",
            ]
        rows.append([f"{run.rate:g}", format_number(run.step), *figures])
    notes = [f"{_step_text(run)}: {run.failure}" for run in runs if run.failure]
    notes += _margin_notes(runs) + skipped_in_sweep(runs)
    table = fitted(rows if len(rates) > 1 else [row[1:] for row in rows])
    return "\n".join([*reading_lines(first), "", *table, *([""] if notes else []), *notes])


def changed_sites(runs: Sequence[SweepRun]) -> dict[str, Column]:
    """By heading, how many each run opens and, if any does, closes."""
    figures = sweep_table(runs).columns
    closed = {"Closed": figures["closed"]} if (figures["closed"] > 0).any() else {}
    return closed | {"New": figures["count"]}


def _step_text(run: SweepRun) -> str:
    return f"{run.count} new" if run.axis == FACILITIES else run.axis.text(run.step)


def _margin_notes(runs: Sequence[SweepRun]) -> list[str]:
    return [
        f"The plan with {_step_text(run)}: {margin_text(run.result.time_margin)}"
        for run in best_runs(runs)[:1]
        if run.result and run.result.time_margin
    ]
