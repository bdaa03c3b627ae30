import numpy as np
import pytest
import shapely
from shapely import box

from tests.study.making import WGS84, layer, reprojected, run, xy


@pytest.mark.parametrize(
    "zone",
    [
        box(1, -1, 2, 1),
        shapely.Polygon([(1, 0), (9, 0.002), (9, -0.001)]),  # a sharp tip
        shapely.Polygon([(1, 0), (9, 3), (9, 3 + 1e-7), (1, 1e-7)]),  # thinner than a hair
        box(-3, -3, 3, 3) - box(-1, -2, 2, 2),
    ],
)
def test_a_facility_is_strictly_inside_at_next_to_no_cost(zone):
    result = run(layer([(0, 0)]), layer([zone], cost=[1]))
    assert zone.contains(result.facilities.geometry[0])
    assert result.lower_bound <= 2 <= result.total_cost < 2.002


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("crs", [WGS84, "EPSG:3857", "EPSG:25832"])
def test_long_slanted_borders_hold_in_the_zones_own_crs_after_rounding(seed, crs):
    rng = np.random.default_rng(seed)
    zone = shapely.MultiPoint(rng.uniform([8, 59], [10, 60], (6, 2))).convex_hull
    turn = rng.uniform(0, 2 * np.pi, 5)
    customers = np.column_stack([9 + 2 * np.cos(turn), 59.5 + np.sin(turn)])
    result = run(layer(reprojected(customers, WGS84, crs), crs), layer([zone], WGS84, cost=[1]), facilities=5)
    written = reprojected(xy(result.facilities), crs, WGS84).round(7)
    assert shapely.contains_xy(zone, *written.T).all()
    assert result.gap < 0.002


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
def test_the_move_keeps_the_radius(metric):
    # The heavy customer pulls the facility along the border until the light one is at the radius.
    zone = box(-20, 3, 20, 9)
    customers = layer([(0, 0), (8, 0)], weight=[100, 1])
    result = run(customers, layer([zone], cost=[1]), max_distance=7.5, metric=metric, gap=1e-7)
    assert zone.contains(result.facilities.geometry[0])
    assert 7.49 < result.max_distance <= 7.5 * (1 + 1e-8)


def test_a_facility_clears_an_exclusion_in_another_crs():
    corners = reprojected([(9.9, 49.9), (10.2, 50.05)], WGS84, "EPSG:3857")
    lake = box(*corners.ravel())
    result = run(layer([(10, 50)], WGS84), exclude=[layer([lake], "EPSG:3857")])
    assert 0 < lake.distance(shapely.Point(reprojected(xy(result.facilities), WGS84, "EPSG:3857")[0])) < 1
