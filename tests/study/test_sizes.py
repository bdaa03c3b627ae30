"""Sizes from the option to the answer. tests/mixed/ checks them against an integer programme."""

import json

import pandas as pd
import pytest
from shapely import box

import zfl_geo
from tests.study.making import layer, run, warned
from zfl_geo import InputError, NoPlanError
from zfl_geo.options import Options
from zfl_geo.study.results.text.reasons import land_blind_sentence
from zfl_geo.study.results.text.summary import summary_text

TOWNS = layer([(0, 0), (100, 0)], weight=[8, 2])
SIZES = ["9:2:5", "3:1"]


@pytest.mark.parametrize("given", [SIZES, "9:2:5; 3:1;", [(9, 2, 5), [3, 1]], ["9.0 : 2 : 5e0", (3, 1, 0)]])
def test_the_ways_to_write_sizes(given):
    assert Options(size=given).size == ((9, 2, 5), (3, 1, 0))


@pytest.mark.parametrize(
    "given",
    ["9", "9:1:1:1", "1,500:1", "9:1,3:1", "9:", "0:1", "9:-1", "inf:1", "9:nan", 9, [9, 2], ["9:1"] * 13],
)
def test_what_is_no_size_is_refused(given):
    with pytest.raises(InputError, match="--size"):
        Options(size=given)


def test_each_town_gets_the_size_that_it_needs():
    zones = layer([box(-9, -9, 50, 9), box(50, -9, 109, 9)], cost=[20, 40])
    result = run(TOWNS, zones, size=SIZES, cost_factor=0.5, facilities="auto", rate=1)
    columns = result.facilities.columns
    assert columns["size"].tolist() == [1, 2] and columns["capacity"].tolist() == [9, 3]
    assert columns["fixed_cost"].tolist() == [2 * 10 + 5, 20]
    assert "Sizes to build: 1 small, 1 large." in summary_text(result)
    assert Options(**json.loads(result.run.columns["options"][0])).size == result.options.size
    assert result.layer("alternatives").columns["size"].tolist() == [1, 2]
    assert len(result.layer("leeway").geometry) == 2


def test_on_free_land_only_building_costs_and_equals_go_to_the_smallest():
    result = run(TOWNS, size="9:1:5; 3:1:2", facilities="auto", rate=1)
    assert result.total_cost == pytest.approx(7)
    assert result.what_if.land_blind is None and len(result.layer("leeway").geometry) == 2
    assert run(TOWNS, size="9:1; 3:1; 8.5:1", facilities=2).facilities.columns["size"].tolist() == [3, 2]
    assert run(TOWNS, size="90:1; 30:1; 20:1:1").facilities.columns["size"].tolist() == [2]
    with pytest.raises(InputError, match="BUILD"):
        run(TOWNS, size="9:1; 3:1", facilities="auto", rate=1)


def test_a_candidate_holds_one_size_and_no_more_than_its_own_capacity():
    plots = layer([(0, 0), (100, 0)], price=[1, 1], room=[7, None])
    options = {"candidate_cost": "price", "size": "9:9; 4:1", "facilities": "auto", "rate": 1}
    assert run(TOWNS, candidates=plots, **options).total_cost == pytest.approx(9 + 1)  # not two small ones
    result = run(TOWNS, candidates=plots, capacity_field="room", **options)
    assert result.facilities.columns["capacity"].tolist() == [7, 4]
    assert result.total_cost == pytest.approx(9 + 1 + 100)


def test_capacity_is_for_the_existing_facilities():
    old = layer([(0, 0)])
    result = run(TOWNS, existing=old, size="3:1:1; 20:1:9", capacity=8)
    assert result.facilities.columns["size"].tolist() == [None, 1]
    assert result.facilities.columns["capacity"].tolist() == [8, 3]
    assert warned(run(TOWNS, existing=old, size="3:1"), "existing ones are unlimited")
    with pytest.raises(InputError, match="is for --existing"):
        run(TOWNS, size=SIZES, capacity=8)


def test_the_largest_size_says_why_there_is_no_plan():
    with pytest.raises(NoPlanError, match="capacity is at most 9"):
        run(TOWNS, size=SIZES)
    with pytest.raises(NoPlanError, match="largest capacity is 7"):
        run(TOWNS, size="7:1; 3:1", facilities=2, single_source=True)
    with pytest.raises(NoPlanError, match="--size 7:1; 3:1:2 against a demand of 10"):
        run(TOWNS, size="7:1; 3:1:2", facilities=2, max_distance=5)


@pytest.mark.parametrize("candidates", [None, layer([(0, 0), (100, 0), (50, 0)])])
@pytest.mark.parametrize(
    "question",
    [
        {"objective": "coverage", "facilities": 2, "max_distance": 5},
        {"objective": "fewest", "facilities": "auto", "max_distance": 5},
        {"objective": "minimax", "facilities": 2},
    ],
)
def test_under_an_objective_no_facility_is_larger_than_it_need_be(question, candidates):
    result = run(TOWNS, candidates=candidates, size="3:1:1; 9:1:2; 20:1:3", **question)
    assert result.facilities.columns["size"].tolist() == [2, 1]
    assert result.unserved_demand == 0 and result.max_distance <= 5


def test_a_sweep_on_a_matrix():
    shops = pd.DataFrame({"id": ["a", "b"], "weight": [8, 2]})
    trips = pd.DataFrame([[1, 4], [5, 1]], ["North", "South"], ["a", "b"])
    sweep = zfl_geo.sweep(shops, matrix=trips, size="3:1:1; 9:1:2; 20:1:7", facilities="1..2", rate=1)
    assert sweep.table["total_cost"].tolist() == pytest.approx([7 + 8 + 8, 2 + 1 + 8 + 2])


def test_the_land_blind_saving_says_that_it_takes_in_the_sizes():
    zones = layer([box(-9, -9, 50, 9), box(50, -9, 109, 9)], cost=[20, 40])
    for sizes, is_said in ((SIZES, True), (SIZES[:1], False)):
        sentence = land_blind_sentence(run(TOWNS, zones, size=sizes, facilities=2, rate=1))
        assert ("land cost or to the cost of each size" in sentence) == is_said
