"""Our times on OpenStreetMap extracts, beside OSRM's."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

import zfl_geo
from benchmarks.cases import Case
from benchmarks.cells import Row, number
from benchmarks.roads import osrm
from benchmarks.runner import Runner

ORIGINS, DESTINATIONS = 12, 500
STREETS = ("primary", "secondary", "tertiary", "unclassified", "residential")
CLOSE = 0.15
FARTHEST = 35_000  # metres. Between the islands of an extract, a ferry's timetable would be all that counts
LEG_SPEED = 15  # km/h, for both
FACILITIES, MINUTES = (2, 3), 8
SETTINGS = (("car", "typical"), ("car", "limit"), ("bike", "typical"), ("walk", "typical"))


def times(_: list[Case], runner: Runner) -> Iterator[Row]:
    for name, extract in _extracts(runner):
        points = street_points(extract, ORIGINS + DESTINATIONS, runner.seeds[0])
        origins, destinations = points[:ORIGINS], points[ORIGINS:]
        starts, ends = np.broadcast_arrays(origins[:, None], destinations)
        are_near = Geod(ellps="WGS84").inv(*starts.T, *ends.T)[2].T <= FARTHEST
        row = {"Roads": name, "Pairs by car": ""}
        for travel, pace in SETTINGS:
            with osrm.serving(extract, travel) as table:
                theirs = _with_legs(table(origins, destinations))
            ours = [
                _our_minutes(extract, origin, destinations, travel=travel, pace=pace) for origin in origins
            ]
            ratios = (np.array(ours) / theirs)[are_near]
            ratios = ratios[np.isfinite(ratios)]
            label = travel.capitalize() if pace == "typical" else "Car at the limit"
            row[label] = f"{np.median(ratios):.2f} / {np.mean(np.abs(ratios - 1) <= CLOSE):.0%}"
            row["Pairs by car"] = row["Pairs by car"] or number(len(ratios))
        yield row


def coverage(_: list[Case], runner: Runner) -> Iterator[Row]:
    for name, extract in _extracts(runner):
        if not (file := runner.folder / "roads" / f"{name}_people.csv").exists():
            continue
        people = pd.read_csv(file)
        with osrm.serving(extract, "car") as table:
            for count in FACILITIES:
                row = {"Roads": name, "Facilities": str(count)}
                for pace in ("typical", "limit"):
                    options = {"objective": "coverage", "facilities": count, "max_distance": MINUTES}
                    plan = _solve(file, extract, weight="population", pace=pace, **options)
                    sites = shapely.get_coordinates(plan.facilities.geometry)
                    minutes = _with_legs(table(sites, people[["lon", "lat"]].to_numpy()))
                    covered = (
                        plan.objective_value,
                        people["population"][(minutes <= MINUTES).any(axis=0)].sum(),
                    )
                    shares = (number(100 * each / people["population"].sum(), 1) for each in covered)
                    row[pace.capitalize()] = " / ".join(shares)
                yield row


def street_points(extract: Path, count: int, seed: int) -> np.ndarray:
    """The middles of random segments of streets on the ground, as GDAL reads them."""
    lines = geopandas.read_file(extract, layer="lines", USE_CUSTOM_INDEXING="NO")
    is_aloft = lines["other_tags"].str.contains('"(?:bridge|tunnel)"=>', na=False)
    vertices, line = shapely.get_coordinates(
        lines.geometry[lines["highway"].isin(STREETS) & ~is_aloft], return_index=True
    )
    starts = np.random.default_rng(seed).choice(np.flatnonzero(np.diff(line) == 0), count, replace=False)
    return (vertices[starts] + vertices[starts + 1]) / 2


def _extracts(runner: Runner) -> Iterator[tuple[str, Path]]:
    for extract in sorted((runner.folder / "roads" / "osm").glob("*.osm.pbf")):
        name = extract.name.removesuffix(".osm.pbf")
        if osrm.is_installed() and runner.is_chosen(name):
            yield name, extract


def _with_legs(table: osrm.Table) -> np.ndarray:
    return table.minutes + (table.origin_legs[:, None] + table.destination_legs) * 60 / 1000 / LEG_SPEED


def _our_minutes(extract: Path, origin: np.ndarray, destinations: np.ndarray, **options: Any) -> np.ndarray:
    site, customers = (
        pd.DataFrame(np.atleast_2d(each), columns=["lon", "lat"]) for each in (origin, destinations)
    )
    plan = _solve(customers, extract, existing=site, facilities=0, unserved_cost=1e6, **options)
    return plan.customers["distance"].to_numpy(dtype=float)


def _solve(customers: Any, extract: Path, **options: Any) -> zfl_geo.Plan:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", zfl_geo.ZflWarning)
        return zfl_geo.solve(customers, roads=extract, unit="min", access_speed=LEG_SPEED, **options)
