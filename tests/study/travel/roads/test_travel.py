"""What a plan on roads shows: its routes, its service areas and its account of the network."""

import json

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pytest import approx

import zfl_geo
from tests.study.making import run
from tests.study.streets import BLOCK, CRS, points, priced, roads
from zfl_geo.study.results.text.summary import summary_text
from zfl_geo.study.travel import routed

# A river between two streets 100 m apart, with one bridge at the far end.
BANKS = [[(0, 0), (1000, 0)], [(1000, 0), (1000, 100)], [(1000, 100), (0, 100)]]


@pytest.mark.parametrize(
    ("direction", "corners"),
    [
        ("outbound", [(0, 0), (0, 300), (400, 300), (400, 0)]),
        ("inbound", []),
        ("round-trip", [(400, 0), (400, 300), (0, 300), (0, 0), (100, 0), (100, -20)]),
    ],
)
def test_a_route_is_drawn_along_the_roads_from_the_customer(direction, corners):
    result = priced(roads(BLOCK, oneway=[1] * 4), (200, 0), [(100, -20)], direction=direction)
    expected = [(100, -20), (100, 0), *corners, *([] if direction == "round-trip" else [(200, 0)])]
    assert shapely.simplify(result.allocations.geometry[0], 0.01).equals_exact(
        shapely.LineString(expected), 0.01
    )


def test_very_many_routes_lose_their_small_bends(monkeypatch):
    wiggly = roads([[(x, 0.005 * (x % 20)) for x in range(0, 1001, 10)], *BANKS[1:]])
    exact = priced(wiggly, (0, 0), [(0, 100), (900, 0)]).allocations.geometry
    monkeypatch.setattr(routed, "MOST_ROUTE_VERTICES", 1)
    coarse = priced(wiggly, (0, 0), [(0, 100), (900, 0)]).allocations.geometry
    assert shapely.get_num_coordinates(coarse).tolist() == [4, 2]
    assert shapely.hausdorff_distance(exact, coarse).max() < 0.2


@pytest.mark.parametrize("direction", ["outbound", "inbound", "round-trip"])
def test_coarse_routes_that_share_their_roads_stay_near_the_exact_ones(direction, monkeypatch):
    random, along = np.random.default_rng(0), np.linspace(0, 200, 11)
    lines = [
        np.column_stack([x + along, y + np.pad(random.normal(0, 3, 9), 1)])
        for x in range(0, 1000, 200)
        for y in range(0, 1001, 200)
    ]
    grid, customers = (
        roads(shapely.linestrings(lines + [line[:, ::-1] for line in lines])),
        random.uniform(0, 1000, (60, 2)).tolist(),
    )
    exact = priced(grid, (400, 600), customers, direction=direction).allocations.geometry
    monkeypatch.setattr(routed, "MOST_ROUTE_VERTICES", 1)
    monkeypatch.setattr(routed, "COARSE_ROUTES", 0.01)
    coarse = priced(grid, (400, 600), customers, direction=direction).allocations.geometry
    assert shapely.get_num_coordinates(coarse).sum() < 0.6 * shapely.get_num_coordinates(exact).sum()
    assert shapely.hausdorff_distance(exact, coarse).max() < 0.01 * np.hypot(1000, 1000)


@pytest.mark.parametrize("direction", ["outbound", "round-trip"])
def test_service_areas_follow_the_roads_and_not_the_crow(direction):
    existing, customers = points([(0, 0), (900, 100)], "existing"), points([(0, 100), (0, -40), (1000, 0)])
    result = run(customers, existing=existing, roads=roads(BANKS), facilities=0, direction=direction)
    near, far = result.service_areas.geometry
    assert shapely.contains_xy(far, [0, 300, 630], [100, 60, 0]).all()
    assert shapely.contains_xy(near, [0, 300, 570], [-40, 40, 0]).all()


def test_a_service_area_ends_at_the_radius_along_the_road_and_off_it():
    customers = [(0, 100), (1000, -200), (0, -200)]
    result = priced(roads(BANKS), (0, 0), customers, max_distance=300, unserved_cost=999)
    inside = shapely.contains_xy(
        result.service_areas.geometry[0], [285, 315, 250, 250, 0], [0, 0, -35, -65, 100]
    )
    assert inside.tolist() == [True, False, True, False, False]


def test_the_summary_says_what_the_network_was():
    network = roads([*BLOCK, [(100, 99), (130, 99)]], oneway=[1, 0, 0, 0, 0], speed=[30, 50, 50, 50, 9])
    text = summary_text(priced(network, (0, 0), [(200, -45), (0, 0)], unit="min"))
    assert "Roads: 1.4 km, 29% one-way, at 30 to 50 km/h." in text
    assert "Left out 1 piece of road (30 m)" in text
    assert "The longest leg from a customer to a road is 45 m." in text


def test_coopers_method_starts_where_it_is_told():
    customers = points([(0, 0), (100, 0), (0, 100), (100, 100)], weight=[2, 1, 2, 1])
    result = run(
        customers,
        start=points([(500, -9), (500, 109)]),
        roads=roads(BANKS),
        method="cooper",
        facilities=2,
        unit="m",
    )
    assert result.total_cost == approx(200)
    assert result.assign(0).tolist() == [0, 0, 1, 1]


@pytest.fixture
def files(tmp_path):
    gpd.GeoDataFrame(geometry=shapely.linestrings(BANKS), crs=CRS).to_file(tmp_path / "roads.gpkg")
    towns = gpd.GeoDataFrame({"weight": [2, 1]}, geometry=shapely.points([(0, 0), (0, 100)]), crs=CRS)
    towns.to_file(tmp_path / "towns.gpkg")
    return {"customers": tmp_path / "towns.gpkg", "roads": tmp_path / "roads.gpkg"}


def test_the_command_writes_whole_routes_in_degrees_and_the_networks_figures(files, cli, tmp_path):
    layers = [word for role, path in files.items() for word in (f"--{role}", path)]
    done = cli("solve", *layers, "--facilities", 1, "--out", tmp_path / "plan.geojson", "--json")
    figures = json.loads(done.stdout)["roads"]
    assert (figures["length"], figures["pieces"]) == (approx(2100), 1)
    (written,) = tmp_path.glob("plan*allocations.geojson")
    assert gpd.read_file(written).to_crs(CRS).length.tolist() == approx([0, 2100], abs=0.1)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_sweep(files, jobs):
    runs = zfl_geo.sweep(**files, facilities="1..2", rate=[1, 2], jobs=jobs)
    assert np.array(runs.table["total_cost"]) == approx([2.1, 0, 4.2, 0], abs=1e-6)
