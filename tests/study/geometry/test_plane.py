import numpy as np
import pyproj
import pytest
import shapely
from shapely import box

from tests.study.making import GEOD, WGS84, geodesic_km, layer, reprojected, run, warned, xy
from zfl_geo import InputError


def scatter(west, south, east, north, count=30):
    return np.random.default_rng(0).uniform([west, south], [east, north], (count, 2))


def to_depot(lonlat, depot, crs=WGS84, **options):
    customers = layer(reprojected(lonlat, WGS84, crs), crs)
    return run(customers, existing=layer([depot], WGS84), facilities=0, **options)


@pytest.mark.parametrize(
    ("crs", "bounds"),
    [
        (WGS84, (10, 69, 11, 70)),
        (WGS84, (179.5, -17, 180.5, -16)),
        (WGS84, (-180, 89, 180, 90)),
        ("EPSG:3857", (10, 59, 11, 60)),
        ("EPSG:2263", (-74.2, 40.5, -73.7, 40.9)),  # feet
        ("EPSG:32633", (23, 45, 24, 46)),  # a UTM zone far to the west
        ("EPSG:5070", (-100, 37, -99, 38)),  # equal area
    ],
)
def test_distances_are_on_the_ground(crs, bounds):
    depot, *lonlat = scatter(*bounds)
    result = to_depot(lonlat, depot, crs)
    assert result.customers.columns["distance"] == pytest.approx(geodesic_km(lonlat, depot), rel=1e-9)
    assert not result.warnings


@pytest.mark.parametrize(("crs", "metres"), [("EPSG:32633", 1), ("EPSG:2263", 1200 / 3937)])
def test_a_street_grid_is_drawn_in_a_true_projection_as_it_is(crs, metres):
    x, y = (500_000, 5_000_000) if metres == 1 else (1_000_000, 200_000)
    result = run(layer([(x, y), (x + 3000, y + 4000)], crs), unit="m", metric="manhattan")
    assert result.working_crs == crs
    assert result.total_cost == pytest.approx(7000 * metres, rel=1e-3)


@pytest.mark.parametrize(("unit", "km"), [("m", 0.001), ("mi", 1.609344), ("ft", 0.0003048)])
def test_units(unit, km):
    result = to_depot([(0, 51)], (0.1, 51), unit=unit)
    assert result.total_cost * km == pytest.approx(geodesic_km((0, 51), (0.1, 51))[0], rel=1e-5)


def test_a_chosen_crs_is_corrected_for_its_scale():
    depot, *lonlat = scatter(10, 59.9, 10.2, 60)
    result = to_depot(lonlat, depot, metric="manhattan").total_cost
    chosen = run(
        layer(lonlat, WGS84),
        existing=layer([depot], WGS84),
        facilities=0,
        crs="EPSG:3857",
        metric="manhattan",
    )
    assert chosen.working_crs == "EPSG:3857"
    assert chosen.total_cost == pytest.approx(result, rel=0.002)


def test_straight_lines_do_not_depend_on_a_chosen_crs():
    customers = layer(scatter(10, 59.9, 10.2, 60), WGS84)
    chosen = run(customers, crs="EPSG:3857")
    assert chosen.total_cost == run(customers).total_cost
    assert "--crs" in chosen.travel.notes[0]


def test_a_working_crs_in_degrees_is_refused():
    with pytest.raises(InputError, match="projected"):
        run(layer([(0, 51)], WGS84), crs=WGS84)


def test_many_customers_get_the_same_scale_as_few():
    lonlat = scatter(-120, 30, -75, 48, count=40_000)
    depots = scatter(-120, 30, -75, 48, count=60)
    result = run(layer(shapely.points(lonlat), WGS84), existing=layer(depots, WGS84), facilities=0)
    true = geodesic_km(lonlat, depots[result.customers.columns["fac_id"] - 1])
    assert result.total_cost == pytest.approx(true.sum(), rel=1e-10)


def test_a_street_grid_over_too_wide_an_extent_gets_the_figure():
    lonlat, depot = scatter(-70, -40, 70, 60), (0, 0)
    result = to_depot(lonlat, depot, metric="manhattan")
    projection = pyproj.Proj(result.working_crs)
    lines = np.hypot(*(np.array(projection(*lonlat.T)).T - projection(*depot)).T) / 1000
    lines /= projection.get_factors(*lonlat.T).parallel_scale
    worst = np.abs(lines / geodesic_km(lonlat, depot) - 1).max()
    (warning,) = result.warnings
    assert float(warning.split("off by up to ")[1].split("%")[0]) == pytest.approx(100 * worst, abs=0.3)


@pytest.mark.parametrize("crs", [WGS84, "EPSG:3857", "EPSG:32619", "EPSG:2249"])
@pytest.mark.parametrize(("angle", "blocks"), [(0, (3**0.5 + 1) / 2), (30, 1), (75, 2**0.5)])
def test_the_street_grid_turns_clockwise_from_true_north(crs, angle, blocks):
    customer = (-71.1, 42.3)
    depot = GEOD.fwd(*customer, 30, 1000)[:2]
    result = to_depot([customer], depot, crs, metric="manhattan", grid_angle=angle)
    assert result.total_cost == pytest.approx(blocks, rel=2e-4)


def test_the_street_grid_turns_on_a_plain_plane():
    ends = layer([(0, 0), (3, 4)])
    assert run(ends, metric="manhattan").total_cost == pytest.approx(7)
    assert run(ends, metric="manhattan", grid_angle=np.degrees(np.arctan2(3, 4))).total_cost == pytest.approx(
        5
    )


def test_a_border_along_a_parallel_stays_on_it():
    result = run(layer([(-110, 50)], WGS84), layer([box(-120, 45, -100, 49)], WGS84, cost=[1]))
    longitude, latitude = xy(result.facilities)[0]
    assert longitude == pytest.approx(-110, abs=0.02)
    assert 49 - 1e-4 < latitude < 49


@pytest.mark.parametrize("crs", [WGS84, "EPSG:32631"])
def test_a_zone_that_covers_the_world(crs):
    zones = layer([box(-180, -90, 180, 90), box(2, 48, 3, 49)], WGS84, cost=[1, 1000])
    result = run(layer(reprojected([(2.5, 48.9)], WGS84, crs), crs), zones)
    assert result.total_cost == pytest.approx(1 + geodesic_km((2.5, 48.9), (2.5, 49))[0], rel=1e-3)
    assert warned(result, "2 over 1")


@pytest.mark.parametrize("customer", [(0, 0), (0, 51.5), (30, -3)])
def test_a_border_through_the_customers_antipode(customer):
    wests = np.arange(-180, 180, 30)
    costs = np.where(np.abs(wests + 15) > 120, 1, 100)
    result = run(layer([customer], WGS84), layer(box(wests, -80, wests + 30, 80), WGS84, cost=costs))
    assert result.total_cost == pytest.approx(100, abs=0.01)
    assert not result.warnings


def test_a_customer_at_the_antipode_of_the_others():
    result = run(layer([(-0.1, 0), (0, 0), (0.1, 0), (180, 0)], WGS84))
    assert warned(result, "stray points")
    assert result.total_cost == pytest.approx(
        geodesic_km([(-0.1, 0), (0.1, 0), (180, 0)], (0, 0)).sum(), rel=1e-3
    )
    assert shapely.contains_xy(result.service_areas.geometry[0], 0.1, 0)


def test_no_bound_is_claimed_where_the_plane_misjudges_the_cost():
    continents = layer([(-120, 40), (-60, -30), (2, 48), (80, 20), (140, 35), (175, -40)], WGS84)
    result = run(continents, metric="manhattan")
    assert warned(result, "no bound is proven")
    assert (result.lower_bound, result.gap, result.stop_reason) == (None, None, "converged")
    assert all(step.lower_bound is None for step in result.history)
