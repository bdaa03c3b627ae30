"""zfl-geo and its peers on a case that is a matrix."""

import time
from math import nan
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.discrete import Listed


class Choice(NamedTuple):
    """`sites` is None where the time ran out with no plan."""

    sites: np.ndarray | None
    serving: np.ndarray | None
    seconds: float
    bound: float = nan
    finished: bool = True


def certified(case: Listed, seed: int, gap: float | None) -> Choice:
    """The time is the whole call's, reading the matrix from a data frame included."""
    from zfl_geo import solve

    lengths = case.lengths()
    site, customer = np.indices(lengths.shape).reshape(2, -1)
    customers, sites = (pd.DataFrame({"id": np.arange(size)}) for size in lengths.shape[::-1])
    options: dict[str, Any] = {"customer_id": "id", "candidate_id": "id", "facilities": case.count}
    if (costs := case.site_costs()) is not None:
        sites["price"], options["candidate_cost"] = costs, "price"
    if case.capacity:
        customers["load"] = case.loads()
        options |= {"load": "load", "capacity": case.capacity, "single_source": True}
    matrix = pd.DataFrame({"from_id": site, "to_id": customer, "cost": lengths.ravel()})
    started = time.perf_counter()
    plan = solve(customers, candidates=sites, matrix=matrix, seed=seed, gap=gap, **options)
    seconds = time.perf_counter() - started
    built = plan.facilities["site_id"].to_numpy(int)
    return Choice(built, built[plan.customers["fac_id"].to_numpy(int) - 1], seconds, plan.lower_bound or 0.0)


def spopt(case: Listed, time_limit: float) -> Choice:
    import pulp
    from spopt.locate import PMedian

    lengths = case.lengths()
    started = time.perf_counter()
    model = PMedian.from_cost_matrix(lengths.T, np.ones(lengths.shape[1]), case.count)
    model.problem.solve(
        pulp.HiGHS(msg=False, timeLimit=max(time_limit - (time.perf_counter() - started), 0.1))
    )
    seconds = time.perf_counter() - started
    if model.problem.sol_status != pulp.LpSolutionOptimal or seconds > time_limit:
        return Choice(None, None, seconds, finished=False)
    sites = np.flatnonzero([variable.value() > 0.5 for variable in model.fac_vars])
    return Choice(sites, sites[lengths[sites].argmin(axis=0)], seconds)


def plain_programme(case: Listed, time_limit: float) -> Choice:
    """The textbook programme for single sourcing, with a row for each pair, by SciPy's HiGHS."""
    from scipy.optimize import Bounds, LinearConstraint, milp
    from scipy.sparse import eye, hstack, kron

    lengths, loads = case.lengths(), np.atleast_2d(np.array(case.loads()))
    sites, size = lengths.shape
    started = time.perf_counter()
    answer = milp(
        np.append(np.zeros(sites), lengths.ravel()),
        constraints=[
            LinearConstraint(np.append(np.ones(sites), np.zeros(lengths.size))[None], case.count, case.count),
            LinearConstraint(hstack([np.zeros((size, sites)), kron(np.ones((1, sites)), eye(size))]), 1, 1),
            LinearConstraint(hstack([-(case.capacity or 0) * eye(sites), kron(eye(sites), loads)]), ub=0),
            LinearConstraint(hstack([-kron(eye(sites), np.ones((size, 1))), eye(lengths.size)]), ub=0),
        ],
        integrality=1,
        bounds=Bounds(0, 1),
        options={"time_limit": time_limit},
    )
    seconds = time.perf_counter() - started
    if answer.x is None:
        return Choice(None, None, seconds, finished=False)
    serving = answer.x[sites:].reshape(sites, size).argmax(axis=0)
    return Choice(np.flatnonzero(answer.x[:sites] > 0.5), serving, seconds, finished=answer.status == 0)
