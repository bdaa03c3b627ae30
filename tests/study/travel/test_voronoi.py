import numpy as np
import pytest
import shapely

from tests.study.making import WGS84, geodesic_km, layer, reprojected, run, xy
from zfl_geo.study.travel.voronoi import Flat, Grid, service_areas


@pytest.mark.parametrize("minkowski", [1, 2])
@pytest.mark.parametrize("on_a_grid", [False, True])
@pytest.mark.parametrize("count", [1, 2, 25])
def test_the_areas_tile_the_land_by_nearest_facility(minkowski, on_a_grid, count):
    rng = np.random.default_rng(count)
    facilities, probes = rng.uniform(0, 6, (count, 2)), rng.uniform(0, 6, (500, 2))
    if on_a_grid:  # ties and duplicates
        facilities = facilities.round()
    areas = service_areas(facilities, probes, None, 0, Grid() if minkowski == 1 else Flat())
    inside = shapely.contains_xy(areas[:, None], *probes.T)
    distances = np.linalg.norm(facilities[:, None] - probes, ord=minkowski, axis=2)
    assert (inside.sum(axis=0) == 1).all()
    assert distances.T[inside.T] == pytest.approx(distances.min(axis=0))


@pytest.mark.parametrize(("metric", "area"), [("euclidean", np.pi), ("manhattan", 2)])
def test_an_area_ends_at_the_radius(metric, area):
    corners = layer([(-9, -9), (9, -9), (0, 9)])
    result = run(
        corners, existing=layer([(0, 0)]), facilities=0, max_distance=1, unserved_cost=1, metric=metric
    )
    assert result.service_areas.geometry[0].area == pytest.approx(area, rel=0.01)


@pytest.mark.parametrize("crs", [WGS84, "EPSG:3857", "EPSG:3460"])
def test_areas_and_lines_go_the_short_way_across_180(crs):
    lonlat = [(178.5, -18), (179.8, -16), (-179.7, -16.5), (-178.5, -18.5), (179, -19)]
    depots = layer([(179.9, -16.2), (179, -18.5)], WGS84)
    result = run(layer(reprojected(lonlat, WGS84, crs), crs), existing=depots, facilities=0)
    areas = result.service_areas.geometry
    assert shapely.is_valid(areas).all()
    assert shapely.contains_xy(areas[result.customers.columns["fac_id"] - 1], *xy(result.customers).T).all()
    degree = 1 if crs == WGS84 else 111e3
    assert shapely.area(areas).sum() < 12 * degree**2
    assert shapely.length(result.allocations.geometry).max() < 3 * degree


def test_an_area_round_the_pole():
    stations = layer([(0, -88), (120, -88), (-120, -88)], WGS84)
    (area,) = run(stations).service_areas.geometry
    assert area.is_valid
    assert shapely.contains_xy(area, [0, 120, -120, 179.9, 60], [-88, -88, -88, -89.9, -89.9]).all()


@pytest.mark.parametrize("count", [1, 2, 6])
def test_areas_cover_customers_all_over_the_globe(count):
    lonlat = np.random.default_rng(0).uniform([-180, -70], [180, 70], (100, 2))
    result = run(layer(lonlat, WGS84), existing=layer(lonlat[:count], WGS84), facilities=0)
    areas = result.service_areas.geometry[result.customers.columns["fac_id"] - 1]
    assert shapely.contains_xy(areas, *lonlat.T).all()
    assert shapely.area(result.service_areas.geometry).sum() == pytest.approx(360 * 180, rel=1e-3)


@pytest.mark.parametrize(("bounds", "radius"), [((-125, 25, -65, 50), None), ((-180, -70, 180, 70), 4000)])
def test_areas_follow_the_geodesics(bounds, radius):
    lonlat = np.random.default_rng(1).uniform(bounds[:2], bounds[2:], (1500, 2))
    limits = {} if radius is None else {"max_distance": radius, "unserved_cost": 1e6}
    result = run(layer(lonlat, WGS84), existing=layer(lonlat[:9], WGS84), facilities=0, **limits)
    lengths = np.column_stack([geodesic_km(lonlat, site) for site in lonlat[:9]])
    first, second = np.sort(lengths, axis=1)[:, :2].T
    clear = (second > 1.005 * first) & (np.abs(first / (radius or np.inf) - 1) > 0.015)
    expected = (lengths == first[:, None]) & (lengths < (radius or np.inf))
    inside = shapely.contains_xy(result.service_areas.geometry, lonlat[:, :1], lonlat[:, 1:])
    assert (inside == expected)[clear].all()


@pytest.mark.parametrize("minkowski", [1, 2])
def test_clusters_with_empty_land_between_are_parted_by_nearest_facility(minkowski):
    rng = np.random.default_rng(0)
    facilities = rng.uniform(0, 100, (6, 2)).repeat(50, axis=0) + rng.normal(size=(300, 2))
    probes = rng.uniform(0, 100, (3000, 2))
    areas = service_areas(facilities, probes, None, 0, Grid() if minkowski == 1 else Flat())
    nearest = np.linalg.norm(facilities[:, None] - probes, ord=minkowski, axis=2).argmin(axis=0)
    assert shapely.contains_xy(areas[nearest], *probes.T).all()
    assert shapely.area(areas).sum() == pytest.approx(shapely.union_all(areas).area, rel=1e-12)
