"""Random small rasters, against every choice of cells."""

import os
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import zfl_geo
from tests.study.travel.terrain.landscapes import (
    IN_DEGREES,
    IN_METRES,
    UTM,
    all_times,
    coordinates,
    in_cells,
    on_map,
    save,
)
from zfl_geo.solver.spaces.raster import router

pytestmark = pytest.mark.filterwarnings("ignore::zfl_geo.ZflWarning")

WIDTH, HEIGHT = 7, 6
SPEEDS = pd.DataFrame({"class": [1, 2, 3], "speed": [5, 2, 12], "mode": ["WALKING", "WALKING", "BICYCLING"]})
CASES = int(os.environ.get("ZFL_CASES", 36))


class Landscape:
    def __init__(self, seed, folder):
        random = self.random = np.random.default_rng(seed)
        self.place = (IN_DEGREES, 4326) if random.random() < 0.5 else (IN_METRES, UTM)
        classes = random.choice([1, 2, 3, np.nan], (HEIGHT, WIDTH), p=[0.4, 0.25, 0.15, 0.2])
        paces = 0.06 / np.select([classes == 1, classes == 2, classes == 3], SPEEDS["speed"], np.nan)
        heights = random.uniform(0, 400, paces.shape) if random.random() < 0.7 else None
        self.direction = random.choice(["outbound", "inbound", "round-trip"])
        self.options = {"unit": "min", "direction": self.direction, "gap": 1e-6}
        if random.random() < 0.5:
            is_walked = classes < 3
            self.options |= {
                "land_cover": save(folder / "c.tif", classes, *self.place),
                "land_speeds": SPEEDS,
            }
        else:
            is_walked, paces = np.ones(paces.shape, bool), paces * random.uniform(0.7, 1.3, paces.shape)
            self.options["friction"] = save(folder / "f.tif", paces, *self.place)
        if heights is not None:
            self.options["elevation"] = save(folder / "h.tif", heights, *self.place)
        times = all_times(paces, heights, is_walked, *self.place)
        self.times = {"outbound": times, "inbound": times.T, "round-trip": times + times.T}[self.direction]
        self.passable = np.flatnonzero(~np.isnan(paces))
        self.homes, self.weights = random.choice(self.passable, 12), random.integers(1, 20, 12)
        self.customers = self.points(self.homes, weight=self.weights)

    def points(self, cells, **fields):
        return in_cells(np.column_stack(np.divmod(cells, WIDTH)[::-1]), *self.place, **fields)

    def cells_of(self, frame):
        columns, rows = coordinates(shapely.get_coordinates(frame.geometry), ~self.place[0]).T
        return rows.astype(int) * WIDTH + columns.astype(int)


@pytest.fixture(autouse=True)
def with_patches(monkeypatch):
    """As if the raster were large."""
    monkeypatch.setattr(router, "TABLE", 60)
    monkeypatch.setattr(router.Patches, "GROUPS", 2)
    monkeypatch.setattr(router.Patches, "WORTH_CUTTING", 0.9)


@pytest.mark.parametrize("seed", range(CASES))
def test_plans_bounds_and_times(seed, tmp_path):
    land = Landscape(seed, tmp_path)
    random, options, objective = land.random, land.options, ["cost", "coverage", "minimax"][seed % 3]
    count, sites, costs = int(random.integers(1, 4)), land.passable, np.zeros(WIDTH * HEIGHT)
    existing = random.choice(land.passable, random.integers(0, 2))
    if len(existing):
        options["existing"] = land.points(existing)
    if random.random() < 0.4:
        zones = [shapely.box(0, 0, 3, HEIGHT), shapely.box(3, 0, WIDTH - 1, HEIGHT)]
        options["zones"] = on_map(zones, *land.place, cost=(prices := random.uniform(0, 500, 2)))
        sites = sites[sites % WIDTH < WIDTH - 1]
        costs[sites] = prices[(sites % WIDTH >= 3) * 1]
    radius = random.uniform(20, 70) if objective == "coverage" or (seed % 6 == 0) else np.inf
    options |= {"max_distance": radius} if radius < np.inf else {}
    options |= {"unserved_cost": 150} if objective == "cost" else {}

    plans = np.array(list(combinations_with_replacement(sites, count)))
    trips = land.times[:, land.homes]
    trips = np.minimum(trips[plans].min(axis=1), trips[existing].min(axis=0, initial=np.inf))
    trips[trips > radius] = np.inf
    best = {
        "cost": (np.minimum(trips, 150) @ land.weights + costs[plans].sum(axis=1)).min(),
        "coverage": (np.isfinite(trips) @ land.weights).max(),
        "minimax": trips.max(axis=1).min(),
    }[objective]
    if np.isinf(best):
        with pytest.raises(zfl_geo.NoPlanError):
            zfl_geo.solve(land.customers, objective=objective, facilities=count, **options)
        return
    plan = zfl_geo.solve(land.customers, objective=objective, facilities=count, **options)
    assert plan.objective_value == pytest.approx(best, rel=1e-6)
    assert (plan.objective_bound - best) * (-1 if objective == "coverage" else 1) <= 1e-6 * best
    assert plan.gap < 0.01

    with rasterio.open(plan.to_raster(tmp_path / "times.tif")) as raster:
        written = raster.read(1, masked=True).astype(float).filled(np.inf).ravel()
        assert raster.transform == land.place[0] and raster.crs == land.place[1]
    assert written == pytest.approx(land.times[land.cells_of(plan.facilities)].min(axis=0), rel=1e-6)
    assert plan.time_bands["demand"].sum() == land.weights.sum()
    for band in plan.time_bands.itertuples():
        inside = written[land.passable][land.points(land.passable).within(band.geometry)]
        low, high = np.nan_to_num([band.from_min, band.to_min], nan=np.inf)
        assert len(inside) and ((inside >= low) & (inside <= high)).all()


@pytest.mark.parametrize("seed", range(6))
def test_the_leeway_is_the_cells_that_cost_little_more(seed, tmp_path):
    land = Landscape(seed, tmp_path)
    plan = zfl_geo.solve(land.customers, facilities=1, unserved_cost=150, leeway=0.2, **land.options)
    totals = np.minimum(land.times[land.passable][:, land.homes], 150) @ land.weights
    is_inside = land.points(land.passable).within(plan.leeway.geometry[0]).to_numpy()
    assert (totals[is_inside] <= 1.2 * plan.total_cost).all()
    assert is_inside[totals < 1.19 * plan.total_cost].all()


@pytest.mark.parametrize("seed", range(4))
def test_candidates_with_a_capacity(seed, tmp_path):
    land = Landscape(seed, tmp_path)
    land.customers["weight"], cells = 1, land.random.choice(land.passable, 5, replace=False)
    limits = {"facilities": 2, "capacity": 6, "unserved_cost": 500, "candidates": land.points(cells)}
    plan = zfl_geo.solve(land.customers, **limits, **land.options)
    trips = np.minimum(land.times[cells][:, land.homes], 500)
    # Each takes six, so one gets the six that prefer it most.
    totals = [a.sum() + np.sort(b - a)[:6].sum() for at, a in enumerate(trips) for b in trips[:at]]
    assert plan.total_cost == pytest.approx(min(totals), rel=1e-6)
    assert plan.lower_bound <= min(totals) * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_supply_from_sources(seed, tmp_path):
    land = Landscape(seed, tmp_path)
    plants, prices = land.homes[:2], np.array([0, 9])
    supply = {"sources": land.points(plants, price=prices), "source_cost": "price", "inbound_rate": 0.5}
    plan = zfl_geo.solve(
        land.customers, facilities=1, unserved_cost=300, leeway=0.1, **supply, **land.options
    )
    own = (prices[:, None] + 0.5 * land.times[plants][:, land.passable]).min(axis=0)
    totals = np.minimum(land.times[land.passable][:, land.homes] + own[:, None], 300) @ land.weights
    assert plan.total_cost == pytest.approx(totals.min(), rel=1e-6)
    assert plan.lower_bound <= totals.min() * (1 + 1e-6)
    is_inside = land.points(land.passable).within(plan.leeway.geometry[0]).to_numpy()
    assert (totals[is_inside] <= 1.1 * plan.total_cost).all()


@pytest.mark.parametrize("seed", range(4))
def test_moving_a_site_within_a_budget(seed, tmp_path):
    land = Landscape(seed, tmp_path)
    today, west = land.random.choice(land.passable, 2), land.passable[land.passable % WIDTH < 3]
    zones = on_map(
        [shapely.box(0, 0, 3, HEIGHT), shapely.box(3, 0, WIDTH, HEIGHT)], *land.place, cost=[10, 30]
    )
    limits = {"existing": land.points(today), "close": 1, "total": 2, "budget": 20, "unserved_cost": 150}
    plan = zfl_geo.solve(land.customers, zones, **limits, **land.options)
    trips = np.minimum(land.times[:, land.homes], 150)
    best = 10 + (np.minimum(trips[today][:, None], trips[west]) @ land.weights).min()
    assert plan.total_cost == pytest.approx(best, rel=1e-6)
    assert plan.lower_bound <= best * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(9))
def test_share_fading_coverage_and_equity(seed, tmp_path):
    land, objective = Landscape(seed, tmp_path), ["share", "coverage", "equity"][seed % 3]
    is_linked = np.isfinite(land.times[land.homes[0], land.homes])
    customers, homes, weights = land.customers[is_linked], land.homes[is_linked], land.weights[is_linked]
    options = land.options | ({} if objective == "equity" else {"decay": "exp:30"})
    options |= {"competitors": land.points(homes[:1])} if objective == "share" else {}
    plan = zfl_geo.solve(customers, objective=objective, facilities=2, **options)
    trips = land.times[:, homes][np.array(list(combinations_with_replacement(land.passable, 2)))]
    if objective == "equity":
        kappa = plan.to_dict()["kappa"]
        best = np.log((np.exp(kappa * trips.min(axis=1)) @ weights).min() / weights.sum()) / kappa
        assert plan.objective_bound <= best * (1 + 1e-6)
    else:
        pulls, theirs = np.exp(-trips / 30), np.exp(-land.times[homes[0], homes] / 30)
        shares = pulls.max(axis=1) if objective == "coverage" else 1 - theirs / (theirs + pulls.sum(axis=1))
        best = (shares @ weights).max()
        assert plan.objective_bound >= best * (1 - 1e-6)
    assert plan.objective_value == pytest.approx(best, rel=1e-6)


@pytest.mark.parametrize(
    "options",
    [
        {"objective": "fewest", "max_distance": 13},
        {"facilities": 2, "min_load": 2},
        {"facilities": 2, "size": "2:1:5; 3:1:500", "single_source": True},
        {"facilities": 2, "method": "cooper", "start": in_cells([(0, 0), (6, 0)])},
        {"facilities": 2, "method": "cooper", "relocate": "centroid", "restarts": 3},
    ],
)
def test_two_pairs_of_villages_get_a_site_each(options, tmp_path):
    villages, friction = in_cells([(0, 0), (1, 0), (5, 0), (6, 0)]), save(tmp_path / "f.tif", [[0.012] * 7])
    plan = zfl_geo.solve(villages, friction=friction, unit="min", **options)
    assert plan.facilities["demand"].tolist() == [2, 2]
    assert plan.transport_cost == pytest.approx(24 / 0.9996)
