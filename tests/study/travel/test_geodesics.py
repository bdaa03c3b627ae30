"""Straight lines on the ground, from a continent to the whole globe."""

from itertools import combinations

import numpy as np
import pytest
import shapely
from shapely import box

from tests.study.making import GEOD, WGS84, geodesic_km, layer, run, xy
from zfl_geo import NoPlanError

RANDOM = np.random.default_rng(5)
TOWNS, PEOPLE = RANDOM.uniform([-124, 26], [-68, 49], (150, 2)), RANDOM.lognormal(8, 1.2, 150)
CITIES = np.column_stack([RANDOM.uniform(-180, 180, 60), np.degrees(np.arcsin(RANDOM.uniform(-1, 1, 60)))])
LENGTHS = np.column_stack([geodesic_km(TOWNS, site) for site in TOWNS[:16]])


def towns(**options):
    return run(layer(TOWNS, WGS84, weight=PEOPLE), **options)


def trips(result, customers):
    return geodesic_km(customers, xy(result.facilities)[result.customers.columns["fac_id"] - 1])


def shortest_trips(count):
    return np.array([LENGTHS[:, chosen].min(axis=1) for chosen in combinations(range(16), count)])


@pytest.fixture(params=["tabled", "searched"])
def candidates(request, monkeypatch):
    if request.param == "searched":
        monkeypatch.setattr("zfl_geo.study.travel.geodesics.MOST_TABLED", 0)
    return layer(TOWNS[:16], WGS84)


def test_the_best_candidates_within_a_radius(candidates):
    best = (np.where((lengths := shortest_trips(4)) <= 600, lengths, 5000) @ PEOPLE).min()
    result = towns(candidates=candidates, facilities=4, max_distance=600, unserved_cost=5000)
    assert result.lower_bound <= best == pytest.approx(result.total_cost, rel=1e-9)


def test_a_radius_that_just_suffices_and_one_that_just_fails(candidates):
    needed = shortest_trips(3).max(axis=1).min()
    assert towns(candidates=candidates, facilities=3, max_distance=needed).max_distance == pytest.approx(
        needed
    )
    with pytest.raises(NoPlanError) as raised:
        towns(candidates=candidates, facilities=3, max_distance=needed * 0.999)
    assert raised.value.proven


def test_free_siting_keeps_the_radius_on_the_geodesic():
    assert 899 < trips(towns(facilities=8, max_distance=900, gap=0.02), TOWNS).max() <= 900


def test_a_fine_bound_is_under_the_geodesic_cost():
    result = towns(facilities=9, gap=1e-4)
    assert result.lower_bound <= trips(result, TOWNS) @ PEOPLE == pytest.approx(result.total_cost, rel=1e-9)
    assert result.gap <= 1e-4


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_whole_globe_beats_every_plan_in_its_cities(count):
    lengths = np.column_stack([geodesic_km(CITIES, site) for site in CITIES])
    best = lengths[:, np.array(list(combinations(range(60), count)))].min(axis=2).sum(axis=0).min()
    result = run(layer(CITIES, WGS84), facilities=count)
    assert result.total_cost == pytest.approx(trips(result, CITIES).sum(), rel=1e-9)
    assert result.lower_bound <= result.total_cost <= best * (1 + 1e-9)
    assert result.gap < (0.01 if count == 1 else 0.002)
    assert not result.warnings


@pytest.mark.parametrize("pole", [90, -90])
def test_a_ring_round_a_pole_is_served_from_the_pole(pole):
    ring = [(longitude, pole * 2 / 3) for longitude in range(-180, 180, 45)]
    result = run(layer(ring, WGS84))
    assert xy(result.facilities)[0, 1] == pytest.approx(pole, abs=0.01)
    assert result.lower_bound <= geodesic_km(ring, (0, pole)).sum()


def test_the_best_site_may_lie_outside_the_box_round_the_customers():
    ends = [(-80, 50), (80, 50), (0, 51)]
    grid = np.column_stack([np.zeros(400), np.linspace(50, 90, 400)])
    best = min(geodesic_km(ends, site) @ [5, 5, 1] for site in grid)
    result = run(layer(ends, WGS84, weight=[5, 5, 1]), outside_cost=1)
    assert result.lower_bound <= result.total_cost <= (best + 1) * (1 + 1e-6)


def test_zones_across_the_180th_meridian_and_round_a_pole():
    shapes = np.array(
        [box(170, -30, 180, 30), box(-180, -30, -170, 30), box(-180, 80, 180, 90), box(0, -20, 40, 20)]
    )
    costs = np.array([3000, 1000, 500, 9000])
    result = run(layer(CITIES, WGS84), layer(shapes, WGS84, cost=costs), facilities=2)
    assert shapely.contains(
        shapes[result.facilities.columns["zone_id"] - 1], result.facilities.geometry
    ).all()
    sites, zone = shapely.get_coordinates(shapely.segmentize(shapes, 4), return_index=True)
    lengths = np.column_stack([geodesic_km(CITIES, site) for site in sites])
    best = (
        np.minimum(lengths[:, None], lengths[..., None]).sum(axis=0) + costs[zone] + costs[zone, None]
    ).min()
    assert result.lower_bound <= best and result.total_cost <= best * 1.0005
    assert result.gap < 0.002


@pytest.mark.parametrize("method", ["cooper", "annealing"])
def test_the_paper_s_methods_measure_geodesics_too(method):
    result = run(layer(CITIES, WGS84), facilities=3, method=method, restarts=8 if method == "cooper" else 1)
    assert result.total_cost == pytest.approx(trips(result, CITIES).sum(), rel=1e-9)
    assert result.total_cost < 1.1 * run(layer(CITIES, WGS84), facilities=3).total_cost


def test_far_zones_count_when_no_land_is_left_for_the_outside_cost():
    customers = np.array([(10, 50), (10.01, 50.01)])
    zones = layer([box(-180, -90, 180, 90), box(60, 40, 61, 41)], WGS84, cost=[1e6, 1])
    result = run(layer(customers, WGS84), zones, outside_cost=1e6, facilities=1)
    assert result.lower_bound <= 1 + geodesic_km(customers, np.array([60, 41])).sum()
    assert result.gap <= 0.001


def around_the_origin(*trips):
    """At these azimuths and metres. The search's own distance is 14 m shorter to the north than the east."""
    return layer([GEOD.fwd(0, 0, azimuth, metres)[:2] for azimuth, metres in trips], WGS84)


@pytest.mark.parametrize("options", [{"facilities": 0}, {"facilities": "auto", "outside_cost": 1e5}])
def test_a_site_just_within_the_radius_is_not_hidden_by_some_just_beyond_it(options):
    existing = around_the_origin((0, 1_000_001), (180, 1_000_001), (90, 999_999))
    result = run(layer([(0, 0)], WGS84), existing=existing, max_distance=1000, **options)
    assert result.lower_bound <= result.total_cost == pytest.approx(999.999, rel=1e-9)


@pytest.mark.parametrize("gap", [0, 0.001])
def test_the_longest_trip_s_bound_holds_among_three_sites_that_nearly_tie(gap):
    existing = around_the_origin((0, 1_000_001), (180, 1_000_001), (90, 999_999))
    result = run(layer([(0, 0)], WGS84), existing=existing, facilities=0, objective="minimax", gap=gap)
    assert 999.99 < result.objective_bound <= 999.999


def test_a_radius_from_a_field_is_as_fine_as_one_for_all():
    customers = layer([(0, 0), GEOD.fwd(0, 0, 90, 99_999)[:2]], WGS84, weight=[1, 100], radius=[50, 50])
    own, shared = run(customers, max_distance_field="radius"), run(customers, max_distance=50)
    assert own.total_cost == pytest.approx(shared.total_cost, rel=1e-9)


def test_under_capacities_too_no_trip_passes_the_radius():
    existing = around_the_origin((0, 1_000_001), (90, 999_999), (270, 999_999))
    result = run(layer([(0, 0)], WGS84), existing=existing, max_distance=1000, facilities=0, capacity=0.5)
    assert result.total_cost == pytest.approx(999.999, rel=1e-9)
