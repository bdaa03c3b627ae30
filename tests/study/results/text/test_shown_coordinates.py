"""Wherever a facility is shown or exported, a spatial join finds the zone that it paid for."""

import json
import re

import geopandas
import pandas as pd
import pytest
import shapely

import zfl_geo

WGS84 = "EPSG:4326"
pytestmark = pytest.mark.filterwarnings("ignore::zfl_geo.ZflWarning")


@pytest.fixture(scope="module", params=["boston", "projected", "plane", "tiny plane"])
def case(request, boston):
    """A plan with facilities on borders, its zones, and its excluded land."""
    if request.param.endswith("plane"):
        size = 1e-6 if "tiny" in request.param else 1
        boxes = [shapely.box(left * size, 0, (left + 500) * size, 500 * size) for left in (1000, 1500)]
        zones = geopandas.GeoDataFrame({"cost": [1, 1000]}, geometry=boxes)
        lake = shapely.box(1400 * size, 300 * size, 1600 * size, 450 * size)
        excluded = geopandas.GeoDataFrame(geometry=[lake])
        customers = pd.DataFrame({"x": [1510, 1450, 900], "y": [100, 310, 250]}) * size
        return zfl_geo.solve(customers, zones, exclude=excluded, facilities=3, rate=1 / size), zones, excluded
    zones = geopandas.read_file(boston["zones"])
    excluded = geopandas.read_file(boston["zones"].with_name("protected.geojson"))
    if request.param == "boston":
        return zfl_geo.solve(**boston), zones, excluded[:0]
    table = pd.read_csv(boston["customers"])[::5]
    customers = geopandas.GeoDataFrame(
        table, geometry=geopandas.points_from_xy(table.lon, table.lat, crs=WGS84)
    ).to_crs("EPSG:2249")
    plan = zfl_geo.solve(**boston | {"customers": customers}, exclude=excluded, facilities=8, gap=0.02)
    return plan, zones, excluded


def assert_paid_for(case, x, y, crs):
    plan, zones, excluded = case
    points = geopandas.GeoSeries.from_xy(list(map(float, x)), list(map(float, y)), crs=crs)
    points = points.to_crs(zones.crs) if zones.crs else points
    found = [(zones.index[zones.contains(point)] + 1).tolist() for point in points]
    assert found == [[zone] for zone in plan.facilities.zone_id]
    assert not any(excluded.intersects(point).any() for point in points)


def test_in_the_summary(case):
    x, y = zip(
        *re.findall(r"(?m)^ +\d+  \S.*?  +(-?\d+\.\d+) +(-?\d+\.\d+) +\d+ ", str(case[0])), strict=True
    )
    assert_paid_for(case, x, y, case[0].facilities.crs)


def test_on_the_map(case):
    first, second = zip(*re.findall(r'"(?:Lat, lon|x, y)", ?"(\S+), (\S+?)"', case[0].to_html()), strict=True)
    assert_paid_for(case, *((second, first, WGS84) if case[1].crs else (first, second, None)))


def test_in_the_json(case):
    summary = json.loads(json.dumps(case[0].to_dict()))
    table = pd.DataFrame(summary["facilities"])
    assert_paid_for(case, table.x, table.y, case[0].facilities.crs)
    assert sorted(summary["history"][-1]["facilities"]) == sorted(table[["x", "y"]].to_numpy().tolist())


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".fgb", ".parquet", ".csv", ".xlsx"])
def test_in_every_format(case, suffix, tmp_path):
    path = case[0].to_file(tmp_path / f"plan{suffix}")[0]
    if suffix in (".csv", ".xlsx"):
        table = pd.read_csv(path) if suffix == ".csv" else pd.read_excel(path, engine="openpyxl")
        assert_paid_for(case, table.iloc[:, -2], table.iloc[:, -1], case[0].facilities.crs)
    else:
        layer = geopandas.read_parquet(path) if suffix == ".parquet" else geopandas.read_file(path, layer=0)
        assert_paid_for(case, layer.geometry.x, layer.geometry.y, case[1].crs and layer.crs)


def test_a_site_far_from_any_border_keeps_the_usual_decimals():
    plan = zfl_geo.solve(pd.DataFrame({"lon": [-71.123456789], "lat": [42.123456789]}), facilities=1)
    assert "-71.12346  42.12346" in str(plan)
