"""The ellipsoid's formulas against PROJ's, and the bounds that they give against geodesic distance."""

import numpy as np
import pyproj
import pytest

from tests.study.making import GEOD
from zfl_geo.ellipsoid import geodesic
from zfl_geo.solver import Globe
from zfl_geo.solver.spaces.globe.chart import FARTHEST, GAP_WIDTH, Chart
from zfl_geo.study.geometry.earth import geocentric

LATITUDES = [0, 42.3, -70, 89.99]


def anywhere(random, count):
    return np.column_stack(
        [random.uniform(-180, 180, count), np.degrees(np.arcsin(random.uniform(-1, 1, count)))]
    )


def projection(latitude):
    return pyproj.Proj(f"+proj=stere +lat_0={latitude} +lon_0=0 +datum=WGS84")


def true_metres(latitude, first, second):
    back = projection(latitude)
    return GEOD.inv(*back(*first.T, inverse=True), *back(*second.T, inverse=True))[2]


@pytest.mark.parametrize("metres", [1, 1e3, 1.99e5, 1e6, 1e7, 1.58e7, 1.99e7, 2.0003e7])
def test_geodesics_at_every_length(metres):
    random = np.random.default_rng(0)
    start = anywhere(random, 500)
    end = np.column_stack(GEOD.fwd(*start.T, random.uniform(0, 360, 500), np.full(500, metres))[:2])
    assert geodesic(geocentric(start), geocentric(end)) == pytest.approx(
        GEOD.inv(*start.T, *end.T)[2], rel=1e-10, abs=1e-8
    )


def test_geodesics_between_poles_antipodes_and_equal_points():
    ends = np.array(
        [(0, 0, 180, 0), (0, 0, 179.5, 0), (0, 30, 179.8, -30), (0, 90, 0, -90), (5, 5, 5, 5)], float
    )
    lengths = geodesic(geocentric(ends[:, :2]), geocentric(ends[:, 2:]))
    assert lengths == pytest.approx(GEOD.inv(*ends.T)[2], rel=1e-10)


@pytest.mark.parametrize("latitude", LATITUDES)
def test_the_chart_is_proj_s(latitude):
    lonlat, chart = anywhere(np.random.default_rng(0), 500), Chart.at_latitude(latitude)
    points = np.column_stack(projection(latitude)(*lonlat.T))
    assert chart.lift(points) == pytest.approx(geocentric(lonlat), abs=1e-5)
    assert chart.scale(points) == pytest.approx(
        projection(latitude).get_factors(*lonlat.T).parallel_scale, rel=1e-4
    )
    assert np.linalg.norm(np.subtract(*chart.lift(np.array([[1, 0], [-1, 0]]) * FARTHEST))) < GAP_WIDTH


@pytest.mark.parametrize("latitude", LATITUDES)
def test_the_planes_over_a_box_lie_under_the_geodesic_throughout(latitude):
    random, count = np.random.default_rng(1), 20_000
    size = 10 ** random.uniform(2, 8.5, (count, 1))
    lows = random.normal(size=(count, 2)) * 10 ** random.uniform(4, 8, (count, 1))
    sides = size * random.random((count, 2)) ** 2
    customers = lows + random.normal(size=(count, 2)) * size * 10 ** random.uniform(-1, 3, (count, 1))
    east, north = shares = random.choice([0, 0.1, 0.5, 0.7, 1], (2, count))
    truth = true_metres(latitude, customers, lows + sides * shares.T) + 1e-4

    metric, ones = Globe(Chart.at_latitude(latitude)).metric(customers), np.ones(count, int)
    listed = np.arange(count), ones, metric.over(np.hstack([lows, lows + sides]))
    south_west, south_east, north_west, _ = metric.corner_margins(*listed, np.ones(count), np.zeros(count))
    assert (
        -(south_west + east * (south_east - south_west) + north * (north_west - south_west)) <= truth
    ).all()
    assert (metric.least_lengths(*listed) <= truth).all()
    assert metric.within(*listed, metric.limits(truth)).all()


@pytest.mark.parametrize("latitude", LATITUDES)
@pytest.mark.parametrize("radius", [300, 40e3, 2e6, 2e7])
def test_the_search_s_distance_is_never_long_and_its_sure_reach_is_safe(latitude, radius):
    first, second = np.random.default_rng(2).uniform(-0.7, 0.7, (2, 2000, 2)) * radius
    globe = Globe(Chart.at_latitude(latitude)).flattened(radius, 1e-4)
    assert (type(globe) is Globe) == (radius > 1e5)
    truth, lengths = (
        true_metres(latitude, first, second) * globe.scale,
        globe.metric(first).separations(first, second),
    )
    assert (lengths <= truth + 1e-5).all()
    assert (globe.sure_reach(truth) <= lengths + 1e-5).all()
