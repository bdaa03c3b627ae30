"""Where points meet the roads, and where on them a facility may stand."""

import pytest
import shapely
from pytest import approx
from shapely.affinity import rotate

from tests.study.making import layer, run, xy
from tests.study.streets import BLOCK, CRS, points, roads, trips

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


@pytest.mark.parametrize(("crs", "turn"), [(None, 0), (None, 37), (CRS, 110)])
@pytest.mark.parametrize(
    ("options", "total", "along"),
    [
        ({}, 7 + 4 * 25 + 300, 400),
        ({"max_distance": 225}, 7 + 3 * 125 + 225, 500),
        ({"direction": "round-trip"}, 7 + 2 * (4 * 25 + 300), 400),
        ({"objective": "minimax"}, 7 + 4 * 175, 550),
        ({"objective": "coverage", "max_distance": 176}, 7 + 3 * 174 + 176, 549),
        ({"objective": "fewest", "max_distance": 176, "facilities": "auto"}, 7 + 3 * 174 + 176, 549),
    ],
)
@pytest.mark.parametrize(("near_side", "setback"), [(25, 0), (0, 25)])
def test_all_of_a_parcels_front_is_a_site(near_side, setback, options, total, along, turn, crs):
    def turned(*shapes):
        return [rotate(shape, turn, origin=(0, 0)) for shape in shapes]

    customers = layer(turned(shapely.Point(400, 0), shapely.Point(700, 0)), crs, weight=[3, 1])
    parcel = layer(turned(shapely.box(50, near_side, 950, 200)), crs, cost=[7])
    street = roads(turned(shapely.LineString([(1000, 0), (450, 0), (0, 0)])), crs)
    result = best(customers, parcel, street, setback=setback, gap=1e-4, trust_coordinates=True, **options)
    assert result.total_cost == approx(total, rel=1e-3)
    assert result.facilities.geometry[0].distance(*turned(shapely.Point(along, 25))) < 1.1
    assert result.gap < 1e-3 and (result.lower_bound or 0) <= total * (
        1 + (5e-4 if crs and setback else 1e-6)
    )  # a setback errs by centimetres


@pytest.mark.parametrize("place", [(150, 0), (400, 100), (250, 300), (0, 200)])
def test_a_block_that_is_set_back_has_a_front_on_each_street(place):
    result = best(
        points([place]), zones((0, 0, 400, 300), cost=[7]), roads(BLOCK, oneway=[1] * 4), setback=20
    )
    assert result.total_cost == approx(27, abs=0.1)
    assert result.allocations.geometry[0].length == approx(20, abs=0.2)


@pytest.mark.parametrize("place", [(-300, 0), (0, -300)])
def test_a_site_at_the_corner_of_a_block_costs_the_same_when_it_is_read_back(place):
    network = roads([*BLOCK, [(0, 0), place]], speed=[60, 30, 30, 10, 30])
    block = zones((0, 0, 400, 300), cost=[0])
    result = run(points([place]), block, roads=network, unit="min", setback=20)
    assert result.total_cost == approx(0.6 + 0.02 + 0.08, rel=1e-3)
    assert trips(network, xy(result.facilities)[0], [place], unit="min") == approx([0.7], rel=1e-3)


@pytest.mark.parametrize("x", [100, 900])
def test_each_of_a_parcels_equally_near_corners_is_a_site(x):
    prongs = points([shapely.Polygon([(100, 30), (500, 90), (900, 30), (500, 200)])], "zones", cost=[7])
    assert best(points([(x, 0)]), prongs).total_cost == approx(37)


def test_the_leeway_runs_along_a_front():
    result = best(points([(300, 0), (600, 0)]), zones((0, 40, 1000, 200), cost=[20]), leeway=0.1)
    assert result.layer("leeway").geometry[0].bounds == approx((280, 40, 620, 55), abs=0.5)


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
