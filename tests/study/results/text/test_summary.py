import json
from dataclasses import replace

import numpy as np
import pytest

from tests.study.making import layer, run
from zfl_geo.solver import Step
from zfl_geo.study.results.text.json_summary import summary_json
from zfl_geo.study.results.text.summary import gap_sentence, progress_text, summary_text
from zfl_geo.study.wording import format_number, listed


@pytest.fixture(scope="module")
def result():
    return run(layer([(0, 0), (3, 4)], weight=[1, 2]))


@pytest.mark.parametrize(
    ("gap", "shown"),
    [
        (0.0004, "0.04%"),
        (0.000401, "0.05%"),
        (0.001, "0.1%"),
        (0.0000123, "0.002%"),
        (1e-15, "0.001%"),
        (1, "100%"),
    ],
)
def test_the_gap_is_rounded_up(result, gap, shown):
    assert gap_sentence(replace(result, gap=gap)) == f"No plan can be more than {shown} cheaper."


def test_no_bound_is_no_promise(result):
    assert "may exist" in gap_sentence(replace(result, gap=None))


def test_the_summary_says_what_was_assumed(result):
    assert "weighted by 'weight'" in summary_text(result)
    assert "plain plane" in summary_text(result)
    assert "weight 1 each" in summary_text(run(layer([(0, 0)])))


def test_steps_with_no_plan_yet(result):
    step = Step(0, 0.0, np.inf, 1.0, np.zeros((1, 2)))
    assert "no plan" in progress_text(step)
    assert progress_text(replace(step, total_cost=2.0)) == "Round 0: cost 2 with 1 facility, gap 50%"
    summary = json.loads(json.dumps(summary_json(replace(result, history=[step])), allow_nan=False))
    assert summary["history"][0]["total_cost"] is None


def test_a_plan_that_builds_nothing():
    result = run(layer([(0, 0), (3, 4)]), outside_cost=100, unserved_cost=1, facilities="auto")
    assert summary_text(result).startswith("0 facilities")
    assert (summary_json(result)["facilities"], result.total_cost) == ([], 2)
    assert len(result.allocations.geometry) == len(result.service_areas.geometry) == 0
    assert result.customers.columns["fac_id"].tolist() == [None, None]


def test_numbers_and_lists():
    assert [format_number(value) for value in (1234567.8, 169.7201, 100.0, 0.000012)] == [
        "1,234,568",
        "169.72",
        "100",
        "0.000012",
    ]
    assert [listed(range(count), most=3) for count in (1, 3, 5)] == ["0", "0, 1 and 2", "0, 1, 2 and 2 more"]
