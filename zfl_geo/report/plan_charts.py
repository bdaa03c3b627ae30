"""The two charts of a plan: how near its customers are, and how the search went."""

import numpy as np

from zfl_geo.report.charts import Callout, Chart, Line, axis
from zfl_geo.report.coverage import Coverage
from zfl_geo.report.number_formats import cost_writer, distance_writer
from zfl_geo.study.objectives.objective import Finding
from zfl_geo.study.results.result import Result

CURVE_POINTS = 300  # about one for every two pixels
MOST_DOTTED = 40  # more points than this merge into a thick line
UNPROVEN_CAPTIONS = {
    "certified": "The cost of the best plan at each round. No bound was proven.",
    "cooper": "The cost at each iteration of Cooper's method, which proves no bound.",
    "annealing": "The cost as the annealing cooled. It proves no bound.",
}


def plan_charts(result: Result) -> list[Chart]:
    return [chart for chart in (coverage_chart(result), search_chart(result)) if chart]


def coverage_chart(result: Result) -> Chart | None:
    coverage = Coverage(result)
    if coverage.is_empty:
        return None
    x = np.linspace(0, result.max_distance, CURVE_POINTS)
    write, measure = distance_writer(result), result.trip_measure
    callouts = [
        # Labels on the right must run leftwards, and there only the space above the curve is free.
        Callout(distance, percent, f"{percent}% within {write(distance)} {result.unit}", distance > x[-1] / 2)
        for percent in (50, 90)
        if (distance := coverage.distance_for(percent / 100)) is not None
    ]
    return Chart(
        title="Demand within reach",
        caption=f"The share of all demand that is served from within each {measure}.",
        x=axis(f"{measure.capitalize()} to the facility ({result.unit})", 0, result.max_distance, snug=True),
        y=axis("Share of demand (%)", 0, 100),
        lines=[Line("Demand", "coverage", x, 100 * coverage.share_within(x))],
        callouts=callouts,
    )


def search_chart(result: Result) -> Chart | None:
    if result.finding is not None:
        return _objective_chart(result, result.finding)
    steps = result.history
    costs = np.array([step.total_cost for step in steps])
    if np.isfinite(costs).sum() < 2:
        return None
    rounds = np.array([step.iteration for step in steps], dtype=float)
    bounds = np.array([step.lower_bound for step in steps], dtype=float)
    dotted = len(steps) <= MOST_DOTTED
    lines = [Line("Cost of the plan", "total", rounds, costs, dotted)]
    highest, lowest = costs[np.isfinite(costs)].max(), costs.min()
    caption = UNPROVEN_CAPTIONS[result.options.method]
    if result.lower_bound is not None:
        # The first bounds can be so low that they would flatten all the rest.
        floor = result.lower_bound - max(3 * (highest - result.lower_bound), 0.02 * result.total_cost)
        bounds[bounds < floor] = np.nan
        lines.append(Line("Proven lower bound", "bound", rounds, bounds, dotted))
        lowest = np.nanmin([*bounds, result.lower_bound])
        bound = cost_writer(result)(result.lower_bound)
        caption = f"The best possible cost lies between the two lines. No plan can cost less than {bound}."
    step_name = "Round" if result.options.method == "certified" else "Iteration"
    return Chart(
        title="How the search went",
        caption=caption,
        x=axis(step_name, 0, rounds[-1], whole=True, snug=True),
        y=axis("Total cost", lowest, highest),
        lines=lines,
    )


def _objective_chart(result: Result, finding: Finding) -> Chart | None:
    steps, gauge = result.history, finding.gauge
    if len(steps) < 3 or result.objective_bound is None:
        return None
    rounds = np.array([step.iteration for step in steps], dtype=float)
    values = gauge.factor * np.array([step.objective_value for step in steps], dtype=float)
    bounds = gauge.factor * np.array([step.objective_bound for step in steps], dtype=float)
    # The first bounds can be so far off that they would flatten all the rest.
    bounds[np.abs(bounds - bounds[-1]) > max(3 * abs(values[0] - bounds[-1]), 0.02 * values[-1])] = np.nan
    dotted = len(steps) <= MOST_DOTTED
    return Chart(
        title="How the search went",
        caption=f"The best possible lies between the two lines. {finding.proof}",
        x=axis("Round", 0, rounds[-1], whole=True, snug=True),
        y=axis(gauge.label, np.nanmin([values, bounds]), np.nanmax([values, bounds]), whole=not gauge.unit),
        lines=[
            Line("Plan", "total", rounds, values, dotted),
            Line("Proven limit", "bound", rounds, bounds, dotted),
        ],
    )
