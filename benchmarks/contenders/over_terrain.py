"""The most people within a time over a friction raster: by the certified method, and greedily."""

import time
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import geopandas
import numpy as np

from benchmarks.terrain.evaluator import Friction

MINUTES = 60


class Question(NamedTuple):
    friction: Path
    people: geopandas.GeoDataFrame  # with `weight`
    existing: geopandas.GeoDataFrame | None
    facilities: int
    gap: float


class Answer(NamedTuple):
    sites: geopandas.GeoDataFrame  # the new ones
    seconds: float  # of the processor, with reading
    value: float = np.nan
    bound: float = np.nan
    writing_seconds: float = np.nan


def certified(question: Question) -> Answer:
    import zfl_geo

    warnings.simplefilter("ignore", zfl_geo.ZflWarning)
    start = time.process_time()
    plan = zfl_geo.solve(
        question.people,
        existing=question.existing,
        friction=question.friction,
        objective="coverage",
        facilities=question.facilities,
        max_distance=MINUTES,
        unit="min",
        gap=question.gap,
    )
    solved = time.process_time()
    with TemporaryDirectory() as folder:
        plan.to_file(Path(folder, "plan.gpkg"))
        plan.to_raster(Path(folder, "times.tif"))
        plan.to_html(Path(folder, "plan.html"))
    sites, bound = plan.facilities[~plan.facilities["existing"]], plan.objective_bound or np.nan
    return Answer(sites, solved - start, plan.objective_value, bound, time.process_time() - solved)


def greedy(question: Question) -> Answer:
    start, land = time.process_time(), Friction(question.friction)
    xy = land.xy[land.greedy(*on_nodes(land, question), question.facilities, MINUTES)]
    sites = geopandas.GeoDataFrame(geometry=geopandas.points_from_xy(*xy.T), crs=land.crs)
    return Answer(sites, time.process_time() - start)


def on_nodes(land: Friction, question: Question) -> tuple[np.ndarray, np.ndarray]:
    """The people at each node, and the nodes of the existing sites."""
    people = np.bincount(land.nodes(question.people), question.people["weight"], len(land.xy))
    return people, np.empty(0, int) if question.existing is None else land.nodes(question.existing)
