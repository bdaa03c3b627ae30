"""The report of a sweep: what each number of facilities costs, and the best plan on a map."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from zfl_geo.arrays import Column
from zfl_geo.progress import phase
from zfl_geo.report import assets, record
from zfl_geo.report.charts import Callout, Chart, Line, axis
from zfl_geo.report.columns import TableColumn, number_column
from zfl_geo.report.gains import gain_chart, gain_columns
from zfl_geo.report.number_formats import cost_writer, distance_writer, write_share
from zfl_geo.report.overview import Overview, overview
from zfl_geo.report.plan_page import plan_parts
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.sweep_runs import Edge, SweepRun, best_runs, open_edge, sweep_table
from zfl_geo.study.results.text.skipped import skipped_in_sweep
from zfl_geo.study.results.text.summary import gap_percentage
from zfl_geo.study.results.text.sweep_summary import EDGE_REMARKS, gauge_of
from zfl_geo.study.sweep_axis import BUDGETS, FACILITIES
from zfl_geo.study.wording import counted, format_number, listed, named

# The costs of `sweep_table`: their labels, and their classes in page.css.
COSTS = {
    "fixed_cost": ("Fixed", "fixed"),
    "run_cost": ("Running", "running"),
    "close_cost": ("Closing", "closing"),
    "inb_cost": ("Inbound", "inbound"),
    "hand_cost": ("Handling", "handling"),
    "trans_cost": ("Transport", "transport"),
    "unsrv_cost": ("Unserved", "unserved"),
    "total_cost": ("Total", "total"),
}


@dataclass(frozen=True)
class Comparison:
    """All the counts at one rate."""

    rate: str
    runs: list[SweepRun]
    best: SweepRun | None
    edge: Edge | None
    columns: list[TableColumn]
    chart: Chart | None
    heading: str


@phase("Making the report")
def render_sweep_html(runs: Sequence[SweepRun], tiles: str | None = None) -> str:
    """The whole page. Its map shows the cheapest plan at the first rate that has one."""
    rates = dict.fromkeys(run.rate for run in runs)
    comparisons = [_compare([run for run in runs if run.rate == rate]) for rate in rates]
    results = [run.result for run in runs if run.result]
    values: dict[str, Any] = {
        "title": _answer(comparisons),
        "axis": runs[0].axis if runs else FACILITIES,
        "comparisons": comparisons,
        "warnings": list(dict.fromkeys(warning for result in results for warning in result.warnings)),
        "overview": None,
        "map": None,
        "write_step": format_number,
    }
    if results:
        shown = best_runs(runs)[0]
        assert shown.result is not None
        tried = " tried" if open_edge(shown, runs) else ""
        eyebrow = f"The cheapest plan{tried} at rate {record.exactly(shown.rate)}"
        if gauge_of(shown) is not None:
            eyebrow = f"The plan with {shown.axis.text(shown.step)}"
        steps = sorted({run.step for run in runs})
        varied = {
            shown.axis.option: ", ".join(map(record.exactly, steps))
            if shown.axis == BUDGETS
            else f"{steps[0]}..{steps[-1]}",
            "rate": ", ".join(comparison.rate for comparison in comparisons),
        }
        seconds = record.Entry("Solving time", f"{sum(result.seconds for result in results):.1f} s in all")
        values |= {
            "overview": replace(_for_its_count(overview(shown.result), shown), eyebrow=eyebrow),
            **plan_parts(shown.result, tiles),
            "facilities_title": "Facilities of that plan",
            "record": {
                "Inputs": record.input_entries(shown.result),
                "Options": record.option_entries(shown.result, **varied),
                "Run": [seconds, *record.version_entries(shown.result)],
            },
        }
        values["warnings"] += skipped_in_sweep([run for run in runs if run is not shown])
    return assets.render("sweep.html", **values)


def _for_its_count(summary: Overview, run: SweepRun) -> Overview:
    """A run's proof says nothing of the other counts on the page."""
    which = f"that builds {run.count:,}" if run.axis == FACILITIES else f"with {run.axis.text(run.step)}"
    verdicts = [
        replace(verdict, text=verdict.text.replace("No plan can", f"No plan {which} can"))
        for verdict in summary.verdicts
    ]
    return replace(summary, verdicts=verdicts)


def _answer(comparisons: list[Comparison]) -> str:
    counts = [comparison.best.count for comparison in comparisons if comparison.best]
    if not counts:
        return "No plan was found for any of these numbers"
    if (best := comparisons[0].best) and best.result and (gauge := gauge_of(best)):
        cost = f"The total cost is {gauge.write(best.result.total_cost)}"
        headline = best.result.finding.headline.removesuffix(".") if best.result.finding else cost
        return f"With {best.axis.text(best.step)}, {headline[0].lower()}{headline[1:]}"
    if edges := {comparison.edge for comparison in comparisons if comparison.edge}:
        return _open_answer(comparisons, edges)
    if min(counts) == max(counts):
        return f"Building {counted(counts[0], 'facility')} costs least"
    return f"Building {min(counts):,} to {max(counts):,} facilities costs least, depending on the rate"


def _open_answer(comparisons: list[Comparison], edges: set[Edge]) -> str:
    """Where the cheapest count is at an end of those tried, the sweep has not found the answer."""
    counts = {each.best.count for each in comparisons if each.best and each.edge}
    rates = [each.rate for each in comparisons if each.edge]
    where = "" if len(rates) == len(comparisons) else f" at {named('rate', rates)}"
    if len(counts) > 1 or edges not in ({"upper"}, {"lower"}):
        return f"A number that was not tried may cost less{where}"
    side = "more" if "upper" in edges else "fewer"
    return f"Building {side} than {counted(counts.pop(), 'facility')} may cost less{where}"


def _compare(runs: list[SweepRun]) -> Comparison:
    rate = record.exactly(runs[0].rate)
    best = next(iter(best_runs(runs)), None)
    if best is None or best.result is None:
        return Comparison(rate, runs, None, None, [], None, f"Costs at rate {rate}")
    if (gauge := gauge_of(best)) is not None:
        columns, chart = gain_columns(runs, best.result, gauge), gain_chart(runs, best, gauge)
        heading = "Each number of facilities" if best.axis == FACILITIES else "Each step"
        return Comparison(
            rate,
            runs,
            best,
            None,
            columns,
            chart,
            heading if best.result.finding else f"Costs at rate {rate}",
        )
    absent = {name for name, (_, part) in COSTS.items() if part not in (*best.result.cost_parts, "total")}
    figures = {name: column for name, column in sweep_table(runs).columns.items() if name not in absent}
    edge = open_edge(best, runs)
    chart = _chart(figures, best.result, rate, edge)
    return Comparison(
        rate, runs, best, edge, _columns(figures, best.result, edge), chart, f"Costs at rate {rate}"
    )


def _columns(figures: dict[str, Column], best: Result, edge: Edge | None) -> list[TableColumn]:
    mark = "cheapest tried" if edge else "cheapest"
    extra = figures["total_cost"] / best.total_cost - 1 if best.total_cost else figures["total_cost"] * np.nan
    return [
        *(
            number_column(label, figures[name], cost_writer(best))
            for name, (label, _) in COSTS.items()
            if name in figures
        ),
        number_column("Above the cheapest", extra, lambda share: write_share(share) if share else mark),
        number_column("Proven gap", figures["gap"], gap_percentage),
        number_column(f"Mean {best.trip_measure} ({best.unit})", figures["mean_dist"], distance_writer(best)),
    ]


def _chart(figures: dict[str, Column], best: Result, rate: str, edge: Edge | None) -> Chart:
    counts, count = figures["count"], int(figures["count"][figures["best"]][0])
    caption = "Each new facility adds fixed cost and saves transport. The total is lowest at the ring."
    if edge:
        caption = f"{EDGE_REMARKS[edge].capitalize()}. Widen the range to find out."
    rivals = counts[(figures["bound"] < best.total_cost) & ~figures["best"]]
    if len(rivals):
        caption += f" The proven gaps leave room for {listed(rivals)} to cost less."
    return Chart(
        title=f"The trade-off at rate {rate}",
        caption=caption,
        x=axis("New facilities", counts.min(), counts.max(), whole=True, snug=True),
        y=axis("Cost", 0, np.nanmax(figures["total_cost"])),
        lines=[
            Line(label, style, counts, figures[name], dotted=name == "total_cost")
            for name, (label, style) in COSTS.items()
            if name in figures
        ],
        callouts=[
            Callout(count, best.total_cost, f"{count:,} for {cost_writer(best)(best.total_cost)}", above=True)
        ],
    )
