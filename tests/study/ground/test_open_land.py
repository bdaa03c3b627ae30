import numpy as np
import pytest
import shapely
from shapely import box

from tests.study.making import WGS84, layer, run, warned, xy
from zfl_geo import InputError, NoPlanError
from zfl_geo.study.geometry.overlay import overlapping_pairs

HERE = layer([(5, 5)])
COUNTY, DISTRICT = box(0, 0, 10, 10), box(4, 3, 7, 7)


def zone_and_total(result):
    return result.facilities.columns["zone_id"][0], pytest.approx(result.total_cost, abs=1e-4)


@pytest.mark.parametrize(
    ("rule", "district_cost", "expected"),
    [
        ("smallest", 30, (1, 11)),
        ("smallest", 2, (2, 2)),
        ("cheapest", 30, (1, 10)),
        ("dearest", 2, (1, 10)),
        ("smallest", None, (1, 11)),
        ("cheapest", None, (1, 10)),
    ],
)
def test_overlaps(rule, district_cost, expected):
    result = run(HERE, layer([COUNTY, DISTRICT], cost=[10, district_cost]), overlap=rule)
    assert zone_and_total(result) == expected
    assert warned(result, f"the {rule} applies")


def test_slivers_raise_no_warning():
    assert not run(HERE, layer([box(0, 0, 5.001, 10), box(5, 0, 10, 10)], cost=[1, 2])).warnings


def test_a_shared_border_is_in_the_cheaper_zone():
    result = run(HERE, layer([box(0, 0, 5, 10), box(5, 0, 10, 10)], cost=[9, 2]))
    assert zone_and_total(result) == (2, 2)
    assert xy(result.facilities)[0, 0] > 5


def test_empty_and_zero_costs_get_warnings():
    result = run(HERE, layer([COUNTY, box(12, 0, 13, 10), box(20, 0, 21, 1)], cost=[None, 0, 4]))
    assert zone_and_total(result) == (2, 7)
    assert warned(result, "closed zone 1") and warned(result, "'cost' is 0 in zone 2")


def test_a_cost_field_of_text_is_refused():
    with pytest.raises(InputError, match="holds no number"):
        run(HERE, layer([COUNTY], cost=["Essex"]))


def test_outside_cost_opens_the_rest_but_not_closed_zones():
    result = run(HERE, layer([DISTRICT], cost=[None]), outside_cost=3, cost_factor=2)
    assert zone_and_total(result) == (None, 7)


def test_outside_land_lies_beyond_the_widest_zone():
    result = run(HERE, layer([box(-95, -200, 200, 200)], cost=[1000]), outside_cost=1)
    assert zone_and_total(result) == (None, 101)


def test_outside_cost_alone_prices_all_land():
    result = run(layer([(0, 0), (1, 0), (50, 0)]), outside_cost=5, facilities="auto")
    assert result.total_cost == pytest.approx(11)


@pytest.mark.parametrize("zones", [None, layer([COUNTY], cost=[0])])
def test_exclusions_add_up(zones):
    result = run(HERE, zones, exclude=[layer([DISTRICT]), layer([box(0, 0, 4.5, 10)])])
    assert result.total_cost == pytest.approx(2, abs=1e-4)
    assert len(result.excluded) == 2


def test_no_open_land():
    with pytest.raises(NoPlanError, match="No land is open"):
        run(HERE, layer([DISTRICT], cost=[1]), exclude=[layer([COUNTY])])


def districts_with_t_junctions():
    return [box(10, 50, 10.37, 50.3), box(10.37, 50, 11, 50.3), box(10, 50.3, 11, 51)]


def test_a_county_filled_by_dear_districts_leaves_no_cheap_thread():
    zones = layer([box(10, 50, 11, 51), *districts_with_t_junctions()], WGS84, cost=[1, 500, 500, 500])
    assert run(layer([(10.5, 50.01), (10.2, 50.29)], WGS84), zones).fixed_cost == 500


def test_projection_opens_no_cheap_gap_between_zones():
    zones = layer(districts_with_t_junctions(), WGS84, cost=[500, 500, 500])
    result = run(layer([(10.5, 50.3)], WGS84), zones, outside_cost=1)
    assert result.transport_cost > 30


@pytest.mark.parametrize("has_coverage", [True, False])
def test_overlapping_pairs_are_those_that_share_area(has_coverage, monkeypatch):
    if not has_coverage:
        monkeypatch.delattr(shapely, "coverage_invalid_edges", raising=False)
    rng = np.random.default_rng(0)
    for _ in range(30):
        corners = rng.integers(0, 8, (8, 2))
        boxes = shapely.box(*corners.T, *(corners + rng.integers(1, 4, (8, 2))).T)
        boxes = np.append(boxes, [boxes[0], boxes[1].buffer(-0.3)])
        shared = shapely.area(shapely.intersection(boxes[:, None].copy(), boxes))
        assert np.array_equal(overlapping_pairs(boxes), np.nonzero(np.triu(shared > 0, 1)))


def test_the_smallest_zone_is_the_smallest_on_the_ground():
    # The first is 4% smaller, but runs away from the customer, where the plane swells it.
    zones = layer([box(-1, -1, 70, 1), box(-37, -1, 37, 1)], WGS84, cost=[5, 1])
    result = run(layer([(0, 0)], WGS84), zones)
    assert result.facilities.columns["zone_id"].tolist() == [1]
    assert warned(result, "1 over 2")
