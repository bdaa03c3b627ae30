"""The two charts of a plan: how near its customers are, and how the search went."""

import numpy as np

from zfl_geo.report.charts import Callout, Chart, Line, axis
from zfl_geo.report.writers import cost_writer, distance_writer
from zfl_geo.study.result import Result

CURVE_POINTS = 300  # about one for every two pixels
MOST_DOTTED = 40  # more points than this merge into a thick line


def plan_charts(result: Result) -> list[Chart]:
    return [chart for chart in (coverage_chart(result), search_chart(result)) if chart]


def coverage_chart(result: Result) -> Chart | None:
    """The share of all demand, served or not, that lies within each distance of its facility."""
    flows = result.allocations.columns
    if not flows["demand"].any() or not result.max_distance:
        return None
    order = np.argsort(flows["distance"])
    distances = flows["distance"][order]
    percent = 100 * flows["demand"][order].cumsum() / result.customer_weights.sum()
    x = np.linspace(0, distances[-1], CURVE_POINTS)
    y = np.append(0, percent)[np.searchsorted(distances, x, side="right")]

    write, callouts = distance_writer(result), []
    for share in (50, 90):
        reached = np.searchsorted(percent, share - 1e-9)
        if reached < len(distances):
            distance = float(distances[reached])
            callouts.append(Callout(distance, share, f"{share}% within {write(distance)} {result.unit}"))
    return Chart(
        title="Demand within reach",
        caption="The share of all demand that is served from within each distance.",
        x=axis(f"Distance to the facility ({result.unit})", 0, distances[-1], snug=True),
        y=axis("Share of demand (%)", 0, 100),
        lines=[Line("Demand", "coverage", x, y)],
        callouts=callouts,
    )


def search_chart(result: Result) -> Chart | None:
    steps = result.history
    costs = np.array([step.total_cost for step in steps])
    if np.isfinite(costs).sum() < 2:
        return None
    rounds = np.array([step.iteration for step in steps], dtype=float)
    bounds = np.array([step.lower_bound for step in steps], dtype=float)
    dotted = len(steps) <= MOST_DOTTED
    lines = [Line("Cost of the plan", "total", rounds, costs, dotted)]
    highest, lowest = costs[np.isfinite(costs)].max(), costs.min()
    caption = f"The cost at each step of the {result.options.method} method, which proves no bound."
    if result.options.method == "certified":
        caption = "The cost of the best plan at each round. No bound was proven."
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
