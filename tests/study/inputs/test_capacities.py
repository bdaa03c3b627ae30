"""Loads apart from weights."""

import numpy as np
import pytest
from shapely import MultiPoint, Point

from tests.study.making import layer, run, warned
from zfl_geo import InputError, NoPlanError

LINE = [(0, 0), (1, 0), (10, 0)]


def test_a_capacity_limits_the_load_while_the_weight_pays_for_transport():
    customers = layer(LINE, weight=[5, 2, 1], pallets=[30, 30, 10])
    result = run(customers, existing=layer([(0, 0), (10, 0)]), facilities=0, capacity=45, load="pallets")
    columns = result.facilities.columns
    assert columns["load"] == pytest.approx([45, 25])
    assert columns["util"] == pytest.approx([1, 25 / 45])
    assert columns["demand"] == pytest.approx([6, 2])
    assert result.total_cost == pytest.approx(1 + 9)


def test_the_points_of_a_row_share_its_load():
    customers = layer([MultiPoint(LINE[:2]), Point(LINE[2])], pallets=[30, 10])
    result = run(customers, facilities=1, capacity=40, load="pallets")
    assert result.facilities.columns["load"] == pytest.approx([40])


def test_an_empty_load_is_refused_or_skipped():
    customers = layer(LINE, pallets=[30, np.nan, 10])
    with pytest.raises(InputError, match="no usable load in 'pallets'"):
        run(customers, facilities=1, capacity=40, load="pallets")
    result = run(customers, facilities=1, capacity=40, load="pallets", skip_invalid=True)
    assert result.customers.columns["cust_id"].tolist() == [1, 3]


def test_a_load_needs_a_capacity_that_can_hold_it():
    customers = layer(LINE, pallets=[30, 30, 10])
    with pytest.raises(InputError, match="needs --capacity"):
        run(customers, facilities=1, load="pallets")
    with pytest.raises(NoPlanError, match="Load is 70, but with --facilities 1 capacity is at most 45"):
        run(customers, facilities=1, capacity=45, load="pallets")


@pytest.mark.parametrize("limit", [{"capacity": 40}, {"size": ["10:1", "40:2"]}])
def test_a_forgotten_load_is_suspected(limit):
    customers = layer(LINE, weight=[500, 200, 100], pallets=[30, 30, 10])
    options = {"facilities": 1, "unserved_cost": 9, **limit}
    assert warned(run(customers, **options), "3 customers would fill 20 facilities that hold 40 each")
    assert not warned(run(customers, load="pallets", **options), "would fill")
    assert not warned(run(customers, weight="pallets", **options), "would fill")
