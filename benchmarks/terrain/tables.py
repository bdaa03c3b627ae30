"""The tables of terrain, on southern Malawi and on Senegal."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import geopandas
import numpy as np
import pandas as pd
import rasterio

import zfl_geo
from benchmarks.cases import Case
from benchmarks.cells import DASH, Row, number, percent, seconds, times
from benchmarks.contenders.over_terrain import MINUTES, Question, on_nodes
from benchmarks.isolation import run_alone
from benchmarks.runner import Runner
from benchmarks.terrain.evaluator import Friction

WITHIN_AN_HOUR = 1_293_977  # people in Malawi, by SciPy on the friction's own grid
VILLAGES, TOWN_SPREAD = 50_000, 0.35  # half lie round the cities, at this many degrees; half anywhere
AGREEMENT = 1e-3  # of the people covered: the evaluator may take a point on a border to the other cell


def against_accessmod(_: list[Case], runner: Runner) -> Iterator[Row]:
    folder = runner.folder / "terrain"
    if not (runner.is_chosen("malawi") and (folder / "malawi.gpkg").exists()):
        return
    clinics, theirs = _clinics(folder), pd.read_csv(folder / "malawi_accessmod_times.csv")
    land = {
        "land_cover": folder / "malawi_landcover_merged.tif",
        "land_speeds": folder / "malawi_speeds.csv",
        "elevation": folder / "malawi_dem.tif",
    }
    trips = {cat: _today(clinics, clinics.loc[[cat]], **land).customers["distance"] for cat in clinics.index}
    pairs = zip(theirs["from_cat"], clinics.index.get_indexer(theirs["to_cat"]), strict=True)
    errors = np.abs([trips[start][end] for start, end in pairs] - theirs["minutes"])
    matched = int((errors <= np.maximum(1, theirs["minutes"] / 1000)).sum())
    hour = {
        "objective": "coverage",
        "max_distance": MINUTES,
        "friction": folder / "malawi_friction_min_per_m.tif",
    }
    people = _today(folder / "malawi_people.tif", clinics, **hour).objective_value
    if matched < len(theirs) or abs(people / WITHIN_AN_HOUR - 1) > 0.003:
        runner.faults.append("malawi: the times are not those of the reference.")
    yield {
        "Times within a minute or 0.1%": f"{matched} of {len(theirs)}",
        "Largest difference, min": number(errors.max(), 3),
        "People within an hour": number(people),
        "Reference": number(WITHIN_AN_HOUR),
        "Difference, %": number(100 * (people / WITHIN_AN_HOUR - 1), 2),
    }


def coverage(_: list[Case], runner: Runner) -> Iterator[Row]:
    with TemporaryDirectory() as scratch:
        for name, question, factors in _questions(runner):
            before = None
            for factor in factors:
                resampled = _resampled(question.friction, factor, Path(scratch))
                rows, before = _contest(
                    name, question._replace(friction=resampled), factor == 1, before, runner
                )
                yield from rows


def _contest(
    name: str, question: Question, with_greedy: bool, before: tuple[float, float] | None, runner: Runner
) -> tuple[list[Row], tuple[float, float]]:
    """The rows, and the certified method's seconds and megabytes."""
    land, rows = Friction(question.friction), []
    people, existing = on_nodes(land, question)
    runs = {
        each: run_alone(f"over_terrain:{each}", question)
        for each in ("certified", "greedy")[: 1 + with_greedy]
    }
    ours, our_megabytes = runs["certified"]
    for contender, (answer, megabytes) in runs.items():
        covered = people[land.reached(np.append(existing, land.nodes(answer.sites)), MINUTES)].sum()
        if covered > ours.bound * (1 + AGREEMENT) or abs(answer.value / covered - 1) > AGREEMENT:
            runner.faults.append(f"{name}: the evaluator finds that {contender} covers {covered:,.0f}.")
        grown = before if answer is ours else None
        rows.append(
            {
                "Case": name,
                "Cells": number(len(land.xy)),
                "Contender": contender.capitalize(),
                "Covered": number(covered),
                "Proven gap, %": percent(1 - answer.value / answer.bound),
                "Seconds": seconds(answer.seconds),
                "Writing": seconds(answer.writing_seconds),
                "MB": number(megabytes),
                "Time ratio": times(answer.seconds, grown[0]) if grown else DASH,
                "Memory ratio": times(megabytes, grown[1]) if grown else DASH,
            }
        )
    return rows, (ours.seconds, our_megabytes)


def _questions(runner: Runner) -> Iterator[tuple[str, Question, tuple[float, float]]]:
    """Each with the multiples of its cells at which it is asked."""
    folder = runner.folder / "terrain"
    if runner.is_chosen("malawi") and (path := folder / "malawi_friction_min_per_m.tif").exists():
        with rasterio.open(folder / "malawi_people.tif") as raster:
            counts = raster.read(1, masked=True).filled(0)
            points = geopandas.points_from_xy(*raster.xy(*np.nonzero(counts)), crs=raster.crs)
        people = geopandas.GeoDataFrame({"weight": counts[counts > 0].astype(float)}, geometry=points)
        yield "malawi", Question(path, people, _clinics(folder), 10, 0.01), (1, 10)
    if runner.is_chosen("senegal") and (path := folder / "senegal_friction_min_per_m.tif").exists():
        villages = _villages(path, pd.read_csv(folder / "senegal_cities.csv"), VILLAGES // runner.shrink)
        yield "senegal", Question(path, villages, None, 20, 0.015), (0.1, 1)


def _villages(friction: Path, cities: pd.DataFrame, count: int) -> geopandas.GeoDataFrame:
    random, odds = np.random.default_rng(0), np.sqrt(cities["population"].to_numpy())
    with rasterio.open(friction) as raster:
        low, high = np.reshape(raster.bounds, (2, 2))
    towns = cities[["lon", "lat"]].to_numpy()[random.choice(len(cities), count // 2, p=odds / odds.sum())]
    xy = np.vstack(
        [towns + random.normal(0, TOWN_SPREAD, towns.shape), random.uniform(low, high, towns.shape)]
    )
    points = geopandas.points_from_xy(*xy.clip(low + 1e-3, high - 1e-3).T, crs=4326)
    return geopandas.GeoDataFrame({"weight": random.lognormal(5, 1, len(xy)).round() + 1}, geometry=points)


def _resampled(path: Path, factor: float, folder: Path) -> Path:
    """The same land with so many times the cells, each as its nearest."""
    if factor == 1:
        return path
    with rasterio.open(path) as raster:
        height, width = (round(side * factor**0.5) for side in raster.shape)
        layout = {
            "width": width,
            "height": height,
            "transform": rasterio.transform.from_bounds(*raster.bounds, width, height),
        }
        with rasterio.open(folder / path.name, "w", **raster.meta | layout) as copy:
            copy.write(raster.read(1, out_shape=(height, width)), 1)
    return folder / path.name


def _clinics(folder: Path) -> geopandas.GeoDataFrame:
    return geopandas.read_file(folder / "malawi.gpkg", layer="clinics", columns=["cat"]).set_index("cat")


def _today(customers: Any, existing: geopandas.GeoDataFrame, **options: Any) -> zfl_geo.Plan:
    with warnings.catch_warnings(action="ignore", category=zfl_geo.ZflWarning):
        return zfl_geo.solve(customers, existing=existing, facilities=0, unit="min", **options)
