"""A sweep in which more is better: what each further facility, closure or sum of money gains."""

from collections.abc import Sequence

import numpy as np

from zfl_geo.report.charts import Callout, Chart, Line, axis
from zfl_geo.report.columns import TableColumn, number_column
from zfl_geo.report.number_formats import distance_writer
from zfl_geo.study.objectives.objective import Gauge
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.sweep_runs import SweepRun, sweep_gains, sweep_table
from zfl_geo.study.results.text.sweep_summary import changed_sites
from zfl_geo.study.sweep_axis import BUDGETS, FACILITIES
from zfl_geo.study.wording import format_number


def gain_columns(runs: Sequence[SweepRun], best: Result, gauge: Gauge) -> list[TableColumn]:
    figures = sweep_table(runs).columns
    counts = {} if runs[0].axis == FACILITIES else changed_sites(runs)
    return [
        *(number_column(label, column, "{:,.0f}".format) for label, column in counts.items()),
        number_column(gauge.name, figures["obj_value"], gauge.write),
        number_column("Gain from the last", sweep_gains(runs), gauge.write_gain),
        number_column("Proven limit", figures["obj_bound"], gauge.write_bound),
        number_column(f"Mean {best.trip_measure} ({best.unit})", figures["mean_dist"], distance_writer(best)),
    ]


def gain_chart(runs: Sequence[SweepRun], best: SweepRun, gauge: Gauge) -> Chart:
    assert best.result is not None
    figures, finding, reached = sweep_table(runs).columns, best.result.finding, best.result.objective_value
    counts, values, bounds = figures[best.axis.column], figures["obj_value"], figures["obj_bound"]
    before = finding.before if finding and best.axis == FACILITIES else None
    caption = f"Where the curve flattens, one more adds little. No plan lies {gauge.beyond} the dashed line."
    if before is not None and counts[0] == 1:
        counts, values, bounds = np.append(0, counts), np.append(before, values), np.append(before, bounds)
        caption += " At 0 are the existing facilities alone."
    return Chart(
        title=f"What each {'facility' if best.axis == FACILITIES else 'step'} adds",
        caption=caption,
        x=axis(best.axis.label, counts.min(), counts.max(), whole=best.axis != BUDGETS, snug=True),
        y=axis(
            gauge.label, min(np.nanmin(values), 0), np.nanmax([values, bounds]) * gauge.factor * (1 - 1e-9)
        ),
        lines=[
            Line("Proven limit", "bound", counts, bounds * gauge.factor),
            Line("Plan", "total", counts, values * gauge.factor, dotted=True),
        ],
        callouts=[
            Callout(
                best.step,
                reached * gauge.factor,
                f"{format_number(best.step)}: {gauge.write(reached)}",
                not gauge.is_maximised,
            )
        ],
    )
