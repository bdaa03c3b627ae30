"""Barriers, roads, grids that differ, and the window."""

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from pyproj import Geod

import zfl_geo
from tests.study.travel.terrain.landscapes import IN_METRES, STEP, WALK, in_cells, on_map, save
from zfl_geo import limits
from zfl_geo.study.ground.terrain import heights, window

pytestmark = pytest.mark.filterwarnings("ignore::zfl_geo.ZflWarning")

FLAT = np.full((9, 9), WALK)
RIVER = on_map([shapely.LineString([(4.7, 0), (4.7, 9)])])


@pytest.fixture
def trip(tmp_path):
    def trip(start, end, friction=FLAT, **options):
        """The minutes from one cell to another."""
        options |= {} if "land_cover" in options else {"friction": save(tmp_path / "f.tif", friction)}
        given = {"existing": in_cells([start]), "facilities": 0, "unserved_cost": 1e9, "unit": "min"}
        trip.plan = zfl_geo.solve(in_cells([end]), **given | options)
        return np.nan_to_num(trip.plan.customers["distance"][0], nan=np.inf)

    return trip


def road(*places, speed=60):
    return on_map([shapely.LineString(places)], speed=[speed])


def test_steps_straight_and_diagonal_and_in_hours(trip):
    assert trip((0, 0), (3, 1)) == pytest.approx(STEP * (2 + 2**0.5))
    assert trip((0, 0), (3, 0), unit="h") == pytest.approx(STEP * 3 / 60)
    assert trip.plan.time_bands["to_min"][:3].tolist() == [15, 30, 60]


@pytest.mark.parametrize("flip", [np.asarray, np.fliplr])
def test_no_step_slips_through_a_diagonal_of_no_data(trip, flip):
    assert trip((4, 0), (4, 8), np.where(flip(np.eye(9)), np.nan, FLAT)) == np.inf
    assert "no way from any facility to 1 customer (id 1)" in trip.plan.warnings[-1]
    assert trip.plan.time_bands.set_index("name")["demand"]["No way there"] == 1


@pytest.mark.parametrize("seed", range(12))
def test_no_step_crosses_a_barrier_at_any_angle(trip, seed):
    random = np.random.default_rng(seed)
    rows = random.integers(4, 15, 4) / 2 if seed % 2 else random.uniform(2, 7, 4)
    line = shapely.LineString(zip([0, 3, 6, 9], rows, strict=True) if seed > 1 else [(0, 0), (9, 9)])
    barrier = on_map([line if seed % 3 else line.buffer(0.01)])
    assert trip((4, 0), (4, 8), barriers=barrier.to_crs(4326) if seed % 4 == 2 else barrier) == np.inf


def test_a_polygon_closes_what_it_covers_and_not_what_it_touches(trip, tmp_path):
    lake = shapely.box(1, 1, 8, 8) - shapely.box(4, 4, 5, 5)
    assert trip((0, 0), (8, 0), barriers=[on_map([lake])]) == pytest.approx(8 * STEP)
    assert "33 passable cells" in str(trip.plan)


def test_a_road_is_a_bridge_only_where_it_crosses(trip):
    assert trip((0, 4), (8, 4), barriers=RIVER, roads=road((0, 4.5), (9, 4.5))) == pytest.approx(8 / 0.9996)
    assert trip((3, 4), (5, 4), barriers=RIVER, roads=road((4.6, 4.5), (4.8, 4.5))) == pytest.approx(
        13 / 0.9996
    )
    beside = road((3.5, 0.5), (4.3, 0.5), (4.3, 8.5), (3.5, 8.5))
    assert trip((3, 0), (3, 8), barriers=RIVER, roads=beside) < 11
    assert trip((3, 0), (5, 4), barriers=RIVER, roads=beside) == np.inf


def test_a_diagonal_road_crosses_a_diagonal_of_no_data(trip):
    friction = np.where(np.eye(9, k=1), np.nan, FLAT)
    assert trip((0, 8), (8, 0), friction, roads=road((0, 9), (9, 0))) == pytest.approx(8 * 2**0.5 / 0.9996)


def test_a_road_of_the_land_cover_bridges_a_diagonal(trip, tmp_path):
    cover = np.where(np.eye(9), np.nan, 1)
    cover[4, 3] = 2
    options = {"land_cover": save(tmp_path / "c.tif", cover)}
    speeds = pd.DataFrame({"class": [1, 2], "speed": 5, "mode": ["WALKING", "MOTORIZED"]})
    assert trip((3, 4), (4, 3), land_speeds=speeds, **options) == pytest.approx(STEP * 2**0.5)
    assert trip((3, 4), (4, 3), land_speeds=speeds.assign(mode="MOTORIZED"), **options) == np.inf


def test_slopes_from_a_finer_grid_in_degrees(trip, tmp_path, monkeypatch):
    monkeypatch.setattr(heights, "TILE", 50)
    grid = rasterio.Affine(0.001, 0, 2.99, 0, -0.001, 45.16)
    columns, rows = np.meshgrid(np.arange(140), np.arange(100))
    eastings = in_cells(np.column_stack([columns.ravel(), rows.ravel()]), grid, 4326).to_crs(32631).geometry.x
    rising = save(tmp_path / "h.tif", (eastings.to_numpy().reshape(100, 140) - 5e5) / 10, grid, 4326)
    up, down = (8 * STEP * np.exp(3.5 * abs(slope + 0.05) - 0.175) for slope in (0.09996, -0.09996))
    for direction, minutes in {"outbound": up, "inbound": down, "round-trip": up + down}.items():
        assert trip((0, 4), (8, 4), elevation=rising, direction=direction) == pytest.approx(minutes, rel=1e-5)
    driven = road((0, 4.5), (9, 4.5), speed=6)
    assert trip((0, 4), (8, 4), elevation=rising, roads=driven) == pytest.approx(8 * STEP * 5 / 6)


def test_points_on_impassable_cells_move_and_keep_their_coordinates(trip):
    friction = FLAT.copy()
    friction[:, :2] = np.nan
    assert trip((0, 4), (8, 4), friction) == pytest.approx(6 * STEP)
    assert (
        "moved 1 point from impassable land to the nearest passable cell, by up to 2 km"
        in trip.plan.warnings[-1]
    )
    assert trip.plan.facilities.geometry[0] == in_cells([(0, 4)]).geometry[0]
    assert trip.plan.allocations.length[0] == pytest.approx(8000)


def test_customers_off_the_raster_are_counted(tmp_path):
    people, options = in_cells([(0, 0), (30, 0)], weight=[1, 5]), {"friction": save(tmp_path / "f.tif", FLAT)}
    plan = zfl_geo.solve(people, objective="coverage", max_distance=30, facilities=2, **options)
    assert (plan.objective_value, plan.objective_bound, plan.unit) == (1, 1, "min")
    assert plan.to_dict()["time_bands"][-1]["demand"] == 5
    with pytest.raises(zfl_geo.NoPlanError, match=r"no way to 1 customer, with a weight of 5 \(id 2\)"):
        zfl_geo.solve(people, facilities=2, **options)


@pytest.mark.parametrize("radius", [None, 2_000])
def test_the_window_grows_to_hold_a_long_way_round(trip, monkeypatch, radius):
    monkeypatch.setattr(window, "SMALL", 0)
    friction = np.full((400, 9), WALK)
    friction[:60, 4] = np.nan
    minutes = trip((3, 0), (5, 0), friction, max_distance=radius)
    assert minutes == pytest.approx(STEP * (118 + 2 * 2**0.5))
    assert "9 by 400 used" not in str(trip.plan) or radius


def test_a_window_that_stops_short_says_so(trip, monkeypatch):
    monkeypatch.setattr(window, "SMALL", 0)
    monkeypatch.setattr(window, "ROOMY", 200)
    friction = np.full((400, 9), WALK)
    friction[:60, 4] = np.nan
    assert trip((3, 0), (5, 0), friction) == np.inf
    assert "Only 9 by 17 cells" in trip.plan.warnings[-2]


@pytest.fixture
def world(tmp_path):
    """933 million cells, of which only some on either side of 180° are stored."""
    layout = {"width": 43_200, "height": 21_600, "count": 1, "dtype": "float32", "nodata": -1, "crs": 4326}
    transform = rasterio.Affine(1 / 120, 0, -180, 0, -1 / 120, 90)
    with rasterio.open(
        tmp_path / "w.tif", "w", transform=transform, tiled=True, sparse_ok=True, **layout
    ) as file:
        for left in (0, 43_000):
            file.write(np.full((200, 200), WALK), 1, window=((10_700, 10_900), (left, left + 200)))
    return {"friction": tmp_path / "w.tif", "unit": "min"}, transform


def test_a_window_of_the_world_across_180_degrees(world):
    options, grid = world
    people, clinic = (in_cells([cell], grid, 4326) for cell in ((43_195, 10_800), (4, 10_800)))
    plan = zfl_geo.solve(people, existing=clinic, facilities=0, **options)
    metres = Geod(ellps="WGS84").inv(*people.geometry[0].coords[0], *clinic.geometry[0].coords[0])[2]
    assert plan.total_cost == pytest.approx(metres * WALK)
    assert plan.time_bands.is_valid.all() and plan.time_bands.intersects(people.geometry[0]).sum() == 1
    wall = on_map([shapely.LineString([(0.5, 10_000), (0.5, 11_000)])], grid, 4326)
    with pytest.raises(zfl_geo.NoPlanError):
        zfl_geo.solve(people, existing=clinic, facilities=0, barriers=wall, **options)


def test_too_many_cells_are_refused_unread(world, monkeypatch):
    options, grid = world
    monkeypatch.delattr(window.Cells, "read")
    with pytest.raises(
        zfl_geo.InputError, match=f"past the limit of {limits.MAX_TERRAIN_CELLS:,} for terrain"
    ):
        zfl_geo.solve(in_cells([(100, 100), (5_000, 5_000)], grid, 4326), facilities=1, **options)


def test_people_on_a_grid_of_their_own_and_the_files_written(tmp_path):
    people = save(
        tmp_path / "p.tif", np.ones((3, 3)), rasterio.Affine(3000, 0, IN_METRES.c, 0, -3000, IN_METRES.f)
    )
    files = {"out": tmp_path / "plan.gpkg", "times": tmp_path / "times.tif", "report": tmp_path / "plan.html"}
    options = {"friction": save(tmp_path / "f.tif", FLAT), "facilities": 1, **files}
    assert zfl_geo.solve(people, **options).total_cost == pytest.approx(12 * STEP * (1 + 2**0.5), rel=1e-6)
    assert all(file.exists() for file in files.values()) and "Up to 15 min" in files["report"].read_text()
    with pytest.raises(zfl_geo.InputError, match="is an input"):
        zfl_geo.solve(people, **options | {"times": options["friction"], "overwrite": True})


def test_a_sweep(tmp_path):
    options = {"friction": save(tmp_path / "f.tif", FLAT), "unit": "min", "facilities": "1..2"}
    table = zfl_geo.sweep(in_cells([(0, 0), (3, 0)]), **options).table
    assert table["total_cost"].tolist() == pytest.approx([3 * STEP, 0])
    with pytest.raises(zfl_geo.InputError, match="sweep cannot"):
        zfl_geo.sweep(in_cells([(0, 0)]), times=tmp_path / "t.tif", **options)
