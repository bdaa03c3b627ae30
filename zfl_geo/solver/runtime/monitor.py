"""The clock, the cancel button and the record of a run."""

import time
from collections.abc import Callable

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.solution import Step, StopReason


class Interrupted(Exception):
    """Unwinds a search that is out of time or cancelled. If it is caught, the next check raises it again."""


class Monitor:
    def __init__(
        self,
        time_limit: float | None = None,
        on_progress: Callable[[Step], None] | None = None,
        cancelled: Callable[[], bool] | None = None,
    ) -> None:
        self.time_limit = np.inf if time_limit is None else time_limit
        self._on_progress = on_progress
        self._cancelled = cancelled
        self._started = time.perf_counter()
        self.interruption: StopReason | None = None
        self.armed = False  # nothing interrupts a run until it has a plan to return

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def check(self) -> None:
        """Called at least a few times a second by every loop."""
        if not self.armed:
            return
        if self.interruption is None:
            if self._cancelled is not None and self._cancelled():
                self.interruption = "cancelled"
            elif self.seconds >= self.time_limit:
                self.interruption = "time_limit"
        if self.interruption is not None:
            raise Interrupted

    def announce(
        self, iteration: int, cost: float, bound: float | None, facilities: Floats, *objective: float
    ) -> Step:
        step = Step(iteration, self.seconds, float(cost), bound, facilities, *map(float, objective))
        if self._on_progress is not None:
            self._on_progress(step)
        return step
