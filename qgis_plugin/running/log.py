"""The toolkit's progress and warnings in Processing's log and progress bar."""

import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

from qgis.core import QgsProcessingAlgorithm, QgsProcessingFeedback

from zfl_geo.progress import Phase
from zfl_geo.solver.solution import Step
from zfl_geo.study.results.sweep_runs import SweepRun
from zfl_geo.study.results.text.summary import progress_text

from ..messages import for_qgis, keeping_columns
from ..stopping import is_stopped

# The part of the progress bar, in percent, between reading the layers and writing the results.
_SOLVING_FROM, _SOLVING_TO = 10, 90

# Each line of progress stays in the log, so a long search must not flood it.
_SECONDS_BETWEEN_LINES = 2.0

Item = TypeVar("Item")


class Cancelled(Exception):
    """The user pressed Cancel."""


class Log:
    def __init__(self, feedback: QgsProcessingFeedback, tool: QgsProcessingAlgorithm) -> None:
        self._feedback = feedback
        self._tool = tool
        self._last_line = self._last_step = -_SECONDS_BETWEEN_LINES
        self._phases: set[str] = set()

    def should_stop(self) -> bool:
        """Whether the search is to end after a Stop. A Cancel keeps nothing, and so ends the run here."""
        self.stop_if_cancelled()
        return is_stopped(self._feedback)

    def stop_if_cancelled(self) -> None:
        if self._feedback.isCanceled():
            raise Cancelled

    def until_cancelled(self, items: Iterable[Item]) -> Iterator[Item]:
        for item in items:
            self.stop_if_cancelled()
            yield item

    def warn(self, message: str) -> None:
        self._feedback.pushWarning(for_qgis(message, self._tool))

    def show(self, text: str) -> None:
        """In a fixed-width font, since the summaries are laid out in columns."""
        self._feedback.pushCommandInfo(keeping_columns(text))

    def solving(self, share_done: float = 0.0) -> None:
        self._feedback.setProgress(_SOLVING_FROM + (_SOLVING_TO - _SOLVING_FROM) * share_done)

    def step(self, step: Step) -> None:
        """The bar shows how much of the plan's cost is proven unavoidable."""
        if step.lower_bound and step.total_cost:
            self.solving(step.lower_bound / step.total_cost)
        elif step.objective_value and step.objective_bound:
            least, most = sorted((step.objective_value, step.objective_bound))
            self.solving(least / most)
        if time.monotonic() - self._last_step >= _SECONDS_BETWEEN_LINES:
            self._last_line = self._last_step = time.monotonic()
            self._feedback.setProgressText(progress_text(step))

    def scenario(self, run: SweepRun, number: int, total: int) -> None:
        self.solving(number / total)
        self._feedback.setProgressText(
            f"Run {number} of {total} is done: {run.axis.text(run.step)} at rate {run.rate:g}"
        )

    def phase(self, phase: Phase) -> None:
        """Each is named as it first begins, since there is no telling then how long it will take."""
        self.stop_if_cancelled()
        if phase.name not in self._phases or time.monotonic() - self._last_line >= _SECONDS_BETWEEN_LINES:
            self._phases.add(phase.name)
            self._last_line = time.monotonic()
            self._feedback.setProgressText(str(phase))
