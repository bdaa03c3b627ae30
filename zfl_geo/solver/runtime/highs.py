"""Calls into HiGHS, SciPy's linear and integer solver, that a cancel does not have to wait for."""

import os
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import partial
from queue import Empty, SimpleQueue
from threading import Thread
from typing import Any

import numpy as np
import scipy
from scipy.optimize import OptimizeResult

from zfl_geo.progress import seconds_left
from zfl_geo.solver.runtime.monitor import Monitor

POLL_SECONDS = 0.05

# Before SciPy 1.15 no other Python thread runs during a call, so nothing could hear a cancel, and QGIS's
# window would freeze. An integer programme that is cut short still gives its best answer and a true bound.
HOLDS_THE_GIL = np.lib.NumpyVersion(scipy.__version__) < "1.15.0"
SLICE_SECONDS = 1.0

Call = Callable[[], OptimizeResult]


def run_highs(
    solver: Callable[..., OptimizeResult], monitor: Monitor, options: dict[str, Any], **programme: Any
) -> OptimizeResult:
    """Run `linprog` or `milp` on another thread. If interrupted, it is left to reach its own limits."""
    seconds = SLICE_SECONDS if HOLDS_THE_GIL and "integrality" in programme else np.inf
    while True:
        monitor.check()
        left = min(monitor.time_limit - monitor.seconds if monitor.armed else np.inf, seconds_left())
        left = max(left, 0.0) + POLL_SECONDS
        limit = {"time_limit": min(seconds, left)} if np.isfinite(min(seconds, left)) else {}
        started = time.perf_counter()
        answer = _answer(partial(solver, options=options | limit, **programme), monitor)
        was_cut_short = time.perf_counter() - started >= seconds
        if was_cut_short:
            time.sleep(POLL_SECONDS)  # the turn of the threads that had to wait
        monitor.check()
        # A run that has no plan yet cannot do without an answer.
        if answer.x is not None or monitor.armed or not was_cut_short:
            return answer
        seconds *= 2


def _answer(call: Call, monitor: Monitor) -> OptimizeResult:
    running = _Worker.idle_one().start(call)
    try:
        while not wait([running], POLL_SECONDS).done:
            monitor.check()
    except BaseException:
        # Python must not shut down under a call that is still running, and it waits only for such a thread.
        Thread(target=wait, args=([running],), daemon=False).start()
        raise
    return running.result()


class _Worker:
    """A thread that never ends. On Windows, HiGHS before 1.8 can deadlock as a thread that called it ends."""

    _idle: "SimpleQueue[_Worker]" = SimpleQueue()

    def __init__(self) -> None:
        self._calls: SimpleQueue[tuple[Call, Future[OptimizeResult]]] = SimpleQueue()
        Thread(target=self._serve, name="zfl-geo HiGHS", daemon=True).start()

    @classmethod
    def idle_one(cls) -> "_Worker":
        try:
            return cls._idle.get_nowait()
        except Empty:
            return cls()

    @classmethod
    def forget_all(cls) -> None:
        cls._idle = SimpleQueue()

    def start(self, call: Call) -> Future[OptimizeResult]:
        running: Future[OptimizeResult] = Future()
        self._calls.put((call, running))
        return running

    def _serve(self) -> None:
        while True:
            self._run(*self._calls.get())

    def _run(self, call: Call, running: Future[OptimizeResult]) -> None:
        try:
            finish = partial(running.set_result, call())
        except Exception as error:
            finish = partial(running.set_exception, error)
        self._idle.put(self)  # first, so that the caller's next call finds this thread
        finish()


if hasattr(os, "register_at_fork"):  # a forked process has none of its parent's threads
    os.register_at_fork(after_in_child=_Worker.forget_all)
