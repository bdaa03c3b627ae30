"""The clock, the cancel button and the progress reports of a run."""

import time
from collections.abc import Callable

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.progress import skip_if_late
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
        skip_if_late()
        if self.interruption is None:
            reason = self._reason_to_stop()  # asked even with no plan, as a caller who wants none may raise
            self.interruption = reason if self.armed else None
        if self.armed and self.interruption is not None:
            raise Interrupted

    def should_hurry(self) -> bool:
        """As `check`, for work that only makes the search quicker. It says whether the run would have
        ended by now if it had a plan."""
        self.check()
        return self._reason_to_stop() is not None

    def _reason_to_stop(self) -> StopReason | None:
        if self._cancelled is not None and self._cancelled():
            return "cancelled"
        return "time_limit" if self.seconds >= self.time_limit else None

    def announce(
        self, iteration: int, cost: float, bound: float | None, facilities: Floats, *objective: float
    ) -> Step:
        step = Step(iteration, self.seconds, float(cost), bound, facilities, *map(float, objective))
        if self._on_progress is not None:
            self._on_progress(step)
        return step
