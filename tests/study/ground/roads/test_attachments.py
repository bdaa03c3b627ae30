"""Where points meet the roads, and where on them a facility may stand."""

import pytest
import shapely
from pytest import approx

from tests.study.making import run, xy
from tests.study.streets import BLOCK, points, roads, trips

STREET = roads([[(0, 0), (1000, 0)]])


def best(customers, zones=None, network=STREET, **options):
    return run(customers, zones, roads=network, unit="m", **options)


def zones(*boxes, cost):
    return points([shapely.box(*box) for box in boxes], "zones", cost=cost)


def test_a_point_attaches_to_the_nearest_point_of_a_road_and_its_leg_counts():
    assert trips(STREET, (300, -20), [(420, 50), (1030, 40)]) == approx([20 + 120 + 50, 20 + 700 + 50])
    minutes = trips(STREET, (300, 0), [(800, 250)], unit="min", speed="60", direction="round-trip")
    assert minutes == approx([2 * (0.5 + 1)])


@pytest.mark.parametrize(
    ("direction", "metres"), [("outbound", 1300), ("inbound", 100), ("round-trip", 1400)]
)
def test_a_one_way_street_is_never_driven_backwards(direction, metres):
    assert trips(roads(BLOCK, oneway=[1] * 4), (200, 0), [(100, 0)], direction=direction) == approx([metres])


@pytest.mark.parametrize("kind", [{"bridge": "yes"}, {"tunnel": "T"}, {"highway": "motorway"}])
def test_nothing_attaches_to_or_is_built_on_a_bridge_tunnel_or_motorway(kind):
    ((field, value),) = kind.items()
    network = roads(
        BLOCK, oneway=["no"] * 4, **{field: [value, *["primary" if field == "highway" else None] * 3]}
    )
    assert trips(network, (0, 0), [(390, 1)]) == approx([400 + 1 + 10])
    cheap_in_the_middle = points([shapely.Polygon([(100, 0), (290, 9), (290, -9)])], "zones", cost=[0])
    result = best(points([(0, 0)]), cheap_in_the_middle, network)
    assert result.total_cost == approx(100)  # by a leg from the side street


def test_a_facility_stops_at_the_border_of_cheap_land_and_is_written_inside_it():
    result = best(points([(100, 0)]), zones((-9, -9, 600, 9), (600, -9, 1009, 9), cost=[900, 10]))
    assert result.total_cost == approx(510)
    assert 600 < xy(result.facilities)[0, 0] < 600.1


@pytest.mark.parametrize("cost", [[5, 50], [50, 5]])
def test_a_street_that_is_a_border_belongs_to_both_sides(cost):
    customers = points([(390, 0), (400, 0), (410, 0)])
    result = best(customers, zones((-9, 0, 1009, 99), (-9, -99, 1009, 0), cost=cost))
    assert result.total_cost == approx(5 + 20)
    assert (xy(result.facilities)[0, 1] > 0) == (cost[0] == 5)


def test_a_parcel_is_entered_by_a_leg_and_a_corner_on_the_road_needs_none():
    assert best(points([(100, 0)]), zones((1030, 40, 1100, 99), cost=[7])).total_cost == approx(7 + 50 + 900)
    wedge = points([shapely.Polygon([(300, 0), (900, 50), (200, 50)])], "zones", cost=[7])
    assert best(points([(100, 0)]), wedge).total_cost == approx(7 + 200)


def test_open_land_goes_as_far_as_the_roads_do():
    fork = roads([[(0, 0), (5000, 50)], [(0, 100), (5000, 50)]])
    customers, lake = points([(0, 0), (0, 100)]), points([shapely.box(-9, 40, 9, 60)], "lake")
    result = best(customers, network=fork, exclude=[lake], max_distance=5001)
    assert xy(result.facilities)[0] == approx([5000, 50], abs=1)


def test_under_a_radius_the_best_site_may_be_in_mid_street():
    result = best(points([(0, 0), (1000, 0)], weight=[5, 1]), max_distance=700)
    assert result.total_cost == approx(5 * 300 + 700, rel=1e-3)


def test_candidates_on_either_side_of_one_spot_are_told_apart():
    candidates = points([(500, 30), (500, -30)], "plots", price=[9, 4])
    result = best(points([(100, 0)]), candidates=candidates, candidate_cost="price")
    assert (result.total_cost, xy(result.facilities).tolist()) == (approx(434), [[500, -30]])


def test_a_site_read_back_a_hair_down_a_one_way_street_costs_the_same():
    assert trips(roads(BLOCK, oneway=[1] * 4), (200.002, 0), [(200, 9), (0, 0)]) == approx(
        [9, 1200], abs=0.01
    )
