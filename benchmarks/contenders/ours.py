"""zfl-geo's three methods, called as a user calls them."""

import sys
import time
import warnings
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from math import nan
from typing import Any

import geopandas
import numpy as np
import pandas as pd
from scipy.sparse import csr_matrix

from benchmarks.contenders import Answer, Task
from zfl_geo import ZflWarning, solve
from zfl_geo.solver.methods import COMPILED_FROM
from zfl_geo.solver.spaces.network.paths.links import Links

ENDLESS = 10**9  # restarts: the time limit ends them
DETOUR = 1.3


def certified(task: Task) -> Answer:
    if task.options.roads:  # only the solver knows whether it will compile, so its import is timed
        return _answer(task)
    with task.options.customers.open("rb") as lines:
        large = sum(1 for _ in lines) > COMPILED_FROM
    if large:
        with suppress(ImportError):
            import_module("zfl_geo.solver.spaces.compiled")  # no contender's imports are timed
    return _answer(task)


def certified_without_numba(task: Task) -> Answer:
    sys.modules["numba"] = None  # type: ignore[assignment]
    return _answer(task)


def cooper(task: Task) -> Answer:
    return _answer(task, method="cooper", restarts=ENDLESS)


def annealing(task: Task) -> Answer:
    return _answer(task, method="annealing")


def in_straight_lines(task: Task) -> Answer:
    """The plan for a case on roads, made without them. Its own total and bound say nothing of the roads."""
    pace = {"detour": DETOUR}
    if task.options.unit == "min":
        roads = geopandas.read_file(task.options.roads, layer="roads")
        pace["speed"] = float(np.average(roads["speed"], weights=roads.length))
    answer = _answer(replace(task, options=replace(task.options, roads=None)), **pace)
    return Answer(answer.sites, answer.seconds)


def fill_numba_cache() -> None:
    """A user waits for the compiler once; no measured run should."""
    search = import_module("zfl_geo.solver.spaces.network.paths.dijkstra_compiled").search
    points = np.random.default_rng(0).random((COMPILED_FROM, 2)) * 1000
    solve(pd.DataFrame(points, columns=["x", "y"]), facilities=10, gap=0.01)
    solve(pd.DataFrame(points / 50, columns=["lon", "lat"]), facilities=10, gap=0.01)
    search(csr_matrix((1, 1)), Links.single(np.zeros(1, int), np.zeros(1)))


def _answer(task: Task, **method: Any) -> Answer:
    warnings.simplefilter("ignore", ZflWarning)
    options = {name: value for name, value in vars(task.options).items() if value is not None}
    started = time.perf_counter()
    plan = solve(**options, **method, seed=task.seed, time_limit=task.time_limit)
    whole_seconds = time.perf_counter() - started
    facilities = plan.facilities.sort_values("existing", ascending=False, kind="stable")
    assignment = None
    if task.options.single_source:
        assignment = pd.Index(facilities["fac_id"]).get_indexer(plan.customers["fac_id"])
    return Answer(
        sites=facilities[~facilities["existing"].astype(bool)].get_coordinates().to_numpy(),
        seconds=plan.seconds,
        whole_seconds=whole_seconds,
        claimed_total=plan.total_cost,
        bound=nan if plan.lower_bound is None else plan.lower_bound,
        stop_reason=plan.stop_reason,
        assignment=assignment,
    )
