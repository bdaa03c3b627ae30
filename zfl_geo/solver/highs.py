"""Calls into HiGHS, SciPy's linear and integer solver, that a cancel does not have to wait for."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from zfl_geo.solver.monitor import Monitor

POLL_SECONDS = 0.05


def run_highs(
    solver: Callable[..., OptimizeResult], monitor: Monitor, options: dict[str, Any], **programme: Any
) -> OptimizeResult:
    """Run `linprog` or `milp` on a thread of its own. If interrupted, it is left to reach its own limits."""
    monitor.check()
    if monitor.armed and np.isfinite(monitor.time_limit):
        options = {**options, "time_limit": max(monitor.time_limit - monitor.seconds, 0.0) + POLL_SECONDS}
    pool = ThreadPoolExecutor(1)
    running = pool.submit(solver, options=options, **programme)
    pool.shutdown(wait=False)
    while not wait([running], POLL_SECONDS).done:
        monitor.check()
    monitor.check()
    return running.result()
