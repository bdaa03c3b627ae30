"""A sweep under coverage or minimax: what each further facility gains."""

from collections.abc import Sequence

import numpy as np

from zfl_geo.report.charts import Callout, Chart, Line, axis
from zfl_geo.report.columns import TableColumn, number_column
from zfl_geo.report.number_formats import distance_writer
from zfl_geo.study.objectives.objective import Gauge
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.sweep_runs import SweepRun, sweep_gains, sweep_table


def gain_columns(runs: Sequence[SweepRun], best: Result, gauge: Gauge) -> list[TableColumn]:
    figures = sweep_table(runs).columns
    return [
        number_column(gauge.name, figures["obj_value"], gauge.write),
        number_column("Gain from the last", sweep_gains(runs), gauge.write_gain),
        number_column("Proven limit", figures["obj_bound"], gauge.write_bound),
        number_column(f"Mean {best.trip_measure} ({best.unit})", figures["mean_dist"], distance_writer(best)),
    ]


def gain_chart(runs: Sequence[SweepRun], best: SweepRun, gauge: Gauge) -> Chart:
    assert best.result is not None and best.result.finding is not None
    figures, before, reached = (
        sweep_table(runs).columns,
        best.result.finding.before,
        best.result.objective_value,
    )
    counts, values, bounds = figures["count"], figures["obj_value"], figures["obj_bound"]
    caption = f"Where the curve flattens, one more adds little. No plan lies {gauge.beyond} the dashed line."
    if before is not None and counts[0] == 1:
        counts, values, bounds = np.append(0, counts), np.append(before, values), np.append(before, bounds)
        caption += " At 0 are the existing facilities alone."
    return Chart(
        title="What each facility adds",
        caption=caption,
        x=axis("New facilities", counts.min(), counts.max(), whole=True, snug=True),
        y=axis(gauge.label, 0, np.nanmax([values, bounds]) * gauge.factor * (1 - 1e-9)),
        lines=[
            Line("Proven limit", "bound", counts, bounds * gauge.factor),
            Line("Plan", "total", counts, values * gauge.factor, dotted=True),
        ],
        callouts=[
            Callout(
                best.count,
                reached * gauge.factor,
                f"{best.count:,}: {gauge.write(reached)}",
                not gauge.is_maximised,
            )
        ],
    )
