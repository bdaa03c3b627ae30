import numpy as np
import pytest
from shapely import box

from tests.study.making import WGS84, layer, run, warned, xy
from zfl_geo import InputError, NoPlanError
from zfl_geo.study.results.text.summary import summary_text

TOWNS = layer([(0, 0), (10, 0)], weight=[2, 3])
HALVES = layer([box(-1, -1, 5, 1), box(5, -1, 11, 1)], cost=[4, 6], limit=[1, 9])


def test_existing_sites_stay_for_free_and_give_the_saving():
    result = run(TOWNS, HALVES, existing=layer([(0, 0)]), facilities="auto")
    columns = result.facilities.columns
    assert columns["existing"].tolist() == [True, False]
    assert columns["fixed_cost"].tolist() == [0, 6]
    assert columns["zone_id"].tolist() == [1, 2]
    assert (result.existing_cost, result.saving) == pytest.approx((30, 24))
    assert "Saves 24.00 (80.0%)" in summary_text(result)


def test_no_new_facility_prices_a_given_plan():
    result = run(TOWNS, existing=layer([(4, 3)]), facilities=0)
    assert result.total_cost == pytest.approx(2 * 5 + 3 * 45**0.5)


def test_there_is_no_saving_where_the_existing_sites_fall_short():
    result = run(TOWNS, existing=layer([(0, 0)]), max_distance=3)
    assert result.existing_cost is None
    assert "No plan was found with the existing facilities alone" in summary_text(result)


def test_given_points_keep_their_coordinates():
    plots = [(-71.123456, 42.3), (-71.0, 42.4)]
    result = run(layer([(-71.1, 42.3)], WGS84), candidates=layer(plots, WGS84))
    assert xy(result.facilities).tolist() == [list(plots[0])]


def test_candidates_cost_what_their_zone_does():
    result = run(TOWNS, HALVES, candidates=layer([(10, 5), (5, 0), (9, 0)]), facilities=2, cost_factor=10)
    columns = result.facilities.columns
    assert sorted(zip(columns["site_id"], columns["zone_id"], columns["fixed_cost"], strict=True)) == [
        (2, 1, 40),
        (3, 2, 60),
    ]
    assert warned(result, "dropped 1 candidate on closed land: row 1")


def test_a_candidate_on_a_border_between_districts_is_not_in_their_county():
    zones = layer([box(-9, -9, 20, 9), *HALVES.geometry], cost=[1, 7, 6])
    assert run(TOWNS, zones, candidates=layer([(5, 0)])).fixed_cost == 6


def test_a_candidate_with_its_own_cost_needs_no_zone_but_heeds_exclusions():
    plots = layer([(10, 0), (10, 2), (0, 0)], price=[1, 2, None])
    lake = layer([box(9, -1, 11, 1)])
    result = run(TOWNS, HALVES, candidates=plots, candidate_cost="price", exclude=[lake], facilities=2)
    assert result.total_cost == pytest.approx(2 + 4 + 3 * 2)
    assert warned(result, "on excluded land: row 1") and warned(result, "row 3; the land's cost applies")


def test_an_unpriced_candidate_is_not_free():
    result = run(TOWNS, candidates=layer([(10, 0), (0, 0)], price=[None, 2]), candidate_cost="price")
    assert result.total_cost == pytest.approx(32)


def test_no_candidate_left():
    with pytest.raises(NoPlanError, match="none of the candidates"):
        run(TOWNS, HALVES, candidates=layer([(3, 3)]))


def test_capacity_comes_from_the_site_then_its_zone_then_the_option():
    plots = layer([(0, 0), (10, 0)], limit=[None, 2])
    result = run(
        TOWNS,
        HALVES,
        existing=layer([(5, 0)]),
        candidates=plots,
        facilities=2,
        capacity_field="limit",
        capacity=4,
    )
    order = np.argsort(xy(result.facilities)[:, 0])
    assert result.facilities.columns["capacity"][order].tolist() == [1, 4, 2]
    assert result.facilities.columns["util"][order] == pytest.approx([1, 0.5, 1])
    assert result.transport_cost == pytest.approx(10)


def test_the_capacity_field_must_be_in_some_layer():
    with pytest.raises(InputError, match="No layer has a field 'size'"):
        run(TOWNS, HALVES, existing=layer([(5, 0)]), capacity_field="size")
