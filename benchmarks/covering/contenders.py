"""zfl-geo and spopt on one covering case. Both run in this process, from a matrix in memory."""

import time
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

import zfl_geo
from benchmarks.covering.cases import Covering

PEER_SECONDS = 40  # for HiGHS, which then gives its best plan so far


class Answer(NamedTuple):
    sites: np.ndarray
    seconds: float  # of the processor
    value: float = np.nan  # as claimed
    bound: float = np.nan


def ours(case: Covering, seed: int) -> Answer:
    """Cases with a known optimum are asked to prove it."""
    trips, weights = case.trips, case.weights
    started = time.process_time()
    plan = zfl_geo.solve(
        pd.DataFrame({"id": np.arange(len(weights)), "weight": weights}),
        customer_id="id",
        matrix=pd.DataFrame({"from_id": trips.row, "to_id": trips.col, "distance": trips.data}),
        objective=cast(Any, case.objective),
        facilities=case.count,
        max_distance=case.radius,
        gap=0 if case.is_optimum else None,
        seed=seed,
    )
    assert plan.objective_bound is not None
    sites = plan.facilities["site_id"].to_numpy().astype(int)
    return Answer(sites, time.process_time() - started, plan.objective_value, plan.objective_bound)


def spopt(case: Covering) -> Answer:
    import pulp
    from spopt.locate import LSCP, MCLP, PCenter

    lengths = np.full(case.trips.shape[::-1], 2 * (case.radius or 0))
    lengths[case.trips.col, case.trips.row] = case.trips.data
    started = time.process_time()
    if case.objective == "coverage":
        model = MCLP.from_cost_matrix(lengths, case.weights, case.radius, case.count)
    elif case.objective == "fewest":
        model = LSCP.from_cost_matrix(lengths, case.radius)
    else:
        model = PCenter.from_cost_matrix(lengths, case.count)
    model.problem.solve(pulp.HiGHS(msg=False, timeLimit=PEER_SECONDS))
    sites = np.flatnonzero([(variable.value() or 0) > 0.5 for variable in model.fac_vars])
    return Answer(sites, time.process_time() - started)
