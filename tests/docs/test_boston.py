"""The README's run, checked from the written layers by other means."""

import geopandas
import pandas as pd
import pyproj
import pytest

import zfl_geo

CRS_PAIRS = [(4326, 4326), (3857, 3857), (2249, 2249), (2249, 4326), (4326, 3857)]
BEST_KNOWN = 416_430.15


@pytest.fixture(scope="module")
def layers(boston):
    table = pd.read_csv(boston["customers"])
    customers = geopandas.GeoDataFrame(
        table, geometry=geopandas.points_from_xy(table.lon, table.lat), crs=4326
    )
    return customers, geopandas.read_file(boston["zones"])


@pytest.mark.parametrize(("customers_crs", "zones_crs"), CRS_PAIRS)
def test_every_crs_gives_the_geodesic_total(layers, customers_crs, zones_crs, cli_json, boston, tmp_path):
    zones = layers[1].to_crs(zones_crs)
    zones.to_file(tmp_path / "zones.gpkg")
    layers[0].to_crs(customers_crs).to_file(tmp_path / "customers.gpkg")
    files = {name: tmp_path / f"{name}.gpkg" for name in ("customers", "zones", "out")}
    summary = cli_json("solve", **boston | files, zone_id="tract")

    facilities = geopandas.read_file(files["out"], layer="facilities").set_index("fac_id")
    customers = geopandas.read_file(files["out"], layer="customers")
    assert facilities.crs.to_epsg() == customers_crs
    for crs in {customers_crs, zones_crs}:
        joined = facilities.to_crs(crs).sjoin(zones.to_crs(crs))
        assert joined.tract.tolist() == facilities.zone_id.tolist()
    start, end = customers.to_crs(4326).geometry, facilities.to_crs(4326).geometry[customers.fac_id]
    metres = pyproj.Geod(ellps="WGS84").inv(start.x, start.y, end.x, end.y)[2]
    total = joined.home_value.sum() + 0.02 * customers.population.to_numpy() @ metres / 1000
    assert summary["total_cost"] == pytest.approx(total, rel=1e-4)
    assert summary["total_cost"] == pytest.approx(BEST_KNOWN, rel=1e-3)
    assert summary["lower_bound"] <= BEST_KNOWN * 1.0001


def test_every_crs_gives_the_same_manhattan_plan(layers):
    options = {"weight": "population", "metric": "manhattan", "grid_angle": 20, "facilities": 2}
    totals = [zfl_geo.solve(layers[0].to_crs(crs), **options).total_cost for crs in (4326, 3857, 2249, 32619)]
    assert totals == pytest.approx([totals[0]] * 4, rel=5e-4)
