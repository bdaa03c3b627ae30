"""Facilities keep their distance from borders, on the ground."""

import numpy as np
import pytest
import shapely

from tests.study import streets
from tests.study.making import WGS84, geodesic_km, layer, run, warned, xy
from zfl_geo import InputError, NoPlanError

HALVES = layer([shapely.box(0, 0, 10, 10), shapely.box(10, 0, 20, 10)], cost=[1, 50])


def test_a_facility_and_its_alternatives_stand_back_from_their_borders():
    result = run(layer([(12, 5)]), HALVES, setback=3, leeway=0.5, rate=1)
    assert xy(result.facilities)[0] == pytest.approx([7, 5], abs=0.02)
    assert result.lower_bound <= 1 + 5 <= result.total_cost
    assert xy(result.layer("alternatives"))[0] == pytest.approx([13, 5], abs=0.02)
    assert result.layer("leeway").geometry[0].within(shapely.box(3, 3, 7, 7))


@pytest.mark.parametrize("metric", ["euclidean", "manhattan"])
@pytest.mark.parametrize("far_customers", [[], [(100, 20), (-70, -30)]], ids=["town", "world"])
def test_the_distance_from_an_exclusion_is_in_metres_on_the_ground(metric, far_customers):
    if metric == "manhattan" and far_customers:
        far_customers = [(20, 55), (0, 50)]
    lake = shapely.Polygon([(10, 60), (10.1, 60), (10.1, 60.05), (10.05, 60.03), (10, 60.05)])
    customers = layer([(10.05, 60.025), *far_customers], WGS84, weight=[1] + [1e-6] * len(far_customers))
    far = [layer([shapely.box(x - 1, y - 1, x - 0.5, y + 1) for x, y in far_customers], WGS84)] * bool(
        far_customers
    )
    result = run(customers, exclude=[layer([lake], WGS84), *far], setback=300, metric=metric)
    shore = shapely.get_coordinates(lake.segmentize(1e-4))
    assert 300 <= 1000 * geodesic_km(xy(result.facilities), shore).min() <= 305


@pytest.mark.parametrize("dent", [[], [(900, 0)]], ids=["convex", "dented"])
def test_the_bound_holds_at_a_sharp_tip(dent):
    wedge = shapely.Polygon([(0, 0), (1000, 100), *dent, (1000, -100)])
    result = run(layer([(0, 0)]), layer([wedge], cost=[0]), setback=10, facilities=1)
    assert result.lower_bound <= 10 * np.hypot(1000, 100) / 100 <= result.total_cost


def test_a_zone_just_over_twice_as_wide_is_open():
    zones = layer([shapely.box(0, 0, 100.1, 500), shapely.box(200, 0, 700, 500)], cost=[1, 1000])
    result = run(layer([(50, 250)]), zones, setback=50, facilities=1)
    assert result.total_cost == pytest.approx(1, abs=0.1)


def test_candidates_that_are_too_near_are_dropped():
    candidates = layer([(9, 5), (3.5, 5), (6, 5)], name="plots")
    result = run(
        layer([(0, 5)]),
        HALVES,
        candidates=candidates,
        exclude=[layer([shapely.box(2, 4, 2.5, 6)])],
        setback=2,
    )
    assert xy(result.facilities).tolist() == [[6, 5]]
    assert warned(result, "plots: dropped 2 candidates within the --setback: rows 1 and 2")


def test_on_roads():
    zone = layer([shapely.box(100, -100, 300, 100)], streets.CRS, cost=[1])
    result = run(streets.points([(0, 0)]), zone, roads=streets.roads(streets.BLOCK), setback=40)
    assert np.abs(xy(result.facilities)[0] - [140, 0]).max() < 0.05


def test_refusals():
    with pytest.raises(NoPlanError, match="--setback of 6 m"):
        run(layer([(1, 1)]), HALVES, setback=6)
    with pytest.raises(InputError, match="needs --zones or --exclude"):
        run(layer([(1, 1)]), setback=6)
