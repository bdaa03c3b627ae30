from dataclasses import replace

import numpy as np
import pytest

from tests.study.making import layer, run
from zfl_geo.report.charts import axis
from zfl_geo.report.plan_charts import coverage_chart, search_chart
from zfl_geo.solver import Step


@pytest.fixture(scope="module")
def result():
    """Demands of 4, 2, 3 and 1, at distances of 1, 2, 5 and 10."""
    customers = layer([(1, 0), (0, 2), (3, 4), (6, 8)], weight=[4, 2, 3, 1])
    return run(customers, existing=layer([(0, 0)]), facilities=0)


def test_coverage_counts_demand_rather_than_customers(result):
    chart = coverage_chart(result)
    curve = chart.lines[0]
    assert np.interp([0.5, 1.5, 3, 7, 10], curve.x, curve.y) == pytest.approx([0, 40, 60, 90, 100])
    assert [callout.label for callout in chart.callouts] == ["50% within 2.00 units", "90% within 5.00 units"]


def test_the_search_is_drawn_from_its_first_feasible_plan(result):
    progress = [(np.inf, None), (40, 0), (35, 30), (33, 32.9)]
    history = [Step(index, 0, *step, np.empty((0, 2))) for index, step in enumerate(progress)]
    chart = search_chart(replace(result, history=history, lower_bound=32.9))
    costs, bounds = (chart.stretches(line) for line in chart.lines)
    assert (chart.y.low, chart.y.high) == (30, 40)
    assert costs == [[(33.33, 0), (66.67, 50), (100, 70)]]
    assert bounds == [[(66.67, 100), (100, 71)]]  # a bound of 0 would have flattened the rest


@pytest.mark.parametrize(
    ("low", "high", "labels"),
    [
        (0, 100, ["0", "20", "40", "60", "80", "100"]),
        (416_000, 416_700, ["416.0k", "416.2k", "416.4k", "416.6k", "416.8k"]),
        (416_000, 416_007, ["416,000", "416,002", "416,004", "416,006", "416,008"]),
        (0, 9e6, ["0", "2M", "4M", "6M", "8M", "10M"]),
        (0.11, 0.29, ["0.10", "0.15", "0.20", "0.25", "0.30"]),
    ],
)
def test_ticks_are_round(low, high, labels):
    assert [label for _, label in axis("", low, high).ticks] == labels


@pytest.mark.parametrize("power", range(-8, 13, 2))
@pytest.mark.parametrize("spread", [0, 1e-6, 1e-3, 1])
def test_ticks_cover_the_data_and_differ(power, spread):
    low = 3.7 * 10.0**power
    scale = axis("", low, low * (1 + spread))
    labels = [label for _, label in scale.ticks]
    assert 0 <= scale.percent(low) <= scale.percent(low * (1 + spread)) <= 100
    assert 2 <= len(set(labels)) == len(labels) <= 8
